"""A block's readings added up over a plan, and what they say that each member needs next."""

from typing import Any

import numpy as np

from autocc._core.engine.goal import FLOOR, RESOLVED
from autocc._core.numerics.floats import INF, NAN, UNDERFLOW
from autocc._core.numerics.rows import Row, from_array, hypot, sqrt, to_array
from autocc._core.shared.block import Block
from autocc._core.shared.laws import take_rungs
from autocc._core.shared.pieces import Piece
from autocc._core.shared.reading import Reading
from autocc._core.shared.spikes import mark_spikes
from autocc._core.shared.steps import is_converging, sides_to_probe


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
    masses: Row

    # Written by `complete`: arrays with an entry for each column.
    value: Any
    size: Any  # the modulus of the value
    mass: Any
    error: Any
    doubt: Any
    blank: Any  # the samples are all as good as zero
    sound: Any  # they are all there, and show something
    _sizes: Row

    def __init__(self, block: Block, plan: list[Piece]) -> None:
        self.block, self.readings = block, [Reading(block, piece) for piece in plan]
        self.masses = self._whole(_added([reading.masses for reading in self.readings]))

    def _whole(self, row: Row) -> Row:
        """Give both parts of a complex member its modulus."""
        if self.block.family.parts == 1:
            return [abs(x) for x in row]
        return [hypot(row[k], row[k ^ 1]) for k in range(len(row))]

    def complete(self) -> None:
        readings, seen = self.readings, [0.0] * len(self.masses)
        for reading in readings:
            reading.complete(self.block)
            for k, mass in enumerate(reading.masses):
                seen[k] += float(not mass <= UNDERFLOW * reading.piece.map.scale)
        values = _added([reading.values for reading in readings])
        errors = self._whole(_added([reading.errors for reading in readings]))
        doubts = self._whole(_added([reading.doubts for reading in readings]))
        self._sizes, seen = self._whole(values), self._whole(seen)
        self.value, self.size, self.mass = (
            to_array(values),
            to_array(self._sizes),
            to_array(self.masses),
        )
        self.error, self.doubt, self.blank = to_array(errors), to_array(doubts), to_array(seen) == 0
        sound = [float(s > 0 and m < INF and e == e) for s, m, e in zip(seen, self.masses, errors)]
        self.sound = to_array(sound) > 0

    def wish(self, rtol: float, atols: Row) -> Any:
        """Return the doubts at which the engine would stop."""
        return to_array(
            [
                min(max(rtol * size, atol, FLOOR * mass), RESOLVED * mass)
                for size, mass, atol in zip(self._sizes, self.masses, atols)
            ]
        )

    def spiked(self, asked: Any, wish: Any) -> Any:
        marks, wishes = [0.0] * len(self.masses), from_array(np.where(asked, wish, NAN))
        for reading in self.readings:
            mark_spikes(self.block, reading, wishes, self.masses, marks)
        return to_array(self._whole(marks)) > 0

    def share(self, wish: Any) -> Any:
        """Return a doubt that some column of some piece exceeds, if the whole exceeds the wish."""
        return wish / (len(self.readings) * sqrt(self.block.family.parts))

    def ends_to_probe(self, asked: Any, wish: Any) -> list[tuple[int, int]]:
        """Return the pieces and sides at which any of these columns may have a law."""
        ends: list[tuple[int, int]] = []
        shares = from_array(np.where(asked, self.share(wish), NAN))
        for index, reading in enumerate(self.readings):
            series = reading.series
            if series is None:
                continue
            # A steep series that explains its probe has a plain zero there, if any.
            needy = [
                k
                for k, c in enumerate(series.columns)
                if c.doubt > shares[k] and not (c.steep and c.unseen <= c.series_error)
            ]
            for side in sides_to_probe(reading, needy):
                ends.append((index, side))
        return ends

    def doublings(self, asked: Any, wish: Any) -> Any:
        """Return, with a row for each piece, where these columns want its next level.

        A member that needs anything else of any piece wants none.
        """
        width, shares = len(self.masses), from_array(np.where(asked, self.share(wish), NAN))
        wanted, stuck = [0.0] * (len(self.readings) * width), [0.0] * width
        for index, reading in enumerate(self.readings):
            has_room = reading.series is not None and reading.piece.can_hold(2 * reading.piece.n)
            for k, share in enumerate(shares):
                if share == share and not reading.doubts[k] <= share:
                    wanted[index * width + k] = 1.0
                    stuck[k] += float(not (has_room and _may_double(reading, k, share)))
        masks = to_array(self._whole(wanted)).reshape(-1, width) > 0
        return masks & (to_array(self._whole(stuck)) == 0)


def probe_ends(block: Block, plan: list[Piece], ends: list[tuple[int, int]]) -> bool:
    return all(take_rungs(block, plan[end[0]], end[1]) for end in ends)


def _added(rows: list[Row]) -> Row:
    sums = rows[0]
    for row in rows[1:]:
        sums = [x + y for x, y in zip(sums, row)]
    return sums


def _may_double(reading: Reading, index: int, share: float) -> bool:
    column = reading.fitted().columns[index]
    in_series = 2 * column.series_doubt > share or column.unseen < column.series_error
    return in_series and is_converging(reading, index, True)
