"""Weight functions. A panel either folds the weight into its samples or uses modified moments."""

import math

import numpy as np

from .._numerics.floats import ROUNDING, UNDERFLOW, Lanes
from .._numerics.model import Law, Model
from .._numerics.moments import cauchy_moments, jacobi_log_moments
from .charts import Chart
from .panel import End, Panel
from .products import weigh_by_moments


class Weight:
    """The weight 1, and the questions that the engine asks of any weight."""

    def prepare(self, ends: list[End]) -> list[End]:
        """Return the first ends, with any that the weight needs."""
        return ends

    def cover(self, left: End, right: End) -> list[Panel] | None:
        """Return the panels between two ends, if the usual ones will not do."""
        return None

    def is_pointwise(self, chart: Chart) -> bool:
        """Return whether `fold` puts the whole weight into the samples of this panel."""
        return True

    def fold(self, chart: Chart, x: Lanes, raw: Lanes) -> Lanes:
        return raw

    def fold_whole(self, chart: Chart, x: Lanes, raw: Lanes) -> Lanes:
        """As `fold`, even where the weight would rather use moments."""
        return self.fold(chart, x, raw)

    def own_model(self, panel: Panel) -> Model | None:
        """Return a model that makes use of knowing the weight, if there is one."""
        return None

    def integrate(self, panel: Panel, model: Model) -> tuple[float, float, float]:
        """Return the integral, that of the absolute value, and the gain on the model's errors."""
        scale, mass = panel.chart.scale, model.mass
        if model.method != "polynomial":
            mass = max(abs(model.mean), float(abs(panel.values).dot(panel.rule.weights)))
        return scale * model.mean, scale * mass, scale

    def cuts(self, panel: Panel) -> list[End] | None:
        """Return where to split a panel that admits no model but a polynomial."""
        return None

    def before_grading(self, panel: Panel, side: int) -> End | None:
        """Return a cut that must be made before an end can be examined."""
        return None


UNWEIGHTED = Weight()


class Algebraic(Weight):
    """(x - a)^alpha (b - x)^beta, times the log of either distance or both."""

    def __init__(self, limits: tuple[float, float], laws: tuple[Law, Law]) -> None:
        self._limits, self._laws = limits, laws

    def _factor(self, side: int, x: Lanes) -> Lanes:
        d, law = np.abs(x - self._limits[side]), self._laws[side]
        return d**law.exponent * np.log(d) if law.log_power else d**law.exponent

    def fold(self, chart: Chart, x: Lanes, raw: Lanes) -> Lanes:
        return raw * self._factor(0, x) * self._factor(1, x)

    def own_model(self, panel: Panel) -> Model | None:
        """Expand f alone. If f is singular too, the usual models of the product take over."""
        chart = panel.chart
        left, right = laws = [
            law if end.x == limit and law != Law(0.0) else None
            for end, limit, law in zip(panel.ends, self._limits, self._laws, strict=True)
        ]
        if chart.name != "linear" or not (left or right):
            return None
        if (
            left
            and right
            and left.log_power
            and right.log_power
            and left.exponent + right.exponent < -1
        ):
            return None  # these moments cancel badly; each half of the range has better ones
        smooth = panel.raw
        for side, law in enumerate(laws):
            smooth = smooth * (
                np.power(chart.scale, law.exponent) if law else self._factor(side, panel.x)
            )
        if not np.isfinite(smooth[:: panel.rule.n]).all():
            smooth[:: panel.rule.n] = smooth[1 :: panel.rule.n - 2]  # the gaps keep the record
        model = panel.expand(smooth)
        shift = math.log(chart.scale)
        model.powers = (left.exponent if left else 0.0, right.exponent if right else 0.0)
        model.log_shifts = (
            shift if left and left.log_power else None,
            shift if right and right.log_power else None,
        )
        moments = jacobi_log_moments(*model.powers, model.log_shifts, panel.rule.n - 1)
        weigh_by_moments(model, moments)
        if None not in model.log_shifts:  # even so, they are differences of terms this large
            model.misfit += ROUNDING * model.mass * sum((power + 1) ** -3 for power in model.powers)
        model.method, model.laws = "weight's moments", (left, right)
        return model


class Cauchy(Weight):
    """1 / (x - pole), as a principal value."""

    # The panel about the pole shrinks by this at a split, which grades its neighbours.
    SHRINK = 1 / 8
    # A break point this near the pole, relatively, would leave no room for a panel about it.
    CLEARANCE = 1e-9

    def __init__(self, pole: float) -> None:
        self._pole = pole

    def is_pointwise(self, chart: Chart) -> bool:
        return not chart.a < self._pole < chart.b

    def prepare(self, ends: list[End]) -> list[End]:
        pole = self._pole
        if not ends[0].x < pole < ends[-1].x:
            if math.isfinite(ends[-1].x - ends[0].x):
                ends[0 if pole < ends[0].x else -1].anchor = pole
            return ends
        # A cut at the pole would leave two divergent halves.
        clearance = self.CLEARANCE * abs(pole) + UNDERFLOW
        ends = [ends[0], *(end for end in ends[1:-1] if abs(end.x - pole) > clearance), ends[-1]]
        if math.isfinite(ends[-1].x - ends[0].x):
            return ends
        room = min(max(abs(pole), 1.0), *(abs(end.x - pole) for end in ends))
        return sorted(ends + self._flanks(room / 2), key=lambda end: end.x)

    def _flanks(self, radius: float) -> list[End]:
        return [End(self._pole + d, seam=True, anchor=self._pole) for d in (-radius, radius)]

    def fold(self, chart: Chart, x: Lanes, raw: Lanes) -> Lanes:
        return raw / (x - self._pole) if self.is_pointwise(chart) else raw

    def integrate(self, panel: Panel, model: Model) -> tuple[float, float, float]:
        if self.is_pointwise(panel.chart):
            return super().integrate(panel, model)
        before, after = panel.depths(self._pole)
        moments = cauchy_moments(before, after, panel.rule.n - 1)
        mass = model.mass * (math.pi + abs(moments[0]))
        # The moments grow towards an end, where an error in the gap weighs more too.
        return float(model.coefficients.dot(moments)), mass, float(abs(moments).max()) + math.pi

    def cuts(self, panel: Panel) -> list[End] | None:
        if self.is_pointwise(panel.chart):
            return None
        return self._flanks(
            self.SHRINK * min(self._pole - panel.chart.a, panel.chart.b - self._pole)
        )
