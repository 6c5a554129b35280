"""An end that no model fits: follow it down until it is tame, and grade the nodes towards it."""

import math
from itertools import takewhile

from .._numerics import rungs as read
from .._numerics.rungs import FASTEST_DRIFT, LAST_RUNGS, STEADY, Rung
from .charts import law_in_x
from .fitting import suspicious
from .gaps import NEXT_TO_END
from .goal import RESOLVED, Status
from .ladder import DEEPEST_CHECK, deepen, fill_ladder
from .noise import above_noise
from .panel import End, Panel, Tip
from .run import Run

# What is left out of the grading is this far below the error allowed, so that it needs no work.
NEGLIGIBLE = 1e-3
# Next to a tip, the rounding of the nodes must still be small enough to undo.
TIP_ULPS = 2.0**16
# An end with an exponent below this is examined for divergence.
NEARLY_DIVERGENT = -0.8
# An end that turns tame with this many times the negligible mass above may have turned to noise.
ABRUPT = 1e4
# Extrapolating a tip with much mass seldom does better than this, so a fit that does is kept.
BEYOND_TIPS = 1e-10
# Never cut further out than this, so that a split always makes progress.
WIDEST_CUT = 0.125
# Where the rungs follow no law, cut no deeper than this and look again from nearer.
BLIND_CUT = 1e-10


def grade(run: Run, panel: Panel, side: int) -> list[Panel]:
    end, gap = panel.ends[side], fill_ladder(run, panel, side)
    negligible = NEGLIGIBLE * run.share / panel.gain
    while True:
        ladder = zip(gap.depths, gap.values, strict=True)
        rungs = list(takewhile(lambda rung: math.isfinite(rung[1]), ladder))
        tame = read.tame_depth(rungs, negligible)
        if tame is not None or len(rungs) < len(gap.depths) or not deepen(run, panel, side):
            break

    wild = [rung for rung in rungs if rung[0] > (tame or 0)]
    if wild and not end.seam and abs(math.prod(wild[-1])) > ABRUPT * negligible:
        clean = above_noise(run, panel, side, wild)
        if len(clean) < len(wild):
            pieces = _bottom_out(run, panel, side, clean) if len(clean) >= LAST_RUNGS else None
            return pieces or panel.settle(Status.NOISE)
    if tame is not None:
        end.graded = end.graded or (None if end.seam else read.rough_law(rungs))
        return run.split(panel, [_cut(panel, side, tame)])
    first_bad = gap.depths[len(rungs)] if len(rungs) < len(gap.depths) else 0.0
    if first_bad > NEXT_TO_END or len(rungs) < LAST_RUNGS - 1:
        return run.split(panel, [_cut(panel, side, first_bad or WIDEST_CUT)])
    if pieces := _bottom_out(run, panel, side, rungs):
        return pieces
    if rungs[-1][0] < DEEPEST_CHECK:  # there is no nearer to look from
        panel.culprit = (end.x, None)
        return panel.settle(Status.UNRESOLVED)
    return run.split(panel, [_cut(panel, side, max(_tip_depth(panel, side, rungs), BLIND_CUT))])


def _bottom_out(run: Run, panel: Panel, side: int, rungs: list[Rung]) -> list[Panel] | None:
    """The rungs have run out with mass to come. If they follow a law, it diverges or is a tip."""
    end, law, (deepest, height) = panel.ends[side], read.last_law(rungs), rungs[-1]
    if law is None:
        return None
    if law.exponent < NEARLY_DIVERGENT and (divergent := read.divergent_law(rungs)):
        return panel.diverge(end.x, law_in_x(divergent, end.x), height)
    depth, order = _tip_depth(panel, side, rungs), law.exponent + 1
    if law.uncertainty > STEADY or order <= 0 or read.flattens(rungs) or depth > WIDEST_CUT**2:
        return None
    if panel.laws[side] and panel.error < BEYOND_TIPS * panel.mass and depth**order > RESOLVED:
        return panel.settle(Status.UNRESOLVED)
    mass = panel.chart.scale * height * deepest * (depth / deepest) ** order
    value = mass / order / (1 - min(read.drift(rungs), FASTEST_DRIFT))
    cut = _cut(panel, side, depth)
    cut.tip = Tip(end.x, law_in_x(law, end.x), value, abs(value))
    # The extrapolation needs a plain series, so a singular far end gets a panel of its own.
    halfway = [End(panel.chart.point(side, 0.5), seam=True)] if suspicious(panel, 1 - side) else []
    return run.split(panel, [cut, *halfway], without=end)


def _tip_depth(panel: Panel, side: int, rungs: list[Rung]) -> float:
    return max(rungs[-1][0], TIP_ULPS * panel.chart.grains[side] * panel.ends[side].is_finite)


def _cut(panel: Panel, side: int, depth: float) -> End:
    end = panel.ends[side]
    x = panel.chart.point(side, min(depth, WIDEST_CUT))
    return End(x, seam=True, anchor=end.x if end.is_finite else None)
