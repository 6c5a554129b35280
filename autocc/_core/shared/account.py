"""A block's readings added up over a plan, and what they say that each member needs next."""

from typing import Any

import numpy as np

from autocc._core.engine.checks.spikes import ABOVE_ROUNDING
from autocc._core.engine.goal import FLOOR, RESOLVED
from autocc._core.engine.moves.series_rules import FLAT
from autocc._core.engine.moves.stretching import WIDE_MISS
from autocc._core.engine.stock import PANEL_SHARE
from autocc._core.numerics.chebyshev import FIRST_LEVEL
from autocc._core.numerics.floats import INF, ROUNDING, UNDERFLOW
from autocc._core.numerics.rows import sqrt
from autocc._core.numerics.series import SLOW_DECAY, SLOWING
from autocc._core.shared.block import Block, every, some
from autocc._core.shared.gaps import are_one_sided, are_suspicious
from autocc._core.shared.laws import take_rungs
from autocc._core.shared.pieces import Piece
from autocc._core.shared.reading import Reading
from autocc._core.shared.series import Series
from autocc._core.shared.spikes import spiked


def sample_plan(block: Block, plan: list[Piece]) -> bool:
    """Take the samples that the pieces need at their levels, and return whether that was done."""
    points: list[float] = []
    for piece in plan:
        is_first = not (len(piece.x) or piece.generation) and piece.map.is_linear()
        points.extend(piece.place())
        if is_first:
            points.extend(block.family.landmarks(piece.map.a, piece.map.b))
        if not piece.is_dead_tail():
            block.probes[piece.probe(0)] = block.probes[piece.probe(1)] = None
    return block.fetch(points)


class Account:
    """The parts of a complex member have their own values, and share the other entries."""

    block: Block
    readings: list[Reading]
    mass: Any

    # Written by `complete`.
    value: Any
    size: Any  # the modulus of the value
    error: Any
    doubt: Any
    blank: Any  # the samples are all as good as zero
    sound: Any  # they are all there, and show something

    def __init__(self, block: Block, plan: list[Piece]) -> None:
        self.block, self.readings = block, [Reading(block, piece) for piece in plan]
        mass = self.readings[0].mass
        for reading in self.readings[1:]:
            mass = mass + reading.mass
        self.mass = mass if block.family.parts == 1 else block.whole(mass)

    def take_plain_step(self, tolerances: Any, for_all: bool) -> bool:
        """If the series alone show what is needed, do that to the plan, and return True.

        A piece must miss the `tolerances` for all members, or else for any.
        """
        block, stepped = self.block, False
        for reading in self.readings:
            piece, series = reading.piece, reading.series
            if series is None:
                continue
            short = block.either(reading.truncation > tolerances)
            if not (every(short) if for_all else some(short)):
                continue
            hopeful = block.either(series.steep)
            if not every(hopeful):
                suspicious = are_suspicious(series) & (short & ~series.steep)
                sides = [s for s in range(2) if piece.is_unexamined(s) and some(suspicious[s])]
                if len(sides):
                    return all(take_rungs(block, piece, side) for side in sides) or stepped
                stuck = _are_stuck_at_ends(reading) | _is_rounding(series)
                hopeful = hopeful | ~(stuck | _need_evidence(reading))
            if (every(hopeful) if for_all else some(hopeful & short)) and piece.can_hold(
                2 * piece.n
            ):
                piece.n, stepped = 2 * piece.n, True
        return stepped

    def complete(self) -> None:
        block, first = self.block, self.readings[0]
        for reading in self.readings:
            reading.complete(block)
        value, error, doubt = first.value, first.error, first.doubt
        seen = ~(first.mass <= UNDERFLOW * first.piece.map.scale)
        for reading in self.readings[1:]:
            value, error, doubt = (
                value + reading.value,
                error + reading.error,
                doubt + reading.doubt,
            )
            seen = seen | ~(reading.mass <= UNDERFLOW * reading.piece.map.scale)
        if block.family.parts == 2:
            error, doubt, seen = block.whole(error), block.whole(doubt), block.either(seen)
        self.value, self.size, self.error, self.doubt = value, block.whole(value), error, doubt
        self.blank, self.sound = ~seen, seen & (self.mass < INF) & (error == error)

    def wish(self, rtol: float, atol: Any) -> Any:
        """Return the doubt at which the engine would stop."""
        aim = np.maximum(np.maximum(rtol * self.size, atol), FLOOR * self.mass)
        return np.minimum(aim, RESOLVED * self.mass)

    def spiked(self, asked: Any, wish: Any) -> Any:
        found = np.zeros(self.block.width(), bool)
        if some(asked):
            for reading in self.readings:
                found = found | spiked(self.block, reading, asked, self.mass, PANEL_SHARE * wish)
        return self.block.either(found)

    def share(self, wish: Any) -> Any:
        """Return a doubt that some column of some piece exceeds, if the whole exceeds the wish."""
        return wish / (len(self.readings) * sqrt(self.block.family.parts))

    def ends_to_probe(self, asked: Any, wish: Any) -> list[tuple[int, int]]:
        """Return the pieces and sides at which any of these columns may have a law."""
        ends: list[tuple[int, int]] = []
        for index, reading in enumerate(self.readings):
            series = reading.series
            if series is None:
                continue
            # A steep series that explains its probe has a plain zero there, if any.
            needy = asked & ~(series.steep & (reading.unseen <= reading.truncation))
            if some(needy):
                suspicious = are_suspicious(series) & (needy & (reading.doubt > self.share(wish)))
                for side in (0, 1):
                    if reading.piece.is_unexamined(side) and some(suspicious[side]):
                        ends.append((index, side))
        return ends

    def doublings(self, asked: Any, wish: Any) -> Any:
        """Return, with a row for each piece, where these columns want its next level.

        A member that needs anything else of any piece wants none.
        """
        wanted = np.zeros((len(self.readings), self.block.width()), bool)
        share, stuck = self.share(wish), ~asked
        for index, reading in enumerate(self.readings):
            needy = asked & ~(reading.doubt <= share)
            if some(needy):
                wanted[index] = needy
                stuck = stuck | (needy & ~_may_double(reading, needy, share))
        return self.block.either(wanted) & ~self.block.either(stuck)


