"""The weight (x - a)^alpha (b - x)^beta, times the log of either distance or both."""

from autocc._core.engine.maps import Map
from autocc._core.engine.models.products import weigh_by_moments
from autocc._core.engine.panel import Panel
from autocc._core.engine.weights.base import Weight
from autocc._core.numerics.floats import NAN, ROUNDING
from autocc._core.numerics.model import WEIGHT_MOMENTS, Law, Model
from autocc._core.numerics.moments import jacobi_log_moments
from autocc._core.numerics.rows import Row, isfinite, log, power


class Algebraic(Weight):
    _limits: tuple[float, float]
    _laws: tuple[Law, Law]

    def __init__(self, a: float, b: float, left: Law, right: Law) -> None:
        self._limits, self._laws = (a, b), (left, right)

    def _factor(self, side: int, x: float) -> float:
        d, law = abs(x - self._limits[side]), self._laws[side]
        factor = power(d, law.exponent) if law.exponent else 1.0
        return factor * log(d) if law.log_power else factor

    def fold(self, placement: Map, points: Row, raw: Row) -> Row:
        return [y * self._factor(0, x) * self._factor(1, x) for x, y in zip(points, raw)]

    def _law_at(self, panel: Panel, side: int) -> Law | None:
        law = self._laws[side]
        singular = law.exponent != 0 or law.log_power > 0
        return law if singular and panel.ends[side].x == self._limits[side] else None

    def own_model(self, panel: Panel) -> Model | None:
        """Expand f alone. If f is singular too, the usual models of the product take over."""
        left, right, scale = self._law_at(panel, 0), self._law_at(panel, 1), panel.map.scale
        if not (panel.map.is_linear() and (left or right)):
            return None
        powers = (left.exponent if left else 0.0, right.exponent if right else 0.0)
        shifts = (
            log(scale) if left and left.log_power else NAN,
            log(scale) if right and right.log_power else NAN,
        )
        both_logs = isfinite(shifts[0] + shifts[1])
        if both_logs and powers[0] + powers[1] < -1:
            return None  # these moments cancel badly; each half of the range has better ones
        size = power(scale, powers[0]) * power(scale, powers[1])
        smooth = [y * size for y in panel.raw]
        if not (left and right):
            other = 1 if left else 0
            smooth = [y * self._factor(other, x) for x, y in zip(panel.x, smooth)]
        if not isfinite(smooth[0] + smooth[-1]):
            smooth[0], smooth[-1] = smooth[1], smooth[-2]  # the gaps keep the record
        model = panel.expand(smooth)
        model.powers, model.log_shifts = powers, shifts
        weigh_by_moments(model, jacobi_log_moments(powers[0], powers[1], shifts, panel.rule.n - 1))
        if both_logs:  # even so, they are differences of terms this large
            terms = power(powers[0] + 1, -3.0) + power(powers[1] + 1, -3.0)
            model.misfit += ROUNDING * model.mass * terms
        model.form, model.laws = WEIGHT_MOMENTS, (left, right)
        return model
