"""The front that stands in for scipy's quad."""

import math
import operator
import warnings
from typing import Any

from . import _quadpack
from ._arguments import (
    ALGEBRAIC,
    LOOSEST,
    WAVES,
    Exponents,
    count_limit,
    limit_value,
    read_edges,
    read_ends,
    read_function,
    read_weight,
    real,
    tolerance,
    whole_number,
)
from ._engine.driver import Problem, solve
from ._engine.goal import DEFAULT_MAX_EVALS, DEFAULT_TOL, SCIPY_TOL, Goal, Status
from ._engine.nesting import Integrating, is_excused
from ._engine.opening import play_openings
from ._engine.outcome import Outcome, foregone
from ._engine.panel import Panel
from ._engine.parts import solve_parts
from ._engine.sampler import Sampler
from ._findings import reraise
from ._numerics.floats import EPS

# scipy refuses a relative tolerance below this, unless there is an absolute one.
SMALLEST_EPSREL = 50 * EPS
# Times the integral of |f|: four roundings in float32. With no tolerance given, noise up to this
# is the integrand's own accuracy, and no cause for a warning.
SINGLE_PRECISION = 4.8e-7
# scipy's least `limlst`.
FEWEST_CYCLES = 3

_DEFAULT_GOAL = Goal(DEFAULT_TOL, 0.0, SCIPY_TOL, SCIPY_TOL)


def quad(
    func: Any,
    a: Any,
    b: Any,
    args: Any = (),
    full_output: int = 0,
    epsabs: Any = None,
    epsrel: Any = None,
    limit: Any = None,
    points: Any = None,
    weight: str | None = None,
    wvar: Any = None,
    wopts: Any = None,
    maxp1: int = 50,
    limlst: int = 50,
    complex_func: bool = False,
    *,
    tol: float | None = None,
    exponents: Exponents | None = None,
    vectorized: bool | None = None,
) -> tuple[Any, ...]:
    """Integrate `func` from `a` to `b`, with the arguments and results of `scipy.integrate.quad`.

    Parameters
    ----------
    func : callable, scipy.LowLevelCallable or ctypes function
        Called as ``func(x, *args)``, never at a limit or at one of `points`.
    a, b : float
        The limits. Either may be infinite.
    args : tuple, optional
        Extra arguments. Anything but a tuple is one argument.
    full_output : int, optional
        If not zero, also return scipy's dictionary and, in place of a warning, any message.
    epsabs, epsrel : float, optional
        Absolute and relative tolerances; meeting either is enough. One that is left out does not
        loosen the aim, but counts as scipy's 1.49e-8 in deciding whether to warn.
    limit : int, optional
        The most panels to use. By default only a budget of a million evaluations applies.
    points : sequence of float, optional
        Places of singularities, jumps or peaks. Unnamed ones are searched for.
    weight : {'sin', 'cos', 'alg', 'alg-loga', 'alg-logb', 'alg-log', 'cauchy'}, optional
        A factor on `func` that is integrated exactly, as in scipy.
    wvar : float or (float, float), optional
        The weight's frequency, exponents or pole.
    wopts, maxp1, limlst
        Accepted as scipy accepts them. They size arrays of `full_output` and change no result.
    complex_func : bool, optional
        Whether `func` is complex. The error is then complex too, with a part for each part.
    tol : float, optional
        Relative tolerance; missing it gives a warning. With no tolerance at all the aim is
        1e-12, and a warning comes only if scipy's default tolerances are missed as well.
    exponents : dict, optional
        Known behaviour: ``{0: -0.5}`` is ``|x|**-0.5`` and ``{1: (1, 1)}`` is
        ``|x-1| * log|x-1|``. It is checked against the samples. Interior keys are break points.
    vectorized : bool, optional
        Whether `func` takes arrays. By default this is found out; False passes only floats.

    Returns
    -------
    value : float or complex
    error : float or complex
        An estimate that is meant to bound the true error.
    info : dict
        Only with `full_output`.
    message : str
        Only with `full_output`, and only on failure.

    Warns
    -----
    scipy.integrate.IntegrationWarning
        If the tolerance is missed or the integral diverges.

    See Also
    --------
    integrate : The same engine, with a status and diagnostics.

    Examples
    --------
    >>> import numpy as np, autocc
    >>> value, error = autocc.quad(lambda x: np.log(x) / np.sqrt(x), 0, 1, tol=1e-12)
    >>> round(value, 11), error < 4e-12
    (-4.0, True)
    """
    if not (type(a) is float and type(b) is float and a < b):
        if a is None and b is None:
            a = b = 0.0  # scipy compares the limits before it converts them
        a, b = limit_value(a, "a"), limit_value(b, "b")
    if a == b:
        return _empty_range(full_output, limit, complex_func)
    full_output = operator.index(full_output)
    limit = None if limit is None else count_limit(limit, "limit")
    sign = 1.0
    if a > b:
        a, b, sign = b, a, -1.0
    goal = _read_goal(tol, epsabs, epsrel)
    func, vectorized = read_function(func, args, vectorized)
    sampler = Sampler(func, vectorized, DEFAULT_MAX_EVALS, complex_func)
    edges = [a, b] if points is None else read_edges(a, b, points)

    with Integrating(sampler, edges):
        begun: list[Panel] = []
        if weight is None and exponents is None and not (complex_func or full_output):
            value, error, begun = play_openings(sampler, edges, goal)
            if error < math.inf:
                return sign * value, error
        cycles = weight in WAVES and math.isinf(b - a)
        _check_weight_options(weight, cycles, limit, epsabs, maxp1, limlst)
        ends, factor = read_ends(edges, exponents), read_weight(weight, wvar, a, b)
        if isinstance(factor, float):
            parts = [foregone(factor)] * (1 + bool(complex_func))
        else:
            problem = Problem(ends, goal, factor, limit=limit or math.inf, begun=begun)
            parts = (
                solve_parts(sampler, problem, True) if complex_func else [solve(sampler, problem)]
            )

    extras = []
    for part in parts:
        reraise(part, sampler.failures)
        message = (
            _quadpack.message(part, limit, cycles) if _falls_short(part, parts, goal) else None
        )
        if full_output and cycles:
            extras.append(_quadpack.cycle_extras(part, sampler.count, limlst, message))
        elif full_output:
            info = _quadpack.basic_info(part, sampler.count, limit)
            info |= {} if points is None else _quadpack.points_info(part, edges, limit)
            info |= _quadpack.wave_info(part, limit, maxp1) if weight in WAVES else {}
            extras.append((info, message) if message else (info,))
        elif message and not is_excused(part.error):
            from scipy.integrate import IntegrationWarning

            warnings.warn(message, IntegrationWarning, stacklevel=2)
    return _pack(parts, sign, extras)


