"""The other fronts, each put to an integral whose value `quad` has given."""

import math
import warnings

import numpy as np
from scipy.integrate import IntegrationWarning

import autocc
from hunt.comparison import TOLERANCE, ask


def _checked(result):
    if not np.all(result.success):
        warnings.warn(str(result.status), IntegrationWarning, stacklevel=1)
    return result


def _inside(integral):
    """Return a point of the range that is near a feature, or near a limit, but is neither."""
    place, width = integral.marks[0]
    place = max(integral.a, min(place, integral.b))
    a, b = max(integral.a, place - width), min(integral.b, place + width)
    return a + (b - a) * 0.381


def reversed_limits(f, integral):
    return -autocc.quad(f, integral.b, integral.a)[0]


def mirrored(f, integral):
    return autocc.quad(lambda x: f(-x), -integral.b, -integral.a)[0]


def with_a_point(f, integral):
    return autocc.quad(f, integral.a, integral.b, points=[_inside(integral)])[0]


def complex_func(f, integral):
    value, _ = autocc.quad(lambda x: (1 + 2j) * f(x), integral.a, integral.b, complex_func=True)
    return value / (1 + 2j)


def quad_vec(f, integral):
    values, _ = autocc.quad_vec(lambda x: f(x) * np.array([1, -2, 4]), integral.a, integral.b)
    return values.sum() / 3


def integrate_many(f, integral):
    factors = np.linspace(1, 2, 40)
    batch = autocc.integrate_many(
        lambda x, c: c * f(x), integral.a, integral.b, args=(factors,), tol=1e-9, atol=1e-9
    )
    return np.mean(_checked(batch).value / factors)


def antiderivative(f, integral):
    primitive = _checked(autocc.antiderivative(f, integral.a, integral.b, tol=1e-9, atol=1e-9))
    middle = _inside(integral)
    return primitive(middle) + autocc.quad(f, middle, integral.b)[0]


def inner_integral(f, integral):
    return autocc.dblquad(lambda x, y: 2 * y * f(x), 0, 1, integral.a, integral.b)[0]


def outer_integral(f, integral):
    return autocc.nquad(lambda y, x: 2 * y * f(x), [(0, 1), (integral.a, integral.b)])[0]


def in_logs(f, integral):
    """Take the positive and the negative part apart."""

    def part(sign):
        def logarithm(x):
            return np.log(np.maximum(sign * f(x), 0))

        result = autocc.integrate(logarithm, integral.a, integral.b, log=True, tol=1e-9)
        return math.exp(_checked(result).value)

    return part(1) - part(-1)


IDENTITIES = [
    *(reversed_limits, mirrored, with_a_point, complex_func, quad_vec, integrate_many),
    *(antiderivative, inner_integral, outer_integral, in_logs),
]


def check(identity, integral, known):
    """Return the front's answer, and whether it is within both tolerances of the known one."""
    f = integral.function()
    answer = ask(lambda: (identity(f, integral), 0.0))
    allowed = 2 * TOLERANCE * max(abs(known.value), 1) + known.error
    return answer, abs(answer.value - known.value) <= allowed
