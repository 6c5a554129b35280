"""Probes at geometrically spaced depths in the gap at an end."""

import math

from .._numerics.floats import Lanes
from .._numerics.model import Law
from .._numerics.powers import probed_exponent, snapped
from .gaps import RUNG_RATIO, STRIDE
from .goal import FLOOR
from .panel import PROBE_ULPS, Gap, Panel
from .run import Run

# Rungs are exact multiples of the first probe's distance. Where floats are coarse they are closer.
CLOSE_RUNG_RATIO = 4.0
CLOSE_ABOVE = 2.0**-30
# A pure power is checked no deeper than this, where squares underflow...
DEEPEST_CHECK = 1e-150
# ...and any other end is followed to just short of the smallest floats,
DEEPEST_RUNG = 1e-280
# in long strides, a few at a time.
STRIDES = 6


def add_rungs(run: Run, panel: Panel, side: int, depths: list[float]) -> Gap:
    gap = panel.gap(side)
    new = [depth for depth in depths if _rung_near(gap, depth) is None]
    if new:
        found, values = run.probe(panel, side, new)
        rungs = zip(gap.depths + found.tolist(), gap.values + values.tolist(), strict=True)
        gap.depths, gap.values = map(list, zip(*sorted(rungs, reverse=True), strict=True))
    return gap


def _rung_near(gap: Gap, depth: float) -> int | None:
    """Return the index of the rung that was placed at this depth, before rounding."""
    for index, found in enumerate(gap.depths):
        if 0.8 * depth < found < 1.25 * depth:
            return index
    return None


def rung_depths(panel: Panel, side: int) -> list[float]:
    """Return the depths from the first probe up to the nearest node."""
    depth = float(panel.chart.depth(side, panel.x.item(-side)))
    ratio = CLOSE_RUNG_RATIO if depth > CLOSE_ABOVE else RUNG_RATIO
    depths = []
    while depth < panel.rule.gap / 2:
        depths.append(depth)
        depth *= ratio
    return depths


def fill_ladder(run: Run, panel: Panel, side: int) -> Gap:
    gap = add_rungs(run, panel, side, rung_depths(panel, side))
    gap.dense = True
    return gap


def deepen(run: Run, panel: Panel, side: int) -> bool:
    """Add rungs below the deepest; return whether the floats and the integrand allowed it."""
    gap = panel.gap(side)
    bottom = max(DEEPEST_RUNG, PROBE_ULPS * panel.chart.grains[side])
    depths = [gap.depths[-1] * STRIDE**k for k in range(1, STRIDES + 1)]
    depths = [depth for depth in depths if depth > bottom]
    if not depths or not math.isfinite(gap.values[-1]):
        return False
    add_rungs(run, panel, side, depths)
    return True


def three_rungs(run: Run, panel: Panel, side: int) -> tuple[list[float], list[float]] | None:
    """Return three evenly spaced rungs that end at the first probe, if all are of one sign."""
    gap = panel.gap(side)
    if gap.triple is None:
        wanted = rung_depths(panel, side)[4::-2]
        if len(wanted) < 3:
            return None
        add_rungs(run, panel, side, wanted)
        chosen = [_rung_near(gap, depth) for depth in wanted]
        if None in chosen:
            return None
        gap.triple = [gap.depths[i or 0] for i in chosen], [gap.values[i or 0] for i in chosen]
    return gap.triple if one_sign(gap.triple[1]) else None


def abyss_depth(exponent: Lanes, grain: Lanes, maximum: Lanes = max) -> Lanes:
    """Return the depth below which a power has no mass, or can be sampled no further."""
    return maximum(maximum(FLOOR ** (1 / (exponent + 1)), DEEPEST_CHECK), PROBE_ULPS * grain)


def reach_abyss(run: Run, panel: Panel, side: int, exponent: float) -> tuple[float, float] | None:
    """Add a rung so deep that a power has no mass below it, if the others are not; return it."""
    gap, needed = panel.gap(side), abyss_depth(exponent, panel.chart.grains[side])
    while needed < gap.depths[-1] * STRIDE and math.isfinite(gap.values[-1]):
        depth, value = (part.item() for part in run.probe(panel, side, [needed]))
        if value and math.isfinite(value):
            gap.depths.append(depth)
            gap.values.append(value)
            return depth, value
        needed = math.sqrt(needed * gap.depths[-1])  # the formula over- or underflowed: try higher
    return None


def measure_power(run: Run, panel: Panel, side: int) -> Law | None:
    """Return the pure, integrable power that the probes follow as deep as its mass matters."""
    rungs = three_rungs(run, panel, side)
    if rungs is None:
        return None
    depths, values = rungs
    exponent, uncertainty, pure = probed_exponent(depths, values, math)
    if not (pure and exponent > -1):
        return None
    abyss = reach_abyss(run, panel, side, exponent)
    if abyss:
        depths, values = [*depths[1:], abyss[0]], [*values[1:], abyss[1]]
        if not one_sign(values):
            return None
        exponent, uncertainty, pure = probed_exponent(depths, values, math)
    return power_law(exponent, uncertainty, panel.ends[side].hint) if pure else None


def power_law(exponent: float, uncertainty: float, hint: Law | None = None) -> Law | None:
    """Round a measured exponent to the given or a common one; return None if it is smooth."""
    given = hint and abs(hint.exponent - exponent) < uncertainty
    exponent = hint.exponent if hint and given else snapped(exponent)
    return Law(exponent, 0, uncertainty) if exponent > -1 and exponent % 1 else None


def one_sign(values: list[float]) -> bool:
    """Return whether the values are of one sign, with ratios that floats can hold."""
    upper, middle, lower = values
    return bool(middle and lower) and 1e-300 < upper / middle < 1e300 > middle / lower > 1e-300
