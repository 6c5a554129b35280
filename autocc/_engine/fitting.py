"""Find a model for a panel that is singular at an end."""

import math

import numpy as np

from .._numerics.floats import ROUNDING, UNDERFLOW, Array, Lanes
from .._numerics.model import Model
from .._numerics.powers import logarithmic_law
from .._numerics.terms import ROUGHLY, best_terms
from .assess import assess, believe
from .gaps import ORDER_SLACK
from .ladder import measure_power, one_sign, reach_abyss, three_rungs
from .panel import Panel
from .products import fitted_product
from .run import Run

# The series misses a probe by this fraction of its value only if the end is not a smooth one.
SUSPICIOUS_MISS = 0.005
# An exponent of 0.01 changes f this much from the nearest node to the probe.
SUSPICIOUS_CHANGE = 0.12
# A model is worth keeping if it shrinks the error this much, or less if it is of the same kind.
WORTHWHILE, REFINEMENT = 0.01, 0.5


def suspicious(panel: Panel, side: int) -> bool:
    """Return whether f seems to vanish or blow up at this end, as the series does not."""
    end, model = panel.ends[side], panel.model
    if end.seam or model is None:
        return False
    if end.hint or model.laws[side] or not math.isfinite(panel.raw.item(-side)):
        return True
    return misses_badly(
        model.smooth.item(-side), model.smooth.item(-2 if side else 1), model.misses[side]
    )


def misses_badly(probe: Lanes, nearest: Lanes, miss: Lanes) -> Lanes:
    """Return whether a probe is far from both the series and the nearest node.

    Where both are far smaller than the miss, f has merely died out under a ringing series.
    """
    size, off = abs(probe) + abs(nearest), abs(miss)
    changes = abs(probe - nearest) > SUSPICIOUS_CHANGE * size
    return (
        changes
        & (off > SUSPICIOUS_MISS * (abs(probe) + abs(probe - miss)))
        & (size > SUSPICIOUS_MISS * off)
    )


def try_probed_powers(run: Run, panel: Panel) -> bool:
    """Read the exponents off probes at suspicious ends; return whether any was found."""
    found = False
    for side in (0, 1):
        if suspicious(panel, side) and panel.first_try(("probes", side)):
            panel.gap(side).law = law = measure_power(run, panel, side)
            found = found or law is not None
    if found:
        assess(panel, run.weight)
    return found


def looks_logarithmic(panel: Panel, side: int) -> bool:
    triple = panel.gap(side).triple
    return bool(triple and one_sign(triple[1]) and logarithmic_law(*triple))


def is_singular(panel: Panel, side: int) -> bool:
    """Return whether the probes at an end are unlike a smooth function's."""
    if not suspicious(panel, side):
        return False
    gap = panel.gap(side)
    if gap.law or not (gap.triple and one_sign(gap.triple[1])):
        return gap.law is not None
    order = _slope(*gap.triple)
    return order < -ORDER_SLACK or abs(order - round(order)) > ORDER_SLACK


def try_fitted_powers(run: Run, panel: Panel) -> bool:
    """Fit the exponents to the last coefficients; return whether that gave a better model."""
    starts = {}
    for side in (0, 1):
        if suspicious(panel, side):
            gap, hint = panel.gap(side), panel.ends[side].hint
            near = slice(-3, -1) if side else slice(1, 3)
            slope = _slope(panel.chart.depth(side, panel.x[near]), panel.values[near])
            known = gap.law or (hint if hint and abs(hint.exponent - slope) < ROUGHLY else None)
            starts[side] = known.exponent if known else slope
    if not starts or not panel.first_try(("powers", panel.rule.n)):
        return False
    return _offer(run, panel, fitted_product(panel, starts))


def try_terms(run: Run, panel: Panel, side: int) -> bool:
    """Fit a smooth function plus singular terms; return whether that gave a better model."""
    assert panel.model
    if not (panel.first_try(("terms", side, panel.rule.n)) and panel.mass / panel.gain > UNDERFLOW):
        return False
    triple, gap = three_rungs(run, panel, side), panel.gap(side)
    d, inward = panel.chart.depth(side, panel.x), slice(-2, 0, -1) if side else slice(1, -1)
    probes, size = (gap.depths, gap.values), panel.mass / panel.gain
    fit = best_terms(d[inward], panel.values[inward], size, probes, triple, panel.ends[side].hint)
    if fit is None:
        return False
    fit.terms.side = side
    model = panel.expand(panel.values - fit.terms.at(d))
    mean, rounding = fit.terms.mean()
    model.mean += mean
    model.misfit = fit.misfit + rounding + ROUNDING * model.mass
    model.method, model.terms = "sum fit", fit.terms
    model.laws = (None, fit.law) if side else (fit.law, None)
    return _offer(run, panel, model)


def _offer(run: Run, panel: Panel, model: Model | None) -> bool:
    assert panel.model
    current = panel.model.truncation + panel.model.misfit
    factor = REFINEMENT if model and model.method == panel.model.method else WORTHWHILE
    if model is None or not model.truncation + model.misfit < factor * current:
        return False
    for side, law in enumerate(model.laws):
        if law:
            reach_abyss(run, panel, side, law.exponent)
    believe(panel, model, run.weight)
    return True


def _slope(depths: Array | list[float], values: Array | list[float]) -> float:
    return float(np.log(abs(np.float64(values[0]) / values[1])) / math.log(depths[0] / depths[1]))
