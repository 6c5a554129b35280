"""The loop for one integral, and the choice of how to call its function."""

import math
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any

import numpy
from numpy import ufunc

from autocc._common.context import ERROR_STATE, SEARCHING, SILENT, process_id
from autocc._common.zeros import ignores_x, is_zero_by_form, traced
from autocc._core.calling.arrays import (
    BLANK,
    ELEMENTWISE,
    REFUSED,
    SCALAR,
    UNTESTED,
    ArrayCaller,
    TrustingCaller,
)
from autocc._core.calling.floats import Caller, may_be_own
from autocc._core.calling.native import is_native, native_caller
from autocc._core.calling.pooled import PooledCaller, PooledTrustingCaller
from autocc._core.calling.task import Task
from autocc._core.calling.values import Values
from autocc._core.numerics.rows import Row, clear_float_flags, to_array


def run_task(task: Task, caller: Caller) -> None:
    token = ERROR_STATE.set(SILENT)
    try:
        task.start()
        finish(task, caller)
    finally:
        end_silence(token)


def end_silence(token: Any) -> None:
    ERROR_STATE.reset(token)
    clear_float_flags()


def finish(task: Task, caller: Caller) -> None:
    while task.wanted is not None:
        if task.is_searching():
            values = _serve_search(task, caller, task.wanted)
        else:
            values = caller.serve(task, task.wanted)
        if caller.disagreed:
            caller.disagreed = False
            task.start()
        else:
            task.answer(values.real, values.imaginary)


def _serve_search(task: Task, caller: Caller, points: Row) -> Values:
    token = SEARCHING.set(process_id())
    try:
        if len(points) > 1 and task.room() > len(points) + 2 and _is_zero(task, caller, points):
            return Values([0.0] * len(points))
        return caller.serve(task, points)
    finally:
        SEARCHING.reset(token)


def _is_zero(task: Task, caller: Caller, points: Row) -> bool:
    """Return whether f is zero by its form, so that a search is needless."""
    if ignores_x(caller.func):
        values = caller.serve(task, points[:1])
        return values.size_at(0) == 0
    if not isinstance(caller, ArrayCaller):
        return False
    arrays: ArrayCaller = caller
    if arrays.state != BLANK:
        return False
    task.tally.count += 2
    try:
        return bool(is_zero_by_form(caller.func(traced(to_array(points[:2])), *caller.args)))
    except BaseException as error:
        if not may_be_own(error):
            raise
    return False


def choose_caller(
    func: Any, args: Any, vectorized: Any, allow_complex: bool, pool: Any = None
) -> Caller:
    if not isinstance(args, tuple):
        args = (args,)
    if type(func) is not FunctionType:
        if is_native(func):
            return native_caller(func, args)
        if not callable(func):
            raise ValueError(f"func must be callable, not {type(func).__name__}")
    if vectorized:
        if pool is None:
            return TrustingCaller(func, args, allow_complex)
        trusting = PooledTrustingCaller(func, args, allow_complex)
        trusting.pool = pool
        return trusting
    caller = ArrayCaller(func, args, allow_complex)
    caller.takes_x_alone = not len(args)
    if pool is not None:
        pooled = PooledCaller(func, args, allow_complex)
        caller, pooled.pool = pooled, pool
    caller.state = first_state(func, args) if vectorized is None else REFUSED
    return caller


def first_state(func: Any, args: Any) -> int:
    """Return what a function's kind says of how it treats an array."""
    kind = type(func)
    if kind is FunctionType:
        return SCALAR if _uses_math(func) else UNTESTED
    if kind is ufunc:
        return UNTESTED if len(args) else ELEMENTWISE
    if kind is BuiltinFunctionType:
        return REFUSED if func.__module__ in ("math", "cmath") else UNTESTED
    if kind is MethodType:  # a frozen distribution's methods are costly to call
        owners = (type(func.__self__), type(getattr(func.__self__, "dist", None)))
        frozen = all(str(owner.__module__).startswith("scipy.stats.") for owner in owners)
        return ELEMENTWISE if frozen and not len(args) else UNTESTED
    # For numba, an array would set off a second compilation.
    return REFUSED if str(kind.__module__).startswith("numba.core") else UNTESTED


def _uses_math(func: Any) -> bool:
    scope: dict[str, Any] = func.__globals__
    for name in func.__code__.co_names:
        named = scope.get(name)
        if named is math or (type(named) is BuiltinFunctionType and named.__self__ is math):
            return True
        if type(named) is ufunc or named is numpy:
            return False
    return False
