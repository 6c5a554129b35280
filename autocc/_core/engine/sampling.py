"""The ways to put samples into panels: open, double, split, and probe an end."""

from autocc._common.status import Status
from autocc._core.engine.asks import Asks
from autocc._core.engine.checks.gaps import RUNG_RATIO
from autocc._core.engine.ends import PROBE_ULPS, End
from autocc._core.engine.models.assess import assess
from autocc._core.engine.models.dead_tails import assess_dead_tail, check_points
from autocc._core.engine.moves.attempts import AT_ONE_LEVEL
from autocc._core.engine.panel import Panel, Witnesses
from autocc._core.engine.run import Move, Run
from autocc._core.engine.search import landmarks
from autocc._core.numerics.chebyshev import FIRST_LEVEL, OFF_GRID, PROBE_DEPTH, refined, rule
from autocc._core.numerics.floats import INF, PI, count_below
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.rows import Row, argsort, isfinite, nextafter, sin

# A graded panel starts a level up, and two if it spans this many e-folds at a tight tolerance.
LONG_SPAN = 4.0
# From this level on, a whole wave packet fits between the witnesses and could alias to a smooth
# bump. So each doubling takes one more, where the series is roughest.
PACKET_LEVEL = 64


def open_first(run: Run, ends: list[End], scouts: Witnesses | None) -> Asks[None]:
    """Open the first panels. Having no parent's samples, each takes a witness of its own."""
    problem = run.problem
    if problem.opened:
        run.ledger.add([problem.opened])
        run.room, problem.opened = run.room - 1, None
        return
    panels = _cover(run, ends)
    if scouts:
        share_out(panels, scouts.x, scouts.raw)
    x = _place_nodes(run, panels)
    if not len(x):  # no float lies inside the whole range
        panels[0].x = x = [panels[0].map.a]
    roomy = [p for p in panels if p.can_hold(FIRST_LEVEL) and not p.is_dead_tail()]
    witnesses = [panel.map.point(0, OFF_GRID) for panel in roomy]
    if problem.probe and not problem.between_seams:
        for panel in roomy:
            if panel.map.is_linear():
                witnesses.extend(landmarks(problem.edges, panel.map.a, panel.map.b))
    raw = yield witnesses + x  # so that f's first argument is an ordinary one, and no probe
    _hand_out(run, panels, raw, len(witnesses))
    share_out(panels, witnesses, raw)
    # If the caller's points alone exceed the limit, it applies to the panels added to them.
    run.room -= len(panels) if len(panels) <= run.room else 0
    run.ledger.add(panels)


def open_within(run: Run, ends: list[End], parent: Panel) -> Move:
    """Return sampled panels between the ends, with the parent's samples as witnesses."""
    panels = _cover(run, ends)
    for panel in panels:
        panel.generation = parent.generation + 1
    raw = yield _place_nodes(run, panels)
    _hand_out(run, panels, raw, 0)
    # The probes stay behind: each piece takes its own, and knows when not to believe them.
    share_out(panels, parent.x[1:-1], parent.raw[1:-1])
    share_out(panels, parent.witnesses.x, parent.witnesses.raw)
    return panels


def _cover(run: Run, ends: list[End]) -> list[Panel]:
    panels = run.weight.cover(ends[0], ends[1])
    for k in range(2, len(ends)):
        panels.extend(run.weight.cover(ends[k - 1], ends[k]))
    return panels


def _place_nodes(run: Run, panels: list[Panel]) -> Row:
    """Choose each new panel's level and points; return all the points."""
    points: Row = []
    for panel in panels:
        panel.x = check_points(panel) if panel.is_dead_tail() else _first_points(run, panel)
        points.extend(panel.x)
    return points


def _first_points(run: Run, panel: Panel) -> Row:
    placement = panel.map
    if placement.span:
        n = FIRST_LEVEL * (4 if run.goal.is_exacting() and placement.span > LONG_SPAN else 2)
        if panel.can_hold(n):
            panel.rule = rule(n)
    return first_nodes(panel)


def first_nodes(panel: Panel) -> Row:
    placement = panel.map
    x = placement.place(panel.rule.t, panel.rule.u)
    if not panel.can_hold(panel.rule.n):
        return _distinct_floats(x, placement.a, placement.b)
    for side in (0, 1):
        if panel.ends[side].shunned:  # the place is filled by one more sample, out of the gap
            panel.shunned |= 1 << side
            x[-side] = placement.point(side, 2 * panel.rule.gap)
        elif PROBE_ULPS * placement.grains[side] > PROBE_DEPTH:
            x[-side] = _probe_point(panel, side)
    return x


def _probe_point(panel: Panel, side: int) -> float:
    return panel.map.point(side, max(PROBE_DEPTH, PROBE_ULPS * panel.map.grains[side]))


def probe_shunned(run: Run, panel: Panel, side: int) -> Move:
    """Take the probe that was left out."""
    x = _probe_point(panel, side)
    raw = yield [x]
    panel.x, panel.raw = panel.x.copy(), panel.raw.copy()
    panel.x[-side], panel.raw[-side] = x, raw[0]
    panel.values = run.weight.apply(panel.map, panel.x, panel.raw)
    panel.gaps = (panel.gaps[0], None) if side else (None, panel.gaps[1])
    panel.shunned &= ~(1 << side)
    panel.ends[side].shunned = False
    assess(panel, run.weight)
    return [panel]


