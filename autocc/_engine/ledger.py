"""The panels of a run: the worst one at hand, and running totals."""

import heapq
import math
from collections.abc import Iterable, Sequence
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
        self.value = self.mass = 0.0
        self.settled = 0.0  # the error of the panels that cannot be improved
        self._error = self._doubt = self._high_water = 0.0  # of those that can, where finite
        self._enter(panels)

    @property
    def panels(self) -> list[Panel]:
        return list(self._entries)

    @property
    def worst(self) -> Panel | None:
        return self._heap[0][2] if self._heap else None

    def errors(self) -> tuple[float, float]:
        """Return the total error, and the doubt about the panels that can still be improved."""
        if self._heap and self._heap[0][0] == -math.inf:
            return math.inf, math.inf
        return self._error + self.settled, self._doubt

    def replace_worst(self, pieces: Iterable[Panel]) -> None:
        value, mass, error, doubt = self._entries.pop(heapq.heappop(self._heap)[2])
        self.value -= value
        self.mass -= mass
        self._error -= error
        self._doubt -= doubt
        self._enter(pieces)
        if self._doubt + self.settled < CANCELLATION * self._high_water:
            totals = map(total, zip(*self._entries.values(), strict=True))
            self.value, self.mass, self._error, self._doubt = totals
            self._high_water = self._doubt

    def _enter(self, panels: Iterable[Panel]) -> None:
        for panel in panels:
            value, mass, error, doubt = panel.value, panel.mass, 0.0, 0.0
            if panel.verdict is None:
                heapq.heappush(self._heap, (-panel.doubt, next(self._order), panel))
                if panel.doubt < math.inf:
                    error, doubt = panel.error, panel.doubt
            elif panel.verdict is Status.DIVERGENT:
                value = mass = 0.0  # the rest is still examined, for more of the same
            else:
                self.settled += panel.error
            self._entries[panel] = (value, mass, error, doubt)
            self.value += value
            self.mass += mass
            self._error += error
            self._doubt += doubt
            self._high_water = max(self._high_water, self._doubt, mass * CANCELLATION**2)


def total(numbers: Sequence[float]) -> float:
    """Sum exactly, or as floats do if that overflows or meets both infinities."""
    try:
        return math.fsum(numbers)
    except (OverflowError, ValueError):
        return sum(numbers)
