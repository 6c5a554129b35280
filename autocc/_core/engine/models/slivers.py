"""A panel some ulps wide: fit a low degree to the floats that there are."""

from autocc._common.status import Status
from autocc._core.engine.panel import Panel
from autocc._core.numerics.floats import ROUNDING, peak
from autocc._core.numerics.least_squares import LeastSquares
from autocc._core.numerics.rows import Row, isfinite, multiply, ulp

DEGREE = 3
# The residual, times this margin, is the error.
SAFETY = 4.0


def assess_sliver(panel: Panel) -> None:
    t = [panel.map.depth(0, x) for x, y in zip(panel.x, panel.values) if isfinite(y)]
    values, count = [y for y in panel.values if isfinite(y)], len(t)
    panel.settle(Status.BAD_SAMPLES if len(panel.x) and not count else Status.UNRESOLVED)
    if not count:
        return
    # An empty row below them keeps the problem overdetermined, even for one float.
    columns: list[Row] = [[1.0] * count + [0.0]]
    for _ in range(min(DEGREE, count - 2)):
        columns.append(multiply(columns[-1], t + [0.0]))
    coefficients = LeastSquares([*columns, values + [0.0]]).solution
    residuals = values
    for column, coefficient in zip(columns, coefficients):
        residuals = [rest - coefficient * x for rest, x in zip(residuals, column)]
    estimate, scale = panel.estimate, panel.map.scale
    estimate.value = scale * sum(c / (k + 1) for k, c in enumerate(coefficients))
    estimate.mass = scale * sum(abs(y) / count for y in values)
    estimate.truncation = scale * SAFETY * peak(residuals)
    estimate.rounding = ROUNDING * estimate.mass + ulp(estimate.value)
    for end in panel.ends:
        if end.remainder:
            estimate.value += end.remainder.value
            estimate.remainder += end.remainder.error
    estimate.error = estimate.doubt = estimate.sum_of_errors()
