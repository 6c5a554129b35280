"""Modified moments: integrals over [0, 1] of U_k(1 - 2t) times a weight, for k below `count`.

The recurrences follow Piessens and Branders, restated for second-kind polynomials.
"""

from autocc._core.numerics.rows import Row, divide, log
from autocc._core.numerics.special import beta, digamma, trigamma


def jacobi_moments(left: float, right: float, count: int) -> Row:
    """For the weight t^left (1-t)^right."""
    return _to_second_kind(_first_kind(left, right, beta(left + 1, right + 1), [0.0] * count))


def jacobi_log_moments(left: float, right: float, shifts: tuple[float, float], count: int) -> Row:
    """For t^left (1-t)^right, times log(t) + shift and log(1-t) + shift where a shift is not NaN.

    A log is a derivative by its exponent, so its moments obey the differentiated recurrence.
    """
    on_left, on_right = shifts[0] == shifts[0], shifts[1] == shifts[1]
    if not (on_left or on_right):
        return jacobi_moments(left, right, count)
    first, order = beta(left + 1, right + 1), left + right + 2
    rate_left, rate_right = digamma(left + 1) - digamma(order), digamma(right + 1) - digamma(order)
    plain = _first_kind(left, right, first, [0.0] * count)
    by_left = _first_kind(left, right, first * rate_left, _forcing(plain, 1.0))
    by_right = _first_kind(left, right, first * rate_right, _forcing(plain, -1.0))
    if not on_right:
        return _to_second_kind([shifts[0] * p + q for p, q in zip(plain, by_left)])
    if not on_left:
        return _to_second_kind([shifts[1] * p + q for p, q in zip(plain, by_right)])
    forcing = [p + q for p, q in zip(_forcing(by_left, -1.0), _forcing(by_right, 1.0))]
    by_both = _first_kind(left, right, first * (rate_left * rate_right - trigamma(order)), forcing)
    mixture = [
        shifts[0] * shifts[1] * p + shifts[0] * r + shifts[1] * q + both
        for p, q, r, both in zip(plain, by_left, by_right, by_both)
    ]
    return _to_second_kind(mixture)


def _forcing(moments: Row, sign: float) -> Row:
    padded = [moments[1]] + moments + [0.0]
    return [padded[k + 2] + 2 * sign * padded[k + 1] + padded[k] for k in range(len(moments))]


def _first_kind(left: float, right: float, first: float, forcing: Row) -> Row:
    order, tilt = (left + 1) + (right + 1), 2 * (right - left)
    before, now = first, (tilt * first - forcing[0]) / (2 * order)
    moments = [0.0] * len(forcing)
    moments[0], moments[1] = before, now
    for k in range(1, len(forcing) - 1):
        before, now = now, (tilt * now + ((k - order) * before - forcing[k])) / (order + k)
        moments[k + 1] = now
    return moments


def _to_second_kind(moments: Row) -> Row:
    """Convert in place, by U_k = U_(k-2) + 2 T_k."""
    moments[1] *= 2
    for k in range(2, len(moments)):
        moments[k] = moments[k - 2] + 2 * moments[k]
    return moments


def cauchy_moments(before: float, after: float, count: int) -> Row:
    """For 1 / (t - pole), as principal values; the pole is `before` from 0 and `after` from 1."""
    moments = [0.0, log(divide(after, before))]
    for k in range(1, count):
        moments.append(2 * (after - before) * moments[k] - moments[k - 1] - 4 * (k & 1) / k)
    return moments[1:]


def fourier_mean(coefficients: Row, angle: float, start: complex, stop: complex) -> complex:
    """Integrate a series against a wave that turns through `angle`, from phase `start` to `stop`.

    The recurrence is stable while there are fewer coefficients than angle / 2.
    """
    step = -1j * (1 / angle)
    before, now = 0j, (stop - start) * step
    mean = coefficients[0] * now
    for k in range(1, len(coefficients)):
        at_ends = (-stop if k & 1 else stop) - start
        before, now = now, before + (2.0 * at_ends + 4.0 * k * now) * step
        mean += coefficients[k] * now
    return mean
