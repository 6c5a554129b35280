"""Maps that only grids use. Each covers in one piece what the engine would split."""

from autocc._core.engine.maps import Map
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import Row, copysign, exp, expm1, hypot, log1p, sqrt


class WholeLine(Map):
    """Both tails at once, each as `Reciprocal` has it."""

    name = "whole line"
    _centre: float
    _spread: float

    def __init__(self, centre: float, spread: float) -> None:
        self.a, self.b, self.anchor, self.scale = -INF, INF, centre, 1.0
        self.grains, self._centre, self._spread = (0.0, 0.0), centre, spread

    def place(self, t: Row, u: Row) -> Row:
        centre, spread = self._centre, self._spread
        return [centre + spread * (left - right) / (left * right) for left, right in zip(t, u)]

    def weigh(self, points: Row, values: Row) -> Row:
        return [self._density(x) * value for x, value in zip(points, values)]

    def _density(self, x: float) -> float:
        z = (x - self._centre) / self._spread
        root = sqrt(z * z + 4)
        return self._spread * root * (root + 2)


class Tilted(Map):
    """A Möbius map, which puts the middle node at a given share of the stretch."""

    name = "tilted"
    _odds: float

    def __init__(self, a: float, b: float, share: float) -> None:
        super().__init__(a, b)
        self._odds = share / (1 - share)

    def place(self, t: Row, u: Row) -> Row:
        a, b, odds = self.a, self.b, self._odds
        return [(a * right + b * odds * left) / (right + odds * left) for left, right in zip(t, u)]

    def weigh(self, points: Row, values: Row) -> Row:
        return [self._density(x) * value for x, value in zip(points, values)]

    def _density(self, x: float) -> float:
        return (self.depth(0, x) + self._odds * self.depth(1, x)) ** 2 / self._odds


class Hyperbolic(Map):
    """Even steps within about `spread` of a centre, and logarithmic ones beyond."""

    name = "hyperbolic"
    _spread: float
    _angles: tuple[float, float]

    def __init__(self, a: float, b: float, centre: float, spread: float) -> None:
        super().__init__(a, b)
        self.anchor, self._spread = centre, spread
        self._angles = (_asinh((a - centre) / spread), _asinh((b - centre) / spread))
        self.scale = self._angles[1] - self._angles[0]

    def place(self, t: Row, u: Row) -> Row:
        # Each half is measured from its own end, which keeps small depths accurate.
        return [
            self.point(0, left) if left < right else self.point(1, right)
            for left, right in zip(t, u)
        ]

    def point(self, side: int, depth: float) -> float:
        step = self.scale * (-depth if side else depth)
        growth = exp(self._angles[side] + step / 2)
        if abs(step) > 1:  # the end may be far from where the floats are needed
            growth = exp(self._angles[side] + step)
            return self.anchor + self._spread * (growth - 1 / growth) / 2
        offset = (growth + 1 / growth) * (expm1(step / 2) - expm1(-step / 2)) / 2
        return (self.b if side else self.a) + self._spread * offset

    def weigh(self, points: Row, values: Row) -> Row:
        centre, spread = self.anchor, self._spread
        return [value * hypot(spread, x - centre) for x, value in zip(points, values)]


def _asinh(x: float) -> float:
    size = abs(x)
    return copysign(log1p(size + size * (size / (1 + hypot(1.0, size)))), x)
