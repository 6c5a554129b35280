"""What `quad` does with scipy's arguments, and when it complains."""

import operator
import warnings
from typing import Any

from autocc._common.status import Status
from autocc._core.arguments.numbers import (
    DEFAULT_MAX_EVALS,
    EVALS_PER_POINT,
    count_limit,
    limit_value,
    real,
    whole_number,
)
from autocc._core.arguments.problems import ALGEBRAIC, WAVES, read_method, read_problem, read_weight
from autocc._core.arguments.tolerances import read_scipy_goal
from autocc._core.calling.single import choose_caller, run_task
from autocc._core.calling.task import Task
from autocc._core.engine.outcome import Outcome, foregone
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import COMPILED, isfinite
from autocc._core.reporting.complaints import falls_short
from autocc._core.reporting.findings import reraise
from autocc._core.reporting.quadpack import InfoOptions, basic_info, full_extras, scipy_message

# scipy's least `limlst`.
FEWEST_CYCLES = 3


def solve_quad(
    func: Any,
    a: Any,
    b: Any,
    args: Any,
    full_output: Any,
    epsabs: Any,
    epsrel: Any,
    limit: Any,
    points: Any,
    weight: Any,
    wvar: Any,
    maxp1: Any,
    limlst: Any,
    complex_func: bool,
    tol: Any,
    exponents: Any,
    vectorized: Any,
    method: Any,
    probe: bool,
) -> Any:
    if a is None and b is None:
        a = b = 0.0  # scipy compares the limits before it converts them
    start, stop = limit_value(a, "a"), limit_value(b, "b")
    if start == stop:
        return _empty_range(full_output, limit, complex_func)
    in_full = bool(full_output if type(full_output) is int else operator.index(full_output))
    options = InfoOptions(0 if limit is None else count_limit(limit, "limit"), points is not None)
    goal = read_scipy_goal(tol, epsabs, epsrel)
    caller = choose_caller(func, args, vectorized, complex_func)
    problem = read_problem(start, stop, goal, points, exponents)
    problem.limit, problem.probe = options.limit or INF, probe
    if method != "auto":
        problem.method = read_method(method)
    if weight is not None:
        _read_weight_options(options, weight, isfinite(stop - start), epsabs, maxp1, limlst)
        problem.weight = read_weight(weight, wvar, min(start, stop), max(start, stop))
    task = Task(problem, DEFAULT_MAX_EVALS + EVALS_PER_POINT * (len(problem.edges) - 2))
    task.both_parts = complex_func
    run_task(task, caller)

    sign, first, second = -1.0 if start > stop else 1.0, task.outcome(), task.imaginary
    extras = _report(task, first, options, in_full)
    if second is None:
        return (
            (sign * first.value, first.error, *extras)
            if in_full
            else (sign * first.value, first.error)
        )
    more = _report(task, second, options, in_full)
    value, error = (
        complex(sign * first.value, sign * second.value),
        complex(first.error, second.error),
    )
    return (value, error, {"real": extras, "imag": more}) if in_full else (value, error)


def _report(task: Task, part: Outcome, options: InfoOptions, in_full: bool) -> Any:
    """Return what `full_output` adds for one part; without it, warn if need be."""
    message = None
    if falls_short(task, part):
        reraise(task, part)
        message = scipy_message(part, options)
        if part.status is Status.DIVERGENT and isfinite(part.principal[0]):
            part.value, part.error = part.principal
    if in_full:
        return full_extras(task, part, options, message)
    if message:
        from scipy.integrate import IntegrationWarning

        warnings.warn(message, IntegrationWarning, stacklevel=2 if COMPILED else 4)
    return None


def _empty_range(full_output: Any, limit: Any, complex_func: bool) -> Any:
    zero: Any = 0.0
    if complex_func:
        zero = 0j
    if not full_output:
        return zero, zero
    length = count_limit(limit, "limit") if limit else 0
    info = basic_info(foregone(0.0), 0, length)
    if complex_func:
        return zero, zero, {"real": info, "imag": basic_info(foregone(0.0), 0, length)}
    return zero, zero, info


def _read_weight_options(
    options: InfoOptions, weight: Any, finite: bool, epsabs: Any, maxp1: Any, limlst: Any
) -> None:
    """Refuse what scipy refuses, so that a program behaves the same with either."""
    if weight in WAVES and not finite:
        options.cycles = whole_number(limlst, "limlst", FEWEST_CYCLES)
        if epsabs is not None and real(epsabs, "epsabs") <= 0:
            raise ValueError(f"epsabs must be positive for weight {weight!r} on a half line")
    elif weight in WAVES:
        options.moments = whole_number(maxp1, "maxp1", 1)
    elif options.limit == 1 and weight in tuple(ALGEBRAIC):
        raise ValueError(f"limit must be at least 2 for weight {weight!r}")
