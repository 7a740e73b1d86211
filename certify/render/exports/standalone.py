"""Verify the certificate at the end of this file, with exact fractions and nothing else.

The statement says: for all reals at which every term is defined and every given holds, the claim
holds. Its side conditions are that denominators are nonzero and radicands are nonnegative. The
proof derives a contradiction from the givens, the side conditions and the negated claim.
"""

# mypy: disable-error-code="type-arg"

from fractions import Fraction

Poly = dict[tuple[str, ...], Fraction]  # x^2*y is {("x", "x", "y"): 1}
Fact = tuple[str, "Poly", list[list["Fact"]]]  # (relation, p, []) or ("or", {}, cases)
Tree = tuple[str, list["Tree"]]
Step = dict  # a step of the proof, as in the certificate file
ONE: Poly = {(): Fraction(1)}
LEVELS = ["or", "and", "not", ">= > <= < = !=", "+ -", "* /", "-", "^"]


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise SystemExit(f"invalid: {complaint}")


def number(text: str) -> Fraction:
    if "/" in text:
        return number(text.partition("/")[0]) / number(text.partition("/")[2])
    whole, _, decimals = text.removeprefix("-").partition(".")
    digits, value = whole + decimals, 0
    require(digits.isdigit(), f"{text} is not a number")
    for start in range(0, len(digits), 500):  # int() refuses very long texts
        part = digits[start : start + 500]
        value = value * 10 ** len(part) + int(part)
    return Fraction(-value if text[0] == "-" else value, 10 ** len(decimals))


def variable(name: str) -> Poly:
    return {(name,): Fraction(1)}


def add(*parts: Poly) -> Poly:
    total: Poly = {}
    for part in parts:
        for monomial, value in part.items():
            total[monomial] = total.get(monomial, 0) + value
    return {monomial: value for monomial, value in total.items() if value}


def scale(factor: Fraction | int, p: Poly) -> Poly:
    return {monomial: factor * value for monomial, value in p.items() if factor}


def times(*factors: Poly) -> Poly:
    p = factors[0] if factors else ONE
    for q in factors[1:]:
        p = add(*({tuple(sorted(m + n)): a * b for n, b in q.items()} for m, a in p.items()))
    return p


def minus(p: Poly, q: Poly) -> Poly:
    return add(p, scale(-1, q))


def atom(relation: str, p: Poly) -> Fact:
    return relation, p, []


def negation(relation: str, p: Poly) -> Fact:
    opposite = {">=": ">", ">": ">=", "=": "!=", "!=": "="}[relation]
    return atom(opposite, scale(-1, p) if ">" in relation else p)


def parse(text: str) -> Tree:
    for symbol in "()+-*/^,<>=!":
        text = text.replace(symbol, f" {symbol} ")
    for symbol in "<>!":
        text = text.replace(f"{symbol}  =", f"{symbol}=")
    tokens = ["", *text.split()[::-1]]

    def read(floor: int) -> Tree:
        token = tokens.pop()
        if token in ("not", "-"):
            left: Tree = (token, [read(LEVELS.index(token))])
        elif token in ("(", "sqrt", "abs", "min", "max"):
            require(token == "(" or tokens.pop() == "(", "expected (")
            left = (token, [read(0)])
            while (closing := tokens.pop()) == "," and token in ("min", "max"):
                left[1].append(read(0))
            require(closing == ")", "expected )")
        else:
            left = (token, [])
        for level in (7, 5, 4, 3, 1, 0):
            operators, parts, op = LEVELS[level].split(), [left], ""
            while level >= floor and tokens[-1] in operators:
                op = tokens.pop()
                right = read(6 if op == "^" else level + 1)
                parts.append((op, [right]) if op in ("-", "/") else right)
            left = ({"-": "+", "/": "*"}.get(op, op), parts) if op else left
        return left

    tree = read(0)
    require(tokens == [""], f"cannot read {text}")
    return tree


