"""Call f on one float at a time, and decide which of its exceptions are missing samples."""

from typing import Any

from autocc._common.raised import add_note, note_probe
from autocc._core.calling.task import Task
from autocc._core.calling.values import Values, as_number
from autocc._core.numerics.rows import Row, check_signals

# What a formula raises where it is undefined: a missing sample, unless it fills a stretch.
DOMAIN_ERRORS: Any = (ArithmeticError, ValueError)
# These are never tried again: in a runaway recursion, each level would double the work.
OUTSIDE_ERRORS: Any = (RecursionError, TimeoutError)
COMPLEX_ADVICE = "for a complex integrand, use integrate, or quad with complex_func=True"
SPOILED_ADVICE = "func was first tried on an array; if it keeps state, pass vectorized=False"


class Caller:
    func: Any
    args: Any
    allow_complex: bool
    tried_array: bool = False
    gave_other: bool = False  # some value was not a plain Python float
    disagreed: bool = False  # values that were given before have proved wrong: start again

    def __init__(self, func: Any, args: Any, allow_complex: bool) -> None:
        self.func, self.args, self.allow_complex = func, args, allow_complex

    def serve(self, task: Task, points: Row) -> Values:
        """Return f at the points, and charge the task."""
        return self.at_each(task, points)

    def args_of(self, task: Task) -> Any:
        """Return what follows a float x in a call for this integral."""
        return self.args

    def invoke(self, x: Any) -> Any:
        args = self.args
        if not len(args):
            return self.func(x)
        return self.func(x, args[0]) if len(args) == 1 else self.func(x, *args)

    def call(self, task: Task, x: float) -> Any:
        return self.func(x, *self.args_of(task))

    def at_each(self, task: Task, points: Row) -> Values:
        """f is called from this very frame, since an exception pays for each that it crosses."""
        check_signals()
        task.tally.count += len(points)
        values, func, args = Values([]), self.func, self.args_of(task)
        count = len(args)
        for x in points:
            try:
                if not count:
                    value = func(x)
                elif count == 1:
                    value = func(x, args[0])
                else:
                    value = func(x, args[0], args[1]) if count == 2 else func(x, *args)
            except BaseException as error:
                value = self.excuse(task, x, error)
            if type(value) is not float:
                self.gave_other = True
            if isinstance(value, float) and values.imaginary is None:
                values.real.append(float(value))
            else:
                values.add(self.convert(task, x, value))
        return values

    def excuse(self, task: Task, x: float, error: Any) -> float:
        """Return NaN if the exception stands for a missing sample; otherwise raise it."""
        if isinstance(error, DOMAIN_ERRORS):
            return task.note_failure(x, error)
        if task.is_remote(x):
            if may_be_own(error) and self._repeats(task, x, error):
                return task.note_failure(x, error)
            note_probe(error, f"x = {x!r}")
        elif self.tried_array and isinstance(error, TypeError):
            add_note(error, f"{SPOILED_ADVICE}.")
        raise error

    def _repeats(self, task: Task, x: float, error: Any) -> bool:
        """One that comes from outside, such as a timeout, does not."""
        try:
            self.call(task, x)
        except Exception as again:
            return is_repeat(again, error)
        return False

    def convert(self, task: Task, x: float, value: Any) -> Any:
        try:
            number = as_number(value, self.allow_complex)
        except TypeError as error:
            if self.tried_array and hasattr(value, "shape"):
                raise TypeError(f"{error}. Or {SPOILED_ADVICE}") from None
            raise
        if type(number) is complex and not self.allow_complex:
            # It may be isolated, as from a negative float to a fractional power.
            message = f"func returned {number} at x = {x}: {COMPLEX_ADVICE}"
            return task.note_failure(x, TypeError(message))
        return number


def may_be_own(error: Any) -> bool:
    """Return whether an exception could be f's answer to its argument, and so could repeat."""
    return isinstance(error, Exception) and not isinstance(error, OUTSIDE_ERRORS)


def is_repeat(again: Any, error: Any) -> bool:
    """Judge the exception of a second attempt. One from outside is not lost to the first."""
    if not may_be_own(again):
        raise again
    return type(again) is type(error)
