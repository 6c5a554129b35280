"""Turn what f returns into numbers, keeping its meaning or refusing it."""

from typing import Any

import attrs
import numpy as np
from numpy import complexfloating, ndarray

from autocc._core.numerics.floats import INF, NAN
from autocc._core.numerics.rows import Row, from_array, from_doubles, hypot

# Array and float code may round differently, and cancellation in a formula magnifies that.
AGREEMENT = 2e-13


@attrs.define(eq=False)
class Values:
    real: Row
    imaginary: Row | None = None

    def imaginary_at(self, index: int) -> float:
        if self.imaginary is None:
            return 0.0 if self.real[index] == self.real[index] else NAN
        return self.imaginary[index]

    def size_at(self, index: int) -> float:
        if self.imaginary is None:
            return abs(self.real[index])
        return hypot(self.real[index], self.imaginary[index])

    def is_informative(self, index: int) -> bool:
        """Zeros and infinities prove nothing about how f treats an array."""
        return 0 < self.size_at(index) < INF

    def agrees(self, index: int, other: "Values") -> bool:
        """Compare an entry with the first of `other`."""
        size, imaginary = self.size_at(index), self.imaginary_at(index) - other.imaginary_at(0)
        if not (size < INF or other.size_at(0) < INF):
            return True
        return hypot(self.real[index] - other.real[0], imaginary) <= AGREEMENT * size < INF

    def part(self, start: int, stop: int) -> "Values":
        imaginary = self.imaginary
        return Values(self.real[start:stop], None if imaginary is None else imaginary[start:stop])

    def add(self, number: Any) -> None:
        """Append a float or a complex."""
        if type(number) is complex:
            self._make_complex().append(number.imag)
            self.real.append(number.real)
            return
        real = float(number)
        self.real.append(real)
        if self.imaginary is not None:
            self.imaginary.append(0.0 if real == real else NAN)

    def extend(self, other: "Values") -> None:
        if self.imaginary is not None or other.imaginary is not None:
            self._make_complex().extend(other._make_complex())
        self.real.extend(other.real)

    def _make_complex(self) -> Row:
        if self.imaginary is None:
            self.imaginary = [self.imaginary_at(index) for index in range(len(self.real))]
        return self.imaginary


def as_number(value: Any, allow_complex: bool) -> Any:
    """Convert as scipy does, but return a complex as that, for the caller to judge."""
    if isinstance(value, ndarray):
        if value.size != 1:
            raise TypeError(
                f"func must return one number for a float, not shape {value.shape}; "
                "quad_vec integrates arrays"
            )
        if value.dtype.kind == "c" and not np.ma.is_masked(value):
            return complex(value.reshape(()))
        value = NAN if np.ma.is_masked(value) else value.item()
    if type(value) is complex:
        return value
    if isinstance(value, complexfloating):
        return complex(value) if allow_complex else float(value)  # which warns, as in scipy
    if _holds_complex(value) and (allow_complex or not hasattr(value, "_mpc_")):
        return complex(value)
    if not (hasattr(value, "__float__") or hasattr(value, "__index__")) or isinstance(value, str):
        raise TypeError(f"func must return a number, not {type(value).__name__}")
    return float(value)


def _holds_complex(value: Any) -> bool:
    """Recognise mpmath's numbers, and containers such as those of pint, xarray and JAX."""
    if type(value) is int or type(value) is bool:
        return False
    content = getattr(value, "magnitude", value)
    if isinstance(content, complex) or hasattr(content, "_mpc_"):
        return True
    dtype = getattr(content, "dtype", None)
    return getattr(dtype, "kind", "") == "c" or getattr(dtype, "is_complex", False) is True


def plain_array(array: Any, size: int, allow_complex: bool) -> Values | None:
    """Return the values of an array that can only mean `size` numbers.

    Integers may be `np.vectorize` truncating, and the sum of booleans is an "or".
    """
    row = from_doubles(array, size)
    if row is not None:
        return Values(row)
    if type(array) is not ndarray or array.ndim != 1 or len(array) != size:
        return None
    kind = array.dtype.kind
    if kind == "c" and allow_complex:
        return Values(from_array(array.real), from_array(array.imag))
    return Values(from_array(array)) if kind == "f" else None


def trusted_array(result: Any, size: int, allow_complex: bool) -> Values:
    """Return the values of a function that is said to take arrays, or say what is wrong."""
    values = plain_array(result, size, allow_complex)
    if values:
        return values
    if np.shape(result) not in ((size,), ()):
        raise ValueError(f"func returned shape {np.shape(result)} for x of shape ({size},)")
    if has_units(result):  # each is converted, or refused, as a single value would be
        values = Values([])
        for index in range(size):
            values.add(as_number(result[index] if np.ndim(result) else result, allow_complex))
        if values.imaginary is None or allow_complex:
            return values
        raise TypeError("func must return real numbers, not complex ones")
    array = np.asarray(result)
    if array.dtype.kind not in ("fiubc" if allow_complex else "fiub"):
        raise TypeError(f"func must return real numbers, not {array.dtype}")
    array = np.where(np.ma.getmask(result), NAN, array * np.ones(size))
    return trusted_array(array, size, allow_complex)


def has_units(item: Any) -> bool:
    return hasattr(item, "unit") or hasattr(item, "magnitude")
