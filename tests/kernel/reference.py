"""A second checker, which follows docs/certificate-format.md and shares no code with the kernel.

It is slow and has no limits. A check can be waived by name, to show what that check alone stops.
"""

import json
import re
from collections import Counter
from fractions import Fraction
from math import factorial

LETTER = "A-Za-zαβγδεζηθικλμνξρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
NATURAL = "(?:0|[1-9][0-9]*)"
UNSIGNED = f"{NATURAL}(?:/[1-9][0-9]*)?"
NUMBER = rf"{NATURAL}(?:\.[0-9]+)?"
NAME = f"[{LETTER}][{LETTER}0-9_]*"
RESERVED = {"sqrt", "abs", "min", "max", "and", "or", "not", "false", "true", "pi"}
RELATIONS = (">=", ">", "<=", "<", "=", "!=")
PRIMITIVES = ("exp", "log", "sin", "cos", "asin", "acos", "atan", "pi")
ELEMENTARY = (*PRIMITIVES[:-1], "tan", "sinh", "cosh", "tanh")


class Rejected(Exception):
    pass


def need(condition, check):
    if not condition:
        raise Rejected(check)


# A polynomial is a dictionary from frozensets of (name, exponent) to nonzero Fractions.
def constant(value):
    return {frozenset(): Fraction(value)} if value else {}


def variable(name):
    return {frozenset({(name, 1)}): Fraction(1)}


def add(*parts):
    total = Counter()
    for part in parts:
        total.update(part)
    return {monomial: value for monomial, value in total.items() if value}


def times(*factors):
    result = constant(1)
    for factor in factors:
        result = add(
            *(
                {frozenset((Counter(dict(m)) + Counter(dict(n))).items()): a * b}
                for m, a in result.items()
                for n, b in factor.items()
            )
        )
    return result


def minus(p, q):
    return add(p, times(constant(-1), q))


def negation(atom):
    p, relation = atom
    opposite = {">=": ">", ">": ">=", "=": "!=", "!=": "="}[relation]
    return (p if relation in ("=", "!=") else minus({}, p), opposite)


class Grammar:
    """One method for each production. Trees are tuples, with the operation first."""

    def __init__(self, text):
        self.tokens = re.findall(f"{NUMBER}|{NAME}|>=|<=|!=|[^ ]", text)[::-1]

    def accept(self, *tokens):
        return self.tokens.pop() if self.tokens and self.tokens[-1] in tokens else None

    def chain(self, separator, production):
        parts = [production()]
        while self.accept(separator):
            parts.append(production())
        return parts

    def closed(self, value):
        need(self.accept(")"), "syntax")
        return value

    def formula(self):
        parts = self.chain("or", self.conjunction)
        return ("or", *parts) if len(parts) > 1 else parts[0]

    def conjunction(self):
        parts = self.chain("and", self.literal)
        return ("and", *parts) if len(parts) > 1 else parts[0]

    def literal(self):
        if self.accept("not"):
            return ("not", self.literal())
        if self.accept("false"):
            return ("false",)
        start = list(self.tokens)
        try:
            left, relation = self.sum(), self.accept(*RELATIONS)
            need(relation, "syntax")
            return (relation, left, self.sum())
        except Rejected:
            self.tokens = start
        need(self.accept("("), "syntax")
        return self.closed(self.formula())

    def sum(self):
        tree = self.product()
        while op := self.accept("+", "-"):
            tree = (op, tree, self.product())
        return tree

    def product(self):
        tree = self.signed()
        while op := self.accept("*", "/"):
            tree = (op, tree, self.signed())
        return tree

    def signed(self):
        if self.accept("-"):
            return ("-", ("number", Fraction(0)), self.signed())
        base = self.primary()
        if not self.accept("^"):
            return base
        power = self.signed()
        return ("pow", base, power) if exponent(power) is None else ("^", base, exponent(power))

    def primary(self):
        if self.accept("("):
            return self.closed(self.sum())
        if self.accept("pi"):
            return ("pi", ("number", Fraction(0)))
        applied = ELEMENTARY if self.tokens[-2:-1] == ["("] else ()
        if op := self.accept("sqrt", "abs", "min", "max", *applied):
            need(self.accept("("), "syntax")
            arguments = self.chain(",", self.sum) if op in ("min", "max") else [self.sum()]
            return self.closed((op, *arguments))
        token = self.tokens.pop() if self.tokens else ""
        if re.fullmatch(NUMBER, token):
            return ("number", Fraction(token))
        need(re.fullmatch(NAME, token) and token not in RESERVED and len(token) <= 200, "syntax")
        return ("variable", token)


