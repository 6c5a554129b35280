"""Do one of a program's integrals again, leaving as little trace in the program as can be."""

import random
import signal
import threading
import traceback
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from time import perf_counter
from typing import Any

import numpy as np

from autocc._core.calling.arrays import ELEMENTWISE
from autocc._core.calling.native import is_native
from autocc._core.calling.single import first_state

# A second opinion is given up after so many seconds, plus so many times scipy's time. A million
# evaluations of a slow integrand would otherwise stall a program in which scipy stopped at once.
GRACE = 10.0
PATIENCE = 100.0


class GaveUp(BaseException):
    """It is no `Exception`, so that neither the integrand nor the engine takes it for its own."""


def on_floats(given: Mapping[str, Any]) -> dict[str, Any]:
    """An array might be kept by an integrand with a memory, and spoil the program later."""
    return {**given, "vectorized": False}


def second_opinion(ours: Any, given: Mapping[str, Any], scipy_time: float) -> Any:
    allowed = GRACE + PATIENCE * scipy_time
    deadline, name = perf_counter() + allowed, "func" if "func" in given else "f"
    func = given[name]

    def watched(*args: Any) -> Any:
        if perf_counter() > deadline:
            raise GaveUp(f"no answer after {allowed:.0f} s")
        return func(*args)

    # What bounded scipy's work, or shared it out, is not about the integral.
    options = {key: given[key] for key in given if key not in ("limit", "workers", "full_output")}
    if is_native(func) or first_state(func, ()) == ELEMENTWISE:  # quick, and without a memory
        return ours(**options)
    return ours(**on_floats(options | {name: watched}))


@contextmanager
def unseen() -> Iterator[None]:
    with _without_warnings(), _same_random_numbers(), np.errstate(all="ignore"):
        yield


class _ThisThread:
    """In a warning filter it takes the place of a pattern, and matches whatever one thread says."""

    def __init__(self) -> None:
        self._thread: int | None = threading.get_ident()

    def match(self, message: str) -> bool:
        return threading.get_ident() == self._thread

    def retire(self) -> None:
        self._thread = None


@contextmanager
def _without_warnings() -> Iterator[None]:
    """`catch_warnings` would silence other threads, and make what was shown once show again."""
    pattern = _ThisThread()
    entry = ("ignore", pattern, Warning, None, 0)
    filters: Any = getattr(warnings, "_get_filters", lambda: warnings.filters)()  # as from 3.14
    filters.insert(0, entry)
    try:
        yield
    finally:
        pattern.retire()  # the list may have been copied
        with suppress(ValueError):
            filters.remove(entry)


@contextmanager
def _same_random_numbers() -> Iterator[None]:
    """Rewind the global generators, unless another thread might then draw its numbers twice."""
    if threading.active_count() > 1:
        yield
        return
    python, numpy = random.getstate(), np.random.get_state(legacy=False)
    try:
        yield
    finally:
        random.setstate(python)
        np.random.set_state(numpy)


def is_interruption(error: BaseException) -> bool:
    """Return whether a signal raised this. It is then meant for the program."""
    if isinstance(error, KeyboardInterrupt):
        return True
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    codes = [getattr(getattr(handler, "func", handler), "__code__", None) for handler in handlers]
    return any(frame.f_code in codes for frame, _ in traceback.walk_tb(error.__traceback__))
