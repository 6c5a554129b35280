"""How the engine gets samples: a step that needs them yields points, and is sent f there."""

from collections.abc import Generator
from typing import TypeAlias, TypeVar

from autocc._core.numerics.rows import Row

Returned = TypeVar("Returned")
Asks: TypeAlias = Generator[Row, Row, Returned]


class Tally:
    """The evaluations made for one integral. Only the layer that calls f adds to it."""

    count: int = 0
