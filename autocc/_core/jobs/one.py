"""The compiled half of `integrate`."""

from typing import Any

from autocc._core.arguments.numbers import limit_value
from autocc._core.calling.single import choose_caller, run_task
from autocc._core.jobs.settings import Settings, shift_of
from autocc._core.reporting.details import summarise
from autocc._core.reporting.findings import raised_in


def solve_one(
    func: Any, a: Any, b: Any, args: Any, exponents: Any, wvar: Any, options: Any, pool: Any
) -> Any:
    """Return the fields of `_api.solved.Solved`."""
    start, stop, settings = limit_value(a, "a"), limit_value(b, "b"), Settings(options)
    caller = choose_caller(func, args, options.vectorized, True, pool)
    task = settings.task(settings.problem(start, stop, exponents))
    if options.side_share is not None:
        settings.goal.rtol *= float(options.side_share)
        task.may_turn = True
    settings.weigh(task.problem, wvar)
    run_task(task, caller)
    raised = raised_in(task, task.outcome())
    if raised is None and task.imaginary:
        raised = raised_in(task, task.imaginary)
    mass = task.outcome().mass + (task.imaginary.mass if task.imaginary else 0.0)
    return summarise(task, -1.0 if start > stop else 1.0) + (
        mass,
        shift_of(task),
        task.is_turned,
        raised,
    )
