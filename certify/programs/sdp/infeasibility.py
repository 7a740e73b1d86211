"""Exact proofs that an SDP is infeasible, even where it is only just so.

A proof is a chain of matrices Z, each with a number t, such that Z . X = -t for every feasible X.
Each Z is PSD on the subspace that holds the range of X, which is at first the whole space. So
t > 0 is a contradiction, and t = 0 confines the range to the kernel of Z there, for the next link.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from certify.algebra import integers
from certify.algebra.polynomials import monomial
from certify.certificate import Certificate
from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.programs.modelling.conditions import Condition, assigned, fresh_vector, unknown
from certify.programs.modelling.optimum import solve_fixed
from certify.programs.modelling.system import find
from certify.programs.sdp.pencil import Cells, DualCone, Pencil, Symbolic, certificates
from certify.runtime.budget import Budget
from certify.sdp.exact.solution import Failure


class Link(NamedTuple):
    cells: Cells
    values: dict[str, fmpq]
    certificates: tuple[Certificate, ...]  # that it is PSD on its subspace


def of_primal(pencil: Pencil, limits: Limits, budget: Budget) -> list[Link] | None:
    """Matrices Y with Fi . Y = 0, and t = F0 . Y."""
    dual = DualCone(pencil, [fmpq()] * len(pencil.cost))
    if ray := solve_fixed(dual.cone, {0: fmpq(-1)}, budget):
        cells = dual.cells(ray)
        gain, *others = pencil.products(cells)
        if gain > 0 and not any(others) and (proofs := certificates(cells, limits)) is not None:
            return [Link(cells, {}, proofs)]

    def entry(b: int, i: int, j: int) -> Polynomial:
        return monomial([unknown(f"{b},{min(i, j)}", max(i, j))])

    family = [
        [[entry(b, i, j) for j in range(n)] for i in range(n)] for b, n in enumerate(pencil.sides)
    ]
    first, *equations = (
        Polynomial.sum(entry(b, i, j) * (v * (1 + (i != j))) for (b, i, j), v in matrix.items())
        for matrix in pencil.matrices
    )
    return _chain(family, first, equations, limits, budget)


def of_dual(pencil: Pencil, limits: Limits, budget: Budget) -> list[Link] | None:
    """Matrices x1 F1 + ... + xm Fm, and t = -c . x."""
    return _chain(pencil.symbolic(0), -pencil.objective(), [], limits, budget)


def _chain(
    family: Symbolic, gain: Polynomial, equations: list[Polynomial], limits: Limits, budget: Budget
) -> list[Link] | None:
    faces = [_kernel(fmpq_mat(len(cell), len(cell))) for cell in family]
    links: list[Link] = []
    while True:
        conditions = [Condition(gain), *(Condition(equation, "=") for equation in equations)]
        total = [gain - 1]
        for cell, face in zip(family, faces, strict=True):
            vector = fresh_vector(face.ncols())
            rows = [
                Polynomial({(v,): c for v, c in zip(vector, row, strict=True)})
                for row in face.tolist()
            ]
            form = Polynomial.sum(
                entry * rows[i] * rows[j]
                for i, row in enumerate(cell)
                for j, entry in enumerate(row)
            )
            conditions += [Condition(form, vector=vector)] if vector else []
            total.append(_trace(form))
        found = find([*conditions, Condition(Polynomial.sum(total), "=")], budget)
        if isinstance(found, Failure):
            return None
        value = partial(_value, found.values)
        cells = [fmpq_mat([list(map(value, row)) for row in cell]) for cell in family]
        parts = [face.transpose() * cell * face for cell, face in zip(cells, faces, strict=True)]
        proofs = certificates(parts, limits)
        if proofs is None or value(gain) < 0 or any(map(value, equations)):
            return None
        links.append(Link(cells, found.values, proofs))
        if value(gain) > 0:
            return links
        faces = [face * _kernel(part) for face, part in zip(faces, parts, strict=True)]


def _value(values: dict[str, fmpq], polynomial: Polynomial) -> fmpq:
    return assigned(polynomial, values).constant_term()


def _trace(form: Polynomial) -> Polynomial:
    return Polynomial.sum(Polynomial({m[:1]: c}) for m, c in form.terms.items() if m[1] == m[2])


def _kernel(matrix: fmpq_mat) -> fmpq_mat:
    whole = integers.from_flint(matrix.numer_denom()[0])
    return fmpq_mat(integers.to_flint(integers.nullspace(whole)))
