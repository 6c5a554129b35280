"""Fit a model to a panel that is singular at an end, and keep it if it is much better."""

from autocc._core.engine.models.assess import believe
from autocc._core.engine.models.products import fitted_product
from autocc._core.engine.models.sums import fitted_sum
from autocc._core.engine.moves.attempts import FITTED_POWERS, FITTED_TERMS, is_untried, note_attempt
from autocc._core.engine.moves.probing import check_deep, is_suspicious, take_triples
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Move, Run
from autocc._core.numerics.floats import UNDERFLOW, inward
from autocc._core.numerics.model import Model
from autocc._core.numerics.powers import slope_between
from autocc._core.numerics.terms import ROUGHLY

# A model is worth keeping if it shrinks the error this much...
WORTHWHILE = 0.01
# ...or this much, if it is of the same form.
REFINEMENT = 0.5


def can_fit_powers(panel: Panel) -> bool:
    return is_untried(panel, FITTED_POWERS) and (is_suspicious(panel, 0) or is_suspicious(panel, 1))


def fit_powers(run: Run, panel: Panel) -> Move:
    """Choose the exponents that make the quotient's last coefficients vanish."""
    note_attempt(panel, FITTED_POWERS)
    sides = [side for side in (0, 1) if is_suspicious(panel, side)]
    starts = [_starting_exponent(panel, side) for side in sides]
    return _offer(run, panel, fitted_product(panel, sides, starts))


def _starting_exponent(panel: Panel, side: int) -> float:
    gap, hint = panel.gap(side), panel.ends[side].hint
    if gap.law:
        return gap.law.exponent
    d = [panel.map.depth(side, inward(panel.x, side, k)) for k in range(3)]
    slope = slope_between(d[1], inward(panel.values, side, 1), d[2], inward(panel.values, side, 2))
    return hint.exponent if hint and abs(hint.exponent - slope) < ROUGHLY else slope


def can_fit_terms(panel: Panel, side: int) -> bool:
    estimate = panel.estimate
    return is_untried(panel, FITTED_TERMS << side) and estimate.mass > UNDERFLOW * estimate.gain


def fit_terms(run: Run, panel: Panel, side: int) -> Move:
    """Fit a smooth function plus singular terms."""
    note_attempt(panel, FITTED_TERMS << side)
    if panel.gap(side).triple is None:
        yield from take_triples(run, panel, [side])
    return (yield from _offer(run, panel, fitted_sum(panel, side)))


def _offer(run: Run, panel: Panel, model: Model | None) -> Move:
    current = panel.fitted()
    if model is None:
        return [panel]
    factor = REFINEMENT if model.form == current.form else WORTHWHILE
    if model.truncation + model.misfit < factor * (current.truncation + current.misfit):
        for side, law in enumerate(model.laws):
            if law:
                yield from check_deep(run, panel, side, law.exponent)
        believe(panel, model, run.weight)
    return [panel]
