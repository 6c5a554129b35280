"""Maps from t in [0, 1] to a stretch [a, b] of the x axis. Side 0 is a's end, side 1 is b's.

A map gives the x at each t, and finds the distance in t from either end back from a rounded x.
The integral over the stretch is `scale` times the mean over t of `weigh(x, f(x))`.
"""

from autocc._core.numerics.floats import INF, LARGEST, NAN
from autocc._core.numerics.model import Law
from autocc._core.numerics.rows import Row, divide, exp, expm1, isfinite, log, log1p, ulp

# An iterated log spreads its nodes evenly over about this many e-folds. Fewer cost more nodes
# for a power, and more do for a singularity beside the top.
EVEN_FOLDS = 3.0


class Map:
    """The linear map."""

    name: str = "linear"
    a: float
    b: float
    scale: float
    anchor: float = NAN  # the point outside the stretch towards which the nodes crowd, if any
    span: float = 0.0  # the e-folds in the distance from the anchor, on a finite stretch
    grains: tuple[float, float]  # the spacing of the floats at either end, in units of t

    def __init__(self, a: float, b: float) -> None:
        self.a, self.b = a, b
        self.scale = width = b - a
        self.grains = (ulp(a) / width, ulp(b) / width)

    def is_linear(self) -> bool:
        return self.anchor != self.anchor

    def place(self, t: Row, u: Row) -> Row:
        """Return the points at distances t from a and u = 1 - t from b."""
        a, b = self.a, self.b
        return [a * right + b * left for left, right in zip(t, u)]

    def point(self, side: int, depth: float) -> float:
        """Return the x at `depth`, in units of t, from one end."""
        return self.b - self.scale * depth if side else self.a + self.scale * depth

    def depth(self, side: int, x: float) -> float:
        return (self.b - x if side else x - self.a) / self.scale

    def depths(self, side: int, points: Row) -> Row:
        return [self.depth(side, x) for x in points]

    def weigh(self, points: Row, values: Row) -> Row:
        return values


class Logarithmic(Map):
    """Even steps in log|x - anchor|: any power of that distance becomes an exponential."""

    name = "logarithmic"
    _offsets: tuple[float, float]
    _rate: float

    def __init__(self, a: float, b: float, anchor: float) -> None:
        self.a, self.b, self.anchor = a, b, anchor
        near, far = a - anchor, b - anchor
        self._offsets = (near, far)
        ratio = far / near
        self._rate = log(ratio) if 1e-300 < ratio < 1e300 else log(abs(far)) - log(abs(near))
        self.scale = self.span = span = abs(self._rate)
        self.grains = (ulp(a) / abs(near) / span, ulp(b) / abs(far) / span)

    def place(self, t: Row, u: Row) -> Row:
        # Each half is measured from its own end, which keeps the exponentials accurate.
        return [
            self.point(0, left) if left < right else self.point(1, right)
            for left, right in zip(t, u)
        ]

    def point(self, side: int, depth: float) -> float:
        e_folds = self._rate * (-depth if side else depth)
        if abs(e_folds) < 0.5:  # the end may be far nearer to 0 than the anchor is
            return (self.b if side else self.a) + self._offsets[side] * expm1(e_folds)
        return self.anchor + self._offsets[side] * exp(e_folds)

    def depth(self, side: int, x: float) -> float:
        nearer = abs(self._offsets[side] if (self._rate > 0) != side else x - self.anchor)
        return log1p(divide(abs(x - (self.b if side else self.a)), nearer)) / abs(self._rate)

    def weigh(self, points: Row, values: Row) -> Row:
        anchor = self.anchor
        return [value * abs(x - anchor) for x, value in zip(points, values)]


class IteratedLog(Logarithmic):
    """Even steps in the log of the e-folds from the top, which is the end far from the anchor.

    Like the double exponential map of Takahasi and Mori, it spends little on what has faded.
    """

    _top: int

    def __init__(self, a: float, b: float, anchor: float) -> None:
        super().__init__(a, b, anchor)
        self._top, self.scale = int(self._rate > 0), log1p(self.span / EVEN_FOLDS)
        self.grains = (
            self.grains[0] / abs(self._stretch(0)) / self.scale,
            self.grains[1] / abs(self._stretch(1)) / self.scale,
        )

    def _stretch(self, side: int) -> float:
        return EVEN_FOLDS / self.span if side == self._top else -1 - EVEN_FOLDS / self.span

    def point(self, side: int, depth: float) -> float:
        rate = self.scale if side == self._top else -self.scale
        return super().point(side, self._stretch(side) * expm1(rate * depth))

    def depth(self, side: int, x: float) -> float:
        return abs(log1p(super().depth(side, x) / self._stretch(side))) / self.scale

    def weigh(self, points: Row, values: Row) -> Row:
        anchor, top = self.anchor, log(abs(self._offsets[self._top])) + EVEN_FOLDS
        return [y * abs(x - anchor) * (top - log(abs(x - anchor))) for x, y in zip(points, values)]


class Reciprocal(Map):
    """A half line, in even steps of 1 / (x - anchor): an algebraic tail becomes an end's power."""

    name = "reciprocal"
    scale = 1.0
    _far_side: int
    _start: float
    _offset: float

    def __init__(self, a: float, b: float, anchor: float) -> None:
        self.a, self.b, self.anchor = a, b, anchor
        self._far_side = int(b == INF)
        self._start = a if self._far_side else b
        self._offset = self._start - anchor
        near = ulp(self._start) / abs(self._offset)
        far = abs(self._offset) / LARGEST  # x overflows beyond this
        self.grains = (near, far) if self._far_side else (far, near)

    def place(self, t: Row, u: Row) -> Row:
        start, offset = self._start, self._offset
        near, far = (t, u) if self._far_side else (u, t)
        return [max(-LARGEST, min(start + offset * (p / q), LARGEST)) for p, q in zip(near, far)]

    def point(self, side: int, depth: float) -> float:
        if side == self._far_side:
            return self.anchor + divide(self._offset, depth)
        return self._start + self._offset * divide(depth, 1 - depth)  # the start may be 0

    def depth(self, side: int, x: float) -> float:
        return divide(self._offset if side == self._far_side else x - self._start, x - self.anchor)

    def weigh(self, points: Row, values: Row) -> Row:
        anchor, offset = self.anchor, self._offset
        return [
            value * abs(x - anchor) * ((x - anchor) / offset) for x, value in zip(points, values)
        ]


def law_in_x(law: Law, location: float) -> Law:
    """Restate a law in t as one in x: at infinity, t^p stands for |x|^(-p-2). Its own inverse."""
    if isfinite(location):
        return law
    return Law(-law.exponent - 2, law.log_power, law.uncertainty)
