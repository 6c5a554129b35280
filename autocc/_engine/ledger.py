"""The panels of a run: the worst one at hand, and running totals."""

import heapq
import math
from collections.abc import Iterable
from itertools import count

from .goal import Status
from .panel import Panel

# Once a running total has fallen this far, the rounding of its larger past would show.
CANCELLATION = 1e-6


class Ledger:
    def __init__(self, panels: Iterable[Panel]) -> None:
        self._order = count()
        self.reset(panels)

    def reset(self, panels: Iterable[Panel]) -> None:
        self._entries: dict[Panel, tuple[float, float, float, float]] = {}
        self._heap: list[tuple[float, int, Panel]] = []
        self.value = self.mass = self.error = 0.0
        self.doubt = 0.0  # of the panels that can still be improved
        self.settled = 0.0  # the error of those that cannot
        self._high_water = 0.0
        self._enter(panels)

    @property
    def panels(self) -> list[Panel]:
        return list(self._entries)

    @property
    def worst(self) -> Panel | None:
        return self._heap[0][2] if self._heap else None

    def replace_worst(self, pieces: Iterable[Panel]) -> None:
        value, mass, error, doubt = self._entries.pop(heapq.heappop(self._heap)[2])
        self.value -= value
        self.mass -= mass
        self.error -= error
        self.doubt -= doubt
        self._enter(pieces)
        if not self.doubt + self.settled > CANCELLATION * self._high_water:
            self._recount()

    def _enter(self, panels: Iterable[Panel]) -> None:
        for panel in panels:
            entry = (panel.value, panel.mass, panel.error, 0.0)
            if panel.verdict is None:
                entry = (panel.value, panel.mass, panel.error, panel.doubt)
                heapq.heappush(self._heap, (-panel.doubt, next(self._order), panel))
            elif panel.verdict is Status.DIVERGENT:
                entry = (0.0, 0.0, 0.0, 0.0)  # the rest is still examined, for more of the same
            else:
                self.settled += panel.error
            self._entries[panel] = entry
            self.value += entry[0]
            self.mass += entry[1]
            self.error += entry[2]
            self.doubt += entry[3]
        self._high_water = max(self._high_water, self.doubt)

    def _recount(self) -> None:
        totals = map(total, zip(*self._entries.values(), strict=True))
        self.value, self.mass, self.error, self.doubt = totals
        self._high_water = self.doubt


def total(numbers: Iterable[float]) -> float:
    """Sum exactly, or as floats do if that overflows or meets both infinities."""
    numbers = list(numbers)
    try:
        return math.fsum(numbers)
    except (OverflowError, ValueError):
        return sum(numbers)
