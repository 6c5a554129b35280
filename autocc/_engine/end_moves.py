"""Trouble at an end: try the models, cheapest first, and grade the nodes if none fits."""

import math

from .._numerics.floats import ROUNDING
from .._numerics.model import Model
from .._numerics.terms import FIT_LEVEL
from . import fitting, noise
from .accelerate import try_extrapolation
from .assess import INNOCENT, believe
from .goal import LOOSE, Status
from .grading import grade
from .ladder import fill_ladder
from .panel import Panel
from .ripples import settle_ripples
from .run import Run
from .witnesses import hear_witnesses

# Coefficients that fall this much per quarter need about two more doublings.
SLOW_DECAY = 0.3
# Below this exponent, its last bit alone can cost the default tolerance.
DELICATE_EXPONENT = -0.9
# An error within this many times one of its parts is not worth a move against the others.
MOSTLY = 3.0
# Averaging gains only the root of n, so it is not carried beyond this level...
AVERAGING_LEVEL = 1024
# ...and aims this far under the acceptable error, since the estimate of noise is itself noisy.
AVERAGING_MARGIN = 0.7


def treat_end(run: Run, panel: Panel, model: Model, side: int) -> list[Panel]:
    """The series is roughest next to this end."""
    n = panel.rule.n
    # Noise at an end gets worse with every level, so it is ruled out before n is doubled.
    faint = noise.is_faint(model) and model.truncation > model.misfit and not model.terms
    node = n - 1 if side else 1
    if faint and noise.fails_to_improve(panel) and noise.series_is_noise(run, panel, node):
        return noise.accept_noise(run, panel, side)
    if not panel.ends[side].seam:
        return _fit(run, panel, side) or _give_up_fitting(run, panel, side)
    if model.tail < SLOW_DECAY * model.previous and panel.can_double(FIT_LEVEL):
        return run.double(panel)
    if panel.gap_errors[side] < panel.truncation:  # the trouble is among the outer nodes
        return run.split_at(panel, [n - n // 6 if side else n // 6])
    return _give_up_fitting(run, panel, side)


def look_closer(run: Run, panel: Panel, side: int) -> bool:
    """Fill the gap with probes, or else test them for noise; return whether anything changed."""
    assert panel.model
    if not panel.gap(side).dense:
        fill_ladder(run, panel, side)
        believe(panel, panel.model, run.weight)
        return True
    untested = panel.first_try(("gap noise", side, panel.rule.n, panel.model.method))
    return untested and noise.gap_turns_to_noise(run, panel, side)


def treat_gap(run: Run, panel: Panel, side: int) -> list[Panel]:
    """The series is good, but a probe disagrees with it."""
    gap = panel.gap(side)
    if look_closer(run, panel, side):
        return [panel]
    if not panel.examined:  # the series may only seem good, through aliasing
        hear_witnesses(panel, run.weight)
        if panel.witness_error > panel.truncation + panel.misfit + panel.rounding:
            return [panel]
    only_noise = panel.error < MOSTLY * panel.gap_noise and not panel.laws[side]
    if gap.noise_depth and (only_noise or panel.error < LOOSE * panel.mass):
        return panel.settle(Status.NOISE)  # grading would only lead into the noise
    assert panel.model
    blunt = panel.model.steep and panel.truncation > run.share and panel.can_double(FIT_LEVEL)
    if blunt and math.isinf(panel.gap_errors[side]):
        return run.double(panel)  # steep noise shows its onset only against a sharper model
    return _give_up_fitting(run, panel, side)


def treat_misfit(run: Run, panel: Panel, model: Model) -> list[Panel]:
    """The model explains the samples, but its parameters are too uncertain."""
    if model.terms and panel.error > INNOCENT * panel.mass:
        side = model.terms.side
        return _fit(run, panel, side) or _give_up_fitting(run, panel, side)
    laws = filter(None, model.laws)
    if any(law.exponent < DELICATE_EXPONENT and law.uncertainty < ROUNDING for law in laws):
        return panel.settle(Status.NOISE)
    # It is merely ill-conditioned, and less so on a panel nearer its end.
    return run.split_at(panel, [model.rule.n // 4 * (3 if model.laws[1] else 1)])


def treat_noise(run: Run, panel: Panel, model: Model) -> list[Panel]:
    """Average the noise down, if that can still make the error acceptable."""
    for side, law in enumerate(model.laws):
        floats_suffice = law and panel.chart.grains[side] ** (law.exponent + 1) < LOOSE
        # A fit magnifies noise far more than a graded panel does.
        if floats_suffice and run.excess > 1 and panel.error > LOOSE * panel.mass:
            return _give_up_fitting(run, panel, side)
    best_gain = math.sqrt(AVERAGING_LEVEL / panel.rule.n) / AVERAGING_MARGIN**2
    hopeful = AVERAGING_MARGIN < run.excess < best_gain and not any(model.laws)
    if hopeful and "averaging" not in panel.tried and panel.can_double(AVERAGING_LEVEL):
        return run.double(panel)
    return panel.settle(Status.NOISE)


def _fit(run: Run, panel: Panel, side: int) -> list[Panel] | None:
    n = panel.rule.n
    if n > FIT_LEVEL:
        return None
    powers_first = n < FIT_LEVEL and not fitting.looks_logarithmic(panel, side)
    if powers_first and fitting.try_fitted_powers(run, panel):
        return [panel]
    if fitting.is_singular(panel, 1 - side):  # terms are fitted at one end at a time
        return [panel] if try_extrapolation(run, panel) else run.split_at(panel, [n // 2])
    enough_nodes = n == FIT_LEVEL or run.share > LOOSE * panel.mass
    if enough_nodes and fitting.try_terms(run, panel, side):
        return [panel]
    return run.double(panel) if panel.can_double(FIT_LEVEL) else None


def _give_up_fitting(run: Run, panel: Panel, side: int) -> list[Panel]:
    if panel.rule.n == FIT_LEVEL and fitting.try_fitted_powers(run, panel):
        return [panel]
    if settle_ripples(run, panel) or try_extrapolation(run, panel):
        return [panel]
    cut = run.weight.before_grading(panel, side)
    return run.split(panel, [cut]) if cut else grade(run, panel, side)
