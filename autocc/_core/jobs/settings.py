"""The options that `integrate` and `integrate_many` share."""

from typing import Any

from autocc._core.arguments.numbers import count_limit, real
from autocc._core.arguments.problems import (
    read_method,
    read_problem,
    read_weight,
)
from autocc._core.arguments.tolerances import read_goal
from autocc._core.calling.task import Task
from autocc._core.engine.goal import Goal
from autocc._core.engine.run import Problem
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.jobs.logs.task import LogTask


class Settings:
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
        if self.log:  # an atol beyond the usual cap may be tight beside such a value
            self.goal.atol = real(options.atol, "atol")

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


def shift_of(task: Task) -> float:
    if not isinstance(task, LogTask):
        return 0.0
    shifted: LogTask = task
    return shifted.shift
