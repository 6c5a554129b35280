"""Earlier samples, off a panel's own grid, that its model has to explain."""

import math

import numpy as np

from .._numerics.floats import ROUNDING, TINY, UNDERFLOW
from .assess import total_up
from .panel import Panel
from .weights import Weight

# How many norms of the tail a witness may be from the model.
ALLOWANCE, NOISY_ALLOWANCE = 10.0, 40.0
# No resolved function, nor noise, stands this far above the samples on both sides.
SPIKE = 1e6


def hear_witnesses(panel: Panel, weight: Weight) -> None:
    """Add to the error whatever earlier samples in the panel the model does not explain."""
    panel.examined = True
    model = panel.model
    if model is None or not panel.witnesses.size:
        return
    x, raw = panel.witnesses[0], panel.witnesses[1]
    t = panel.chart.depth(0, x)
    u = t if model.laws == (None, None) else panel.chart.depth(1, x)  # a polynomial needs no u
    miss = abs(panel.chart.weigh(x, weight.fold(panel.chart, x, raw)) - model.at(t, u))
    # The interpolant is itself off by a few tail norms, more towards the ends.
    allowance = (model.tail + ROUNDING * model.mass) * (
        NOISY_ALLOWANCE if panel.noisy else ALLOWANCE
    )
    if miss.item(miss.argmax()) <= allowance:
        return
    u = panel.chart.depth(1, x)
    excess = miss * np.sqrt(4 * t * u) - allowance * abs(model.envelope(t, u))
    excess[~(excess < math.inf)] = 0
    for gap, depth in zip(panel.gaps, (t, u), strict=True):
        if gap and gap.noise_depth:
            # Above where it was found, noise fades at least as the square of the depth.
            faint = (depth < model.rule.gap) & (miss * depth**2 < gap.noise_error * model.rule.gap)
            excess[faint | (depth < 2 * gap.noise_depth)] = 0
    worst = excess.argmax()
    if excess[worst] > 0:
        spacing = math.pi / 2 / model.rule.n
        panel.witness_error = panel.gain * spacing * excess.item(worst)
        panel.worst_witness = x.item(worst)
        total_up(panel)


def suspect_spike(panel: Panel) -> bool:
    """Treat a sample that towers over those near it as a contradiction, however small it is.

    Such a sample has touched the skirt of a peak. Returns whether there is one.
    """
    if panel.model is None or panel.verdict or panel.noisy or panel.witness_error:
        return False
    x = np.concatenate([panel.x, panel.witnesses[0]])
    order = x.argsort()
    height = abs(np.concatenate([panel.raw, panel.witnesses[1]]))[order]
    middle = height[2:-2]
    towers = (middle > SPIKE * np.maximum(height[:-4], height[4:]) + UNDERFLOW) & (
        middle < math.inf
    )
    if not towers.any():
        return False
    panel.worst_witness = x.item(order[2 + np.where(towers, middle, 0).argmax()])
    panel.witness_error, panel.doubt = panel.error + TINY, math.inf
    return True
