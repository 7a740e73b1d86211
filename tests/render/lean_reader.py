"""A type checker for the little of Lean that the export uses, since no compiler is at hand.

It infers the statement of each proof term by unification, from the signatures in the file's own
prelude and in MATHLIB, and decides the arithmetic goals exactly.
"""

import re
from itertools import count

from flint import fmpq, fmpz

from certify.kernel.polynomial import ONE, Polynomial

# Hypotheses, then the conclusion.
MATHLIB = {
    "rfl": ["a = a"],
    "id": ["a", "a"],
    "Eq.symm": ["a = b", "b = a"],
    "Eq.trans": ["a = b", "b = c", "a = c"],
    "And.left": ["a ∧ b", "a"],
    "And.right": ["a ∧ b", "b"],
    "Classical.not_not.mp": ["¬ ¬ a", "a"],
    "not_or.mp": ["¬ (a ∨ b)", "¬ a ∧ ¬ b"],
    "not_and_or.mp": ["¬ (a ∧ b)", "¬ a ∨ ¬ b"],
    "not_le.mp": ["¬ (a ≤ b)", "b < a"],
    "not_lt.mp": ["¬ (a < b)", "b ≤ a"],
    "le_of_lt": ["a < b", "a ≤ b"],
    "ne_of_gt": ["b < a", "a ≠ b"],
    "le_of_eq": ["a = b", "a ≤ b"],
    "ge_of_eq": ["a = b", "b ≤ a"],
    "max_le_iff.mp": ["max a b ≤ c", "a ≤ c ∧ b ≤ c"],
    "le_min_iff.mp": ["c ≤ min a b", "c ≤ a ∧ c ≤ b"],
    "mul_pos": ["0 < a", "0 < b", "0 < a * b"],
    "mul_nonneg": ["0 ≤ a", "0 ≤ b", "0 ≤ a * b"],
    "mul_self_pos.mpr": ["a ≠ 0", "0 < a * a"],
    "add_nonneg": ["0 ≤ a", "0 ≤ b", "0 ≤ a + b"],
    "add_pos_of_pos_of_nonneg": ["0 < a", "0 ≤ b", "0 < a + b"],
}
FUNCTIONS = ("min", "max", "abs", "root", "Real.sqrt")
BINDING = {"∨": 30, "∧": 35, **dict.fromkeys("=≠<≤>≥", 50), "+": 65, "-": 65, "*": 70, "/": 70}
BINDING["^"] = 75
FALSE = ("False",)


def parse(text):
    """Trees are tuples. As in Lean, a > b is b < a, and a ≠ b is ¬ a = b."""
    tokens = ["", *re.findall(r"[A-Za-z0-9_.'?]+|⁻¹|\S", text)[::-1]]

    def is_argument():
        return tokens[-1] == "(" or re.match("[A-Za-z0-9?]", tokens[-1])

    def argument():
        tree = (tokens.pop(),)
        if tree == ("(",):
            tree = expression(0)
            if tokens[-1] == ":":
                assert [tokens.pop(), tokens.pop()] == [":", "ℝ"]
            assert tokens.pop() == ")"
        while tokens[-1] == "⁻¹":
            tree = (tokens.pop(), tree)
        return tree

    def expression(floor):
        if tokens[-1] in ("-", "¬"):
            op = tokens.pop()
            left = (op, expression(75 if op == "-" else 40))
        else:
            left = argument()
            while is_argument():
                left = (*left, argument())
        while BINDING.get(tokens[-1], -1) >= floor:
            op = tokens.pop()
            right = expression(BINDING[op] + (op not in "^∧∨"))
            flipped = {">": "<", "≥": "≤"}
            left = (flipped[op], right, left) if op in flipped else (op, left, right)
            left = ("¬", ("=", *left[1:])) if op == "≠" else left
        return left

    tree = expression(0)
    assert tokens == [""], text
    return tree


def polynomial(tree):
    """What `ring1` sees: any term that is not arithmetic is an atom."""
    op, *args = tree
    if not args:
        assert op[0] != "?"
        return ONE * fmpq(fmpz(op)) if op.isdigit() else Polynomial.variable(op)
    if op == "^":
        return polynomial(args[0]) ** int(args[1][0])
    if op in FUNCTIONS:
        return Polynomial.variable(repr(tree))
    *first, last = map(polynomial, args)
    if op in ("/", "⁻¹"):
        constant = last and last.degree() == 0
        last = ONE * (1 / last.constant_term()) if constant else Polynomial.variable(f"1/{last}")
    last = -last if op == "-" else last
    return last if not first else first[0] * last if op in "*/" else first[0] + last


