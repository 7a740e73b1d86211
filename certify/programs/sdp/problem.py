"""Plain semidefinite programs, with an exact enclosure of the optimum."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from flint import fmpq

from certify import files
from certify.answers.pencils import SdpData
from certify.calls import Job, Progress, run
from certify.kernel.errors import InputError, Limits
from certify.programs.modelling.calls import require_tolerance
from certify.programs.modelling.expressions import matrix_of, number
from certify.programs.sdp import sdpa
from certify.programs.sdp.enclosure import Enclosure, Findings, nothing_found
from certify.programs.sdp.solving import UNFINISHED, enclose
from certify.runtime.budget import Budget
from certify.runtime.guard import Stopped

__all__ = ["SDP", "Enclosure"]

Entry = tuple[int, int, fmpq]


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
        self._data = SdpData(costs, [], [{} for _ in range(len(costs) + 1)])
        for b, block in enumerate(blocks):
            if not hasattr(block, "__len__") or len(block) != len(costs) + 1:
                raise InputError(f"block {b + 1} must list F0 and a matrix for each of the costs")
            for k, matrix in enumerate(block):
                try:
                    self._add(b, k, *_upper_triangle(matrix, limits))
                except InputError as error:
                    raise type(error)(f"F{k} of block {b + 1}: {error}") from None

    def _add(self, block: int, k: int, size: int, entries: Iterable[Entry]) -> None:
        if k == 0:
            self._data.sizes.append(size)
        if size != self._data.sizes[block]:
            raise InputError(f"it has {size} rows, but F0 has {self._data.sizes[block]}")
        self._data.matrices[k] |= {(block, i, j): value for i, j, value in entries if value}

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
        read = partial(_job, self._data, require_tolerance(tolerance), self._limits)
        return run(read, partial(_stopped, nothing_found(self._data)), time_limit, progress)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SDP) and self._data == other._data

    def __repr__(self) -> str:
        return f"<SDP with {len(self._data.cost)} variables and blocks {self._data.sizes}>"


def solve_file(
    path: files.FilePath, tolerance: float, limits: Limits, time_limit: float, progress: Progress
) -> Enclosure:
    """`SDP.read` and `solve`, under one time limit."""
    text, origin = files.read_text(path, limits), files.shown(path)
    read = partial(_read, text, origin, require_tolerance(tolerance), limits)
    return run(read, partial(_stopped, nothing_found()), time_limit, progress)


def _read(
    text: str, origin: str, tolerance: float, limits: Limits, budget: Budget
) -> Job[Enclosure]:
    budget.check(heavy=len(text) > 2_000_000)
    return _job(sdpa.parse(text, origin, limits), tolerance, limits, budget)


def _job(data: SdpData, tolerance: float, limits: Limits, budget: Budget) -> Job[Enclosure]:
    return Job(partial(enclose, data, tolerance, limits), partial(_stopped, nothing_found(data)))


def _stopped(blank: Findings, stop: Stopped) -> Enclosure:
    offered: Enclosure | None = stop.offered
    if offered is None:
        return Enclosure(blank, f"No answer was found: {stop}.")
    reason = offered.reason and offered.reason.replace(UNFINISHED, str(stop))
    return Enclosure(offered._findings._replace(data=blank.data), reason)


def _upper_triangle(matrix: Any, limits: Limits) -> tuple[int, list[Entry]]:
    """The size, and entries. A float stands for the shortest decimal that gives it."""
    array = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    is_numeric = type(array) is np.ndarray and array.dtype.kind in "iuf" and array.ndim == 2
    if is_numeric and array.size and np.array_equal(array, array.T) and np.isfinite(array).all():
        rows, columns = np.nonzero(np.triu(array))
        values = (sdpa.decimal(text, limits) for text in array[rows, columns].astype(str).tolist())
        return len(array), list(zip(rows.tolist(), columns.tolist(), values, strict=True))
    table = matrix_of(array, limits)  # which names whatever is wrong
    return len(table), [(i, j, row[j]) for i, row in enumerate(table) for j in range(i, len(row))]