def _falls_short(part: Outcome, parts: list[Outcome], goal: Goal) -> bool:
    """Return whether the caller must be told about this part of the integral."""
    if math.isnan(goal.rtol):  # scipy flags a tolerance of NaN
        part.status = part.status or Status.NOISE
        return True
    if part.status is Status.CONVERGED:
        return False
    size = math.hypot(*(other.value for other in parts if math.isfinite(other.value)))
    allowed = goal.acceptable(size, sum(other.mass for other in parts))
    if goal is _DEFAULT_GOAL and part.status is Status.NOISE and any(p.noisy for p in part.panels):
        allowed = max(allowed, SINGLE_PRECISION * part.mass)
    return not part.error <= allowed < math.inf


def _pack(outcomes: list[Outcome], sign: float, extras: list[tuple[Any, ...]]) -> tuple[Any, ...]:
    if len(outcomes) == 1:
        return (sign * outcomes[0].value, outcomes[0].error, *(extras[0] if extras else ()))
    re, im = outcomes
    pair = complex(sign * re.value, sign * im.value), complex(re.error, im.error)
    return (*pair, {"real": extras[0], "imag": extras[1]}) if extras else pair


def _empty_range(full_output: int, limit: Any, complex_func: bool) -> tuple[Any, ...]:
    zero = 0j if complex_func else 0.0
    if not full_output:
        return zero, zero
    limit = count_limit(limit, "limit") if limit else None
    re, im = (_quadpack.basic_info(foregone(0.0), 0, limit) for _ in range(2))
    return zero, zero, {"real": re, "imag": im} if complex_func else re


def _read_goal(tol: Any, epsabs: Any, epsrel: Any) -> Goal:
    if epsabs is None and epsrel is None:
        return _DEFAULT_GOAL if tol is None else Goal(tolerance(tol, "tol"))
    absolute = None if epsabs is None else real(epsabs, "epsabs")
    relative = None if epsrel is None else real(epsrel, "epsrel")
    atol = min(absolute, LOOSEST) if absolute and absolute > 0 else 0.0
    rtol = min(relative, LOOSEST) if relative and relative > 0 else 0.0
    if tol is not None:
        tol = tolerance(tol, "tol")
        return Goal(min(tol, rtol) if rtol else tol, atol)
    if absolute is not None and relative is not None:
        if absolute <= 0 and relative < SMALLEST_EPSREL:
            raise ValueError(f"if epsabs <= 0, epsrel must be at least {SMALLEST_EPSREL:.3g}")
        return Goal(math.nan if absolute != absolute and relative != relative else rtol, atol)
    fallback = (SCIPY_TOL, 0.0) if relative is None else (0.0, SCIPY_TOL)
    return Goal(rtol if rtol or atol else DEFAULT_TOL, atol, *fallback)


def _check_weight_options(
    weight: str | None, cycles: bool, limit: int | None, epsabs: Any, maxp1: int, limlst: int
) -> None:
    """Refuse what scipy refuses, so that a program behaves the same with either."""
    if cycles:
        whole_number(limlst, "limlst", FEWEST_CYCLES)
        if epsabs is not None and real(epsabs, "epsabs") <= 0:
            raise ValueError(f"epsabs must be positive for weight {weight!r} on a half line")
    elif weight in WAVES:
        whole_number(maxp1, "maxp1", 1)
    elif limit == 1 and weight in tuple(ALGEBRAIC):
        raise ValueError(f"limit must be at least 2 for weight {weight!r}")
