"""Trigonometric moments: the Toeplitz test, with atoms from the Cayley transform to the line.

A complex matrix A + iB is held as the real matrix [[A, -B], [B, A]].
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial, reduce
from numbers import Complex, Real
from operator import add
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly

from certify import language
from certify.algebra import integers
from certify.algebra.fields import RATIONALS, Field, X
from certify.algebra.ldl import negative_direction
from certify.algebra.numbers import Point, exact
from certify.algebra.polynomials import monomial
from certify.calls import Job, Progress, run
from certify.kernel.errors import InputError, LimitError, Limits
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.steps import Block
from certify.language import pace
from certify.language.source import brief
from certify.programs.modelling.conditions import Representation, fresh_vector
from certify.programs.modelling.expressions import number
from certify.programs.moments.measure import Measure, MomentQuestion, job, separated, stopped
from certify.programs.moments.sequences import is_matrix, of_blocks, sequence
from certify.programs.moments.truncation import MatrixAtom
from certify.proof.lemmas import UNIT
from certify.results import Status
from certify.runtime.budget import Budget


def toeplitz(
    moments: Iterable[Any],
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    progress: Progress = None,
    strict: bool = False,
) -> Measure:
    """Decide whether c[k] is the integral of z^k over the unit circle: numbers, or matrices.

    Entries have rational real and imaginary parts. A separator is in x and y, with z = x + iy.
    """
    read = partial(_read, moments, limits or Limits())
    return run(read, stopped(MomentQuestion("toeplitz", {})), time_limit, progress, strict)


def _read(moments: object, limits: Limits, budget: Budget) -> Job[Measure]:
    listed = sequence(moments)
    limits.require("degree", 2 * len(listed))
    blocks = [_embedded(value, f"moment {k}", limits) for k, value in enumerate(listed)]
    if any(block.nrows() != blocks[0].nrows() for block in blocks):
        raise InputError("the moments must all be matrices of one size, or all be numbers")
    if blocks[0] != blocks[0].transpose():
        raise InputError("moment 0 must be real, or a Hermitian matrix")
    entries, matrices = [block.tolist() for block in blocks], is_matrix(listed[0])
    half, problem = len(entries[0]) // 2, {}
    for name, first in (("real", 0), ("imaginary", half)):
        parts = [[row[:half] for row in rows[first : first + half]] for rows in entries]
        problem[name] = [part if matrices else part[0][0] for part in parts]
    return job(MomentQuestion("toeplitz", problem), partial(_decide, entries, matrices, limits))


def _parts(value: Any, place: str, limits: Limits) -> tuple[fmpq, fmpq]:
    pace.check()
    try:
        if isinstance(value, str):
            terms = language.polynomial(value, limits).terms
            if terms.keys() <= {(), ("i",), ("I",), ("j",)}:
                return terms.get((), fmpq()), sum((c for m, c in terms.items() if m), fmpq())
        elif hasattr(value, "as_real_imag"):
            real, imaginary = value.as_real_imag()
            return number(real, place, limits), number(imaginary, place, limits)
        elif isinstance(value, Complex) and not isinstance(value, Real):
            return number(value.real, place, limits), number(value.imag, place, limits)
        else:
            return number(value, place, limits), fmpq()
    except LimitError:
        raise
    except InputError:
        pass
    raise InputError(f"{place}: {brief(str(value))} is not a number such as 1/2 or 1 - i/3")


def _embedded(value: Any, place: str, limits: Limits) -> fmpq_mat:
    rows = (
        (value.tolist() if hasattr(value, "tolist") else value) if is_matrix(value) else [[value]]
    )
    if not rows or not all(is_matrix(row) and len(row) == len(rows) for row in rows):
        raise InputError(f"{place} must be a square list of rows")
    pairs = [[_parts(entry, place, limits) for entry in row] for row in rows]
    upper = [[a for a, _ in row] + [-b for _, b in row] for row in pairs]
    return fmpq_mat(upper + [[b for _, b in row] + [a for a, _ in row] for row in pairs])


def _decide(
    entries: list[list[list[fmpq]]], blocks: bool, limits: Limits, budget: Budget
) -> Measure:
    order, size = len(entries) - 1, len(entries[0])
    moments = {k: fmpq_mat(rows) for k, rows in enumerate(entries)}
    moments |= {-k: moment.transpose() for k, moment in moments.items()}
    places = [(k, i) for k in range(order + 1) for i in range(size)]
    budget.check(heavy=len(places) > 40)
    matrix = fmpq_mat([[moments[n - k][i, j] for n, j in places] for k, i in places])
    if direction := negative_direction(matrix):
        whole = list(map(fmpq, integers.cleared([direction])[0]))
        column = fmpq_mat(len(whole), 1, whole)
        squares = _squares(whole, size // 2, blocks)
        terms = Representation((Block((), squares, (UNIT,) * len(squares)),), ())
        value = (column.transpose() * matrix * column)[0, 0]
        return separated(Polynomial.sum(q**2 for q in squares), value, terms, (), limits)
    masses = _masses(moments, budget)
    atoms = tuple(_complex(field, *map(p.coordinates.__getitem__, "xy")) for field, p, _ in masses)
    weights = [_weight(field, weight) for field, _, weight in masses]
    shaped = tuple(weight if blocks else weight[0][0] for weight in weights)
    return Measure(Status.PROVED, atoms, shaped, _masses=tuple(masses))


def _masses(moments: dict[int, fmpq_mat], budget: Budget) -> list[MatrixAtom]:
    """With z = (1 + it) / (1 - it), `line` has the moments of t under (1 + t^2)^-order."""
    order, size = max(moments), moments[0].nrows()
    half = size // 2
    minus_i = fmpq_mat(
        [[(j == i + half) - (i == j + half) for j in range(size)] for i in range(size)]
    )
    line = []
    for k in range(2 * order + 1):
        weights = ((X - 1) ** k * (X + 1) ** (2 * order - k) / 4**order).coeffs()
        line.append(
            minus_i**k * reduce(add, (moments[j - order] * w for j, w in enumerate(weights)))
        )
    # Leave out the last moment: what it holds beyond the least possible is the mass at z = -1.
    masses, rest = [], line[-1]
    if order:
        truncation = of_blocks(line[:-1])
        rest -= truncation.next_moment()
        for field, point, weight in next(truncation.measures((), budget)):
            t = point.coordinates["x"]
            scale, inverse = (1 + t * t) ** order, field.inverse((1 + t * t) % field.minimal)
            place = Point(field, {"x": (1 - t * t) * inverse, "y": 2 * t * inverse})
            scaled = [[w * scale % field.minimal for w in row] for row in weight]
            masses.append(MatrixAtom(field, place, scaled))
    if any(rest.entries()):
        weight = [[fmpq_poly([w]) for w in row] for row in rest.tolist()]
        masses.append(MatrixAtom(RATIONALS, Point.rational({"x": -1, "y": 0}), weight))
    return masses


def _squares(direction: Sequence[fmpq], size: int, blocks: bool) -> tuple[Polynomial, ...]:
    """The real and imaginary parts of q(z), or for matrices of (u + iw)* q(z)."""
    x, y, zero = monomial("x"), monomial("y"), Polynomial({})
    parts = []
    for i, (u, w) in enumerate(zip(*(fresh_vector(size, stem=s) for s in "uw"), strict=True)):
        real = imaginary = zero
        for start in reversed(range(i, len(direction), 2 * size)):
            real, imaginary = (
                real * x - imaginary * y + direction[start],
                real * y + imaginary * x + direction[start + size],
            )
        a, b = (monomial([u]), monomial([w])) if blocks else (ONE, zero)
        parts.append((a * real + b * imaginary, a * imaginary - b * real))
    return tuple(filter(None, map(Polynomial.sum, zip(*parts, strict=True))))


def _weight(field: Field, embedded: list[list[fmpq_poly]]) -> list[list[Any]]:
    half = len(embedded) // 2
    return [
        [_complex(field, embedded[i][j], embedded[i + half][j]) for j in range(half)]
        for i in range(half)
    ]


def _complex(field: Field, real: fmpq_poly, imaginary: fmpq_poly) -> Any:
    a, b = (exact(field, part % field.minimal) for part in (real, imaginary))
    if b == 0:
        return a
    import sympy

    return a + sympy.I * b