class Reader:
    def __init__(self, text):
        prelude, theorem = text.split("theorem claim")
        self.lemmas = {name: list(map(parse, parts)) for name, parts in MATHLIB.items()}
        for name, signature in re.findall(r"^theorem (\w+) (.*?) :=", prelude, re.M):
            hypotheses, conclusion = binders(signature)
            self.lemmas[name] = list(map(parse, [*hypotheses.values(), conclusion]))
        head, body = re.split(r":=\s+by\n", theorem.removesuffix("end Certify\n"), maxsplit=1)
        hypotheses, claim = binders(" ".join(head.split()))
        self.variables = [v for k, kind in hypotheses.items() if kind == "ℝ" for v in k.split()]
        self.hypotheses = {name: parse(kind) for name, kind in hypotheses.items() if kind != "ℝ"}
        self.claim, self.identities, self.fresh = parse(claim), 0, count()
        self.lines = []
        for line in filter(str.strip, body.splitlines()):
            depth = len(line) - len(line.lstrip())
            if self.lines and depth > self.lines[-1][0] + 4:
                self.lines[-1][1] += " " + line.strip()
            else:
                self.lines.append([depth, line.strip()])
        self.tactics(2, self.claim, {**self.hypotheses, **dict.fromkeys(self.variables)})
        assert not self.lines

    def tactics(self, depth, goal, context):
        """Read lines at this depth until the goal is closed."""
        while True:
            indent, line = self.lines.pop(0)
            assert indent == depth, line
            if found := re.fullmatch(r"have (\w+) : (.*?) := (.*)", line):
                name, statement = found[1], parse(found[2])
                if found[3] == "by":
                    self.tactics(depth + 2, statement, dict(context))
                else:
                    self.term(found[3], statement, context)
            elif found := re.fullmatch(
                r"obtain ⟨(\w+), (\w+)⟩ : ∃ \1 : ℝ, (.* = \1) := ⟨_, rfl⟩", line
            ):
                assert found[1] not in context
                context[found[1]] = None
                name, statement = found[2], parse(found[3])
            elif found := re.fullmatch(r"refine Classical.byContradiction fun (\w+) => \?_", line):
                name, statement, goal = found[1], ("¬", goal), FALSE
            elif found := re.fullmatch(r"rcases (.*) with (\w+) \| (\w+)", line):
                _, first, statement = self.term(found[1], parse("?left ∨ ?right"), context)
                assert self.lines[0][0] == depth and self.lines[0][1].startswith("· ")
                self.lines[0] = [depth + 2, self.lines[0][1][2:]]
                self.tactics(depth + 2, goal, {**context, found[2]: first})
                name = found[3]
            else:
                return self.identity(line, goal, context)
            assert name not in context
            context[name] = statement

    def identity(self, line, goal, context):
        proof = re.fullmatch(r"refine impossible (.*) \?_", line)[1]
        total, closing = self.term(proof, parse("0 < ?sum"), context)[2], self.lines.pop(0)[1]
        rest = polynomial(total)
        if closing != "ring1":
            pairs = re.findall(
                r"(.*?) \* (h\d+)(?: \+ |$)", closing.removeprefix("linear_combination ")
            )
            assert closing == "linear_combination " + " + ".join(f"{m} * {h}" for m, h in pairs)
            for multiplier, name in pairs:
                op, left, right = context[name]
                assert op == "="
                rest -= polynomial(("*", parse(multiplier), ("-", left, right)))
        assert goal == FALSE and not rest, line
        self.identities += 1

    def term(self, text, expected, context):
        self.bound, self.postponed = {}, []
        self.elaborate(parse(text), expected, context)
        for tactic, goal in self.postponed:
            op, *sides = self.resolved(goal)
            sides = sides[0][1:] if op == "¬" else sides
            gap = polynomial(sides[1]) - polynomial(sides[0])
            value = gap.constant_term()
            assert gap.degree() == 0 and (tactic == "ring1") == (op == "=")
            assert {"=": value == 0, "¬": value != 0, "<": value > 0, "≤": value >= 0}[op], text
        return self.resolved(expected)

    def elaborate(self, proof, expected, context):
        head, *args = proof
        if head == "by":
            self.postponed.append((args[0][0], expected))
            return
        suffix = next(self.fresh)
        signature = (
            [context[head]] if head in context else [opened(p, suffix) for p in self.lemmas[head]]
        )
        self.unify(signature[-1], expected)
        for argument, hypothesis in zip(args, signature[:-1], strict=True):
            self.elaborate(argument, hypothesis, context)

    def unify(self, first, second):
        first, second = self.head(first), self.head(second)
        if first is second or first == second:
            return
        if second[0][0] == "?":
            first, second = second, first
        if first[0][0] == "?":
            self.bound[first[0]] = second
            return
        assert first[0] == second[0], (first, second)
        for a, b in zip(first[1:], second[1:], strict=True):
            self.unify(a, b)

    def head(self, tree):
        while tree[0] in self.bound:
            tree = self.bound[tree[0]]
        return tree

    def resolved(self, tree):
        op, *args = self.head(tree)
        return (op, *map(self.resolved, args))


def opened(tree, suffix):
    """The signature with unknowns for its implicit arguments."""
    if re.fullmatch("[a-z]'?", tree[0]):
        return (f"?{tree[0]}{suffix}",)
    return (tree[0], *(opened(part, suffix) for part in tree[1:]))


def binders(signature):
    """Split "(h : A) (k : B) : C"."""
    found, depth, start = {}, 0, 0
    for place, character in enumerate(signature):
        if character == ":" and not depth:
            return found, signature[place + 1 :]
        start = place if character == "(" and not depth else start
        depth += (character == "(") - (character == ")")
        if character == ")" and not depth:
            name, kind = signature[start + 1 : place].split(" : ", 1)
            found[name] = kind
    raise AssertionError(signature)
