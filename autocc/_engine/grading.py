"""An end that no model fits: follow it down until it is tame, and grade the nodes towards it."""

import math
from itertools import pairwise

from .._numerics.floats import ROUNDING
from .._numerics.model import Law
from .charts import law_in_x
from .ends import suspicious
from .gaps import NEXT_TO_END
from .goal import Status
from .ladder import deepen, fill_ladder
from .noise import above_noise
from .panel import End, Panel, Tip
from .run import Run

# What is left out of the grading is this far below the error allowed, so that it needs no work.
NEGLIGIBLE = 1e-3
# Next to a tip, the rounding of the nodes must still be small enough to undo.
TIP_ULPS = 2.0**16
# How much the exponent may change from rung to rung for the end to count as following one law.
STEADY = 0.05
# An end whose exponent is within this of -1 is examined for divergence.
NEARLY_DIVERGENT = 0.2
# 1 / (d |log d|^p) diverges for p <= 1. This is 1/p, less what the rungs cannot tell.
FASTEST_DRIFT = 0.95
# The rungs that the verdict on an end rests on.
LAST_RUNGS = 4
# An end that turns tame with this many times the negligible mass above may have turned to noise.
ABRUPT = 1e4
# Stakes that shrink less than this from rung to rung add up to much more than the last.
SLOWEST_DECAY = 0.7
# A relative difference between rungs that is well clear of rounding.
CLEAR = 1e-12
# Never cut further out than this, so that a split always makes progress.
WIDEST_CUT = 0.125

Rung = tuple[float, float]  # depth, value


def grade(run: Run, panel: Panel, side: int) -> list[Panel]:
    end = panel.ends[side]
    gap = fill_ladder(run, panel, side)
    negligible = NEGLIGIBLE * run.share / panel.gain
    while True:
        rungs = _valid(list(zip(gap.depths, gap.values, strict=True)))
        depth = _tame_depth(rungs, negligible)
        if depth is not None or len(rungs) < len(gap.depths) or not deepen(run, panel, side):
            break
    upper = [rung for rung in rungs if rung[0] > (depth or 0)]
    abrupt = upper and abs(upper[-1][0] * upper[-1][1]) > ABRUPT * negligible
    clean = above_noise(run, panel, side, upper) if abrupt and not end.seam else upper
    if len(clean) < len(upper):
        if len(clean) < LAST_RUNGS or _mass_orders(clean) is None:
            panel.verdict = Status.NOISE
            return [panel]
        return _bottom_out(run, panel, side, clean, floor=True)
    if depth is not None:
        end.graded = end.graded or (None if end.seam else _leading_law(rungs))
        return run.split(panel, [_cut(panel, side, depth)])
    first_bad = gap.depths[len(rungs)] if len(rungs) < len(gap.depths) else 0.0
    if first_bad > NEXT_TO_END or len(rungs) < 3:
        return run.split(panel, [_cut(panel, side, first_bad or WIDEST_CUT)])
    return _bottom_out(run, panel, side, rungs, floor=False)


