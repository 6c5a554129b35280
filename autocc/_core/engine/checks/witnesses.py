"""Earlier samples, off a panel's own grid, that its model has to explain."""

from autocc._core.engine.models.assess import total_up
from autocc._core.engine.panel import Panel
from autocc._core.engine.weights.base import Weight
from autocc._core.numerics.floats import INF, PI, ROUNDING, inward
from autocc._core.numerics.rows import sqrt

# How many norms of the tail a witness may be from the model.
ALLOWANCE = 10.0
NOISY_ALLOWANCE = 40.0


def hear_witnesses(panel: Panel, weight: Weight) -> None:
    """Add to the error whatever earlier samples in the panel the model does not explain."""
    witnesses, model, placement = panel.witnesses, panel.model, panel.map
    witnesses.heard = True
    if model is None or not len(witnesses.x):
        return
    t = placement.depths(0, witnesses.x)
    expected = model.at(t, placement.depths(1, witnesses.x) if model.is_singular() else t)
    # The interpolant is itself off by a few tail norms, more towards the ends.
    allowance = (model.tail + ROUNDING * model.mass) * (
        NOISY_ALLOWANCE if panel.noisy else ALLOWANCE
    )
    worst = 0.0
    for k, value in enumerate(weight.apply(placement, witnesses.x, witnesses.raw)):
        miss = abs(value - expected[k])
        if not miss > allowance:
            continue
        u = placement.depth(1, witnesses.x[k])
        excess = miss * sqrt(4 * t[k] * u) - allowance * abs(model.envelope(t[k], u))
        if worst < excess < INF and not (
            _is_noise(panel, 0, t[k], miss) or _is_noise(panel, 1, u, miss)
        ):
            worst, witnesses.worst = excess, witnesses.x[k]
    if worst:
        spacing = PI / 2 / model.rule.n
        panel.estimate.witness = panel.estimate.gain * spacing * worst
        total_up(panel)


def _is_noise(panel: Panel, side: int, depth: float, miss: float) -> bool:
    """Return whether noise that was found in a gap explains a miss there."""
    gap, width = panel.gaps[side], panel.fitted().rule.gap
    if gap is None or not gap.noise_depth:
        return False
    # Above where it was found, noise fades at least as the square of the depth.
    size = abs(inward(panel.values, side, 1))
    faint = depth < width and miss * depth * depth < NOISY_ALLOWANCE * gap.noise_share * size
    return faint or depth < 2 * gap.noise_depth
