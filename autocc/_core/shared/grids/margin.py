"""Foresee what the blocks just beyond a sparse grid would add, from those within it.

A step along an axis shrinks a block by about the ratio that it does for the blocks beside it. That
is exact for a product of functions of one variable. Gerstner and Griebel judge by the last blocks
that were sampled, which costs several times more and falls short where there are many.
"""

from typing import Any

import numpy as np

from autocc._core.numerics.floats import TINY
from autocc._core.shared.grids.hierarchy import Catalogue

# A block this far below one beyond it is small by accident, and says nothing of the next.
ACCIDENT = 1e-3
# A step may make a block larger, where the middle of the box is far from the mass.
LARGEST_RATIO = 2.0
# A slow decay goes on beyond the next block. It is summed as a geometric series, up to this ratio.
SLOWEST = 0.75
# A layer of blocks needs an entry for every two axes. It is split to have no more than this.
LAYER_ENTRIES = 1 << 20


class Margin:
    tiers: Any
    forward: Any  # the block after each along each axis, or -1
    backward: Any
    _layers: Any  # the blocks by the sum of their tiers

    def __init__(self, blocks: Catalogue) -> None:
        self.tiers = blocks.rows.astype(int)
        self.forward = blocks.find(blocks.keys[:, None] + blocks.steps)
        self.backward = blocks.find(blocks.keys[:, None] - blocks.steps)
        heights, count = self.tiers.sum(axis=1), len(blocks.steps)
        cuts = np.arange(0, len(heights), max(LAYER_ENTRIES // (count * count), 1))
        cuts = np.union1d(cuts, np.bincount(heights).cumsum()[:-1])
        self._layers = np.split(heights.argsort(), cuts[1:])

    def foresee(self, sizes: Any) -> Any:
        """Return what lies beyond each block along each axis: 0 where the grid goes on."""
        envelope = np.append(sizes, 0.0)  # an absent block is the last
        for layer in self._layers[::-1]:
            envelope[layer] = np.maximum(sizes[layer], envelope[self.forward[layer]].max(axis=1))
        own = envelope[:-1, None]
        seen = np.minimum(envelope[self.forward] / (sizes[:, None] + TINY), LARGEST_RATIO)
        seen = np.where(sizes[:, None] < ACCIDENT * own, 1.0, seen)
        # A geometric decay squares its ratio with each tier. None is trusted to do better.
        arrived = np.where(self.tiers > 1, own / (envelope[self.backward] + TINY), 0.0)
        count = self.tiers.shape[1]
        ratios, others = np.zeros((len(envelope), count)), 1 - np.eye(count)
        is_tip = (self.tiers > 0).sum(axis=1, keepdims=True) == (self.tiers > 0)
        least = np.where(is_tip, np.where(self.tiers > 1, arrived, 1.0), arrived**3)
        for layer in self._layers:
            beside = (ratios[self.backward[layer]] * others).max(axis=1)
            guess = np.maximum(beside, least[layer])
            ratios[layer] = np.where(self.forward[layer] < 0, guess, seen[layer])
        ahead = np.where(self.forward < 0, ratios[:-1], 0.0)
        return own * ahead / (1 - np.minimum(ahead, SLOWEST))
