"""What the columns on a piece need next: more nodes, more probes, or what no plan can give."""

from autocc._core.engine.moves.stretching import WIDE_MISS
from autocc._core.numerics.chebyshev import FIRST_LEVEL
from autocc._core.numerics.floats import count_turns
from autocc._core.numerics.model import Model
from autocc._core.numerics.rows import Row
from autocc._core.numerics.series import (
    FLAT,
    SLOW_DECAY,
    SLOWING,
    earlier_decay,
    is_at_end,
    last_decay,
)
from autocc._core.numerics.terms import FIT_LEVEL
from autocc._core.shared.block import Block
from autocc._core.shared.laws import take_rungs
from autocc._core.shared.reading import Reading


def take_plain_step(block: Block, readings: list[Reading], tolerances: Row, for_all: bool) -> bool:
    """If the series alone show what is needed, do that to the plan, and return True.

    A piece must miss the `tolerances` for all members, or else for any.
    """
    stepped, parts = False, block.family.parts
    for reading in readings:
        piece, series = reading.piece, reading.series
        if series is None:
            continue
        short = [k for k, c in enumerate(series.columns) if c.series_error > tolerances[k]]
        if not len(short) or (for_all and _count_members(short, parts) * parts < block.width()):
            continue
        sides = sides_to_probe(reading, [k for k in short if not series.columns[k].steep])
        if len(sides):
            return all(take_rungs(block, piece, side) for side in sides) or stepped
        if not piece.can_hold(2 * piece.n):
            continue
        if for_all:
            hopeful = all(is_converging(reading, k, False) for k in short)
        else:
            hopeful = any(is_converging(reading, k, False) for k in short)
        if hopeful:
            piece.n, stepped = 2 * piece.n, True
    return stepped


def _count_members(columns: list[int], parts: int) -> int:
    return sum(
        k == 0 or columns[k] // parts != columns[k - 1] // parts for k in range(len(columns))
    )


def sides_to_probe(reading: Reading, chosen: list[int]) -> list[int]:
    """Return the ends, not yet examined, at which any of these columns may have a law."""
    columns = reading.fitted().columns
    sides: list[int] = []
    for side in (0, 1):
        if any(columns[k].is_suspicious(side) for k in chosen) and reading.piece.is_unexamined(
            side
        ):
            sides.append(side)
    return sides


def _has_spot(model: Model) -> bool:
    return model.stands_out(model.roughest_node()) and not is_at_end(model)


def is_converging(reading: Reading, index: int, thorough: bool) -> bool:
    """Return whether the engine would give a column the next level, as far as can be told."""
    piece, series = reading.piece, reading.fitted()
    column, patient = series.columns[index], piece.n < piece.patience
    if column.steep or column.is_rounding():
        return column.steep
    # A pilot's having gone on is reason enough, unless the trouble is at one end.
    follows = patient or piece.n == FIRST_LEVEL
    for side in (0, 1):
        laws = reading.laws[side]
        if laws and laws.is_lawless(index):
            return False
        if piece.named[side] and column.is_one_sided(side):
            knee = laws is not None and abs(column.misses[side]) > WIDE_MISS * abs(
                column.probes[side]
            )
            if not patient and (knee or piece.n == FIRST_LEVEL):
                return False
            follows = piece.n == FIRST_LEVEL
    if follows or not thorough:
        return follows
    model = series.model(index)
    if piece.leaves_spots and not patient and piece.n >= FIT_LEVEL and _has_spot(model):
        return False
    earlier = earlier_decay(model)
    waves = earlier > FLAT and count_turns(model.smooth) > piece.n / 4
    return waves or last_decay(model) < min(SLOW_DECAY, SLOWING * earlier)
