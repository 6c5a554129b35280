"""Nodes at which the integrand has no value."""

import math
from collections.abc import Sequence

import numpy as np

from .gaps import NEXT_TO_END
from .goal import Status
from .panel import End, Panel
from .run import Run

# With more places than this, bad samples are no exception, and are not worked around.
MOST_HOLES = 200
# Enough bisections to cross the decades of the gap and then place an edge to a thousandth.
EDGE_STEPS = 16
# A tail has died out if it is negligible over this last part of the way from the peak to the edge.
DEAD_ZONE = 0.125
# Over a void right next to an end, the mean of f may be this many times its last value.
UNSEEN_GROWTH = 30.0
# Values this large next to a stretch of infinities are on their way to overflow.
EXPLOSIVE = 1e150


def mend(run: Run, panel: Panel) -> list[Panel]:
    """Cut at an isolated bad node; set a stretch of them apart as a void."""
    bad = ~np.isfinite(panel.values)
    n = panel.rule.n
    if not bad[1:-1].any():  # the samples are numbers, but their sums overflow
        return [_void(panel)]
    first = last = int(bad[1:-1].argmax()) + 1
    while last < n and bad[last + 1]:
        last += 1
    first -= first == 1 and bool(bad[0])
    run.holes += 1
    if run.holes > MOST_HOLES or (first == 0 and last == n):
        return [_void(panel)]
    if first == last:
        return run.split(panel, [End(panel.x.item(first))])
    left, right = panel.ends
    start = left if first == 0 else _edge(run, panel, first - 1, first)
    stop = right if last == n else _edge(run, panel, last + 1, last)
    before = run.open([left, start], panel) if left.x < start.x else []
    after = run.open([stop, right], panel) if stop.x < right.x else []
    void = Panel(start, stop, panel.chart)
    void.rule = panel.rule
    void.x, void.raw, void.values = (
        a[first : last + 1] for a in (panel.x, panel.raw, panel.values)
    )
    return [*before, _void(void), *after]


def _void(panel: Panel) -> Panel:
    panel.verdict = Status.BAD_SAMPLES
    panel.value = panel.mass = panel.error = panel.doubt = 0.0
    return panel


def _edge(run: Run, panel: Panel, good_node: int, bad_node: int) -> End:
    """Return an end on the good side of the place where the values stop."""
    side = int(good_node + bad_node > panel.rule.n)
    good, bad = (float(panel.chart.depth(side, panel.x[node])) for node in (good_node, bad_node))
    x = panel.x.item(good_node)
    for _ in range(EDGE_STEPS):
        middle = math.sqrt(good * bad)
        point = panel.chart.point(side, middle)
        if math.isfinite(run.weigh(panel, point, run.source.at(point))):
            good, x = middle, point
        else:
            bad = middle
    return End(x, seam=True, anchor=panel.chart.anchor)


def judge_voids(panels: Sequence[Panel], allowed: float) -> None:
    """Pardon each void in a dead tail or right next to an end; note where the others are."""
    voids = [panel for panel in panels if panel.verdict is Status.BAD_SAMPLES]
    x, raw = np.concatenate([(panel.x, panel.raw) for panel in panels], axis=1)
    x, raw = x[np.isfinite(raw)], raw[np.isfinite(raw)]
    heaviest = max(panels, key=lambda panel: panel.mass)
    peaks = [math.nan]
    if heaviest.mass and heaviest.model:  # where the mass is, and where f is largest
        peaks = [
            heaviest.x.item(abs(heaviest.values[1:-1]).argmax() + 1),
            x.item(abs(raw).argmax()),
        ]
    limits = panels[0].ends[0].x, panels[-1].ends[1].x
    edges = [end.x for panel in panels for end in panel.ends if not end.seam]
    margin = NEXT_TO_END * (limits[1] - limits[0] if math.isfinite(limits[1] - limits[0]) else 1)
    for void in voids:
        a, b = (end.x for end in void.ends)
        outside = np.maximum(a - x, x - b)
        reaches = [min(abs(a - peak), abs(b - peak)) for peak in peaks]
        nearest = raw.item(outside.argmin()) if len(x) else 0.0
        level = float(abs(raw[outside <= DEAD_ZONE * min(reaches)]).max(initial=abs(nearest)))
        at_stake = max(reaches) * level
        bad = void.x[~np.isfinite(void.values)]
        void.culprit = (bad.item(len(bad) // 2) if len(bad) else a, None)
        if at_stake <= allowed:
            void.verdict, void.error = Status.CONVERGED, at_stake
        elif abs(nearest) > EXPLOSIVE * (1 + abs(raw).min(initial=math.inf)) and {a, b} & {*limits}:
            void.diverge(b if b in limits else a, None, nearest)
        elif nearest and any(max(abs(a - edge), abs(b - edge)) < margin for edge in edges):
            void.verdict, void.value = Status.NOISE, nearest * (b - a)
            void.error = UNSEEN_GROWTH * abs(void.value)
