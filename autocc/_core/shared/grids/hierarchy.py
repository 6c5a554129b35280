"""Fejér's nested nodes in pairs, as a hierarchical basis for even functions.

An odd part adds nothing to an integral, so a sparse grid keeps only the mean of f over the mirror
images of a point. Pair 0 is the middle node alone, and each *tier* adds some pairs. A pair's basis
function is its Lagrange polynomial in the tier that adds it, and its *surplus* is what the tiers
below miss there.
"""

from typing import Any

import numpy as np

from autocc._core.numerics.chebyshev import rule
from autocc._core.numerics.rows import Row, to_array

# The pairs that each tier adds, for 1, 3, 5, 7, 15 ... 127 nodes. Most blocks are products of the
# first few tiers, so the half step to 5 nodes saves up to a quarter of the points.
TIER_PAIRS: Any = (1, 1, 1, 1, 4, 8, 16, 32)
TOP_TIER = 7
PAIRS = 64


class Hierarchy:
    t: Row  # of each pair's first node
    tiers: Any
    first: Any  # by tier: its first pair, which is also the number of those below
    counts: Any  # and its number of pairs
    integrals: Any  # of the basis functions
    to_surpluses: Any
    _squares: Any  # of the nodes on [-2, 2], where products of differences stay near 1

    def __init__(self) -> None:
        top = rule(2 * PAIRS)
        self.t, stride = [0.5], PAIRS
        while stride > 1:
            self.t.extend([top.t[node] for node in range(stride >> 1, PAIRS, stride)])
            stride = stride >> 1
        self.counts = np.array(TIER_PAIRS)
        self.first = self.counts.cumsum() - self.counts
        self.tiers = np.arange(TOP_TIER + 1).repeat(self.counts)
        self._squares = (2 - 4 * to_array(self.t)) ** 2
        self.integrals = to_array(top.weights).dot(self.basis_at(to_array(top.t)))
        self.to_surpluses = np.linalg.inv(self.basis_at(to_array(self.t)))

    def basis_at(self, t: Any) -> Any:
        """Return the basis functions at the points t, a column each."""
        squares, basis = (2 - 4 * t[:, None]) ** 2, np.empty((len(t), PAIRS))
        for pair in range(PAIRS):
            tier = self.tiers[pair]
            others = np.delete(self._squares[: self.first[tier] + self.counts[tier]], pair)
            basis[:, pair] = ((squares - others) / (self._squares[pair] - others)).prod(axis=1)
        return basis


_made: list[Hierarchy] = []


def hierarchy() -> Hierarchy:
    if not len(_made):
        _made.append(Hierarchy())
    return _made[0]


class Catalogue:
    """Rows of small whole numbers, which can be looked up by a key that is linear in them."""

    rows: Any
    keys: Any
    steps: Any  # what each entry adds to the key
    _order: Any
    _sorted: Any

    def __init__(self, width: int) -> None:
        self.rows, self.keys = np.zeros((0, width), np.int8), np.zeros(0, np.int64)
        # Exact up to ten entries. Beyond that the sums wrap, and are a hash of 64 bits.
        self.steps = np.int64(PAIRS + 3) ** np.arange(width, dtype=np.int64)
        self._order = self._sorted = self.keys

    def add(self, rows: Any) -> None:
        self.rows = np.concatenate((self.rows, rows.astype(np.int8)))
        self.keys = np.concatenate((self.keys, rows.dot(self.steps)))
        self._order = self.keys.argsort()
        self._sorted = self.keys[self._order]

    def find(self, keys: Any) -> Any:
        """Return the rows' numbers, and -1 for those that are absent."""
        places = np.minimum(self._sorted.searchsorted(keys), len(self._sorted) - 1)
        return np.where(self._sorted[places] == keys, self._order[places], -1)


def spread_out(counts: Any) -> tuple[Any, Any]:
    """For items with so many parts each, return every part's item, and its rank within that."""
    owners = np.arange(len(counts)).repeat(counts)
    return owners, np.arange(len(owners)) - (counts.cumsum() - counts)[owners]
