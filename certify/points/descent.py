"""Local minima from many starts at once: damped Newton steps along the feasible set."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from certify.algebra.numbers import to_float
from certify.algebra.polynomials import multiply, variables
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom
from certify.points.charts import Chart
from certify.points.linear import DENSE, accumulate, linearise
from certify.points.system import Flags, Floats, FloatSystem, Indices
from certify.runtime.budget import Budget

Start = Mapping[str, float]
FEASIBLE = 1e-11  # a distance, relative to the size of the coordinates
PENALTY = 1e7
NOISE = 1e-15  # of a value, relative to the sizes of its terms
FAR = 1e30


class Linearisation(NamedTuple):
    """A system at some points, in variables divided by `scales` and in rows divided by `norms`."""

    values: Floats
    sizes: Floats
    jacobian: Floats
    norms: Floats
    scales: Floats

    def at(self, chosen: Indices | Flags) -> Linearisation:
        return Linearisation(*(part[chosen] for part in self))

    def put(self, chosen: Indices, other: Linearisation) -> None:
        for part, new in zip(self, other, strict=True):
            part[chosen] = new


class Descent:
    """Each start has its own constraints: the rows of `system` that it holds to = 0 or to >= 0."""

    def __init__(self, system: FloatSystem, points: Floats, equal: Flags, above: Flags) -> None:
        self.system, self.points = system, points.copy()
        shape = len(points), system.height
        self.equal, self.above = np.broadcast_to(equal, shape), np.broadcast_to(above, shape)
        largest = abs(points).max(1, initial=0, keepdims=True)
        self.floors = np.where(largest > 0, np.minimum(largest, 1), 1)
        self.local = self._local(self.points, np.arange(len(points)))
        self.errors = np.full(len(points), np.inf)

    def restore(self, budget: Budget, rounds: int = 30, margins: Floats | float = 0.0) -> None:
        """Move to the feasible set, or this far into it, and leave what is missing in `errors`."""
        every = np.arange(len(self.points))
        margins = np.broadcast_to(margins, self.above.shape) * self.above
        self.local, self.errors = self._project(
            self.points, every, self.equal, budget, rounds, margins
        )

    def minimise(
        self, goals: Indices, budget: Budget, rounds: int, sense: int = 1
    ) -> Iterator[None]:
        """Lower `sense` times row `goals[k]` from each feasible point k. Yields after each step."""
        damping = np.full(len(goals), 0.1)
        multipliers = np.zeros(self.above.shape)
        live = np.flatnonzero(self.errors <= FEASIBLE)
        for _ in range(rounds):
            if not live.size or budget.remaining() <= 0:
                return
            old, goal = self.local.at(live), (np.arange(len(live)), goals[live])
            step, new_multipliers = self._step(
                live, old, goal[1], sense, multipliers[live], damping[live]
            )
            length = abs(step).max(1)
            trial = self.points[live] + step * old.scales / np.maximum(length, 1)[:, None]
            held = self.equal[live] | (self.above[live] & (old.values < 1e-6 * old.norms))
            held &= self.equal[live] | (new_multipliers > 0)
            new, errors = self._project(trial, live, held, budget, 6, None)
            # The multipliers discount what a tolerated violation adds to the objective.
            change = new.values - old.values
            gain = (change * new_multipliers * held).sum(1) - sense * change[goal]
            noise = NOISE * (old.sizes[goal] + (abs(new_multipliers) * old.sizes).sum(1))
            good = (errors <= FEASIBLE) & (gain >= -noise)
            self.points[live[good]] = trial[good]
            self.local.put(live[good], new.at(good))
            multipliers[live] = np.where((good | (length < 1))[:, None], new_multipliers, 0)
            settled = (abs(gain) <= noise) & (damping[live] < 1e-4) | (length < 1e-13)
            damping[live] = np.where(
                good,
                np.maximum(damping[live] / np.where(gain <= noise, 100, 6), 1e-15),
                damping[live] * np.clip(8 * length, 8, 1e6),
            )
            live = live[~settled & (damping[live] < 1e5) & (abs(self.points[live]).max(1) < FAR)]
            yield

    def minima(self, goal: int, budget: Budget, rounds: int, tolerance: float) -> list[int]:
        """Lower row `goal` from every start. The starts that end feasible and apart, best first."""
        self.restore(budget)
        for _ in self.minimise(np.full(len(self.points), goal), budget, rounds):
            budget.tick()
        values = self.local.values[:, goal]
        good = (self.errors <= FEASIBLE) & np.isfinite(values)
        order = [k for k in np.argsort(values, kind="stable").tolist() if good[k]]
        return distinct(self.points, order, tolerance)

    def _local(self, points: Floats, chosen: Indices) -> Linearisation:
        system = self.system
        values, sizes, jacobian = system.evaluate(points)
        scales = np.maximum(abs(points), self.floors[chosen])
        jacobian = jacobian * scales[:, system.columns]
        norms = np.sqrt(accumulate(jacobian**2, system.rows, system.height)) + 1e-9 * sizes + 1e-200
        broken = ~np.isfinite(norms.sum(1))
        if broken.any():
            values[broken], sizes[broken], jacobian[broken], norms[broken] = np.nan, 1, 0, 1
        return Linearisation(values, sizes, jacobian / norms[:, system.rows], norms, scales)

    def _project(
        self,
        points: Floats,
        chosen: Indices,
        held: Flags,
        budget: Budget,
        rounds: int,
        margins: Floats | None,
    ) -> tuple[Linearisation, Floats]:
        """Gauss-Newton steps, in place, onto the `held` rows and the violated ones."""
        above = self.above[chosen]
        for remaining in range(rounds, -1, -1):
            local = self._local(points, chosen)
            gaps = local.values / local.norms - (0 if margins is None else margins)
            binding = held | (above & (gaps < 0))
            misses = np.where(binding, gaps, 0)
            errors = np.maximum(abs(misses) - NOISE * local.sizes / local.norms, 0).max(1)
            moving = errors > FEASIBLE / 100
            if not remaining or not (errors > FEASIBLE).any() or budget.remaining() <= 0:
                break
            # Rows that were just reached stay put, unless that has kept the point from arriving.
            weights = binding | (above & (gaps < FEASIBLE) & (remaining % 4 != 0))
            shift = np.where(moving, np.minimum(errors, 1) * 1e-3 + 1e-14, 1)
            forces = np.where(moving[:, None], -misses, 0)
            step = linearise(self.system, local.jacobian).solve(
                weights.astype(float), shift, forces
            )
            points += step * local.scales / np.maximum(abs(step).max(1, keepdims=True), 1)
        return local, np.where(np.isnan(local.values[:, 0]), np.inf, errors)

    def _step(
        self,
        live: Indices,
        local: Linearisation,
        goals: Indices,
        sense: int,
        multipliers: Floats,
        damping: Floats,
    ) -> tuple[Floats, Floats]:
        """Solve the quadratic model by an augmented Lagrangian. Returns the multipliers too."""
        system, goal = self.system, (np.arange(len(live)), goals)
        equal, above = self.equal[live], self.above[live]
        weights = -multipliers
        weights[goal] = sense
        hessians = system.hessians(self.points[live]) * weights[:, system.rows[system.firsts]]
        hessians *= local.scales[:, system.columns[system.firsts]] * local.scales[:, system.seconds]
        hessians[~np.isfinite(hessians)] = 0
        unit = (local.norms[goal] + abs(hessians).max(1, initial=0))[:, None]
        model = linearise(system, local.jacobian, hessians / unit)
        pull = multipliers * local.norms / unit - PENALTY * local.values / local.norms
        pull = np.where(equal | above, pull, 0)
        active = equal | (above & (pull > -PENALTY * FEASIBLE))
        for _ in range(4):
            forces = pull * active
            forces[goal] = -sense * local.norms[goal] / unit[:, 0]
            step = model.solve(np.where(active, PENALTY, 0), damping, forces)
            estimates = pull - PENALTY * model.times(step)
            used, active = active, equal | (above & (estimates > 0))
            if (used == active).all():
                break
        return np.nan_to_num(step), estimates * (used & active) * unit / local.norms


def simplified(atom: Atom) -> Polynomial:
    """Newton's method crawls towards a repeated factor, so an equation loses its repeats."""
    polynomial, names = atom.polynomial, atom.polynomial.variables()
    if atom.relation != "=" or polynomial.degree() < 2 or len(names) > 20:
        return polynomial
    powers = polynomial.to_flint(names).factor_squarefree()[1]
    if all(power == 1 for _, power in powers):
        return polynomial
    return multiply(Polynomial.from_flint(base) for base, _ in powers)