def wake(run: Run, panel: Panel) -> Move:
    """Give nodes to a tail that was taken for dead."""
    panel.ends[panel.ends[1].dead_side == 0].dead_side = -1
    return open_within(run, [panel.ends[0], panel.ends[1]], panel)


def _distinct_floats(points: Row, a: float, b: float) -> Row:
    low, high = nextafter(a, INF), nextafter(b, -INF)
    distinct: Row = []
    for index in argsort(points):
        x = max(low, min(points[index], high))
        if low <= high and not (len(distinct) and x == distinct[-1]):
            distinct.append(x)
    return distinct


def _hand_out(run: Run, panels: list[Panel], raw: Row, start: int) -> None:
    for panel in panels:
        panel.evaluations = count = len(panel.x)
        panel.raw = raw[start : start + count]
        panel.values = run.weight.apply(panel.map, panel.x, panel.raw)
        if panel.is_dead_tail():
            assess_dead_tail(panel)
        else:
            assess(panel, run.weight)
        start += count


def share_out(panels: list[Panel], points: Row, raw: Row) -> None:
    """Give each panel, in order along x, the samples that lie inside it as witnesses."""
    starts = [panel.map.a for panel in panels]
    for x, value in zip(points, raw):
        index = count_below(starts, x) - 1
        if index >= 0 and x < panels[index].map.b:
            panels[index].witnesses.add(x, value)


def double(run: Run, panel: Panel) -> Move:
    return raise_level(run, panel, 2 * panel.rule.n)


def raise_level(run: Run, panel: Panel, n: int) -> Move:
    """Take the samples that level n adds, and judge the panel anew."""
    yield from extend(run, panel, n)
    assess(panel, run.weight)
    return [panel]


def extend(run: Run, panel: Panel, n: int) -> Asks[None]:
    level, stride, model = rule(n), n // panel.rule.n, panel.model
    x = panel.map.place(_new_entries(level.t, stride), _new_entries(level.u, stride))
    wary = n >= PACKET_LEVEL and stride == 2 and model is not None and model.rule is panel.rule
    if wary:
        node = min(max(panel.fitted().roughest_node(), 2), panel.rule.n - 2)
        x.append(panel.map.point(0, sin(PI * (2 * node + OFF_GRID) / 2 / n) ** 2))
    raw = yield x
    count = len(x) - wary
    if wary:
        panel.witnesses.add(x[count], raw[count])
    panel.rule = level
    panel.x, panel.raw = (
        refined(panel.x, x[:count], stride),
        refined(panel.raw, raw[:count], stride),
    )
    panel.values = run.weight.apply(panel.map, panel.x, panel.raw)
    panel.attempts &= ~AT_ONE_LEVEL


def _new_entries(row: Row, stride: int) -> Row:
    return row[1::2] if stride == 2 else [x for j, x in enumerate(row) if j % stride]


def lower_level(run: Run, panel: Panel, stride: int) -> None:
    """Forget the last doubling or tripling."""
    panel.rule = rule(panel.rule.n // stride)
    panel.x, panel.raw = panel.x[::stride], panel.raw[::stride]
    panel.values = run.weight.apply(panel.map, panel.x, panel.raw)
    assess(panel, run.weight)


def split(run: Run, panel: Panel, cuts: list[End], without: End | None = None) -> Move:
    """Replace a panel by pieces, leaving out the one that touches the end `without`."""
    left, right, anchor = panel.ends[0], panel.ends[1], panel.map.anchor
    ends = [left]
    for index in argsort([cut.x for cut in cuts]):
        if ends[-1].x < cuts[index].x < right.x:
            ends.append(cuts[index])
    if len(ends) == 1:
        return panel.settle(Status.UNRESOLVED)
    if not isfinite(right.x - left.x):
        # A tail takes its scale from its anchor, so it must not start at a nearer one.
        last = ends[-1] if right.x == INF else ends[1]
        if last.is_anchored() and last.anchor != anchor and isfinite(2 * last.x - anchor):
            ends.insert(len(ends) if right.x == INF else 1, End(2 * last.x - anchor, seam=True))
    if len(ends) - 1 > run.room:
        return panel.settle(Status.BUDGET)
    for cut in ends[1:]:
        if _explains_knee(panel, cut):
            panel.ends[anchor > cut.x].grade(anchor < cut.x, INF)
        elif not cut.is_anchored():
            cut.anchor = anchor
    ends.append(right)
    pieces = yield from open_within(run, [end for end in ends if end is not without], panel)
    run.room -= len(pieces) - 1
    return pieces


def _explains_knee(panel: Panel, cut: End) -> bool:
    """Return whether the nodes were crowded towards what has proved to be a pole at the cut."""
    side = int(panel.map.anchor > cut.x)
    scale = panel.ends[side].scales[1 - side]
    is_pole = cut.found.exponent < 0 if cut.found else not cut.seam
    return is_pole and abs(cut.x - panel.ends[side].x) < RUNG_RATIO * scale < INF


def split_at(run: Run, panel: Panel, nodes: list[int]) -> Move:
    return split(run, panel, [End(panel.x[node], seam=True) for node in nodes])


def sample_depths(run: Run, panel: Panel, side: int, depths: Row) -> Asks[Ladder]:
    """Sample near `depths` from one end; return the depths after rounding, and the values."""
    placement = panel.map
    x = [placement.point(side, depth) for depth in depths]
    raw = yield x
    return Ladder(placement.depths(side, x), run.weight.apply(placement, x, raw))