class Checker:
    """Keeps the variables in use, and the facts about those that stand for terms."""

    def __init__(self, branches: list[list[Step]]) -> None:
        self.branches = branches
        self.names: dict[str, str] = {}
        self.definitions: list[Fact] = []

    def formula(self, tree: Tree, holds: bool) -> list[Fact]:
        op, args = tree
        if op in ("(", "not"):
            return self.formula(args[0], holds == (op == "("))
        if op == "false":
            return [atom(">", {})] if holds else []
        if op in ("and", "or"):
            parts = [self.formula(arg, holds) for arg in args]
            return sum(parts, []) if (op == "and") == holds else [("or", {}, parts)]
        require(op in LEVELS[3].split(), "expected a comparison")
        left, right = map(self.term, args)
        p, op = minus(right, left) if "<" in op else minus(left, right), op.replace("<", ">")
        return [atom(op, p) if holds else negation(op, p)]

    def term(self, tree: Tree) -> Poly:
        op, args = tree
        if not args:
            return scale(number(op), ONE) if op[0].isdigit() else variable(op)
        p, *others = values = list(map(self.term, args))
        if op in ("(", "+", "-", "*"):
            return times(*values) if op == "*" else scale(-1 if op == "-" else 1, add(*values))
        if op in ("abs", "min", "max"):
            return self.define("max", [p, scale(-1, p)]) if op == "abs" else self.define(op, values)
        require(op in ("^", "/", "sqrt") and not any(others and others[0]), "expected a term")
        fixed = {"/": Fraction(-1), "sqrt": Fraction(1, 2)}
        exponent = fixed[op] if op in fixed else others[0].get((), Fraction(0))
        if exponent.denominator > 1:
            p = self.define("root", [p], exponent.denominator)
        if exponent < 0:
            p = {(): 1 / p[()]} if list(p) == [()] else self.define("inverse", [p])
        return times(*[p] * abs(exponent.numerator))

    def define(self, op: str, args: list[Poly], order: int = 0) -> Poly:
        terms = [[(m, hex(c.numerator), hex(c.denominator)) for m, c in p.items()] for p in args]
        key = str((op, order, list(map(sorted, terms))))
        fresh = key not in self.names
        t = variable(self.names.setdefault(key, f"_{len(self.names) + 1}"))
        if fresh and op == "inverse":
            self.definitions += [atom("!=", args[0]), atom("=", minus(times(args[0], t), ONE))]
        elif fresh and op == "root":
            self.definitions += [atom(">=", args[0]), *root(t, order, args[0])]
        elif fresh:
            gaps = [minus(t, p) if op == "max" else minus(p, t) for p in args]
            self.definitions += [atom(">=", gap) for gap in gaps]
            self.definitions.append(("or", {}, [[atom("=", gap)] for gap in gaps]))
        return t

    def polynomial(self, text: str) -> Poly:
        count = len(self.names)
        p = self.term(parse(text))
        require(len(self.names) == count, f"{text} is not a polynomial")
        return p

    def refute(self, index: int, facts: list[Fact]) -> None:
        for step in self.branches[index]:
            if step["rule"] == "identity":
                return self.identity(step, facts)
            if step["rule"] == "cases":
                relation, _, cases = facts[int(step["fact"])]
                require(relation == "or", "cases need a disjunction")
                for case, branch in zip(cases, step["branches"], strict=True):
                    self.refute(branch, facts + case)
                return None
            if step["rule"] == "split":
                p = self.polynomial(step["polynomial"])
                self.refute(step["otherwise"], [*facts, negation(step["relation"], p)])
                facts = [*facts, atom(step["relation"], p)]
                continue
            t, numerator = (
                variable(step["name"]),
                self.polynomial(step.get("numerator", "0")),
            )
            fresh = not mentions(step["name"], [*facts, atom("=", numerator)])
            require(fresh, "a defined variable is not fresh")
            if step["rule"] == "root":
                require(int(step["order"]) > 0, "the order of a root is not positive")
                facts = facts + root(t, int(step["order"]), use(facts, step["radicand"], ">=", ">"))
            else:
                denominator = use(facts, step["denominator"], "!=", ">")
                facts = [*facts, atom("=", minus(times(denominator, t), numerator))]
        return require(False, "a branch is left open")

    def identity(self, step: Step, facts: list[Fact]) -> None:
        """A positive term, nonnegative terms and terms that vanish cannot add up to zero."""
        require(number(step["weight"]) > 0, "the strict term is not positive")
        terms = [scale(number(step["weight"]), ONE)]
        for index in step["strict"]:
            p = use(facts, index, ">", "!=")
            terms = [times(*terms, p, p if facts[int(index)][0] == "!=" else ONE)]
        for block in step.get("blocks", []):
            basis = list(map(self.polynomial, block["basis"]))
            form = [
                times(basis[i], add(*(scale(entry, basis[j]) for j, entry in row.items())))
                for i, row in enumerate(gram(block))
            ]
            terms.append(times(add(*form), *(use(facts, i, ">=", ">") for i in block["facts"])))
        for pair in step.get("multiples", []):
            terms.append(times(self.polynomial(pair["multiplier"]), use(facts, pair["fact"], "=")))
        require(not add(*terms), "an identity does not add up to zero")


def root(t: Poly, order: int, radicand: Poly) -> list[Fact]:
    return [atom(">=", t), atom("=", minus(times(*[t] * order), radicand))]


def mentions(name: str, facts: list[Fact]) -> bool:
    return any(any(name in m for m in p) or mentions(name, sum(cases, [])) for _, p, cases in facts)


def use(facts: list[Fact], index: str, *relations: str) -> Poly:
    require(facts[int(index)][0] in relations, f"fact {index} has the wrong relation")
    return facts[int(index)][1]


def gram(block: Step) -> list[dict[int, Fraction]]:
    """The lower triangle, with doubled entries off the diagonal, of a PSD matrix."""
    matrix: list[dict[int, Fraction]] = [{} for _ in block["basis"]]
    surplus = [Fraction(0) for _ in matrix]
    for i, row in enumerate(block.get("remainder", [])):
        for j, entry in enumerate(map(number, row[: i + 1])):
            matrix[i][j] = entry if i == j else 2 * entry
            surplus[i] += entry if i == j else -abs(entry)
            surplus[j] -= 0 if i == j else abs(entry)
    factor, weights = number(block.get("scale", "1")), list(map(number, block["weights"]))
    require(min(factor, 0, *weights, *surplus) == 0, "a block is not a sum of squares")
    for k, weight in enumerate(weights):
        row = list(enumerate(map(number, block["rows"][k]))) if "rows" in block else [(k, 1)]
        for place, (i, first) in enumerate(row):
            for j, second in row[: place + 1] if first else []:
                matrix[i][j] = matrix[i].get(j, 0) + weight * first * second * (1 if i == j else 2)
    return [{j: factor * entry for j, entry in row.items()} for row in matrix]


def verify(given: list[str], claim: str, branches: list[list[Step]]) -> None:
    checker = Checker(branches)
    facts = [fact for text in given for fact in checker.formula(parse(text), True)]
    facts += checker.formula(parse(claim), False)
    checker.refute(0, facts + checker.definitions)
