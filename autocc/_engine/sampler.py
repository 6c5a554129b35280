"""Calls to the user's function: with arrays when that is safe, counted, bad samples as NaN."""

import math
from collections.abc import Callable
from types import MethodType
from typing import Any, Protocol

import attrs
import numpy as np

from .._numerics.floats import Array

# What a formula raises where it is undefined: a missing sample, unless it fills a stretch.
DOMAIN_ERRORS = (ArithmeticError, ValueError)
# Array and float code may round differently, and cancellation in a formula magnifies that.
AGREEMENT = 2e-13
# Fewer points than this are too few to check, and for most functions quicker one at a time.
SHORTEST_ARRAY = 4


class BudgetSpent(Exception):
    """The next samples would exceed `max_evals`."""


class Source(Protocol):
    """Real samples, as the engine sees them."""

    failures: dict[float, Exception]

    @property
    def count(self) -> int: ...

    def __call__(self, x: Array) -> Array: ...

    def at(self, x: float) -> float: ...


class Supported:
    """A source that is not asked beyond the support, where it has died out, but taken to be 0."""

    def __init__(self, source: Source, support: tuple[float, float]) -> None:
        self._source, (self._low, self._high) = source, support
        self.failures = source.failures

    @property
    def count(self) -> int:
        return self._source.count

    def __call__(self, x: Array) -> Array:
        inside, values = (self._low < x) & (x < self._high), np.zeros(len(x))
        if inside.any():
            values[inside] = self._source(x[inside])
        return values

    def at(self, x: float) -> float:
        return self._source.at(x) if self._low < x < self._high else 0.0


@attrs.frozen
class Bound:
    """A function with its extra arguments; unlike a closure, it can be pickled."""

    func: Callable[..., Any]
    args: tuple[Any, ...]

    def __call__(self, x: Any) -> Any:
        return self.func(x, *self.args)


def is_elementwise(func: Any) -> bool:
    """Return whether a function is known to treat an array's elements apart, and needs no check."""
    if type(func) is MethodType:  # a frozen distribution's methods are costly to call
        family = type(getattr(func.__self__, "dist", None))
        return all(
            kind.__module__.startswith("scipy.stats.") for kind in (family, type(func.__self__))
        )
    return type(func) is np.ufunc


def as_real(value: Any) -> Any:
    """Convert as scipy does, but let a Python complex through for the caller to judge."""
    if isinstance(value, np.ndarray):
        if value.size != 1:
            raise TypeError(f"func must return one number for a float, not shape {value.shape}")
        value = math.nan if np.ma.is_masked(value) else value.item()
    if type(value) is complex:
        return value
    if not (hasattr(value, "__float__") or hasattr(value, "__index__")) or isinstance(value, str):
        raise TypeError(f"func must return a number, not {type(value).__name__}")
    return float(value)


def as_number(value: Any) -> Any:
    """Convert to a float, or to a complex if the value's type is complex."""
    is_complex = isinstance(value, np.complexfloating) or hasattr(value, "_mpc_")
    return complex(value) if is_complex else as_real(value)