def exponent(tree):
    op, *args = tree
    if op == "number":
        return args[0]
    if op not in "+-*/^" or (op == "^" and args[1].denominator > 1):
        return None
    a, b = exponent(args[0]), args[1] if op == "^" else exponent(args[1])
    if a is None or b is None:
        return None
    if op == "^":
        need(a or b >= 0, "syntax")
        return a**b
    need(b or op != "/", "syntax")
    return a / b if op == "/" else {"+": a + b, "-": a - b, "*": a * b}[op]


class Translation:
    """An atom is (polynomial, relation), and an or is (cases, "or")."""

    def __init__(self, given, claim):
        self.scope, self.auxiliaries, self.definitions, self.facts = {}, [], [], []
        for text, holds in [*((text, True) for text in given), (claim, False)]:
            grammar = Grammar(text)
            tree = grammar.formula()
            need(not grammar.tokens, "syntax")
            self.facts += self.formula(tree, holds)
        self.facts += self.definitions

    def formula(self, tree, holds):
        op, *args = tree
        if op == "false":
            return [({}, ">")] if holds else []
        if op == "not":
            return self.formula(args[0], not holds)
        if op in ("and", "or"):
            parts = [self.formula(part, holds) for part in args]
            return sum(parts, []) if op == ("and" if holds else "or") else [(parts, "or")]
        p, q = self.term(args[0]), self.term(args[1])
        atom = (minus(q, p), ">" + op[1:]) if op[0] == "<" else (minus(p, q), op)
        return [atom if holds else negation(atom)]

    def term(self, tree):
        op, *args = tree
        if op == "number":
            return constant(args[0])
        if op == "variable":
            self.scope[args[0]] = None
            return variable(args[0])
        if op == "^":
            b, m, n = self.term(args[0]), args[1].numerator, args[1].denominator
            b = b if n == 1 else self.auxiliary("root", [b], n)
            return times(*[b if m >= 0 else self.inverse(b)] * abs(m))
        ps = [self.term(argument) for argument in args]
        if op in ("+", "-", "*"):
            return {"+": add, "-": minus, "*": times}[op](*ps)
        if op == "/":
            return times(ps[0], self.inverse(ps[1]))
        if op == "pow":
            return self.auxiliary("exp", [times(ps[1], self.auxiliary("log", ps[:1]))])
        if op in ("sinh", "cosh", "tanh"):
            up, down = (self.auxiliary("exp", [p]) for p in (ps[0], minus({}, ps[0])))
            sinh, cosh = (times(constant("1/2"), way(up, down)) for way in (minus, add))
            return (
                times(sinh, self.inverse(cosh)) if op == "tanh" else cosh if op == "cosh" else sinh
            )
        if op == "tan":
            return times(self.auxiliary("sin", ps), self.inverse(self.auxiliary("cos", ps)))
        if op == "abs":
            return self.auxiliary("max", [ps[0], minus({}, ps[0])])
        return self.auxiliary("root", ps, 2) if op == "sqrt" else self.auxiliary(op, ps)

    def inverse(self, p):
        if list(p) == [frozenset()]:
            return constant(1 / p[frozenset()])
        return self.auxiliary("inverse", [p])

    def auxiliary(self, op, ps, n=None):
        if (op, ps, n) in self.auxiliaries:
            return variable(f"_{self.auxiliaries.index((op, ps, n)) + 1}")
        self.auxiliaries.append((op, ps, n))
        name = f"_{len(self.auxiliaries)}"
        t, p = variable(name), ps[0]
        self.scope[name] = (op, p) if op in PRIMITIVES else None
        if op in PRIMITIVES:
            self.definitions += side_condition(op, p) + plain_bounds(op, t)
        elif op == "inverse":
            self.definitions += [(p, "!="), (minus(times(p, t), constant(1)), "=")]
        elif op == "root":
            self.definitions += [(p, ">="), (t, ">="), (minus(times(*[t] * n), p), "=")]
        else:
            gaps = [minus(t, p) if op == "max" else minus(p, t) for p in ps]
            self.definitions += [(gap, ">=") for gap in gaps]
            self.definitions.append(([[(gap, "=")] for gap in gaps], "or"))
        return t


