"""Maps from t in [0, 1] to a stretch [a, b] of the x axis. Side 0 is a's end, side 1 is b's.

A chart gives the x at each place (1 - t, t), and finds both distances back from a rounded x.
The integral over the stretch is `scale` times the mean over t of `weigh(x, f(x))`.
"""

import math
from typing import Protocol

import numpy as np

from .._numerics.floats import EPS, LARGEST, Array, Lanes
from .._numerics.model import Law


class Chart(Protocol):
    name: str
    a: float
    b: float
    scale: float
    anchor: float | None  # the point outside the stretch towards which the nodes crowd
    grains: tuple[float, float]  # the spacing of the floats at either end, in units of t

    def place(self, places: Array) -> Array: ...

    def point(self, side: int, depth: float) -> float:
        """Return the x at `depth`, in units of t, from one end."""

    def depth(self, side: int, x: Lanes) -> Lanes:
        """Return the distance in t from one end to x."""

    def weigh(self, x: Lanes, values: Lanes) -> Lanes: ...


class Linear:
    name = "linear"
    anchor: float | None = None

    def __init__(self, a: float, b: float) -> None:
        self.a, self.b = a, b
        self.scale = width = b - a
        self.grains = (math.ulp(a) / width, math.ulp(b) / width)

    def place(self, places: Array) -> Array:
        return places.dot((self.a, self.b))

    def point(self, side: int, depth: float) -> float:
        return self.b - self.scale * depth if side else self.a + self.scale * depth

    def depth(self, side: int, x: Lanes) -> Lanes:
        return (self.b - x if side else x - self.a) / self.scale

    def weigh(self, x: Lanes, values: Lanes) -> Lanes:
        return values


class Logarithmic:
    """Even steps in log|x - anchor|: any power of that distance becomes an exponential."""

    name = "logarithmic"

    def __init__(self, a: float, b: float, anchor: float) -> None:
        self.a, self.b = a, b
        self.anchor: float | None = anchor
        self._origin = anchor
        self._offsets = near, far = a - anchor, b - anchor
        ratio = far / near
        overflows = not 1e-300 < ratio < 1e300
        self._rate = math.log(abs(far)) - math.log(abs(near)) if overflows else math.log(ratio)
        self.scale = span = abs(self._rate)
        self.grains = (
            max(math.ulp(a), math.ulp(near)) / abs(near) / span,
            max(math.ulp(b), math.ulp(far)) / abs(far) / span,
        )

    def place(self, places: Array) -> Array:
        # Each half is measured from its own end, which keeps the exponentials accurate.
        half = len(places) // 2
        x = np.exp(np.concatenate([places[:half, 1], -places[half:, 0]]) * self._rate)
        x[:half] *= self._offsets[0]
        x[half:] *= self._offsets[1]
        return x + self._origin

    def point(self, side: int, depth: float) -> float:
        return self._origin + self._offsets[side] * math.exp(
            self._rate * (-depth if side else depth)
        )

    def depth(self, side: int, x: Lanes) -> Lanes:
        offset = self._offsets[side]
        nearer = abs(offset if (self._rate > 0) != side else x - self._origin)
        return np.log1p(abs(x - (self.b if side else self.a)) / nearer) / self.scale

    def weigh(self, x: Lanes, values: Lanes) -> Lanes:
        return values * abs(x - self._origin)


class Reciprocal:
    """A half line, in even steps of 1 / (x - anchor): an algebraic tail becomes an end's power."""

    name = "reciprocal"
    scale = 1.0

    def __init__(self, a: float, b: float, anchor: float) -> None:
        self.a, self.b = a, b
        self.anchor: float | None = anchor
        self._origin = anchor
        self._far_side = int(b == math.inf)
        self._start = a if self._far_side else b
        self._offset = self._start - anchor
        near = max(math.ulp(self._start), math.ulp(self._offset)) / abs(self._offset)
        far = abs(self._offset) / LARGEST  # x overflows beyond this
        self.grains = (near, far) if self._far_side else (far, near)

    def place(self, places: Array) -> Array:
        x = self._origin + self._offset / places[:, 1 - self._far_side]
        return x if self.grains[self._far_side] < EPS else x.clip(-LARGEST, LARGEST)

    def point(self, side: int, depth: float) -> float:
        return self._origin + self._offset / (depth if side == self._far_side else 1 - depth)

    def depth(self, side: int, x: Lanes) -> Lanes:
        return (self._offset if side == self._far_side else x - self._start) / (x - self._origin)

    def weigh(self, x: Lanes, values: Lanes) -> Lanes:
        offset = x - self._origin
        return values * abs(offset) * (offset / self._offset)


def law_in_x(law: Law, location: float) -> Law:
    """Restate a law in t as one in x: at infinity, t^p stands for |x|^(-p-2). Its own inverse."""
    if math.isfinite(location):
        return law
    return Law(-law.exponent - 2, law.log_power, law.uncertainty)
