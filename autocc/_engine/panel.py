"""A stretch of the range with its samples, its model, and the parts of its error."""

import math

import attrs
import numpy as np

from .._numerics import chebyshev
from .._numerics.extrapolation import Table
from .._numerics.floats import EPS, Array, Lanes
from .._numerics.model import Law, Model, polynomial
from .charts import Chart, Linear, Logarithmic, Reciprocal
from .goal import Status

# A singularity this many ulps from an end is at that end (pi/2 is not quite a pole of tan)...
BLUR_ULPS = 4
# ...so no probe goes nearer than twice that.
PROBE_ULPS = 2 * BLUR_ULPS
# The outermost node needs this many ulps to the end, or the level cannot be sampled.
NODE_ULPS = 4 * PROBE_ULPS
# Beyond this level, two halves are as cheap and find local trouble sooner.
TOP_LEVEL = 512
# A logarithmic chart pays once the distance to the anchor varies this much over the panel.
GRADING_RATIO = 8.0
# It needs this many ulps to the anchor, or its first nodes would fall on the same floats.
ANCHOR_ULPS = 2.0**13

# Nodes that rounding moves by less than this add no more noise than the values have anyway.
SHARP = 4 * EPS
# A shift below this share of the closest spacing is undone without fail.
SLIGHT = 1e-3

NO_SAMPLES = np.empty((2, 0))


@attrs.define
class Tip:
    """The last sliver before a singularity, which floats are too coarse to sample."""

    location: float
    law: Law
    value: float
    error: float


@attrs.define(eq=False)
class End:
    """Where a panel stops. Two neighbours share one."""

    x: float
    seam: bool = False  # cut for convenience: nothing is known to happen here
    anchor: float | None = None  # trouble nearby, to crowd the nodes towards
    hint: Law | None = None  # what the caller says happens here
    found: Law | None = None  # what the search that put a cut here saw
    graded: Law | None = None  # what the probes showed, where no model fitted
    tip: Tip | None = None

    @property
    def is_finite(self) -> bool:
        return math.isfinite(self.x)


@attrs.define(eq=False)
class Gap:
    """Probes between an end and the nearest node, the deepest last."""

    depths: list[float]
    values: list[float]
    law: Law | None = None  # the pure power that the probes show, if they do
    triple: tuple[list[float], list[float]] | None = None  # three evenly spaced depths and values
    dense: bool = False  # the whole ladder has been sampled
    noise_depth: float = 0.0  # from here down the formula is noise
    noise_share: float = 0.0  # the noise's share of f, times the square of the depth
    noise_error: float = 0.0  # what that noise may add to the mean


@attrs.define(eq=False)
class Acceleration:
    """An extrapolation of the panel's sums that replaced its model's value."""

    method: str
    table: Table
    orders: list[float]
    laws: tuple[Law | None, Law | None]


class Panel:
    """Sampled by `Run.sample` and given its value and errors by `assess`."""

    rule: chebyshev.Rule
    x: Array  # probe, nodes, probe
    raw: Array  # the integrand there
    values: Array  # what is integrated over t: `raw` times the weight and the chart's density

    model: Model | None = None
    acceleration: Acceleration | None = None
    value = mass = 0.0
    gain = 1.0  # from an error in the model's mean to an error in the integral
    truncation = misfit = rounding = witness_error = tip_error = 0.0
    gap_errors = (0.0, 0.0)
    error = doubt = 0.0  # `doubt` steers the work: it is `error`, inflated where that may be low

    witnesses = NO_SAMPLES  # rows x and f(x): earlier samples that the model must explain
    worst_witness = math.nan
    examined = False  # the witnesses have been heard since the model last changed
    noisy = False
    tried: frozenset[object] = frozenset()
    verdict: Status | None = None  # why no more work will be done here
    culprit: tuple[float, Law | None] | None = None  # the place to blame for the verdict
    evaluations = generation = 0
    pointwise = True  # the whole weight is in `values`

    def __init__(self, left: End, right: End, chart: Chart) -> None:
        self.ends = (left, right)
        self.chart = chart
        self.blur = max(chart.grains)  # the rounding of a node, in units of t
        self.gaps: list[Gap | None] = [None, None]
        self.history: list[tuple[int, float, float]] = []  # n, value, error

    @property
    def gap_noise(self) -> float:
        """The error due to noise that was found next to the ends."""
        return self.gain * sum(gap.noise_error for gap in self.gaps if gap)

    @property
    def laws(self) -> tuple[Law | None, Law | None]:
        source = self.acceleration or self.model
        return source.laws if source else (None, None)

    @property
    def has_plain_sums(self) -> bool:
        """Whether the quadrature rule on `values` approximates the panel's integral."""
        return self.pointwise and self.model is not None

    def first_try(self, what: object) -> bool:
        """Return whether `what` has not been tried here yet, and note that it now has."""
        fresh = what not in self.tried
        self.tried |= {what}
        return fresh

    def can_hold(self, n: int) -> bool:
        """Return whether the floats are fine enough for level n."""
        return NODE_ULPS * self.blur < chebyshev.rule(n).gap

    def can_double(self, top: int = TOP_LEVEL) -> bool:
        return self.rule.n < top and self.can_hold(2 * self.rule.n)

    def settle(self, verdict: Status) -> list["Panel"]:
        """Stop work here. If the tolerance is missed, `verdict` is this panel's excuse."""
        self.verdict = verdict
        return [self]

    def diverge(self, location: float, law: Law | None, sign: float) -> list["Panel"]:
        """Settle as divergent; `sign` is NaN if the integral swings."""
        self.value, self.culprit = sign * math.inf, (location, law)
        return self.settle(Status.DIVERGENT)

    def depths(self, x: Lanes) -> tuple[Lanes, Lanes]:
        return self.chart.depth(0, x), self.chart.depth(1, x)

    def gap(self, side: int) -> Gap:
        gap = self.gaps[side]
        if gap is None:
            depth = float(self.chart.depth(side, self.x.item(-side)))
            value = self.values.item(-side)
            gap = self.gaps[side] = Gap([depth], [value])
        return gap

    def expand(self, values: Array) -> Model:
        """Return the polynomial through `values`, mended for the rounding of the nodes."""
        model = polynomial(self.rule, values)
        reach = self.blur * self.rule.n**2 * model.mass  # of the noise that the rounding can cause
        if self.blur > SHARP and 8 * EPS * model.mass < model.truncation < reach:
            shift = self.chart.depth(0, self.x) - self.rule.t
            mended = polynomial(self.rule, chebyshev.undo_shift(self.rule, values, shift))
            if reach < SLIGHT * model.mass or mended.truncation < model.truncation:
                return mended
        return model


def cover(left: End, right: End) -> list[Panel]:
    """Return unsampled panels from one end to the other, graded towards the ends' anchors."""
    a, b = left.x, right.x
    if b == math.inf or a == -math.inf:
        anchor = left.anchor if b == math.inf else right.anchor
        assert anchor is not None
        return [Panel(left, right, Reciprocal(a, b, anchor))]
    anchors = []
    for end, outward in ((left, -1), (right, 1)):
        if end.anchor is not None:
            near = outward * (end.anchor - end.x)
            if ANCHOR_ULPS * math.ulp(end.x) < near < (b - a) / (GRADING_RATIO - 1):
                anchors.append(end.anchor)
    if len(anchors) == 2 or b - a == math.inf:
        middle = End(a / 2 + b / 2, seam=True)
        return cover(left, middle) + cover(middle, right)
    return [Panel(left, right, Logarithmic(a, b, anchors[0]) if anchors else Linear(a, b))]
