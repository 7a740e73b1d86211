"""An upper bound on an infimum, as the mean of the objective under a density on the set."""

from __future__ import annotations

from collections import Counter
from math import factorial, prod
from typing import Literal, get_args

from flint import fmpq

from certify.answers.audit import Audit, Finding, givens, mapping, member, names, spoken, status
from certify.kernel.document import record, require
from certify.kernel.errors import InvalidCertificate
from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom

Shape = Literal["box", "simplex", "ball"]


def density_bound(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    question = record(problem, "objective given")
    objective, given = audit.polynomial(question["objective"]), audit.formulas(question["given"])
    status(answer, ["bounded"])
    fields = record(answer, "status upper_bound root domain")
    support, bound = UniformMeasure(audit, fields["domain"]), audit.rational(fields["upper_bound"])
    proof = record(evidence, "proof")["proof"]
    audit.proves("the givens on the domain", support.interior(), support.claim(given), proof)
    density = audit.meter.product([(support.pulled(audit.polynomial(fields["root"])), 2)])
    weighted = audit.meter.product([(density, 1), (support.pulled(objective), 1)])
    require(density, "the density is zero")
    mean = support.mean(weighted) / support.mean(density)
    require(mean == bound, "the objective has another mean under the density")
    audit.notes.append("The mean was integrated exactly, and no mean lies below the infimum.")
    lines = [f"infimum <= {spoken(bound)}, the mean under the density ({fields['root']})^2"]
    words = [f"minimize {question['objective']}", *givens(given)]
    return Finding("bounded", words, [*lines, f"on a {support.shape} in the set"])


class UniformMeasure:
    """The uniform measure on a standard shape, and the `image` of its points."""

    def __init__(self, audit: Audit, domain: object) -> None:
        fields = record(domain, "shape coordinates image axes")
        self.audit, self.coordinates = audit, names(fields["coordinates"])
        self.shape: Shape = member(fields["shape"], get_args(Shape))
        size = len(self.coordinates) if self.shape == "ball" else 0
        self.axes = dict(zip(self.coordinates, audit.vector(fields["axes"], size), strict=False))
        require(all(square > 0 for square in self.axes.values()), "an axis must be positive")
        texts = mapping(fields["image"])
        self.image = {x: audit.polynomial(texts[x], self.coordinates) for x in texts}

    def interior(self) -> list[str]:
        match self.shape:
            case "box":
                return [f"-1 < {u} and {u} < 1" for u in self.coordinates]
            case "simplex":
                total = " + ".join(["0", *self.coordinates])
                return [*(f"{u} > 0" for u in self.coordinates), f"{total} < 1"]
            case "ball":
                squares = (f"{u}^2/({square})" for u, square in self.axes.items())
                return [f"{' + '.join(['0', *squares])} < 1"]

    def claim(self, given: tuple[str, ...]) -> str:
        """That the givens hold at the image."""
        problem, parts = self.audit.problem(given, "false"), ["0 = 0"]
        for fact in problem.facts:
            if problem.auxiliaries or not isinstance(fact, Atom):
                raise InvalidCertificate("a density needs polynomial givens without `or`")
            parts.append(f"{self.pulled(fact.polynomial)} {fact.relation} 0")
        return " and ".join(parts)

    def pulled(self, polynomial: Polynomial) -> Polynomial:
        """The polynomial at the image."""
        require(polynomial.variables() <= self.image.keys(), "a variable has no image")
        terms = (
            [(Polynomial.constant(value), 1), *((self.image[x], k) for x, k in Counter(m).items())]
            for m, value in polynomial.terms.items()
        )
        return self.audit.meter.sum(map(self.audit.meter.product, terms))

    def mean(self, polynomial: Polynomial) -> fmpq:
        terms = (Polynomial.constant(c * self.moment(m)) for m, c in polynomial.terms.items())
        return self.audit.meter.sum(terms).constant_term()

    def moment(self, monomial: Monomial) -> fmpq:
        powers, size, degree = Counter(monomial), len(self.coordinates), len(monomial)
        bits = sum(self.axes[u].height_bits() for u in monomial if self.axes)
        self.audit.meter.spend(1 + degree // 4, 0, bits + 16 * degree)
        is_even = all(k % 2 == 0 for k in powers.values())
        match self.shape:
            case "box":
                return fmpq(int(is_even), prod(k + 1 for k in powers.values()))
            case "simplex":
                rising = prod(range(size + 1, size + degree + 1))
                return fmpq(prod(map(factorial, powers.values())), rising)
            case "ball":
                value = fmpq(int(is_even), prod(range(size + 2, size + degree + 1, 2)))
                for u, k in powers.items():
                    value *= prod(range(1, k, 2)) * self.axes[u] ** (k // 2)
                return value
