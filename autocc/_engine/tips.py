"""The integral over a tip, from the graded panel next to it."""

import numpy as np

from .._numerics.chebyshev import antiderivative
from .._numerics.extrapolation import epsilon_table, steadiest
from .._numerics.floats import TINY
from .._numerics.model import Model
from .panel import Acceleration, Panel, Tip

# The partial integrals to extrapolate: enough to remove six geometric components.
STEPS = 16
# The extrapolation is repeated without this many of the deepest, as a check.
HELD_BACK = 4
# Where convergence is only logarithmic, the two differ by about a third of the true error.
SAFETY = 8.0


def tip_estimate(panel: Panel, model: Model, side: int, tip: Tip) -> tuple[float, float]:
    """Return a value and an error, by subdivision with epsilon, as in QUADPACK's QAGS.

    On a logarithmic chart, even steps in t are geometric subdivisions, and the series gives their
    integrals without a new sample.
    """
    if panel.chart.name != "logarithmic" or any(model.laws):
        return tip.value, tip.error
    coefficients = model.coefficients * panel.chart.scale
    if side:
        coefficients[1::2] *= -1
    # Sums that end at zero lose the least to rounding where it matters, near the tip.
    sums = (-antiderivative(coefficients, np.linspace(1, 0, STEPS + 1))).tolist()
    table = epsilon_table(sums)
    value, spread = steadiest(table, 2)
    check, _ = steadiest(epsilon_table(sums[:-HELD_BACK]), 2)
    # Extrapolation magnifies the series' own error by the square of how far it reaches.
    reach = 1 + abs(value) / (abs(sums[-2]) + TINY)
    error = SAFETY * max(spread, abs(value - check)) + reach * reach * panel.truncation
    if not (error < tip.error and abs(value - tip.value) < tip.error + error):
        return tip.value, tip.error
    panel.acceleration = Acceleration("graded, with epsilon", table, [], (None, None))
    return value, error
