"""Tell a function that is zero by its form, such as ``0.0 * g(x)``, from one whose mass hides.

The first needs no search. It shows when f is given an array that follows what is done to it, or
when its code never mentions x.
"""

from types import FunctionType
from typing import Any

import numpy as np

HARMLESS = (np.size, np.shape, np.ndim)
# Through these, code can read a variable without naming it.
PEEKS = frozenset({"locals", "vars", "eval", "exec", "f_locals", "evaluate", "query"})


class _Traced(np.ndarray):  # type: ignore[type-arg, unused-ignore]
    is_zero = False  # whatever x is
    escapes: list[str]  # the ways in which f may have branched on x; all arrays of a trial share it

    def __array_finalize__(self, source: Any) -> None:
        self.escapes = getattr(source, "escapes", [])

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        result = getattr(ufunc, method)(*map(_plain, inputs), **options)
        if method != "__call__" or options or getattr(result, "dtype", None) != np.float64:
            self.escapes.append(ufunc.__name__)
            return result
        traced = result.view(_Traced)
        traced.escapes, traced.is_zero = self.escapes, _gives_zero(ufunc, inputs, result)
        return traced

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if func not in HARMLESS:
            self.escapes.append(func.__name__)
        return super().__array_function__(func, types, args, kwargs)

    def __getitem__(self, index: Any) -> Any:
        self.escapes.append("an index")
        return _plain(self)[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        self.escapes.append("an index")
        _plain(self)[index] = value


def _plain(item: Any) -> Any:
    return item.view(np.ndarray) if isinstance(item, _Traced) else item


def _gives_zero(ufunc: Any, inputs: Any, result: Any) -> bool:
    constant = [
        item.is_zero if isinstance(item, _Traced) else isinstance(item, int | float)
        for item in inputs
    ]
    zeros = [fixed and not np.any(_plain(item)) for fixed, item in zip(constant, inputs)]
    absorbed = any(zeros) if ufunc is np.multiply else ufunc is np.divide and zeros[0]
    return (absorbed or all(constant)) and not np.nan_to_num(result).any()


def traced(x: Any) -> Any:
    return x.view(_Traced)


def is_zero_by_form(result: Any) -> bool:
    return isinstance(result, _Traced) and result.is_zero and not result.escapes


def ignores_x(func: Any) -> bool:
    """Return whether a plain function never reads its first argument, as ``lambda x: 0``."""
    import dis

    if type(func) is not FunctionType or not func.__code__.co_argcount:
        return False
    code = func.__code__
    name = code.co_varnames[0]
    if name in code.co_cellvars or PEEKS.intersection(code.co_names):
        return False
    for step in dis.get_instructions(code):
        names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
        if name in names:
            return False
    return True
