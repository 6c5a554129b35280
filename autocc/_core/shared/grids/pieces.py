"""An axis of a grid is a row of pieces, each with its own map, size and decay."""

from typing import TypeAlias

from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.maps import Map
from autocc._core.numerics.floats import INF, LARGEST, PI
from autocc._core.numerics.rows import Row, expm1, log1p, power, sin, sqrt, ulp
from autocc._core.shared.grids.decay import Decay
from autocc._core.shared.grids.tables import Tables, tables_of

# A whole axis has no fewer nodes than a nest would begin with.
LEAST_SIZE = 16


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


class Piece:
    map: Map
    # Before the map, the depth from each end is raised to a power, which smooths a law there.
    powers: tuple[int, int] = (1, 1)
    orders: tuple[int, int] = (0, 0)  # to which the integrand then vanishes: see `tables`
    quiet: bool = False  # f is thought to be negligible here
    n: int = 32
    least: int = LEAST_SIZE
    decay: Decay | None = None

    def __init__(self, placement: Map) -> None:
        self.map = placement

    def tables(self) -> Tables:
        return tables_of(self.n, self.orders[0], self.orders[1])

    def is_powered(self) -> bool:
        return self.powers[0] > 1 or self.powers[1] > 1

    def is_tail(self) -> bool:
        return self.map.b - self.map.a == INF

    def place(self, t: Row, u: Row) -> tuple[Row, Row]:
        """Return the points at depths t and u from the ends, and the density of x there."""
        placement, density = self.map, [self.map.scale] * len(t)
        if self.is_powered():
            t, u = t.copy(), u.copy()
            _raise_depths(t, u, density, self.powers[0], self.powers[1])
        low, high = _inside(placement.a, 1.0), _inside(placement.b, -1.0)
        points = [max(low, min(x, high)) for x in placement.place(t, u)]
        return points, placement.weigh(points, density)


Axis: TypeAlias = list[Piece]


def _inside(end: float, inward: float) -> float:
    return end + inward * PROBE_ULPS * ulp(end) if abs(end) < INF else -inward * LARGEST


def _raise_depths(t: Row, u: Row, density: Row, left: int, right: int) -> None:
    """The sine has no singularity of its own. For other powers this is Kumaraswamy's function."""
    for k in range(len(t)):
        if left == 2 and right == 2:
            sine, cosine = sin(PI / 2 * t[k]), sin(PI / 2 * u[k])
            t[k], u[k], density[k] = sine * sine, cosine * cosine, density[k] * PI * sine * cosine
            continue
        near = power(t[k], left)
        rest = 1 - near if near < 0.5 else -expm1(left * log1p(-u[k]))
        density[k] *= left * right * near / t[k] * power(rest, right - 1)
        u[k] = power(rest, right)
        t[k] = -expm1(right * log1p(-near)) if near < 0.5 else 1 - u[k]


def count_points(axis: Axis) -> int:
    return sum(piece.n + 1 for piece in axis)
