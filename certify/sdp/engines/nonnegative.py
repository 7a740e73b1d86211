"""Nonnegative least squares. Importing SciPy's takes longer than most proofs do."""

from __future__ import annotations

import numpy as np

from certify.sdp.engines.problem import Floats


def least_squares(matrix: Floats, target: Floats) -> Floats:
    """Lawson and Hanson's active-set method. The columns that it uses are independent."""
    x = np.zeros(matrix.shape[1])
    active = np.zeros(len(x), bool)
    for _ in range(3 * len(matrix) + 10):
        gradient = np.where(active, 0, (target - matrix @ x) @ matrix)
        if gradient.max(initial=0) < 1e-13:
            break
        active[np.argmax(gradient)] = True
        while active.any():
            trial = np.zeros(len(x))
            trial[active] = np.linalg.lstsq(matrix[:, active], target)[0]
            blocking = active & (trial <= 1e-14)
            if not blocking.any():
                x = trial
                break
            x += np.min(x[blocking] / (x[blocking] - trial[blocking] + 1e-300)) * (trial - x)
            active &= x > 1e-14
            x[~active] = 0
    return x
