"""What may hide between an end and the nearest node, as `checks.gaps` bounds it for one panel."""

from autocc._core.engine.checks.gaps import ORDER_SLACK, TOO_STEEP, VANISHING
from autocc._core.engine.ends import BLUR_ULPS
from autocc._core.numerics.chebyshev import PROBE_DEPTH
from autocc._core.numerics.floats import EPS, INF, TINY, off_whole, peak
from autocc._core.numerics.rows import Row, divide, log, power
from autocc._core.shared.block import Block
from autocc._core.shared.laws import TRIPLE, EndLaws, depths_of
from autocc._core.shared.pieces import Piece
from autocc._core.shared.series import Column, Series, by_column


def gap_errors(
    block: Block, piece: Piece, series: Series, side: int, laws: EndLaws | None, far: EndLaws | None
) -> Row:
    """Return each column's bound, on the scale of the mean. `far` is for the other end."""
    level, errors = series.level, [0.0] * block.width()
    gap, upper = level.rule.gap, level.rule.t[2]
    spans: Row = []  # from the probe to the nearest node, in e-folds
    for index, column in enumerate(series.columns):
        if laws and laws.exponents[index]:
            continue
        probe, nearest = abs(column.probes[side]), abs(column.firsts[side])
        error = abs(column.misses[side])
        if probe * PROBE_DEPTH > gap * (nearest + column.fuzz):
            error = INF  # the mass grows towards the end
        elif probe < VANISHING * nearest and nearest > error:
            if not len(spans):
                depths = by_column(depths_of(block, piece, side, [piece.probe(side)]))
                spans = [log(divide(gap, depth)) for depth in depths]
            span = spans[min(index, len(spans) - 1)]
            error = error if _is_plain_zero(column, side, span, gap, upper) else nearest
        errors[index] = error * gap
    if laws:
        depths = piece.map.depths(side, piece.rungs[side])
        expected = by_column(level.interpolation(depths) @ series.values[:: 1 - 2 * side])
        for index, column in enumerate(series.columns):
            exponent = far.exponents[index] if far else 0.0
            errors[index] += _ladder_error(column, index, side, laws, exponent, expected, gap)
    return errors


def _is_plain_zero(column: Column, side: int, span: float, gap: float, upper: float) -> bool:
    """Return whether two nodes and the probe are of one sign and vanish like a whole power."""
    first = column.firsts[side]
    lower = divide(log(divide(first, column.probes[side])), span)
    rate = (log(column.seconds[side] / first) - lower * log(upper / gap)) / (upper - gap)
    return off_whole(lower - divide(rate * gap, span)) < ORDER_SLACK


def _ladder_error(
    column: Column, index: int, side: int, laws: EndLaws, far: float, expected: Row, gap: float
) -> float:
    """The column's series, and so what is `expected`, is that of the quotient by the powers."""
    exponent, rungs = laws.exponents[index], TRIPLE + int(laws.needed[index] < INF)
    if rungs > laws.count:
        return INF
    blur, error, above = BLUR_ULPS * laws.grains[index] * abs(exponent), 0.0, gap
    for rung in range(rungs):
        depth, guess = laws.depth(index, rung), expected[index * laws.count + rung]
        envelope = (power(depth, exponent) if exponent else 1.0) * (
            power(1 - depth, far) if far else 1.0
        )
        noise = column.fuzz + 4 * EPS * abs(guess)
        miss = abs(divide(laws.value(index, rung), envelope) - guess)
        miss -= divide(abs(guess) * blur, depth) + noise
        if not miss <= 0:  # the departure may begin anywhere below the rung above, and be relative
            relative = min(miss / (abs(guess) + noise + TINY), 1.0) * abs(column.firsts[side])
            error += (relative if relative > miss else miss) * power(above, 1 + exponent)
        above = depth
    return error / (1 + min(exponent, 0.0))


def soars(series: Series, index: int) -> bool:
    """Return whether f soars towards an end but is gone at the probe: there is a peak between."""
    column = series.columns[index]
    for side in (0, 1):
        nearest = abs(column.firsts[side])
        if nearest > abs(column.probes[side]) and nearest > TOO_STEEP * abs(column.seconds[side]):
            samples = series.samples(index)
            if nearest > TOO_STEEP * peak(samples[-6:-2] if side else samples[2:6]):
                return True
    return False
