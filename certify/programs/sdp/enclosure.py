"""The answer to an SDP: its optimum between the values of exactly feasible points."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from certify.algebra.congruence import dominating_basis
from certify.answers.pencils import Cells, SdpData
from certify.certificate import Certificate
from certify.kernel.errors import Limits
from certify.optimize.decimals import decimal, fraction
from certify.programs.modelling.calls import Printed
from certify.programs.modelling.proofs import fractions, semidefinite
from certify.programs.sdp.infeasibility import link, unmetered_chain
from certify.programs.sdp.pencil import Packing, Side, rationals
from certify.results import exact_text

Blocks = list[list[list[Fraction]] | list[Fraction]]


class SdpStatus(StrEnum):
    BOUNDED = "bounded"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    DUAL_INFEASIBLE = "dual-infeasible"
    ONE_SIDED = "one-sided"
    UNKNOWN = "unknown"

    def __repr__(self) -> str:
        return repr(self.value)


class Findings(NamedTuple):
    """What the checker has accepted. Matrices are packed."""

    data: SdpData
    limits: Limits
    bounds: dict[Side, fmpq]
    points: dict[Side, list[fmpq]]
    chains: dict[Side, list[list[fmpq]]]  # against each side

    def cells(self, packed: list[fmpq]) -> Cells:
        return Packing(self.data.sides()).cells(rationals(packed))

    def blocks(self, packed: list[fmpq]) -> Blocks:
        """A list of rows for each block, and just the diagonal of a diagonal block."""
        cells = iter(self.cells(packed))
        return [
            fractions(next(cells)) if n > 0 else [fraction(next(cells)[0, 0]) for _ in range(-n)]
            for n in self.data.sizes
        ]

    def semidefinite(self, side: Side) -> list[fmpq_mat]:
        """The matrices larger than 1 by 1 that the checker needs to be PSD, in its order."""
        if (point := self.points.get(side)) is not None:
            return [cell for cell in self._matrix(side, point) if cell.nrows() > 1]
        found: list[fmpq_mat] = []

        def bases(matrix: fmpq_mat) -> fmpz_mat:
            found.append(matrix)
            return dominating_basis(matrix)

        chain = unmetered_chain(self.data, bases)
        for point in self.chains.get(side, []):
            chain.add(link(self.data, side, point))
        return found

    def _matrix(self, side: Side, point: list[fmpq]) -> Cells:
        match side:
            case Side.PRIMAL:
                return self.data.combination([fmpq(-1), *point])
            case Side.DUAL:
                return self.cells(point)


def nothing_found(data: SdpData | None = None) -> Findings:
    """Without data, the problem was not even read."""
    return Findings(data or SdpData([], [], []), Limits(), {}, {}, {})


@dataclass(frozen=True, repr=False)
class Enclosure(Printed):
    """lower_bound <= the dual optimum <= the primal optimum <= upper_bound. Truthy with both."""

    _findings: Findings = field(default_factory=nothing_found)
    reason: str | None = None

    @property
    def lower_bound(self) -> Fraction | None:
        """F0 . dual"""
        bound = self._findings.bounds.get(Side.DUAL)
        return None if bound is None else fraction(bound)

    @property
    def upper_bound(self) -> Fraction | None:
        """c . primal"""
        bound = self._findings.bounds.get(Side.PRIMAL)
        return None if bound is None else fraction(bound)

    @cached_property
    def primal(self) -> list[Fraction] | None:
        point = self._findings.points.get(Side.PRIMAL)
        return None if point is None else list(map(fraction, point))

    @cached_property
    def dual(self) -> Blocks | None:
        point = self._findings.points.get(Side.DUAL)
        return None if point is None else self._findings.blocks(point)

    @cached_property
    def primal_infeasibility(self) -> list[Blocks] | None:
        """A chain of matrices Y."""
        return list(map(self._findings.blocks, self._findings.chains.get(Side.PRIMAL, []))) or None

    @cached_property
    def dual_infeasibility(self) -> list[list[Fraction]] | None:
        """A chain of vectors x."""
        return [list(map(fraction, x)) for x in self._findings.chains.get(Side.DUAL, [])] or None

    @cached_property
    def certificates(self) -> tuple[Certificate, ...]:
        """That the matrices in all of these are PSD. They are made on first use."""
        findings = self._findings
        matrices = [matrix for side in Side for matrix in findings.semidefinite(side)]
        made = [semidefinite(matrix, findings.limits) for matrix in matrices]
        assert None not in made  # the checker has accepted each matrix
        return tuple(filter(None, made))

    @property
    def status(self) -> SdpStatus:
        points, chains = self._findings.points, self._findings.chains
        if Side.PRIMAL in chains:
            return SdpStatus.INFEASIBLE
        if Side.DUAL in chains:
            has_ray = len(chains[Side.DUAL]) == 1 and Side.PRIMAL in points
            return SdpStatus.UNBOUNDED if has_ray else SdpStatus.DUAL_INFEASIBLE
        return (SdpStatus.UNKNOWN, SdpStatus.ONE_SIDED, SdpStatus.BOUNDED)[len(points)]

    @property
    def optimal(self) -> bool:
        """Whether the bounds are equal, which proves both points optimal."""
        return self.lower_bound is not None and self.lower_bound == self.upper_bound

    def __bool__(self) -> bool:
        return self.status is SdpStatus.BOUNDED

    def __repr__(self) -> str:
        return f"<Enclosure {self.status}>"

    def __str__(self) -> str:
        lines = [self.status + ": the optimum is exact" * self.optimal]
        for name, side, bound in (
            ("lower", "dual", self.lower_bound),
            ("upper", "primal", self.upper_bound),
        ):
            if bound is not None:
                text = _short(bound, -1 if side == "dual" else 1)
                lines.append(f"  {name} bound {text}, from a {side} feasible point")
        for side, chain in sorted(self._findings.chains.items(), reverse=True):
            steps = "one ray" if len(chain) == 1 else f"a chain of {len(chain)} steps"
            lines.append(f"  the {side} problem has no feasible point, by {steps}")
        return "\n".join(lines + [self.reason] if self.reason else lines)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        names = "lower_bound upper_bound primal dual primal_infeasibility dual_infeasibility reason"
        fields = {"status": self.status.value, "optimal": self.optimal}
        fields |= {name: getattr(self, name) for name in names.split()}
        return {key: _texts(value) for key, value in fields.items() if value is not None}


def _texts(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_texts, value))
    return exact_text(value) if isinstance(value, Fraction) else value


def _short(bound: Fraction, side: int) -> str:
    """Exactly, or as a decimal that is rounded outwards."""
    return exact_text(bound) if bound.denominator < 1000 else decimal(bound, side)
