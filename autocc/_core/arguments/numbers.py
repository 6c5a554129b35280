"""Check the numbers among the caller's arguments."""

import operator
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy import ndarray

from autocc._core.calling.values import has_units
from autocc._core.numerics.rows import Row

# An infinite tolerance is taken as this, so that an infinite error still misses it.
LOOSEST = 1e100
# A count beyond this is as good as infinite, and sums of it fit any machine's integers.
MOST = 1 << 30
# Enough for a table with thousands of knots, yet spent within seconds on a cheap integrand.
DEFAULT_MAX_EVALS = 1_000_000
# The budget grows by this for each of `points`: enough for a singularity on both sides.
EVALS_PER_POINT = 200


def real(value: Any, name: str) -> float:
    """Convert any real number, or an array of one, to a float."""
    if type(value) is float or type(value) is int:
        return float(value)
    if isinstance(value, ndarray):
        if value.size != 1:
            raise ValueError(f"{name} must be one number, not an array of shape {value.shape}")
        value = value.reshape(())[()]
    if not isinstance(value, (str, bytes)):
        try:
            return float(value)
        except TypeError:
            pass
    raise TypeError(f"{name} must be a real number, not {value!r}")


def limit_value(value: Any, name: str) -> float:
    number = real(value, name)
    if number != number:
        raise ValueError(f"the limit {name} is NaN")
    return number


def tolerance(value: Any, name: str) -> float:
    number = real(value, name)
    if not number >= 0:
        raise ValueError(f"{name} must be zero or positive, not {value!r}")
    return number if number < LOOSEST else LOOSEST


def whole_number(value: Any, name: str, least: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return min(number, MOST)


def count_limit(value: Any, name: str) -> int:
    """Convert a cap on work, which may be written as a float such as 1e6 or inf."""
    if isinstance(value, float) and value == value:
        value = int(max(min(float(value), MOST), -1.0))
    return whole_number(value, name, 1)


def read_points(points: Any) -> Row:
    """Flatten a number, an array-like or any nest of iterables. What is masked is left out."""
    if type(points) is float:
        return [float(points)]
    if not isinstance(points, (list, tuple)):
        if np.ma.isMaskedArray(points):
            points = points.compressed()
        if hasattr(points, "__array__") and not has_units(points):
            points = np.asarray(points).ravel().tolist()
        elif (
            isinstance(points, (str, bytes))
            or not isinstance(points, Iterable)
            or not getattr(points, "ndim", 1)
        ):
            return [real(points, "points")]
    return [x for item in points for x in read_points(item)]
