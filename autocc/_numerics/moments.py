"""Modified moments: integrals over [0, 1] of U_k(1 - 2t) times a weight, for k below `count`.

The recurrences follow Piessens and Branders, restated for second-kind polynomials.
"""

import math

import numpy as np

from .floats import ROUNDING, Array, Lanes


def jacobi_moments(left: Lanes, right: Lanes, count: int) -> list[Lanes]:
    """For the weight t^left (1-t)^right."""
    if isinstance(left * right, float) and not (left and right):
        first = 1 / (left + right + 1)  # the commonest case need not load scipy.special
    else:
        from scipy.special import beta

        first = beta(left + 1, right + 1)
        first = first if first.ndim else float(first)
    return _second_kind(_first_kind(left, right, first, [0.0] * count))


def moment_rounding(mean: Lanes, quotient_mass: Lanes, first_moment: Lanes) -> Lanes:
    """Return the rounding in a sum of coefficients times moments.

    It is large if the quotient is large only where the weight is small.
    """
    return ROUNDING * (abs(mean) + 2 * quotient_mass * abs(first_moment))


def jacobi_log_moments(
    left: float, right: float, log_shifts: tuple[float | None, float | None], count: int
) -> Array:
    """For t^left (1-t)^right, times log(t) + shift and log(1-t) + shift where a shift is given.

    A log is a derivative by its exponent, so its moments obey the differentiated recurrence.
    """
    from scipy.special import beta, digamma, polygamma

    def solve(first: float, forcing: Array) -> Array:
        return np.array(_first_kind(left, right, first, forcing.tolist()))

    def derivative(moments: Array, sign: int) -> Array:
        below = np.concatenate([moments[1:2], moments[:-1]])
        return np.append(moments[1:], 0) + 2 * sign * moments + below

    first, total = float(beta(left + 1, right + 1)), left + right + 2
    rate_left, rate_right = digamma([left + 1, right + 1]) - digamma(total)
    plain = solve(first, np.zeros(count))
    by_left = solve(first * rate_left, derivative(plain, 1))
    by_right = solve(first * rate_right, derivative(plain, -1))
    by_both = solve(
        first * (rate_left * rate_right - float(polygamma(1, total))),
        derivative(by_left, -1) + derivative(by_right, 1),
    )
    on_left, on_right = ((1.0, 0.0) if shift is None else (shift, 1.0) for shift in log_shifts)
    mixture = np.outer(on_left, on_right).ravel().dot([plain, by_right, by_left, by_both])
    return np.array(_second_kind(mixture.tolist()))


def _first_kind(left: Lanes, right: Lanes, first: Lanes, forcing: list[float]) -> list[Lanes]:
    total, tilt = (left + 1) + (right + 1), 2 * (right - left)
    before, now = first, (tilt * first - forcing[0]) / (2 * total)
    moments = [before, now]
    k = 1.0
    for force in forcing[1:-1]:
        before, now = now, (tilt * now + (k - total) * before - force) / (total + k)
        moments.append(now)
        k += 1.0
    return moments


def _second_kind(first_kind: list[Lanes]) -> list[Lanes]:
    older, old = first_kind[0], 2.0 * first_kind[1]
    moments = [older, old]
    for moment in first_kind[2:]:
        older, old = old, older + 2.0 * moment
        moments.append(old)
    return moments


def cauchy_moments(before: float, after: float, count: int) -> Array:
    """For 1 / (t - pole), as principal values; the pole is `before` from 0 and `after` from 1."""
    moments = [0.0, math.log(after / before)]
    for k in range(1, count):
        moments.append(2 * (after - before) * moments[-1] - moments[-2] - 4 * (k % 2) / k)
    return np.array(moments[1:])


def fourier_moments(angle: float, start: complex, stop: complex, count: int) -> list[complex]:
    """For a wave that turns through `angle`, from phase `start` at t = 0 to `stop` at t = 1.

    The recurrence is stable while `count` is below angle / 2.
    """
    moments = [0j, (stop - start) / (1j * angle)]
    for k in range(1, count):
        at_ends = (-stop if k % 2 else stop) - start
        moments.append(moments[-2] + (2 * at_ends + 4 * k * moments[-1]) / (1j * angle))
    return moments[1:]
