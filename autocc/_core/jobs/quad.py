"""What `quad` does with scipy's arguments, and when it complains."""

import operator
from typing import Any

from autocc._common.context import ERROR_STATE, METERS, SILENT
from autocc._common.diagnosis import Complaint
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
from autocc._core.calling.single import choose_caller, end_silence, finish
from autocc._core.calling.task import Task
from autocc._core.engine.outcome import Outcome, foregone
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import AUTO
from autocc._core.jobs.glance import glance
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import isfinite
from autocc._core.reporting.complaints import falls_short
from autocc._core.reporting.findings import diagnose, reraise
from autocc._core.reporting.quadpack import InfoOptions, basic_info, full_info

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
    """Return scipy's tuple, or a `Complaint`."""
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
    task.tally.meter = meter = METERS.meter
    task.tally.start = meter[0]
    plain = probe and weight is None and points is None and exponents is None
    panel: Panel | None = None
    token = ERROR_STATE.set(SILENT)
    try:
        if plain and problem.method == AUTO and not (in_full or complex_func):
            panel = glance(task, caller)
        else:
            task.start()
            finish(task, caller)
    finally:
        end_silence(token)
    meter[0] += task.tally.count

    sign = -1.0 if start > stop else 1.0
    if panel:
        return sign * panel.estimate.value, panel.estimate.error
    return _results(task, sign, options, in_full)


def _results(task: Task, sign: float, options: InfoOptions, in_full: bool) -> Any:
    first, second = task.outcome(), task.imaginary
    found = _trouble(task, first)
    if second is None and found is None and not in_full:
        return sign * first.value, first.error
    diagnoses: Any = [found]
    value: Any = sign * first.value
    error: Any = first.error
    if second is not None:
        diagnoses.append(_trouble(task, second))
        value, error = complex(value, sign * second.value), complex(error, second.error)
    infos: Any = None
    if in_full:
        infos = [full_info(task, first, options, found is not None)]
        if second is not None:
            infos.append(full_info(task, second, options, diagnoses[1] is not None))
    if found is not None or diagnoses[-1] is not None:
        return Complaint(value, error, diagnoses, infos, options.limit, options.cycles > 0)
    if not in_full:
        return value, error
    return value, error, infos[0] if second is None else {"real": (infos[0],), "imag": (infos[1],)}


def _trouble(task: Task, part: Outcome) -> Any:
    """Return the `Diagnosis` of one part, if the caller must be told; otherwise None."""
    if not falls_short(task, part):
        return None
    reraise(task, part)
    found = diagnose(part)
    if part.status is Status.DIVERGENT and isfinite(part.principal[0]):
        part.value, part.error = part.principal
    return found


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
