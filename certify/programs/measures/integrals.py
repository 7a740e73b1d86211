"""Linear combinations of integrals against unknown measures, and the problems made of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

from flint import fmpq

from certify.algebra.polynomials import ZERO
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Problem, Statement
from certify.language.source import brief
from certify.programs.modelling.expressions import number
from certify.programs.modelling.inputs import ProgramInput


class Support(NamedTuple):
    """The set on which a measure lives."""

    variables: tuple[str, ...]
    given: tuple[str, ...]

    def problem(self, limits: Limits) -> Problem:
        """It has all the variables, and each point of the set refutes it."""
        total = " + ".join(self.variables)
        return Problem(Statement(self.given, f"{total} < {total}"), limits)


class IntegralForm(NamedTuple):
    """`constant` plus the integral of each of the `integrands` against its measure."""

    integrands: tuple[Polynomial, ...]
    constant: fmpq


class PosedMoments(NamedTuple):
    """Make sign * objective small. Each constraint is a form, and whether it is = 0 or >= 0."""

    supports: Sequence[Support]
    constraints: Sequence[tuple[IntegralForm, bool]]
    objective: IntegralForm
    sign: int

    def slack(self, measure: int, multipliers: Sequence[Polynomial], cost: int = 1) -> Polynomial:
        """What the multiples of the constraints leave of the cost, on one measure."""
        paid = Polynomial.sum(
            form.integrands[measure] * multiplier
            for (form, _), multiplier in zip(self.constraints, multipliers, strict=True)
        )
        return self.objective.integrands[measure] * (self.sign * cost) - paid


class UnknownMeasure:
    """A nonnegative measure of a `MomentProblem`. Its mass is free: `integral(1)` is the mass."""

    def __init__(self, index: int, support: Support, source: ProgramInput, owner: str) -> None:
        self._index, self._support, self._source, self._owner = index, support, source, owner

    def integral(self, term: Any = 1) -> Integrals:
        """The integral of a polynomial in the variables of this measure."""
        integrand, variables = self._source.read(term), self._support.variables
        if strays := sorted(integrand.variables().difference(variables)):
            raise InputError(
                f"{brief(str(term))} holds {strays[0].lstrip('?')}, "
                f"but the variables of this measure are {', '.join(variables)}"
            )
        return Integrals({self._index: integrand}, fmpq(), self._owner)

    def __repr__(self) -> str:
        return f"<UnknownMeasure on {', '.join(self._support.variables)}>"


class Integrals:
    """A linear combination of integrals and numbers. Comparing two gives a constraint."""

    __array_ufunc__ = None  # so that NumPy's numbers leave the operation to this class

    def __init__(self, integrands: Mapping[int, Polynomial], constant: fmpq, owner: str) -> None:
        self._integrands, self._constant, self._owner = integrands, constant, owner

    def _form(self, count: int) -> IntegralForm:
        return IntegralForm(
            tuple(self._integrands.get(k, ZERO) for k in range(count)), self._constant
        )

    def __add__(self, other: object) -> Integrals:
        addend = integrals_of(other, self._owner)
        mine, others = self._integrands, addend._integrands
        sums = {k: mine.get(k, ZERO) + others.get(k, ZERO) for k in {*mine, *others}}
        return Integrals(sums, self._constant + addend._constant, self._owner)

    def __mul__(self, other: object) -> Integrals:
        return self._times(_factor(other))

    def __pow__(self, exponent: object) -> NoReturn:
        raise InputError("a problem must be linear in its integrals, so none can have a power")

    def _times(self, factor: fmpq) -> Integrals:
        products = {k: integrand * factor for k, integrand in self._integrands.items()}
        return Integrals(products, self._constant * factor, self._owner)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: object) -> Integrals:
        if not (divisor := _factor(other)):
            raise InputError("an integral is divided by zero")
        return self._times(1 / divisor)

    def __neg__(self) -> Integrals:
        return self._times(fmpq(-1))

    def __sub__(self, other: object) -> Integrals:
        return self + -integrals_of(other, self._owner)

    def __rsub__(self, other: object) -> Integrals:
        return -(self - other)

    def __ge__(self, other: object) -> MomentConstraint:
        return MomentConstraint(self - other, False)

    def __le__(self, other: object) -> MomentConstraint:
        return MomentConstraint(-(self - other), False)

    def __eq__(self, other: object) -> MomentConstraint:  # type: ignore[override]
        return NotImplemented if other is None else MomentConstraint(self - other, True)

    def __gt__(self, other: object) -> NoReturn:
        raise InputError("integrals are compared by >=, <= or ==, and not strictly")

    __lt__ = __gt__

    def __repr__(self) -> str:
        parts = [f"integral({p}, measure {k + 1})" for k, p in sorted(self._integrands.items())]
        return f"<{' + '.join([*parts, str(self._constant)])}>"


class MomentConstraint:
    """What comparing integrals gives: `difference` is = 0, or >= 0. Pass it to `require`."""

    def __init__(self, difference: Integrals, is_equation: bool) -> None:
        self.difference, self.is_equation = difference, is_equation

    def __bool__(self) -> NoReturn:
        raise InputError(
            "a constraint is neither true nor false: pass it to require, one comparison a call"
        )


def integrals_of(value: object, owner: str) -> Integrals:
    if not isinstance(value, Integrals):
        return Integrals({}, number(value, "what is not an integral"), owner)
    if value._owner != owner:
        raise InputError("an integral belongs to a measure of another problem")
    return value


def _factor(value: object) -> fmpq:
    if isinstance(value, Integrals):
        raise InputError("two integrals are multiplied or divided, but a problem must be linear")
    return number(value, "the factor of an integral")
