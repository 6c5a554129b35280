"""The loop for a batch: its members advance together, and their requests share one call of f."""

from typing import Any

from autocc._common.context import SEARCHING, process_id
from autocc._core.calling.arrays import (
    BLANK,
    MOST_CHECKS,
    REFUSED,
    SHORTEST_ARRAY,
    UNTESTED,
    ArrayCaller,
)
from autocc._core.calling.native import is_native
from autocc._core.calling.single import choose_caller, finish, first_state
from autocc._core.calling.task import Task
from autocc._core.calling.values import Values, trusted_array
from autocc._core.numerics.floats import count_below
from autocc._core.numerics.rows import Row, to_array

# The points in one call: so few that the members which want them stay in the cache.
LONGEST_JOINED = 1 << 12


class JoinedCaller(ArrayCaller):
    """`members` holds the arguments: see `_api.members`."""

    members: Any
    trusted: bool = False
    _tasks: list[Task]
    _starts: Row  # of each task's points, and the end of the last

    def join(self, tasks: list[Task]) -> Values | None:
        """Return f at all the points that the tasks want, or None if it needs them apart."""
        points: Row = []
        self._tasks, self._starts = tasks, [0.0]
        for task in tasks:
            assert task.wanted is not None
            points.extend(task.wanted)
            self._starts.append(len(points))
        if self.trusted:
            return self._on_trust(points)
        if len(points) < SHORTEST_ARRAY:
            return self._by_floats(tasks)
        if self.state == BLANK:
            self.state = UNTESTED
        self.longest = len(points)
        return self.at_once(tasks[0], points)

    def _on_trust(self, points: Row) -> Values | None:
        try:
            result = self.call_array(points, 0, len(points), None)
        except BaseException as error:
            self.refuse(self._tasks[0], points, 0, len(points), error)
            return None
        self.charge(self._tasks[0], 0, len(points))
        return trusted_array(result, len(points), self.allow_complex)

    def _by_floats(self, tasks: list[Task]) -> Values:
        values = Values([])
        for task in tasks:
            assert task.wanted is not None
            values.extend(self.at_each(task, task.wanted))
        return values

    def args_of(self, task: Task) -> Any:
        return self.members.of(task.member)

    def call_array(self, x: Row, start: int, stop: int, sentinel: Task | None) -> Any:
        members = [float(task.member) for task in self._tasks]
        counts = [after - before for before, after in zip(self._starts, self._starts[1:])]
        if sentinel:
            members.insert(0, sentinel.member)
            counts.insert(0, 1.0)
        return self.members.call(self.func, to_array(x), to_array(members), to_array(counts))

    def owner(self, task: Task, index: int) -> Task:
        return self._tasks[count_below(self._starts, index + 0.5) - 1]

    def charge(self, task: Task, start: int, stop: int) -> None:
        for index, member in enumerate(self._tasks):
            member.tally.count += int(self._starts[index + 1] - self._starts[index])

    def checked_indices(self, x: Row, start: int) -> list[int]:
        """The members with the least and greatest arguments expose any mixing between them."""
        indices = [2, len(x) - 2]
        chosen = self.members.extremes(to_array([float(task.member) for task in self._tasks]))
        for position in chosen[: MOST_CHECKS - 3]:
            first, last = int(self._starts[position]), int(self._starts[position + 1])
            indices.append(max(((first + last) >> 1) - 1, first))
        return indices


def may_join(func: Any, vectorized: Any) -> bool:
    """Return whether f is to be tried on arrays."""
    tried = vectorized is None and first_state(func, ()) != REFUSED
    return bool(callable(func) and not is_native(func) and (vectorized or tried))


def run_in_lockstep(tasks: list[Task], caller: JoinedCaller, vectorized: Any) -> None:
    """Finish the tasks. NumPy's floating-point warnings must be off."""
    func, members = caller.func, caller.members
    if caller.state != REFUSED and may_join(func, vectorized):
        caller.trusted = bool(vectorized)
        advance_together(tasks, caller)
    for task in tasks:
        _wake(task)
        if task.wanted is not None:
            finish(task, choose_caller(func, members.of(task.member), vectorized, True))


def advance_together(tasks: list[Task], caller: JoinedCaller) -> None:
    """Go on until all have ended or are near their budgets, or f proves to need them apart."""
    active: list[Task] = []
    joined = 0
    while True:
        active = [task for task in active if _can_join(task)]
        size = sum(_size(task) for task in active)
        while joined < len(tasks) and size < LONGEST_JOINED:
            _wake(tasks[joined])
            if _can_join(tasks[joined]):
                active.append(tasks[joined])
                size += _size(tasks[joined])
            joined += 1
        if not len(active):
            return
        turn = _first_that_fit(active)
        values = _join_searching(caller, turn) if _all_searching(turn) else caller.join(turn)
        if values is None:
            if caller.disagreed:
                for task in tasks[:joined]:
                    task.start()
            return
        start = 0
        for task in turn:
            stop = start + _size(task)
            imaginary = None if values.imaginary is None else values.imaginary[start:stop]
            task.answer(values.real[start:stop], imaginary)
            start = stop


def _wake(task: Task) -> None:
    """A task starts only when its turn comes, so that few hold panels at a time."""
    if task.wanted is None and task.real is None:
        task.start()


def _size(task: Task) -> int:
    return 0 if task.wanted is None else len(task.wanted)


def _can_join(task: Task) -> bool:
    return 0 < 2 * _size(task) <= task.room() - MOST_CHECKS


def _first_that_fit(tasks: list[Task]) -> list[Task]:
    size = 0
    for index, task in enumerate(tasks):
        size += _size(task)
        if size > 2 * LONGEST_JOINED:
            return tasks[: max(index, 1)]
    return tasks


def _all_searching(tasks: list[Task]) -> bool:
    return all(task.is_searching() for task in tasks)


def _join_searching(caller: JoinedCaller, tasks: list[Task]) -> Values | None:
    token = SEARCHING.set(process_id())
    try:
        return caller.join(tasks)
    finally:
        SEARCHING.reset(token)
