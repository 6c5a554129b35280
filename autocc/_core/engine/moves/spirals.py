"""An end with a complex exponent, where the floats run out: d^s (A cos + B sin)(w log d).

Geometric samples of such a spiral obey a recurrence of two terms, which gives s and w (Prony's
method). Deeper samples check it.
"""

from autocc._core.engine.asks import Asks
from autocc._core.engine.ends import PROBE_ULPS, End, Remainder
from autocc._core.engine.goal import RESOLVED
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Run
from autocc._core.numerics.extrapolation import SAME_ORDER
from autocc._core.numerics.floats import INF
from autocc._core.numerics.model import Law
from autocc._core.numerics.rows import Row, atan2, cos, divide, exp, hypot, log, sin, sqrt, ulp

# The ratio of the fitted samples' distances, which are then floats. It tells w up to 26.
RATIO = 1.125
# So many checks go from there down to the last probe, in equal ratios.
CHECKS = 4


def spiral_cut(run: Run, panel: Panel, side: int, ulps: float) -> Asks[End | None]:
    """Return a cut so many ulps from the end, with the integral beyond it, if f spirals there.

    The error of that integral is infinite if the spiral has no finite mass.
    """
    end = panel.ends[side].x
    reach = (-ulps if side else ulps) * ulp(end)
    if not RATIO**3 * abs(reach) < RESOLVED * (panel.map.b - panel.map.a):
        return None
    shares: Row = [RATIO**k for k in range(4)]
    shares.extend([exp(log(PROBE_ULPS / ulps) * (k + 1) / CHECKS) for k in range(CHECKS)])
    x = [end + reach * share for share in shares]
    raw = yield x
    y = run.weight.fold_whole(panel.map, x, raw)
    unit = abs(y[0]) + abs(y[1])
    y = [divide(value, unit) for value in y]
    gram = y[1] * y[1] - y[0] * y[2]
    growth = sqrt(divide(y[2] * y[2] - y[1] * y[3], gram))
    cosine = divide(y[1] * y[2] - y[0] * y[3], 2 * growth * gram)
    if not abs(cosine) < 1:  # the powers are real
        return None
    sine = sqrt((1 - cosine) * (1 + cosine))
    exponent, frequency = log(growth) / log(RATIO), atan2(sine, cosine) / log(RATIO)
    even, odd = y[0], (y[1] / growth - y[0] * cosine) / sine
    miss = 0.0
    for k in range(4, len(x)):
        u = log((x[k] - end) / reach)
        fitted = even * cos(frequency * u) + odd * sin(frequency * u)
        miss += abs(y[k] * exp(-exponent * u) - fitted)
    if not miss < RESOLVED * min(hypot(even, odd), 1.0):
        return None
    order, size = exponent + 1, abs(reach) * unit
    value = size * (even * order - odd * frequency) / (order * order + frequency * frequency)
    # The miss grows with the e-folds, of which the mass spans 1 / order.
    error = size * miss * (1 + 1 / order) / order if order > SAME_ORDER else INF
    cut = End(x[0], seam=True, anchor=end)
    cut.remainder = Remainder(end, Law(exponent, 0, miss), value, error)
    return cut
