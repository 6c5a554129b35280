"""The state of one integration, and the ways to put samples into panels."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from .._numerics import chebyshev
from .._numerics.chebyshev import OFF_GRID
from .._numerics.floats import Array, Lanes
from .assess import assess
from .goal import LOOSE, Goal, Status
from .panel import PROBE_ULPS, End, Panel, cover
from .sampler import Source
from .weights import Weight

# A graded panel starts a level up, and two if it spans this many e-folds at a tight tolerance.
LONG_SPAN = 4.0
# From this level on, a whole wave packet fits between the witnesses and could alias to a smooth
# bump. So each doubling takes one more, where the series is roughest.
PACKET_LEVEL = 64

# Integrates the same function over [a, b], with a weight, to an absolute tolerance.
Subsolver = Callable[[float, float, Weight, float], list[Panel]]


class Run:
    def __init__(
        self, source: Source, goal: Goal, weight: Weight, limit: float, subsolve: Subsolver
    ) -> None:
        self.subsolve = subsolve
        self.source = source
        self.goal = goal
        self.weight = weight
        self.room = limit  # how many more panels there may be
        self.share = 0.0  # an error that is not worth more work, for now
        self.excess = math.inf  # the total error over what would be acceptable
        self.exacting = goal.rtol < LOOSE and not goal.atol
        self.noise = 0.0  # the norm of the tail of a panel that was found to be noisy all over
        self.climbs = 0  # spikes followed up so far
        self.holes = 0  # places with bad samples so far

    def open_first(self, ends: Sequence[End], scouts: Array) -> Sequence[Panel]:
        """Open the first panels. Having no parent's samples, each takes a witness of its own."""
        panels = [panel for pair in pairwise(ends) for panel in self.cover(*pair)]
        roomy = [panel for panel in panels if panel.can_hold(chebyshev.FIRST_LEVEL)]
        self.sample(panels, scouts, [panel.chart.point(0, OFF_GRID) for panel in roomy])
        return self._counted(panels)

    def resume(self, panels: Sequence[Panel]) -> Sequence[Panel]:
        for panel in panels:
            self.adopt(panel)
        return self._counted(panels)

    def _counted(self, panels: Sequence[Panel]) -> Sequence[Panel]:
        # If the caller's points alone exceed the limit, it applies to the panels added to them.
        self.room -= len(panels) if len(panels) <= self.room else 0
        return panels

    def open(self, ends: Sequence[End], parent: Panel) -> list[Panel]:
        """Return sampled panels between the ends, with the parent's samples as witnesses."""
        panels = [panel for pair in pairwise(ends) for panel in self.cover(*pair)]
        for panel in panels:
            panel.generation = parent.generation + 1
        # The probes stay behind: each piece takes its own, and knows when not to believe them.
        samples = np.concatenate([(parent.x[1:-1], parent.raw[1:-1]), parent.witnesses], axis=1)
        self.sample(panels, samples)
        return panels

    def cover(self, left: End, right: End) -> list[Panel]:
        return self.weight.cover(left, right) or cover(left, right)

    def sample(
        self, panels: Sequence[Panel], witnesses: Array, extra: Sequence[float] = ()
    ) -> None:
        """Take the first samples of new panels, and `extra` witnesses, all in one call."""
        points = [first_points(panel, self.exacting) for panel in panels]
        if not self.source.count and not any(map(len, points)):
            points[0] = np.array([panels[0].chart.a])  # no float lies inside the whole range
        raw = self.source(np.concatenate([*points, extra]))
        if extra:
            witnesses = np.concatenate([witnesses, (extra, raw[-len(extra) :])], axis=1)
        start = 0
        for panel, x in zip(panels, points, strict=True):
            panel.x, panel.raw = x, raw[start : start + len(x)]
            panel.evaluations, panel.pointwise = len(x), self.weight.is_pointwise(panel.chart)
            start += len(x)
            self.adopt(panel)
        share_out(panels, witnesses)

    def adopt(self, panel: Panel) -> None:
        panel.values = self.weigh(panel, panel.x, panel.raw)
        assess(panel, self.weight)

    def double(self, panel: Panel) -> list[Panel]:
        self.extend(panel)
        assess(panel, self.weight)
        return [panel]

    def extend(self, panel: Panel) -> None:
        """Take the samples that the next level adds."""
        level = chebyshev.rule(2 * panel.rule.n)
        x = panel.chart.place(level.new_places)
        if level.n < PACKET_LEVEL or panel.model is None or panel.model.rule is not panel.rule:
            raw = self.source(x)
        else:
            node = min(max(panel.model.roughest_node(), 2), panel.rule.n - 2)
            extra = panel.chart.point(
                0, math.sin(math.pi * (2 * node + OFF_GRID) / 2 / level.n) ** 2
            )
            raw = self.source(np.concatenate([x, [extra]]))
            panel.witnesses = np.concatenate([panel.witnesses, [[extra], raw[-1:]]], axis=1)
            raw = raw[:-1]
        panel.rule = level
        panel.x, panel.raw = chebyshev.interleave(panel.x, x), chebyshev.interleave(panel.raw, raw)
        panel.values = self.weigh(panel, panel.x, panel.raw)

    def split(self, panel: Panel, cuts: Sequence[End], without: End | None = None) -> list[Panel]:
        """Replace a panel by pieces, which inherit its samples as witnesses.

        The piece that touches the end `without` is left out.
        """
        left, right = panel.ends
        inside = {cut.x: cut for cut in cuts if left.x < cut.x < right.x}
        anchor = panel.chart.anchor
        if anchor is not None and math.isinf(right.x - left.x) and inside:
            # A tail takes its scale from its anchor, so it must not start at a nearer one.
            last = inside[(max if right.x == math.inf else min)(inside)]
            if last.anchor not in (None, anchor):
                inside[2 * last.x - anchor] = End(2 * last.x - anchor, seam=True)
        ends = [left, *(inside[x] for x in sorted(inside)), right]
        for cut in inside.values():
            if cut.anchor is None:
                cut.anchor = anchor
        if not inside or len(inside) > self.room:
            return panel.settle(Status.BUDGET if inside else Status.UNRESOLVED)
        pieces = self.open([end for end in ends if end is not without], panel)
        self.room -= len(pieces) - 1
        return pieces

    def split_at(self, panel: Panel, nodes: Sequence[int]) -> list[Panel]:
        return self.split(panel, [End(panel.x.item(node), seam=True) for node in nodes])

    def probe(self, panel: Panel, side: int, depths: Sequence[float]) -> tuple[Array, Array]:
        """Sample near `depths` from one end; return the depths after rounding, and the values."""
        x = np.array([panel.chart.point(side, depth) for depth in depths])
        return panel.chart.depth(side, x), self.weigh(panel, x, self.source(x))

    def weigh(self, panel: Panel, x: Lanes, raw: Lanes) -> Lanes:
        return panel.chart.weigh(x, self.weight.fold(panel.chart, x, raw))


