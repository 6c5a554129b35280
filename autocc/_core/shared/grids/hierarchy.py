"""Fejér's nested nodes in pairs, as a hierarchical basis for even functions.

An odd part adds nothing to an integral, so a sparse grid keeps only the mean of f over the mirror
images of a point. Pair 0 is the middle node alone, and *tier* k adds the pairs from 2^(k-1) up to
2^k, which makes 2^(k+1) - 1 nodes. A pair's basis function is its Lagrange polynomial in the tier
that adds it, and its *surplus* is what the tiers below miss there.
"""

from typing import Any

import numpy as np

from autocc._core.numerics.chebyshev import rule
from autocc._core.numerics.rows import Row, to_array
from autocc._core.shared.grids.tables import interpolation

# An axis that needs more than this tier's 127 nodes is not one for a sparse grid.
TOP_TIER = 6
PAIRS = 1 << TOP_TIER


class Hierarchy:
    t: Row  # of each pair's first node
    tiers: Any
    first: Any  # by tier: its first pair, which is also the number of those below
    counts: Any  # and its number of pairs
    integrals: Any  # of the basis functions
    to_surpluses: Any

    def __init__(self) -> None:
        self.t = [0.5]
        integrals: Row = [1.0]
        tiers: Any = [0]
        for tier in range(1, TOP_TIER + 1):
            level = rule(2 << tier)
            for node in range(1, 1 << tier, 2):
                self.t.append(level.t[node])
                integrals.append(2 * level.weights[node])
                tiers.append(tier)
        self.tiers, self.integrals = np.array(tiers), to_array(integrals)
        self.first = 2 ** np.arange(TOP_TIER + 2) // 2
        self.counts = np.maximum(self.first, 1)
        self.to_surpluses = np.linalg.inv(np.tril(basis_at(to_array(self.t))))


def basis_at(t: Any) -> Any:
    """Return the basis functions at the points t, a column each."""
    columns: Any = [np.ones((len(t), 1))]
    for tier in range(1, TOP_TIER + 1):
        lagrange = interpolation(rule(2 << tier), t)
        columns.append((lagrange + lagrange[:, ::-1])[:, : (1 << tier) - 1 : 2])
    return np.hstack(columns)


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
