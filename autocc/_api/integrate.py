"""The front that returns a Result."""

from collections.abc import Iterator, Mapping
from typing import Any

from autocc._api.contour import along_path
from autocc._api.engine import solve_one
from autocc._api.options import Options
from autocc._api.paths import exponents_by_side, is_complex, read_sides
from autocc._api.pool import Workers, open_pool
from autocc._api.result import Result
from autocc._api.scaled import Scaled, in_logs
from autocc._api.solved import Solved
from autocc._core.arguments.numbers import DEFAULT_MAX_EVALS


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
    log: bool = False,
) -> Result:
    """Integrate `func` from `a` to `b`, and report how it went. It never warns.

    Parameters
    ----------
    func : callable, scipy.LowLevelCallable or ctypes function
        Called as ``func(x, *args)``. Its values may be complex.
    a, b : float or complex
        The limits. Either may be infinite. If one of them or of `points` is complex, the path is
        straight from `a` through `points`, in their order, to `b`, and `func` gets complex numbers.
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
    log : bool, optional
        If true, `func` returns the log of the integrand, which may be -inf, and the value and the
        error are logs too. The tolerances are not. Peaks are found from the slope of the log.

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

    A narrow peak of height e^1200, and a residue:

    >>> peak = autocc.integrate(lambda x: 1200 - 1e8 * (x - 37) ** 2, 0, np.inf, log=True)
    >>> round(peak.value, 8)
    1191.36202457
    >>> loop = autocc.integrate(lambda z: np.exp(z) / z, 1, 1, points=[1j, -1, -1j])
    >>> round(loop.value.imag / np.pi, 12)
    2.0
    """
    options = Options(tol, atol, points, weight, method, vectorized, max_evals, probe, log)
    if isinstance(points, Iterator):
        options = options._replace(points=list(points))
    if type(workers) is int and workers == 1:
        return _integrate(func, a, b, args, exponents, wvar, options, None)
    with open_pool(workers, func, args) as pool:
        return _integrate(func, a, b, args, exponents, wvar, options, pool)


def _integrate(
    func: Any, a: Any, b: Any, args: Any, exponents: Any, wvar: Any, options: Options, pool: Any
) -> Result:
    if not (is_complex(a) or is_complex(b) or is_complex(options.points)):
        solved = Solved._make(solve_one(func, a, b, args, exponents, wvar, options, pool))
        if solved.raised:
            solved.raised.throw()
        result = solved.result(options.log)
        return in_logs(Scaled(result, solved.mass, solved.shift)) if options.log else result

    def solve(along: Any, start: float, stop: float, laws: Any, own: Options) -> Solved:
        return Solved._make(solve_one(along, start, stop, args, laws, None, own, pool))

    if options.weight is not None:
        raise ValueError("weight needs real limits and points: multiply func by it instead")
    if not callable(func) or hasattr(func, "argtypes"):
        raise ValueError("func must be a Python callable on a complex path")
    sides = read_sides(a, b, options.points)
    whole = along_path(solve, func, sides, exponents_by_side(exponents, sides), options)
    return in_logs(whole) if options.log else whole.result
