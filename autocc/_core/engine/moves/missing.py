"""Nodes at which the integrand has no value."""

from autocc._common.status import Status
from autocc._core.engine.asks import Asks
from autocc._core.engine.checks.gaps import NEXT_TO_END
from autocc._core.engine.ends import End
from autocc._core.engine.estimate import Estimate
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Move, Run
from autocc._core.engine.sampling import open_within, sample_depths, split
from autocc._core.numerics.floats import INF, count_below, inward
from autocc._core.numerics.rows import isfinite, sqrt

# With more places than this, bad samples are no exception, and are not worked around.
MOST_BAD_PLACES = 200
# Enough bisections to cross the decades of the gap and then place an edge to a thousandth.
EDGE_STEPS = 16


def isolate_bad_samples(run: Run, panel: Panel) -> Move:
    """Cut at an isolated bad node; set a stretch of them apart as a void."""
    n, values, first = panel.rule.n, panel.values, 1
    while first < n and isfinite(values[first]):
        first += 1
    if first == n:  # the samples are numbers, but their sums overflow
        return _as_void(panel)
    last = first
    while last < n and not isfinite(values[last + 1]):
        last += 1
    if first == 1 and not isfinite(values[0]):
        first = 0
    # Next to an end, where a formula cancels, good and bad samples take turns.
    lower, upper = _reach_of_breakdown(run, panel, 0), n - _reach_of_breakdown(run, panel, 1)
    if first <= lower:
        first, last = 0, max(last, lower)
    elif last >= upper:
        first, last = min(first, upper), n
    run.bad_places += 1
    if run.bad_places > MOST_BAD_PLACES or (first == 0 and last == n):
        return _as_void(panel)
    if first == last:
        return (yield from split(run, panel, [End(panel.x[first])]))
    start, stop = panel.ends[0], panel.ends[1]
    pieces: list[Panel] = []
    if first > 0:
        start = yield from _edge(run, panel, first - 1, first)
    if last < n:
        stop = yield from _edge(run, panel, last + 1, last)
    if panel.ends[0].x < start.x:
        pieces = yield from open_within(run, [panel.ends[0], start], panel)
    void = Panel(start, stop, panel.map)
    void.rule, void.x = panel.rule, panel.x[first : last + 1]
    void.raw, void.values = panel.raw[first : last + 1], values[first : last + 1]
    pieces.extend(_as_void(void))
    if stop.x < panel.ends[1].x:
        after = yield from open_within(run, [stop, panel.ends[1]], panel)
        pieces.extend(after)
    return pieces


def _reach_of_breakdown(run: Run, panel: Panel, side: int) -> int:
    """Return how many places in from one side the last bad node that is next to an edge is."""
    edges, reach = run.problem.edges, -1
    index = count_below(edges, panel.ends[1].x)
    width = edges[index] - edges[index - 1]
    margin = NEXT_TO_END * (width if width < INF else 1.0)
    for k in range(1, panel.rule.n):
        if not abs(inward(panel.x, side, k) - edges[index - 1 + side]) < 2 * margin:
            break
        reach = reach if isfinite(inward(panel.values, side, k)) else k
    return reach


def _as_void(panel: Panel) -> list[Panel]:
    panel.estimate = Estimate()
    return panel.settle(Status.BAD_SAMPLES)


def _edge(run: Run, panel: Panel, good_node: int, bad_node: int) -> Asks[End]:
    """Return an end on the good side of the place where the values stop."""
    side, x = int(good_node + bad_node > panel.rule.n), panel.x[good_node]
    good, bad = panel.map.depth(side, x), panel.map.depth(side, panel.x[bad_node])
    for _ in range(EDGE_STEPS):
        middle = sqrt(good * bad)
        sample = yield from sample_depths(run, panel, side, [middle])
        if isfinite(sample.values[0]):
            good, x = middle, panel.map.point(side, middle)
        else:
            bad = middle
    return End(x, seam=True, anchor=panel.map.anchor)
