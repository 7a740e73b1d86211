"""Plain semidefinite programs, with an exact enclosure of the optimum."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from certify import files
from certify.kernel.errors import InputError, Limits
from certify.programs.modelling.calls import limited, require_tolerance
from certify.programs.modelling.expressions import matrix_of, number
from certify.programs.sdp import sdpa
from certify.programs.sdp.enclosure import Enclosure, enclose

__all__ = ["SDP", "Enclosure"]


class SDP:
    """Minimise c . x, where x1 F1 + ... + xm Fm - F0 is PSD, as in SDPA.

    The dual maximises F0 . Y over the PSD matrices Y with Fi . Y = ci. Each of `blocks` is a list
    [F0, F1, ..., Fm] of symmetric matrices, for one diagonal block of them all.
    """

    def __init__(
        self, cost: Iterable[Any], *blocks: Sequence[Any], limits: Limits | None = None
    ) -> None:
        self._limits = limits = limits or Limits()
        if isinstance(cost, str) or not isinstance(cost, Iterable) or not blocks:
            raise InputError(
                "an SDP takes a list of costs, and a list [F0, ..., Fm] for each block"
            )
        costs = [number(value, f"cost {k}", limits) for k, value in enumerate(cost, 1)]
        if not costs:
            raise InputError("an SDP needs at least one variable")
        self._data = sdpa.Data(costs, [], [{} for _ in range(len(costs) + 1)])
        for b, block in enumerate(blocks):
            if not hasattr(block, "__len__") or len(block) != len(costs) + 1:
                raise InputError(f"block {b + 1} must list F0 and a matrix for each of the costs")
            for k, matrix in enumerate(block):
                try:
                    self._add(b, k, matrix_of(matrix, limits))
                except InputError as error:
                    raise type(error)(f"F{k} of block {b + 1}: {error}") from None

    def _add(self, block: int, k: int, rows: list[list[Any]]) -> None:
        if k == 0:
            self._data.sizes.append(len(rows))
        if len(rows) != self._data.sizes[block]:
            raise InputError(f"it has {len(rows)} rows, but F0 has {self._data.sizes[block]}")
        for i, row in enumerate(rows):
            self._data.matrices[k] |= {(block, i, j): v for j, v in enumerate(row) if j >= i and v}

    @classmethod
    def read(cls, path: files.FilePath, limits: Limits | None = None) -> SDP:
        """From a sparse SDPA file. Its decimals are exact."""
        program = cls.__new__(cls)
        program._limits = limits = limits or Limits()
        program._data = sdpa.parse(files.read_text(path, limits), files.shown(path), limits)
        return program

    def write(self, path: files.FilePath) -> None:
        """As a sparse SDPA file, exactly and atomically."""
        files.write_atomically(path, sdpa.unparse(self._data))

    def solve(
        self,
        *,
        tolerance: float = 1e-6,
        time_limit: float = 60,
        progress: Callable[[str], object] | None = None,
    ) -> Enclosure:
        """Rational feasible points within about `tolerance` of the optimum, or infeasibility."""
        task = partial(enclose, self._data, require_tolerance(tolerance), self._limits)
        return limited(task, time_limit, progress, lambda why: Enclosure(reason=why))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SDP) and self._data == other._data

    def __repr__(self) -> str:
        return f"<SDP with {len(self._data.cost)} variables and blocks {self._data.sizes}>"
