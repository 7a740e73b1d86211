"""The outer normals of half-spaces: as listed, or evenly spread."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
from flint import fmpq

from certify.kernel.errors import InputError, Limits
from certify.language import pace
from certify.programs.modelling.expressions import number
from certify.sdp.engines.problem import Floats

_MOST_DIRECTIONS = 10_000


def outer_normals(directions: Any, size: int, downwards: bool, limits: Limits) -> list[list[fmpq]]:
    if isinstance(directions, Integral) and not isinstance(directions, bool):
        if not 1 <= (count := int(directions)) <= _MOST_DIRECTIONS:
            raise InputError(f"the number of directions must be from 1 to {_MOST_DIRECTIONS}")
        error = min(0.02, 0.3 * count ** (-1 / max(size - 1, 1)))
        return [_integral(row, error) for row in _evenly(count, size, downwards)]
    if isinstance(directions, str) or not isinstance(directions, Iterable):
        raise InputError("the directions must be a number, or a list such as [(1, 0), (0, 1)]")
    normals = []
    for k, direction in enumerate(directions, 1):
        listed = isinstance(direction, Iterable) and not isinstance(direction, str)
        normals.append([number(v, f"direction {k}", limits) for v in direction] if listed else [])
        if len(normals[-1]) != size or not any(normals[-1]):
            raise InputError(f"direction {k} must be a list of {size} numbers, not all zero")
    return normals


def _evenly(count: int, size: int, downwards: bool) -> Floats:
    """Equal angles in the plane. In space the axes, and then always the farthest direction."""
    if size == 1:
        return np.array([[-1.0], [1.0]])[: 1 if downwards else count]
    if size == 2:
        steps = np.arange(count)
        angles = np.pi * (1 + (steps + 1) / (count + 1) if downwards else 2 * steps / count)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    pool = np.random.default_rng(0).standard_normal((1000 + 10 * count, size))
    pool = np.vstack([-np.eye(size)[::-1], np.eye(size), pool])
    pool /= np.linalg.norm(pool, axis=1)[:, None]
    pool = pool[pool[:, -1] < -0.1] if downwards else pool
    chosen = list(range(1 if downwards else min(count, 2 * size)))
    nearness = (pool @ pool[chosen].T).max(axis=1)
    while len(chosen) < count:
        pace.check()
        chosen.append(int(nearness.argmin()))
        nearness = np.maximum(nearness, pool @ pool[chosen[-1]])
    return np.asarray(pool[chosen])


def _integral(direction: Floats, error: float) -> list[fmpq]:
    """Small integers that point nearly the same way."""
    pace.check()
    direction = direction / np.abs(direction).max()
    scale = next(
        n for n in range(1, 10**6) if np.abs(np.rint(n * direction) / n - direction).max() <= error
    )
    return [fmpq(int(value)) for value in np.rint(scale * direction)]
