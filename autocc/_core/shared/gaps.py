"""What may hide between an end and the nearest node, as `checks.gaps` bounds it for one panel."""

from typing import Any

import numpy as np

from autocc._core.engine.checks.gaps import ORDER_SLACK, TOO_STEEP, VANISHING
from autocc._core.engine.ends import BLUR_ULPS
from autocc._core.engine.moves.probing import SUSPICIOUS_CHANGE, SUSPICIOUS_MISS
from autocc._core.engine.moves.stretching import ONE_SIDED
from autocc._core.numerics.chebyshev import PROBE_DEPTH
from autocc._core.numerics.floats import EPS, INF, TINY
from autocc._core.numerics.rows import log, to_array
from autocc._core.shared.block import Block, some
from autocc._core.shared.laws import EndLaws, depths_of, own_grain
from autocc._core.shared.pieces import Piece
from autocc._core.shared.series import Series


def _inward(rows: Any, side: int) -> Any:
    return rows[::-1] if side else rows


def plain_gap_errors(block: Block, piece: Piece, series: Series) -> Any:
    """Return the bound that each end's one probe gives, on the scale of the mean."""
    sizes, gap = series.sizes[series.level.outer], series.level.rule.gap
    probe, nearest, errors = sizes[0], sizes[1], series.miss_sizes * gap
    vanishes, grows = probe < VANISHING * nearest, probe * (PROBE_DEPTH / gap) > nearest
    if not some(vanishes | grows):
        return errors
    for side in (0, 1):
        if some(vanishes[side]):
            blind = vanishes[side] & ~is_plain_zero(block, piece, series, side)
            errors[side] = np.maximum(errors[side], nearest[side] * gap * blind)
    errors[probe * (PROBE_DEPTH / gap) > nearest + series.fuzz()] = INF
    return errors


def soars(series: Series) -> Any:
    """Return where f soars towards an end but is gone at the probe: there is a peak between."""
    sizes, n = series.sizes, series.level.n
    inner = np.array((sizes[2:6].max(axis=0), sizes[n - 5 : n - 1].max(axis=0)))
    peaks = sizes[series.level.outer[1]] > np.maximum(sizes[::n], TOO_STEEP * inner)
    return (peaks[0] | peaks[1]) & ~series.steep


def is_plain_zero(block: Block, piece: Piece, series: Series, side: int) -> Any:
    """Return where two nodes and the probe are of one sign and vanish like a whole power."""
    values, level = _inward(series.values, side), series.level.rule
    gap, upper = level.gap, level.t[2]
    span = np.log(gap / depths_of(block, piece, side, [piece.probe(side)])[0])
    lower = np.log(values[1] / values[0]) / span
    rate = (np.log(values[2] / values[1]) - lower * log(upper / gap)) / (upper - gap)
    order = lower - rate * gap / span
    return np.abs(order - np.rint(order)) < ORDER_SLACK


def ladder_error(
    block: Block, piece: Piece, series: Series, side: int, laws: EndLaws, far: Any
) -> Any:
    """Return the bound that the rungs give. The series is that of the quotient by the powers,
    whose exponents at the other end are `far`.
    """
    level, exponents, depths = series.level, laws.exponents, laws.depths
    nominal = to_array(piece.map.depths(side, piece.rungs[side]))
    expected = level.interpolation(nominal).dot(_inward(series.values, side))
    quotient = laws.values * np.exp(-exponents * np.log(depths) - far * np.log1p(-depths))
    sizes = np.abs(expected)
    blur = BLUR_ULPS * (piece.map.grains[side] + own_grain(block, piece, side)) * np.abs(exponents)
    noise = series.fuzz() + 4 * EPS * sizes
    misses = np.maximum(np.abs(quotient - expected) - sizes * blur / depths - noise, 0.0)
    # The departure may begin anywhere below the rung above, and may be relative.
    nearest = _inward(series.sizes, side)[1]
    heights = np.maximum(misses, np.minimum(misses / (sizes + noise + TINY), 1.0) * nearest)
    above = np.log(np.append(level.rule.gap, nominal[:-1]))[:, None]
    errors = heights * np.exp((1 + exponents) * above)
    error = errors[:3].sum(axis=0) + np.where(laws.deep, errors[3] if len(errors) > 3 else INF, 0.0)
    return error / (1 + np.minimum(exponents, 0.0))


def are_suspicious(series: Series) -> Any:
    """Return, for each end, where f seems to vanish or blow up there, as the series does not."""
    values, miss = series.values[series.level.outer], series.miss_sizes
    sizes = np.abs(values)
    size = sizes[0] + sizes[1]
    return (
        (np.abs(values[0] - values[1]) > SUSPICIOUS_CHANGE * size)
        & (miss > SUSPICIOUS_MISS * (sizes[0] + np.abs(values[0] - series.misses)))
        & (size > SUSPICIOUS_MISS * miss)
    )


def are_one_sided(series: Series) -> Any:
    """Return, for each end, where the series misses that probe far more than the other."""
    return series.miss_sizes > ONE_SIDED * series.miss_sizes[::-1]