def share_out(panels: Sequence[Panel], witnesses: Array) -> None:
    """Give each panel, in order along x, the witnesses that lie inside it."""
    if not witnesses.size:
        return
    witnesses = witnesses[:, witnesses[0].argsort()]
    starts = witnesses[0].searchsorted([panel.chart.a for panel in panels], "right").tolist()
    stops = witnesses[0].searchsorted([panel.chart.b for panel in panels]).tolist()
    for panel, start, stop in zip(panels, starts, stops, strict=True):
        panel.witnesses, panel.examined = witnesses[:, start:stop], False


def first_points(panel: Panel, exacting: bool) -> Array:
    chart = panel.chart
    graded = chart.name != "linear" and math.isfinite(chart.b - chart.a)
    n = chebyshev.FIRST_LEVEL * (4 if exacting and chart.scale > LONG_SPAN else 2)
    n = n if graded and panel.can_hold(n) else chebyshev.FIRST_LEVEL
    panel.rule = chebyshev.rule(n)
    x = chart.place(panel.rule.places)
    if not panel.can_hold(n):
        inner = math.nextafter(chart.a, math.inf), math.nextafter(chart.b, -math.inf)
        return np.unique(x.clip(*inner)) if inner[0] <= inner[1] else x[:0]
    for side, grain in enumerate(chart.grains):
        if PROBE_ULPS * grain > chebyshev.PROBE_DEPTH:
            x[-side] = chart.point(side, PROBE_ULPS * grain)
    return x
