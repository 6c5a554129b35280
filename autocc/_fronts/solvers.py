"""The compiled halves of `integrate`, `integrate_many` and the paper's rules."""

from typing import Any

from autocc._calling.context import ERROR_STATE, SILENT
from autocc._calling.lockstep import run_in_lockstep
from autocc._calling.native import is_native
from autocc._calling.single import choose_caller, end_silence, run_task
from autocc._calling.task import Task
from autocc._diagnostics.details import summarise
from autocc._diagnostics.findings import reraise
from autocc._engine.goal import Goal
from autocc._engine.outcome import decisive_part
from autocc._engine.run import Problem
from autocc._engine.weights.base import UNWEIGHTED
from autocc._fronts.arguments import (
    check_weight_name,
    foregone_weight,
    read_goal,
    read_laws,
    read_method,
    read_problem,
    read_weight,
)
from autocc._fronts.numbers import MOST, count_limit, limit_value
from autocc._logs.task import LogTask
from autocc._numerics.extrapolation import decay_orders, richardson_table
from autocc._numerics.floats import NAN
from autocc._numerics.rows import Row, from_array, to_array


class _Settings:
    """The options that `integrate` and `integrate_many` share, checked."""

    goal: Goal
    method: int
    budget: int
    probe: bool
    log: bool
    points: Any
    weight: Any

    def __init__(self, options: Any) -> None:
        self.goal, self.method = read_goal(options.tol, options.atol), read_method(options.method)
        self.budget, self.probe = count_limit(options.max_evals, "max_evals"), options.probe
        self.points, self.weight = options.points, options.weight
        self.log = bool(options.log)

    def problem(self, a: float, b: float, exponents: Any) -> Problem:
        problem = read_problem(a, b, self.goal, self.points, exponents)
        problem.method, problem.probe = self.method, self.probe
        return problem

    def task(self, problem: Problem) -> Task:
        if self.log:
            return LogTask(problem, self.budget)
        return Task(problem, self.budget)

    def weigh(self, problem: Problem, wvar: Any) -> None:
        if self.weight is not None and problem.weight is UNWEIGHTED:
            problem.weight = read_weight(self.weight, wvar, problem.edges[0], problem.edges[-1])


def solve_one(
    func: Any, a: Any, b: Any, args: Any, exponents: Any, wvar: Any, options: Any, pool: Any
) -> Any:
    """Return the arguments of `make_result`, the integral of |f|, and the log of their unit."""
    start, stop, settings = limit_value(a, "a"), limit_value(b, "b"), _Settings(options)
    caller = choose_caller(func, args, options.vectorized, True, pool)
    task = settings.task(settings.problem(start, stop, exponents))
    settings.weigh(task.problem, wvar)
    run_task(task, caller)
    for part in (task.real, task.imaginary):
        if part:
            reraise(task, part)
    mass = task.outcome().mass + (task.imaginary.mass if task.imaginary else 0.0)
    return summarise(task, -1.0 if start > stop else 1.0), mass, _shift(task)


def _shift(task: Task) -> float:
    if not isinstance(task, LogTask):
        return 0.0
    shifted: LogTask = task
    return shifted.shift


def check_batch(func: Any, options: Any, exponents: Any) -> None:
    """Raise for whatever is wrong with every member alike."""
    if not (callable(func) or is_native(func)):
        choose_caller(func, (), None, True)
    if _Settings(options).weight is not None:
        check_weight_name(options.weight)
    if exponents is not None:
        read_laws(exponents)


def solve_chunk(func: Any, options: Any, members: Any) -> Any:
    """Return arrays of the members' values, errors, evaluations, statuses and shifts."""
    settings, a, b = _Settings(options), from_array(members.a), from_array(members.b)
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
        columns[5].append(_shift(task))
    value = to_array(columns[0])
    if is_complex:
        value = value.astype(complex)
        value.imag = to_array(columns[1])
    return (value, *[to_array(column) for column in columns[2:]])


def _member(
    settings: _Settings, members: Any, varied: bool, index: int, a: float, b: float
) -> Task:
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


def sample_closed(func: Any, x: Any) -> Any:
    """Return f at the points of a closed rule. Only its two ends may be without a value."""
    points = from_array(x)
    a, b = min(points[0], points[-1]), max(points[0], points[-1])
    task = Task(Problem([a, b], Goal(0.0), UNWEIGHTED), MOST)
    caller = choose_caller(func, (), None, False)
    token = ERROR_STATE.set(SILENT)
    try:
        values = caller.serve(task, points)
        if caller.disagreed:
            caller.disagreed = False
            values = caller.serve(task, points)
    finally:
        end_silence(token)
    for place, failure in (task.failures or {}).items():
        if place not in (a, b) or not isinstance(failure, (ArithmeticError, ValueError)):
            raise failure
    return to_array(values.real)


def pieces_and_orders(a: float, b: float, exponents: Any, count: int) -> Any:
    """Return the ends and the first d_k of each piece between the places of `exponents`."""
    problem = read_problem(a, b, Goal(0.0), None, exponents)
    hints: dict[float, Any] = problem.hints or {}
    return [
        (left, right, list(decay_orders([hints.get(left), hints.get(right)], count)))
        for left, right in zip(problem.edges, problem.edges[1:])
    ]


def extrapolated(sums: Any, orders: Any) -> float:
    table = richardson_table(from_array(sums), from_array(orders))
    return table[-1][-1]
