"""The integral over what lies beyond a graded panel, too near a singularity to sample."""

from autocc._core.engine.ends import Remainder
from autocc._core.engine.estimate import Acceleration
from autocc._core.engine.panel import Panel
from autocc._core.numerics.chebyshev import integral_to
from autocc._core.numerics.extrapolation import epsilon_table, steadiest
from autocc._core.numerics.floats import TINY
from autocc._core.numerics.model import NO_LAWS, Model

# The partial integrals to extrapolate: enough to remove six geometric components.
STEPS = 16
# The extrapolation is repeated without this many of the deepest, as a check.
HELD_BACK = 4
# Where convergence is only logarithmic, the two differ by about a third of the true error.
SAFETY = 8.0


def remainder_estimate(
    panel: Panel, model: Model, side: int, probed: Remainder
) -> tuple[float, float]:
    """Return a value and an error, by subdivision with epsilon, as in QUADPACK's QAGS.

    On a logarithmic map, even steps in t are geometric subdivisions, and the series gives their
    integrals without a new sample.
    """
    if panel.map.name != "logarithmic" or model.is_singular():
        return probed.value, probed.error
    scale = panel.map.scale
    series = [b * (-scale if side and k & 1 else scale) for k, b in enumerate(model.coefficients)]
    # Sums that end at zero lose the least to rounding where it matters, near the remainder.
    sums = [-integral_to(series, 1 - k / STEPS) for k in range(STEPS + 1)]
    table = epsilon_table(sums)
    value, spread = steadiest(table, 2)
    check, _ = steadiest(epsilon_table(sums[:-HELD_BACK]), 2)
    # Extrapolation magnifies the series' own error by the square of how far it reaches.
    reach = 1 + abs(value) / (abs(sums[-2]) + TINY)
    error = SAFETY * max(spread, abs(value - check)) + reach * reach * panel.estimate.truncation
    if not (error < probed.error and abs(value - probed.value) < probed.error + error):
        return probed.value, probed.error
    panel.estimate.acceleration = Acceleration("graded, with epsilon", table, [], NO_LAWS)
    return value, error