def probe_ends(block: Block, plan: list[Piece], ends: list[tuple[int, int]]) -> bool:
    return all(take_rungs(block, plan[end[0]], end[1]) for end in ends)


def _may_double(reading: Reading, needy: Any, share: Any) -> Any:
    piece, series = reading.piece, reading.series
    if series is None or not piece.can_hold(2 * piece.n):
        return np.zeros(len(needy), bool)
    # Otherwise the trouble is in a gap, or is rounding.
    helps = (2 * reading.series_doubt > share) | (reading.unseen < reading.truncation)
    doubtful = needy & helps & ~series.steep
    if some(doubtful):
        stuck = _are_stuck_at_ends(reading) | _is_rounding(series)
        helps, doubtful = helps & ~(doubtful & stuck), doubtful & ~stuck
        doubtful = doubtful & _need_evidence(reading)
        if some(doubtful):
            helps[doubtful] = _are_converging(series, doubtful)
    return helps


def _need_evidence(reading: Reading) -> Any:
    """Return where the pilot's having gone on to a higher level is no reason to follow."""
    piece = reading.piece
    if piece.n == FIRST_LEVEL or piece.n >= piece.patience:
        return piece.n > FIRST_LEVEL
    one_sided = are_one_sided(reading.fitted())
    return (one_sided[0] & piece.named[0]) | (one_sided[1] & piece.named[1])


def _is_rounding(series: Series) -> Any:
    return ~(series.tail > ABOVE_ROUNDING * ROUNDING * series.mass)


def _are_stuck_at_ends(reading: Reading) -> Any:
    """Return where an end follows no law that a plan can take, or changes it just inside."""
    piece, series = reading.piece, reading.fitted()
    stuck, one_sided = np.zeros(len(series.mean), bool), are_one_sided(series)
    for side in (0, 1):
        laws = reading.laws[side]
        if laws:
            stuck = stuck | laws.are_lawless()
        if piece.n >= piece.patience and (laws or piece.n == FIRST_LEVEL):
            wide = series.miss_sizes[side] > WIDE_MISS * series.sizes[-side]
            stuck = stuck | (one_sided[side] & (wide | (piece.n == FIRST_LEVEL)))
    return stuck


def _are_converging(series: Series, chosen: Any) -> Any:
    """Return where the decay is not slowing down, as a singularity's does, or there are waves."""
    n, values, previous = series.level.n, series.values[:, chosen], series.previous[chosen]
    quarter = series.level.analysis[(n >> 2) - 1 : (n >> 1) - 1].dot(values) / previous
    earlier, last = 1 / np.linalg.norm(quarter, axis=0), series.tail[chosen] / previous
    rises = values[1:] > values[:-1]
    waves = (earlier > FLAT) & ((rises[1:] != rises[:-1]).sum(axis=0) > n / 4)
    return waves | (last < np.minimum(SLOW_DECAY, SLOWING * earlier))
