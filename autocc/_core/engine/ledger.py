"""The panels of a run: the worst one at hand, and running totals."""

from autocc._common.status import Status
from autocc._core.engine.panel import Panel
from autocc._core.numerics.floats import INF, total

# Once a running total has fallen this far, the rounding of its larger past would show.
CANCELLATION = 1e-6


class Ledger:
    value: float = 0.0
    mass: float = 0.0
    settled_error: float = 0.0  # of the panels that cannot be improved
    _error: float = 0.0  # of those that can, where it is finite
    _doubt: float = 0.0
    _high_water: float = 0.0
    _open: list[Panel]  # a binary heap, the greatest doubt first
    _settled: list[Panel]

    def __init__(self) -> None:
        self._open, self._settled = [], []

    def panels(self) -> list[Panel]:
        return self._open + self._settled

    def has_open_panels(self) -> bool:
        return len(self._open) > 0

    def error(self) -> float:
        return INF if self.doubt() == INF else self._error + self.settled_error

    def doubt(self) -> float:
        """Return the doubt about the panels that can still be improved."""
        return INF if len(self._open) and self._open[0].estimate.doubt == INF else self._doubt

    def add(self, panels: list[Panel]) -> None:
        for panel in panels:
            if panel.verdict:
                self._settled.append(panel)
            else:
                self._push(panel)
            self._book(panel, 1.0)
        if self._doubt + self.settled_error < CANCELLATION * self._high_water:
            self._recount()

    def take_worst(self) -> Panel:
        heap = self._open
        worst, last = heap[0], heap.pop()
        index, size = 0, len(heap)
        while 2 * index + 1 < size:
            child = 2 * index + 1
            if child + 1 < size and heap[child + 1].estimate.doubt > heap[child].estimate.doubt:
                child += 1
            if not heap[child].estimate.doubt > last.estimate.doubt:
                break
            heap[index], index = heap[child], child
        self._book(worst, -1.0)
        if size:
            heap[index] = last
        elif not len(self._settled):
            self._clear_totals()
        return worst

    def worst(self) -> Panel:
        return self._open[0]

    def remove(self, gone: list[Panel]) -> None:
        self._open = [panel for panel in self._open if panel not in gone]
        self._settled = [panel for panel in self._settled if panel not in gone]
        self.reopen()

    def reopen(self) -> None:
        """Take account of changes that were made to the panels in place."""
        panels = self.panels()
        self._open, self._settled = [], []
        self._clear_totals()
        self.add(panels)

    def _clear_totals(self) -> None:
        self.value = self.mass = self.settled_error = 0.0
        self._error = self._doubt = self._high_water = 0.0

    def _push(self, panel: Panel) -> None:
        heap, index = self._open, len(self._open)
        heap.append(panel)
        while index and heap[(index - 1) >> 1].estimate.doubt < panel.estimate.doubt:
            heap[index] = heap[(index - 1) >> 1]
            index = (index - 1) >> 1
        heap[index] = panel

    def _book(self, panel: Panel, sign: float) -> None:
        estimate = panel.estimate
        if panel.has_status(Status.DIVERGENT):
            return  # the rest is still examined, for more of the same
        self.value += sign * estimate.value
        self.mass += sign * estimate.mass
        if panel.verdict:
            self.settled_error += estimate.error
        elif estimate.doubt < INF:
            self._error += sign * estimate.error
            self._doubt += sign * estimate.doubt
        self._high_water = max(self._high_water, self._doubt, estimate.mass * CANCELLATION**2)

    def _recount(self) -> None:
        counted = [p.estimate for p in self.panels() if not p.has_status(Status.DIVERGENT)]
        self.value, self.mass = total([e.value for e in counted]), total([e.mass for e in counted])
        finite = [p.estimate for p in self._open if p.estimate.doubt < INF]
        self._error = sum(estimate.error for estimate in finite)
        self._high_water = self._doubt = sum(estimate.doubt for estimate in finite)
