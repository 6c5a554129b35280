"""An axis of a grid is a row of pieces, each with its own map, size and decay."""

from typing import TypeAlias

from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.maps import Map
from autocc._core.numerics.floats import INF, LARGEST, NAN, PI
from autocc._core.numerics.rows import Row, expm1, log1p, power, sin, ulp
from autocc._core.shared.grids.decay import Decay
from autocc._core.shared.grids.tables import Tables, tables_of

# A whole axis has no fewer nodes than a nest would begin with.
LEAST_SIZE = 16
# The level of the first look along a line. It shows the decay of all but a near singularity.
FIRST_SIZE = 32


class Piece:
    map: Map
    # Before the map, the depth from each end is raised to a power, which smooths a law there.
    powers: tuple[int, int] = (1, 1)
    orders: tuple[int, int] = (0, 0)  # to which the integrand then vanishes: see `tables`
    quiet: bool = False  # f is thought to be negligible here
    source: float = NAN  # if it is beside a piece that holds mass, a point within that
    n: int = FIRST_SIZE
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
