"""The loop for a sparse grid: add the blocks that promise most for their cost, until it will do.

Choosing them axis by axis follows Gerstner and Griebel.
"""

from itertools import combinations, product
from typing import Any

import numpy as np

from autocc._core.engine.goal import Goal
from autocc._core.numerics.floats import INF, NAN, UNDERFLOW
from autocc._core.shared.grids.hierarchy import PAIRS, TOP_TIER, Catalogue, hierarchy
from autocc._core.shared.grids.integrand import (
    FORESIGHT,
    UNASKED_FACTOR,
    Answer,
    Integrand,
    aims_of,
)
from autocc._core.shared.grids.pieces import Axis
from autocc._core.shared.grids.review import SAFETY, Review
from autocc._core.shared.grids.sparse import SparseGrid
from autocc._core.shared.grids.survey import Survey

# The first grid has three nodes on as many axes at a time as these points allow, since f may
# vanish wherever one variable is at its middle...
FIRST_POINTS = 20_000.0
# ...and this tier on every two axes, which has the nodes that a nest begins with.
FIRST_TIER = 4
# A tilt has a pole of its own, which shows only later. It must start this much better.
WORTH_TILTING = 0.3
# Each round adds up to this share of the points so far.
GROWTH = 0.5
# A round costs as much as so many points, so that many are free.
ROUND_POINTS = 20_000.0
# The floats that are kept: one for each variable of each surplus.
MOST_HELD = 4_000_000
# An answer that is acceptable only for being tiny may take this share of the budget, so that the
# scale of f seldom matters.
SHARE_IF_TINY = 0.03
# Zeros are believed after so many points.
BLANK_POINTS = 200_000


def solve_on_sparse(integrand: Integrand, survey: Survey, goal: Goal, budget: float) -> Answer:
    """The grid builds on the middle of the box. It starts with and without a tilt."""
    axes = survey.axes
    grid, review = SparseGrid(integrand, axes), Review()
    tiers = _first_blocks(grid, axes, FORESIGHT * survey.wish() / len(axes))
    if not grid.costs(tiers).sum() < budget:
        return Answer(NAN, INF, 0.0)
    grid.add(tiers)
    review.update(grid)
    if review.error > aims_of(goal, float(abs(review.value)), grid.mass, len(axes)).enough:
        rival, its_review = SparseGrid(integrand, survey.tilted_axes()), Review()
        rival.add(tiers)
        its_review.update(rival)
        if its_review.error < WORTH_TILTING * review.error:
            grid, review = rival, its_review
    return _grow(grid, review, goal, budget, survey.unresolved)


def _grow(grid: SparseGrid, review: Review, goal: Goal, budget: float, unresolved: float) -> Answer:
    deadline = budget
    while True:
        if grid.mirrors.void is not None:
            return Answer(NAN, NAN, 0.0, False, grid.mirrors.void)
        spent = grid.mirrors.spent
        size = float(abs(review.value))
        mass = max(grid.mass, size)
        aims = aims_of(goal, size, mass, len(grid.blocks.steps))
        if review.error <= aims.acceptable:
            more = ROUND_POINTS if review.error <= aims.enough else SHARE_IF_TINY * budget
            deadline = min(deadline, UNASKED_FACTOR * spent + more)
        is_heard = review.error <= aims.wish or (1 + GROWTH) * spent > deadline
        if is_heard:
            review.hear_witnesses(grid)
        lost = unresolved * mass if mass else 0.0
        error = review.error + review.unexplained + lost
        is_blank = mass < UNDERFLOW and spent < BLANK_POINTS
        if error <= aims.acceptable and is_heard and not is_blank:
            if error <= aims.wish or deadline < budget:
                return Answer(review.value, error, mass, True)
        elif is_heard:
            deadline = budget
        room = min(GROWTH * spent + ROUND_POINTS / 4, budget - spent)
        is_lost = is_blank or review.unexplained > review.error
        tiers = _next_blocks(grid, review, aims.wish, room, is_lost)
        is_hopeless = lost > max(aims.acceptable, review.error) or not review.error < INF
        if is_hopeless or not len(tiers) or grid.floats_held() > MOST_HELD:
            review.hear_witnesses(grid)
            error = review.error + review.unexplained + lost
            if error <= aims.acceptable:
                return Answer(review.value, error, mass, True)
            # Where nothing is resolved, what is foreseen far exceeds all that is at stake.
            error = min(review.error, size + SAFETY * mass) + review.unexplained + lost
            return Answer(review.value, error + review.missed, mass)
        grid.add(tiers)
        review.update(grid)


def _first_blocks(grid: SparseGrid, axes: list[Axis], target: float) -> Any:
    count = len(axes)
    unit = np.eye(count, dtype=int)
    tiers = np.zeros((1, count), int)
    for k, axis in enumerate(axes):
        size = 0.0
        for piece in axis:
            size = max(size, piece.decay.size_for(target) if piece.decay else INF)
        needed = int(hierarchy().tiers[int(min(size / 2, PAIRS)) - 1])
        tiers = np.vstack((tiers, np.outer(1 + np.arange(max(needed, FIRST_TIER)), unit[k])))
    for spanned in range(2, count + 1):
        chosen = unit[np.array(list(combinations(range(count), spanned)))]
        top = FIRST_TIER if spanned == 2 else 1
        heights = np.array(list(product(range(1, top + 1), repeat=spanned)))
        more = np.matmul(heights, chosen).reshape(-1, count)
        if spanned > 2 and grid.costs(tiers).sum() + grid.costs(more).sum() > FIRST_POINTS:
            break
        tiers = np.vstack((tiers, more))
    return tiers


def _next_blocks(grid: SparseGrid, review: Review, wish: float, room: float, is_lost: bool) -> Any:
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
        count = min(count, int(gains[order].cumsum().searchsorted(gains.sum() - wish / 2)) + 1)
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
