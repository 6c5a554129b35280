"""The Chebyshev series of many columns of samples, judged as `numerics.model.Model` judges one.

NumPy forms the products. What follows is a few numbers a column, which a loop handles sooner.
"""

from typing import Any

import numpy as np

from autocc._core.engine.checks.spikes import ABOVE_ROUNDING
from autocc._core.engine.moves.probing import SUSPICIOUS_CHANGE, SUSPICIOUS_MISS
from autocc._core.engine.moves.stretching import ONE_SIDED
from autocc._core.numerics.floats import EPS, ROUNDING
from autocc._core.numerics.model import LEVEL_SHARE, STEEP_DECAY, Model, truncation_error
from autocc._core.numerics.rows import Row, from_array, norm, sqrt
from autocc._core.shared.levels import LEADING, Level


class Column:
    """One column on one piece. With a missing sample it has NaNs, which fail every comparison."""

    # Of the series, on the scale of its mean. Pairs have an entry for each end.
    mean: float
    mass: float
    misses: tuple[float, float]  # of the interpolant at the probes
    probes: tuple[float, float]
    firsts: tuple[float, float]  # the nearest nodes' values
    seconds: tuple[float, float]
    previous: float  # the norms of the last two quarters of the coefficients
    tail: float
    steep: bool  # they decay geometrically
    levels_off: bool  # the last quarter is a plateau
    truncation: float
    fuzz: float  # how far the interpolant may be off at an end

    # Of the integral over the piece: written by `reading`.
    value: float = 0.0
    stake: float = 0.0  # the integral of |f|
    series_error: float = 0.0
    misfit: float = 0.0
    unseen: float = 0.0  # the error from the gaps and the witnesses
    error: float = 0.0
    doubt: float = 0.0
    series_doubt: float = 0.0  # the part of it that more nodes may remove

    def __init__(self, n: int, row: Row, start: int, mass: float) -> None:
        """From `start`, the row holds what `Level.summary` gives."""
        self.misses, self.probes = (row[start], row[start + 1]), (row[start + 2], row[start + 3])
        self.firsts = (row[start + 4], row[start + 5])
        self.seconds = (row[start + 6], row[start + 7])
        self.mean = (row[start + 8] + row[start + 10]) + (row[start + 9] + row[start + 11])
        self.mass, quarter = mass, n >> 2
        end = start + LEADING + 2 * quarter
        self.previous = previous = norm(row, end - 2 * quarter, end - quarter)
        self.tail = tail = norm(row, end - quarter, end)
        self.steep = tail < STEEP_DECAY * (previous + tail)
        self.levels_off = norm(row, end - (n >> 3), end) > LEVEL_SHARE * tail
        last = norm(row, end - max(2, n >> 4), end)
        if self.steep:
            beyond = sqrt(2.0) * (abs(self.misses[0]) + abs(self.misses[1])) / n
            last = min(last, max(last * sqrt(tail / previous), beyond))
        self.truncation = truncation_error(n, previous, tail, last)
        self.fuzz = n * (sqrt(n) / 2 * self.truncation + 2 * EPS * mass)

    def is_rounding(self) -> bool:
        return not self.tail > ABOVE_ROUNDING * ROUNDING * self.mass

    def is_one_sided(self, side: int) -> bool:
        """Return whether the series misses this end's probe far more than the other's."""
        return abs(self.misses[side]) > ONE_SIDED * abs(self.misses[1 - side])

    def is_suspicious(self, side: int) -> bool:
        """Return whether f seems to vanish or blow up at this end, as the series does not."""
        probe, nearest, miss = self.probes[side], self.firsts[side], self.misses[side]
        size = abs(probe) + abs(nearest)
        if not abs(probe - nearest) > SUSPICIOUS_CHANGE * size:
            return False
        least = SUSPICIOUS_MISS * (abs(probe) + abs(probe - miss))
        return least < abs(miss) < size / SUSPICIOUS_MISS


class Series:
    level: Level
    values: Any
    sizes: Any  # their absolute values
    columns: list[Column]
    _flat: Row | None = None

    def __init__(self, level: Level, values: Any) -> None:
        self.level, self.values, self.sizes = level, values, np.abs(values)
        n, masses = level.n, from_array(level.weights.dot(self.sizes))
        summary, stride = from_array(values.T.dot(level.summary)), LEADING + 2 * (n >> 2)
        assert len(summary) == stride * len(masses)
        self.columns = [Column(n, summary, k * stride, mass) for k, mass in enumerate(masses)]

    def samples(self, index: int) -> Row:
        if self._flat is None:
            self._flat = by_column(self.values)
        count = self.level.n + 1
        return self._flat[index * count : (index + 1) * count]

    def model(self, index: int) -> Model:
        return Model(self.level.rule, self.samples(index))


def by_column(matrix: Any) -> Row:
    """Return the columns one after another."""
    return from_array(matrix.T)
