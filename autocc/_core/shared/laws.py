"""A pure power at an end, with an exponent for each column: read off probes, and integrated."""

from typing import Any

import numpy as np

from autocc._core.engine.checks.gaps import ORDER_SLACK, STRIDE
from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.goal import FLOOR
from autocc._core.engine.moves.probing import CHECK_RATIO, DEEPEST_CHECK
from autocc._core.numerics.floats import EPS
from autocc._core.numerics.powers import (
    COMMON_DENOMINATOR,
    LARGEST_EXPONENT,
    SNAP_DISTANCE,
    STEEPEST_FACTOR,
)
from autocc._core.numerics.rows import Row, floor, from_array, log, power, to_array
from autocc._core.numerics.special import beta
from autocc._core.shared.block import Block
from autocc._core.shared.pieces import Piece

# A faint singular term beside a constant passes for a power with an exponent below this.
FAINTEST_EXPONENT = 1e-6


def depths_of(block: Block, piece: Piece, side: int, points: Row) -> Any:
    """Return the distances from an end after rounding, as one column or as one for each."""
    depths = to_array(piece.map.depths(side, points))[:, None]
    rounding = block.family.rounding(piece.end(side), points, block.members)
    return depths if rounding is None else depths * rounding


def weighed(piece: Piece, points: Row, raw: Any) -> Any:
    """Return what is integrated over t."""
    if piece.map.is_linear():
        return raw
    return raw * to_array(piece.map.weigh(points, [1.0] * len(points)))[:, None]


class EndLaws:
    """What the rungs at one end show, as in `moves.probing.probe_powers`."""

    depths: Any
    values: Any
    slopes: Any  # between the last two of the triple
    exponents: Any  # 0 where there is no pure power, or a whole one
    uncertainties: Any
    needed: Any  # the depth below which the power has no mass, or cannot be sampled
    deep: Any  # whether that is so far down that it must be checked

    def __init__(self, block: Block, piece: Piece, side: int) -> None:
        points = piece.rungs[side]
        self.depths = depths_of(block, piece, side, points)
        self.values = weighed(piece, points, block.at(points))
        exponents = self._fit(0)
        grain = piece.map.grains[side] + own_grain(block, piece, side)
        finest = np.maximum(PROBE_ULPS * grain, DEEPEST_CHECK)
        self.needed = np.maximum(np.exp(log(FLOOR) / (exponents + 1)), finest)
        self.deep = (exponents > -1) & (self.needed < self.depths[2] * STRIDE)
        if len(points) > 3:
            slopes, uncertainties = self.slopes, self.uncertainties
            exponents = np.where(self.deep, self._fit(1), exponents)
            self.uncertainties = np.where(self.deep, self.uncertainties, uncertainties)
            self.slopes = slopes
        common = np.rint(exponents * COMMON_DENOMINATOR) / COMMON_DENOMINATOR
        exponents = np.where(np.abs(common - exponents) <= SNAP_DISTANCE, common, exponents)
        singular = (exponents > -1) & (np.abs(exponents) > FAINTEST_EXPONENT)
        self.exponents = np.where(singular & (exponents != np.rint(exponents)), exponents, 0.0)

    def _fit(self, first: int) -> Any:
        """Return the exponent of c d^exponent e^(kd) through three rungs; NaN unless k is small."""
        d, g = self.depths[first : first + 3], self.values[first : first + 3]
        ratios, spans = g[:2] / g[1:], np.log(d[:2] / d[1:])
        slopes, biases = np.log(ratios) / spans, (d[:2] - d[1:]) / spans
        self.slopes, self.uncertainties = slopes[1], 2 * EPS / spans[1] + EPS / 4
        rate = (slopes[0] - slopes[1]) / (biases[0] - biases[1])
        remainder = np.log(ratios[1] * np.power(d[2] / d[1], slopes[1])) / spans[1]
        pure = (np.abs(rate) < STEEPEST_FACTOR) & (slopes[1] < LARGEST_EXPONENT)
        return np.where(pure, slopes[1] + (remainder - rate * biases[1]), np.nan)

    def are_lawless(self) -> Any:
        """Return where the rungs are neither a smooth function's nor a pure power's."""
        off_whole = np.abs(self.slopes - np.rint(self.slopes)) > ORDER_SLACK
        return (self.exponents == 0) & (off_whole | (self.slopes < -ORDER_SLACK))


def own_grain(block: Block, piece: Piece, side: int) -> Any:
    """Return, in units of t, the spacing of the floats at ends that differ by member."""
    density = piece.map.weigh([piece.probe(side)], [piece.map.scale])
    return block.family.grain(piece.end(side), block.members) / abs(density[0])


def take_rungs(block: Block, piece: Piece, side: int) -> bool:
    """Sample a triple at an end, and a rung below which no power that it shows has any mass."""
    points = piece.triple(side)
    if not _fetch_rungs(block, piece, side, points):
        return False
    laws = EndLaws(block, piece, side)
    if not laws.deep.any():
        return True
    needed = float(laws.needed[laws.deep].min())
    depth = power(CHECK_RATIO, floor(log(needed) / log(CHECK_RATIO)))
    deep = piece.map.point(side, max(depth, PROBE_ULPS * piece.map.grains[side]))
    return _fetch_rungs(block, piece, side, points + [deep])


def _fetch_rungs(block: Block, piece: Piece, side: int, points: Row) -> bool:
    for x in points:
        block.probes[x] = None
    if not block.fetch(points):
        return False
    piece.set_rungs(side, points)
    return True


def moments_of(left: Any, right: Any, count: int) -> Any:
    """Return `numerics.moments.jacobi_moments` for arrays of exponents, with a row for each k."""
    first = 1 / ((left + 1) * (right + 1))
    if left.any() and right.any():
        pairs = [beta(p + 1, q + 1) for p, q in zip(from_array(left), from_array(right))]
        first = to_array(pairs)
    order, tilt = (left + 1) + (right + 1), 2 * (right - left)
    k = np.arange(float(count))[:, None]
    inverse = 1 / (order + k)
    by_last, by_earlier = tilt * inverse, (k - order) * inverse
    moments = np.empty(inverse.shape)
    before, now = first, first * by_last[0] / 2
    moments[0], moments[1] = first / 2, now
    for j in range(1, count - 1):
        before, now = now, by_last[j] * now + by_earlier[j] * before
        moments[j + 1] = now
    for j in range(2, count):  # U_k = U_(k-2) + 2 T_k
        np.add(moments[j], moments[j - 2], moments[j])
    return 2 * moments
