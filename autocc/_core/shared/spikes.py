"""Find the few columns that may hint at a narrow peak, and let `checks.spikes` judge each."""

from autocc._core.engine.asks import Tally
from autocc._core.engine.checks.spikes import FAINT_CUSP, LEVEL, SHOWS_IN_TAIL, suspect_spike
from autocc._core.engine.driver import solve
from autocc._core.engine.ends import End
from autocc._core.engine.goal import RESOLVED
from autocc._core.engine.panel import Panel, Witnesses
from autocc._core.engine.run import Problem, Run
from autocc._core.engine.stock import PANEL_SHARE
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.numerics.floats import INF, count_below
from autocc._core.numerics.rows import Row, divide, exp, from_array, sqrt
from autocc._core.shared.block import Block
from autocc._core.shared.reading import Reading
from autocc._core.shared.series import by_column


def mark_spikes(block: Block, reading: Reading, wishes: Row, masses: Row, marks: Row) -> None:
    """Mark the columns that have a sign of a narrow peak on this piece.

    `masses` are those of the whole integrals. Columns whose wish is NaN are passed over.
    """
    series, piece = reading.series, reading.piece
    if series is None:
        return
    n, count, lowest = piece.n, len(reading.witnesses), from_array(series.sizes[2:-2].min(axis=0))
    screen: _Screen | None = None
    for index, column in enumerate(series.columns):
        # A large sample that is out of line shows in the tail. A small one must be looked at.
        small = sqrt(n) / SHOWS_IN_TAIL * column.tail
        small = INF if column.stake < RESOLVED * masses[index] else small
        plateau = column.tail > LEVEL * column.previous and not column.is_rounding()
        if wishes[index] != wishes[index] or not (plateau or lowest[index] <= small):
            continue
        if screen is None:
            screen = _Screen(block, reading)
        raw = screen.raw[index * (n + 1) : (index + 1) * (n + 1)]
        heard = screen.heard[index * count : (index + 1) * count]
        values = raw if reading.raw is series.values else series.samples(index)
        cliff = column.error / piece.map.scale
        if plateau or _is_uneven(raw, values, small, cliff) or screen.towers(raw, heard):
            run, panel = screen.run, _panel(reading, index, raw, heard)
            run.share, run.ledger.mass = PANEL_SHARE * wishes[index], masses[index]
            marks[index] += float(suspect_spike(run, panel))


class _Screen:
    raw: Row
    heard: Row
    run: Run
    _after: list[int]  # the node that follows each witness

    def __init__(self, block: Block, reading: Reading) -> None:
        piece = reading.piece
        self.raw, self.heard = by_column(reading.raw), by_column(reading.heard)
        self.run = Run(Problem(block.family.edges, block.family.goal, UNWEIGHTED), Tally(), solve)
        self._after = [min(max(count_below(piece.x, x), 1), piece.n) for x in reading.witnesses]

    def towers(self, raw: Row, heard: Row) -> bool:
        """Return whether a witness stands well above the nodes on both sides."""
        for j, y in zip(self._after, heard):
            if abs(y) > 2 * max(abs(raw[j - 1]), abs(raw[j])):
                return True
        return False


def _is_uneven(raw: Row, values: Row, small: float, cliff: float) -> bool:
    """Return whether f has a summit or a cusp among its small samples, or a cliff that matters."""
    n, least = len(raw) - 1, exp(6 * FAINT_CUSP)
    for j in range(2, n - 1):
        height, before, after = abs(raw[j]), abs(raw[j - 1]), abs(raw[j + 1])
        if not height:
            continue
        if not (before and after) and abs(values[j]) > cliff:
            return True
        if min(abs(values[j - 1]), abs(values[j]), abs(values[j + 1])) > small:
            continue
        if before <= height >= after and abs(values[j]) <= small:
            return True
        # A lift is a sixth of the fourth difference of the logs.
        bend = divide(height, before) * divide(height, after)
        lift = bend * bend * bend * bend * (abs(raw[j - 2]) / height) * (abs(raw[j + 2]) / height)
        if 2 < j < n - 2 and least < lift < INF:
            return True
    return False


def _panel(reading: Reading, index: int, raw: Row, heard: Row) -> Panel:
    piece, series = reading.piece, reading.fitted()
    panel, column = Panel(End(piece.map.a), End(piece.map.b), piece.map), series.columns[index]
    panel.rule, panel.generation, panel.x = series.level.rule, piece.generation, piece.x
    panel.raw, panel.values, panel.model = raw, piece.map.weigh(piece.x, raw), series.model(index)
    panel.witnesses, estimate = Witnesses(reading.witnesses, heard), panel.estimate
    estimate.gain, estimate.mass = piece.map.scale, column.stake
    estimate.error, estimate.truncation = column.error, column.series_error
    return panel
