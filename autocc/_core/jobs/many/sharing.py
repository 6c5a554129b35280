"""Solve a chunk on shared nodes: all follow the first plan, and those that leave it a pilot's."""

from typing import Any

import numpy as np

from autocc._common.context import ERROR_STATE, SILENT
from autocc._core.calling.arrays import REFUSED
from autocc._core.calling.blocks import BlockCaller
from autocc._core.calling.lockstep import may_join
from autocc._core.calling.single import end_silence
from autocc._core.calling.task import Task
from autocc._core.engine.layout import CLEARANCE, FAR_FROM_ORIGIN
from autocc._core.engine.run import AUTO
from autocc._core.engine.search import FIRST_LANDMARK, LAST_LANDMARK, WIDE
from autocc._core.jobs.many.batch import Batch
from autocc._core.jobs.many.chunk import Chunk
from autocc._core.jobs.many.following import FEWEST, follow
from autocc._core.jobs.settings import Settings
from autocc._core.numerics.chebyshev import FIRST_LEVEL, PROBE_DEPTH
from autocc._core.numerics.floats import EPS, INF, UNDERFLOW
from autocc._core.numerics.rows import isfinite
from autocc._core.shared.block import Block
from autocc._core.shared.pieces import Piece
from autocc._core.shared.plans import first_plan, plan_of
from autocc._core.shared.tails import scout, scouted_edges

# A smaller batch does not repay the fixed cost of work on arrays.
SMALLEST_BATCH = 32
# A member with limits of its own needs its floats to be this fine, relative to its width.
COARSEST = 1e-9
# A block begins with no more pieces times members than this.
LARGEST_BLOCK = 1 << 14
# The second pilot of a kind is the worst of what is left without this share.
OUTLIERS = 0.02
# A plan with cuts of its own is first tried on so many members, of which most must pass.
TRIAL = 8


def share_chunk(func: Any, options: Any, members: Any, pool: Any) -> Any:
    """Return what `Chunk.close` does, and the `vectorized` with which the engine is to go on."""
    settings, vectorized = Settings(options), options.vectorized
    chunk = Chunk(settings, BlockCaller(func, members, pool), vectorized)
    plain = settings.weight is None and settings.method == AUTO and not settings.log
    if plain and settings.probe and len(members.a) >= SMALLEST_BATCH and may_join(func, vectorized):
        token = ERROR_STATE.set(SILENT)
        try:
            _share_by_range(
                chunk, np.minimum(members.a, members.b), np.maximum(members.a, members.b)
            )
        finally:
            end_silence(token)
    refused = chunk.caller.state == REFUSED and not vectorized
    return (*chunk.close(), False if refused else vectorized)


