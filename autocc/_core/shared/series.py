"""The Chebyshev series of many columns of samples, judged as `numerics.model.Model` judges one."""

from typing import Any

import numpy as np

from autocc._core.numerics.floats import EPS, TINY, UNDERFLOW
from autocc._core.numerics.model import LEVEL_SHARE, PLATEAU_SAFETY, STEEP_DECAY, STEEP_SAFETY
from autocc._core.numerics.rows import sqrt
from autocc._core.shared.levels import Level


class Series:
    """Each field has an entry for each column. NumPy's floating-point warnings must be off.

    A column with a missing sample has NaN for its truncation, which fails every comparison.
    """

    level: Level
    values: Any
    sizes: Any  # their absolute values
    mean: Any
    mass: Any
    misses: Any  # of the interpolant at the probes, a row for each end
    miss_sizes: Any
    previous: Any  # the norms of the last two quarters of the coefficients
    tail: Any
    steep: Any  # they decay geometrically
    levels_off: Any  # the last quarter is a plateau
    truncation: Any  # the error of the mean

    def __init__(self, level: Level, values: Any) -> None:
        n, summary = level.n, level.summary.dot(values)
        self.level, self.values, self.sizes = level, values, np.abs(values)
        self.mean, self.misses = summary[0], summary[1:3]
        self.miss_sizes = np.abs(self.misses)
        self.mass = level.weights.dot(self.sizes)
        # In units of the mass, no square that matters overflows or underflows.
        unit, upper = self.mass + UNDERFLOW, summary[3:]
        np.multiply(upper, 1 / unit, out=upper)
        norms = np.sqrt(level.bands.dot(np.square(upper, out=upper))) * unit
        self.previous, self.tail = norms[0], norms[1]
        decay = self.tail / (self.previous + self.tail + TINY)
        self.steep, self.levels_off = decay < STEEP_DECAY, norms[2] > LEVEL_SHARE * self.tail
        beyond = (self.miss_sizes[0] + self.miss_sizes[1]) * (sqrt(2.0) / n)
        last = np.minimum(norms[3], np.fmax(norms[3] * np.sqrt(self.tail / self.previous), beyond))
        self.truncation = np.where(
            self.steep,
            STEEP_SAFETY * last + self.tail * decay,
            (PLATEAU_SAFETY * 2 / sqrt(n)) * self.tail,
        )

    def fuzz(self) -> Any:
        """Return how far the interpolant may be off at an end."""
        n = self.level.n
        return (n * sqrt(n) / 2) * self.truncation + (2 * n * EPS) * self.mass