def affordable(system: FloatSystem, count: int) -> int:
    """How many starts to take, where `count` suits a small system."""
    work = system.work + system.width * (40 if system.width <= DENSE else 400)
    return max(min(count, 3), min(count, count * 8_000 // work))


def local_minima(
    objective: Polynomial,
    constraints: Sequence[Atom],
    budget: Budget,
    starts: Sequence[Start] = (),
    count: int = 32,
    rounds: int = 120,
) -> list[tuple[float, dict[str, float]]]:
    """Distinct feasible points where descent ended, with their values, best first.

    It runs from `starts` and from `count` points of its own, fewer on a large problem, for at most
    `rounds` steps or until the budget ends. Strict constraints count as weak, and "!=" is ignored.
    """
    atoms = [atom for atom in constraints if atom.relation != "!="]
    names = variables([objective, *(atom.polynomial for atom in constraints)])
    if not names:
        values = [(atom.polynomial.constant_term(), atom.relation) for atom in atoms]
        holds = all(value == 0 or (value > 0 and relation != "=") for value, relation in values)
        return [(to_float(objective.constant_term()), {})] if holds else []
    budget.check(heavy=len(objective.terms) > 20_000)
    system = FloatSystem([objective, *map(simplified, atoms)], names)
    equal = np.array([False, *(atom.relation == "=" for atom in atoms)])
    above = np.array([False, *(atom.relation != "=" for atom in atoms)])
    with np.errstate(all="ignore"):
        points = Chart(names, atoms).starts(affordable(system, count), starts)
        descent = Descent(system, points, equal, above)
        order = descent.minima(0, budget, rounds, 1e-5)
        found = descent.local.values[:, 0] * to_float(system.units[0])
    return [(float(found[k]), system.named(descent.points[k])) for k in order]


def matches(points: Floats, point: Floats, tolerance: float) -> bool:
    return bool((abs(points - point) <= tolerance * (1 + abs(point))).all(1).any())


def distinct(points: Floats, order: Sequence[int], tolerance: float) -> list[int]:
    """Those rows, in this order, that are not near an earlier one."""
    kept: list[int] = []
    for k in order:
        if not matches(points[kept], points[k], tolerance):
            kept.append(k)
    return kept
