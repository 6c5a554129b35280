"""The compiled half of `integrate_many`."""

from typing import Any

from autocc._common.context import ERROR_STATE, SILENT
from autocc._core.arguments.problems import (
    check_weight_name,
    foregone_weight,
    read_laws,
)
from autocc._core.calling.lockstep import run_in_lockstep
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


def solve_chunk(func: Any, options: Any, members: Any) -> Any:
    """Return arrays of the members' values, errors, evaluations, statuses and shifts."""
    settings, a, b = Settings(options), from_array(members.a), from_array(members.b)
    columns: list[Row] = [[], [], [], [], [], []]
    is_complex, varied = False, bool(members.has_options())
    token = ERROR_STATE.set(SILENT)
    try:
        tasks = [_member(settings, members, varied, k, a[k], b[k]) for k in range(len(a))]
        run_in_lockstep(tasks, func, members, False if is_native(func) else options.vectorized)
    finally:
        end_silence(token)
    for task in tasks:
        sign, imaginary = -1.0 if a[task.member] > b[task.member] else 1.0, task.imaginary
        whole = decisive_part(task.outcome(), imaginary, settings.goal)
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


def _member(settings: Settings, members: Any, varied: bool, index: int, a: float, b: float) -> Task:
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
    task = settings.task(problem)
    task.member, task.keeps_panels = index, False
    return task
