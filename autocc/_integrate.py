"""The front that returns a Result."""

from typing import Any

from ._arguments import (
    Exponents,
    count_limit,
    limit_value,
    read_edges,
    read_ends,
    read_function,
    read_goal,
    read_method,
    read_weight,
)
from ._engine.driver import Problem
from ._engine.goal import DEFAULT_MAX_EVALS, Goal
from ._engine.nesting import Integrating
from ._engine.outcome import Outcome, foregone
from ._engine.parts import solve_parts
from ._engine.pool import Workers, make_sampler, open_pool
from ._engine.sampler import Sampler
from ._findings import reraise
from ._result import Result, make_result


def integrate(
    func: Any,
    a: Any,
    b: Any,
    *,
    args: Any = (),
    tol: float | None = None,
    atol: float = 0.0,
    points: Any = None,
    exponents: Exponents | None = None,
    weight: str | None = None,
    wvar: Any = None,
    method: str = "auto",
    vectorized: bool | None = None,
    max_evals: int = DEFAULT_MAX_EVALS,
    workers: Workers = 1,
) -> Result:
    """Integrate `func` from `a` to `b`, and report how it went. It never warns.

    Parameters
    ----------
    func : callable, scipy.LowLevelCallable or ctypes function
        Called as ``func(x, *args)``. Its values may be complex.
    a, b : float
        The limits. Either may be infinite.
    args, points, exponents, weight, wvar, vectorized
        As for `quad`.
    tol : float, optional
        Relative tolerance, 1e-12 by default. An error of 1e-14 times the integral of ``|func|``
        always counts as success.
    atol : float, optional
        Absolute tolerance. Meeting either tolerance is enough.
    method : {'auto', 'richardson', 'epsilon'}, optional
        The last two force that accelerator at singular ends, at a cost in evaluations.
    max_evals : int, optional
        `func` is evaluated at no more points than this.
    workers : int or map-like callable, optional
        A number of processes (-1 for every core), or a function such as ``pool.map`` through
        which to evaluate `func`. The result is the same as without.

    Returns
    -------
    Result
        Check its ``success``; print it for an account of the run.

    Examples
    --------
    >>> import numpy as np, autocc
    >>> result = autocc.integrate(lambda x: np.abs(x - 0.3) ** -0.5, 0, 1)
    >>> result.success, round(result.value, 10)
    (True, 2.7687651681)
    >>> [(s.location, s.exponent) for s in result.singularities]
    [(0.3, -0.5)]
    """
    a, b = limit_value(a, "a"), limit_value(b, "b")
    goal, method = read_goal(tol, atol), read_method(method)
    func, vectorized = read_function(func, args, vectorized)
    with open_pool(workers, func) as pool:
        sampler = make_sampler(func, vectorized, count_limit(max_evals, "max_evals"), pool)
        outcomes = run_one(sampler, a, b, goal, points, exponents, weight, wvar, method)
    for outcome in outcomes:
        reraise(outcome, sampler.failures)
    return make_result(outcomes, goal, -1.0 if a > b else 1.0, sampler.count)


def run_one(
    sampler: Sampler,
    a: float,
    b: float,
    goal: Goal,
    points: Any,
    exponents: Exponents | None,
    weight: str | None,
    wvar: Any,
    method: str,
) -> list[Outcome]:
    """Integrate over the sorted range; return the real part's outcome, and any imaginary part's."""
    if a == b:
        return [foregone(0.0)]
    a, b = min(a, b), max(a, b)
    edges = read_edges(a, b, points)
    ends, factor = read_ends(edges, exponents), read_weight(weight, wvar, a, b)
    if isinstance(factor, float):
        return [foregone(factor)]
    with Integrating(sampler, edges):
        return solve_parts(sampler, Problem(ends, goal, factor, method), False)
