"""A power times a power of the log, read off the last rungs of a ladder.

The log makes a ladder look steeper than its power is: d^-0.97 log(d)^2 grows faster than 1/d
until d is 1e-29. In the e-folds u below the last rung, the masses follow

    exp(-order u) (1 + u / scale)^log_power.
"""

import attrs

from autocc._core.numerics.chebyshev import rule
from autocc._core.numerics.floats import INF, NAN
from autocc._core.numerics.rows import Row, divide, dot, exp, log, log1p, sqrt

# The law has four parameters.
FITTED_RUNGS = 4
# The e-folds from where the log vanishes to the highest of those rungs lie between these...
NEAREST_ZERO = 1.0
FARTHEST_ZERO = 1e4
# ...and so many bisections place them to rounding.
BISECTIONS = 50
# The integral is taken over so many lengths of decay, plus a few for each power of the log.
DECAYS = 40.0
DECAYS_PER_LOG = 4.0
INTEGRATION_LEVEL = 128


@attrs.define(eq=False)
class LogLaw:
    depth: float  # of the rung from which u is counted
    mass: float  # there
    order: float
    log_power: float
    scale: float

    def mass_below(self, depth: float) -> float:
        """Return the integral from 0 to `depth`, or NaN if there is none."""
        if not self.order > 0:
            return NAN
        start, level = log(self.depth / depth), rule(INTEGRATION_LEVEL)
        length = (DECAYS + DECAYS_PER_LOG * abs(self.log_power)) / self.order
        # Even steps in the log of the log, in which both factors are entire.
        first = log1p(start / self.scale)
        span = log1p((start + length) / self.scale) - first
        logs = [first + span * t for t in level.t]
        decay = self.order * self.scale
        values = [exp((self.log_power + 1) * v - decay * (exp(v) - 1)) for v in logs]
        return self.mass * self.scale * span * dot(values, level.weights)


def fit_log_law(depths: Row, values: Row, skipped: int) -> LogLaw | None:
    """Return the law through the last rungs but `skipped`, if they bend as a log makes them."""
    last = len(depths) - 1 - skipped
    if last + 1 < FITTED_RUNGS:
        return None
    chosen = range(last + 1 - FITTED_RUNGS, last + 1)
    u = [log(depths[last] / depths[k]) for k in chosen]
    logs = [log(divide(values[k], values[last]) * (depths[k] / depths[last])) for k in chosen]
    fading = divide(_bend(u, logs, 1), _bend(u, logs, 0))
    near, far = NEAREST_ZERO, FARTHEST_ZERO
    if not _fading(u, near) < fading < _fading(u, far):
        return None
    for _ in range(BISECTIONS):
        middle = sqrt(near * far)
        near, far = (middle, far) if _fading(u, middle) < fading else (near, middle)
    shape = _shape(u, near)
    log_power = divide(_bend(u, logs, 1), _bend(u, shape, 1))
    order = divide(log_power * shape[-2] - logs[-2], u[-2])
    if not abs(order) < INF:
        return None
    return LogLaw(depths[last], depths[last] * values[last], order, log_power, near - u[0])


def _shape(u: Row, zero: float) -> Row:
    return [log1p(x / (zero - u[0])) for x in u]


def _fading(u: Row, zero: float) -> float:
    """Return the ratio of the two bends, for a log that vanishes so far above the rungs."""
    shape = _shape(u, zero)
    return divide(_bend(u, shape, 1), _bend(u, shape, 0))


def _bend(u: Row, y: Row, k: int) -> float:
    upper = divide(y[k + 1] - y[k], u[k + 1] - u[k])
    return divide(y[k + 2] - y[k + 1], u[k + 2] - u[k + 1]) - upper
