"""A pure power at an end, with an exponent for each column, read off probes."""

from typing import Any

import numpy as np

from autocc._core.engine.checks.gaps import ORDER_SLACK, STRIDE
from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.goal import FLOOR
from autocc._core.engine.moves.probing import CHECK_RATIO, DEEPEST_CHECK
from autocc._core.numerics.chebyshev import PROBE_DEPTH
from autocc._core.numerics.floats import INF, off_whole
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.powers import probed_power, slope_between, snapped
from autocc._core.numerics.rows import Row, floor, from_array, log, power, to_array
from autocc._core.shared.block import Block
from autocc._core.shared.pieces import Piece
from autocc._core.shared.series import by_column

# A faint singular term beside a constant passes for a power with an exponent below this.
FAINTEST_EXPONENT = 1e-6
TRIPLE = 3


def depths_of(block: Block, piece: Piece, side: int, points: Row) -> Any:
    """Return the distances from an end after rounding, as one column or as one for each."""
    depths = to_array(piece.map.depths(side, points))[:, None]
    rounding = block.family.rounding(piece.end(side), points, block.members)
    return depths if rounding is None else depths * rounding


def grains_of(block: Block, piece: Piece, side: int) -> Row:
    """Return the spacing of each column's floats at an end, in units of t."""
    own, shared = block.family.grain(piece.end(side), block.members), piece.map.grains[side]
    if own is None:
        return [shared] * block.width()
    density = piece.map.weigh([piece.probe(side)], [piece.map.scale])
    return from_array(own / abs(density[0]))


def weighed(piece: Piece, points: Row, raw: Any) -> Any:
    """Return what is integrated over t."""
    if piece.map.is_linear():
        return raw
    return raw * to_array(piece.map.weigh(points, [1.0] * len(points)))[:, None]


class EndLaws:
    """What the rungs at one end show, as in `moves.probing.probe_powers`."""

    count: int  # of the rungs
    grains: Row  # these have an entry for each column
    exponents: Row  # 0 where there is no pure power, or a whole one
    uncertainties: Row
    needed: Row  # the depth down to which the power must be checked, if far below the triple
    has_powers: bool = False
    _depths: Row  # for each column in turn, or for all alike
    _values: Row

    def __init__(self, block: Block, piece: Piece, side: int) -> None:
        points, width = piece.rungs[side], block.width()
        self.count, self.grains = len(points), grains_of(block, piece, side)
        self._depths = by_column(depths_of(block, piece, side, points))
        self._values = by_column(weighed(piece, points, block.at(points)))
        self.exponents, self.uncertainties, self.needed = (
            [0.0] * width,
            [0.0] * width,
            [INF] * width,
        )
        for index in range(width):
            self._read(index)

    def depth(self, index: int, rung: int) -> float:
        return self._depths[(index * self.count if len(self._depths) > self.count else 0) + rung]

    def value(self, index: int, rung: int) -> float:
        return self._values[index * self.count + rung]

    def _triple(self, index: int, first: int) -> Ladder:
        start = index * self.count + first
        depths = [self.depth(index, first + k) for k in range(TRIPLE)]
        return Ladder(depths, self._values[start : start + TRIPLE])

    def _read(self, index: int) -> None:
        law = probed_power(self._triple(index, 0))
        if law is None or not law.exponent > -1:
            return
        finest = max(PROBE_ULPS * self.grains[index], DEEPEST_CHECK)
        limit = self.depth(index, TRIPLE - 1) * STRIDE
        if finest < limit and power(FLOOR, 1 / (law.exponent + 1)) < limit:
            self.needed[index] = max(power(FLOOR, 1 / (law.exponent + 1)), finest)
            law = probed_power(self._triple(index, 1)) if self.count > TRIPLE else law
        exponent = snapped(law.exponent) if law else 0.0
        if law and exponent > -1 and off_whole(exponent) and abs(exponent) > FAINTEST_EXPONENT:
            self.exponents[index], self.uncertainties[index] = exponent, law.uncertainty
            self.has_powers = True

    def slope(self, index: int) -> float:
        """Return the exponent of the power through the last two of the triple."""
        upper, lower = self.depth(index, 1), self.depth(index, 2)
        return slope_between(upper, self.value(index, 1), lower, self.value(index, 2))

    def is_lawless(self, index: int) -> bool:
        """Return whether the rungs are neither a smooth function's nor a pure power's."""
        if self.exponents[index]:
            return False
        slope = self.slope(index)
        return slope < -ORDER_SLACK or off_whole(slope) > ORDER_SLACK


def take_rungs(block: Block, piece: Piece, side: int) -> bool:
    """Sample a triple at an end, and a rung below which no power that it shows has any mass."""
    points, finest = piece.triple(side), PROBE_ULPS * piece.map.grains[side]
    if not _fetch_rungs(block, piece, side, points):
        return False
    if finest >= PROBE_DEPTH * STRIDE:
        return True
    needed = float(np.min(to_array(EndLaws(block, piece, side).needed)))
    if needed == INF:
        return True
    depth = power(CHECK_RATIO, floor(log(needed) / log(CHECK_RATIO)))
    return _fetch_rungs(block, piece, side, points + [piece.map.point(side, max(depth, finest))])


def _fetch_rungs(block: Block, piece: Piece, side: int, points: Row) -> bool:
    for x in points:
        block.probes[x] = None
    if not block.fetch(points):
        return False
    piece.set_rungs(side, points)
    return True
