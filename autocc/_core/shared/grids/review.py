"""The value and the error of a sparse grid, as it grows."""

from typing import Any

import numpy as np

from autocc._core.numerics.floats import TINY
from autocc._core.numerics.rows import Row, power
from autocc._core.shared.grids.margin import Margin
from autocc._core.shared.grids.sparse import INNER_WITNESSES, MOST_OFF_MIDDLE, SparseGrid

# The factor on what is expected beyond the grid.
SAFETY = 3.0
# The foresight is compared with what came of it, back to when it was this many times larger.
HINDSIGHT = 4.0
# With no more blocks than this, hindsight is too patchy to lower the error.
FEW_BLOCKS = 1000.0
# Blocks of mixed signs are trusted to cancel, to so many deviations of a random walk...
DEVIATIONS = 2.0
# ...but to no less than this share of their sizes.
LEAST_COHERENCE = 0.05
# A witness may be missed by this many times what is foreseen there.
WITNESS_SLACK = 10.0
# The share of an axis that lies outside the first three nodes: what a miss at a face stands for.
OUTSKIRTS = 0.3


class Review:
    margin: Margin
    ahead: Any  # the error that lies beyond each block, along each axis
    value: Any
    error: float
    unexplained: float  # what the witnesses show beyond that
    missed: float  # the mean error of the interpolant at them, which bounds the integral's
    _known: int = 0  # blocks
    _foreseen: Row  # after each round
    _added: Row  # by it

    def __init__(self) -> None:
        self._foreseen, self._added = [], []

    def update(self, grid: SparseGrid) -> None:
        self.margin, self.value = Margin(grid.blocks), grid.signed.sum().item()
        sizes = abs(grid.signed)
        ahead = self.margin.foresee(np.where(sizes > grid.rounding, sizes, 0.0))
        self._added.append(_likely_sum(grid.signed[self._known :]))
        self._foreseen.append(float(ahead.sum()))
        # A block is foreseen once from each axis that it spans. One that spans few may belong to
        # another part of f than those which came true so far.
        least = 4.0 * 0.25 ** (self.margin.tiers > 0).sum(axis=1, keepdims=True)
        factor = max(SAFETY * self._came_true(), min(SAFETY, FEW_BLOCKS / len(sizes)))
        self.ahead = ahead * np.maximum(factor, least)
        self.error = float(self.ahead.sum() + np.hypot.reduce(grid.rounding))
        self._known, self.unexplained, self.missed = len(sizes), 0.0, 0.0

    def _came_true(self) -> float:
        """Return what the last rounds added, over the fall in what was foreseen."""
        foreseen, added = self._foreseen, 0.0
        for last in range(len(foreseen) - 1, 0, -1):
            added += self._added[last]
            if foreseen[last - 1] > HINDSIGHT * foreseen[-1] and last < len(foreseen) - 1:
                return added / (foreseen[last - 1] - foreseen[-1])
        return 1.0

    def hear_witnesses(self, grid: SparseGrid) -> None:
        sizes = np.where(grid.unsigned > grid.rounding, grid.unsigned, 0.0)
        beyond = self.margin.foresee(sizes).sum(axis=1)
        misses, expected = grid.witness_misses(
            beyond / np.maximum(grid.unsigned, grid.rounding + TINY)
        )
        shares = np.ones(len(misses))
        shares[INNER_WITNESSES:] = OUTSKIRTS
        shares[-1] = power(OUTSKIRTS, min(len(misses) - INNER_WITNESSES - 1, MOST_OFF_MIDDLE))
        excess = np.where(misses > WITNESS_SLACK * expected, misses * shares, 0.0)
        self.unexplained = float(np.nan_to_num(excess, posinf=0.0).max())
        self.missed = float(np.nan_to_num(misses[:INNER_WITNESSES], posinf=0.0).mean())


def _likely_sum(terms: Any) -> float:
    """Return the size of a sum, without the luck that may have made it small."""
    sizes = abs(terms)
    whole, walk = float(sizes.sum()), DEVIATIONS * float(np.hypot.reduce(sizes))
    return max(float(abs(terms.sum())), min(walk, whole), LEAST_COHERENCE * whole)
