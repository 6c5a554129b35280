"""A plan is a list of pieces: stretches with a map and a level, on which members are sampled."""

from autocc._core.engine.checks.gaps import RUNG_RATIO
from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.maps import IteratedLog, Map
from autocc._core.engine.panel import NODE_ULPS, NOTHING, OUTERMOST, TOP_LEVEL
from autocc._core.engine.sampling import PACKET_LEVEL
from autocc._core.numerics.chebyshev import FIRST_LEVEL, OFF_GRID, PROBE_DEPTH, rule
from autocc._core.numerics.floats import EPS, PI
from autocc._core.numerics.rows import Row, sin

# A wave packet that aliases to a resolved bump is wider than this many nodes.
PACKET_NODES = 16


class Graded(Map):
    """Another map with its nodes crowded towards one end, of which the last `floor` is left out.

    Where each member would fit terms of its own, this makes them all smooth on the same nodes.
    """

    name = "graded"
    base: Map
    side: int
    inner: Map  # from t to the depth in the base

    def __init__(self, base: Map, side: int, floor: float) -> None:
        self.base, self.side, self.inner = base, side, IteratedLog(floor, 1.0, 0.0)
        self.a, self.b, self.anchor = base.a, base.b, base.b if side else base.a
        self.scale = base.scale * self.inner.scale
        far = max(base.grains[1 - side], EPS) / EPS * self.inner.grains[1]
        self.grains = (far, 0.0) if side else (0.0, far)

    def place(self, t: Row, u: Row) -> Row:
        depths = self.inner.place(u, t) if self.side else self.inner.place(t, u)
        return [self.base.point(self.side, depth) for depth in depths]

    def point(self, side: int, depth: float) -> float:
        return self.base.point(self.side, self.inner.point(side ^ self.side, depth))

    def depth(self, side: int, x: float) -> float:
        return self.inner.depth(side ^ self.side, self.base.depth(self.side, x))

    def weigh(self, points: Row, values: Row) -> Row:
        depths = self.base.depths(self.side, points)
        return self.inner.weigh(depths, self.base.weigh(points, values))


class Piece:
    map: Map
    named: tuple[bool, bool]  # for each end, whether it may have a law
    n: int = FIRST_LEVEL
    patience: int = 2 * FIRST_LEVEL  # up to this level, members need not show that they converge
    leaves_spots: bool = False  # beyond that, one with a narrow peak is better cut at it alone
    generation: int = 0
    checks: Row = NOTHING  # in place of nodes, in a tail that has died out
    witnesses: Row = NOTHING  # to be sampled with its first level
    x: Row = NOTHING  # probe, nodes, probe
    # At each end, once it has been examined: three evenly spaced probes, and perhaps a deep one.
    rungs: tuple[Row, Row] = (NOTHING, NOTHING)

    def __init__(self, placement: Map, left: bool, right: bool) -> None:
        self.map, self.named = placement, (left, right)

    def copy(self) -> "Piece":
        piece = Piece(self.map, self.named[0], self.named[1])
        piece.n, piece.patience, piece.generation = self.n, self.patience, self.generation
        piece.checks, piece.x, piece.rungs = self.checks, self.x, self.rungs
        piece.witnesses, piece.leaves_spots = self.witnesses, self.leaves_spots
        return piece

    def is_dead_tail(self) -> bool:
        return len(self.checks) > 0

    def end(self, side: int) -> float:
        return self.map.b if side else self.map.a

    def can_hold(self, n: int) -> bool:
        blur = max(self.map.grains[0], self.map.grains[1])
        return n <= TOP_LEVEL and NODE_ULPS * blur * n * n < OUTERMOST

    def place(self) -> Row:
        """Return the points of its level, with some off the grid that expose aliasing."""
        if self.is_dead_tail():
            return self.checks
        n, level, placement = self.n, rule(self.n), self.map
        if len(self.x) == n + 1:
            return self.x
        witnesses = self.witnesses.copy()
        if not self.generation:
            witnesses.append(placement.point(0, OFF_GRID))
        for j in range(
            PACKET_NODES >> 1, n if len(self.x) and n >= PACKET_LEVEL else 0, PACKET_NODES
        ):
            witnesses.append(placement.point(0, sin(PI * (j + OFF_GRID) / 2 / n) ** 2))
        self.x = x = placement.place(level.t, level.u)
        for side in (0, 1):
            if PROBE_ULPS * placement.grains[side] > PROBE_DEPTH:
                x[-side] = placement.point(side, PROBE_ULPS * placement.grains[side])
        return witnesses + x

    def probe(self, side: int) -> float:
        return self.x[self.n if side else 0]

    def triple(self, side: int) -> Row:
        """Return three evenly spaced probes that end at the first, if the gap has room for them."""
        depth, step = self.map.depth(side, self.probe(side)), RUNG_RATIO * RUNG_RATIO
        if not (self.named[side] and depth * step * step < OUTERMOST / (2 * TOP_LEVEL * TOP_LEVEL)):
            return []
        upper = [self.map.point(side, depth * step * step), self.map.point(side, depth * step)]
        return upper + [self.probe(side)]

    def is_unexamined(self, side: int) -> bool:
        return not len(self.rungs[side]) and len(self.triple(side)) > 0

    def set_rungs(self, side: int, points: Row) -> None:
        self.rungs = (self.rungs[0], points) if side else (points, self.rungs[1])
