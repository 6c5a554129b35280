"""The caller's tolerances as a goal."""

from typing import Any

from autocc._core.arguments.numbers import (
    LOOSEST,
    real,
    tolerance,
)
from autocc._core.engine.goal import DEFAULT_TOL, SCIPY_TOL, Goal
from autocc._core.numerics.floats import EPS, NAN, UNDERFLOW

# scipy refuses a relative tolerance below this, unless there is an absolute one.
SMALLEST_EPSREL = 50 * EPS

DEFAULT_GOAL = Goal(DEFAULT_TOL, 0.0, SCIPY_TOL, SCIPY_TOL)


def read_goal(tol: Any, atol: Any) -> Goal:
    absolute = tolerance(atol, "atol")
    return (
        Goal(DEFAULT_TOL, absolute, SCIPY_TOL)
        if tol is None
        else Goal(tolerance(tol, "tol"), absolute)
    )


def read_scipy_goal(tol: Any, epsabs: Any, epsrel: Any) -> Goal:
    if epsabs is None and epsrel is None:
        return DEFAULT_GOAL if tol is None else Goal(tolerance(tol, "tol"))
    absolute = 0.0 if epsabs is None else real(epsabs, "epsabs")
    relative = 0.0 if epsrel is None else real(epsrel, "epsrel")
    atol = min(absolute, LOOSEST) if absolute > 0 else 0.0
    rtol = min(relative, LOOSEST) if relative > 0 else 0.0
    if tol is not None:
        given = tolerance(tol, "tol")
        return Goal(min(given, rtol) if rtol else given, atol)
    if epsabs is not None and epsrel is not None:
        if absolute <= 0 and relative < SMALLEST_EPSREL:
            raise ValueError(f"if epsabs <= 0, epsrel must be at least {SMALLEST_EPSREL:.3g}")
        return Goal(NAN if absolute != absolute and relative != relative else rtol, atol)
    rtol = rtol if rtol or atol else DEFAULT_TOL
    # Any absolute fallback says that the aim is optional.
    return (
        Goal(rtol, atol, SCIPY_TOL, UNDERFLOW)
        if epsrel is None
        else Goal(rtol, atol, 0.0, SCIPY_TOL)
    )