class Sampler:
    """Evaluates `func` for one integral.

    With `allow_complex`, results are complex arrays whenever the function's values are.
    """

    latest = math.nan  # the float last passed
    _shortest = SHORTEST_ARRAY
    _blank = False  # zeros prove nothing about arrays, so floats are passed until there is more

    def __init__(
        self, func: Callable[[Any], Any], vectorized: bool | None, budget: int, allow_complex: bool
    ) -> None:
        self.func = self._whole = func
        self.count = 0
        self.failures: dict[float, Exception] = {}
        self._budget = budget
        self._trusted = vectorized is True
        self._takes_arrays = vectorized  # None until an informative check has been made
        if vectorized is not False and (vectorized or is_elementwise(func)):
            self._takes_arrays, self._shortest = True, 2
        self._allow_complex = allow_complex
        # Not integers, which may be `np.vectorize` truncating, nor booleans, whose sum is an "or".
        self._kinds = "fc" if allow_complex else "f"

    def __call__(self, x: Array) -> Array:
        if self._trusted:
            return self._on_trust(x)
        if self._takes_arrays is not False and len(x) >= self._shortest and not self._blank:
            self._spend(len(x))
            try:
                values = self._whole(x.copy())  # the function may change its argument
            except Exception:
                values = None
                self.count -= len(x)
            if (
                type(values) is np.ndarray
                and values.shape == x.shape
                and values.dtype.kind in self._kinds
            ):
                values = values.astype(complex if values.dtype.kind == "c" else float)
                if self._takes_arrays or self._verify(x, values):
                    return values
            self._takes_arrays = False
        self._spend(len(x))
        values = np.array(self._each(x.tolist()))
        self._blank = self._blank and not (abs(values) > 0).any()
        return values

    def at(self, x: float) -> float:
        if self._trusted:
            return self._on_trust(np.array([x])).item()
        if self.count >= self._budget:
            raise BudgetSpent
        self.count += 1
        self.latest = x
        try:
            value = self.func(x)
        except DOMAIN_ERRORS as error:
            return self._missing(x, error)
        return float(value) if isinstance(value, float) else self._convert(x, value)

    def few(self, points: list[float]) -> list[float]:
        if len(points) >= self._shortest:
            return self(np.array(points)).tolist()
        return [self.at(x) for x in points]

    def _spend(self, count: int) -> None:
        if self.count + count > self._budget:
            raise BudgetSpent
        self.count += count

    def _each(self, points: list[float]) -> list[float]:
        func, values = self.func, []
        for x in points:
            self.latest = x
            try:
                value = func(x)
            except DOMAIN_ERRORS as error:
                value = self._missing(x, error)
            values.append(value if isinstance(value, float) else self._convert(x, value))
        return values

    def _missing(self, x: float, error: Exception) -> float:
        self.failures[x] = error
        return math.nan

    def _convert(self, x: float, value: Any) -> float:
        if self._allow_complex:
            return as_number(value)
        value = as_real(value)
        if type(value) is complex:  # as from a negative float to a fractional power
            advice = "for a complex integrand, use integrate, or quad with complex_func=True"
            return self._missing(x, TypeError(f"func returned {value} at x = {x}: {advice}"))
        return value

    def _verify(self, x: Array, values: Array) -> bool:
        """Compare the array's result with float calls.

        They are near each end and the middle, since a branch on `np.all(x < c)` is wrong at one
        end only, and a sum over the elements may matter only between them.
        """
        informative = False
        for index in (1, len(x) // 2 - 2, -3):
            point, expected = x.item(index), values.item(index)
            found = self.at(point)
            if found != expected and not agree(found, expected):
                if isinstance(self.failures.pop(point, None), OverflowError):
                    continue  # floats raise where arrays carry an infinity on
                return False
            informative = informative or 0 < abs(expected) < math.inf
        if not informative:
            index = int(np.nan_to_num(abs(values), posinf=0).argmax())
            if not 0 < abs(values.item(index)) < math.inf:
                self._blank = True
                return True
            if not agree(self.at(x.item(index)), values.item(index)):
                return False
        self._takes_arrays = True
        return True

    def _on_trust(self, x: Array) -> Array:
        self._spend(len(x))
        try:
            values = np.asarray(self._whole(x.copy()))
        except DOMAIN_ERRORS as error:
            if len(x) == 1:
                return np.array([self._missing(x.item(), error)])
            if isinstance(error, ValueError) and "ambiguous" in str(error):
                raise  # NumPy's complaint about `if x < 0`: the function takes no arrays
            self.count -= len(x)
            return np.concatenate([self._on_trust(point) for point in x[:, None]])
        return conform(values, x.shape, self._allow_complex)


def conform(values: Any, shape: tuple[int, ...], allow_complex: bool) -> Array:
    """Return a trusted function's result as a fresh array of numbers of the right shape."""
    if values.shape not in (shape, ()):
        raise ValueError(f"func returned shape {values.shape} for x of shape {shape}")
    kind = complex if allow_complex and values.dtype.kind == "c" else float
    if values.dtype.kind not in ("fiub" if kind is float else "c"):
        raise TypeError(f"func must return real numbers, not {values.dtype}")
    result = np.empty(shape, kind)
    result[...] = values
    return result


def agree(one: complex, other: complex) -> bool:
    if abs(one - other) <= AGREEMENT * abs(other) < math.inf:
        return True
    return not (abs(one) < math.inf or abs(other) < math.inf)
