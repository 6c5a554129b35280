"""A level's tables as arrays. They act on samples with n + 1 rows: probe, nodes, probe."""

from typing import Any

import numpy as np

from autocc._core.numerics.chebyshev import Rule, rule, transform_table
from autocc._core.numerics.floats import TINY
from autocc._core.numerics.rows import to_array


class Level:
    rule: Rule
    n: int
    t: Any
    u: Any
    weights: Any
    analysis: Any  # to the coefficients b_1 .. b_(n-1)
    # To the mean, the misses at the two probes, and the last two quarters of the coefficients.
    summary: Any
    # From the squares of those quarters to their sums over each, the last eighth and the last few.
    bands: Any
    outer: Any  # the indices of the probe and the next two nodes, at either end
    _barycentric: Any

    def __init__(self, n: int) -> None:
        level = rule(n)
        self.rule, self.n = level, n
        self.t, self.u, self.weights = to_array(level.t), to_array(level.u), to_array(level.weights)
        self.analysis = transform_table(level)
        quarter = n >> 2
        self.summary = np.vstack(
            (
                self.weights,
                to_array(level.probe_miss[0]),
                to_array(level.probe_miss[1]),
                self.analysis[-2 * quarter :],
            )
        )
        self.bands = np.zeros((4, 2 * quarter))
        self.bands[0, :quarter] = 1.0
        self.bands[1, quarter:] = 1.0
        self.bands[2, -(n >> 3) :] = 1.0
        self.bands[3, -max(2, n >> 4) :] = 1.0
        self.outer = np.array([(k, n - k) for k in range(3)])
        self._barycentric = to_array([(1 - 2 * (j & 1)) * s * s for j, s in enumerate(level.sines)])

    def interpolation(self, t: Any) -> Any:
        """Return the matrix that takes samples to their interpolant at the points t."""
        offsets = t[:, None] - self.t
        # At a node, one term swamps the others.
        terms = self._barycentric / np.where(offsets == 0, np.sqrt(TINY), offsets)
        return terms / terms.sum(axis=1, keepdims=True)


_levels: dict[int, Level] = {}


def level_of(n: int) -> Level:
    if n not in _levels:
        _levels[n] = Level(n)
    return _levels[n]
