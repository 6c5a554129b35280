"""Carry f across a stretch at an end where its formula has lost its digits.

Depths are in units of that stretch, so the samples lie at 1 and beyond. Two families of models
are fitted with ever more terms, and the one that settles best is believed.
"""

from autocc._numerics.chebyshev import rule
from autocc._numerics.floats import INF, NAN
from autocc._numerics.ladders import Ladder
from autocc._numerics.least_squares import LeastSquares
from autocc._numerics.moments import jacobi_moments
from autocc._numerics.powers import LARGEST_EXPONENT
from autocc._numerics.rows import Row, dot, exp, log, multiply

# The samples to take: enough for a log with a cubic factor and a cubic beside it.
SAMPLE_COUNT = 8
# On the change that a term more or less makes.
SAFETY = 3.0


def continued_integral(samples: Ladder) -> tuple[float, float]:
    """Return the integral from 0 to 1 and its error, which is infinite if no model settles."""
    d, g = samples.depths[::-1], samples.values[::-1]
    logged = [_with_log(d[:count], g[:count]) for count in range(2, len(d) + 1, 2)]
    value, error = _settled(logged)
    if samples.has_one_sign():
        powers = [_with_power(d[:count], g[:count]) for count in range(2, len(d) + 1)]
        rival, rival_error = _settled(powers)
        if rival_error < error:
            return rival, rival_error
    return value, error


def _settled(values: Row) -> tuple[float, float]:
    value, error = NAN, INF
    for k in range(1, len(values) - 1):
        change = SAFETY * (abs(values[k] - values[k - 1]) + abs(values[k + 1] - values[k]))
        if change < error:
            value, error = values[k], change
    return value, error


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
