"""The quotients and roots that auxiliary variables stand for."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction

from flint import fmpq, fmpq_poly

from certify.algebra.polynomials import (
    ZERO,
    coefficients,
    derivative,
    divide,
    evaluate,
    factor,
    rename,
)
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.proof.lemmas import Multiples
from certify.search.rewrites.elimination import age
from certify.search.rewrites.homogeneity import RootEquation

Values = dict[str, fmpq]
Powers = dict[Polynomial, Fraction]  # a product; its bases are constants or irreducible


class Definitions(dict[str, RootEquation]):
    """Innermost first. A quotient is a radical of order 1."""

    @staticmethod
    def among(atoms: Iterable[Atom]) -> Definitions:
        """For each auxiliary, the last equation that has it as its newest, and in one power."""
        found: dict[str, RootEquation] = {}
        for atom in atoms:
            names = [x for x in atom.polynomial.variables() if is_auxiliary(x)]
            if names and atom.relation == "=":
                name = max(names, key=age)
                constant, *middle, slope = coefficients(atom.polynomial, name)
                if not any(middle):
                    found[name] = RootEquation(name, len(middle) + 1, slope, -constant, atom)
        return Definitions({name: found[name] for name in sorted(found, key=age)})

    def reach(self, names: Iterable[str]) -> set[str]:
        """The variables, and all that define them."""
        found, waiting = set(), list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += self[name].equation.polynomial.variables() if name in self else ()
        return found

    def behind(self, polynomial: Polynomial) -> list[str]:
        """The user's variables on which the polynomial depends."""
        return sorted(self.reach(polynomial.variables()) - self.keys())

    def is_own(self, atom: Atom) -> bool:
        """Whether the atom only defines an auxiliary, or says that it is defined."""
        for name, order, slope, radicand, equation in self.values():
            signed = (Polynomial.variable(name), radicand) if order > 1 else ()
            if atom in (equation, Atom(slope, "!="), *(Atom(p, ">=") for p in signed)):
                return True
        return False

    def extended(self, renaming: dict[str, str]) -> dict[str, str]:
        """A symmetry, carried on to the auxiliaries that it does not know."""
        names = {radical[1:4]: name for name, radical in self.items() if name not in renaming}
        images = dict(renaming)
        for (order, slope, radicand), name in names.items():
            images[name] = names.get((order, rename(slope, images), rename(radicand, images)), name)
        return images

    def newest(self, polynomial: Polynomial) -> RootEquation | None:
        present = polynomial.variables()
        return next((self[name] for name in reversed(self) if name in present), None)

    def completed(self, values: Values) -> Values | None:
        """The point with each auxiliary that it determines, unless one of them is irrational."""
        point = dict(values)
        for name, radical in self.items():
            if radical.equation.polynomial.variables() - {name} <= point.keys():
                parts = coefficients(radical.equation.polynomial, name)
                line = fmpq_poly([evaluate(part, point) for part in parts])
                if line.degree() < 1 or not (roots := line.roots()):
                    return None
                point[name] = max(root for root, _ in roots)
        return point

    def change(
        self, polynomial: Polynomial, point: Values, steps: Mapping[str, Polynomial]
    ) -> Polynomial | None:
        """The first-order change at the point, when the user's variables move by these steps."""
        moves = dict(steps)

        def along(p: Polynomial, names: set[str]) -> Polynomial:
            return Polynomial.sum(
                moves[x] * evaluate(derivative(p, x), point) for x in sorted(names)
            )

        for name in sorted(self.reach(polynomial.variables()) & self.keys(), key=age):
            equation = self[name].equation.polynomial
            if not (slope := evaluate(derivative(equation, name), point)):
                return None
            moves[name] = along(equation, equation.variables() - {name}) * (-1 / slope)
        return along(polynomial, polynomial.variables())

    def powers(self, polynomial: Polynomial) -> Powers | None:
        """The polynomial as a product of powers without auxiliaries, signs under roots aside."""
        if not (radical := self.newest(polynomial)):
            unit, bases = factor(polynomial)
            return {ONE * unit: Fraction(1), **{base: Fraction(n) for base, n in bases}}
        parts = coefficients(polynomial, radical.name)
        share = Fraction(len(parts) - 1, radical.order)
        if not any(parts[:-1]):
            return self._product((parts[-1], 1), (radical.radicand, share), (radical.slope, -share))
        if radical.order > 1:
            return None
        return self._product((_cleared(parts, radical), 1), (radical.slope, -share))

    def _product(self, *factors: tuple[Polynomial, Fraction | int]) -> Powers | None:
        total: Powers = {}
        for polynomial, exponent in factors:
            if not polynomial or (powers := self.powers(polynomial)) is None:
                return None
            for base, own in powers.items():
                total[base] = total.get(base, Fraction(0)) + own * exponent
        return {base: exponent for base, exponent in total.items() if exponent and base != ONE}

    def multiples(self, polynomial: Polynomial, tie: Atom | None = None) -> Multiples | None:
        """The polynomial as a sum of multiples of the defining equations and of the tie."""
        found, cofactor = [], ONE
        for radical in reversed(self.values()):
            value = Polynomial.variable(radical.name)
            parts = coefficients(polynomial, radical.name)
            if len(parts) <= radical.order:
                continue
            if not radical.slope.degree():
                power = radical.radicand * (1 / radical.slope.constant_term())
                steps = (divmod(k, radical.order) for k in range(len(parts)))
                terms = (p * power**q * value**r for p, (q, r) in zip(parts, steps, strict=True))
                rest, more = Polynomial.sum(terms), ONE
            elif radical.order == 1 and radical.radicand and not radical.radicand.degree():
                rest = _cleared(parts, radical)
                more = (value * (1 / radical.radicand.constant_term())) ** (len(parts) - 1)
            else:
                continue
            quotient = divide(polynomial - rest * more, radical.equation.polynomial)[0]
            found.append((quotient * cofactor, radical.equation))
            polynomial, cofactor = rest, cofactor * more
        if tie and polynomial:
            quotient, polynomial = divide(polynomial, tie.polynomial)
            found.append((quotient * cofactor, tie))
        return None if polynomial else found


def _cleared(parts: list[Polynomial], quotient: RootEquation) -> Polynomial:
    """The polynomial in a quotient with these coefficients, times a power of its denominator."""
    total = ZERO
    for k, part in enumerate(reversed(parts)):
        total = total * quotient.radicand + part * quotient.slope**k
    return total
