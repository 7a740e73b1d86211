"""A proof as a term of `Certify.Proof`, the type that certify/lean/Certify/Checker.lean checks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, reduce
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz

from certify.algebra.polynomials import monomial
from certify.kernel.elementary import Application, Law
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Auxiliary, Fact, Or, Relation
from certify.kernel.steps import Block, Cases, Identity, Proof, Quotient, Root, Split
from certify.render.exports.integral import cleared, whole
from certify.render.exports.lean.notation import refusal
from certify.render.exports.notation import indented
from certify.render.exports.places import Places

_SIGNS: dict[Relation, str] = {
    ">=": "nonnegative",
    ">": "positive",
    "=": "zero",
    "!=": "nonzero",
}
_LONG = 10**60  # a numeral of this length takes as long to read as a further one
_Terms = list[tuple[list[int], fmpq]]  # the sorted levels of a monomial, and its coefficient


def inversion(inverse: Auxiliary) -> Or:
    """What the checker knows of an inverse: it is 0 with its argument, or else it is defined."""
    zero = Atom(inverse.args[0], "="), Atom(Polynomial.variable(inverse.name), "=")
    return Or((zero, tuple(inverse.facts())))


def refutation(
    variables: Sequence[str], inverses: Iterable[Auxiliary], facts: Iterable[Fact], proof: Proof
) -> list[str]:
    """The lines of the term. `proof` refutes the `facts` and the `inversion` of each inverse."""
    scope, lines = _Levels({name: i for i, name in enumerate(variables)}, 0, Places(), {}), []
    for inverse in inverses:
        lines.append(f".invert {scope.ratio(inverse.args[0])} <|")
        scope = scope.defining(inverse.name, [inversion(inverse)])
    lines += [".deny <|", *_branch(proof, scope.child(facts))]
    if not scope.forms:
        return lines
    forms = ",\n".join(scope.forms) + "];"
    return ["let form := Certify.Squares.pick [", *indented(forms.split("\n")), *lines]


class _Levels(NamedTuple):
    """The checker calls the latest variable x₀, so a level is a number plus the `depth`."""

    numbers: Mapping[str, int]
    depth: int
    places: Places
    forms: dict[str, int]  # of the whole proof: each sum of squares of linear forms, and its number

    def child(self, facts: Iterable[Fact]) -> _Levels:
        return self._replace(places=self.places.child(facts))

    def defining(self, name: str, facts: Iterable[Fact]) -> _Levels:
        numbers = {**self.numbers, name: -self.depth - 1}
        return self.child(facts)._replace(numbers=numbers, depth=self.depth + 1)

    def age(self, fact: Fact) -> int:
        return self.places.count - 1 - self.places.of[fact]

    def ages(self, facts: Iterable[Fact]) -> str:
        return str(list(map(self.age, facts)))

    def polynomial(
        self, polynomial: Polynomial, constant: Callable[[fmpq], str] | None = None
    ) -> str:
        """With integer coefficients, each written by `constant`."""
        terms = polynomial.terms.items()
        levels = [(sorted(self.numbers[x] + self.depth for x in m), c) for m, c in terms]
        return _horner(levels, 0, constant or _constant)

    def ratio(self, polynomial: Polynomial) -> str:
        below = fmpq_mat([[1, *polynomial.terms.values()]]).numer_denom()[1]
        return f"(.over {self.polynomial(polynomial * fmpq(below))} {below - 1})"


def _branch(proof: Proof, scope: _Levels) -> list[str]:
    lines, waiting = [], list(reversed(proof))
    while waiting:
        match step := waiting.pop():
            case Identity():
                lines += _identity(step, scope)
            case Split():
                head = f".split .{_SIGNS[step.atom.relation]} {scope.ratio(step.atom.polynomial)}"
                lines += _first(head, _branch(step.otherwise, scope.child([step.atom.negation()])))
                scope.places.assume([step.atom])
            case Cases():
                lines += _all_but_the_last_case(step, scope)
                waiting += reversed(step.branches[-1])
            case Root():
                lines.append(f".root {step.order} {scope.age(step.radicand)} <|")
                scope = scope.defining(step.name, step.facts())
            case Quotient():
                numerator = scope.ratio(step.numerator)
                lines.append(f".quotient {numerator} {scope.age(step.denominator)} <|")
                scope = scope.defining(step.name, step.facts())
            case Application():
                raise refusal(step.function)
            case Law():
                raise refusal(step.terms[0].function)
    return lines


def _all_but_the_last_case(step: Cases, scope: _Levels) -> list[str]:
    lines, cases = [], step.fact.cases
    for i, proof in enumerate(step.branches[:-1]):
        head = f".cases {scope.age(Or(cases[i:]))}"
        lines += _first(head, _branch(proof, scope.child(cases[i])))
        scope.places.assume([Or(cases[i + 1 :])])
    return lines


def _first(head: str, inner: list[str]) -> list[str]:
    """A step with the first of its two branches. The second follows it."""
    return [f"{head} (", *indented([*inner[:-1], f"{inner[-1]}) <|"])]


def _identity(written: Identity, scope: _Levels) -> list[str]:
    """Long numbers cost the kernel little, but Lean reads them slowly, so it works them out."""
    step = whole(written, cleared)
    unit = step.weight / written.weight if written.weight else fmpq(1)
    head, tail, constant = f".identity {step.weight} {scope.ages(step.strict)} [", "]", _constant
    if unit > _LONG and step.multiples:
        head, tail = f"{head[:-1]}(let unit : Nat := {unit}; [", "])"
        constant = partial(_part, unit)
    summands = _factored(step.blocks, scope)
    for multiplier, fact in step.multiples:
        summands.append(f".multiple {scope.polynomial(multiplier, constant)} {scope.age(fact)}")
    if not summands:
        return [head + tail]
    return [head, *indented((",\n".join(summands) + tail).split("\n"))]


def _factored(blocks: Sequence[Block], scope: _Levels) -> list[str]:
    """The summands, with a fact that several blocks have taken out, to be multiplied once."""
    summands = []
    while blocks:
        counts = Counter(fact for block in blocks for fact in dict.fromkeys(block.facts))
        saved = {f: (n - 1) * len(f.polynomial.terms) for f, n in counts.items() if n > 1}
        if not saved:
            break
        fact = max(saved, key=saved.__getitem__)
        inner = _factored([_without(b, fact) for b in blocks if fact in b.facts], scope)
        lines = indented((",\n".join(inner) + "])").split("\n"))
        summands.append("\n".join([f".times {scope.age(fact)} (.all [", *lines]))
        blocks = [block for block in blocks if fact not in block.facts]
    return summands + [
        f".block {scope.ages(b.facts)} {b.scale} {_squares(b, scope)}" for b in blocks
    ]


def _without(block: Block, fact: Atom) -> Block:
    place = block.facts.index(fact)
    return block._replace(facts=block.facts[:place] + block.facts[place + 1 :])


def _squares(block: Block, scope: _Levels) -> str:
    """Polynomials that share their monomials are cheaper to square as linear forms.

    The blocks of an orbit have the same forms, which Lean then reads and expands only once.
    """
    monomials = list(dict.fromkeys(m for element in block.basis for m in element.terms))
    if sum(len(element.terms) for element in block.basis) > 2 * len(monomials):
        columns = {m: [b.terms.get(m, fmpq(0)) for b in block.basis] for m in monomials}
        monomials.sort(key=lambda m: (columns[m].count(fmpq(0)), columns[m]))
        outer = [scope.polynomial(monomial(m)) for m in monomials]
        bases = [_linear([columns[m][i] for m in monomials]) for i in range(len(block.basis))]
        form = _sum(block, bases) if block.rows is None else f"{_over(bases)} <| {_of_rows(block)}"
    elif block.rows is not None:
        outer, form = list(map(scope.polynomial, block.basis)), _of_rows(block)
    else:
        return f"({_sum(block, list(map(scope.polynomial, block.basis)))})"
    return f"({_over(outer)} <| form {scope.forms.setdefault(form, len(scope.forms))})"


def _of_rows(block: Block) -> str:
    assert block.rows is not None
    return _sum(block, list(map(_linear, block.rows.tolist())))


def _sum(block: Block, bases: list[str]) -> str:
    """The weighted squares of these, and the block's remainder."""
    parts = [f".square {w} {base}" for w, base in zip(block.weights, bases, strict=True) if w]
    for i, row in enumerate([] if block.remainder is None else block.remainder.tolist()):
        parts.append(f".pairs {2 * row[i] - sum(map(abs, row))} {_row(row[i + 1 :])}")
    return " <| ".join([*parts, ".none"])


