"""The way towards the place where the waves pile up: infinity, or a finite end.

A *position* counts e-folds of the distance from the origin, and grows towards that place. A
*height* is f times that distance, the integral per e-fold. In these terms the two cases are one.
"""

from autocc._core.engine.asks import Asks
from autocc._core.engine.checks.clusters import CLUSTER, fourth_differences
from autocc._core.engine.ends import SHARP_ULPS, End
from autocc._core.engine.maps import Map
from autocc._core.engine.panel import Panel, cover
from autocc._core.engine.weights.base import Weight
from autocc._core.numerics.chebyshev import FIRST_LEVEL, rule
from autocc._core.numerics.floats import EPS, INF, peak
from autocc._core.numerics.rows import Row, copysign, divide, exp, log, ulp

# No sample goes beyond this position, where the squared distance is about to leave the floats.
FARTHEST = 330.0
# Unresolved waves leave this share of their bend in a fourth difference; it takes 8 radians.
ROUGH = 0.05
# Within so few e-folds, only waves bend by this share of their size.
NARROW = 0.1
WILD = 0.3
# A bend below this share of the values may be single precision, or the rounding of a large phase.
FAINTEST = 5e-7
# No cluster is narrower than this.
CLUSTER_ULPS = 1024.0
# The level of a full piece.
PIECE_LEVEL = 256


class Course(Weight):
    """It is also the weight of the pieces along the way: the run's own, always folded in."""

    origin: float
    target: float
    last_position: float
    frequency: float = 0.0  # about where the next pieces lie, in radians per unit of x
    _direction: float  # of x from the origin
    _sense: float  # 1 if the distance grows towards the target, and -1 if it shrinks
    _weight: Weight
    _placement: Map

    def __init__(self, panel: Panel, side: int, weight: Weight) -> None:
        end = panel.ends[side]
        self.target, self._weight, self._placement = end.x, weight, panel.map
        self.origin = end.x if end.is_finite() else panel.map.anchor
        self._sense = -1.0 if end.is_finite() else 1.0
        self._direction = self._sense if side else -self._sense
        self.last_position = FARTHEST
        if end.is_coarse():
            self.last_position = -log(SHARP_ULPS * ulp(end.x))

    def point(self, position: float) -> float:
        return self.origin + copysign(exp(self._sense * position), self._direction)

    def position(self, x: float) -> float:
        return self._sense * log(abs(x - self.origin))

    def finest_width(self, position: float) -> float:
        """Return the e-folds in a cluster whose points are just well apart as floats."""
        x = self.point(position)
        return CLUSTER_ULPS * (EPS * abs(position) + divide(ulp(x), abs(x - self.origin)))

    def exponent(self, growth: float) -> float:
        """Return the power of the distance that f follows, if heights grow so much per e-fold."""
        return self._sense * growth - 1

    def cover(self, left: End, right: End) -> list[Panel]:
        """Open a piece at a level that can show its waves: aliases would look like features."""
        panels = cover(left, right)
        for panel in panels:
            n = FIRST_LEVEL
            while 2 * n < self.frequency * (right.x - left.x) and n < PIECE_LEVEL:
                n *= 2
            if panel.can_hold(n):
                panel.rule = rule(n)
        return panels

    def fold(self, placement: Map, points: Row, raw: Row) -> Row:
        return self._weight.fold_whole(placement, points, raw)

    def heights(self, points: Row, raw: Row) -> Row:
        values = self.fold(self._placement, points, raw)
        return [y * abs(x - self.origin) for x, y in zip(points, values)]


def sample_heights(course: Course, positions: Row) -> Asks[Row]:
    points = [course.point(position) for position in positions]
    raw = yield points
    return course.heights(points, raw)


def is_rough(course: Course, position: float, width: float) -> Asks[bool]:
    """Return whether f has more waves within `width` e-folds than a few samples resolve."""
    heights = yield from sample_heights(course, [position + width * (step - 1) for step in CLUSTER])
    if not _is_rough(heights, peak(heights), width):
        return False
    # In logs any power is straight, though a wave that is nearing a zero is not.
    one_sign = all(divide(h, heights[0]) > 0 for h in heights)
    return not one_sign or _is_rough([log(divide(h, heights[0])) for h in heights], 1.0, width)


def _is_rough(heights: Row, size: float, width: float) -> bool:
    slope = (heights[-1] - heights[0]) / (CLUSTER[-1] - 1)
    bend = peak([h - heights[0] - slope * (step - 1) for step, h in zip(CLUSTER, heights)])
    if not FAINTEST * size < bend < INF:
        return False
    if width < NARROW and bend > WILD * size:
        return True  # even if they happen to alias to a cubic
    return peak(fourth_differences(CLUSTER, heights)) > ROUGH * bend
