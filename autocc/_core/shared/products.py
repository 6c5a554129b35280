"""Columns with a power at an end: divide it out, and integrate the quotient by moments."""

from typing import Any

import numpy as np

from autocc._core.engine.models.products import CANCELLING
from autocc._core.numerics.floats import INF, ROUNDING, TINY
from autocc._core.numerics.moments import jacobi_moments
from autocc._core.numerics.powers import exponent_sensitivity
from autocc._core.numerics.rows import Row, dot, from_array, log, norm
from autocc._core.shared.block import Block
from autocc._core.shared.laws import TRIPLE, EndLaws, depths_of
from autocc._core.shared.pieces import Piece
from autocc._core.shared.series import Series, by_column


def divided(block: Block, piece: Piece, points: Row, values: Any, exponents: Any) -> Any:
    """`exponents` has a row for each end, or is None."""
    logs: Any = None
    for side in (0, 1):
        if exponents is not None and exponents[side].any():
            term = np.log(depths_of(block, piece, side, points)) * -exponents[side]
            logs = term if logs is None else logs + term
    return values if logs is None else np.multiply(values, np.exp(logs, out=logs), out=logs)


def integrate_products(
    block: Block, piece: Piece, series: Series, values: Any, exponents: Any
) -> None:
    """Give the columns of a quotient's series the means and errors of the products."""
    masses = from_array(series.level.weights.dot(np.abs(values)))
    _weigh_by_moments(series, exponents)
    cancels = any(column.misfit > CANCELLING * abs(column.value) for column in series.columns)
    if cancels and exponents.max() > 1:
        # A high power is small where its quotient is large, so give the whole part of it back.
        low = exponents - np.maximum(np.floor(exponents), 0.0)
        rivals = Series(series.level, divided(block, piece, piece.x, values, low))
        _weigh_by_moments(rivals, low)
        for column, rival in zip(series.columns, rivals.columns):
            if rival.series_error + rival.misfit < column.series_error + column.misfit:
                column.value, column.series_error = rival.value, rival.series_error
                column.misfit = rival.misfit
    for column, mass in zip(series.columns, masses):
        column.stake = max(mass, abs(column.value))


def _weigh_by_moments(series: Series, exponents: Any) -> None:
    count, lefts, rights = series.level.n - 1, from_array(exponents[0]), from_array(exponents[1])
    coefficients = by_column(series.level.analysis.dot(series.values))
    for index, column in enumerate(series.columns):
        column.value, column.series_error = column.mean, column.truncation
        if lefts[index] or rights[index]:
            moments = jacobi_moments(lefts[index], rights[index], count)
            column.value = dot(coefficients[index * count : (index + 1) * count], moments)
            column.series_error *= norm(moments, 0, count)
            column.misfit = ROUNDING * (abs(column.value) + 2 * column.mass * abs(moments[0]))


def add_misfits(series: Series, side: int, laws: EndLaws) -> None:
    """Count what the uncertainty of an end's exponents may cost."""
    gap = series.level.rule.gap
    for index, column in enumerate(series.columns):
        exponent, uncertainty = laws.exponents[index], laws.uncertainties[index]
        if not exponent:
            continue
        if laws.needed[index] == INF:
            # Were it off, the quotient would drift between the nodes and the probe.
            drift = min(abs(column.misses[side]) / (abs(column.probes[side]) + TINY), 1.0)
            uncertainty = max(uncertainty, drift / log(gap / laws.depth(index, TRIPLE - 1)))
        column.misfit += (
            abs(column.firsts[side]) * exponent_sensitivity(exponent, gap) * uncertainty
        )
