"""Solve the components on shared nodes, as far as that goes. The engine gets the rest."""

from typing import Any

import numpy as np

from autocc._common.context import SEARCHING, process_id
from autocc._common.zeros import ignores_x
from autocc._core.engine.goal import FLOOR
from autocc._core.engine.layout import VAST
from autocc._core.engine.moves.fitting import WORTHWHILE
from autocc._core.engine.search import search
from autocc._core.jobs.vector.components import Group
from autocc._core.jobs.vector.pilots import first_layout, pilot_plan
from autocc._core.jobs.vector.samples import Samples
from autocc._core.jobs.vector.triage import RARE, Triage
from autocc._core.numerics.floats import INF, NAN, UNDERFLOW, largest
from autocc._core.numerics.rows import Row, advance, to_array
from autocc._core.shared.account import Account, probe_ends, sample_plan
from autocc._core.shared.block import Block, Family, every, some
from autocc._core.shared.pieces import Piece
from autocc._core.shared.plans import first_plan, sort_out
from autocc._core.shared.steps import take_plain_step

# The search for mass takes every point for so many blank components. A crowd of them has more
# chances at each, and gets a share of the points, but no less than one in the second number.
SEARCHED_IN_FULL = 8
THINNEST_SEARCH = 4


class Vector(Family):
    samples: Samples

    def sample(self, points: Row, members: Any) -> Any:
        rows = self.samples.rows(points, False)
        if rows is None:
            return None
        columns = self.samples.column(members[:: self.parts])
        rows = rows if len(columns) == rows.shape[1] else rows.take(columns, 1)
        if self.parts == 2:
            return rows.astype(complex, copy=False).view(float)
        # One that turns complex only now is left to the engine, as if a sample were missing.
        return np.where(rows.imag == 0, rows.real, NAN) if rows.dtype.kind == "c" else rows


def solve_together(group: Group, members: Any) -> None:
    vector, samples = Vector(), group.samples
    vector.samples, vector.goal = samples, group.goal
    vector.edges = edges = samples.guide.problem.edges
    vector.parts = 2 if samples.is_complex() else 1
    block = Block(vector, members.repeat(vector.parts))
    plan = first_plan(edges) if edges[-1] - edges[0] < VAST else first_layout(group, block)
    triage = _follow(group, block, plan)
    if triage and some(triage.needy | triage.broken):
        left = triage.needy | triage.broken
        block, steering = sort_out(triage.account, left, left), triage.needy[left]
        columns, asked = block.members[steering | ~steering.any()], not triage.will_do[left].all()
        if block.width() > RARE * vector.parts:
            last = _follow(group, block, pilot_plan(group, block, columns, asked)) or triage
            _clear_suspects(group, last.account, last.needy & last.will_do)
    group.solve(members[~group.found.done[members]])


def _follow(group: Group, block: Block, plan: list[Piece]) -> Triage | None:
    """Refine a plan while that helps the norm, and record all that it serves."""
    asked = 0  # the samples that the norm has needed
    while len(plan) and sample_plan(block, plan):
        account = Account(block, plan)
        goal, parts = group.goal, block.family.parts
        loosest = max(
            max(goal.rtol, FLOOR) * largest(account.masses), goal.atol, group.negligible()
        )
        if take_plain_step(block, account.readings, [loosest] * block.width(), False):
            asked = 0
            continue
        account.complete()
        values = account.value if parts == 1 else account.value.view(complex)
        group.notice(block.members[::parts], values, account.error[::parts])
        triage = Triage(account, group.goal, group.negligible(), group.bearable())
        group.found.add_block(account, triage.finished)
        if every(triage.finished):
            return triage
        short = triage.needy | (triage.suspect & ~(account.doubt <= triage.enough))
        ends = account.ends_to_probe(short, triage.enough)
        wanted = account.doublings(short, triage.enough).any(axis=1)
        if len(ends) or wanted.any():
            asked = 0
        else:
            asked = asked or len(block.x)
            wanted = _bargains(triage, 0 if triage.is_noisy else 2 * asked - len(block.x))
            if not wanted.any():
                _dispose(group, triage)
                return triage
        block = block.take(~triage.finished)
        if not probe_ends(block, plan, ends):
            break
        for index, piece in enumerate(plan):
            piece.n = 2 * piece.n if wanted[index] and not len(ends) else piece.n
    return None


def _bargains(triage: Triage, room: int) -> Any:
    """Return the pieces whose doubling gives all components their own digits, if there is room."""
    account = triage.account
    lacking = triage.settled() & ~triage.finished
    wanted = account.doublings(lacking, triage.wish)
    falling = wanted.any(axis=0)
    for reading in account.readings:
        if reading.series:
            steep = to_array([float(c.steep and not c.levels_off) for c in reading.series.columns])
            falling &= (steep > 0) | (to_array(reading.doubts) <= account.share(triage.wish))
    pieces = wanted.any(axis=1)
    cost = np.array([reading.piece.n for reading in account.readings]).dot(pieces)
    return pieces & (cost <= room) & (falling == lacking).all()


def _dispose(group: Group, triage: Triage) -> None:
    """Record all that the norm needs no more of, once the suspects and the blanks are cleared."""
    account, block = triage.account, triage.account.block
    group.found.add_block(account, triage.settled())
    _clear_suspects(group, account, triage.suspect & triage.skirt)
    _clear_suspects(group, account, triage.suspect & ~triage.skirt)
    if some(triage.blank):
        blanks = block.members[triage.blank][:: block.family.parts]
        if _finds_mass(group.samples, blanks):
            group.solve(blanks)
        else:
            group.found.add_block(account, triage.blank)


def _clear_suspects(group: Group, account: Account, suspect: Any) -> None:
    """Let the engine follow the worst. If it finds more than they showed, or digits that the norm
    lacks, it gets them all.
    """
    members, parts, found = account.block.members, account.block.family.parts, group.found
    columns = np.flatnonzero((suspect & ~found.done[members])[::parts]) * parts
    if not len(columns):
        return
    first = columns[np.argsort(-account.error[columns], kind="stable")[:RARE]]
    group.solve(members[first])
    change = np.abs(np.abs(found.values[members[first]]) - account.size[first])
    negligible, errors = max(group.negligible(), group.goal.atol), account.error[first]
    gains = (errors > negligible) & (found.errors[members[first]] < WORTHWHILE * errors)
    if every(change <= np.maximum(errors, negligible)) and not some(gains):
        found.add_block(account, suspect)
    else:
        group.solve(members[columns][~found.done[members[columns]]])


def _finds_mass(samples: Samples, members: Any) -> bool:
    """Search as the engine does for one component whose samples are all zero."""
    if SEARCHING.get() == process_id() or ignores_x(samples.func):
        return False
    stride = min((len(members) - 1) // SEARCHED_IN_FULL + 1, THINNEST_SEARCH)
    asks, columns = search(samples.guide.problem.edges), samples.column(members)
    points = advance(asks, None)
    while points is not None:
        for start in range(0, len(points), stride * samples.longest):
            rows = samples.rows(points[start : start + stride * samples.longest : stride], True)
            if rows is None:
                return True
            sizes = np.abs(rows[:, columns])
            if ((sizes > UNDERFLOW) & (sizes < INF)).any():
                return True
        points = advance(asks, [0.0] * len(points))
    return False
