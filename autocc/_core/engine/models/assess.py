"""Turn a panel's samples into a value and an error, without taking new ones."""

from autocc._core.engine.checks.gaps import gap_error
from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.estimate import Estimate
from autocc._core.engine.goal import SUSPICION
from autocc._core.engine.models.products import probed_product
from autocc._core.engine.models.remainders import remainder_estimate
from autocc._core.engine.models.slivers import assess_sliver
from autocc._core.engine.panel import Panel
from autocc._core.engine.weights.base import UNWEIGHTED, Weight
from autocc._core.numerics.chebyshev import FIRST_LEVEL
from autocc._core.numerics.floats import (
    INF,
    ROUNDING,
    all_finite,
    inward,
    peak,
)
from autocc._core.numerics.model import Model
from autocc._core.numerics.rows import isfinite
from autocc._core.numerics.series import is_wavy

# The first samples are so sparse that they see only the faintest edge of a feature.
FIRST_SUSPICION = 1e6
# An oscillation shows its whole height.
WAVE_SUSPICION = 3.0
# Relative to a panel's mass, errors below this are too near rounding to suggest a feature.
INNOCENT = 1e-12
# So many samples show how large noise is next to an end.
OUTER_SAMPLES = 8
# Subnormal values are multiples of 5e-324, so they carry a few times that in rounding.
SUBNORMAL_ROUNDING = 4e-323


def assess(panel: Panel, weight: Weight) -> None:
    """Choose the best of the models that need no search."""
    if not panel.can_hold(panel.rule.n):
        return assess_sliver(panel)
    product = probed_product(panel)
    if product and product.steep and weight is UNWEIGHTED:
        return believe(panel, product, weight)
    model = panel.expand(panel.values)
    if not model.mass < INF and _set_aside_bad_probes(panel):
        model = panel.expand(panel.values)
    if not abs(model.mean) + model.mass + model.truncation < INF:
        panel.model, panel.estimate = None, Estimate()
        panel.estimate.error = panel.estimate.doubt = INF
        return None
    return believe(panel, _better(_better(model, product), weight.own_model(panel)), weight)


def _better(model: Model, rival: Model | None) -> Model:
    return rival if rival and rival.truncation < model.truncation else model


def believe(panel: Panel, model: Model, weight: Weight) -> None:
    """Make `model` the panel's own."""
    estimate, placement = panel.estimate, panel.map
    panel.model, panel.witnesses.heard = model, False
    estimate.value, estimate.mass, gain = weight.integrate(panel, model)
    estimate.gain, estimate.acceleration = gain, None
    estimate.truncation, estimate.misfit = gain * model.truncation, gain * model.misfit
    estimate.rounding = ROUNDING * estimate.mass
    if 0 < model.mass < SUBNORMAL_ROUNDING / ROUNDING**2:
        estimate.rounding += SUBNORMAL_ROUNDING * placement.scale
    estimate.gaps = (gain * gap_error(panel, model, 0), gain * gap_error(panel, model, 1))
    if panel.noisy:  # noise that rises towards an end by chance is no sign of a peak in the gap
        width, outer = gain * panel.rule.gap, OUTER_SAMPLES
        estimate.gaps = (
            width * peak(panel.values[:outer]) if estimate.gaps[0] == INF else estimate.gaps[0],
            width * peak(panel.values[-outer:]) if estimate.gaps[1] == INF else estimate.gaps[1],
        )
    estimate.witness = estimate.remainder = 0.0
    for side, end in enumerate(panel.ends):
        if end.found:  # a jump is placed only to the nearest float
            estimate.rounding += gain * placement.grains[side] * abs(inward(panel.values, side, 1))
        if end.blurred:  # the formula's rounding moves the nearest node, and so a fitted exponent
            blur = PROBE_ULPS * placement.grains[side]
            estimate.rounding += gain * blur * abs(inward(panel.values, side, 1))
        if end.remainder:
            value, error = remainder_estimate(panel, model, side, end.remainder)
            estimate.value += value
            estimate.remainder += error
    total_up(panel)


def total_up(panel: Panel) -> None:
    estimate = panel.estimate
    error = estimate.sum_of_errors()
    estimate.error = estimate.doubt = error if error < INF else INF
    if INF > error > INNOCENT * estimate.mass:
        first_look = panel.rule.n == FIRST_LEVEL and not panel.generation
        suspect = _suspect_error(panel)
        if first_look:
            estimate.doubt += FIRST_SUSPICION * suspect
        elif suspect > estimate.unseen() and is_wavy(panel.fitted()):
            estimate.doubt += WAVE_SUSPICION * suspect + SUSPICION * estimate.unseen()
        else:
            estimate.doubt += SUSPICION * suspect
    record_level(panel)


def _suspect_error(panel: Panel) -> float:
    """Return the part of the error that is not known to fall geometrically."""
    estimate, model = panel.estimate, panel.fitted()
    suspect = estimate.misfit if model.steep and not model.levels_off() else estimate.series()
    if panel.noisy or not suspect > INNOCENT * estimate.mass / 2:
        suspect = 0.0
    for side, gap in enumerate(panel.gaps):
        if estimate.gaps[side] > estimate.series() and not (gap and gap.dense):
            suspect += estimate.gaps[side]
    return suspect + estimate.witness


def record_level(panel: Panel) -> None:
    history = panel.history
    while len(history) and history[-3] >= panel.rule.n:
        for _ in range(3):
            history.pop()
    history.append(panel.rule.n)
    history.append(panel.estimate.value)
    history.append(panel.estimate.error)


def _set_aside_bad_probes(panel: Panel) -> bool:
    """If only probes are missing, leave that on record in their gaps and put numbers in place."""
    if not all_finite(panel.values[1:-1]):
        return False
    values = panel.values.copy()
    for side in (0, 1):
        probes = panel.gap(side).ladder.values
        if not (isfinite(probes[-1]) and isfinite(values[-side])):
            values[-side] = inward(values, side, 1)
    panel.values = values
    return True
