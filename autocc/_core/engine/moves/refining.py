"""Coefficients that fall geometrically: go to the level at which their decay meets the aim.

Aliasing costs the sum about n times less than it costs the interpolant (Trefethen; Weideman and
Trefethen). A plateau just under the last coefficients would cost it as much, so the error that is
reported stays that of the interpolant. The sum's own says when unasked digits have been reached.
"""

from autocc._core.engine.moves.attempts import TRIPLED, is_untried, note_attempt
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Move, Run
from autocc._core.engine.sampling import double, lower_level, raise_level
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.numerics.rows import exp, log, norm
from autocc._core.numerics.series import FALLING, earlier_decay, judge_series, last_decay
from autocc._core.numerics.terms import FIT_LEVEL

# The integral of a term beyond the last, less that of its alias, is this over n.
ALIASING = 2.0
# Where the decay quickens, as for an entire function, this share of that is taken to go on.
QUICKENING = 0.75


def _aliasing_error(panel: Panel) -> float:
    """The next coefficient is what the decay foretells, and no more than the last few."""
    model, n = panel.fitted(), panel.rule.n
    following = min(model.tail * last_decay(model), norm(model.coefficients, n - 3, n - 1))
    return panel.estimate.gain * ALIASING / n * following


def _foretold_error(panel: Panel, multiple: int) -> float:
    """Return the sum's error at a multiple of the level. The rates are for a quarter of n."""
    model, quarters = panel.fitted(), 4.0 * (multiple - 1)
    rate = log(last_decay(model))
    change = QUICKENING * min(rate - log(earlier_decay(model)), 0.0)
    return _aliasing_error(panel) / multiple * exp(quarters * (rate + change * (quarters + 1) / 2))


def has_its_digits(run: Run, panel: Panel) -> bool:
    model = panel.fitted()
    geometric = model.steep and not (model.levels_off() or model.is_singular())
    error = _aliasing_error(panel) + panel.estimate.unseen() + panel.estimate.misfit
    return geometric and is_plain_default(run) and error < run.share


def is_plain_default(run: Run) -> bool:
    """A weight has its own aliasing, or pieces that must keep in step with others."""
    return run.goal.is_optional() and run.weight is UNWEIGHTED


def refine(run: Run, panel: Panel) -> Move:
    """Double the level, or triple it if the decay says that that is just enough."""
    model, n = panel.fitted(), panel.rule.n
    may_triple = is_plain_default(run) and is_untried(panel, TRIPLED) and panel.can_hold(3 * n)
    if not (may_triple and n <= FIT_LEVEL and judge_series(model) == FALLING):
        return double(run, panel)
    if _foretold_error(panel, 2) > run.share > _foretold_error(panel, 3):
        note_attempt(panel, TRIPLED)
        return raise_level(run, panel, 3 * n)
    return double(run, panel)


def is_stranded(panel: Panel) -> bool:
    """Return whether tripling was a mistake: the other moves know only the powers of two."""
    goes_on = panel.fitted().steep and panel.estimate.series() > panel.estimate.unseen()
    return panel.rule.n % 3 == 0 and not (goes_on and panel.can_double())


def undo_tripling(run: Run, panel: Panel) -> list[Panel]:
    for k in range(panel.rule.n):
        if k % 3:
            panel.witnesses.add(panel.x[k], panel.raw[k])
    lower_level(run, panel, 3)
    return [panel]