def _share_by_range(chunk: Chunk, low: Any, high: Any) -> None:
    kinds = np.where(low < high, np.isinf(low) + 2 * np.isinf(high), -1)
    counts = np.bincount(kinds + 1, minlength=5).tolist()
    for kind in range(4):
        if counts[kind + 1] < SMALLEST_BATCH or chunk.caller.state == REFUSED:
            continue
        members = np.flatnonzero(kinds == kind)
        batch = Batch(chunk.caller, chunk.settings.budget)
        batch.goal, a, b = chunk.settings.goal, low[members], high[members]
        if a.min() == a.max() and b.min() == b.max():
            laws = chunk.caller.members.exponents_of(members[0])
            batch.edges = scouted_edges(
                chunk.settings.problem(float(a[0]), float(b[0]), laws).edges
            )
        elif chunk.settings.points is None and not chunk.caller.members.has_options():
            batch.low, batch.high = low, high
            batch.edges = [-INF, 0.0] if kind == 1 else [0.0, INF if kind else 1.0]
            members = members[_fit_reference(kind, a, b)]
        else:
            continue
        width = LARGEST_BLOCK // max(len(batch.edges) - 1, 1)
        if len(batch.edges) and min(len(members), width) >= SMALLEST_BATCH:
            parts = (len(members) - 1) // width + 1
            for k in range(parts):
                _share(
                    chunk,
                    batch,
                    members[len(members) * k // parts : len(members) * (k + 1) // parts],
                )


def _fit_reference(kind: int, a: Any, b: Any) -> Any:
    """Return where the engine would lay a range out as it does the reference."""
    if kind:
        start = -b if kind == 1 else a
        return (start >= -FAR_FROM_ORIGIN) & (start * CLEARANCE <= 1)
    grain = np.spacing(np.maximum(np.abs(a), np.abs(b)))
    # A wide range that holds the origin has landmarks there, where the others have none.
    widest = WIDE * np.where((a < 0) & (b > 0), FIRST_LANDMARK, LAST_LANDMARK)
    return (b - a <= widest) & (grain < COARSEST * (b - a)) & (b - a > UNDERFLOW / EPS)


def _share(chunk: Chunk, batch: Batch, members: Any) -> None:
    """The first pilots are the extremes, which best show how f treats an array."""
    extremes = chunk.caller.members.extremes(members)[: SMALLEST_BATCH >> 2]
    pilots = chunk.solve(members[extremes])
    if not chunk.caller.takes_blocks():
        return
    batch.parts = 2 if any(task.imaginary is not None for task in pilots) else 1
    batch.widest = float(batch.units(members).max())
    block = Block(batch, np.delete(members, extremes).repeat(batch.parts))
    if not isfinite(batch.edges[-1] - batch.edges[0]):
        if scout(block):
            _follow_pilots(chunk, batch, block)
        else:
            chunk.release(batch, block)
        return
    plan = first_plan(batch.edges)
    for piece in plan:  # unless a pilot was served by it
        piece.patience, piece.leaves_spots = FIRST_LEVEL, True
    for task in pilots:
        theirs = _plan_of(batch, task, PROBE_DEPTH)
        if len(theirs) == len(plan) and all(piece.map.is_linear() for piece in theirs):
            for piece, other in zip(plan, theirs):
                piece.patience = max(piece.patience, other.patience)
    if len(plan):
        for left in follow(chunk, batch, block, plan):
            _follow_pilots(chunk, batch, left)


def _follow_pilots(chunk: Chunk, batch: Batch, block: Block) -> None:
    """Give each kind of trouble the plan of one of its worst cases."""
    if block.kinds is None:
        return chunk.release(batch, block)
    unplanned = np.ones(block.width(), bool)
    for kind in np.unique(block.kinds).tolist():
        alike = block.kinds == kind
        columns = np.flatnonzero(alike[:: batch.parts]) * batch.parts
        if kind < 0 or len(columns) < FEWEST or not chunk.caller.takes_blocks():
            continue
        ranked = columns[np.argsort(-block.severities[columns], kind="stable")]
        pilots = block.members[ranked[[0, 1 + int(OUTLIERS * len(ranked))]]]
        are_pilots = (block.members == pilots[0]) | (block.members == pilots[1])
        chunk.release(batch, block.take(are_pilots))
        floor = PROBE_DEPTH if block.depths is None else float(block.depths[alike].min())
        plan: list[Piece] = []
        for task in chunk.solve(pilots):
            rival = _plan_of(batch, task, floor)
            plan = rival if len(rival) and not 0 < _cost(plan) <= _cost(rival) else plan
        if len(plan):
            _try_plan(chunk, batch, block.take(alike & ~are_pilots), plan)
        unplanned = unplanned & ~(alike if len(plan) else are_pilots)
    return chunk.release(batch, block.take(unplanned))


def _try_plan(chunk: Chunk, batch: Batch, block: Block, plan: list[Piece]) -> None:
    for piece in plan:  # the pilot was among the worst
        if piece.n >= 4 * FIRST_LEVEL and not piece.generation:
            piece.n = piece.n >> 1
    if len(plan) >= len(batch.edges) and isfinite(batch.edges[-1] - batch.edges[0]):
        count = block.width() // batch.parts
        tried = (np.arange(count) % max(count // TRIAL, 1) == 0).repeat(batch.parts)
        failures = _follow_to_the_end(chunk, batch, block.take(tried), plan)
        block = block.take(~tried)
        if 2 * failures >= tried.sum():
            return chunk.release(batch, block)
    _follow_to_the_end(chunk, batch, block, plan)
    return None


def _follow_to_the_end(chunk: Chunk, batch: Batch, block: Block, plan: list[Piece]) -> int:
    """Return how many columns are left to the engine."""
    failures = 0
    for left in follow(chunk, batch, block, plan):
        chunk.release(batch, left)
        failures += left.width()
    return failures


def _plan_of(batch: Batch, task: Task, floor: float) -> list[Piece]:
    outcome, member = task.outcome(), np.array([task.member])
    if task.imaginary and len(task.imaginary.panels) > len(outcome.panels):
        outcome = task.imaginary
    if outcome.status:
        return []
    origin, unit = float(batch.origins(member)[0]), float(batch.units(member)[0])
    return plan_of(outcome.panels, origin, unit, floor, batch.goal.is_exacting())


def _cost(plan: list[Piece]) -> int:
    return sum(piece.n for piece in plan)
