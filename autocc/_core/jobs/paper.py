"""The compiled half of the paper's fixed rules."""

from typing import Any

from autocc._common.context import ERROR_STATE, SILENT
from autocc._core.arguments.numbers import MOST
from autocc._core.arguments.problems import (
    read_problem,
)
from autocc._core.calling.single import choose_caller, end_silence
from autocc._core.calling.task import Task
from autocc._core.engine.goal import Goal
from autocc._core.engine.run import Problem
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.numerics.extrapolation import decay_orders, richardson_table
from autocc._core.numerics.rows import from_array, to_array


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
    hints = problem.hints or {}
    return [
        (left, right, list(decay_orders([hints.get(left), hints.get(right)], count)))
        for left, right in zip(problem.edges, problem.edges[1:])
    ]


def extrapolated(sums: Any, orders: Any) -> float:
    table = richardson_table(from_array(sums), from_array(orders))
    return table[-1][-1]
