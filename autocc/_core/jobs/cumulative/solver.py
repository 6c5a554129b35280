"""The compiled half of `antiderivative`."""

from typing import Any

from autocc._common.context import ERROR_STATE, SILENT
from autocc._common.status import Status
from autocc._core.arguments.numbers import count_limit
from autocc._core.arguments.problems import read_problem
from autocc._core.arguments.tolerances import read_goal
from autocc._core.calling.floats import Caller
from autocc._core.calling.single import choose_caller, end_silence, finish
from autocc._core.calling.task import Task
from autocc._core.engine.goal import FLOOR, Goal
from autocc._core.engine.maps import Map
from autocc._core.engine.outcome import decisive_part
from autocc._core.engine.run import Problem
from autocc._core.engine.weights.base import Weight
from autocc._core.jobs.cumulative.cells import PARTIAL_MARGIN, Cells, is_extrapolated
from autocc._core.jobs.cumulative.head import head_cells
from autocc._core.jobs.cumulative.octaves import Sampler
from autocc._core.jobs.cumulative.waves import wave_ends
from autocc._core.numerics.rows import argsort
from autocc._core.reporting.findings import diagnose, reraise

# The run aims this far below the tolerance: the margin for parts, and room for what tables add.
STRICTER = 1.5 * PARTIAL_MARGIN
# Resolving waves may cost so many times what summing them did. More are as good as endless.
RESOLVING_COST = 200


class _Modelled(Weight):
    """The weight 1, with no extrapolation of plain sums, which knows only a panel's whole."""

    def is_pointwise(self, placement: Map) -> bool:
        return False


def solve_cells(func: Any, a: float, b: float, args: Any, exponents: Any, options: Any) -> Any:
    """Return the fields of `_api.antiderivative._Solved`."""
    asked, caller = (
        read_goal(options.tol, options.atol),
        choose_caller(func, args, options.vectorized, True),
    )
    goal = Goal(asked.rtol / STRICTER, asked.atol / STRICTER, asked.fallback_rtol)
    problem = read_problem(a, b, goal, options.points, exponents)
    problem.probe = options.probe
    task = Task(problem, count_limit(options.max_evals, "max_evals"))
    token = ERROR_STATE.set(SILENT)
    try:
        task.start()
        finish(task, caller)
        if _has_extrapolated_panel(task):
            problem.weight = _Modelled()
            task.start()
            finish(task, caller)
        parts = _cells_by_part(task, caller)
        resolved = _with_waves_resolved(task, caller)
        if resolved:
            finer = _cells_by_part(resolved, caller)
            if _error(finer) < _error(parts):
                task, parts = resolved, finer
        whole = decisive_part(task.outcome(), task.imaginary, asked)
        reraise(task, whole)
        head: Any = []
        if whole.status is not Status.BUDGET and whole.error < whole.mass and options.probe:
            head = [cells.rows for cells in head_cells(task, caller, int(a > b))]
    finally:
        end_silence(token)
    vaguest = parts[-1] if parts[-1].vagueness > parts[0].vagueness else parts[0]
    error = _error(parts)
    return (
        [cells.rows for cells in parts],
        head,
        [outcome.value for outcome in (task.real, task.imaginary) if outcome],
        [cells.has_one_sign() for cells in parts],
        error if whole.error < error else whole.error,
        (asked.rtol, max(asked.atol, STRICTER * FLOOR * whole.mass)),
        task.tally.count,
        diagnose(whole),
        vaguest.vaguest if STRICTER * vaguest.vagueness > error else None,
    )


def _has_extrapolated_panel(task: Task) -> bool:
    """An oscillating tail does not count, since no model can take its place."""
    panels = task.outcome().panels + (task.imaginary.panels if task.imaginary else [])
    return any(is_extrapolated(panel) and panel.verdict is None for panel in panels)


def _with_waves_resolved(task: Task, caller: Caller) -> Task | None:
    """Integrate again with cuts where the waves die, so that none is taken to be endless."""
    given, cuts = task.problem, wave_ends(task, caller)
    if not len(cuts):
        return None
    places = given.edges + cuts
    edges = [places[index] for index in argsort(places)]
    edges = [x for k, x in enumerate(edges) if not k or x > edges[k - 1]]
    problem = Problem(edges, given.goal, _Modelled(), given.hints, probe=given.probe)
    second = Task(problem, min(task.budget, RESOLVING_COST * task.tally.count))
    second.tally = task.tally
    second.start()
    finish(second, caller)
    return second if len(second.outcome().panels) else None


def _error(parts: list[Cells]) -> float:
    return sum(cells.error for cells in parts)


def _cells_by_part(task: Task, caller: Caller) -> list[Cells]:
    parts: list[Cells] = []
    for outcome in (task.real, task.imaginary):
        if outcome:
            parts.append(Cells())
            parts[-1].sampler = Sampler(task, caller, outcome is task.imaginary)
            for panel in outcome.panels:
                parts[-1].add(panel)
    return parts
