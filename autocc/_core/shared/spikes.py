"""Find the few columns that may hint at a narrow peak, and let `checks.spikes` judge each."""

from typing import Any

import numpy as np

from autocc._core.engine.asks import Tally
from autocc._core.engine.checks.spikes import (
    ABOVE_ROUNDING,
    FAINT_CUSP,
    LEVEL,
    SHOWS_IN_TAIL,
    suspect_spike,
)
from autocc._core.engine.driver import solve
from autocc._core.engine.ends import End
from autocc._core.engine.goal import RESOLVED
from autocc._core.engine.panel import Panel, Witnesses
from autocc._core.engine.run import Problem, Run
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.numerics.floats import INF, ROUNDING
from autocc._core.numerics.model import Model
from autocc._core.numerics.rows import exp, from_array, sqrt, to_array
from autocc._core.shared.block import Block, some
from autocc._core.shared.reading import Reading

# A lift of log|f| is measured against so many nodes on either side.
REACH = 2


def spiked(block: Block, reading: Reading, asked: Any, masses: Any, shares: Any) -> Any:
    """Return which of the columns `asked` have a sign of a narrow peak on this piece.

    `masses` are those of the whole integrals, and `shares` the errors that are not worth work.
    """
    found = np.zeros(block.width(), bool)
    if reading.series is None:
        return found
    flagged = asked & _may_be_spiked(reading, masses)
    if some(flagged):
        run = Run(Problem(block.family.edges, block.family.goal, UNWEIGHTED), Tally(), solve)
        for column in np.flatnonzero(flagged).tolist():
            run.share, run.ledger.mass = float(shares[column]), float(masses[column])
            found[column] = suspect_spike(run, _panel(reading, column))
    return found


def _may_be_spiked(reading: Reading, masses: Any) -> Any:
    """A large sample that is out of line shows in the tail. A small one must be looked at."""
    series, n = reading.fitted(), reading.piece.n
    plateau = np.maximum(LEVEL * series.previous, ABOVE_ROUNDING * ROUNDING * series.mass)
    flagged, small = series.tail > plateau, sqrt(n) / SHOWS_IN_TAIL * series.tail
    small[reading.mass < RESOLVED * masses] = INF
    faint = series.sizes <= small
    if not some(faint[2:-2]):
        return flagged
    rows = np.flatnonzero(faint[2:-2].any(axis=1)) + 2
    for stretch in np.split(rows, np.flatnonzero(np.diff(rows) > 2 * REACH) + 1):
        first, last = max(int(stretch[0]) - REACH, 0), min(int(stretch[-1]) + REACH, n)
        flagged = flagged | _are_uneven(reading, faint, first, last)
    heights = series.sizes if reading.raw is series.values else np.abs(reading.raw)
    after = np.searchsorted(to_array(reading.piece.x), to_array(reading.witnesses)).clip(1, n)
    around = np.maximum(heights[after - 1], heights[after])
    return flagged | (np.abs(reading.heard) > 2 * around).any(axis=0)


def _are_uneven(reading: Reading, faint: Any, first: int, last: int) -> Any:
    """Return where these rows have a cusp in log|f|, a faint summit, or a cliff that matters."""
    series, rows = reading.fitted(), slice(first + 1, last)
    raw = reading.raw[first : last + 1]
    heights = series.sizes[first : last + 1] if reading.raw is series.values else np.abs(raw)
    rises = heights[1:] / heights[:-1]
    climbs = rises > 1
    uneven = (climbs[:-1] > climbs[1:]) & faint[rows]
    if not heights.all():
        beside_zero = (heights[:-2] == 0) | (heights[2:] == 0)
        uneven |= beside_zero & (series.sizes[rows] > reading.error / reading.piece.map.scale)
    # A lift is a sixth of the fourth difference of the logs. The probes are off the grid.
    rises = rises[int(first == 0) : len(rises) - int(last == series.level.n)]
    bends = rises[1:] / rises[:-1]
    turns = np.divide(bends[1:], bends[:-1], out=rises[2:])
    lifts = np.divide(turns[1:], turns[:-1], out=bends[2:])
    return uneven.any(axis=0) | ((lifts > exp(6 * FAINT_CUSP)) & (lifts < INF)).any(axis=0)


def _panel(reading: Reading, column: int) -> Panel:
    piece, series = reading.piece, reading.fitted()
    panel = Panel(End(piece.map.a), End(piece.map.b), piece.map)
    panel.rule, panel.generation, panel.x = series.level.rule, piece.generation, piece.x
    panel.raw = from_array(reading.raw[:, column])
    panel.values = piece.map.weigh(piece.x, panel.raw)
    panel.model = Model(panel.rule, from_array(series.values[:, column]))
    panel.witnesses = Witnesses(reading.witnesses, from_array(reading.heard[:, column]))
    estimate = panel.estimate
    estimate.gain, estimate.mass = piece.map.scale, float(reading.mass[column])
    estimate.error = float(reading.error[column])
    estimate.truncation = float(reading.truncation[column])
    return panel