def _over(basis: Iterable[str]) -> str:
    return f".over [{', '.join(basis)}]"


def _linear(coefficients: list[fmpq]) -> str:
    return f"(.linear {_row(coefficients)})"


def _horner(terms: _Terms, level: int, constant: Callable[[fmpq], str]) -> str:
    """The terms have no variable below this level."""
    least = min((levels[0] for levels, _ in terms if levels), default=None)
    if least is None:
        return constant(terms[0][1]) if terms else ".z"
    low = [(levels, c) for levels, c in terms if levels[:1] != [least]]
    high = [(levels[1:], c) for levels, c in terms if levels[:1] == [least]]
    text = f"(.h {_horner(low, least + 1, constant)} {_horner(high, least, constant)})"
    return text if least == level else f"(.s {least - level} {text})"


def _constant(value: fmpq) -> str:
    return ".one" if value == 1 else f"(.k {_signed(value)})"


def _part(unit: fmpq, value: fmpq) -> str:
    share = value / unit
    return f"(.part unit {_signed(share.p)} {share.q})"


def _signed(value: fmpq | fmpz) -> str:
    return str(value) if value > 0 else f"({value})"


def _row(values: list[fmpq]) -> str:
    """Lean reads one numeral much faster than many short ones."""
    while values and not values[-1]:
        values.pop()
    half = max((abs(value.p) for value in values), default=0)
    if len(values) < 4 or half > _LONG:
        return f"[{', '.join(map(str, values))}]"
    digits = reduce(lambda rest, v: rest * (2 * half + 1) + v.p + half, reversed(values), fmpz(0))
    return f"(Certify.unpack {half} {len(values)} {digits})"
