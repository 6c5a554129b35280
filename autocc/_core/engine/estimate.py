"""A panel's integral, and its error by source."""

import attrs

from autocc._core.numerics.extrapolation import Table
from autocc._core.numerics.model import Laws
from autocc._core.numerics.rows import Row

WINDOWED_SUMS = "windowed sums"
PIECEWISE = "piecewise"


@attrs.define(eq=False)
class Acceleration:
    """An extrapolation that replaced or completed a model's value."""

    method: str
    table: Table
    orders: Row
    laws: Laws


class Estimate:
    value: float = 0.0
    mass: float = 0.0  # the integral of |f|
    gain: float = 1.0  # from an error in the model's mean to an error in the integral
    acceleration: Acceleration | None = None

    truncation: float = 0.0  # of the series
    misfit: float = 0.0  # from the uncertainty of fitted parameters
    rounding: float = 0.0
    gaps: tuple[float, float] = (0.0, 0.0)  # what may hide between each end and its nearest node
    witness: float = 0.0  # from an earlier sample that the model does not explain
    remainder: float = 0.0  # of what was extrapolated beyond an end

    error: float = 0.0  # all of those
    doubt: float = 0.0  # steers the work: the error, inflated where that may be low

    def series(self) -> float:
        return self.truncation + self.misfit

    def unseen(self) -> float:
        return self.gaps[0] + self.gaps[1] + self.witness

    def sum_of_errors(self) -> float:
        return self.series() + self.unseen() + self.rounding + self.remainder

    def worse_gap(self) -> int:
        return int(self.gaps[1] > self.gaps[0])
