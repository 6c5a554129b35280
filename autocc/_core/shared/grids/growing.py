"""The loop for a sparse grid: add the blocks that promise most for their cost, until it will do.

Choosing them axis by axis follows Gerstner and Griebel.
"""

from itertools import combinations
from typing import Any

import numpy as np

from autocc._core.engine.goal import Goal
from autocc._core.numerics.floats import INF, NAN, TINY, UNDERFLOW
from autocc._core.numerics.rows import power
from autocc._core.shared.grids.hierarchy import TOP_TIER, Catalogue
from autocc._core.shared.grids.integrand import UNASKED_FACTOR, Answer, Integrand, aims_of
from autocc._core.shared.grids.margin import Margin
from autocc._core.shared.grids.pieces import Axis
from autocc._core.shared.grids.sparse import INNER_WITNESSES, MOST_OFF_MIDDLE, SparseGrid

# The first grid has three nodes on as many axes at a time as these points allow, since f may
# vanish wherever one variable is at its middle...
FIRST_POINTS = 20_000.0
# ...and this tier on each axis alone, which has the nodes that a nest begins with.
FIRST_TIER = 3
# Each round adds up to this share of the points so far.
GROWTH = 0.5
# A round costs as much as so many points, so that many are free.
ROUND_POINTS = 20_000.0
# The factor on what is foreseen beyond the grid.
SAFETY = 2.0
# A witness may be missed by this many times what is foreseen there.
WITNESS_SLACK = 10.0
# The share of an axis that lies outside the first three nodes: what a miss at a face stands for.
OUTSKIRTS = 0.3
# The surpluses that are kept, each with a float for every variable.
MOST_HELD = 500_000
# Zeros are believed after so many points.
BLANK_POINTS = 200_000


class _Review:
    """What a grid is worth as it stands."""

    margin: Margin
    ahead: Any
    value: Any
    error: float
    unexplained: float = 0.0  # what the witnesses show beyond that
    missed: float = 0.0  # the mean error of the interpolant at them, which bounds the integral's

    def __init__(self, grid: SparseGrid) -> None:
        self.margin, self.value = Margin(grid.blocks), grid.signed.sum().item()
        sizes = abs(grid.signed)
        self.ahead = SAFETY * self.margin.foresee(np.where(sizes > grid.rounding, sizes, 0.0))
        self.error = float(self.ahead.sum() + np.hypot.reduce(grid.rounding))

    def hear_witnesses(self, grid: SparseGrid) -> None:
        sizes = np.where(grid.unsigned > grid.rounding, grid.unsigned, 0.0)
        beyond = self.margin.foresee(sizes).sum(axis=1) / np.maximum(
            grid.unsigned, grid.rounding + TINY
        )
        misses, expected = grid.witness_misses(beyond)
        count = len(misses) - INNER_WITNESSES - 1
        shares = np.ones(len(misses))
        shares[INNER_WITNESSES:] = OUTSKIRTS
        shares[-1] = power(OUTSKIRTS, min(count, MOST_OFF_MIDDLE))
        excess = np.where(misses > WITNESS_SLACK * expected, misses * shares, 0.0)
        self.unexplained = float(np.nan_to_num(excess, posinf=0.0).max())
        self.missed = float(np.nan_to_num(misses[:INNER_WITNESSES], posinf=0.0).mean())


