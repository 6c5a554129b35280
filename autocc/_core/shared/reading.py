"""The value and error of every column on one piece, by the rules of `engine.models`."""

from typing import Any

import numpy as np

from autocc._core.engine.checks.gaps import SLOWEST_ORDER
from autocc._core.engine.checks.witnesses import ALLOWANCE
from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.goal import SUSPICION
from autocc._core.engine.models.assess import FIRST_SUSPICION, INNOCENT, SUBNORMAL_ROUNDING
from autocc._core.engine.models.products import CANCELLING
from autocc._core.engine.panel import NOTHING
from autocc._core.numerics.chebyshev import FIRST_LEVEL
from autocc._core.numerics.floats import INF, PI, ROUNDING, TINY
from autocc._core.numerics.rows import Row, log, to_array
from autocc._core.shared.block import Block, every, some
from autocc._core.shared.gaps import ladder_error, plain_gap_errors, soars
from autocc._core.shared.laws import EndLaws, depths_of, moments_of, weighed
from autocc._core.shared.levels import level_of
from autocc._core.shared.pieces import Graded, Piece
from autocc._core.shared.series import Series
from autocc._core.shared.tails import bound_dead_tail


class Reading:
    """Each array has an entry for each column. A missing sample makes the doubt NaN.

    It begins with the series alone, which often shows that more nodes are needed.
    """

    piece: Piece
    value: Any
    mass: Any
    series: Series | None = None  # of the quotient by any powers; none for a dead tail
    laws: tuple[EndLaws | None, EndLaws | None] = (None, None)
    raw: Any = None
    truncation: Any = None
    _misfit: Any = None
    _exponents: Any = None  # a row for each end, if any is not 0

    # Written by `complete`.
    error: Any
    doubt: Any
    series_doubt: Any = None  # the part of the doubt that more nodes may remove
    unseen: Any = None  # the error from the gaps and the witnesses
    witnesses: Row = NOTHING
    heard: Any = None  # f there

    def __init__(self, block: Block, piece: Piece) -> None:
        self.piece = piece
        if piece.is_dead_tail():
            self.value = self.mass = np.zeros(block.width())
            return
        self.raw, scale = block.at(piece.x), piece.map.scale
        values = weighed(piece, piece.x, self.raw)
        self._read_laws(block)
        series = Series(level_of(piece.n), self._divided(block, piece.x, values, self._exponents))
        self.series = series
        mean, mass, truncation = series.mean, series.mass, series.truncation
        if self._exponents is not None:
            mean, truncation, misfit = self._integrate_product(block, values)
            mass = np.maximum(np.abs(mean), series.level.weights.dot(np.abs(values)))
            self._misfit = scale * misfit
        self.value, self.mass, self.truncation = scale * mean, scale * mass, scale * truncation

    def fitted(self) -> Series:
        assert self.series
        return self.series

    def complete(self, block: Block) -> None:
        piece, series, scale = self.piece, self.series, self.piece.map.scale
        if series is None:
            self.error, lets_up = bound_dead_tail(block, piece)
            self.doubt = np.where(lets_up, INF, SUSPICION * self.error)
            return
        gaps, witness = scale * self._gaps(block), scale * self._hear(block)
        known = self.truncation if self._misfit is None else self.truncation + self._misfit
        self.unseen, self.series_doubt = gaps[0] + gaps[1] + witness, self.truncation
        rounding = ROUNDING * self.mass + (SUBNORMAL_ROUNDING * scale) * (self.mass > 0)
        self.error = self.doubt = known + self.unseen + rounding
        innocent = INNOCENT * self.mass
        if some(self.error > innocent):
            self._suspect(known, gaps, witness, innocent)
        if not every(series.steep):
            self.doubt = np.where(soars(series), INF, self.doubt)
        placement = piece.map
        if isinstance(placement, Graded):
            self._add_remainder(block, placement)

    def _suspect(self, known: Any, gaps: Any, witness: Any, innocent: Any) -> None:
        """What does not fall geometrically may be the skirt of something larger."""
        piece, series = self.piece, self.fitted()
        suspect = known - self.truncation * (series.steep & ~series.levels_off)
        suspect = suspect * (suspect > innocent / 2)
        first_look = piece.n == FIRST_LEVEL and not piece.generation
        suspicion = (self.error > innocent) * (FIRST_SUSPICION if first_look else SUSPICION)
        hidden = gaps * (gaps > known)
        self.series_doubt = self.truncation + suspicion * suspect
        self.doubt = self.error + suspicion * (suspect + hidden[0] + hidden[1] + witness)

    def _read_laws(self, block: Block) -> None:
        piece = self.piece
        left = EndLaws(block, piece, 0) if len(piece.rungs[0]) else None
        right = EndLaws(block, piece, 1) if len(piece.rungs[1]) else None
        self.laws = (left, right)
        for side in (0, 1):
            laws = self.laws[side]
            if laws and laws.exponents.any():
                if self._exponents is None:
                    self._exponents = np.zeros((2, block.width()))
                self._exponents[side] = laws.exponents

    def _divided(self, block: Block, points: Row, values: Any, exponents: Any) -> Any:
        if exponents is None:
            return values
        logs: Any = None
        for side in (0, 1):
            if exponents[side].any():
                term = np.log(depths_of(block, self.piece, side, points)) * -exponents[side]
                logs = term if logs is None else logs + term
        return values if logs is None else values * np.exp(logs, out=logs)

    def _integrate_product(self, block: Block, values: Any) -> tuple[Any, Any, Any]:
        """Return the mean, its truncation, and its error from cancellation and the exponents."""
        series, exponents = self.fitted(), self._exponents
        found = _by_moments(series, exponents)
        if ((found[2] > CANCELLING * np.abs(found[0])) & (exponents > 1)).any():
            # A high power is small where its quotient is large, so give the whole part of it back.
            low = exponents - np.maximum(np.floor(exponents), 0.0)
            quotient = self._divided(block, self.piece.x, values, low)
            rival = _by_moments(Series(series.level, quotient), low)
            found = np.where(rival[1] + rival[2] < found[1] + found[2], rival, found)
        misfit, gap = found[2], series.level.rule.gap
        for side in (0, 1):
            laws = self.laws[side]
            if laws:
                # Were an exponent off, the quotient would drift between the nodes and the probe.
                drift = series.miss_sizes[side] / (series.sizes[-side] + TINY)
                drift = np.minimum(drift, 1.0) / np.log(gap / laws.depths[2]) * ~laws.deep
                order, nearest = laws.exponents + 1, series.sizes[-2 if side else 1]
                sensitivity = np.exp(order * log(gap)) / order * (1 / order + 2) * (order != 1)
                misfit = misfit + nearest * sensitivity * np.maximum(laws.uncertainties, drift)
        return found[0], found[1], misfit

    def _gaps(self, block: Block) -> Any:
        piece, series = self.piece, self.fitted()
        errors = plain_gap_errors(block, piece, series)
        for side in (0, 1):
            laws = self.laws[side]
            if laws:
                far: Any = 0.0 if self._exponents is None else self._exponents[1 - side]
                plain = np.where(laws.exponents == 0, errors[side], 0.0)
                errors[side] = plain + ladder_error(block, piece, series, side, laws, far)
        return errors

    def _hear(self, block: Block) -> Any:
        """Return the error due to earlier samples that the model does not explain."""
        piece, series, placement = self.piece, self.fitted(), self.piece.map
        nodes: dict[float, Any] = block.probes.copy()
        for x in piece.x:
            nodes[x] = None
        points = [x for x in block.x if placement.a < x < placement.b and x not in nodes]
        self.witnesses, self.heard = points, block.at(points)
        t, u = to_array(placement.depths(0, points)), to_array(placement.depths(1, points))
        values = weighed(piece, points, self.heard)
        quotient = self._divided(block, points, values, self._exponents)
        misses = np.abs(quotient - series.level.interpolation(t).dot(series.values))
        allowance = ALLOWANCE * (series.tail + ROUNDING * series.mass)
        excess = misses * np.sqrt(4 * t * u)[:, None] - allowance
        if self._exponents is not None:
            excess = excess * np.exp(np.log(np.column_stack((t, u))).dot(self._exponents))
        if placement.b - placement.a == INF:  # formulas overflow far out
            excess = np.where(excess < INF, excess, 0.0)
        return excess.max(axis=0, initial=0.0) * (PI / 2 / piece.n)

    def _add_remainder(self, block: Block, graded: Graded) -> None:
        """Continue the power that leads down to the floor. All that it adds is in doubt."""
        piece, base, side = self.piece, graded.base, graded.side
        points = [piece.probe(side), piece.x[piece.n - (piece.n >> 3) if side else piece.n >> 3]]
        depths, raw = base.depths(side, points), block.at(points)
        masses = raw * (to_array(base.weigh(points, depths)) * base.scale)[:, None]
        order = np.log(np.abs(masses[1] / masses[0])) / log(depths[1] / depths[0])
        rest = np.where(masses[0] == 0, 0.0, masses[0] / np.where(order > SLOWEST_ORDER, order, 0))
        # A member's own floats may run out before the floor, and its samples then stop short.
        short = PROBE_ULPS * block.family.grain(piece.end(side), block.members) * np.abs(raw[0])
        error = np.abs(rest) + short / SLOWEST_ORDER
        self.value, self.unseen = self.value + rest, self.unseen + error
        self.error, self.doubt = self.error + error, self.doubt + error


def _by_moments(series: Series, exponents: Any) -> Any:
    """Return rows of the mean of the series times the powers, its truncation and its rounding."""
    moments = moments_of(exponents[0], exponents[1], series.level.n - 1)
    mean = np.einsum("kj,kj->j", series.level.analysis.dot(series.values), moments)
    gain = np.sqrt(np.einsum("kj,kj->j", moments, moments))
    rounding = ROUNDING * (np.abs(mean) + 2 * series.mass * moments[0])
    return np.array((mean, series.truncation * gain, rounding))
