"""The product model t^left (1-t)^right g(t): divide the powers out, integrate g by moments."""

import math

import numpy as np

from .._numerics.floats import TINY, Array
from .._numerics.model import Law, Model
from .._numerics.moments import jacobi_moments, moment_rounding
from .._numerics.powers import LARGEST_EXPONENT, exponent_sensitivity, fit_exponents, snapped
from .panel import Panel

# A probe below this depth has so long a lever that the exponent needs no other check.
ABYSS = 2.0**-60


def product_model(panel: Panel, laws: tuple[Law | None, Law | None]) -> Model | None:
    quotient = panel.values
    for side, law in enumerate(laws):
        if law:
            quotient = quotient / panel.chart.depth(side, panel.x) ** law.exponent
    model = panel.expand(quotient)
    if not model.mass + model.tail < math.inf:
        return None
    left, right = (law.exponent if law else 0.0 for law in laws)
    model.powers = left, right
    weigh_by_moments(model, np.array(jacobi_moments(left, right, panel.rule.n - 1)))
    model.method, model.laws = "product fit", laws
    return model


def weigh_by_moments(model: Model, moments: Array) -> None:
    """Turn a model of the quotient into one of the product."""
    model.mean = float(model.coefficients.dot(moments))
    model.truncation *= math.sqrt(moments.dot(moments))
    model.misfit = moment_rounding(model.mean, model.mass, moments.item(0))


def probed_product(panel: Panel) -> Model | None:
    """Return the model with the exponents that the probes showed, if they showed any."""
    left, right = panel.gaps
    laws = (left.law if left else None, right.law if right else None)
    model = product_model(panel, laws) if laws != (None, None) else None
    if model is None:
        return None
    checked = list(laws)
    for side, law in enumerate(laws):
        depth = panel.gap(side).depths[-1] if law else 0.0
        if law and depth > ABYSS:
            # Were the exponent off, the quotient would drift between the nodes and the probe.
            drift = abs(model.misses[side]) / (abs(model.smooth.item(-side)) + TINY)
            uncertainty = max(law.uncertainty, min(drift, 1) / math.log(model.rule.gap / depth))
            checked[side] = Law(law.exponent, 0, uncertainty)
    model.laws = (checked[0], checked[1])
    return _with_misfit(model)


def fitted_product(panel: Panel, starts: dict[int, float]) -> Model | None:
    """Return the model with exponents fitted to the coefficients, at the sides in `starts`."""
    logs = np.log([panel.chart.depth(side, panel.x) for side in starts])
    found = fit_exponents(panel.rule, panel.values, logs, np.array(list(starts.values())))
    laws: list[Law | None] = [None, None]
    if found is None:
        return None
    for side, exponent, uncertainty in zip(starts, *found, strict=True):
        if not -1 < exponent - uncertainty < exponent + uncertainty < LARGEST_EXPONENT:
            return None
        exponent = snapped(exponent, uncertainty / 2)
        laws[side] = Law(exponent, 0, uncertainty) if exponent else None
    model = product_model(panel, (laws[0], laws[1])) if any(laws) else None
    return model and _with_misfit(model)


def _with_misfit(model: Model) -> Model:
    for side, law in enumerate(model.laws):
        if law:
            height = abs(model.smooth.item(-2 if side else 1))
            sensitivity = exponent_sensitivity(law.exponent, model.rule.gap)
            model.misfit += height * sensitivity * law.uncertainty
    return model
