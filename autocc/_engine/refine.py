"""Decide what the worst panel needs: more nodes, a better model, a closer look, or a split."""

import math

import numpy as np

from .._numerics import chebyshev
from .._numerics.floats import ROUNDING, TINY
from .._numerics.model import Model
from . import ends, noise, ripples
from .accelerate import try_extrapolation
from .assess import INNOCENT, believe
from .goal import LOOSE, Status
from .grading import grade
from .holes import mend
from .ladder import fill_ladder
from .locate import locate
from .panel import End, Panel
from .run import Run

# Beyond this level, two halves are as cheap and find local trouble sooner.
TOP_LEVEL = 512
# From this level on, the upper half of the coefficients is free of a smooth factor's.
FIT_LEVEL = 64
# An error within this many times the rounding is not improved by more samples.
AT_ROUNDING = 6.0
# Trouble is local if the roughness at one node is this many times the median. Noise reaches 5.
LOCAL = 10.0
# ...and if fewer than this many nodes come near it, as they would in a burst of oscillation.
CROWD = 14
# The roughest node is no further than this from the trouble.
REACH = 2
# Coefficients that fall this much per quarter need about two more doublings.
SLOW_DECAY = 0.3
# Those that fall less than this are of an unresolved oscillation: a kink gives 0.36.
FLAT = 0.5
# Averaging gains only the root of n, so it is not carried beyond this level...
AVERAGING_LEVEL = 1024
# ...and stops this far under the acceptable error, since the estimate of noise is itself noisy.
AVERAGING_MARGIN = 0.7
# A fit magnifies noise up to this much more than a graded panel does, where floats allow one.
FIT_MAGNIFIES = 1e3
# A peak wider than this share of its panel is cheaper to resolve by degree.
WIDE_PEAK = 0.02


