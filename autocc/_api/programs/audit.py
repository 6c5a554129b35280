"""Give a program scipy's results, and do each of its outermost integrals a second time."""

import atexit
import inspect
import os
import sys
import threading
from collections.abc import Callable
from functools import wraps
from time import perf_counter
from types import FrameType, FunctionType
from typing import Any

from autocc._api.programs import stand_ins
from autocc._api.programs.audit_report import Report
from autocc._api.programs.comparison import Finding, compare, failure
from autocc._api.programs.second_opinion import is_interruption, on_floats, second_opinion, unseen
from autocc._api.programs.swap import Swap, scipy_functions

# Who is integrating in a thread.
NOBODY, SCIPY, AUTOCC = range(3)

# It has one line, which can be given any number.
_RELAY = (lambda function, args, options: function(*args, **options)).__code__


class _Thread(threading.local):
    integrator = NOBODY


def start_audit() -> None:
    report, originals, thread = Report(), scipy_functions(), _Thread()
    audited = {name: _audited(name, old, report, thread) for name, old in originals.items()}
    # Where they are defined, scipy's functions go on calling each other directly.
    Swap(audited, {old.__module__ for old in originals.values()}).apply()
    atexit.register(report.show)  # before the program's own, so it runs after them


def _audited(name: str, theirs: Any, report: Report, thread: _Thread) -> Any:
    ours, signature = getattr(stand_ins, name), inspect.signature(theirs)

    @wraps(theirs)
    def audited(*args: Any, **options: Any) -> Any:
        if thread.integrator == AUTOCC:  # so that a wrong inner integral shows in the outer
            return ours(**on_floats(signature.bind(*args, **options).arguments))
        caller = sys._getframe().f_back
        relay = _relay_at(caller)
        outermost = thread.integrator == NOBODY and os.getpid() == report.process
        before, thread.integrator, start = thread.integrator, SCIPY, perf_counter()
        try:
            result = relay(theirs, args, options)
        except BaseException as error:
            _drop_own_frames(error)
            raise
        finally:
            thread.integrator, spent = before, perf_counter() - start
            if outermost:
                report.count(spent)
        if outermost:
            thread.integrator = AUTOCC
            try:
                finding, taken = _check(ours, signature.bind(*args, **options), result, spent)
            finally:
                thread.integrator = NOBODY
            report.add(name, caller, finding, taken)
        return result

    audited.__module__ = "scipy.integrate"  # where pickle finds it
    return audited


def _check(
    ours: Any, call: inspect.BoundArguments, result: Any, spent: float
) -> tuple[Finding | None, float]:
    """Return what there is to report, and the time that autocc took."""
    given = dict(call.arguments)
    call.apply_defaults()
    with unseen():
        start = perf_counter()
        try:
            second = second_opinion(ours, given, spent)
            taken = perf_counter() - start
            return compare(call.arguments, result, second), taken
        except BaseException as error:
            if is_interruption(error):
                raise
            return failure(call.arguments, error), perf_counter() - start


def _relay_at(caller: FrameType | None) -> Callable[..., Any]:
    """Return a go-between that poses as the caller, whose line scipy's warnings must name."""
    if caller is None:
        return FunctionType(_RELAY, {})
    code = _RELAY.replace(
        co_filename=caller.f_code.co_filename, co_firstlineno=caller.f_lineno or 1
    )
    return FunctionType(code, caller.f_globals)


def _drop_own_frames(error: BaseException) -> None:
    """A traceback that starts in `audited` goes on with the relay's frame."""
    trace = error.__traceback__
    BaseException.with_traceback(error, trace.tb_next.tb_next if trace and trace.tb_next else trace)
