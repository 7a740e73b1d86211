"""Upper bounds on a minimum from sum-of-squares densities (Lasserre, 2011).

No mean of the objective is below its minimum. The best density q^2 of one degree comes from the
least eigenvalue of a pencil of two moment matrices.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from math import comb, factorial, prod
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from certify import language
from certify.algebra.numbers import Point, from_float, to_float
from certify.algebra.polynomials import combine, monomial, monomials, primitive, substitute
from certify.calls import Job, run
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.optimize.decimals import decimal, fraction
from certify.optimize.objective import Objective
from certify.runtime.budget import Budget
from certify.runtime.guard import Stopped
from certify.sdp.engines.problem import Floats
from certify.search.rewrites.coordinates import Images, box, rescaling


class _Mean(NamedTuple):
    bound: Fraction
    root: str
    domain: str  # "box", "simplex" or "ball"


class Density(_Mean):
    """Under the density `root`^2 on the domain, the mean of the objective is exactly `bound`.

    It unpacks as these three. The attributes below are no part of the tuple.
    """

    warnings: tuple[str, ...] = ()
    _task: language.Task
    _closed: bool  # whether the givens include the boundary
    _coordinates: list[str]  # the standard ones, of [-1, 1]^n, the unit simplex or an ellipsoid
    _image: Images  # each variable of the problem in those
    _axes: list[fmpq]  # the squared semi-axes of the ellipsoid

    def __str__(self) -> str:
        name, bound = "minimum" if self._closed else "infimum", decimal(self.bound, 1)
        line = f"{name} <= {bound}, the mean under a density on the {self.domain}"
        return "\n".join([line, *(f"warning: {warning}" for warning in self.warnings)])


class _Domain(NamedTuple):
    """The uniform measure on a set. `old` and `new` lead to standard coordinates and back."""

    name: str
    variables: list[str]
    old: Images
    new: Images
    mean: Callable[[Counter[str]], fmpq]  # of a monomial in standard coordinates
    axes: tuple[fmpq, ...] = ()


def density_bound(
    objective: Any,
    given: Any,
    degree: int,
    *,
    time_limit: float = 60,
    limits: Limits | None = None,
    strict: bool = False,
) -> Density:
    """An upper bound on the minimum of a polynomial over a box, a simplex or a ball.

    It falls to the minimum as the even `degree` of the density rises. Raises `InputError` for any
    other set, and `TimeoutError` when the time runs out.
    """
    if type(degree) is not int or degree < 0 or degree % 2:
        raise InputError(f"the degree of a density must be even and not negative, not {degree!r}")
    limits = limits or Limits()
    limits.require("degree", degree)
    read = partial(_read, objective, given, degree, limits)
    return run(read, partial(_stopped, degree), time_limit, strict=strict)


def _read(objective: Any, given: Any, degree: int, limits: Limits, budget: Budget) -> Job[Density]:
    task = language.task("minimize", objective, given, limits)
    return Job(partial(_density, task, degree // 2, limits), partial(_stopped, degree))


def _stopped(degree: int, stop: Stopped) -> Density:
    raise TimeoutError(f"no density of degree {degree} was found: {stop}") from None


def _density(task: language.Task, half: int, limits: Limits, budget: Budget) -> Density:
    objective = Objective(task, limits, budget)
    atoms, names = _constraints(objective), objective.problem.variables
    domain = next(
        filter(None, (read(atoms, sorted(names)) for read in (_box, _simplex, _ball))), None
    )
    if domain is None:
        raise InputError(
            "a density needs givens that are a box (0 <= x <= 1 for each variable), a simplex "
            "(x, y >= 0 and x + y <= 1 or x + y = 1) or a ball (x^2 + y^2 <= 1), and no others"
        )
    size = comb(len(domain.variables) + half, half)
    limits.require("terms", size * (size + 1) // 2)
    budget.check(heavy=size > 40)
    basis, mean = monomials(domain.variables, half), cache(lambda m: domain.mean(Counter(m)))

    def matrix(weight: Polynomial) -> fmpq_mat:
        @cache
        def entry(product: Monomial) -> fmpq:
            terms = weight.terms.items()
            return sum((c * mean(tuple(sorted(product + m))) for m, c in terms), fmpq(0))

        return fmpq_mat([[entry(tuple(sorted(a + b))) for a in basis] for b in basis])

    values, masses = matrix(substitute(objective.polynomial, domain.old)), matrix(ONE)
    column = _least_eigenvector(values, masses, budget)
    value, mass = ((column.transpose() * part * column)[0, 0] for part in (values, masses))
    root = substitute(combine(column.entries(), list(map(monomial, basis))), domain.new)
    density = Density(fraction(value / mass), str(primitive(root)), domain.name)
    density._task, density._closed = task, all(atom.relation != ">" for atom in atoms)
    density._coordinates, density._axes = domain.variables, list(domain.axes)
    density._image = {x: domain.old.get(x, Polynomial.variable(x)) for x in sorted(names)}
    return density


def _constraints(objective: Objective) -> list[Atom]:
    """The givens, but for those that hold everywhere."""
    atoms = dict.fromkeys(objective.atoms("a density"))
    constants = [atom for atom in atoms if not atom.polynomial.variables()]
    if not all(map(Point.rational({}).satisfies, constants)):
        raise InputError("a density needs a set with points, but one of the givens is always false")
    return [atom for atom in atoms if atom not in constants]


def _least_eigenvector(values: fmpq_mat, masses: fmpq_mat, budget: Budget) -> fmpq_mat:
    """Monomials are too ill-conditioned for floats, so the basis is first changed exactly."""
    change = _exact(np.eye(masses.nrows()))
    while True:
        budget.check()
        floats = _floats(change.transpose() * masses * change)
        scales = np.diagonal(floats) ** -0.5
        sizes, vectors = np.linalg.eigh(floats * np.outer(scales, scales))
        whitening = scales[:, None] * vectors / np.sqrt(np.maximum(sizes, 1e-13))
        if sizes[0] > 1e-4:
            break
        change *= _exact(whitening)
    pencil = whitening.T @ _floats(change.transpose() * values * change) @ whitening
    return change * _exact(whitening @ np.linalg.eigh(pencil)[1][:, :1])


def _floats(matrix: fmpq_mat) -> Floats:
    peak = max(map(abs, matrix.entries())) or 1
    return np.array([[to_float(value / peak) for value in row] for row in matrix.tolist()])


def _exact(matrix: Floats) -> fmpq_mat:
    return fmpq_mat([list(map(from_float, row)) for row in matrix.tolist()])


def _box(atoms: list[Atom], names: list[str]) -> _Domain | None:
    if not all(">" in atom.relation and box([atom, *_ends(atom)]) for atom in atoms):
        return None
    intervals = box(atoms)
    if sorted(intervals) != names:
        return None
    centres = {x: (low + high) / 2 for x, (low, high) in intervals.items()}
    old, new = rescaling(centres, {x: (high - low) / 2 for x, (low, high) in intervals.items()})

    def mean(powers: Counter[str]) -> fmpq:
        return fmpq(
            int(all(k % 2 == 0 for k in powers.values())), prod(k + 1 for k in powers.values())
        )

    return _Domain("box", names, old, new, mean)


def _ends(atom: Atom) -> list[Atom]:
    """For a linear inequality, another that leaves a strip with it."""
    return [Atom(-atom.polynomial + 1, ">=")] if atom.polynomial.degree() == 1 else []


def _simplex(atoms: list[Atom], names: list[str]) -> _Domain | None:
    """Standard coordinates are all the barycentric ones but the last."""
    faces = [p for p, relation in atoms if ">" in relation]
    flats = [p for p, relation in atoms if relation == "="]
    forms, size = [*faces, *flats], len(names) + 1
    if not (len(forms) == len(atoms) == size and faces and all(p.degree() == 1 for p in forms)):
        return None
    terms = [(), *zip(names, strict=True)]
    matrix = fmpq_mat([[p.terms.get(m, 0) for m in terms] for p in forms])
    if not matrix.det():
        return None
    # The rows of the inverse write 1 and each variable as combinations of the forms.
    weights, *rows = (row[: len(faces)] for row in matrix.inv().tolist())
    if min(weights) <= 0:
        return None
    free = names[: len(faces) - 1]
    shares = [Polynomial.variable(name) for name in free]
    shares.append(ONE - Polynomial.sum(shares))
    images = [share * (1 / weight) for share, weight in zip(shares, weights, strict=True)]
    old = {name: combine(row, images) for name, row in zip(names, rows, strict=True)}
    new = {name: p * weight for name, p, weight in zip(free, faces, weights, strict=False)}

    def mean(powers: Counter[str]) -> fmpq:
        top = factorial(len(free)) * prod(map(factorial, powers.values()))
        return fmpq(top, factorial(len(free) + powers.total()))

    return _Domain("simplex", free, old, new, mean)


def _ball(atoms: list[Atom], names: list[str]) -> _Domain | None:
    """Also an ellipsoid whose axes are those of the variables."""
    if len(atoms) != 1 or ">" not in atoms[0].relation:
        return None
    terms = atoms[0].polynomial.terms
    bends = {x: -terms.get((x, x), fmpq(0)) for x in names}
    if any(len(m) > 2 or len(set(m)) > 1 for m in terms) or min(bends.values(), default=0) <= 0:
        return None
    old, new = rescaling({x: terms.get((x,), fmpq(0)) / (2 * bends[x]) for x in names}, {})
    height = substitute(atoms[0].polynomial, old).constant_term()

    def mean(powers: Counter[str]) -> fmpq:
        value = fmpq(1, prod(range(len(names) + 2, len(names) + powers.total() + 1, 2)))
        for name, k in powers.items():
            value *= (1 - k % 2) * prod(range(1, k, 2)) * (height / bends[name]) ** (k // 2)
        return value

    axes = tuple(height / bends[x] for x in names)
    return _Domain("ball", names, old, new, mean, axes) if height > 0 else None
