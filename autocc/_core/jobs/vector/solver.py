"""The compiled half of `quad_vec`: find the shape, then integrate the components in groups."""

from typing import Any

import numpy as np

from autocc._common.context import ERROR_STATE, SILENT
from autocc._common.status import Status
from autocc._core.arguments.numbers import DEFAULT_MAX_EVALS, EVALS_PER_POINT
from autocc._core.arguments.problems import read_problem
from autocc._core.calling.single import end_silence
from autocc._core.calling.steered import SteeredTask
from autocc._core.calling.task import Task
from autocc._core.engine.goal import DEFAULT_TOL, FLOOR, Goal
from autocc._core.engine.outcome import Outcome, decisive_part
from autocc._core.engine.run import Problem
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.jobs.vector.components import Group
from autocc._core.jobs.vector.samples import Samples
from autocc._core.jobs.vector.sharing import Sharing
from autocc._core.numerics.floats import INF, NAN
from autocc._core.numerics.rows import Row, to_array
from autocc._core.reporting.complaints import SINGLE_PRECISION, is_single_precision
from autocc._core.reporting.findings import diagnose, reraise

# So many components are open at a time. Each holds a few kilobytes.
GROUP = 2048
# The cache holds at least this many samples, if need be of only some of the components.
FEWEST_KEPT = 512
BYTES = 8
# A component may be off by its share of the norm or by its own tolerance, so each gets half.
HALF = 0.5


class _Findings:
    """The components' results, and the worst of them in full."""

    columns: list[Row]  # value, imaginary part, error, and the error that is excused
    pieces: list[Row]  # of every panel: component, whether imaginary, start, value, error
    is_complex: bool = False
    worst: Outcome | None = None
    worst_index: int = 0

    def __init__(self) -> None:
        self.columns, self.pieces = [[], [], [], []], [[], [], [], [], []]

    def add(self, task: Task, guide: Task, job: Any) -> None:
        real, imaginary = task.outcome(), task.imaginary
        whole = decisive_part(real, imaginary, task.problem.goal)
        reraise(guide, whole)
        noise = whole.status is Status.NOISE and is_single_precision(whole)
        self.columns[0].append(real.value)
        self.columns[1].append(imaginary.value if imaginary else 0.0)
        self.columns[2].append(whole.error)
        self.columns[3].append(whole.mass * (SINGLE_PRECISION if noise and job.lenient else FLOOR))
        self.is_complex = self.is_complex or imaginary is not None
        worst = self.worst
        if whole.status and (worst is None or not (whole.error <= worst.error or _is_void(worst))):
            self.worst, self.worst_index = whole, task.member
        if job.full_output:
            self._add_pieces(task.member, 0.0, real)
            if imaginary:
                self._add_pieces(task.member, 1.0, imaginary)

    def _add_pieces(self, index: int, part: float, outcome: Outcome) -> None:
        for panel in outcome.panels:
            estimate = panel.estimate
            entries = [float(index), part, panel.ends[0].x, estimate.value, estimate.error]
            for row, entry in zip(self.pieces, entries):
                row.append(entry)


def _is_void(outcome: Outcome) -> bool:
    return outcome.error != outcome.error


def solve_vector(f: Any, args: Any, job: Any, pool: Any) -> Any:
    """Return the fields of `_api.vector._Solved`, for the job's sorted range."""
    token = ERROR_STATE.set(SILENT)
    try:
        samples = _first_samples(f, args, job, pool)
        found = _integrate(samples, job)
    finally:
        end_silence(token)
    value, worst = to_array(found.columns[0]), found.worst
    if found.is_complex:
        value = value.astype(complex)
        value.imag = to_array(found.columns[1])
    return (
        value.reshape(samples.shape),
        to_array(found.columns[2]).reshape(samples.shape),
        to_array(found.columns[3]).reshape(samples.shape),
        samples.guide.tally.count,
        worst.status if worst else Status.NOISE,
        found.worst_index if worst else None,
        diagnose(worst) if worst else None,
        [to_array(row) for row in found.pieces],
    )


def _first_samples(f: Any, args: Any, job: Any, pool: Any) -> Samples:
    """Go on as for an integrand that has no values until it has one, which shows the shape."""
    problem = read_problem(job.low, job.high, Goal(DEFAULT_TOL), job.places(), None)
    samples = Samples(f, args, True)
    samples.pool, samples.vectorized = pool, job.vectorized
    samples.guide = guide = Task(problem, _budget(problem))
    guide.start()
    if guide.wanted is None:  # the range is empty
        x = problem.edges[0] if abs(problem.edges[0]) < INF else 0.0
        samples.find_shape([x, x])
    while guide.wanted is not None and not samples.find_shape(guide.wanted):
        guide.answer([NAN] * len(guide.wanted), None)
    if samples.shape is None:
        reraise(guide, guide.outcome())
        samples.shape = ()
    return samples


def _budget(problem: Problem) -> int:
    return DEFAULT_MAX_EVALS + EVALS_PER_POINT * (len(problem.edges) - 2)


def _integrate(samples: Samples, job: Any) -> _Findings:
    size: int = int(np.prod(samples.shape))
    floats: int = int(job.cache_size / BYTES)
    width = max(floats // FEWEST_KEPT, GROUP)
    samples.longest = max(min(floats // max(size, 1), FEWEST_KEPT), 1)
    unit, shares_norm = job.unit_norm(samples.shape)
    goal = Goal(HALF * job.rtol, HALF * job.atol / unit, HALF * job.fallback_rtol)
    group = Group(samples, Sharing(size), goal.rtol / unit if shares_norm else 0.0)
    found, laws = _Findings(), job.laws_by_component(samples.shape)
    for first in range(0, size, width):
        last = min(first + width, size)
        samples.keep(first, last, max(floats // (last - first), FEWEST_KEPT))
        for start in range(first, last, GROUP):
            indices = range(start, min(start + GROUP, last))
            tasks = [_component(group, job, goal, laws, index) for index in indices]
            group.solve(tasks)
            for task in tasks:
                found.add(task, samples.guide, job)
    return found


def _component(group: Group, job: Any, goal: Goal, laws: Any, index: int) -> SteeredTask:
    own, edges = Goal(goal.rtol, goal.atol, goal.fallback_rtol), group.samples.guide.problem.edges
    if laws is None:
        problem = Problem(edges, own, group.sharing)
    else:
        problem = read_problem(job.low, job.high, own, job.places(), laws(index))
    problem.weight = group.sharing if edges[0] < edges[-1] else group.samples.guide.problem.weight
    if group.samples.shape == () and problem.weight is group.sharing:
        problem.weight = UNWEIGHTED  # there is nobody to share with
    problem.limit = job.limit
    task = SteeredTask(problem, _budget(problem))
    task.member = index
    return task
