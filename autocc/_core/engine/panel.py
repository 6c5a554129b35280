"""A stretch of the range with its samples, and what has been made of them."""

import attrs

from autocc._common.status import Status
from autocc._core.engine.ends import PROBE_ULPS, End, Gap
from autocc._core.engine.estimate import Estimate
from autocc._core.engine.maps import IteratedLog, Logarithmic, Map, Reciprocal
from autocc._core.numerics.chebyshev import FIRST_LEVEL, Rule, rule
from autocc._core.numerics.floats import EPS, INF, NAN, inward
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.model import NO_LAWS, Law, Laws, Model
from autocc._core.numerics.rows import Row, argsort, ulp

# The outermost node needs this many ulps to the end, or the level cannot be sampled.
NODE_ULPS = 4 * PROBE_ULPS
# Level n's outermost node is just over this, divided by n squared, from its end.
OUTERMOST = 2.45
# Beyond this level, two halves are as cheap and find local trouble sooner.
TOP_LEVEL = 512
# A logarithmic map pays once the distance to the anchor varies this much over the panel.
GRADING_RATIO = 8.0
# It needs this many ulps to the anchor, or its first nodes would fall on the same floats.
ANCHOR_ULPS = 2.0**13
# Nodes that rounding moves by less than this add no more noise than the values have anyway.
SHARP = 4 * EPS
# A shift below this share of the closest spacing is undone without fail.
SLIGHT = 1e-3

FIRST_RULE = rule(FIRST_LEVEL)
NOTHING: Row = []
NO_GAPS: tuple[Gap | None, Gap | None] = (None, None)


@attrs.define(eq=False)
class Witnesses:
    """Earlier samples, off a panel's grid, that its model has to explain."""

    x: Row
    raw: Row
    heard: bool = False  # since the model last changed
    worst: float = NAN  # the x that is explained least
    spike: int = 0  # a node that seems to be beside a pole

    def add(self, x: float, raw: float) -> None:
        self.x.append(x)
        self.raw.append(raw)
        self.heard = False


@attrs.define(eq=False)
class Verdict:
    """Why no more work will be done on a panel: its excuse, if the tolerance is missed."""

    status: Status
    place: float = NAN  # to blame
    law: Law | None = None  # of f there


