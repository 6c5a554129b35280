"""Exponents of a product t^left (1-t)^right g(t), with g smooth."""

from autocc._core.numerics.chebyshev import Rule
from autocc._core.numerics.floats import EPS, NAN, off_whole, rounded
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.least_squares import LeastSquares
from autocc._core.numerics.model import Law
from autocc._core.numerics.rows import (
    Row,
    absolute_dot,
    divide,
    exp,
    log,
    multiply,
    norm,
    power,
    sqrt,
)

# Beyond this a power is as smooth as a polynomial, for the degrees in use.
LARGEST_EXPONENT = 8.0
# How fast log|g| may change, per panel width, for the probes still to show a pure power.
STEEPEST_FACTOR = 1e3
# Rungs that agree on an exponent no better than this show no pure power, however blurred they are.
ROUGHEST_EXPONENT = 1e-5
# Exponents people write are mostly halves, thirds and quarters.
COMMON_DENOMINATOR = 12
# Rounding in a formula such as 1 - x*x biases a measured exponent by less than this.
SNAP_DISTANCE = 2e-11
# The square of (log of the probes' ratio) / (log of their depth), for any likely scale in a log.
FAINTEST_LOG = 0.02
STRONGEST_LOG = 0.2
# The probes place an exponent that comes with a log to well within this.
WHOLE = 1e-5
# A standard error is multiplied by this to become a bound.
CONFIDENCE = 4.0
# Gauss-Newton converges quadratically on a model that fits, so it needs few steps...
MOST_STEPS = 8
# ...and after a step this small the next would be lost in rounding.
FINAL_STEP = 1e-8
# A residual above this, relative to the values, is more than single precision would leave.
POOR_FIT = 1e-6


def probed_power(triple: Ladder) -> Law | None:
    """Fit c d^exponent e^(kd) through three probes, if k is small enough for a pure power."""
    if not triple.has_one_sign():
        return None
    d, g = triple.depths, triple.values
    upper_span, lower_span = log(d[0] / d[1]), log(d[1] / d[2])
    upper, lower = log(g[0] / g[1]) / upper_span, log(g[1] / g[2]) / lower_span
    upper_bias, lower_bias = (d[0] - d[1]) / upper_span, (d[1] - d[2]) / lower_span
    rate = divide(upper - lower, upper_bias - lower_bias)
    if not (abs(rate) < STEEPEST_FACTOR and lower < LARGEST_EXPONENT):
        return None
    # Dividing the power out recovers the last bits, which matter for an exponent near -1.
    remainder = log(g[1] / g[2] * power(d[2] / d[1], lower)) / lower_span
    return Law(lower + (remainder - rate * lower_bias), 0, 2 * EPS / lower_span + EPS / 4)


def blurred_power(ladder: Ladder, blur: float) -> Law | None:
    """Return the pure power of a ladder whose depths are only known to within `blur`.

    That is so if the formula rounds its distance from the end, as 1 - x/L does. The exponent is
    then read where two triples of rungs agree best, and the deeper rungs only have to bear it out.
    """
    best: Law | None = None
    earlier, lowest = NAN, 0
    for k in range(2, ladder.count()):
        law = probed_power(ladder.part(k - 2, k + 1))
        if law:
            law.uncertainty = abs(law.exponent - earlier) + blur / ladder.depths[k]
            if law.uncertainty < (best.uncertainty if best else ROUGHEST_EXPONENT):
                best, lowest = law, k
        earlier = law.exponent if law else NAN
    return (
        best if best and follows_power(ladder.last(ladder.count() - lowest), best, blur) else None
    )


def follows_power(ladder: Ladder, law: Law, blur: float) -> bool:
    """Return whether the power leads from each rung to the next, give or take `blur` in depth."""
    d, g = ladder.depths, ladder.values
    for k in range(1, len(d)):
        span = log(d[k - 1] / d[k])
        miss = abs(log(divide(g[k - 1], g[k])) - law.exponent * span)
        allowed = STEEPEST_FACTOR * d[k - 1] + law.uncertainty * span
        if not miss < allowed + abs(law.exponent) * blur / d[k]:
            return False
    return True


def difference_exponent(triple: Ladder) -> float:
    """Return the power by which three evenly spaced probes differ, or NaN if by none."""
    d, g = triple.depths, triple.values
    growth = (g[0] - g[1]) / (g[1] - g[2]) if g[1] != g[2] else 0.0
    return log(growth) / log(d[0] / d[1]) if growth > 0 else NAN


def logarithmic_law(triple: Ladder) -> Law | None:
    """Return the law of three evenly spaced probes, if it is a power times a log."""
    if not triple.has_one_sign():
        return None
    # For d^p (A + B log d) they obey a recurrence with a double root.
    d, g = triple.depths, triple.values
    discriminant = 1 - (g[0] / g[1]) * (g[2] / g[1])
    if not FAINTEST_LOG < discriminant < STRONGEST_LOG:
        return None
    exponent = log(g[1] / g[0] * (1 - sqrt(discriminant))) / log(d[1] / d[0])
    if not exponent > -1 + WHOLE:
        return None
    return Law(rounded(exponent) if off_whole(exponent) < WHOLE else exponent, 1)


def slope_between(depth: float, value: float, other_depth: float, other_value: float) -> float:
    """Return the exponent of the power through two points."""
    return divide(log(abs(divide(value, other_value))), log(divide(depth, other_depth)))


def snapped(exponent: float, within: float = SNAP_DISTANCE) -> float:
    """Return the common fraction that is `within` reach of the exponent, if there is one."""
    common = rounded(exponent * COMMON_DENOMINATOR) / COMMON_DENOMINATOR
    return common if abs(common - exponent) <= within else exponent


def exponent_sensitivity(exponent: float, gap: float) -> float:
    """Return how the mean of d^exponent moves with the exponent, in the gap that no node sees."""
    order = exponent + 1
    return power(gap, order) / order * (1 / order + 2)


def fit_exponents(rule: Rule, values: Row, logs: list[Row], start: Row) -> list[Law] | None:
    """Choose exponents so that the last coefficients of the quotient vanish, by Gauss-Newton.

    `logs` holds log(distance) at the samples, one row for each exponent in `start`.
    Returns None if no powers explain the samples.
    """
    rows, count, exponents = (rule.n >> 2) + 2, len(start), start
    for attempt in range(MOST_STEPS):
        quotient = values
        for k in range(count):
            exponent = exponents[k]
            quotient = multiply(quotient, [exp(-exponent * x) for x in logs[k]])
        columns = [_last_coefficients(rule, multiply(quotient, row), rows) for row in logs]
        fit = LeastSquares([*columns, _last_coefficients(rule, quotient, rows)])
        step = norm(fit.solution, 0, count)
        if not step < 1:
            return None
        exponents = [old + change for old, change in zip(exponents, fit.solution)]
        # The next step would remove about step^2 of the quotient's tail, and no more.
        removable = max(step * step, POOR_FIT) * absolute_dot(quotient, rule.weights)
        if step >= FINAL_STEP and fit.residual > removable:
            return None
        if step < FINAL_STEP or attempt == MOST_STEPS - 1:
            break
    laws: list[Law] = []
    for k in range(count):
        leverage = norm(fit.leverages([float(j == k) for j in range(count)]), 0, count)
        spread = fit.residual / sqrt(rows - count) * leverage
        laws.append(Law(exponents[k], 0, CONFIDENCE * spread + step * step + EPS))
    return laws


def _last_coefficients(rule: Rule, values: Row, count: int) -> Row:
    return rule.analyse(values)[-count:]
