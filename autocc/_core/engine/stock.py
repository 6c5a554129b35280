"""Take stock between moves: where the error stands, and whether more work is called for."""

from autocc._common.status import Status
from autocc._core.engine.budget import PATIENCE_IF_TINY
from autocc._core.engine.goal import RESOLVED
from autocc._core.engine.moves.attempts import RESTED, is_untried, note_attempt
from autocc._core.engine.moves.refining import has_its_digits
from autocc._core.engine.panel import Panel, Verdict
from autocc._core.engine.run import Run
from autocc._core.numerics.chebyshev import FIRST_LEVEL
from autocc._core.numerics.floats import TINY
from autocc._core.numerics.series import (
    FAINT,
    FLAT,
    ONE_SPOT,
    PLATEAU,
    is_faint,
    judge_series,
    last_decay,
)

# One panel's part of the aim, when deciding what is negligible within it.
PANEL_SHARE = 0.25
# Open panels are not worked on once their doubt is this small beside errors that must stay.
HOPELESS = 0.1
# A panel on either side of one spot holds this share of the doubt. In a crowd of kinks none does.
LONE_SHARE = 0.45
# The verdict on a plateau that is left alone for as long as the caller's tolerance is met.
RESTING = Verdict(Status.NOISE)


def take_stock(run: Run) -> None:
    ledger, goal = run.ledger, run.goal
    value, mass, error = ledger.value, ledger.mass, ledger.error()
    aim, acceptable = goal.aim(value, mass), goal.acceptable(value, mass)
    run.error, run.asked, run.mass = error, goal.asked(value, mass), mass + run.outer_mass
    run.share = PANEL_SHARE * min(aim, RESOLVED * run.mass)
    run.excess = error / (acceptable + TINY)
    size = max(abs(value), RESOLVED * mass, goal.beside)
    run.enough = max(aim, min(acceptable, goal.fallback_rtol * size))
    run.will_do = error <= run.enough
    if run.will_do and not abs(value - run.value_in_hand) <= 2 * acceptable:
        run.value_in_hand = value
        run.budget.renew()
    _record_step(run, error)


def _record_step(run: Run, error: float) -> None:
    trace = run.trace
    if not (len(trace) and trace[-1] == error and trace[-2] == run.ledger.value):
        trace.append(run.tally.count)
        trace.append(run.ledger.value)
        trace.append(error)


def is_finished(run: Run) -> bool:
    """Return whether the aim is met, or is out of reach however much the open panels improve."""
    ledger, wish = run.ledger, run.share / PANEL_SHARE
    doubt, settled = ledger.doubt(), ledger.settled_error
    if not ledger.has_open_panels() or doubt + settled <= wish:
        return True
    return settled > wish and doubt < HOPELESS * min(settled, ledger.mass)


def can_afford(run: Run, panel: Panel) -> bool:
    """Beyond the budget, only a doubling that squares the error goes on, or one lone spot."""
    if not (run.excess <= 1 and _is_budget_spent(run, panel)):
        return True
    model, estimate = panel.model, panel.estimate
    if model is None:
        return False
    if estimate.series() > estimate.unseen() and judge_series(model) != ONE_SPOT:
        squares = model.steep and model.truncation > model.misfit and panel.can_double()
        return squares and (panel.rule.n == FIRST_LEVEL or _is_cheap_to_double(run, panel))
    lone = estimate.doubt > LONE_SHARE * run.ledger.doubt() and not panel.noisy
    return lone and run.will_do and not run.budget.is_overdrawn()


def _is_cheap_to_double(run: Run, panel: Panel) -> bool:
    return panel.rule.n * run.tally.cost_of_one() < PATIENCE_IF_TINY


def _is_budget_spent(run: Run, panel: Panel) -> bool:
    cost = run.tally.cost_of_one()
    if run.will_do:
        too_dear = run.goal.is_optional() and not _is_cheap_to_double(run, panel)
        return too_dear or run.budget.is_spent(run.goal, cost)
    return run.budget.is_spent_on_tiny(run.error < FAINT * run.mass, cost)


def may_rest(run: Run, panel: Panel) -> bool:
    """Return whether a panel's error is a plateau, or only the margin on its sum."""
    if not is_of_no_concern(run, panel):
        return False
    model, estimate = panel.fitted(), panel.estimate
    # An error that will do only for being tiny rests once it has stopped falling altogether.
    is_plateau = judge_series(model) == PLATEAU and (run.will_do or last_decay(model) > FLAT)
    return has_its_digits(run, panel) or (is_plateau and estimate.truncation > estimate.misfit)


def is_of_no_concern(run: Run, panel: Panel) -> bool:
    """Return whether the error is harmless, and mostly that of a series long enough to judge."""
    estimate = panel.estimate
    if panel.model is None or panel.rule.n == FIRST_LEVEL:
        return False
    if panel.noisy or not is_untried(panel, RESTED):
        return False
    return estimate.sum_of_errors() < 2 * estimate.series() and is_harmless(run, estimate.error)


def is_harmless(run: Run, error: float) -> bool:
    """Return whether one panel's error is faint beside the whole, and within what was asked."""
    within = max(run.error, error) <= run.asked
    within = within or run.ledger.settled_error + error < PANEL_SHARE * run.asked
    return within and error < FAINT * run.mass


def rest(panel: Panel) -> list[Panel]:
    """Where the plateau is as high as the values, their ups and downs are no sign of a peak."""
    panel.verdict, panel.noisy = RESTING, not is_faint(panel.fitted())
    note_attempt(panel, RESTED)
    return [panel]
