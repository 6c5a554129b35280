"""Sample pieces along single lines through the box, to learn what size each needs."""

from typing import Any

from autocc._core.engine.checks.gaps import VANISHING
from autocc._core.numerics.floats import INF, UNDERFLOW, inward, off_whole
from autocc._core.numerics.rows import Row, absolute_dot, dot, from_array, log, multiply, to_array
from autocc._core.shared.grids.decay import Decay, line_decay
from autocc._core.shared.grids.integrand import Integrand
from autocc._core.shared.grids.pieces import Piece
from autocc._core.shared.grids.tables import BLURRED, HIGHEST_ORDER, Tables

# The parts of a complex value are mixed in a ratio that no formula cancels.
IMAGINARY_SHARE = 0.7390851332151607
# The smooth factor may lower the order that two samples show by this much.
ORDER_SLACK = 0.3
# The next term, half a power higher, may move the exponent that three show by this much.
ROOT_SLACK = 0.1


class Line:
    """A piece of one axis, with the other variables fixed at an anchor."""

    piece: Piece
    variable: int
    anchor: Row
    tables: Tables  # as they were when it was sampled
    x: Row
    values: Row  # times the density
    mean: float
    mass: float

    def __init__(self, piece: Piece, variable: int, anchor: Row) -> None:
        self.piece, self.variable, self.anchor = piece, variable, anchor

    def decay(self, mass: float) -> Decay:
        tables = self.tables
        return line_decay(tables.rule.analyse(self.values), tables.width, mass)

    def median(self) -> float:
        """Return the depth that halves the mass."""
        level, below = self.tables.rule, 0.0
        for node in range(1, level.n):
            step = abs(self.values[node]) * level.weights[node]
            if step and below + step >= self.mass / 2:
                offset = level.weights[node] * ((self.mass / 2 - below) / step - 0.5)
                return max(level.gap, min(level.t[node] + offset, 1 - level.gap))
            below += step
        return 0.5

    def is_plain(self, side: int) -> bool:
        """Return whether an end has a deep probe."""
        return not self.piece.orders[side]

    def gap_error(self) -> float:
        level, error = self.tables.rule, 0.0
        if self.is_plain(0) and self.is_plain(1):
            error = abs(dot(self.values, level.probe_miss[0]))
            error += abs(dot(self.values, level.probe_miss[1]))
        return level.gap * error

    def lacks_middle(self) -> bool:
        """Return whether the middle sample alone is missing, as for sin(x) / x."""
        values, middle = self.values, self.tables.rule.n >> 1
        return all((abs(value) < INF) != (node == middle) for node, value in enumerate(values))

    def has_root(self, side: int) -> bool:
        """Return whether three nodes vanish like an odd power of the square root, as at a rim."""
        t = self.tables.t
        logs = [log(abs(inward(self.values, side, node))) for node in range(1, 4)]
        near, far = (logs[1] - logs[0]) / (t[2] - t[1]), (logs[2] - logs[1]) / (t[3] - t[2])
        exponent = (near - far) / (
            log(t[2] / t[1]) / (t[2] - t[1]) - log(t[3] / t[2]) / (t[3] - t[2])
        )
        return 0 < exponent < HIGHEST_ORDER and off_whole(exponent - 0.5) < ROOT_SLACK

    def order(self, side: int) -> int:
        """Return the whole power of the depth that the samples surely vanish like."""
        probe, first = abs(inward(self.values, side, 0)), abs(inward(self.values, side, 1))
        second, t = abs(inward(self.values, side, 2)), self.tables.t
        if self.is_plain(side) and not probe < VANISHING * first:
            return 0
        if not min(first, second) > UNDERFLOW:
            return HIGHEST_ORDER
        order = int(max(log(second / first) / log(t[2] / t[1]) + ORDER_SLACK, 0.0))
        end = self.piece.map.b if side else self.piece.map.a
        if not order and self.piece.powers[side] > 1 and 0 < abs(end) < INF:
            return BLURRED
        return min(order, HIGHEST_ORDER)


def real_row(values: Any) -> Row:
    if values.dtype.kind == "c":
        return from_array(values.real + IMAGINARY_SHARE * values.imag)
    return from_array(values)


def through(anchor: Row, variable: int, x: Row, rows: list[Row]) -> None:
    """Add a line's points to the rows of coordinates."""
    for k, row in enumerate(rows):
        row.extend(x if k == variable else [anchor[k]] * len(x))


def no_points(variables: int) -> list[Row]:
    rows: list[Row] = []
    for _ in range(variables):
        rows.append([0.0] * 0)
    return rows


def values_at(integrand: Integrand, rows: list[Row]) -> Row:
    flat: Row = []
    for row in rows:
        flat.extend(row)
    return real_row(integrand.at(to_array(flat).reshape(len(rows), -1)))


def sample_lines(integrand: Integrand, lines: list[Line]) -> None:
    rows = no_points(len(integrand.ranges))
    for line in lines:
        line.tables = tables = line.piece.tables()
        line.x, line.values = line.piece.place(tables.t, tables.u)
        through(line.anchor, line.variable, line.x, rows)
    raw, start = values_at(integrand, rows), 0
    for line in lines:
        stop = start + len(line.x)
        line.values = values = multiply(raw[start:stop], line.values)
        for index in range(len(values)):
            spared = index == 0 or index == len(values) - 1 or line.piece.is_tail()
            if spared and not abs(values[index]) < INF:
                values[index] = 0.0
        weights = line.tables.rule.weights
        line.mean, line.mass, start = dot(values, weights), absolute_dot(values, weights), stop
