"""Plans for a vector. Its pilots are not components but mixtures, which cost no more samples."""

from typing import Any

import numpy as np

from autocc._core.calling.steered import SteeredTask
from autocc._core.engine.budget import PATIENCE
from autocc._core.engine.goal import Goal
from autocc._core.engine.panel import Panel, in_order
from autocc._core.engine.run import Problem
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.jobs.vector.components import Group
from autocc._core.numerics.chebyshev import OFF_GRID, PROBE_DEPTH
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import Row, from_array
from autocc._core.numerics.terms import FIT_LEVEL
from autocc._core.shared.block import Block
from autocc._core.shared.pieces import Piece
from autocc._core.shared.plans import plan_of

# A pilot that needs more samples than this has the troubles of many components, each in its place.
PILOT_BUDGET = 1200
# A pilot aims at this share of the tolerance, since some components are worse than the mixture.
MARGIN = 0.1


def first_layout(group: Group, block: Block) -> list[Piece]:
    """Return the first panels of a vast range, as the engine's scouts lay them for the moduli."""
    task = _pilot(group, PILOT_BUDGET)
    while task.wanted is not None and not len(task.run().ledger.panels()):
        rows = group.samples.rows(task.wanted, False)
        if rows is None:
            return []
        sizes = np.abs(rows)
        _answer(
            task,
            np.where(
                (sizes < INF).any(axis=1), np.where(sizes < INF, sizes, 0).sum(axis=1), sizes[:, 0]
            ),
        )
    run = task.run()
    panels = run.ledger.panels()
    if run.in_hand:
        panels.append(run.in_hand)
    return _plan(group, block, in_order(panels), PROBE_DEPTH)


def pilot_plan(group: Group, block: Block, columns: Any, asked: bool) -> list[Piece]:
    """Return the engine's plan for a sum of these components, which has the troubles of them all.

    No two weights are alike, so that nothing cancels. Digits that were not `asked` for get what
    one integral would spend on them.
    """
    chosen = group.samples.column(columns[:: block.family.parts])
    task = _pilot(group, PILOT_BUDGET if asked else int(PATIENCE))
    weights = 1 + np.arange(len(chosen)) * OFF_GRID % 1
    while task.wanted is not None:
        rows = group.samples.rows(task.wanted, False)
        if rows is None:
            return []
        sums = rows[:, chosen].dot(weights)
        _answer(task, sums.real + OFF_GRID * sums.imag)
    outcome = task.outcome()
    if not outcome.error <= task.problem.goal.acceptable(outcome.value, outcome.mass):
        return []
    return _plan(group, block, outcome.panels, float(block.depths.min()))


def _pilot(group: Group, budget: int) -> SteeredTask:
    goal = group.goal
    atol = MARGIN * max(goal.atol, group.negligible())
    own = Goal(MARGIN * goal.rtol, atol, max(goal.fallback_rtol, goal.rtol))
    problem = Problem(group.samples.guide.problem.edges, own, UNWEIGHTED)
    problem.limit = group.job.limit
    task = SteeredTask(problem, budget)
    task.start()
    task.run().may_search = False
    return task


def _answer(task: SteeredTask, values: Any) -> None:
    task.tally.count += len(values)
    task.answer(from_array(values), None)


def _plan(group: Group, block: Block, panels: list[Panel], floor: float) -> list[Piece]:
    """The pilot's other samples become witnesses for every component."""
    plan = plan_of(panels, 0.0, 1.0, floor, group.goal.is_exacting())
    for piece in plan:  # a doubling serves all, and a component may need more than the mixture
        piece.patience = max(piece.patience, FIT_LEVEL)
    witnesses: Row = []
    for panel in panels:
        witnesses.extend(panel.witnesses.x + panel.x[1:-1])
    return plan if len(plan) and block.fetch(witnesses) else []
