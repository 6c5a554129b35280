"""The front that returns a Result."""

from collections.abc import Mapping
from typing import Any

from autocc._calling.pool import Workers, open_pool
from autocc._core import solve_one
from autocc._diagnostics.result import Result, make_result
from autocc._fronts.numbers import DEFAULT_MAX_EVALS
from autocc._fronts.options import Options


def integrate(
    func: Any,
    a: Any,
    b: Any,
    *,
    args: Any = (),
    tol: float | None = None,
    atol: float = 0.0,
    points: Any = None,
    exponents: Mapping[Any, Any] | None = None,
    weight: str | None = None,
    wvar: Any = None,
    method: str = "auto",
    vectorized: bool | None = None,
    max_evals: int = DEFAULT_MAX_EVALS,
    workers: Workers = 1,
    probe: bool = True,
) -> Result:
    """Integrate `func` from `a` to `b`, and report how it went. It never warns.

    Parameters
    ----------
    func : callable, scipy.LowLevelCallable or ctypes function
        Called as ``func(x, *args)``. Its values may be complex.
    a, b : float
        The limits. Either may be infinite.
    args, points, exponents, weight, wvar, method, vectorized, probe
        As for `quad`.
    tol : float, optional
        Relative tolerance, 1e-12 by default. An error of 1e-14 times the integral of ``|func|``
        always counts as success.
    atol : float, optional
        Absolute tolerance. Meeting either tolerance is enough.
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
    options = Options(tol, atol, points, weight, method, vectorized, max_evals, probe)
    if type(workers) is int and workers == 1:
        return make_result(*solve_one(func, a, b, args, exponents, wvar, options, None))
    with open_pool(workers, func, args) as pool:
        return make_result(*solve_one(func, a, b, args, exponents, wvar, options, pool))
