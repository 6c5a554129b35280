"""The weight 1, and the questions that the engine asks of any weight.

A panel either folds the weight into its samples, or integrates its model against it by moments.
"""

from autocc._core.engine.ends import End
from autocc._core.engine.maps import Map
from autocc._core.engine.panel import Panel, cover
from autocc._core.numerics.model import POLYNOMIAL, Model
from autocc._core.numerics.rows import Row, absolute_dot


class Weight:
    foregone: float | None = None  # the integral, if it is 0 or NaN whatever f is

    def prepare(self, ends: list[End]) -> list[End]:
        """Return the first ends, with any that the weight needs."""
        return ends

    def cover(self, left: End, right: End) -> list[Panel]:
        return cover(left, right)

    def is_pointwise(self, placement: Map) -> bool:
        """Return whether `fold` puts the whole weight into the samples of this panel."""
        return True

    def fold(self, placement: Map, points: Row, raw: Row) -> Row:
        return raw

    def fold_whole(self, placement: Map, points: Row, raw: Row) -> Row:
        """As `fold`, even where the weight would rather use moments."""
        return self.fold(placement, points, raw)

    def apply(self, placement: Map, points: Row, raw: Row) -> Row:
        """Return what is integrated over t."""
        return placement.weigh(points, self.fold(placement, points, raw))

    def own_model(self, panel: Panel) -> Model | None:
        """Return a model that makes use of knowing the weight, if there is one."""
        return None

    def integrate(self, panel: Panel, model: Model) -> tuple[float, float, float]:
        """Return the integral, that of the absolute value, and the gain on the model's errors."""
        scale, mass = panel.map.scale, model.mass
        if model.form != POLYNOMIAL:
            mass = max(abs(model.mean), absolute_dot(panel.values, panel.rule.weights))
        return scale * model.mean, scale * mass, scale

    def cuts(self, panel: Panel) -> list[End] | None:
        """Return where to split a panel that admits no model but a polynomial."""
        return None

    def before_grading(self, panel: Panel, side: int) -> End | None:
        """Return a cut that must be made before an end can be examined."""
        return None


UNWEIGHTED = Weight()
