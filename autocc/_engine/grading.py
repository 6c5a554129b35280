"""An end that no model fits: follow it down until it is tame, and grade the nodes towards it."""

import math
from itertools import takewhile

from .._numerics import rungs as read
from .._numerics.floats import ROUNDING
from .._numerics.rungs import LAST_RUNGS, Rung
from .charts import law_in_x
from .fitting import suspicious
from .gaps import NEXT_TO_END, is_blurred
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
ABRUPT = 100.0
# Extrapolating a tip with much mass seldom does better than this, so a fit that does is kept.
BEYOND_TIPS = 1e-10
# x^10 overflows beyond this. A function that stops dead further out, or nearer 0 than its
# inverse, is taken to have overflowed there.
EXTREME = 1e30
# So many bisections place that edge within a factor 1.2, where a fading f is below this share.
EDGE_STEPS, FADED = 6, 1e-6
# The last rungs before such an edge may have lost their digits to gradual underflow.
UNDERFLOWING = 2
# Nothing is gained by looking nearer to 0 than this.
DEEPEST_X = 1e-200
# Noise can set in above the first rung, so the ladder is led up through these nodes.
OUTER_NODES = (8, 4, 2, 1)
# A change of law is cut off only if it is this far above the tip, to leave room for nodes.
ROOM_BELOW_KNEE = 1e3
# Never cut further out than this, so that a split always makes progress.
WIDEST_CUT = 0.125
# Where the rungs follow no law, cut no deeper than this and look again from nearer.
BLIND_CUT = 1e-10


def grade(run: Run, panel: Panel, side: int) -> list[Panel]:
    end, gap = panel.ends[side], fill_ladder(run, panel, side)
    negligible = NEGLIGIBLE * run.share / panel.gain
    while True:
        rungs = _true_rungs(run, panel, side, negligible)
        tame = read.tame_depth(rungs, negligible)
        if tame is not None or len(rungs) < len(gap.depths) or not deepen(run, panel, side):
            break

    clean = None if end.seam else _above_noise(run, panel, side, rungs, tame or 0.0, negligible)
    if clean is not None:
        return _bottom_out(run, panel, side, clean, False) or panel.settle(Status.NOISE)
    if tame is not None:
        end.graded = end.graded or (None if end.seam else read.rough_law(rungs))
        return run.split(panel, [_cut(panel, side, tame)])
    first_bad = gap.depths[len(rungs)] if len(rungs) < len(gap.depths) else 0.0
    if first_bad > NEXT_TO_END or len(rungs) < LAST_RUNGS - 1:
        return run.split(panel, [_cut(panel, side, first_bad or WIDEST_CUT)])
    distance = abs(panel.chart.point(side, rungs[-1][0]) - end.x)
    if not first_bad and (TIP_ULPS * math.ulp(end.x) if end.x else DEEPEST_X) < distance < math.inf:
        return run.split(panel, [_cut(panel, side, rungs[-1][0])])  # t ran out before x did
    tip_depth = _tip_depth(panel, side, rungs)
    if _is_coarse(end) and (knee := read.last_knee(rungs, ROOM_BELOW_KNEE * tip_depth)):
        return run.split(panel, [_cut(panel, side, knee)])  # below it, a fit may hold
    if read.follows_one_law(rungs) and (pieces := _bottom_out(run, panel, side, rungs, True)):
        return pieces
    if rungs[-1][0] < DEEPEST_CHECK:  # there is no nearer to look from
        panel.culprit = (end.x, None)
        return panel.settle(Status.UNRESOLVED)
    return run.split(panel, [_cut(panel, side, max(tip_depth, BLIND_CUT))])


def _above_noise(
    run: Run, panel: Panel, side: int, rungs: list[Rung], tame: float, negligible: float
) -> list[Rung] | None:
    """If the formula turns to noise while its mass still matters, return the ladder above that."""
    nodes = [panel.rule.n - node if side else node for node in OUTER_NODES]
    depths = panel.chart.depth(side, panel.x[nodes]).tolist()
    ladder = [*zip(depths, panel.values[nodes].tolist(), strict=True)]
    ladder += [rung for rung in rungs if rung[0] < panel.rule.gap / 2]
    masses = [abs(depth * value) for depth, value in ladder if value and depth >= tame]
    if not masses or masses[-1] < ABRUPT * negligible:
        return None
    clean = above_noise(
        run, panel, side, ladder, len(nodes), max(negligible, ROUNDING * max(masses))
    )
    return clean if len(clean) < len(ladder) else None


