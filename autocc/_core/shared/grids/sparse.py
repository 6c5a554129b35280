"""A sparse grid (Smolyak): a set of *blocks*, each a product of one tier of every axis.

With every block, the set holds all those below it.
"""

from typing import Any

import numpy as np

from autocc._core.numerics.floats import EPS
from autocc._core.numerics.rows import Row, check_signals, to_array
from autocc._core.shared.grids.hierarchy import PAIRS, Catalogue, hierarchy, spread_out
from autocc._core.shared.grids.integrand import Integrand
from autocc._core.shared.grids.mirrors import Mirrors
from autocc._core.shared.grids.pieces import Axis
from autocc._core.shared.grids.tables import generic_share

# Points off the grid: so many inside, then one next to each pair of faces, and one at the corners.
INNER_WITNESSES = 8
# How near. The survey has been nearer, and a formula keeps enough of its digits here.
NEAR_FACE = 2.0**-12
# A witness has 2^k images if it is off the middle on k axes.
MOST_OFF_MIDDLE = 10
# Surpluses are made for so many points at a time, which bounds the memory.
CHUNK = 1 << 14
# A surplus gathers the rounding of its samples, about so much more for each axis that it spans.
ROUNDING_GAIN = 1.5


class SparseGrid:
    blocks: Catalogue
    signed: Any  # for each block, what it adds to the integral
    unsigned: Any  # and to the interpolant, in the mean
    rounding: Any  # of either
    mass: float = 0.0
    mirrors: Mirrors
    witness_places: Any
    _points: Catalogue
    _owners: Any  # each point's block
    _stages: Any  # the points' means, and then their surpluses along one more axis at a time
    _witness_bases: Any
    _witnessed: Any = None

    def __init__(self, integrand: Integrand, axes: list[Axis]) -> None:
        count = len(axes)
        self.blocks, self._points = Catalogue(count), Catalogue(count)
        self.signed = self.unsigned = self.rounding = np.zeros(0)
        self._owners, self._stages = np.zeros(0, int), np.zeros((count + 1, 0))
        witnesses = INNER_WITNESSES + count + 1
        self.witness_places = np.zeros((witnesses, count), int)
        self._witness_bases = []
        depths: list[Row] = []
        for k in range(count):
            t = [_witness_depth(witness, k, count) for witness in range(witnesses)]
            self.witness_places[:, k] = np.where(to_array(t) < 0.5, PAIRS + np.arange(witnesses), 0)
            self._witness_bases.append(hierarchy().basis_at(to_array(t)))
            depths.append(hierarchy().t + t)
        self.mirrors = Mirrors(integrand, axes, depths)

    def costs(self, tiers: Any) -> Any:
        return (hierarchy().counts[tiers] * self.mirrors.images(tiers)).prod(axis=1, dtype=float)

    def floats_held(self) -> int:
        return int(self._stages.size)

    def add(self, tiers: Any) -> None:
        """Sample more blocks."""
        table, start = hierarchy(), len(self._owners)
        counts = table.counts[tiers]
        owners, ranks = spread_out(counts.prod(axis=1))
        pairs = table.first[tiers][owners]
        for k in range(tiers.shape[1]):
            ranks, rank = np.divmod(ranks, counts[owners, k])
            pairs[:, k] = pairs[:, k] + rank
        means, sizes = self.mirrors.means(pairs, False)
        self._owners = np.concatenate((self._owners, len(self.signed) + owners))
        self.blocks.add(tiers)
        self._points.add(pairs)
        self._stages = np.hstack(
            (self._stages, np.zeros((len(self._stages), len(means)), means.dtype))
        )
        self._stages[0, start:] = means
        for k in range(tiers.shape[1]):
            self._take_surpluses(k, start)
        weights = table.integrals[pairs].prod(axis=1)
        terms, starts = (
            weights * self._stages[-1, start:],
            owners.searchsorted(np.arange(len(tiers))),
        )
        self.signed = np.concatenate((self.signed, np.add.reduceat(terms, starts)))
        self.unsigned = np.concatenate((self.unsigned, np.add.reduceat(abs(terms), starts)))
        masses = np.add.reduceat(weights * sizes, starts)
        gains = ROUNDING_GAIN ** (tiers > 0).sum(axis=1)
        self.rounding = np.concatenate((self.rounding, EPS * gains * masses))
        self._note_mass(masses, np.add.reduceat(weights, starts), tiers)

    def _note_mass(self, masses: Any, weights: Any, tiers: Any) -> None:
        """Each block alone is a rough rule for |f|. Those with most points are the best."""
        costs = self.costs(tiers)
        share = float(costs.sum()) / self.mirrors.spent
        self.mass += share * (float((masses / weights).dot(costs) / costs.sum()) - self.mass)

    def _take_surpluses(self, k: int, start: int) -> None:
        table, points = hierarchy(), self._points
        before, after = self._stages[k], self._stages[k + 1]
        after[start:] = before[start:]
        raised = start + np.flatnonzero(points.rows[start:, k])
        for first in range(0, len(raised), CHUNK):
            check_signals()
            chosen = raised[first : first + CHUNK]
            pairs = points.rows[chosen, k].astype(int)
            counts = table.first[table.tiers[pairs]]
            owners, lower = spread_out(counts)
            keys = points.keys[chosen][owners] + (lower - pairs[owners]) * points.steps[k]
            terms = table.to_surpluses[pairs[owners], lower] * before[points.find(keys)]
            after[chosen] = before[chosen] + np.add.reduceat(terms, counts.cumsum() - counts)

    def witness_misses(self, beyond: Any) -> tuple[Any, Any]:
        """Return how far the interpolant misses each witness, and how far it is expected to.

        `beyond` has, for each block, what those beyond the grid add in proportion to it.
        """
        if self._witnessed is None:
            self._witnessed = self.mirrors.means(self.witness_places, True)[0]
        count = len(self._witnessed)
        found, expected = np.zeros(count, self._stages.dtype), np.zeros(count)
        rounding = self.rounding / np.maximum(self.unsigned, self.rounding.min() + 5e-324)
        for first in range(0, len(self._owners), CHUNK):
            check_signals()
            pairs, owners = (
                self._points.rows[first : first + CHUNK],
                self._owners[first : first + CHUNK],
            )
            terms = self._stages[-1, first : first + CHUNK]
            for k in range(pairs.shape[1]):
                terms = terms * self._witness_bases[k].take(pairs[:, k], axis=1)
            found = found + terms.sum(axis=1)
            expected = expected + abs(terms).dot((beyond + rounding)[owners])
        return abs(self._witnessed - found), expected


def _witness_depth(witness: int, variable: int, count: int) -> float:
    face = witness - INNER_WITNESSES
    if (variable - face) % count >= MOST_OFF_MIDDLE:
        return 0.5
    if face in [variable, count]:
        return NEAR_FACE
    # The square keeps the witnesses off the lines of a lattice.
    return generic_share(witness * (variable + 1) * (witness + 3) + 5 * variable) / 2
