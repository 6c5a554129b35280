"""The product model t^left (1-t)^right g(t): divide the powers out, integrate g by moments."""

from autocc._core.engine.panel import Panel
from autocc._core.numerics.floats import INF, ROUNDING, TINY, inward
from autocc._core.numerics.model import PRODUCT_FIT, Law, Laws, Model
from autocc._core.numerics.moments import jacobi_moments
from autocc._core.numerics.powers import (
    LARGEST_EXPONENT,
    exponent_sensitivity,
    fit_exponents,
    snapped,
)
from autocc._core.numerics.rows import Row, divide, dot, floor, log, norm, power

# A probe below this depth has so long a lever that the exponent needs no other check.
LONG_LEVER = 2.0**-60
# Rounding of this share of the mean shows that the sum of moments cancels.
CANCELLING = 1e-13


def divided(panel: Panel, values: Row, side: int, exponent: float) -> Row:
    """Return the values with one end's power divided out."""
    depths = panel.map.depths(side, panel.x)
    return [divide(y, power(depth, exponent)) for y, depth in zip(values, depths)]


def _product_model(panel: Panel, laws: Laws) -> Model | None:
    quotient, left, right = panel.values, laws[0], laws[1]
    if left:
        quotient = divided(panel, quotient, 0, left.exponent)
    if right:
        quotient = divided(panel, quotient, 1, right.exponent)
    model = panel.expand(quotient)
    if not model.mass + model.tail < INF:
        return None
    model.powers = (left.exponent if left else 0.0, right.exponent if right else 0.0)
    weigh_by_moments(model, jacobi_moments(model.powers[0], model.powers[1], panel.rule.n - 1))
    if model.misfit > CANCELLING * abs(model.mean) and max(model.powers[0], model.powers[1]) > 1:
        _integrate_with_low_powers(panel, model)
    model.form, model.laws = PRODUCT_FIT, laws
    return model


def _integrate_with_low_powers(panel: Panel, model: Model) -> None:
    rival = with_low_powers(panel, model)
    if rival.truncation + rival.misfit < model.truncation + model.misfit:
        model.mean, model.truncation, model.misfit = rival.mean, rival.truncation, rival.misfit


def with_low_powers(panel: Panel, model: Model) -> Model:
    """A high power is small where its quotient is large, so give the whole part of it back."""
    low = (
        model.powers[0] - max(floor(model.powers[0]), 0.0),
        model.powers[1] - max(floor(model.powers[1]), 0.0),
    )
    quotient = panel.values
    for side in (0, 1):
        if low[side]:
            quotient = divided(panel, quotient, side, low[side])
    rival = panel.expand(quotient)
    weigh_by_moments(rival, jacobi_moments(low[0], low[1], panel.rule.n - 1))
    rival.powers = low
    return rival


def weigh_by_moments(model: Model, moments: Row) -> None:
    """Turn a model of the quotient into one of the product."""
    model.mean = dot(model.coefficients, moments)
    model.truncation *= norm(moments, 0, len(moments))
    # The rounding is large if the quotient is large only where the weight is small.
    model.misfit = ROUNDING * (abs(model.mean) + 2 * model.mass * abs(moments[0]))


def probed_law(panel: Panel, side: int) -> Law | None:
    gap = panel.gaps[side]
    return gap.law if gap else None


def probed_product(panel: Panel) -> Model | None:
    """Return the model with the exponents that the probes showed, if they showed any."""
    left, right = probed_law(panel, 0), probed_law(panel, 1)
    if not (left or right):
        return None
    model = _sharpened_product(panel)
    if model:
        return model
    model = _product_model(panel, (left, right))
    if model:
        smooth = model.smooth
        model.laws = (
            checked_law(panel, model, 0, smooth[0]),
            checked_law(panel, model, 1, smooth[-1]),
        )
        _add_misfit(model, 0)
        _add_misfit(model, 1)
    return model


def _sharpened_product(panel: Panel) -> Model | None:
    """Blurred probes give only a rough exponent. The nodes refine it, once they resolve f."""
    sides: list[int] = []
    starts: Row = []
    doubt = 0.0
    for side in (0, 1):
        law = probed_law(panel, side)
        if law:
            sides.append(side)
            starts.append(law.exponent)
            doubt = max(doubt, law.uncertainty if panel.ends[side].blurred else 0.0)
    model = fitted_product(panel, sides, starts) if doubt else None
    if model is None:
        return None
    for side, start in zip(sides, starts):
        law = model.laws[side]
        if not (law and max(abs(law.exponent - start), law.uncertainty) < doubt):
            return None
    if model.steep and not model.levels_off():  # more nodes will sharpen the exponent too
        model.truncation, model.misfit = model.truncation + model.misfit, 0.0
    return model


def checked_law(panel: Panel, model: Model, side: int, height: float) -> Law | None:
    """Were a probed exponent off, the quotient would drift between the nodes and the probe."""
    law = probed_law(panel, side)
    if law is None:
        return None
    depths = panel.gap(side).ladder.depths
    if depths[-1] <= LONG_LEVER or panel.ends[side].blurred:
        return law
    drift = abs(model.misses[side]) / (abs(height) + TINY)
    return Law(
        law.exponent, 0, max(law.uncertainty, min(drift, 1.0) / log(model.rule.gap / depths[-1]))
    )


def fitted_product(panel: Panel, sides: list[int], starts: Row) -> Model | None:
    """Return the model with exponents fitted to the coefficients, at these sides."""
    logs = [[log(depth) for depth in panel.map.depths(side, panel.x)] for side in sides]
    found = fit_exponents(panel.rule, panel.values, logs, starts)
    if found is None:
        return None
    laws: list[Law | None] = [None, None]
    for side, law in zip(sides, found):
        if (
            not -1
            < law.exponent - law.uncertainty
            < law.exponent + law.uncertainty
            < LARGEST_EXPONENT
        ):
            return None
        law.exponent = snapped(law.exponent, law.uncertainty / 2)
        laws[side] = law if law.exponent else None
    model = _product_model(panel, (laws[0], laws[1])) if laws[0] or laws[1] else None
    if model:
        _add_misfit(model, 0)
        _add_misfit(model, 1)
    return model


def _add_misfit(model: Model, side: int) -> None:
    """Count what the uncertainty of an end's exponent may cost."""
    law = model.laws[side]
    if law:
        sensitivity = exponent_sensitivity(law.exponent, model.rule.gap)
        model.misfit += abs(inward(model.smooth, side, 1)) * sensitivity * law.uncertainty