def _true_rungs(run: Run, panel: Panel, side: int, negligible: float) -> list[Rung]:
    """Return the rungs above the first that is missing, or is zero only through overflow.

    x / (1 + x*x) is exactly 0 beyond 1e154. That differs from a function that fades, in that the
    last values before the zeros have the full mass, and from a real step by how extreme x is.
    """
    gap = panel.gap(side)
    ladder = zip(gap.depths, gap.values, strict=True)
    rungs = list(takewhile(lambda rung: math.isfinite(rung[1]), ladder))
    count = len(list(takewhile(lambda rung: rung[1], rungs)))
    if not LAST_RUNGS + UNDERFLOWING <= count < len(rungs) or any(g for _, g in rungs[count:]):
        return rungs
    (good, height), bad = rungs[count - 1], rungs[count][0]
    full = abs(good * height)
    if full < negligible or 1 / EXTREME < abs(panel.chart.point(side, bad)) < EXTREME:
        return rungs
    for _ in range(EDGE_STEPS):
        middle = math.sqrt(good) * math.sqrt(bad)
        value = run.probe(panel, side, [middle])[1].item()
        good, height, bad = (middle, value, bad) if value else (good, height, middle)
    return rungs if abs(good * height) < FADED * full else rungs[: count - UNDERFLOWING]


def _bottom_out(
    run: Run, panel: Panel, side: int, rungs: list[Rung], even: bool
) -> list[Panel] | None:
    """The rungs have run out with mass to come: it diverges, or is extrapolated as a tip."""
    end, law = panel.ends[side], read.last_law(rungs)
    if law is None:
        return None
    if law.exponent < NEARLY_DIVERGENT and (divergent := read.divergent_law(rungs, even)):
        return panel.diverge(end.x, law_in_x(divergent, end.x), rungs[-1][1])
    depth = _tip_depth(panel, side, rungs)
    tip = read.mass_below(rungs, depth) if depth < WIDEST_CUT**2 else None
    if tip is None or (even and tip[1] > abs(tip[0])):
        return None
    value, error = (panel.chart.scale * part for part in tip)
    if panel.laws[side] and _beats_tip(panel, side, abs(value)):
        return panel.settle(Status.UNRESOLVED)
    cut = _cut(panel, side, depth)
    cut.tip = Tip(end.x, law_in_x(law, end.x), value, error)
    # The extrapolation needs a plain series, so a singular far end gets a panel of its own.
    halfway = [End(panel.chart.point(side, 0.5), seam=True)] if suspicious(panel, 1 - side) else []
    return run.split(panel, [cut, *halfway], without=end)


def _beats_tip(panel: Panel, side: int, tip_mass: float) -> bool:
    """Return whether the panel's fit is better than an extrapolated tip is likely to be."""
    if panel.error < BEYOND_TIPS * min(panel.mass, tip_mass / RESOLVED):
        return True
    coarse = _is_coarse(panel.ends[side])
    return coarse and panel.error < tip_mass / TIP_ULPS and is_blurred(panel, side)


def _is_coarse(end: End) -> bool:
    """Return whether the floats run out soon towards this end, as they do not at 0 or infinity."""
    return end.is_finite and end.x != 0


def _tip_depth(panel: Panel, side: int, rungs: list[Rung]) -> float:
    return max(rungs[-1][0], TIP_ULPS * panel.chart.grains[side] * panel.ends[side].is_finite)


def _cut(panel: Panel, side: int, depth: float) -> End:
    end = panel.ends[side]
    x = panel.chart.point(side, min(depth, WIDEST_CUT))
    return End(x, seam=True, anchor=end.x if end.is_finite else None)
