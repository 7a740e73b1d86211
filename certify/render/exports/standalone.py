"""Verify the certificate at the end of this file, with exact fractions and nothing else.

The statement says: for all reals at which every term is defined and every given holds, the claim
holds. Its side conditions are that denominators are nonzero, that radicands are nonnegative, and
that log, asin and acos have their arguments in their domains. The proof derives a contradiction
from the givens, the side conditions and the negated claim.
"""

# mypy: disable-error-code="type-arg"

from fractions import Fraction

Poly = dict[tuple[str, ...], Fraction]  # x^2*y is {("x", "x", "y"): 1}
Fact = tuple[str, "Poly", list[list["Fact"]]]  # (relation, p, []) or ("or", {}, cases)
Tree = tuple[str, list["Tree"]]
Value = tuple[str, Poly]  # a function and its argument
Step = dict  # a step of the proof, as in the certificate file
ONE: Poly = {(): Fraction(1)}
LEVELS = ["or", "and", "not", ">= > <= < = !=", "+ -", "* /", "-", "^"]
FUNCTIONS = ("exp", "log", "sin", "cos", "asin", "acos", "atan")  # that variables stand for
DERIVED = ("tan", "sinh", "cosh", "tanh")
HALF = Fraction(1, 2)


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
        elif token == "(" or tokens[-1] == "(":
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
        self.values: dict[str, Value] = {}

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
        if op == "pi":
            return self.define(op, [{}])
        if not args:
            return scale(number(op), ONE) if op[0].isdigit() else variable(op)
        p, *others = values = list(map(self.term, args))
        if op in ("(", "+", "-", "*"):
            return times(*values) if op == "*" else scale(-1 if op == "-" else 1, add(*values))
        if op in ("abs", "min", "max"):
            return self.define("max", [p, scale(-1, p)]) if op == "abs" else self.define(op, values)
        if op in FUNCTIONS + DERIVED:
            return self.function(op, p)
        if op == "^" and not self.is_rational(args[1]):
            return self.function("exp", times(others[0], self.function("log", p)))
        require(op in ("^", "/", "sqrt"), "expected a term")
        fixed = {"/": Fraction(-1), "sqrt": Fraction(1, 2)}
        exponent = fixed[op] if op in fixed else others[0].get((), Fraction(0))
        if exponent.denominator > 1:
            p = self.define("root", [p], exponent.denominator)
        if exponent < 0:
            p = {(): 1 / p[()]} if list(p) == [()] else self.define("inverse", [p])
        return times(*[p] * abs(exponent.numerator))

    def is_rational(self, tree: Tree) -> bool:
        """Whether an exponent has only numbers, arithmetic and whole powers."""
        op, args = tree
        if not (op[0].isdigit() or op in "(+-*/^") or not all(map(self.is_rational, args)):
            return False
        return op != "^" or self.term(args[1]).get((), Fraction(0)).denominator == 1

    def function(self, op: str, p: Poly) -> Poly:
        if op in ("sinh", "cosh"):
            rising, falling = self.define("exp", [p]), self.define("exp", [scale(-1, p)])
            return scale(HALF, add(rising, scale(1 if op == "cosh" else -1, falling)))
        if op in ("tan", "tanh"):
            sine, cosine = (self.function(op.replace("tan", name), p) for name in ("sin", "cos"))
            return times(sine, self.define("inverse", [cosine]))
        return self.define(op, [p])

    def define(self, op: str, args: list[Poly], order: int = 0) -> Poly:
        terms = [[(m, hex(c.numerator), hex(c.denominator)) for m, c in p.items()] for p in args]
        key = str((op, order, list(map(sorted, terms))))
        fresh = key not in self.names
        t = variable(self.names.setdefault(key, f"_{len(self.names) + 1}"))
        if fresh and op == "inverse":
            self.definitions += [atom("!=", args[0]), atom("=", minus(times(args[0], t), ONE))]
        elif fresh and op == "root":
            self.definitions += [atom(">=", args[0]), *root(t, order, args[0])]
        elif fresh and op not in ("min", "max"):
            self.values[self.names[key]] = op, args[0]
            self.definitions += domain(op, args[0]) + bounds(op, t)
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

    def refute(self, index: int, facts: list[Fact], values: dict[str, Value]) -> None:
        for step in self.branches[index]:
            if step["rule"] == "identity":
                return self.identity(step, facts)
            if step["rule"] == "cases":
                relation, _, cases = facts[int(step["fact"])]
                require(relation == "or", "cases need a disjunction")
                for case, branch in zip(cases, step["branches"], strict=True):
                    self.refute(branch, facts + case, values)
                return None
            if step["rule"] == "split":
                p = self.polynomial(step["polynomial"])
                self.refute(step["otherwise"], [*facts, negation(step["relation"], p)], values)
                facts = [*facts, atom(step["relation"], p)]
            elif step["rule"] == "law":
                terms = [(variable(name), *values[name]) for name in step["terms"]]
                facts = facts + law(step["law"], terms, int(step.get("order", "0")))
            else:
                p = self.polynomial(step.get("numerator") or step.get("argument", "0"))
                arguments = [atom("=", q) for q in (p, *(q for _, q in values.values()))]
                is_used = step["name"] in values or mentions(step["name"], facts + arguments)
                require(not is_used, "a defined variable is not fresh")
                facts = facts + definition(step, p, facts)
                if step["rule"] == "apply":
                    values = {**values, step["name"]: (step["function"], p)}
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


