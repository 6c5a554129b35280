"""Members that have all been sampled at the same points."""

from typing import Any

import numpy as np

from autocc._core.engine.goal import Goal
from autocc._core.engine.search import landmarks
from autocc._core.numerics.rows import Row


def some(mask: Any) -> bool:
    """Return `mask.any()`, in a third of the time for a short one."""
    return bool(np.count_nonzero(mask))


def every(mask: Any) -> bool:
    return bool(np.count_nonzero(mask) == mask.size)


class Family:
    """The integrals of one call, on one reference range. Each front says how they are sampled."""

    edges: Row
    goal: Goal
    parts: int = 1  # a complex member has two columns, side by side

    def sample(self, points: Row, members: Any) -> Any:
        """Return a row for each point and a column for each part; None if that cannot be done."""
        raise NotImplementedError

    def landmarks(self, a: float, b: float) -> Row:
        """Return the witnesses that a first, linear piece needs for being wide."""
        return landmarks(self.edges, a, b)

    def rounding(self, end: float, points: Row, members: Any) -> Any:
        """Return the true distances from an end over those on the reference range, or None if 1."""
        return None

    def grain(self, end: float, members: Any) -> Any:
        """Return the spacing of the floats at an end, in reference units; None if it is shared."""
        return None


class Block:
    family: Family
    members: Any  # for each column
    x: Row
    raw: Any  # a row for each x
    probes: dict[float, Any]  # the x that are too near an end to be witnesses
    _rows: dict[float, int]

    # Written for a block that has left its plan, to choose the next.
    kinds: Any = None  # alike for members that seem to have the same trouble; negative for none
    severities: Any = None
    depths: Any = None  # below which a singular end seems to have no mass

    def __init__(self, family: Family, members: Any) -> None:
        self.family, self.members = family, members
        self.x, self.raw, self.probes, self._rows = [], None, {}, {}

    def width(self) -> int:
        return len(self.members)

    def fetch(self, points: Row) -> bool:
        """Sample whatever is new among the points, and return whether that could be done."""
        unseen: dict[float, Any] = {}
        for x in points:
            if x not in self._rows:
                unseen[x] = None
        if not len(unseen):
            return True
        fresh = [float(point) for point in unseen]
        raw = self.family.sample(fresh, self.members)
        if raw is None:
            return False
        for x in fresh:
            self._rows[x] = len(self.x)
            self.x.append(x)
        self.raw = raw if self.raw is None else np.concatenate((self.raw, raw))
        return True

    def at(self, points: Row) -> Any:
        first = self._rows[points[0]] if len(points) else 0
        if all(self._rows[x] == first + k for k, x in enumerate(points)):
            return self.raw[first : first + len(points)]
        indices: Any = [self._rows[x] for x in points]
        return self.raw.take(indices, 0)

    def take(self, chosen: Any) -> "Block":
        """Return the block of the columns that a mask chooses."""
        block = Block(self.family, self.members[chosen])
        block.x, block.probes, block._rows = self.x.copy(), self.probes.copy(), self._rows.copy()
        if self.raw is not None:
            block.raw = self.raw if block.width() == self.width() else self.raw.compress(chosen, 1)
        return block

    def either(self, columns: Any) -> Any:
        """Give both parts of a complex member the greater of their entries."""
        if self.family.parts == 1:
            return columns
        return np.maximum(columns[..., ::2], columns[..., 1::2]).repeat(2, -1)
