"""How the engine gets samples: a step that needs them yields points, and is sent f there."""

from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

from autocc._core.numerics.rows import Row

Returned = TypeVar("Returned")
Asks: TypeAlias = Generator[Row, Row, Returned]


class Tally:
    """The evaluations made for one integral. Only the layer that calls f adds to it."""

    count: int = 0
    meter: Any = None  # if f's own integrals count too: their running total, in a list of one
    start: int = 0  # its reading when this integral began

    def cost_of_one(self) -> float:
        """Return the evaluations that a sample takes, at all levels of nesting."""
        if self.meter is None:
            return 1.0
        return 1.0 + (float(self.meter[0]) - self.start) / max(self.count, 1)
