"""Integrate the even part of f about a pole, from samples that keep clear of its rounding.

That part is fitted by A(s) + B(s) log s + C / s^2, with A and B even, at distances s up to 1.
The last term has Hadamard's finite part, -C. It also stands for a simple pole that lies between
two floats.
"""

from autocc._core.numerics.floats import EPS, INF, NAN, PI
from autocc._core.numerics.least_squares import LeastSquares
from autocc._core.numerics.powers import CONFIDENCE
from autocc._core.numerics.rows import Row, dot, log, multiply, norm, sin, sqrt

# Twice the unknowns of the largest fit.
SAMPLES = 36
# At a quarter of the radius of convergence, so many even powers reach rounding.
MOST_POWERS = 10
# So many terms can mimic others, but not to within this share of f.
CLOSE_FIT = 1e-12
# Such a fit converges slowly, and is off by up to this many times its last change.
MIMICRY = 16.0
FOLD_DISTANCES: Row = [sin(PI * (k + 0.5) / SAMPLES / 2) for k in range(SAMPLES)]


def finite_part(distances: Row, above: Row, below: Row) -> tuple[float, float]:
    """Return the integral from 0 to 1, and its error; that is infinite if no fit is close."""
    # Rounding grows towards the pole as the inverse square, so each row is weighted by the square.
    squares = multiply(distances, distances)
    target = multiply([one + other for one, other in zip(above, below)], squares)
    size, logs = norm(multiply(above, squares), 0, len(above)), [log(s) for s in distances]
    value, error = NAN, INF
    for has_log in [False, True]:
        for has_pole in [False, True]:
            columns: list[Row] = [[1.0] * len(distances)] if has_pole else []
            integrals: Row = [-1.0] if has_pole else []
            column, simpler = squares, INF
            for k in range(MOST_POWERS):
                columns.append(column)
                integrals.append(1 / (2 * k + 1))
                if has_log:
                    columns.append(multiply(column, logs))
                    integrals.append(-integrals[-1] * integrals[-1])
                column = multiply(column, squares)
                fit = LeastSquares([*columns, target])
                fitted = dot(fit.solution, integrals)
                scatter = max(fit.residual, EPS * size) / sqrt(len(target) - len(columns))
                spread = scatter * norm(fit.leverages(integrals), 0, len(columns))
                spread, simpler = CONFIDENCE * spread + MIMICRY * abs(fitted - simpler), fitted
                if spread < error and fit.residual <= CLOSE_FIT * size:
                    value, error = fitted, spread
    return value, error
