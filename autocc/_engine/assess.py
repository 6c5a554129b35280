"""Turn a panel's samples into a value and an error, without taking new ones."""

import math

import numpy as np

from .._numerics.chebyshev import FIRST_LEVEL
from .._numerics.floats import ROUNDING
from .._numerics.model import Model
from .gaps import gap_error
from .goal import Status
from .panel import Panel
from .products import probed_product
from .tips import tip_estimate
from .weights import UNWEIGHTED, Weight

# What the samples do not resolve may be the skirt of a much larger feature. Work goes on as if
# such an error were this many times larger, which is cheap since trouble is located, not bisected.
SUSPICION = 300.0
# The first samples are so sparse that they see only the faintest edge of a feature.
FIRST_SUSPICION = 1e6
# Relative to a panel's mass, errors below this are too near rounding to suggest a feature.
INNOCENT = 1e-12
# Subnormal values are multiples of 5e-324, so they carry a few times that in rounding.
SUBNORMAL_ROUNDING = 4e-323
# The fit to the few floats of a sliver. Its residual, times a margin, is the error.
SLIVER_DEGREE, SLIVER_SAFETY = 3, 4.0


def assess(panel: Panel, weight: Weight) -> None:
    """Choose the best of the models that need no search."""
    if not panel.can_hold(panel.rule.n):
        return _assess_sliver(panel)
    product = probed_product(panel)
    if product and product.steep and weight is UNWEIGHTED:
        return believe(panel, product, weight)
    model = panel.expand(panel.values)
    if not model.mass < math.inf and _set_aside_bad_probes(panel):
        model = panel.expand(panel.values)
    if not abs(model.mean) + model.mass + model.truncation < math.inf:
        panel.model, panel.value, panel.mass = None, 0.0, 0.0
        panel.error = panel.doubt = math.inf
        return None
    for rival in (product, weight.own_model(panel)):
        if rival and rival.truncation < model.truncation:
            model = rival
    return believe(panel, model, weight)


def believe(panel: Panel, model: Model, weight: Weight) -> None:
    """Make `model` the panel's own."""
    panel.model, panel.acceleration = model, None
    panel.value, panel.mass, panel.gain = weight.integrate(panel, model)
    gain = panel.gain
    panel.truncation, panel.misfit = gain * model.truncation, gain * model.misfit
    panel.rounding = ROUNDING * panel.mass
    panel.rounding += SUBNORMAL_ROUNDING * panel.chart.scale * (model.mass > 0)
    panel.gap_errors = (gain * gap_error(panel, model, 0), gain * gap_error(panel, model, 1))
    panel.examined, panel.witness_error, panel.tip_error = False, 0.0, 0.0
    for side, end in enumerate(panel.ends):
        if end.found:  # a jump is placed only to the nearest float
            height = abs(panel.values.item(-2 if side else 1))
            panel.rounding += gain * panel.chart.grains[side] * height
        if end.tip:
            value, error = tip_estimate(panel, model, side, end.tip)
            panel.value += value
            panel.tip_error += error
    total_up(panel)


def total_up(panel: Panel) -> None:
    assert panel.model
    series = panel.truncation + panel.misfit
    unseen = sum(panel.gap_errors) + panel.witness_error
    error = series + unseen + panel.rounding + panel.tip_error
    panel.error = panel.doubt = error if error < math.inf else math.inf
    if math.inf > error > INNOCENT * panel.mass:
        suspect = panel.misfit + (not panel.model.steep) * panel.truncation
        suspect *= suspect > INNOCENT * panel.mass / 2 and not panel.noisy
        for gap, hidden in zip(panel.gaps, panel.gap_errors, strict=True):
            if hidden > series and not (gap and gap.dense):
                suspect += hidden
        first_look = panel.rule.n == FIRST_LEVEL and not panel.generation
        suspicion = FIRST_SUSPICION if first_look else SUSPICION
        panel.doubt = error + suspicion * (suspect + panel.witness_error)
    if panel.history and panel.history[-1][0] == panel.rule.n:
        panel.history.pop()
    panel.history.append((panel.rule.n, panel.value, panel.error))


def _set_aside_bad_probes(panel: Panel) -> bool:
    """If only probes are missing, leave that on record in their gaps and put numbers in place."""
    if not np.isfinite(panel.values[1:-1]).all():
        return False
    values = panel.values.copy()
    for side in (0, 1):
        if not math.isfinite(panel.gap(side).values[-1]) or not math.isfinite(values[-side]):
            values[-side] = values[-2 if side else 1]
    panel.values = values
    return True


def _assess_sliver(panel: Panel) -> None:
    """A panel some ulps wide: fit a low degree to the floats that there are."""
    panel.verdict = Status.UNRESOLVED
    good = np.isfinite(panel.values)
    if not good.any():
        if good.size:
            panel.verdict = Status.BAD_SAMPLES
        return
    t, values = panel.chart.depth(0, panel.x[good]), panel.values[good]
    degree = min(SLIVER_DEGREE, max(len(t) - 2, 0))
    basis = np.vander(t, degree + 1, increasing=True)
    coefficients = np.linalg.lstsq(basis, values, rcond=None)[0]
    scale = panel.chart.scale
    panel.value = scale * float(coefficients.dot(1 / np.arange(1, degree + 2)))
    panel.mass = scale * float(abs(values).mean())
    panel.truncation = scale * SLIVER_SAFETY * float(abs(values - basis.dot(coefficients)).max())
    panel.rounding = ROUNDING * panel.mass + math.ulp(panel.value)
    for tip in filter(None, (end.tip for end in panel.ends)):
        panel.value += tip.value
        panel.tip_error += tip.error
    panel.error = panel.doubt = panel.truncation + panel.rounding + panel.tip_error
