"""A proof as a term of `Certify.Proof`, the type that certify/lean/Certify/Checker.lean checks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mat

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
_Terms = list[tuple[list[int], fmpq]]  # the sorted levels of a monomial, and its coefficient


def inversion(inverse: Auxiliary) -> Or:
    """What the checker knows of an inverse: it is 0 with its argument, or else it is defined."""
    zero = Atom(inverse.args[0], "="), Atom(Polynomial.variable(inverse.name), "=")
    return Or((zero, tuple(inverse.facts())))


def refutation(
    variables: Sequence[str], inverses: Iterable[Auxiliary], facts: Iterable[Fact], proof: Proof
) -> list[str]:
    """The lines of the term. `proof` refutes the `facts` and the `inversion` of each inverse."""
    scope, lines = _Levels({name: i for i, name in enumerate(variables)}, 0, Places()), []
    for inverse in inverses:
        lines.append(f".invert {scope.ratio(inverse.args[0])} <|")
        scope = scope.defining(inverse.name, [inversion(inverse)])
    return [*lines, ".deny <|", *_branch(proof, scope.child(facts))]


class _Levels(NamedTuple):
    """The checker calls the latest variable x₀, so a level is a number plus the `depth`."""

    numbers: Mapping[str, int]
    depth: int
    places: Places

    def child(self, facts: Iterable[Fact]) -> _Levels:
        return self._replace(places=self.places.child(facts))

    def defining(self, name: str, facts: Iterable[Fact]) -> _Levels:
        numbers = {**self.numbers, name: -self.depth - 1}
        return _Levels(numbers, self.depth + 1, self.places.child(facts))

    def age(self, fact: Fact) -> int:
        return self.places.count - 1 - self.places.of[fact]

    def ages(self, facts: Iterable[Fact]) -> str:
        return str(list(map(self.age, facts)))

    def polynomial(self, polynomial: Polynomial) -> str:
        """With integer coefficients."""
        terms = polynomial.terms.items()
        return _horner([(sorted(self.numbers[x] + self.depth for x in m), c) for m, c in terms], 0)

    def ratio(self, polynomial: Polynomial) -> str:
        below = fmpq_mat([[1, *polynomial.terms.values()]]).numer_denom()[1]
        return f"(.over {self.polynomial(polynomial * fmpq(below))} {below - 1})"


def _branch(proof: Proof, scope: _Levels) -> list[str]:
    lines, waiting = [], list(reversed(proof))
    while waiting:
        match step := waiting.pop():
            case Identity():
                lines += _identity(whole(step, cleared), scope)  # long numbers cost Lean little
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


def _identity(step: Identity, scope: _Levels) -> list[str]:
    summands = [
        f".block {scope.ages(block.facts)} {block.scale} {_squares(block, scope)}"
        for block in step.blocks
    ]
    summands += [f".multiple {scope.polynomial(m)} {scope.age(f)}" for m, f in step.multiples]
    head = f".identity {step.weight} {scope.ages(step.strict)} ["
    if not summands:
        return [head + "]"]
    return [head, *indented([*(f"{summand}," for summand in summands[:-1]), summands[-1] + "]"])]


def _squares(block: Block, scope: _Levels) -> str:
    """Polynomials that share their monomials are cheaper to square as linear forms."""
    monomials = list(dict.fromkeys(m for element in block.basis for m in element.terms))
    if sum(len(element.terms) for element in block.basis) > 2 * len(monomials):
        parts = [_over(scope.polynomial(monomial(m)) for m in monomials)]
        bases = [_linear([b.terms.get(m, fmpq(0)) for m in monomials]) for b in block.basis]
    else:
        parts, bases = [], list(map(scope.polynomial, block.basis))
    if block.rows is not None:
        parts, bases = [*parts, _over(bases)], list(map(_linear, block.rows.tolist()))
    parts += [f".square {w} {base}" for w, base in zip(block.weights, bases, strict=True) if w]
    for i, row in enumerate([] if block.remainder is None else block.remainder.tolist()):
        parts.append(f".pairs {2 * row[i] - sum(map(abs, row))} {_row(row[i + 1 :])}")
    return f"({' <| '.join([*parts, '.none'])})"


def _over(basis: Iterable[str]) -> str:
    return f".over [{', '.join(basis)}]"


def _linear(coefficients: list[fmpq]) -> str:
    return f"(.linear {_row(coefficients)})"


def _horner(terms: _Terms, level: int) -> str:
    """The terms have no variable below this level."""
    least = min((levels[0] for levels, _ in terms if levels), default=None)
    if least is None:
        return _constant(terms[0][1]) if terms else ".z"
    low = [(levels, c) for levels, c in terms if levels[:1] != [least]]
    high = [(levels[1:], c) for levels, c in terms if levels[:1] == [least]]
    text = f"(.h {_horner(low, least + 1)} {_horner(high, least)})"
    return text if least == level else f"(.s {least - level} {text})"


def _constant(value: fmpq) -> str:
    return f"(.k {value})" if value > 0 else f"(.k ({value}))"


def _row(values: list[fmpq]) -> str:
    while values and not values[-1]:
        values.pop()
    return f"[{', '.join(map(str, values))}]"
