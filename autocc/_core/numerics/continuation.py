"""Carry f across a stretch at an end where its formula has lost its digits.

Depths are in units of that stretch, so the samples lie at 1 and beyond. Two families of models
are fitted with ever more terms, and the one that settles best is believed.
"""

from autocc._core.numerics.chebyshev import rule
from autocc._core.numerics.floats import INF, NAN
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.least_squares import LeastSquares
from autocc._core.numerics.moments import jacobi_moments
from autocc._core.numerics.powers import LARGEST_EXPONENT
from autocc._core.numerics.rows import Row, dot, exp, log, multiply

# Enough for a log with a quadratic factor and a quadratic beside it, and a shift.
SAMPLE_COUNT = 8
# Each fit is repeated so many samples further out, which exposes a model of the wrong family.
SHIFT = 2
# On the change that this, or a term less, makes.
SAFETY = 3.0


def continued_integral(samples: Ladder) -> tuple[float, float]:
    """Return the integral from 0 to 1 and its error, which is infinite if no model settles."""
    d, g = samples.depths[::-1], samples.values[::-1]
    value, error = NAN, INF
    for logged in [True, False]:
        stride = 1 + logged
        for count in range(2 + stride, len(d) - SHIFT + 1, stride):
            if not (logged or samples.has_one_sign()):
                break
            fitted = _integral(d[:count], g[:count], logged)
            simpler = _integral(d[: count - stride], g[: count - stride], logged)
            shifted = _integral(d[SHIFT : count + SHIFT], g[SHIFT : count + SHIFT], logged)
            change = SAFETY * (abs(fitted - simpler) + abs(fitted - shifted))
            if change < error:
                value, error = fitted, change
    return value, error


def _integral(d: Row, g: Row, logged: bool) -> float:
    return _with_log(d, g) if logged else _with_power(d, g)


def _interpolate(columns: list[Row], target: Row) -> Row:
    # An empty row below them keeps the problem overdetermined.
    return LeastSquares([column + [0.0] for column in [*columns, target]]).solution


def _with_log(d: Row, g: Row) -> float:
    """For A(d) + B(d) log d."""
    columns: list[Row] = [[1.0] * len(d), [log(x) for x in d]]
    integrals = [1.0, -1.0]
    while len(columns) < len(d):
        columns.append(multiply(columns[-2], d))
        columns.append(multiply(columns[-2], d))
        order = len(columns) / 2
        integrals.extend([1 / order, -1 / (order * order)])
    return dot(_interpolate(columns, g), integrals)


def _with_power(d: Row, g: Row) -> float:
    """For d^p exp(A(d))."""
    columns: list[Row] = [[log(x) for x in d], [1.0] * len(d)]
    while len(columns) < len(d):
        columns.append(multiply(columns[-1], d))
    fit, level = _interpolate(columns, [log(y / g[0]) for y in g]), rule(32)
    if not -1 < fit[0] < 4 * LARGEST_EXPONENT:
        return NAN
    exponents = [0.0] * len(level.t)
    for coefficient in fit[:0:-1]:
        exponents = [y * t + coefficient for y, t in zip(exponents, level.t)]
    series = level.analyse([exp(y) for y in exponents])
    return g[0] * dot(series, jacobi_moments(fit[0], 0.0, level.n - 1))
