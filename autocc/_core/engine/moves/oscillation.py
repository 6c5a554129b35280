"""Recognise an oscillation that never ends, and hand its stretch of the range to `oscillations`."""

from autocc._core.engine.ends import End
from autocc._core.engine.goal import FLOOR
from autocc._core.engine.ledger import Ledger
from autocc._core.engine.moves.attempts import (
    EARLIER_START,
    WAVY_NODES,
    WAVY_RUNGS,
    is_untried,
    note_attempt,
)
from autocc._core.engine.oscillations.course import Course, is_rough
from autocc._core.engine.oscillations.signs import (
    count_wiggles,
    end_wiggles,
    outer_values,
    tail_wiggles,
)
from autocc._core.engine.oscillations.summation import Summation, sum_waves
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Move, Run
from autocc._core.engine.sampling import open_within, share_out, split
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.numerics.floats import INF, count_turns, inward, peak, peak_index
from autocc._core.numerics.rows import isfinite, log, ulp
from autocc._core.numerics.series import WAVE_LEVEL, is_faint

# A cluster that is this many e-folds wide is rough where the phase is above some 300 radians...
CLUSTER_WIDTH = 0.04
# ...and this one above 1,500, where it pays to begin the sums before the mass has peaked.
NARROW_WIDTH = 0.008
# From this level on, the nodes next to an end resolve all but the fastest ordinary waves.
CROWDED_LEVEL = 128
# Such an end is tested at least this many e-folds below its nearest node.
BELOW_NODES = 7.0
# Coefficients that fall less than this per quarter have not begun to resolve the waves.
UNRESOLVED = 0.3
# The search for the first waves goes towards the origin in steps of at least this many e-folds...
SEARCH_STEP = 3.0
# ...and stops this many ulps from it.
SEARCH_ULPS = 2.0**24
# This share of a finite panel is summed. Its other end is left to the other moves.
WAVY_SHARE = 0.5


def may_oscillate(run: Run, panel: Panel) -> bool:
    """Return whether the nodes show waves that may go on for ever."""
    return _wavy_side(run, panel) >= 0 or _tail_beyond(run, panel) is not None


def sum_oscillation(run: Run, panel: Panel) -> Move:
    tail = _tail_beyond(run, panel)
    if tail:
        return _start_earlier(run, panel, tail)
    side = _wavy_side(run, panel)
    note_attempt(panel, WAVY_NODES)
    return _sum_towards(run, panel, side)


def rungs_oscillate(run: Run, panel: Panel, side: int) -> bool:
    """Return whether an end's full ladder shows waves that begin beyond the nodes."""
    if not (is_untried(panel, WAVY_RUNGS) and _may_be_singular(panel.ends[side])):
        return False
    return not panel.gap(side).noise_depth and end_wiggles(panel, side, _negligible(run, panel))


def sum_rungs(run: Run, panel: Panel, side: int) -> Move:
    note_attempt(panel, WAVY_RUNGS)
    return _sum_towards(run, panel, side)


def has_finite_waves(panel: Panel, side: int) -> bool:
    """Return whether the outer nodes swing, though f is smooth far below them: that is no noise."""
    outer = outer_values(panel, side)
    return panel.ends[side].calm and count_turns(outer) > 1 and not is_faint(panel.fitted())


def _may_be_singular(end: End) -> bool:
    return not (end.calm or (end.seam and end.x))  # a cut that falls on 0 may have hit something


def _negligible(run: Run, panel: Panel) -> float:
    """The sums of aliased samples may be far too large, and the run's share with them."""
    return min(run.share, FLOOR * panel.estimate.mass)


def _wavy_side(run: Run, panel: Panel) -> int:
    """Return the side towards which the nodes show waves, or -1."""
    n = panel.rule.n
    if not is_untried(panel, WAVY_NODES) or count_turns(panel.values) < 2:
        return -1
    for side, end in enumerate(panel.ends):
        if not end.is_finite():
            return side if tail_wiggles(panel, 0.0) else -1
    # At a finite end they must be quicker there than in the middle.
    if is_faint(panel.fitted()) or (
        n < CROWDED_LEVEL and count_turns(panel.values[n >> 2 : n - (n >> 2)]) > n >> 4
    ):
        return -1
    for side, end in enumerate(panel.ends):
        if _may_be_singular(end) and end_wiggles(panel, side, _negligible(run, panel)):
            return side
    return -1


