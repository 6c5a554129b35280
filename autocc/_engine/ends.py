"""Find a model for a panel that is singular at an end."""

import math

import numpy as np

from .._numerics.floats import EPS, ROUNDING, Array
from .._numerics.model import Law, Model
from .._numerics.terms import TermFit, fit_terms, guess_exponent, tail_rows
from .assess import assess, believe
from .ladder import measure_power, reach_abyss, three_rungs
from .panel import BLUR_ULPS, Panel
from .products import fitted_product
from .run import Run

# The series misses a probe by this fraction of its value only if the end is not a smooth one.
SUSPICIOUS_MISS = 0.01
# The tail cannot tell a power this near a whole number from that whole power times a log.
NEAR_WHOLE = 0.12
# The square of (log of the rungs' ratio) / (log of their depth), for any likely scale in the log.
LOG_SIGNATURE = (0.02, 0.2)
# The probes place an exponent that comes with a log to well within this.
WHOLE = 1e-5
# A model is worth keeping if it shrinks the error this much, or less if it is of the same kind.
WORTHWHILE, REFINEMENT = 0.01, 0.5
# The probes join a fit only if they leave its residual within this factor.
CONSISTENT = 8.0


def suspicious(panel: Panel, side: int) -> bool:
    """Return whether f seems to vanish or blow up at this end, as the series does not."""
    end, model = panel.ends[side], panel.model
    if end.seam or model is None:
        return False
    if end.hint or model.laws[side]:
        return True
    probe, miss = model.smooth.item(-side), model.misses[side]
    return abs(miss) > SUSPICIOUS_MISS * max(abs(probe), abs(probe - miss))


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


def logarithmic_law(run: Run, panel: Panel, side: int) -> Law | None:
    """Return the law that the probes show, if they look like a power times a log."""
    rungs = three_rungs(run, panel, side)
    if rungs is None:
        return None
    # For d^p (A + B log d), rungs in a constant ratio obey a recurrence with a double root.
    depths, (upper, middle, lower) = rungs
    discriminant = 1 - (upper / middle) * (lower / middle)
    if not LOG_SIGNATURE[0] < discriminant < LOG_SIGNATURE[1]:
        return None
    root = middle / upper * (1 - math.sqrt(discriminant))
    exponent = math.log(root) / math.log(depths[1] / depths[0])
    whole = abs(exponent - round(exponent)) < WHOLE
    return Law(float(round(exponent)) if whole else exponent, 1) if exponent > -1 + WHOLE else None


def try_fitted_powers(run: Run, panel: Panel) -> bool:
    """Fit the exponents to the last coefficients; return whether that gave a better model."""
    starts = {}
    for side in (0, 1):
        if suspicious(panel, side):
            gap, hint = panel.gap(side), panel.ends[side].hint
            near = slice(-3, -1) if side else slice(1, 3)
            slope = _slope(panel.chart.depth(side, panel.x[near]), panel.values[near])
            known = gap.law or (hint if hint and abs(hint.exponent - slope) < NEAR_WHOLE else None)
            starts[side] = known.exponent if known else slope
    if not starts or not panel.first_try(("powers", panel.rule.n)):
        return False
    return _offer(run, panel, fitted_product(panel, starts))


def try_terms(run: Run, panel: Panel, side: int) -> bool:
    """Fit a smooth function plus singular terms; return whether that gave a better model."""
    if not panel.first_try(("terms", side, panel.rule.n)):
        return False
    d, values = panel.chart.depth(side, panel.x), panel.values
    size = float(abs(values[1:-1]).max())
    nodes = values[1:-1] / size
    best = None
    for start in _starting_laws(run, panel, side, nodes):
        fit = fit_terms(tail_rows(panel.rule.n), panel.rule.weights[1:-1], d[1:-1], nodes, side, start)
        if fit and not (best and best.scatter < fit.scatter):
            best = fit
        if best and best.scatter < ROUNDING:
            break
    if best is None:
        return False
    if best.misfit > 64 * EPS:
        best = _sharpened(panel, d[1:-1], nodes, size, best)
    best.terms.amplitudes *= size
    singular = best.terms.at(d)
    model = panel.expand(values - singular)
    parts = best.terms.integrals() * best.terms.amplitudes
    model.mean += float(parts.sum())
    model.misfit = size * best.misfit + ROUNDING * (model.mass + float(abs(parts).sum()))
    model.method, model.terms = "sum fit", best.terms
    model.laws = (None, best.law) if side else (best.law, None)
    return _offer(run, panel, model)


def _starting_laws(run: Run, panel: Panel, side: int, nodes: Array) -> list[Law]:
    hint = panel.ends[side].hint
    starts = [hint] if hint and hint.log_power <= 1 else []
    starts += filter(None, [logarithmic_law(run, panel, side)])
    guess = guess_exponent(nodes[::-1] if side else nodes)
    if abs(guess - round(guess)) < NEAR_WHOLE and guess > -0.5:
        starts.append(Law(float(round(guess)), 1))
    return [*starts, Law(guess)]


def _sharpened(panel: Panel, d: Array, nodes: Array, size: float, fit: TermFit) -> TermFit:
    """Refit with the probes as well: a strong singularity has much of its mass down there."""
    side, level = fit.terms.side, panel.rule
    gap = panel.gap(side)
    depths, probes = np.array(gap.depths), np.array(gap.values) / size
    if not np.isfinite(probes).all():
        return fit
    tail = tail_rows(level.n)
    rows = np.zeros((len(tail) + len(depths), len(d) + len(depths)))
    rows[: len(tail), : len(d)] = tail
    rows[len(tail) :, : len(d)] = -level.interpolator(1 - depths if side else depths)
    rows[len(tail) :, len(d) :] = np.eye(len(depths))
    # Scaled so that rounding weighs as much in a probe's row as in a coefficient's.
    rows[len(tail) :] /= (level.n * (abs(probes) + BLUR_ULPS))[:, None]
    weights = np.append(level.weights[1:-1], np.zeros(len(depths)))
    sharp = fit_terms(rows, weights, np.append(d, depths), np.append(nodes, probes), side, fit.law)
    return sharp if sharp and sharp.scatter < CONSISTENT * fit.scatter else fit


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