def _bottom_out(run: Run, panel: Panel, side: int, rungs: list[Rung], floor: bool) -> list[Panel]:
    """The rungs have run out with mass to come: it diverges, or is extrapolated as a tip.

    With `floor`, what lies below the rungs is noise, and must not be sampled.
    """
    end = panel.ends[side]
    depth = max(rungs[-1][0], TIP_ULPS * panel.chart.grains[side])
    if math.isinf(end.x):
        depth = rungs[-1][0]
    last = rungs[-LAST_RUNGS:]
    orders = _mass_orders(last)
    if orders is None:
        return _erratic(run, panel, side, depth)
    spread, order = max(orders) - min(orders), sorted(orders)[len(orders) // 2]
    if order < NEARLY_DIVERGENT:
        # Differences are free of any constant beside the singularity, which would mask its order.
        steps = [(d1, g1 - g0) for (_, g0), (d1, g1) in pairwise(rungs[-LAST_RUNGS - 1 :])]
        law = _divergent_law(steps)
        if law:
            return _divergent(panel, side, law, last[-1][1])
    if spread > STEADY or order <= 0 or _flattens(rungs) or depth > WIDEST_CUT**2:
        if floor:
            panel.verdict = Status.NOISE
            return [panel]
        return run.split(panel, [_cut(panel, side, max(depth, panel.rule.gap**4))])
    cut = _cut(panel, side, depth)
    height = last[-1][1] * last[-1][0] * (depth / last[-1][0]) ** order
    value = panel.chart.scale * height / order / (1 - min(_drift(last, orders), FASTEST_DRIFT))
    cut.tip = Tip(end.x, law_in_x(Law(order - 1, 0, spread), end.x), value, abs(value))
    # The extrapolation needs a plain series, so a singular far end gets a panel of its own.
    halfway = [End(panel.chart.point(side, 0.5), seam=True)] if suspicious(panel, 1 - side) else []
    return run.split(panel, [cut, *halfway], without=end)


def _leading_law(rungs: list[Rung]) -> Law | None:
    """Return the rough law of the last differences that are clear of rounding, if it is singular."""
    steps = [(d, g0 - g1) for (d, g0), (_, g1) in pairwise(rungs) if abs(g0 - g1) > CLEAR * abs(g1)]
    ratios = [d0 / d1 for (d0, _), (d1, _) in pairwise(rungs)]
    even = [step for step, ratio in zip(steps, ratios, strict=False) if ratio < 2 * ratios[0]]
    orders = _mass_orders(even[-LAST_RUNGS:]) if len(even) >= LAST_RUNGS else None
    if orders is None:
        return None
    exponent, spread = orders[-1] - 1, max(orders) - min(orders)
    # A log makes the order creep, and leaves it several times that far from the exponent.
    uncertainty = min(8 * spread + CLEAR**0.5, 0.5)
    smooth = round(exponent) > 0 and abs(exponent - round(exponent)) < STEADY / 10
    return None if smooth or spread > 2 * STEADY else Law(exponent, 0, uncertainty)


def _divergent_law(rungs: list[Rung]) -> Law | None:
    orders = _mass_orders(rungs)
    if orders is None:
        return None
    spread, order = max(orders) - min(orders), sorted(orders)[len(orders) // 2]
    steady = spread < STEADY * max(1, -order)
    diverges = order <= spread + ROUNDING * LAST_RUNGS or _drift(rungs, orders) > FASTEST_DRIFT
    return Law(order - 1, 0, spread) if steady and diverges else None


def _drift(rungs: list[Rung], orders: list[float]) -> float:
    """Return 1/p for mass per decade that falls like |log d|^-p, and 0 for a power."""
    if min(orders) <= 0:
        return 0.0
    e_folds = (math.log(rungs[0][0] / rungs[-2][0]) + math.log(rungs[1][0] / rungs[-1][0])) / 2
    return max((1 / orders[-1] - 1 / orders[0]) / e_folds, 0.0)


def _valid(rungs: list[Rung]) -> list[Rung]:
    """Return the rungs above the first that is missing."""
    for index, (_, value) in enumerate(rungs):
        if not math.isfinite(value):
            return rungs[:index]
    return rungs


def _tame_depth(rungs: list[Rung], negligible: float) -> float | None:
    """Return the depth below which the rungs are a smooth function's, or do not matter."""
    bends = []  # how far each rung is from the chord through its neighbours
    for (d0, g0), (d1, g1), (d2, g2) in zip(rungs, rungs[1:], rungs[2:], strict=False):
        bend = abs(g1 - g2 - (g0 - g2) * (d1 - d2) / (d0 - d2))
        stake = min(bend * d0, 4 * max(abs(g0) * d0, abs(g1) * d1, abs(g2) * d2))
        if bend < 1e-15 * abs(g1):
            stake = 0.0
        bends.append((d0, bend / d0 / d1 if d0 * d1 else math.inf, stake))
    depth = None
    for (_, curvature_below, stake_below), (d, curvature, stake) in pairwise(reversed(bends)):
        smooth = curvature / 2 < curvature_below < 2 * curvature
        # At the bottom, being small is not enough: the stakes must be shrinking.
        fading = depth is not None or stake_below <= SLOWEST_DECAY * stake
        if not (smooth or (fading and max(stake, stake_below) <= negligible)):
            if depth is None and fading and stake_below <= negligible:
                return bends[-1][0]
            break
        depth = d
    return depth


def _mass_orders(rungs: list[Rung]) -> list[float] | None:
    """Return exponent + 1 between neighbouring rungs, unless they change sign."""
    if not (all(g > 0 for _, g in rungs) or all(g < 0 for _, g in rungs)):
        return None
    return [
        1 + (math.log(abs(g0)) - math.log(abs(g1))) / math.log(d0 / d1)
        for (d0, g0), (d1, g1) in pairwise(rungs)
    ]


def _flattens(rungs: list[Rung]) -> bool:
    """Return whether the steps between the last rungs shrink ever faster, as near a smooth end."""
    steps = [(d, g0 - g1) for (d, g0), (_, g1) in pairwise(rungs[-LAST_RUNGS - 2 :])]
    orders = _mass_orders(steps)
    return orders is not None and orders[-1] > min(orders) + 2 * STEADY


def _erratic(run: Run, panel: Panel, side: int, depth: float) -> list[Panel]:
    if depth > 1e-100:
        return run.split(panel, [_cut(panel, side, max(depth, panel.rule.gap**4))])
    panel.verdict, panel.culprit = Status.UNRESOLVED, (panel.ends[side].x, None)
    return [panel]


def _divergent(panel: Panel, side: int, law: Law, sign: float) -> list[Panel]:
    x = panel.ends[side].x
    panel.verdict, panel.culprit = Status.DIVERGENT, (x, law_in_x(law, x))
    panel.value = math.copysign(math.inf, sign)
    return [panel]


def _cut(panel: Panel, side: int, depth: float) -> End:
    x = panel.ends[side].x
    anchor = x if math.isfinite(x) else None
    return End(panel.chart.point(side, min(depth, WIDEST_CUT)), seam=True, anchor=anchor)