def refine(run: Run, panel: Panel) -> list[Panel]:
    """Return what takes the panel's place, which may be the panel itself."""
    model = panel.model
    if model is None:
        return mend(run, panel)
    series, gap = panel.truncation + panel.misfit, max(panel.gap_errors)
    if panel.witness_error > max(series, gap, panel.rounding) and not panel.noisy:
        return _cut_at_witness(run, panel)
    if panel.error <= AT_ROUNDING * panel.rounding:
        panel.verdict = Status.NOISE
        return [panel]
    if panel.tip_error > max(series, gap) and series <= AT_ROUNDING * panel.rounding:
        panel.verdict = Status.UNRESOLVED
        return [panel]
    cuts = run.weight.cuts(panel)
    if cuts is not None:
        return run.double(panel) if _worth_doubling(panel, model) else run.split(panel, cuts)
    if ends.try_probed_powers(run, panel):
        return [panel]
    side = panel.gap_errors.index(gap) if gap == gap else 0
    if gap > series and (
        model.steep
        or panel.noisy
        or series < run.share
        or (model.laws[side] and _leaves_only_noise(model))
    ):
        return _treat_gap(run, panel, side)
    if panel.noisy:
        return _treat_noise(run, panel, model)
    if _worth_doubling(panel, model):
        return run.double(panel)
    if model.misfit > model.truncation and model.terms and panel.error > INNOCENT * panel.mass:
        return _fit_end(run, panel, model.terms.side) or _grade(run, panel, model.terms.side)
    if model.misfit > model.truncation and (model.terms or model.tail < ROUNDING * model.mass):
        if any(law and law.exponent < -0.9 and law.uncertainty < ROUNDING for law in model.laws):
            panel.verdict = Status.NOISE  # the last bit of the exponent is what limits it
            return [panel]
        # The model fits but is ill-conditioned. It is less so on a panel nearer its end.
        return _split_at(run, panel, [model.rule.n // 4 * (3 if model.laws[1] else 1)])
    return _treat_series(run, panel, model)


def _leaves_only_noise(model: Model) -> bool:
    return model.tail < noise.FAINT**2 * model.mass


def _worth_doubling(panel: Panel, model: Model) -> bool:
    """Return whether the coefficients decay geometrically, or are too few to tell."""
    n = panel.rule.n
    promising = model.steep and (model.truncation > model.misfit or n < FIT_LEVEL)
    return (promising or n == chebyshev.FIRST_LEVEL) and _can_double(panel)


def _can_double(panel: Panel, top: int = TOP_LEVEL) -> bool:
    return panel.rule.n < top and panel.can_hold(2 * panel.rule.n)


def _second_quarter(model: Model) -> float:
    quarter = model.rule.n // 4
    return math.hypot(*model.coefficients[quarter - 1 : 2 * quarter - 1].tolist())


def _cut_at_witness(run: Run, panel: Panel) -> list[Panel]:
    """Cut where an earlier sample contradicts the model, so that both pieces probe there."""
    cut = End(panel.worst_witness, seam=True)
    for end, depth in zip(panel.ends, panel.depths(cut.x), strict=True):
        if depth < panel.rule.gap and math.isfinite(end.x):
            cut.anchor = end.x
    return run.split(panel, [cut])


def _treat_noise(run: Run, panel: Panel, model: Model) -> list[Panel]:
    """Average the noise down, if that can still make the error acceptable."""
    n = panel.rule.n
    sides = [side for side, law in enumerate(model.laws) if law]
    if sides and 1 < run.excess < FIT_MAGNIFIES:
        law = model.laws[sides[0]]
        if law and panel.chart.grains[sides[0]] ** (law.exponent + 1) < LOOSE:
            return _grade(run, panel, sides[0])
    hopeful = AVERAGING_MARGIN < run.excess < 2 * math.sqrt(AVERAGING_LEVEL / n)
    if (
        hopeful
        and not sides
        and "averaging" not in panel.tried
        and _can_double(panel, AVERAGING_LEVEL)
    ):
        return run.double(panel)
    panel.verdict = Status.NOISE
    return [panel]


def _treat_gap(run: Run, panel: Panel, side: int) -> list[Panel]:
    """The series is good, but a probe disagrees with it."""
    assert panel.model
    if not panel.gap(side).dense:
        fill_ladder(run, panel, side)
        believe(panel, panel.model, run.weight)
        return [panel]
    if panel.first_try(("gap noise", side)) and noise.gap_turns_to_noise(run, panel, side):
        return [panel]
    if panel.gap(side).noise_depth and panel.model.laws[side]:
        panel.verdict = Status.NOISE  # grading would only lead into the noise
        return [panel]
    return _grade(run, panel, side)


def _treat_series(run: Run, panel: Panel, model: Model) -> list[Panel]:
    """The coefficients decay slowly or not at all: find out where the trouble is."""
    n = panel.rule.n
    decay = model.tail / (model.previous + TINY)
    earlier_decay = model.previous / (_second_quarter(model) + TINY)
    faint = model.tail < noise.FAINT * model.mass
    oscillating = earlier_decay > FLAT and not faint
    if noise.is_known_noise(run, panel):
        return noise.accept_noise(run, panel, None)
    if _settle_ripples(run, panel):
        return [panel]
    if oscillating and _is_wavy(panel):
        if n >= TOP_LEVEL / 2 and noise.series_is_noise(
            run, panel, int(model.roughness().argmax()) + 1
        ):
            return noise.accept_noise(run, panel, None)
        if _can_double(panel, TOP_LEVEL // 2):
            return run.double(panel)

    roughness = model.roughness()
    node, ranked = int(roughness.argmax()) + 1, sorted(roughness.tolist())
    local = ranked[-1] > LOCAL * ranked[n // 2] and ranked[-1] > 4 * ranked[-CROWD]
    side, from_end = int(2 * node > n), min(node, n - node)
    gap = panel.gaps[side]
    if gap and gap.noise_depth and from_end <= n // 8 and _leaves_only_noise(model):
        return noise.accept_noise(run, panel, side)
    if local and from_end <= REACH:
        return _treat_end(run, panel, side)
    # Algebraic decay slows down from one quarter to the next; geometric decay does not.
    if decay < min(SLOW_DECAY, 1.2 * earlier_decay) and _can_double(panel):
        return run.double(panel)
    if faint and n >= FIT_LEVEL and noise.series_is_noise(run, panel, node):
        return noise.accept_noise(run, panel, None)
    if local and ("wide peak" not in panel.tried or n >= TOP_LEVEL / 2):
        return _treat_spot(run, panel, node)
    if _can_double(panel, TOP_LEVEL if local or oscillating else FIT_LEVEL):
        return run.double(panel)
    return _split_at(run, panel, [n // 2] if oscillating else [n // 3, n // 2, n - n // 3])


def _is_wavy(panel: Panel) -> bool:
    rising = panel.values[1:] > panel.values[:-1]
    return bool(np.count_nonzero(rising[1:] != rising[:-1]) > panel.rule.n / 4)


def _treat_end(run: Run, panel: Panel, side: int) -> list[Panel]:
    assert panel.model
    n, model = panel.rule.n, panel.model
    node = n - 1 if side else 1
    # Noise at an end gets worse with every level, so it is ruled out before n is doubled.
    faint = model.truncation > model.misfit and model.tail < noise.FAINT * model.mass
    erratic = faint and not model.terms and noise.fails_to_improve(panel)
    if erratic and noise.series_is_noise(run, panel, node):
        return noise.accept_noise(run, panel, side)
    if not panel.ends[side].seam:
        return _fit_end(run, panel, side) or _grade(run, panel, side)
    if model.tail < SLOW_DECAY * model.previous and _can_double(panel, FIT_LEVEL):
        return run.double(panel)
    if panel.gap_errors[side] < panel.truncation:
        return _split_at(run, panel, [n - n // 6 if side else n // 6])
    return _grade(run, panel, side)


def _fit_end(run: Run, panel: Panel, side: int) -> list[Panel] | None:
    """Try the models of a singular end, the cheapest first."""
    n = panel.rule.n
    if n > FIT_LEVEL:
        return None
    both = ends.suspicious(panel, 1 - side) and _is_singular(panel, 1 - side)
    powers_first = n < FIT_LEVEL and not ends.looks_logarithmic(panel, side)
    if powers_first and ends.try_fitted_powers(run, panel):
        return [panel]
    loose = run.share > LOOSE * panel.mass
    if not both and (n == FIT_LEVEL or loose) and ends.try_terms(run, panel, side):
        return [panel]
    if both:
        return [panel] if try_extrapolation(run, panel) else _split_at(run, panel, [n // 2])
    if _can_double(panel, FIT_LEVEL):
        return run.double(panel)
    return [panel] if ends.try_fitted_powers(run, panel) else None


def _is_singular(panel: Panel, side: int) -> bool:
    """Return whether the probes at a suspicious end are unlike a smooth function's."""
    gap = panel.gap(side)
    if gap.law or len(gap.depths) < 3 or not all(0 < abs(v) < math.inf for v in gap.values):
        return gap.law is not None
    order = math.log(abs(gap.values[0] / gap.values[1])) / math.log(gap.depths[0] / gap.depths[1])
    return order < -1e-3 or abs(order - round(order)) > 1e-3


def _treat_spot(run: Run, panel: Panel, node: int) -> list[Panel]:
    n = panel.rule.n
    low, high = max(node - REACH - 1, 1), min(node + REACH + 1, n - 1)
    a, centre, b = (panel.x.item(index) for index in (low, node, high))
    if max(b - centre, centre - a) > 4 * min(b - centre, centre - a):
        return _split_at(run, panel, [low, high])  # too uneven for one lattice
    spot = locate(run.source, a, b)
    if spot and not spot.width:
        return run.split(panel, [End(spot.x, found=spot.law)])
    narrow = spot and spot.width < WIDE_PEAK * (b - a) * n / 9
    if not narrow and _can_double(panel, TOP_LEVEL // 2):
        panel.tried |= {"wide peak"}
        return run.double(panel)
    if spot:
        flanks = (spot.x - spot.width, spot.x + spot.width)
        return run.split(panel, [End(x, seam=True, anchor=spot.x) for x in flanks])
    return _split_at(run, panel, [low, high])


def _grade(run: Run, panel: Panel, side: int) -> list[Panel]:
    if _settle_ripples(run, panel) or try_extrapolation(run, panel):
        return [panel]
    cut = run.weight.before_grading(panel, side)
    return run.split(panel, [cut]) if cut else grade(run, panel, side)


def _settle_ripples(run: Run, panel: Panel) -> bool:
    exponent = ripples.envelope_exponent(run, panel)
    if exponent is not None:
        ripples.sum_ripples(run, panel, exponent)
    return exponent is not None


def _split_at(run: Run, panel: Panel, nodes: list[int]) -> list[Panel]:
    return run.split(panel, [End(panel.x.item(node), seam=True) for node in nodes])
