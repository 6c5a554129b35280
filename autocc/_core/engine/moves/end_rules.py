"""The rules for trouble at an end: try the models, cheapest first, and grade if none fits."""

from autocc._common.status import Status
from autocc._core.engine.checks.noise import fails_to_improve
from autocc._core.engine.checks.witnesses import hear_witnesses
from autocc._core.engine.goal import LOOSE
from autocc._core.engine.models.assess import INNOCENT
from autocc._core.engine.moves.attempts import AVERAGING, is_untried
from autocc._core.engine.moves.denoising import can_test_gap, can_test_series, test_gap, test_series
from autocc._core.engine.moves.extrapolating import (
    can_extrapolate,
    can_polish,
    polish,
    try_extrapolation,
)
from autocc._core.engine.moves.fitting import can_fit_powers, can_fit_terms, fit_powers, fit_terms
from autocc._core.engine.moves.grading import grade
from autocc._core.engine.moves.probing import (
    fill_gap,
    is_singular,
    is_unexamined,
    looks_logarithmic,
    probe_powers,
)
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Move, Run, at_once
from autocc._core.engine.sampling import double, probe_shunned, split, split_at
from autocc._core.engine.stock import is_harmless
from autocc._core.numerics.floats import ROUNDING
from autocc._core.numerics.model import Law, Model
from autocc._core.numerics.rows import power, sqrt
from autocc._core.numerics.series import SLOW_DECAY, is_faint
from autocc._core.numerics.terms import FIT_LEVEL

# Below this exponent, its last bit alone can cost the default tolerance.
DELICATE_EXPONENT = -0.9
# An error within this many times one of its parts is not worth a move against the others.
MOSTLY = 3.0
# Averaging gains only the root of n, so it is not carried beyond this level...
AVERAGING_LEVEL = 1024
# ...and aims this far under the acceptable error, since the estimate of noise is itself noisy.
AVERAGING_MARGIN = 0.7


def end_move(run: Run, panel: Panel, model: Model, side: int) -> Move:
    """The series is roughest next to this end."""
    n = panel.rule.n
    if not panel.is_probed(side):
        slow = model.tail > SLOW_DECAY * model.previous or not panel.can_double(FIT_LEVEL)
        return probe_shunned(run, panel, side) if slow else double(run, panel)
    if _may_be_end_noise(panel, model):
        return test_series(run, panel, n - 1 if side else 1, side)
    if not panel.ends[side].seam:
        return _fitting_move(run, panel, side)
    if panel.estimate.gaps[side] < panel.estimate.truncation:  # it is among the outer nodes
        return split_at(run, panel, [n - n // 6 if side else n // 6])
    return _last_resort(run, panel, side)


def _may_be_end_noise(panel: Panel, model: Model) -> bool:
    """Noise at an end gets worse with every level, so it is ruled out before n is doubled."""
    faint = is_faint(model) and model.truncation > model.misfit and not model.terms
    return faint and can_test_series(panel) and fails_to_improve(panel)


def _fitting_move(run: Run, panel: Panel, side: int) -> Move:
    n = panel.rule.n
    if n > FIT_LEVEL:
        return _last_resort(run, panel, side)
    if n < FIT_LEVEL and can_fit_powers(panel) and not looks_logarithmic(panel, side):
        return fit_powers(run, panel)
    if (n == FIT_LEVEL or run.share > LOOSE * panel.estimate.mass) and can_fit_terms(panel, side):
        return fit_terms(run, panel, side)
    if can_extrapolate(run, panel):
        return try_extrapolation(run, panel)
    if is_singular(panel, 1 - side):  # terms are fitted at one end at a time
        return split_at(run, panel, [n >> 1])
    if panel.can_double(FIT_LEVEL):
        return double(run, panel)
    return _last_resort(run, panel, side)


def _last_resort(run: Run, panel: Panel, side: int) -> Move:
    if FIT_LEVEL <= panel.rule.n <= 2 * FIT_LEVEL and can_fit_powers(panel):
        return fit_powers(run, panel)
    if can_polish(run, panel):
        return at_once(polish(panel))
    if panel.rule.n == FIT_LEVEL and is_singular(panel, side) and is_unexamined(panel, 1 - side):
        return probe_powers(run, panel, [1 - side])  # a faint power there would spoil every fit
    cut = run.weight.before_grading(panel, side)
    return split(run, panel, [cut]) if cut else grade(run, panel, side)


def can_look_closer(panel: Panel, side: int) -> bool:
    return not panel.gap(side).dense or can_test_gap(panel, side)


def gap_move(run: Run, panel: Panel, side: int) -> Move:
    """The series is good, but a probe disagrees with it."""
    if not panel.gap(side).dense:
        return fill_gap(run, panel, side)
    if can_test_gap(panel, side):
        return test_gap(run, panel, side)
    if not panel.witnesses.heard:  # the series may only seem good, through aliasing
        hear_witnesses(panel, run.weight)
        return at_once([panel])
    if _grading_leads_into_noise(run, panel, side):
        return at_once(panel.settle(Status.NOISE))
    return _last_resort(run, panel, side)


def _grading_leads_into_noise(run: Run, panel: Panel, side: int) -> bool:
    estimate, laws = panel.estimate, panel.laws()
    only_noise = estimate.error < MOSTLY * panel.gap_noise() and not laws[side]
    slight = estimate.error < LOOSE * estimate.mass or is_harmless(run, estimate.error)
    return panel.gap(side).noise_depth > 0 and (only_noise or slight)


def misfit_move(run: Run, panel: Panel, model: Model) -> Move:
    """The model explains the samples, but its parameters are too uncertain."""
    if model.terms and panel.estimate.error > INNOCENT * panel.estimate.mass:
        return _fitting_move(run, panel, model.terms.side)
    if _is_delicate(model.laws[0]) or _is_delicate(model.laws[1]):
        return at_once(panel.settle(Status.NOISE))
    # It is merely ill-conditioned, and less so on a panel nearer its end.
    return split_at(run, panel, [(model.rule.n >> 2) * (3 if model.laws[1] else 1)])


def _is_delicate(law: Law | None) -> bool:
    return law is not None and law.exponent < DELICATE_EXPONENT and law.uncertainty < ROUNDING


def noise_move(run: Run, panel: Panel, model: Model) -> Move:
    """Average the noise down, if that can still make the error acceptable."""
    for side in (0, 1):
        if _fit_magnifies_noise(run, panel, model.laws[side], side):
            return _last_resort(run, panel, side)
    best_gain = sqrt(AVERAGING_LEVEL / panel.rule.n) / AVERAGING_MARGIN**2
    hopeful = AVERAGING_MARGIN < run.excess < best_gain and not model.is_singular()
    if hopeful and is_untried(panel, AVERAGING) and panel.can_double(AVERAGING_LEVEL):
        return double(run, panel)
    return at_once(panel.settle(Status.NOISE))


def _fit_magnifies_noise(run: Run, panel: Panel, law: Law | None, side: int) -> bool:
    """A graded panel does so far less, where the floats suffice for one."""
    if law is None or not power(panel.map.grains[side], law.exponent + 1) < LOOSE:
        return False
    return run.excess > 1 and panel.estimate.error > LOOSE * panel.estimate.mass
