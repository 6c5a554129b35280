"""A smooth step, for cutting an oscillation off without leaving a trace of it in the integral.

Its slope is the "exponential of a semicircle" of Barnett, Magland and af Klinteberg, a close
relative of Kaiser's window. It needs half as many waves as an error function does.
"""

from autocc._core.numerics.chebyshev import integral_to, rule
from autocc._core.numerics.rows import Row, chebyshev_series, exp

# A wave that turns by twice this many radians within the step leaks about exp(-SHARPNESS).
SHARPNESS = 34.0
# The step is a polynomial of this level, to within rounding.
LEVEL = 64


def _step_series() -> Row:
    level = rule(LEVEL)
    slope = level.analyse([exp(SHARPNESS * (sine - 1)) for sine in level.sines])
    whole = integral_to(slope, 1.0)
    return level.analyse([integral_to(slope, t) / whole for t in level.t])


STEP: Row = _step_series()


def smooth_step(points: Row) -> Row:
    """Return its heights, which rise from 0 to 1 over [0, 1]."""
    return chebyshev_series(STEP, points)