def _sum_towards(run: Run, panel: Panel, side: int) -> Move:
    """If the waves towards an end are endless, give them a value or call them divergent."""
    end, course = panel.ends[side], Course(panel, side, run.weight)
    if end.is_finite() and not run.weight.is_pointwise(panel.map):
        return [panel]
    station = _station(run, panel, side, course)
    if station == -INF:
        return [panel]
    rough = yield from is_rough(course, station, CLUSTER_WIDTH)
    if not rough and end.is_finite():
        deepest = min(course.position(panel.x[-side]), course.last_position)
        end.calm = panel.gap(side).dense or station >= deepest
        if station > _below_nodes(panel, side, course):  # there may be very many, and yet an end
            station = _below_nodes(panel, side, course)
            rough = yield from is_rough(course, station, CLUSTER_WIDTH)
    if not rough:
        return [panel]
    if _can_recut(run, panel) and not end.is_finite():
        pieces = yield from _start_earlier(run, panel, panel)
        if pieces[0] is not panel:
            return pieces
    # At a zero of a wave its rounding is all that shows, and the middle node is a round number.
    half = panel.rule.n >> 1
    middle = course.position(panel.x[half - 1 + peak_index(panel.values[half - 1 : half + 2])])
    if (yield from is_rough(course, middle, course.finest_width(middle))):
        return [panel]  # it is noise
    wavy = panel
    if end.is_finite():
        pieces = yield from split(run, panel, [End(panel.map.point(side, WAVY_SHARE), seam=True)])
        wavy = pieces[-side]
        if wavy is panel:
            return pieces
        # The budget may run out during the sums, so the other pieces are booked now.
        run.ledger.add([piece for piece in pieces if piece is not wavy])
    run.in_hand = wavy
    note_attempt(wavy, WAVY_NODES | WAVY_RUNGS)
    work = Summation(run, wavy, course, wavy.ends[1 - side].x)
    yield from sum_waves(work, station)
    if not (end.is_finite() and isfinite(work.last_wave)):
        return [wavy]
    # Next to a limit they could be taken for its noise, so the limit gets a piece without them.
    return (yield from split(run, wavy, [End(course.point(work.last_wave), seam=True)]))


def _station(run: Run, panel: Panel, side: int, course: Course) -> float:
    """Return the position at which to test for waves: as far on as f is known to matter."""
    gap = panel.gap(side)
    x = panel.x + panel.witnesses.x
    heights = course.heights(x, panel.raw + panel.witnesses.raw)
    if gap.dense:
        x.extend([panel.map.point(side, depth) for depth in gap.ladder.depths])
        heights.extend([panel.map.scale * gap.ladder.mass(k) for k in range(gap.ladder.count())])
    least, station = FLOOR * min(run.ledger.mass + panel.estimate.mass, peak(heights)), -INF
    for point, height in zip(x, heights):
        if least < abs(height) < INF:
            station = max(station, course.position(point))
    if panel.ends[side].is_finite():  # there may be no sample between the nodes and a dead probe
        station = max(station, _below_nodes(panel, side, course))
    return min(station, course.last_position)


def _below_nodes(panel: Panel, side: int, course: Course) -> float:
    return course.position(inward(panel.x, side, 1)) + BELOW_NODES


def _can_recut(run: Run, panel: Panel) -> bool:
    """Return whether the panel is the tail of a half line that has not been cut anew yet."""
    is_tail = not (panel.ends[0].is_finite() and panel.ends[1].is_finite())
    fresh = not run.recut_tails & (1 << int(panel.ends[0].is_finite()))
    return is_tail and fresh and is_untried(panel, EARLIER_START) and run.weight is UNWEIGHTED


def _tail_beyond(run: Run, panel: Panel) -> Panel | None:
    """Return the tail of the half line in which this panel is full of unresolved waves."""
    a, b, edges = panel.ends[0].x, panel.ends[1].x, run.problem.edges
    if panel.rule.n < WAVE_LEVEL or isfinite(edges[-1] - edges[0]) or not isfinite(b - a):
        return None
    if count_wiggles(panel.rule.t, panel.values, 0.0) < panel.rule.n >> 2:
        return None
    for tail in run.ledger.panels():
        inside = a >= tail.map.anchor if tail.ends[0].is_finite() else b <= tail.map.anchor
        if inside and _can_recut(run, tail):
            return tail
    return None


def _start_earlier(run: Run, panel: Panel, tail: Panel) -> Move:
    """The scouts cut a half line where its mass peaks or dies. If very many waves lie before that,
    cut it anew where they begin.
    """
    note_attempt(tail, EARLIER_START)
    side = int(tail.ends[0].is_finite())
    course = Course(tail, side, run.weight)
    # Where f has died out by the cut, the waves are still to be seen a little before it.
    position = course.position(tail.ends[1 - side].x) - (tail is not panel) / 2
    if not (yield from is_rough(course, position, NARROW_WIDTH)):
        return [panel]
    origin = course.origin
    closest = max(log(SEARCH_ULPS * ulp(origin)), -course.last_position)
    position += log(NARROW_WIDTH)
    while True:
        if not (yield from is_rough(course, position, 1.0)):
            break
        position -= max(SEARCH_STEP, position / 2)
        if position < closest:
            return [panel]  # it is noise
    kept, first = Ledger(), tail.ends[1 - side]
    dropped: list[Panel] = []
    for other in run.ledger.panels():
        if other.ends[0].x >= origin if side else other.ends[1].x <= origin:
            dropped.append(other)
        else:
            kept.add([other])
    for other in [panel, *dropped]:
        if other.ends[1 - side].x == origin:
            first = other.ends[1 - side]
    if first.x != origin:
        return [panel]
    ends = [first, End(course.point(position), seam=True, anchor=origin), tail.ends[side]]
    pieces = yield from open_within(run, ends if side else ends[::-1], panel)
    for other in dropped:
        share_out(pieces, other.x + other.witnesses.x, other.raw + other.witnesses.raw)
    run.ledger = kept
    run.recut_tails |= 1 << side
    return pieces
