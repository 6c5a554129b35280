"""A level's tables as arrays. They act on samples with n + 1 rows: probe, nodes, probe."""

from typing import Any

import numpy as np

from autocc._core.numerics.chebyshev import Rule, rule, transform_table
from autocc._core.numerics.floats import TINY
from autocc._core.numerics.rows import Row, sqrt, to_array

# A summary begins with pairs of the misses, the probes and the next two nodes, and then the mean in
# four parts: one long sum would gather twice the rounding.
LEADING = 12


class Level:
    rule: Rule
    n: int
    weights: Any
    analysis: Any  # to the coefficients b_1 .. b_(n-1)
    summary: Any  # acts from the right, and ends with the last two quarters of the coefficients
    _barycentric: Row

    def __init__(self, n: int) -> None:
        self.rule = level = rule(n)
        self.n, self.weights, self.analysis = n, to_array(level.weights), transform_table(level)
        misses = (to_array(level.probe_miss[0]), to_array(level.probe_miss[1]))
        outer = np.eye(n + 1)[np.array((0, n, 1, n - 1, 2, n - 2))]
        means = self.weights * (np.arange(n + 1) % 4 == np.arange(4)[:, None])
        self.summary = np.vstack((misses, outer, means, self.analysis[-2 * (n >> 2) :])).T
        self._barycentric = [(1 - 2 * (j & 1)) * s * s for j, s in enumerate(level.sines)]

    def interpolation(self, points: Row) -> Any:
        """Return the matrix that takes samples to their interpolant at these t."""
        entries: Row = []
        for t in points:
            # At a node, one term swamps the others.
            terms = [
                weight / (t - node if t != node else sqrt(TINY))
                for weight, node in zip(self._barycentric, self.rule.t)
            ]
            inverse = 1 / sum(term for term in terms)
            entries.extend([term * inverse for term in terms])
        return to_array(entries).reshape(len(points), self.n + 1)


_levels: dict[int, Level] = {}


def level_of(n: int) -> Level:
    if n not in _levels:
        _levels[n] = Level(n)
    return _levels[n]
