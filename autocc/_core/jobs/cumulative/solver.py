"""The compiled half of `antiderivative`."""

from typing import Any

from autocc._common.context import ERROR_STATE, SILENT
from autocc._common.status import Status
from autocc._core.arguments.numbers import count_limit
from autocc._core.arguments.problems import read_problem
from autocc._core.arguments.tolerances import read_goal
from autocc._core.calling.single import choose_caller, end_silence, finish
from autocc._core.calling.task import Task
from autocc._core.engine.goal import FLOOR, Goal
from autocc._core.engine.maps import Map
from autocc._core.engine.outcome import decisive_part
from autocc._core.engine.weights.base import Weight
from autocc._core.jobs.cumulative.cells import PARTIAL_MARGIN, Cells, is_extrapolated
from autocc._core.jobs.cumulative.head import head_cells
from autocc._core.reporting.findings import explain, reraise

# The run aims this far below the tolerance: the margin for parts, and room for what tables add.
STRICTER = 1.5 * PARTIAL_MARGIN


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
        whole = decisive_part(task.outcome(), task.imaginary, asked)
        reraise(task, whole)
        parts = _cells_by_part(task)
        head: Any = []
        if whole.status is not Status.BUDGET and whole.error < whole.mass and options.probe:
            head = [cells.rows for cells in head_cells(task, caller, int(a > b))]
    finally:
        end_silence(token)
    vaguest = parts[-1] if parts[-1].vagueness > parts[0].vagueness else parts[0]
    error = sum(cells.error for cells in parts)
    return (
        [cells.rows for cells in parts],
        head,
        [outcome.value for outcome in (task.real, task.imaginary) if outcome],
        error if whole.error < error else whole.error,
        (asked.rtol, max(asked.atol, STRICTER * FLOOR * whole.mass)),
        task.tally.count,
        whole.status,
        explain(whole, "max_evals"),
        vaguest.vaguest if STRICTER * vaguest.vagueness > error else None,
    )


def _has_extrapolated_panel(task: Task) -> bool:
    """An oscillating tail does not count, since no model can take its place."""
    panels = task.outcome().panels + (task.imaginary.panels if task.imaginary else [])
    return any(is_extrapolated(panel) and panel.verdict is None for panel in panels)


def _cells_by_part(task: Task) -> list[Cells]:
    parts: list[Cells] = []
    for outcome in (task.real, task.imaginary):
        if outcome:
            parts.append(Cells())
            for panel in outcome.panels:
                parts[-1].add(panel)
    return parts
