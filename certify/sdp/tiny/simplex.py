"""The first phase of the revised simplex method, in integers, on columns that come one by one."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd
from operator import mul
from typing import Generic, TypeVar

from flint import fmpq

Label = TypeVar("Label")


class Simplex(Generic[Label]):
    """Looks for weights, of any sign on the `free` columns and nonnegative on the others, with
    which the columns add up to `target`. Each equation starts with an artificial unknown,
    but for the last if a `first` column meets it. No free column may then have a part in it.

    A row holds a multiple of a row of the inverse basis, then of its value, and then that multiple.
    """

    def __init__(
        self,
        target: Sequence[int],
        free: Sequence[tuple[Label, Sequence[int]]],
        units: Sequence[int],
        first: tuple[Label, Sequence[int]] | None = None,
    ) -> None:
        height = len(target)
        self.rows = [[*[0] * i, 1, *[0] * (height - i - 1), b, 1] for i, b in enumerate(target)]
        self.labels: dict[int, Label] = {}  # of the rows whose artificial unknown has left
        self.pivots = 0
        self.signed = list(range(height))
        if first:
            self.pivot(height - 1, list(first[1]), first[0])
        for label, column in free:
            rates = self.rates(column)
            if candidates := [i for i in self.signed if rates[i] and i not in self.labels]:
                self.signed.remove(leaving := min(candidates, key=lambda i: abs(rates[i])))
                self.pivot(leaving, rates, label)
        artificial = [i for i in self.signed if i not in self.labels]
        for i in artificial:
            if self.rows[i][-2] < 0:
                self.rows[i][:-1] = [-value for value in self.rows[i][:-1]]
        # The last row is the sum of the artificial unknowns, each in about its own unit.
        sizes = {i: max(map(mul, map(abs, self.rows[i]), units)) for i in artificial}
        top = max(sizes.values(), default=1)
        weighted = ([value * (top // size) for value in self.rows[i]] for i, size in sizes.items())
        self.rows.append([*map(sum, zip([0] * (height + 1), *weighted, strict=False)), 0])

    @property
    def prices(self) -> list[int]:
        """A column helps if its product with these is positive."""
        return self.rows[-1][:-2]

    def is_solved(self) -> bool:
        return not self.rows[-1][-2]

    def enter(self, label: Label, column: Sequence[int]) -> None:
        """Bring in a column that helps."""
        rates, rows = self.rates(column), self.rows
        leaving, *others = [i for i in self.signed if rates[i] > 0]
        for i in others:
            gap = rows[i][-2] * rates[leaving] - rows[leaving][-2] * rates[i]
            if gap < 0 or (gap == 0 and leaving in self.labels and i not in self.labels):
                leaving = i
        self.pivot(leaving, rates, label)
        self.pivots += 1

    def weights(self) -> list[tuple[Label, fmpq]]:
        rows = ((label, self.rows[i]) for i, label in sorted(self.labels.items()))
        return [(label, fmpq(row[-2], row[-1])) for label, row in rows if row[-2]]

    def rates(self, column: Sequence[int]) -> list[int]:
        return [sum(map(mul, row, column)) for row in self.rows]

    def pivot(self, leaving: int, rates: list[int], label: Label) -> None:
        sign = 1 if rates[leaving] > 0 else -1
        own, unit = self.rows[leaving], abs(rates[leaving])
        own[-1] = 0
        for i, rate in enumerate(rates):
            if rate and i != leaving:
                rate *= sign
                row = [a * unit - b * rate for a, b in zip(self.rows[i], own, strict=True)]
                common = gcd(*row)
                self.rows[i] = row if common <= 1 else [value // common for value in row]
        self.rows[leaving] = [*(own[:-1] if sign > 0 else [-value for value in own[:-1]]), unit]
        self.labels[leaving] = label


def is_combination(target: Sequence[int], columns: Sequence[Sequence[int]]) -> bool:
    """Whether nonnegative weights are found, with which the columns add up to the target."""
    simplex = Simplex[int](target, [], [1] * len(target))
    while not simplex.is_solved() and simplex.pivots < 10 * len(target):  # it may cycle
        prices = simplex.prices
        gain, best = max((sum(map(mul, prices, column)), k) for k, column in enumerate(columns))
        if gain <= 0:
            return False
        simplex.enter(best, columns[best])
    return simplex.is_solved()
