"""The loop for a group of components: they advance together, and each point is evaluated once."""

from typing import Any

from autocc._common.context import SEARCHING, process_id
from autocc._core.calling.steered import SteeredTask
from autocc._core.jobs.vector.samples import Samples
from autocc._core.jobs.vector.sharing import Sharing
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import Row

# The components have gone their own ways once f has been called this many times as often as the
# costliest of them needs, plus the slack.
APART = 2
APART_SLACK = 200
# A component strives for its own relative accuracy for so many samples. After that, an error
# that is negligible in the norm of the whole will do.
PATIENCE = 200


class Group:
    samples: Samples
    sharing: Sharing
    norm_share: float  # of the largest component, the error that any other may have
    largest: float = 0.0  # among the components that are finished

    def __init__(self, samples: Samples, sharing: Sharing, norm_share: float) -> None:
        self.samples, self.sharing, self.norm_share = samples, sharing, norm_share

    def solve(self, tasks: list[SteeredTask]) -> None:
        tally = self.samples.guide.tally
        earlier, costliest, active = tally.count, 0, tasks
        for task in tasks:
            task.start()
        while True:
            active = self._review(active)
            if not len(active):
                return
            for task in active:
                costliest = max(costliest, task.tally.count + _size(task))
            affordable = earlier + APART * costliest + APART_SLACK
            if not self._serve(active, INF if self.sharing.halves else affordable):
                self.sharing.halves = True
                for task in active:
                    if task.wanted is not None:
                        task.tally.count = 0
                        task.start()

    def _review(self, tasks: list[SteeredTask]) -> list[SteeredTask]:
        """Return those that go on, having told them what is negligible beside the largest."""
        active: list[SteeredTask] = []
        largest = 0.0
        for task in tasks:
            if task.real and abs(task.real.value) < INF:
                self.largest = max(self.largest, abs(task.real.value))
            if task.wanted is not None:
                active.append(task)
                ledger = task.run().ledger
                if abs(ledger.value) < INF:
                    largest = max(largest, abs(ledger.value) - ledger.error())
        self.sharing.negligible = negligible = self.norm_share * max(largest, self.largest)
        for task in active:
            goal = task.run().goal
            goal.fallback_atol = max(goal.fallback_atol, negligible)
            if task.tally.count > PATIENCE:
                goal.atol = max(goal.atol, negligible)
        return active

    def _serve(self, tasks: list[SteeredTask], affordable: float) -> bool:
        """Answer each task once, unless that would take the calls beyond what is affordable."""
        samples, start = self.samples, 0
        while start < len(tasks):
            needed: dict[float, Any] = {}
            stop = start
            while stop < len(tasks) and 2 * len(needed) <= samples.capacity:
                for x in _wanted(tasks[stop]):
                    needed[x] = None
                stop += 1
            missing = [float(x) for x in needed if samples.lacks(x)]
            if samples.guide.tally.count + len(missing) > affordable:
                return False
            if len(missing) > samples.guide.room():
                for task in tasks[start:]:
                    task.stop()
                return True
            samples.make_room(len(missing), needed)
            self._fetch(missing, all(task.is_searching() for task in tasks[start:stop]))
            for task in tasks[start:stop]:
                values = samples.component(task.member, _wanted(task))
                task.tally.count += _size(task)
                task.answer(values.real, values.imaginary)
            start = stop
        return True

    def _fetch(self, points: Row, searching: bool) -> None:
        token = SEARCHING.set(process_id() if searching else SEARCHING.get())
        try:
            self.samples.fetch(points)
        finally:
            SEARCHING.reset(token)


def _wanted(task: SteeredTask) -> Row:
    assert task.wanted is not None
    return task.wanted


def _size(task: SteeredTask) -> int:
    return len(_wanted(task))