def side_condition(function, p):
    inside = [(minus(constant(1), times(p, p)), ">=")]
    return {"log": [(p, ">")], "asin": inside, "acos": inside}.get(function, [])


def plain_bounds(function, t):
    unit = [(add(constant(1), t), ">="), (minus(constant(1), t), ">=")]
    pi = [(minus(t, constant(3)), ">"), (minus(constant(4), t), ">")]
    return {"exp": [(t, ">")], "sin": unit, "cos": unit, "pi": pi}.get(function, [])


# The tables of the format's page. The terms are a, b, c, d, e, f, and their arguments A, B, ...
LAWS = {
    "exp-sum": ("exp(A) exp(B) exp(A+B)", "c - a*b = 0"),
    "angle-sum": (
        "sin(A) cos(A) sin(C) cos(C) sin(A+C) cos(A+C)",
        "e - a*d - b*c = 0 and f - b*d + a*c = 0",
    ),
    "pythagoras": ("sin(A) cos(A)", "a^2 + b^2 - 1 = 0"),
    "congruence": ("F(A) F(B)", "A - B != 0 or a - b = 0"),
    "positive sin": ("sin(A) pi(B)", "-A >= 0 or A - b >= 0 or a > 0"),
    "positive cos": ("cos(A) pi(B)", "-A - b/2 >= 0 or A - b/2 >= 0 or a > 0"),
    "right-angle": ("pi(A) sin(a/2) cos(a/2)", "b - 1 = 0 and c = 0"),
    "log": ("log(A) exp(a)", "b - A = 0"),
    "asin": ("asin(A) sin(a) cos(a) pi(D)", "b = A and c >= 0 and d/2 + a >= 0 and d/2 - a >= 0"),
    "acos": ("acos(A) sin(a) cos(a) pi(D)", "c = A and b >= 0 and a >= 0 and d - a >= 0"),
    "atan": ("atan(A) sin(a) cos(a) pi(D)", "b = A*c and c > 0 and d/2 + a > 0 and d/2 - a > 0"),
}


def with_order(name, function, n):
    """The terms, the facts, and the parity that the order needs."""
    if name == "machin":
        terms = [
            f"(-1)^{k}*(8/3^{2 * k + 1} + 4/7^{2 * k + 1})/{2 * k + 1}" for k in range(2 * n + 2)
        ]
        return "pi(A)", f"a >= {' + '.join(terms)} and a <= {' + '.join(terms[:-1])}", n % 2
    powers = {"exp": range(n + 1), "sin": range(1, n + 1, 2), "cos": range(0, n + 1, 2)}
    need(function in powers, "law terms")
    sign = 1 if function == "exp" else -1
    series = " + ".join(f"({sign})^{k // 2}*A^{k}/{factorial(k)}" for k in powers[function]) or "0"
    gap = f"(a - ({series}))"
    if name == "remainder":
        bound = f"A^{n + 1}/{factorial(n + 1)}" + "*(1 + a)" * (function == "exp")
        return "F(A)", f"{bound} + {gap} >= 0 and {bound} - {gap} >= 0", 1
    factor = f"({sign})^{n // 2 + 1}" + "*A" * (function == "sin")
    return "F(A)", f"{factor}*{gap} >= 0", int(function != "cos")


class Instance(Translation):
    """Reads a law's text with polynomials for its letters."""

    def __init__(self, letters):
        self.letters = letters

    def term(self, tree):
        return self.letters[tree[1]] if tree[0] == "variable" else super().term(tree)


def keyed(value, required, optional=()):
    need(isinstance(value, dict), "shape")
    need(set(required) <= set(value) <= {*required, *optional}, "shape")
    return [value[key] for key in required]