class Panel:
    # Fixed when it is made.
    ends: tuple[End, End]
    map: Map
    generation: int = 0

    # Written by `sampling`. Each row is probe, nodes, probe.
    rule: Rule = FIRST_RULE
    x: Row = NOTHING
    raw: Row = NOTHING  # f there
    values: Row = NOTHING  # what is integrated over t: `raw` times the weight and the map's density
    witnesses: Witnesses
    shunned: int = 0  # a bit for each side that has no probe yet
    gaps: tuple[Gap | None, Gap | None] = NO_GAPS

    # Written by `models`.
    model: Model | None = None
    estimate: Estimate
    history: Row  # n, value and error at each level

    # Written by `moves`.
    attempts: int = 0  # a set of the flags in `moves.attempts`
    noisy: bool = False
    bridged: bool = False  # f has lost its digits here, and the value is extrapolated
    verdict: Verdict | None = None

    # Written by the driver.
    evaluations: int = 0

    def __init__(self, left: End, right: End, placement: Map) -> None:
        self.ends, self.map = (left, right), placement
        self.witnesses, self.estimate, self.history = Witnesses([], []), Estimate(), []

    def fitted(self) -> Model:
        """Return the model, where there must be one."""
        assert self.model
        return self.model

    def laws(self) -> Laws:
        if self.estimate.acceleration:
            return self.estimate.acceleration.laws
        return self.model.laws if self.model else NO_LAWS

    def blur(self) -> float:
        """Return the rounding of a node, in units of t."""
        return max(self.map.grains[0], self.map.grains[1])

    def can_hold(self, n: int) -> bool:
        """Return whether the floats are fine enough for level n."""
        return NODE_ULPS * self.blur() * n * n < OUTERMOST

    def can_double(self, top: int = TOP_LEVEL) -> bool:
        return self.rule.n < top and self.can_hold(2 * self.rule.n)

    def probe_depth(self, side: int) -> float:
        return self.map.depth(side, inward(self.x, side, 0))

    def gap(self, side: int) -> Gap:
        """Return the record of an end's probes, which begins with the first."""
        gap = self.gaps[side]
        if gap is None:
            gap = Gap(Ladder([self.probe_depth(side)], [inward(self.values, side, 0)]))
            self.gaps = (self.gaps[0], gap) if side else (gap, self.gaps[1])
        return gap

    def gap_noise(self) -> float:
        """Return the error due to noise that was found next to the ends."""
        return self.estimate.gain * sum(gap.noise_error for gap in self.gaps if gap)

    def is_probed(self, side: int) -> bool:
        return not self.shunned & (1 << side)

    def is_dead_tail(self) -> bool:
        return self.ends[0].dead_side == 1 or self.ends[1].dead_side == 0

    def has_status(self, status: Status) -> bool:
        return self.verdict is not None and self.verdict.status is status

    def settle(self, status: Status, place: float = NAN, law: Law | None = None) -> list["Panel"]:
        self.verdict = Verdict(status, place, law)
        return [self]

    def diverge(self, place: float, law: Law | None, sign: float) -> list["Panel"]:
        """Settle as divergent; `sign` is NaN if the integral swings."""
        self.estimate.value = sign * INF
        return self.settle(Status.DIVERGENT, place, law)

    def expand(self, values: Row) -> Model:
        """Return the polynomial through `values`, mended for the rounding of the nodes."""
        level, blur = self.rule, self.blur()
        model = Model(level, values)
        reach = blur * level.n * level.n * model.mass  # of the noise that the rounding can cause
        if blur > SHARP and 8 * EPS * model.mass < model.truncation < reach:
            shift = [depth - t for depth, t in zip(self.map.depths(0, self.x), level.t)]
            mended = Model(level, level.undo_shift(values, shift))
            if reach < SLIGHT * model.mass or mended.truncation < model.truncation:
                return mended
        return model


def cover(left: End, right: End) -> list[Panel]:
    """Return unsampled panels from one end to the other, graded towards the ends' anchors."""
    a, b = left.x, right.x
    if b == INF or a == -INF:
        anchor = _tail_anchor(left, -1.0) if b == INF else _tail_anchor(right, 1.0)
        return [Panel(left, right, Reciprocal(a, b, anchor))]
    below, above = _anchor(left, -1.0, b - a), _anchor(right, 1.0, b - a)
    to_left, to_right = below == below, above == above
    if (to_left and to_right) or b - a == INF:
        middle = End(a / 2 + b / 2, seam=True)
        return cover(left, middle) + cover(middle, right)
    if not (to_left or to_right):
        return [Panel(left, right, Map(a, b))]
    if left.fades if to_left else right.fades:
        return [Panel(left, right, IteratedLog(a, b, below if to_left else above))]
    return [Panel(left, right, Logarithmic(a, b, below if to_left else above))]


def _anchor(end: End, outward: float, width: float) -> float:
    """Return the point beyond a panel's end towards which to crowd its nodes, or NaN."""
    scale = end.scales[outward < 0]
    if scale < width and scale > ANCHOR_ULPS * ulp(end.x):
        return end.x + outward * scale
    distance = outward * (end.anchor - end.x)
    pays = distance < width / (GRADING_RATIO - 1) and distance > ANCHOR_ULPS * ulp(end.x)
    return end.anchor if pays else NAN


def _tail_anchor(start: End, outward: float) -> float:
    """A half line that was left whole is anchored as far behind its start as its knee is ahead."""
    return start.anchor if start.is_anchored() else start.x + outward * start.scales[outward < 0]


def in_order(panels: list[Panel]) -> list[Panel]:
    if len(panels) == 1:
        return panels
    return [panels[index] for index in argsort([panel.ends[0].x for panel in panels])]
