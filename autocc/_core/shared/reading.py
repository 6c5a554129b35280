"""The value and error of every column on one piece, by the rules of `engine.models`."""

from typing import Any

import numpy as np

from autocc._core.engine.checks.gaps import SLOWEST_ORDER
from autocc._core.engine.checks.witnesses import ALLOWANCE
from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.goal import SUSPICION
from autocc._core.engine.models.assess import FIRST_SUSPICION, INNOCENT, SUBNORMAL_ROUNDING
from autocc._core.engine.panel import NOTHING
from autocc._core.numerics.chebyshev import FIRST_LEVEL
from autocc._core.numerics.floats import INF, PI, ROUNDING
from autocc._core.numerics.rows import Row, divide, from_array, log, power, sqrt, to_array
from autocc._core.shared.block import Block
from autocc._core.shared.gaps import gap_errors, soars
from autocc._core.shared.laws import EndLaws, weighed
from autocc._core.shared.levels import level_of
from autocc._core.shared.pieces import Graded, Piece
from autocc._core.shared.products import add_misfits, divided, integrate_products
from autocc._core.shared.series import Column, Series, by_column
from autocc._core.shared.tails import bound_dead_tail


class Reading:
    """It begins with the series alone, which often shows that more nodes are needed."""

    piece: Piece
    series: Series | None = None  # of the quotient by any powers; none for a dead tail
    laws: tuple[EndLaws | None, EndLaws | None] = (None, None)
    raw: Any = None
    masses: Row  # these have an entry for each column
    _exponents: Any = None  # a row for each end, if any is not 0

    # Written by `complete`.
    values: Row
    errors: Row
    doubts: Row
    witnesses: Row = NOTHING
    heard: Any = None  # f there

    def __init__(self, block: Block, piece: Piece) -> None:
        self.piece, scale = piece, piece.map.scale
        if piece.is_dead_tail():
            self.masses = [0.0] * block.width()
            return
        self.raw = block.at(piece.x)
        values = weighed(piece, piece.x, self.raw)
        self._read_laws(block)
        quotient = divided(block, piece, piece.x, values, self._exponents)
        self.series = series = Series(level_of(piece.n), quotient)
        if self._exponents is None:
            for column in series.columns:
                column.value, column.stake = column.mean, column.mass
                column.series_error = column.truncation
        else:
            integrate_products(block, piece, series, values, self._exponents)
        for side in (0, 1):
            laws = self.laws[side]
            if laws:
                add_misfits(series, side, laws)
        for column in series.columns:
            column.value, column.stake = scale * column.value, scale * column.stake
            column.series_error, column.misfit = scale * column.series_error, scale * column.misfit
        self.masses = [column.stake for column in series.columns]

    def fitted(self) -> Series:
        assert self.series
        return self.series

    def _read_laws(self, block: Block) -> None:
        piece = self.piece
        left = EndLaws(block, piece, 0) if len(piece.rungs[0]) else None
        right = EndLaws(block, piece, 1) if len(piece.rungs[1]) else None
        self.laws = (left, right)
        for side in (0, 1):
            laws = self.laws[side]
            if laws and laws.has_powers:
                if self._exponents is None:
                    self._exponents = np.zeros((2, block.width()))
                self._exponents[side] = to_array(laws.exponents)

    def complete(self, block: Block) -> None:
        piece, series, placement = self.piece, self.series, self.piece.map
        if series is None:
            bounds, lets_up = bound_dead_tail(block, piece)
            self.values, self.errors = self.masses, from_array(bounds)
            self.doubts = from_array(np.where(lets_up, INF, SUSPICION * bounds))
            return
        left = gap_errors(block, piece, series, 0, self.laws[0], self.laws[1])
        right = gap_errors(block, piece, series, 1, self.laws[1], self.laws[0])
        unexplained, scale = self._hear(block), placement.scale
        first_look = piece.n == FIRST_LEVEL and not piece.generation
        for index, column in enumerate(series.columns):
            gaps = (scale * left[index], scale * right[index])
            _total_up(column, gaps, scale * unexplained[index], scale, first_look)
            if not column.steep and soars(series, index):
                column.doubt = INF
        if isinstance(placement, Graded):
            self._add_remainders(block, placement)
        self.values = [column.value for column in series.columns]
        self.errors = [column.error for column in series.columns]
        self.doubts = [column.doubt for column in series.columns]

    def _hear(self, block: Block) -> Row:
        """Return the errors due to earlier samples that the model does not explain."""
        piece, series, placement = self.piece, self.fitted(), self.piece.map
        nodes: dict[float, Any] = block.probes.copy()
        for x in piece.x:
            nodes[x] = None
        points = [x for x in block.x if placement.a < x < placement.b and x not in nodes]
        self.witnesses, self.heard = points, block.at(points)
        t, u = placement.depths(0, points), placement.depths(1, points)
        sines = [sqrt(4 * before * after) for before, after in zip(t, u)]
        quotient = divided(
            block, piece, points, weighed(piece, points, self.heard), self._exponents
        )
        misses = by_column(quotient - series.level.interpolation(t).dot(series.values))
        errors, count = [0.0] * block.width(), len(points)
        overflows = placement.b - placement.a == INF  # as formulas do far out
        for index, column in enumerate(series.columns):
            allowance = ALLOWANCE * (column.tail + ROUNDING * column.mass)
            for k in range(count):
                excess = abs(misses[index * count + k]) * sines[k] - allowance
                if not excess <= 0 and (excess < INF or not overflows):
                    excess *= self._envelope(index, t[k], u[k]) * (PI / 2 / piece.n)
                    errors[index] = max(errors[index], excess) if excess < INF else INF
        return errors

    def _envelope(self, index: int, t: float, u: float) -> float:
        left, right = self.laws[0], self.laws[1]
        factor = power(t, left.exponents[index]) if left else 1.0
        return factor * power(u, right.exponents[index]) if right else factor

    def _add_remainders(self, block: Block, graded: Graded) -> None:
        """Continue the power that leads down to the floor. All that it adds is in doubt."""
        piece, base, side = self.piece, graded.base, graded.side
        lowest, above = (piece.n, piece.n - (piece.n >> 3)) if side else (0, piece.n >> 3)
        points = [piece.x[lowest], piece.x[above]]
        depths = base.depths(side, points)
        densities, span = base.weigh(points, depths), log(depths[1] / depths[0])
        lower, upper = from_array(self.raw[lowest]), from_array(self.raw[above])
        # A member's own floats may run out before the floor, and its samples then stop short.
        grain = block.family.grain(piece.end(side), block.members)
        grains = [0.0] * block.width() if grain is None else from_array(grain)
        for index, column in enumerate(self.fitted().columns):
            mass = lower[index] * densities[0]
            order = log(abs(divide(upper[index] * densities[1], mass))) / span
            if mass:
                rest = base.scale * mass / order if order > SLOWEST_ORDER else INF
                error = abs(rest) + PROBE_ULPS * grains[index] * abs(lower[index]) / SLOWEST_ORDER
                column.value, column.unseen = column.value + rest, column.unseen + error
                column.error, column.doubt = column.error + error, column.doubt + error


def _total_up(
    column: Column, gaps: tuple[float, float], witness: float, scale: float, first_look: bool
) -> None:
    known, innocent = column.series_error + column.misfit, INNOCENT * column.stake
    rounding = ROUNDING * column.stake + (SUBNORMAL_ROUNDING * scale if column.stake else 0.0)
    column.unseen, column.series_doubt = gaps[0] + gaps[1] + witness, column.series_error
    column.error = column.doubt = known + column.unseen + rounding
    if column.error > innocent:
        # What does not fall geometrically may be the skirt of something larger.
        suspicion = FIRST_SUSPICION if first_look else SUSPICION
        suspect = column.misfit if column.steep and not column.levels_off else known
        suspect = suspect if suspect > innocent / 2 else 0.0
        column.series_doubt += suspicion * suspect
        for side in (0, 1):
            suspect += gaps[side] if gaps[side] > known else 0.0
        column.doubt += suspicion * (suspect + witness)