def listed(value):
    need(isinstance(value, list), "shape")
    return value


def matching(pattern, value):
    need(isinstance(value, str) and re.fullmatch(pattern, value, re.DOTALL), "shape")
    return value


def index(value):
    return int(matching("0|[1-9][0-9]{0,11}", value))


def rational(value):
    return Fraction(matching(f"-?{UNSIGNED}", value))


def matrix(value, height, width):
    rows = [[rational(entry) for entry in listed(row)] for row in listed(value)]
    need(len(rows) == height and all(len(row) <= width for row in rows), "shape")
    return [row + [0] * (width - len(row)) for row in rows]


class Checker:
    def __init__(self, waived=None):
        self.waived = waived

    def need(self, condition, check):
        need(condition or check == self.waived, check)

    def check(self, data):
        def pairs(entries):
            self.need(len(dict(entries)) == len(entries), "repeated key")
            return dict(entries)

        try:
            document = json.loads(data, object_pairs_hook=pairs)
        except ValueError:
            raise Rejected("shape") from None
        version, statement, proof = keyed(document, ["format", "statement", "proof"])
        given, claim = keyed(statement, ["given", "prove"])
        start = Translation([matching(".*", text) for text in listed(given)], matching(".*", claim))
        self.is_elementary = any(start.scope.values())
        need(version == ("certify/2" if self.is_elementary else "certify/1"), "shape")
        self.branch(proof, start.facts, start.scope)

    def polynomial(self, value, scope):
        pieces = re.split(r"( \+ -| \+ | - |^-)", matching(".+", value))
        pieces = pieces[1:] if value[0] == "-" else ["+", *pieces]
        terms = {}
        for sign, text in zip(pieces[::2], pieces[1::2], strict=True):
            factors, powers = text.split("*"), Counter()
            size = rational(factors.pop(0)) if re.fullmatch(UNSIGNED, factors[0]) else Fraction(1)
            for factor in factors:
                name, *power = factor.split("^", 1)
                self.need(name in scope, "scope")
                powers[name] += index(power[0]) if power else 1
            monomial = frozenset((+powers).items())
            need(monomial not in terms, "shape")
            terms[monomial] = -size if "-" in sign else size
        return add(terms)

    def fact(self, value, facts, relations, check):
        need(index(value) < len(facts), "index")
        fact = facts[index(value)]
        self.need(fact[1] in relations, check)
        return fact

    def branch(self, steps, facts, scope):
        closed = False
        for step in listed(steps):
            need(not closed and isinstance(step, dict), "shape")
            rules = "identity|split|cases|root|quotient" + "|apply|law" * self.is_elementary
            rule = matching(rules, step.get("rule"))
            closed = rule in ("identity", "cases")
            facts = facts + (getattr(self, rule)(step, facts, scope) or [])
            if rule in ("root", "quotient", "apply"):
                self.need(matching("_[a-z0-9]{1,199}", step["name"]) not in scope, "fresh")
                meaning = rule == "apply" and (
                    step["function"],
                    self.polynomial(step["argument"], scope),
                )
                scope = scope | {step["name"]: meaning}
        self.need(closed, "closed")

    def split(self, step, facts, scope):
        _, p, relation, otherwise = keyed(step, ["rule", "polynomial", "relation", "otherwise"])
        atom = (self.polynomial(p, scope), matching(">=|>|=|!=", relation))
        self.branch(otherwise, [*facts, negation(atom)], scope)
        return [atom]

    def cases(self, step, facts, scope):
        _, number, branches = keyed(step, ["rule", "fact", "branches"])
        cases, _ = self.fact(number, facts, ["or"], "or")
        self.need(len(listed(branches)) == len(cases), "branches")
        for case, branch in zip(cases, branches, strict=False):
            self.branch(branch, facts + case, scope)

    def root(self, step, facts, scope):
        _, name, order, radicand = keyed(step, ["rule", "name", "order", "radicand"])
        self.need(index(order) >= 1, "order")
        p, _ = self.fact(radicand, facts, [">=", ">"], "radicand")
        t = variable(matching(".*", name))
        return [(t, ">="), (minus(times(*[t] * index(order)), p), "=")]

    def quotient(self, step, facts, scope):
        _, name, numerator, denominator = keyed(step, ["rule", "name", "numerator", "denominator"])
        d, _ = self.fact(denominator, facts, ["!=", ">"], "denominator")
        t = variable(matching(".*", name))
        return [(minus(times(d, t), self.polynomial(numerator, scope)), "=")]

    def apply(self, step, facts, scope):
        _, name, function, p = keyed(step, ["rule", "name", "function", "argument"], ["domain"])
        needed = side_condition(matching("|".join(PRIMITIVES), function), self.polynomial(p, scope))
        cited = [index(step["domain"])] if "domain" in step else []
        need(all(number < len(facts) for number in cited), "index")
        self.need([facts[number] for number in cited] == needed, "domain")
        return plain_bounds(function, variable(matching(".*", name)))

    def law(self, step, facts, scope):
        _, name, names = keyed(step, ["rule", "law", "terms"], ["order"])
        terms, n = (
            [scope.get(matching(".*", x)) for x in listed(names)],
            index(step.get("order", "0")),
        )
        need(terms and all(terms), "shape")
        function = terms[0][0]
        if matching(".*", name) in ("taylor", "remainder", "machin"):
            shape, text, parity = with_order(name, function, n)
            self.need(n % 2 == parity, "parity")
        else:
            need(not n and " " not in name, "shape")
            name += f" {function}" * (name == "positive")
            need(name in LAWS, "shape")
            shape, text = LAWS[name]
        need(len(terms) == len(shape.split()), "shape")
        letters = dict(zip("abcdef", map(variable, names), strict=False))
        reader = Instance(letters | dict(zip("ABCDEF", (p for _, p in terms), strict=False)))
        for term, expected in zip(terms, shape.replace("F", function).split(), strict=True):
            head, _, argument = expected[:-1].partition("(")
            self.need(term[0] == head, "law function")
            self.need(term[1] == reader.term(Grammar(argument).sum()), "law argument")
        return reader.formula(Grammar(text).formula(), True)

    def identity(self, step, facts, scope):
        _, weight, strict = keyed(step, ["rule", "weight", "strict"], ["blocks", "multiples"])
        self.need(rational(weight) > 0, "strict weight")
        total = constant(rational(weight))
        for number in listed(strict):
            p, relation = self.fact(number, facts, [">", "!="], "strict fact")
            total = times(total, p, p) if relation == "!=" else times(total, p)
        for block in listed(step.get("blocks", [])):
            total = add(total, self.block(block, facts, scope))
        for multiple in listed(step.get("multiples", [])):
            multiplier, number = keyed(multiple, ["multiplier", "fact"])
            p, _ = self.fact(number, facts, ["="], "equation")
            total = add(total, times(self.polynomial(multiplier, scope), p))
        self.need(not total, "sum")

    def block(self, block, facts, scope):
        optional = ["rows", "remainder", "scale"]
        numbers, basis, weights = keyed(block, ["facts", "basis", "weights"], optional)
        b = [self.polynomial(element, scope) for element in listed(basis)]
        w, s = [rational(weight) for weight in listed(weights)], rational(block.get("scale", "1"))
        self.need(all(weight >= 0 for weight in w), "weights")
        self.need(s >= 0, "scale")
        n = len(b)
        rows = matrix(block.get("rows", [["0"] * i + ["1"] for i in range(n)]), len(w), n)
        lower, parts = matrix(block.get("remainder", [[]] * n), n, n), []
        for i in range(n):
            need(not any(lower[i][i + 1 :]), "shape")
            r = [lower[max(i, j)][min(i, j)] for j in range(n)]
            self.need(r[i] >= sum(abs(r[j]) for j in range(n) if j != i), "dominance")
            for j in range(n):
                entry = r[j] + sum(c * row[i] * row[j] for c, row in zip(w, rows, strict=True))
                parts.append(times(constant(s * entry), b[i], b[j]))
        atoms = [self.fact(k, facts, [">=", ">"], "block fact") for k in listed(numbers)]
        return times(add(*parts), *(p for p, _ in atoms))


def accepts(data, waived=None):
    try:
        Checker(waived).check(data)
    except Rejected:
        return False
    return True