def solve_on_sparse(integrand: Integrand, axes: list[Axis], goal: Goal, budget: float) -> Answer:
    grid = SparseGrid(integrand, axes)
    tiers, deadline = _first_blocks(grid, len(axes)), budget
    if not grid.costs(tiers).sum() < budget:
        return Answer(NAN, INF, 0.0)
    while True:
        grid.add(tiers)
        if grid.mirrors.void is not None:
            return Answer(NAN, NAN, 0.0, False, grid.mirrors.void)
        review, spent = _Review(grid), grid.mirrors.spent
        size = float(abs(review.value))
        mass = max(grid.mass, size)
        aims = aims_of(goal, size, mass, len(axes))
        # An integral that is acceptable only for being tiny gets as much again.
        if review.error <= aims.acceptable and spent < deadline:
            factor = UNASKED_FACTOR * (1.0 if review.error <= aims.enough else UNASKED_FACTOR)
            deadline = min(deadline, factor * spent + ROUND_POINTS)
        is_heard = review.error <= aims.wish or (1 + GROWTH) * spent > deadline
        if is_heard:
            review.hear_witnesses(grid)
        error = review.error + review.unexplained
        is_blank = mass < UNDERFLOW and spent < BLANK_POINTS
        if error <= aims.acceptable and is_heard and not is_blank:
            if error <= aims.wish or deadline < budget:
                return Answer(review.value, error, mass, True)
        elif is_heard:
            deadline = budget
        room = min(GROWTH * spent + ROUND_POINTS / 4, budget - spent)
        is_lost = is_blank or review.unexplained > review.error
        tiers = _next_blocks(grid, review, aims.wish, room, is_lost)
        if not len(tiers) or grid.points_held() > MOST_HELD or not review.error < INF:
            review.hear_witnesses(grid)
            error = review.error + review.unexplained
            if error <= aims.acceptable:
                return Answer(review.value, error, mass, True)
            return Answer(review.value, error + review.missed, mass)


def _first_blocks(grid: SparseGrid, count: int) -> Any:
    unit = np.eye(count, dtype=int)
    tiers = np.zeros((1, count), int)
    for tier in range(1, FIRST_TIER + 1):
        tiers = np.vstack((tiers, tier * unit))
    for spanned in range(2, count + 1):
        more = unit[np.array(list(combinations(range(count), spanned)))].sum(axis=1)
        if spanned > 2 and grid.costs(tiers).sum() + grid.costs(more).sum() > FIRST_POINTS:
            break
        tiers = np.vstack((tiers, more))
    return tiers


def _next_blocks(grid: SparseGrid, review: _Review, wish: float, room: float, is_lost: bool) -> Any:
    """Where the grid `is_lost`, since it does not explain its witnesses, it grows all round."""
    margin, blocks = review.margin, grid.blocks
    sources, along = np.nonzero((margin.forward < 0) & (margin.tiers < TOP_TIER))
    keys = blocks.keys[sources] + blocks.steps[along]
    first, same = np.unique(keys, return_index=True, return_inverse=True)[1:]
    tiers = margin.tiers[sources[first]] + np.eye(len(blocks.steps), dtype=int)[along[first]]
    gains, costs = np.bincount(same, review.ahead[sources, along], len(first)), grid.costs(tiers)
    if not is_lost and 10 * gains.sum() < review.error:  # the rest is out of reach
        return tiers[:0]
    order = (costs if is_lost else -gains / costs).argsort(kind="stable")
    count = int(costs[order].cumsum().searchsorted(room, "right"))
    if not is_lost:
        count = min(count, int(gains[order].cumsum().searchsorted(gains.sum() - wish / 4)) + 1)
    while count:
        chosen = _with_those_below(blocks, tiers[order[:count]])
        if grid.costs(chosen).sum() <= room * (1 + GROWTH):
            return chosen
        count = 2 * count // 3
    return tiers[:0]


def _with_those_below(blocks: Catalogue, tiers: Any) -> Any:
    chosen, steps = Catalogue(len(blocks.steps)), blocks.steps
    while len(tiers):
        chosen.add(tiers)
        sources, along = np.nonzero(tiers)
        keys, first = np.unique(tiers.dot(steps)[sources] - steps[along], return_index=True)
        absent = first[(blocks.find(keys) < 0) & (chosen.find(keys) < 0)]
        tiers = tiers[sources[absent]] - np.eye(len(steps), dtype=int)[along[absent]]
    return chosen.rows.astype(int)
