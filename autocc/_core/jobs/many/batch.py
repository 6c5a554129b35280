"""Members whose ranges are of one kind, seen as a family on one reference range."""

from typing import Any

import numpy as np

from autocc._core.calling.arrays import MOST_CHECKS
from autocc._core.calling.blocks import BlockCaller
from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.search import landmarks
from autocc._core.numerics.chebyshev import LARGEST_MATRIX_LEVEL, rule
from autocc._core.numerics.floats import INF, count_below
from autocc._core.numerics.rows import Row, isfinite, to_array
from autocc._core.shared.block import Block, Family


class Batch(Family):
    """If all have the same limits, the reference is their range. Otherwise it is [0, 1], or a half
    line from 0, and each member's x is its origin plus its unit times the reference's.
    """

    caller: BlockCaller
    budget: int
    low: Any = None  # of every member of the chunk, unless they are all alike
    high: Any = None
    widest: float = 1.0  # of the units

    def __init__(self, caller: BlockCaller, budget: int) -> None:
        self.caller, self.budget = caller, budget

    def origins(self, members: Any) -> Any:
        if self.low is None:
            return np.zeros(len(members))
        return (self.low if isfinite(self.edges[0]) else self.high)[members]

    def units(self, members: Any) -> Any:
        if self.low is None or self.edges[-1] - self.edges[0] == INF:
            return np.ones(len(members))
        return self.high[members] - self.low[members]

    def places(self, points: Row, members: Any) -> Any:
        """Return the members' own x, with a row for each point. None is too near a limit."""
        s = to_array(points)[:, None]
        if self.low is None:
            return s
        low, high = self.low[members], self.high[members]
        if self.edges[-1] - self.edges[0] == INF:
            x = self.origins(members) + s
        else:  # a node is put just where the engine would put it
            x = low * to_array([_complement(t) for t in points])[:, None] + high * s
        x = np.fmax(x, low + PROBE_ULPS * np.spacing(np.abs(low)), out=x)
        return np.fmin(x, high - PROBE_ULPS * np.spacing(np.abs(high)), out=x)

    def sample(self, points: Row, members: Any) -> Any:
        caller, members = self.caller, members[:: self.parts]
        # The engine must be left enough of the budget to end well.
        affordable = 2 * (caller.spent[members].max() + len(points) + MOST_CHECKS) < self.budget
        if not (affordable and caller.takes_blocks()):
            return None
        raw = caller.at_block(self.places(points, members), members)
        if raw is None or (self.parts == 1 and raw.dtype.kind == "c"):
            return None
        return raw if self.parts == 1 else raw.astype(complex, copy=False).view(float)

    def landmarks(self, a: float, b: float) -> Row:
        """Those of the widest member are as dense for the others, and reach nearer their limits."""
        unit = self.widest
        return [x / unit for x in landmarks([unit * x for x in self.edges], unit * a, unit * b)]

    def _limits(self, end: float, members: Any) -> Any:
        if self.low is None or not isfinite(end) or self.edges[0] < end < self.edges[-1]:
            return None
        return (self.low if end == self.edges[0] else self.high)[members]

    def rounding(self, end: float, points: Row, members: Any) -> Any:
        limits = self._limits(end, members)
        if limits is None:
            return None
        distances = (self.places(points, members) - limits) / self.units(members)
        return distances / (to_array(points)[:, None] - end)

    def grain(self, end: float, members: Any) -> Any:
        limits = self._limits(end, members)
        return None if limits is None else np.spacing(np.abs(limits)) / self.units(members)

    def samples_of(self, block: Block) -> Any:
        """Return a list of each member's ascending x, and one of its f there."""
        order, members = np.argsort(to_array(block.x)), block.members[:: self.parts]
        raw, x = block.raw[order], self.places(block.x, members)[order]
        values = list((raw if self.parts == 1 else np.ascontiguousarray(raw).view(complex)).T)
        return list(x.T) * (len(members) // x.shape[1]), values


def _complement(t: float) -> float:
    """Return 1 - t, as accurately as the rule has it if t is a node."""
    level = rule(LARGEST_MATRIX_LEVEL)
    index = min(count_below(level.t, t), LARGEST_MATRIX_LEVEL)
    return level.u[index] if level.t[index] == t else 1 - t
