"""The compiled half of `quad_vec`: find the shape, then integrate as many components as fit."""

from typing import Any

import numpy as np

from autocc._common.context import ERROR_STATE, SILENT
from autocc._common.status import Status
from autocc._core.arguments.numbers import DEFAULT_MAX_EVALS, EVALS_PER_POINT
from autocc._core.arguments.problems import read_problem
from autocc._core.calling.single import end_silence
from autocc._core.calling.task import Task
from autocc._core.engine.goal import DEFAULT_TOL, Goal
from autocc._core.jobs.vector.components import GROUP, Group
from autocc._core.jobs.vector.findings import Findings
from autocc._core.jobs.vector.samples import Samples
from autocc._core.jobs.vector.together import solve_together
from autocc._core.numerics.floats import INF, NAN
from autocc._core.reporting.findings import diagnose, reraise

# The cache holds at least this many samples, if need be of only some of the components.
FEWEST_KEPT = 512
BYTES = 8


def solve_vector(f: Any, args: Any, job: Any, pool: Any) -> Any:
    """Return the fields of `_api.vector._Solved`, for the job's sorted range."""
    token = ERROR_STATE.set(SILENT)
    try:
        samples = _first_samples(f, args, job, pool)
        found = _integrate(samples, job)
        if samples.grown:
            samples.begin_again()
            found = _integrate(samples, job)
    finally:
        end_silence(token)
    worst = found.worst
    return (
        found.values.reshape(samples.shape),
        found.errors.reshape(samples.shape),
        found.excused.reshape(samples.shape),
        samples.guide.tally.count,
        worst.status if worst else Status.NOISE,
        found.worst_index if worst else None,
        diagnose(worst) if worst else None,
        found.pieces(),
    )


def _first_samples(f: Any, args: Any, job: Any, pool: Any) -> Samples:
    """Go on as for an integrand that has no values until it has one, which shows the shape."""
    problem = read_problem(job.low, job.high, Goal(DEFAULT_TOL), job.places(), None)
    budget = DEFAULT_MAX_EVALS + EVALS_PER_POINT * (len(problem.edges) - 2)
    samples = Samples(f, args, True)
    samples.pool, samples.vectorized, samples.container = pool, job.vectorized, job.container
    samples.guide = guide = Task(problem, budget)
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


def _integrate(samples: Samples, job: Any) -> Findings:
    size: int = int(np.prod(samples.shape))
    floats: int = int(job.cache_size / BYTES)
    width = max(floats // FEWEST_KEPT, GROUP)
    samples.longest = max(min(floats // max(size, 1), FEWEST_KEPT), 1)
    group = Group(samples, job, size)
    for first in range(0, size, width):
        last = min(first + width, size)
        samples.keep(first, last, max(floats // (last - first), FEWEST_KEPT))
        if size > 1 and job.low < job.high:
            solve_together(group, np.arange(first, last))
        else:
            group.solve(np.arange(first, last))
    return group.found
