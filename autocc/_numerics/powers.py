"""Exponents of a product t^left (1-t)^right g(t), with g smooth."""

import math
from collections.abc import Sequence
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np

from .chebyshev import Rule
from .floats import EPS, Array, Lanes
from .model import Law

# Beyond this a power is as smooth as a polynomial, for the degrees in use.
LARGEST_EXPONENT = 8.0
# How fast log|g| may change, per panel width, for the probes still to show a pure power.
STEEPEST_FACTOR = 1e3
# Exponents people write are mostly halves, thirds and quarters.
COMMON_DENOMINATOR = 12
# Rounding in a formula such as 1 - x*x biases a measured exponent by less than this.
SNAP_DISTANCE = 2e-11
# The square of (log of the probes' ratio) / (log of their depth), for any likely scale in a log.
LOG_SIGNATURE = (0.02, 0.2)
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


@cache
def load_lapack() -> Any:
    """Return LAPACK itself: for matrices this small, `lstsq` is five times slower."""
    from scipy.linalg import lapack

    return lapack


def probed_exponent(
    depths: Sequence[Lanes], values: Sequence[Lanes], xp: ModuleType
) -> tuple[Lanes, Lanes, Lanes]:
    """Fit c d^exponent e^(kd) through three probes of one sign, the deepest last.

    Returns the exponent, its uncertainty from rounding, and whether k is small enough for the
    probes to be a pure power. `xp` is `math` or `numpy`.
    """
    (d1, d2, d3), (g1, g2, g3) = depths, values
    upper_span, lower_span = xp.log(d1 / d2), xp.log(d2 / d3)
    upper, lower = xp.log(g1 / g2) / upper_span, xp.log(g2 / g3) / lower_span
    upper_bias, lower_bias = (d1 - d2) / upper_span, (d2 - d3) / lower_span
    rate = (upper - lower) / (upper_bias - lower_bias)
    # Dividing the power out recovers the last bits, which matter for an exponent near -1.
    remainder = xp.log(g2 / g3 * (d3 / d2) ** lower) / lower_span
    pure = (abs(rate) < STEEPEST_FACTOR) & (lower < LARGEST_EXPONENT)
    return lower + (remainder - rate * lower_bias), 2 * EPS / lower_span + EPS / 4, pure


def difference_exponent(depths: Sequence[float], values: Sequence[float]) -> float:
    """Return the power by which three evenly spaced probes differ, or NaN if by none."""
    upper, middle, lower = values
    growth = (upper - middle) / (middle - lower) if middle != lower else 0.0
    return math.log(growth) / math.log(depths[0] / depths[1]) if growth > 0 else math.nan


def logarithmic_law(depths: Sequence[float], values: Sequence[float]) -> Law | None:
    """Return the law of three evenly spaced probes of one sign, if it is a power times a log."""
    # For d^p (A + B log d) they obey a recurrence with a double root.
    upper, middle, lower = values
    discriminant = 1 - (upper / middle) * (lower / middle)
    if not LOG_SIGNATURE[0] < discriminant < LOG_SIGNATURE[1]:
        return None
    root = middle / upper * (1 - math.sqrt(discriminant))
    exponent = math.log(root) / math.log(depths[1] / depths[0])
    whole = abs(exponent - round(exponent)) < WHOLE
    return Law(float(round(exponent)) if whole else exponent, 1) if exponent > -1 + WHOLE else None


def snapped(exponent: Lanes, within: Lanes = SNAP_DISTANCE) -> Lanes:
    """Return the common fraction that is `within` reach of the exponent, if there is one."""
    common = (exponent * COMMON_DENOMINATOR + 0.5) // 1 / COMMON_DENOMINATOR
    near = abs(common - exponent) <= within
    return near * common + (1 - near) * exponent


def exponent_sensitivity(exponent: Lanes, gap: float) -> Lanes:
    """Return how the mean of d^exponent moves with the exponent, in the gap that no node sees."""
    order = exponent + 1
    return gap**order / order * (1 / order + 2)


def fit_exponents(
    rule: Rule, values: Array, logs: Array, start: Array
) -> tuple[list[float], list[float]] | None:
    """Choose exponents so that the last coefficients of the quotient vanish, by Gauss-Newton.

    `logs` holds log(distance) at the samples, one row for each exponent in `start`.
    Returns the exponents and their uncertainties, or None if no powers explain the samples.
    """
    lapack = load_lapack()
    assert rule.matrix is not None
    rows, count = rule.n // 4 + 2, len(start)
    to_tail = rule.matrix[:, rule.n - 1 - rows : rule.n - 1]
    exponents = start
    for _ in range(MOST_STEPS):
        quotient = values * np.exp(-exponents.dot(logs))
        factors, solution, singular = lapack.dgels(
            (quotient * logs).dot(to_tail).T, quotient.dot(to_tail)
        )
        numbers = solution.tolist()
        step, scatter = math.hypot(*numbers[:count]), math.hypot(*numbers[count:])
        if singular or not step < 1:
            return None
        exponents = exponents + solution[:count]
        if step < FINAL_STEP:
            break
        # The next step would remove about step^2 of the quotient's tail, and no more.
        if scatter > max(step * step, POOR_FIT) * abs(quotient).dot(rule.weights):
            return None
    inverse, _ = lapack.dtrtri(np.triu(factors[:count]))
    spread = scatter / math.sqrt(rows - count) * np.hypot.reduce(abs(inverse), axis=1)
    return exponents.tolist(), (CONFIDENCE * spread + step * step + EPS).tolist()
