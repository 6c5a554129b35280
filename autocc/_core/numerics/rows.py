"""Rows of floats, and the operations that are too slow as interpreted loops.

This is the only module that is written twice: ``rows.pyx`` takes its place in the compiled
engine, where a `Row` is an array of C doubles. The functions of one float are the C library's
there; here they are wrapped to give NaN and infinities as those do, instead of raising.
"""

import ctypes
import math
import operator
from collections.abc import Callable, Generator
from functools import cache
from typing import Any, TypeAlias

import numpy as np

COMPILED = False

Row: TypeAlias = list[float]


class Matrix:
    """A fixed linear map."""

    def __init__(self, entries: Any) -> None:
        self._entries = np.array(entries, float)

    def apply(self, row: Row) -> Row:
        return self._entries.dot(row).tolist()


def dot(left: Row, right: Row) -> float:
    """Sum the products, as far as the shorter row goes."""
    return sum(map(operator.mul, left, right), 0.0)


def absolute_dot(values: Row, weights: Row) -> float:
    return sum(map(operator.mul, map(abs, values), weights), 0.0)


def multiply(left: Row, right: Row) -> Row:
    return list(map(operator.mul, left, right))


def norm(row: Row, start: int, stop: int) -> float:
    return math.hypot(*row[start:stop])


def argsort(row: Row) -> list[int]:
    return sorted(range(len(row)), key=row.__getitem__)


def chebyshev_series(coefficients: Row, points: Row) -> Row:
    """Sum the coefficients times U_k(1 - 2t), for t in [0, 1]."""
    t, k = np.array(points), np.arange(1, len(coefficients) + 1)
    angles = 2 * np.arcsin(np.sqrt(np.maximum(np.minimum(t, 1 - t), 1e-200)))
    terms = np.sin(np.outer(angles, k))
    terms[t > 0.5, 1::2] *= -1
    return (terms.dot(coefficients) / np.sin(angles)).tolist()


def triangulate(columns: list[Row]) -> Row:
    """Return R of the QR factorisation, column after column; ignore what is below its diagonal."""
    return np.linalg.qr(np.array(columns).T, "raw")[0][:, : len(columns)].ravel().tolist()


def to_array(row: Row) -> Any:
    return np.array(row, float)


def from_array(array: Any) -> Row:
    return np.asarray(array, float).ravel().tolist()


def from_doubles(array: Any, size: int) -> Row | None:
    """Return the entries if this is a plain array of so many doubles."""
    plain = type(array) is np.ndarray and array.shape == (size,) and array.dtype == float
    return array.tolist() if plain else None


def advance(asks: Generator[Row, Row, Any], values: Row | None) -> Row | None:
    """Send values (None at first) to a generator; return its next request, or None at its end."""
    try:
        return asks.send(values)  # type: ignore[arg-type]
    except StopIteration:
        return None


def call_c(address: int, arguments: Row | None, takes_data: bool, data: int, points: Row) -> Row:
    """Evaluate a C function of x, or of an array that holds x and the `arguments`."""
    function = _prototype(arguments is not None, takes_data)(address)
    extra = (data,) * takes_data
    if arguments is None:
        return [function(x, *extra) for x in points]
    array = ctypes.c_double * (1 + len(arguments))
    return [function(1 + len(arguments), array(x, *arguments), *extra) for x in points]


@cache
def _prototype(packed: bool, takes_data: bool) -> Callable[[int], Any]:
    leading = (ctypes.c_int, ctypes.POINTER(ctypes.c_double)) if packed else (ctypes.c_double,)
    # It keeps the GIL, as scipy does: a function made by Cython may touch Python objects.
    return ctypes.PYFUNCTYPE(ctypes.c_double, *leading, *(ctypes.c_void_p,) * takes_data)


def check_signals() -> None:
    """Let Ctrl-C through, and other threads run. The interpreter does both by itself."""


def clear_float_flags() -> None:
    """Hide our overflows from a ufunc that called us, such as `np.vectorize`: it would warn."""
    np.add(0.0, 0.0)


def divide(x: float, y: float) -> float:
    return x / y if y else x * math.copysign(math.inf, y)


def log(x: float) -> float:
    return math.log(x) if x > 0 else math.nan if x else -math.inf


def log1p(x: float) -> float:
    return math.log1p(x) if x > -1 else -math.inf if x == -1 else math.nan


def exp(x: float) -> float:
    try:
        return math.exp(x)
    except OverflowError:
        return math.inf


def expm1(x: float) -> float:
    try:
        return math.expm1(x)
    except OverflowError:
        return math.inf


def power(x: float, exponent: float) -> float:
    """For x that is not negative."""
    try:
        return math.pow(x, exponent)
    except (OverflowError, ValueError):
        return math.nan if x < 0 else math.inf


def sqrt(x: float) -> float:
    return math.sqrt(x) if x >= 0 else math.nan


def sin(x: float) -> float:
    return math.sin(x) if abs(x) < math.inf else math.nan


def cos(x: float) -> float:
    return math.cos(x) if abs(x) < math.inf else math.nan


def floor(x: float) -> float:
    return float(math.floor(x)) if abs(x) < math.inf else x


def lowest_bit(x: float) -> float:
    """Return the largest power of two that divides x, which is not zero; infinity if not finite."""
    if not math.isfinite(x):
        return math.inf
    numerator, denominator = x.as_integer_ratio()
    return (numerator & -numerator) / denominator


def product_rounding(x: float, y: float) -> float:
    """Return what a finite x * y loses to rounding."""
    (a, b), (c, d), (e, f) = (z.as_integer_ratio() for z in (x, y, x * y))
    return (a * c * f - e * b * d) / (b * d * f)


atan2: Callable[[float, float], float] = math.atan2
copysign: Callable[[float, float], float] = math.copysign
erfc: Callable[[float], float] = math.erfc
gamma: Callable[[float], float] = math.gamma
hypot: Callable[[float, float], float] = math.hypot
isfinite: Callable[[float], bool] = math.isfinite
nextafter: Callable[[float, float], float] = math.nextafter
ulp: Callable[[float], float] = math.ulp
