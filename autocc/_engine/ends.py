"""Find a model for a panel that is singular at an end."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .._numerics.chebyshev import STRAIGHT_DEPTH
from .._numerics.floats import ROUNDING, Array, Lanes
from .._numerics.model import Law, Model
from .._numerics.terms import TermFit, fit_terms, guess_exponent, rows_with_probes, tail_rows
from .assess import assess, believe
from .ladder import measure_power, reach_abyss, three_rungs
from .panel import Panel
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
# Residuals within this factor are equally good.
CONSISTENT = 8.0


def suspicious(panel: Panel, side: int) -> bool:
    """Return whether f seems to vanish or blow up at this end, as the series does not."""
    end, model = panel.ends[side], panel.model
    if end.seam or model is None:
        return False
    if end.hint or model.laws[side]:
        return True
    return misses_badly(model.smooth.item(-side), model.misses[side])


def misses_badly(probe: Lanes, miss: Lanes) -> Lanes:
    return 2 * abs(miss) > SUSPICIOUS_MISS * (abs(probe) + abs(probe - miss))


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
    d, size = panel.chart.depth(side, panel.x), panel.model.mass if panel.model else 1.0
    nodes = panel.values[1:-1] / size
    best = None
    for start in _starting_laws(run, panel, side, nodes):
        fit = _fit_with_probes(panel, side, d[1:-1], nodes, size, start)
        if fit and not (best and best.scatter < fit.scatter):
            best = fit
        if best and best.scatter < CONSISTENT * ROUNDING:
            break
    if best is None:
        return False
    best.terms.amplitudes *= size
    model = panel.expand(panel.values - best.terms.at(d))
    parts = (best.terms.integrals() * best.terms.amplitudes).tolist()
    model.mean += sum(parts)
    model.misfit = size * best.misfit + ROUNDING * (model.mass + sum(map(abs, parts)))
    model.method, model.terms = "sum fit", best.terms
    model.laws = (None, best.law) if side else (best.law, None)
    return _offer(run, panel, model)


def _starting_laws(run: Run, panel: Panel, side: int, nodes: Array) -> Iterator[Law]:
    hint = panel.ends[side].hint
    if hint and hint.log_power <= 1:
        yield hint
    logarithmic = logarithmic_law(run, panel, side)
    if logarithmic:
        yield logarithmic
    guess = guess_exponent(nodes[::-1] if side else nodes)
    if abs(guess - round(guess)) < NEAR_WHOLE and guess > -0.5:
        yield Law(float(round(guess)), 1)
    rungs = three_rungs(run, panel, side)
    if rungs and (rungs[1][0] - rungs[1][1]) * (rungs[1][1] - rungs[1][2]) > 0:
        # Differences of the probes give a closer start, where the power outweighs the slope.
        probed = _slope(rungs[0], [upper - lower for upper, lower in pairwise(rungs[1])])
        guess = probed if abs(probed - guess) < NEAR_WHOLE and -1 < probed < 0.75 else guess
    yield Law(guess)


def _fit_with_probes(
    panel: Panel, side: int, d: Array, nodes: Array, size: float, start: Law
) -> TermFit | None:
    """Fit the tail and the probes, which pin the exponent down; failing that, the tail alone."""
    level, gap = panel.rule, panel.gap(side)
    probes = [value / size for value in gap.values]
    joint = None
    if math.isfinite(sum(probes)) and gap.depths[0] < STRAIGHT_DEPTH:
        rows, weights = rows_with_probes(level, side, gap.depths, probes)
        joint = fit_terms(rows, weights, np.concatenate([d, gap.depths]), np.concatenate([nodes, probes]), side, start)
        # Only rounding in x, or noise, could make good terms miss the probes, and then f is large.
        if (joint and joint.scatter < CONSISTENT * ROUNDING) or not suspicious(panel, side):
            return joint
    alone = fit_terms(tail_rows(level.n), level.weights[1:-1], d, nodes, side, start)
    return alone if not joint or (alone and CONSISTENT * alone.scatter < joint.scatter) else joint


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
