"""Newton's method in high precision, on equations that may be singular or too many."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from flint import arb, arb_mat, ctx, fmpq

from certify.algebra.fields import midpoint
from certify.algebra.polynomials import derivative
from certify.kernel.polynomial import Monomial, Polynomial
from certify.points.system import Floats
from certify.runtime.budget import Budget

Precise = dict[str, fmpq]


class NewtonSystem:
    def __init__(self, polynomials: Sequence[Polynomial], names: Sequence[str]) -> None:
        self.names, self.height = list(names), len(polynomials)
        scaled = [p * (1 / max(map(abs, p.terms.values()))) if p else p for p in polynomials]
        self.rows = [*scaled, *(derivative(p, name) for p in scaled for name in names)]
        needed = dict.fromkeys(m for row in self.rows for m in row.terms)
        for monomial in list(needed):
            while monomial and (monomial := monomial[:-1]) not in needed:
                needed[monomial] = None
        self.monomials = sorted(needed, key=len)
        self._matrices: dict[int, arb_mat] = {}

    def evaluate(self, point: Mapping[str, arb]) -> tuple[arb_mat, arb_mat]:
        """The values and the Jacobian, at the working precision."""
        if ctx.prec not in self._matrices:
            place = {monomial: k for k, monomial in enumerate(self.monomials)}
            matrix = self._matrices[ctx.prec] = arb_mat(len(self.rows), len(place))
            for k, row in enumerate(self.rows):
                for monomial, value in row.terms.items():
                    matrix[k, place[monomial]] = value
        table: dict[Monomial, arb] = {}
        for m in self.monomials:
            table[m] = table[m[:-1]] * point[m[-1]] if m else arb(1)
        column = arb_mat(len(table), 1, list(table.values()))
        entries = (self._matrices[ctx.prec] * column).mid().entries()
        height = self.height
        return arb_mat(height, 1, entries[:height]), arb_mat(
            height, len(self.names), entries[height:]
        )

    def jacobian(self, point: Precise) -> Floats:
        with ctx.workprec(128):
            entries = self.evaluate({x: arb(value) for x, value in point.items()})[1].entries()
        floats = np.array(list(map(float, entries))).clip(-1e100, 1e100)
        return floats.reshape(self.height, len(self.names))

    def solve(
        self, start: Precise, pinned: Sequence[str], bits: int, budget: Budget
    ) -> Precise | None:
        """A solution to about `bits` places, with the pinned variables left as they are."""
        moving = [k for k, name in enumerate(self.names) if name not in pinned]
        select = arb_mat(len(self.names), len(moving))
        for column, row in enumerate(moving):
            select[row, column] = 1
        point: dict[str, arb] = {}

        def move(step: arb_mat, times: int = 1) -> None:
            for k, change in zip(moving, step.entries(), strict=True):
                point[self.names[k]] = (point[self.names[k]] - times * change).mid()

        # A zero of order m, in normal equations, costs 2(m - 1) times the places that it yields.
        with ctx.workprec(10 * bits):
            point.update({name: arb(value).mid() for name, value in start.items()})
            last_length, last_ratio, stalls, singular = arb(0), 0.0, 0, False
            for _ in range(60):
                budget.check()
                # Near a singular zero, settle the regular directions, whose errors spoil a step.
                for _ in range(2 * singular):
                    move(self._step(point, select, 1)[0])
                step, residual, slope = self._step(point, select, 4)
                length = _length(step)
                # Steps that shrink while the residual stays lead to least squares only.
                if residual > 1000 * length * slope + arb((1, -8 * bits)):
                    return None
                if length < arb((1, -bits)):
                    return {name: midpoint(value) for name, value in point.items()}
                ratio = float(length / last_length) if last_length > 0 else 0.0
                stalls += ratio > 0.95
                singular |= ratio > 0.3 and length < 0.01
                if stalls > 6 or not length < 1e6:
                    return None
                # At a zero of order m the steps shrink by 1 - 1/m, and m of them reach it.
                steady = 0.4 < ratio < 0.95 and abs(ratio - last_ratio) < 0.02
                move(step, round(1 / (1 - ratio)) if steady else 1)
                last_length, last_ratio = (arb(0), 0.0) if steady else (length, ratio)
        return None

    def _step(
        self, point: Mapping[str, arb], select: arb_mat, power: int
    ) -> tuple[arb_mat, arb, arb]:
        """A step damped by this power of the residual, the residual, and the Jacobian's size."""
        values, jacobian = self.evaluate(point)
        jacobian *= select
        transposed, residual = jacobian.transpose(), _length(values)
        normal = transposed * jacobian
        damping = min(residual, residual**power) / 1024 + arb((1, -9 * ctx.prec // 10))
        for k in range(normal.nrows()):
            normal[k, k] += damping
        step = normal.solve(transposed * values, nonstop=True, algorithm="approx").mid()
        return step, residual, (normal.trace() + 1).sqrt()


def _length(column: arb_mat) -> arb:
    return sum((abs(value) for value in column.entries()), arb(0)).mid()


def stationary(
    objective: Polynomial, active: Sequence[Polynomial], near: Precise, fixed: Sequence[str]
) -> tuple[list[Polynomial], Precise]:
    """Lagrange's equations, and `near` with estimates of the multipliers."""
    names = [name for name in near if name not in fixed]
    rows = [p * (1 / max(map(abs, p.terms.values()))) for p in (objective, *active)]
    gradients = NewtonSystem(rows, names).jacobian(near)
    estimates = np.linalg.lstsq(gradients[1:].T, gradients[0], rcond=1e-7)[0]
    multipliers = {
        f"#{k}": fmpq(*value.as_integer_ratio()) for k, value in enumerate(estimates.tolist())
    }
    pairs = zip(multipliers, rows[1:], strict=True)
    lagrangian = rows[0] - Polynomial.sum(Polynomial.variable(name) * p for name, p in pairs)
    return [*active, *(derivative(lagrangian, name) for name in names)], {**near, **multipliers}
