"""Members of a batch that the engine solves one by one, in lockstep."""

from typing import Any

from autocc._common.context import ERROR_STATE, SILENT
from autocc._core.arguments.problems import (
    check_weight_name,
    foregone_weight,
    read_laws,
)
from autocc._core.calling.blocks import as_values
from autocc._core.calling.informed import InformedTask
from autocc._core.calling.lockstep import JoinedCaller, run_in_lockstep
from autocc._core.calling.native import is_native
from autocc._core.calling.single import choose_caller, end_silence
from autocc._core.calling.task import Task
from autocc._core.engine.outcome import decisive_part
from autocc._core.engine.run import Problem
from autocc._core.jobs.settings import Settings, shift_of
from autocc._core.numerics.floats import NAN
from autocc._core.numerics.rows import Row, from_array, to_array


def check_batch(func: Any, options: Any, exponents: Any) -> None:
    """Raise for whatever is wrong with every member alike."""
    if not (callable(func) or is_native(func)):
        choose_caller(func, (), None, True)
    if Settings(options).weight is not None:
        check_weight_name(options.weight)
    if exponents is not None:
        read_laws(exponents)


def solve_chunk(func: Any, options: Any, vectorized: Any, members: Any, histories: Any) -> Any:
    """Return the members' `results_of`. For `histories`, see `member_task`."""
    settings, a, b = Settings(options), from_array(members.a), from_array(members.b)
    varied = bool(members.has_options())
    token = ERROR_STATE.set(SILENT)
    try:
        tasks = [
            member_task(settings, members, varied, k, (a[k], b[k]), histories[k])
            for k in range(len(a))
        ]
        caller = JoinedCaller(func, (), True)
        caller.members = members
        run_in_lockstep(tasks, caller, False if is_native(func) else vectorized)
    finally:
        end_silence(token)
    return results_of(tasks, a, b)


def results_of(tasks: list[Task], a: Row, b: Row) -> Any:
    """Return arrays of the values, errors, evaluations, statuses and shifts."""
    columns: list[Row] = [[], [], [], [], [], []]
    is_complex = False
    for task in tasks:
        sign, imaginary = -1.0 if a[task.member] > b[task.member] else 1.0, task.imaginary
        whole = decisive_part(task.outcome(), imaginary, task.problem.goal)
        is_complex = is_complex or imaginary is not None
        columns[0].append(sign * task.outcome().value)
        columns[1].append(sign * imaginary.value if imaginary else 0.0)
        columns[2].append(whole.error)
        columns[3].append(task.tally.count)
        columns[4].append(whole.status)
        columns[5].append(shift_of(task))
    value = to_array(columns[0])
    if is_complex:
        value = value.astype(complex)
        value.imag = to_array(columns[1])
    return (value, *[to_array(column) for column in columns[2:]])


def member_task(
    settings: Settings,
    members: Any,
    varied: bool,
    index: int,
    limits: tuple[float, float],
    history: Any,
) -> Task:
    """A history is None, or the evaluations so far, and None or arrays of ascending x and of f."""
    a, b = limits[0], limits[1]
    if a != a or b != b:
        problem = Problem([0.0, 1.0], settings.goal, foregone_weight(NAN))
    else:
        problem = settings.problem(a, b, members.exponents_of(index) if varied else None)
    if varied:
        try:
            settings.weigh(problem, members.wvar_of(index))
        except ValueError:
            if not members.has_own_wvar():
                raise
            problem.weight = foregone_weight(NAN)
    task: Task
    if history is None or history[1] is None:
        task = settings.task(problem)
    else:
        informed = InformedTask(problem, settings.budget)
        informed.inform(from_array(history[1]), as_values(history[2]))
        task = informed
    task.member, task.keeps_panels = index, False
    task.tally.count = 0 if history is None else history[0]
    return task