def definition(step: Step, p: Poly, facts: list[Fact]) -> list[Fact]:
    t = variable(step["name"])
    if step["rule"] == "root":
        require(int(step["order"]) > 0, "the order of a root is not positive")
        return root(t, int(step["order"]), use(facts, step["radicand"], ">=", ">"))
    if step["rule"] == "quotient":
        return [atom("=", minus(times(use(facts, step["denominator"], "!=", ">"), t), p))]
    require(step["rule"] == "apply" and step["function"] in (*FUNCTIONS, "pi"), "an unknown step")
    cited = [facts[int(step["domain"])]] if "domain" in step else []
    require(cited == domain(step["function"], p), "an argument may be outside the domain")
    return bounds(step["function"], t)


def domain(function: str, p: Poly) -> list[Fact]:
    if function in ("asin", "acos"):
        return [atom(">=", minus(ONE, times(p, p)))]
    return [atom(">", p)] if function == "log" else []


def bounds(function: str, t: Poly) -> list[Fact]:
    if function in ("sin", "cos"):
        return [atom(">=", add(ONE, t)), atom(">=", minus(ONE, t))]
    if function == "pi":
        return [atom(">", minus(t, scale(3, ONE))), atom(">", minus(scale(4, ONE), t))]
    return [atom(">", t)] if function == "exp" else []


def law(name: str, terms: list[tuple[Poly, str, Poly]], n: int) -> list[Fact]:
    """Each term is a variable, its function and its argument."""
    (t, f, p), q, v = terms[0], terms[len(terms) // 2][2], [term[0] for term in terms]
    found = [(g, {} if g == "pi" else r) for _, g, r in terms]
    pi: Value = "pi", {}
    right = scale(HALF, v[-1])

    def circle(*angles: Poly) -> list[Value]:
        return [(g, angle) for angle in angles for g in ("sin", "cos")]

    if name == "exp-sum" and found == [("exp", p), ("exp", q), ("exp", add(p, q))]:
        return [atom("=", minus(v[2], times(t, v[1])))]
    if name == "angle-sum" and found == circle(p, q, add(p, q)):
        sine = add(times(v[0], v[3]), times(v[1], v[2]))
        cosine = minus(times(v[1], v[3]), times(v[0], v[2]))
        return [atom("=", minus(v[4], sine)), atom("=", minus(v[5], cosine))]
    if name == "pythagoras" and found == circle(p):
        return [atom("=", minus(add(times(t, t), times(v[1], v[1])), ONE))]
    if name == "congruence" and found == [(f, p), (f, q)]:
        return [("or", {}, [[atom("!=", minus(p, q))], [atom("=", minus(t, v[1]))]])]
    if name in ("taylor", "remainder") and len(terms) == 1 and f in ("exp", "sin", "cos"):
        return taylor(name, t, f, p, n)
    if name == "positive" and f in ("sin", "cos") and found == [(f, p), pi]:
        angle = p if f == "sin" else add(p, right)
        cases = [atom(">=", scale(-1, angle)), atom(">=", minus(angle, v[1])), atom(">", t)]
        return [("or", {}, [[case] for case in cases])]
    if name == "right-angle" and found == [pi, *circle(scale(HALF, t))]:
        return [atom("=", minus(v[1], ONE)), atom("=", v[2])]
    if name == "machin" and found == [pi] and n >= 0:
        odd = range(1, 4 * n + 4, 2)
        parts = [(-1) ** (k // 2) * (Fraction(8, k * 3**k) + Fraction(4, k * 7**k)) for k in odd]
        low, high = (scale(sum(part, Fraction(0)), ONE) for part in (parts, parts[:-1]))
        return [atom(">=", minus(t, low)), atom(">=", minus(high, t))]
    if name == "log" and found == [("log", p), ("exp", t)]:
        return [atom("=", minus(v[1], p))]
    require(name in ("asin", "acos", "atan"), "a law does not apply")
    require(found == [(name, p), *circle(t), pi], "a law does not apply")
    if name == "acos":
        ends = [atom(">=", t), atom(">=", minus(v[3], t))]
        return [atom("=", minus(v[2], p)), atom(">=", v[1]), *ends]
    sign, sine = (">=", p) if name == "asin" else (">", times(p, v[2]))
    ends = [atom(sign, add(right, t)), atom(sign, minus(right, t))]
    return [atom("=", minus(v[1], sine)), atom(sign, v[2]), *ends]


def taylor(name: str, t: Poly, function: str, p: Poly, n: int) -> list[Fact]:
    is_even = name == "taylor" and function == "cos"
    require(n >= 0 and n % 2 != is_even, "an order has the wrong parity")
    signs = {"exp": [1, 1, 1, 1], "sin": [0, 1, 0, -1], "cos": [1, 0, -1, 0]}[function]
    gap, power = t, ONE
    for k in range(n + 1):
        gap, power = (
            minus(gap, scale(signs[k % 4], power)),
            scale(Fraction(1, k + 1), times(power, p)),
        )
    if name == "remainder":
        bound = times(power, add(t, ONE) if function == "exp" else ONE)
        return [atom(">=", add(bound, gap)), atom(">=", minus(bound, gap))]
    gap = times(gap, p if function == "sin" else ONE)
    return [atom(">=", scale(1 if function == "exp" or n % 4 >= 2 else -1, gap))]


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
    checker.refute(0, facts + checker.definitions, checker.values)
