"""Components that the engine solves: they advance together, and each point is evaluated once."""

from typing import Any

import numpy as np

from autocc._core.arguments.problems import read_problem
from autocc._core.calling.steered import SteeredTask
from autocc._core.engine.goal import Goal
from autocc._core.engine.run import Problem
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.jobs.vector.findings import Findings
from autocc._core.jobs.vector.samples import Samples
from autocc._core.jobs.vector.sharing import Sharing
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import Row, to_array

# So many components are open at a time. Each holds a few kilobytes.
GROUP = 2048
# A component may be off by its share of the norm or by its own tolerance, so each gets half.
HALF = 0.5
# The components have gone their own ways once f has been called this many times as often as the
# costliest of them needs, plus the slack.
APART = 2
APART_SLACK = 200
# A component strives for its own relative accuracy for so many samples. After that, an error
# that is negligible in the norm of the whole will do.
PATIENCE = 200


class Group:
    """The components of one call, with what is known of their norm."""

    samples: Samples
    job: Any
    goal: Goal  # of each
    found: Findings
    _sharing: Sharing
    _laws: Any
    _sure: Any  # the components' values as far as they are known, shrunk by their errors
    _unit: float  # the norm of an error of 1 everywhere
    _unasked: int = 0  # the calls that were made only for components whose answers would do
    _typical: float = 0.0  # the norm of the values, in that unit

    def __init__(self, samples: Samples, job: Any, size: int) -> None:
        self._unit = unit = job.unit_norm(samples.shape)
        self.samples, self.job, self.found = samples, job, Findings(size, job)
        self.goal = Goal(HALF * job.rtol, HALF * job.atol / unit, HALF * job.fallback_rtol)
        self._sharing, self._laws = Sharing(size), job.laws_by_component(samples.shape)
        self._sure = np.zeros(size)
        for index in range(size if self._laws else 0):
            self._problem(index)  # which checks its exponents

    def notice(self, members: Any, values: Any, errors: Any) -> None:
        """Take note of what some components seem to be, for the norm."""
        kept = 1 - errors / np.abs(values)
        if values.dtype.kind == "c":
            self._sure = self._sure.astype(complex, copy=False)
        self._sure[members] = np.where((kept > 0) & np.isfinite(values), kept * values, 0.0)
        norm = abs(float(self.job.size(self._sure.reshape(self.samples.shape))))
        self._typical = norm / self._unit if norm < INF else 0.0

    def negligible(self) -> float:
        """Return an error that any component may have, within the aim for the norm."""
        return self.goal.rtol * self._typical

    def bearable(self) -> float:
        """Return one that it may have without a warning."""
        return max(self.goal.rtol, self.goal.fallback_rtol) * self._typical

    def solve(self, members: Any) -> None:
        for start in range(0, len(members), GROUP):
            tasks = [self._task(members[k]) for k in range(start, min(start + GROUP, len(members)))]
            self._advance(tasks)
            for task in tasks:
                self.found.add(task, self.samples.guide)

    def _problem(self, index: int) -> Problem:
        job, whole = self.job, self.samples.guide.problem
        own = Goal(self.goal.rtol, self.goal.atol, self.goal.fallback_rtol)
        if self._laws is None:
            problem = Problem(whole.edges, own, whole.weight)
        else:
            problem = read_problem(job.low, job.high, own, job.places(), self._laws(index))
        if problem.weight is UNWEIGHTED and self.samples.shape != ():
            problem.weight = self._sharing
        problem.limit = job.limit
        return problem

    def _task(self, index: int) -> SteeredTask:
        task = SteeredTask(self._problem(index), self.samples.guide.budget)
        task.member = index
        return task

    def _advance(self, tasks: list[SteeredTask]) -> None:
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
            if not self._serve(active, INF if self._sharing.halves else affordable):
                self._sharing.halves = True
                for task in active:
                    if task.wanted is not None:
                        task.tally.count = 0
                        task.start()

    def _review(self, tasks: list[SteeredTask]) -> list[SteeredTask]:
        """Return those that go on, having told them what is negligible in the norm."""
        active = [task for task in tasks if task.wanted is not None]
        values, errors = [_value(task) for task in tasks], [_error(task) for task in tasks]
        if self.samples.shape != () and not self.samples.grown and len(active):
            self.notice([task.member for task in tasks], to_array(values), to_array(errors))
        negligible, calls = self.negligible(), self.samples.guide.tally.count
        for task in active:
            goal, budget = task.run().goal, task.run().budget
            if task.run().will_do:
                budget.needed = max(budget.needed, calls - self._unasked)
                budget.extra = max(budget.extra, self._unasked)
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
            self._unasked += _count_unasked(samples, tasks[start:stop])
            missing = [float(x) for x in needed if samples.lacks(x)]
            if samples.guide.tally.count + len(missing) > affordable:
                return False
            if len(missing) > samples.guide.room() or samples.grown:
                for task in tasks[start:]:
                    task.stop()
                return True
            samples.make_room(len(missing), needed)
            samples.fetch(missing, all(task.is_searching() for task in tasks[start:stop]))
            for task in tasks[start:stop]:
                values = samples.component(task.member, _wanted(task))
                task.tally.count += _size(task)
                task.answer(values.real, values.imaginary)
            start = stop
        return True


def _count_unasked(samples: Samples, tasks: list[SteeredTask]) -> int:
    asked: dict[float, bool] = {}
    for task in tasks:
        for x in _wanted(task):
            if samples.lacks(x) and not (asked.get(x)):
                asked[x] = not task.run().will_do
    return sum(not asked[x] for x in asked)


def _value(task: SteeredTask) -> float:
    return task.real.value if task.real else task.run().ledger.value


def _error(task: SteeredTask) -> float:
    return task.real.error if task.real else task.run().ledger.error()


def _wanted(task: SteeredTask) -> Row:
    assert task.wanted is not None
    return task.wanted


def _size(task: SteeredTask) -> int:
    return len(_wanted(task))
