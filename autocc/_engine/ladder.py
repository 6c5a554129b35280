"""Probes at geometrically spaced depths in the gap at an end."""

import math

from .._numerics.model import Law
from .._numerics.powers import SNAP_DISTANCE, probed_exponent, snapped
from .goal import FLOOR
from .panel import PROBE_ULPS, Gap, Panel
from .run import Run

# Rungs are exact multiples of the first probe's distance. Where floats are coarse they are closer.
RUNG_RATIO, CLOSE_RUNG_RATIO = 32.0, 4.0
CLOSE_ABOVE = 2.0**-30
# A pure power is checked no deeper than this, where squares underflow...
DEEPEST_CHECK = 1e-150
# ...and any other end is followed to just short of the smallest floats,
DEEPEST_RUNG = 1e-280
# in long strides, a few at a time.
STRIDE, STRIDES = 2.0**-16, 6


def add_rungs(run: Run, panel: Panel, side: int, depths: list[float]) -> Gap:
    gap = panel.gap(side)
    new = [d for d in depths if not any(0.8 * d < old < 1.25 * d for old in gap.depths)]
    if new:
        found, values = run.probe(panel, side, new)
        rungs = zip(gap.depths + found.tolist(), gap.values + values.tolist(), strict=True)
        gap.depths, gap.values = map(list, zip(*sorted(rungs, reverse=True), strict=True))
    return gap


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
    wanted = rung_depths(panel, side)[4::-2]
    if len(wanted) < 3 or wanted[-1] > wanted[0] / 16:
        return None
    gap = add_rungs(run, panel, side, wanted)
    rungs = zip(gap.depths, gap.values, strict=True)
    chosen = [rung for rung in rungs if any(0.8 * d < rung[0] < 1.25 * d for d in wanted)]
    depths, values = map(list, zip(*chosen, strict=True))
    return (depths, values) if len(depths) == 3 and _one_sign(values) else None


def reach_abyss(run: Run, panel: Panel, side: int, exponent: float) -> tuple[float, float] | None:
    """Add a rung so deep that a power has no mass below it, if the others are not; return it."""
    gap, bottom = panel.gap(side), max(DEEPEST_CHECK, PROBE_ULPS * panel.chart.grains[side])
    needed = max(FLOOR ** (1 / (exponent + 1)), bottom)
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
        if not _one_sign(values):
            return None
        exponent, uncertainty, pure = probed_exponent(depths, values, math)
    hint = panel.ends[side].hint
    given = hint and abs(hint.exponent - exponent) < uncertainty
    exponent = hint.exponent if hint and given else snapped(exponent, SNAP_DISTANCE)
    smooth = exponent >= 0 and exponent == round(exponent)
    return Law(exponent, 0, uncertainty) if pure and exponent > -1 and not smooth else None


def _one_sign(values: list[float]) -> bool:
    """Return whether the values are of one sign, with ratios that floats can hold."""
    return all(value and 1e-300 < values[0] / value < 1e300 for value in values)
