"""The weight 1 / (x - pole), as a principal value."""

from autocc._core.engine.ends import End
from autocc._core.engine.maps import Map
from autocc._core.engine.panel import Panel
from autocc._core.engine.weights.base import Weight
from autocc._core.numerics.floats import PI, UNDERFLOW, peak, smallest
from autocc._core.numerics.model import Model
from autocc._core.numerics.moments import cauchy_moments
from autocc._core.numerics.rows import Row, divide, dot, isfinite

# The panel about the pole shrinks by this at a split, which grades its neighbours.
SHRINK = 1 / 8
# A break point this near the pole, relatively, would leave no room for a panel about it.
CLEARANCE = 1e-9


class Cauchy(Weight):
    _pole: float

    def __init__(self, pole: float) -> None:
        self._pole = pole

    def is_pointwise(self, placement: Map) -> bool:
        return not placement.a < self._pole < placement.b

    def prepare(self, ends: list[End]) -> list[End]:
        pole, first, last = self._pole, ends[0], ends[-1]
        if not first.x < pole < last.x:
            if isfinite(last.x - first.x):
                (first if pole < first.x else last).anchor = pole
            return ends
        # A cut at the pole would leave two divergent halves.
        clearance = CLEARANCE * abs(pole) + UNDERFLOW
        before = [first] + [end for end in ends[1:-1] if pole - end.x > clearance]
        after = [end for end in ends[1:-1] if end.x - pole > clearance] + [last]
        if isfinite(last.x - first.x):
            return before + after
        room = smallest([max(abs(pole), 1.0), pole - before[-1].x, after[0].x - pole])
        return before + self._flanks(room / 2) + after

    def _flanks(self, radius: float) -> list[End]:
        pole = self._pole
        return [End(x, seam=True, anchor=pole) for x in [pole - radius, pole + radius]]

    def fold(self, placement: Map, points: Row, raw: Row) -> Row:
        if not self.is_pointwise(placement):
            return raw
        return [divide(y, x - self._pole) for x, y in zip(points, raw)]

    def integrate(self, panel: Panel, model: Model) -> tuple[float, float, float]:
        if self.is_pointwise(panel.map):
            return super().integrate(panel, model)
        before, after = panel.map.depth(0, self._pole), panel.map.depth(1, self._pole)
        moments = cauchy_moments(before, after, panel.rule.n - 1)
        mass = model.mass * (PI + abs(moments[0]))
        # The moments grow towards an end, where an error in the gap weighs more too.
        return dot(model.coefficients, moments), mass, peak(moments) + PI

    def cuts(self, panel: Panel) -> list[End] | None:
        if self.is_pointwise(panel.map):
            return None
        return self._flanks(SHRINK * min(self._pole - panel.map.a, panel.map.b - self._pole))
