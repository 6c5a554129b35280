"""A path in the complex plane, as real integrals along its sides."""

import cmath
import math
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np


@attrs.frozen
class Side:
    """A straight side, with a real variable whose floats are as coarse as those of z there.

    So they are dense towards z = 0, and none stands for a corner but the two limits.
    """

    start: complex
    stop: complex
    limits: tuple[float, float]  # of the variable
    direction: complex  # the derivative of z by it

    def place(self, x: Any) -> Any:
        """Return z, for a float or an array. A zero keeps its sign, for a branch cut's sake."""
        (a, b), direction = self.limits, self.direction
        corner: Any
        if isinstance(x, np.ndarray):
            far = np.abs(x - a) > np.abs(x - b)
            corner, along = np.where(far, self.stop, self.start), x - np.where(far, b, a)
        else:
            corner, along = (self.stop, x - b) if abs(x - a) > abs(x - b) else (self.start, x - a)
        if direction.real and direction.imag:
            return corner + direction * along
        parts = (x, corner.imag) if direction.real else (corner.real, x)
        if not isinstance(x, np.ndarray):
            return complex(*parts)
        corner.real, corner.imag = parts
        return corner


def _side(start: complex, stop: complex) -> Side:
    if start.imag == stop.imag and math.isfinite(start.imag):
        return Side(start, stop, (start.real, stop.real), 1 + 0j)
    if start.real == stop.real and math.isfinite(start.real):
        return Side(start, stop, (start.imag, stop.imag), 1j)
    if not cmath.isfinite(stop - start):
        raise ValueError(
            "a side that goes to an infinite limit a or b must be parallel to an axis, which the "
            f"one from {start} to {stop} is not"
        )
    first, last, length = (max(abs(z.real), abs(z.imag)) for z in (start, stop, stop - start))
    near = min(first, last)
    far = max(near + length, math.nextafter(near, math.inf))
    a, b = (near, far) if first <= last else (far, near)
    return Side(start, stop, (a, b), (stop - start) / (b - a))


@attrs.frozen
class AlongSide:
    """`func` as a function of a side's variable."""

    func: Any
    side: Side

    def __call__(self, x: Any, *args: Any) -> Any:
        return self.func(self.side.place(x), *args)


def is_complex(item: Any) -> bool:
    """Return whether a limit, or anything among the points, is of a complex type."""
    if item is None or type(item) in (float, int):
        return False
    if isinstance(item, list | tuple | set | frozenset):
        return any(map(is_complex, item))
    kind = getattr(getattr(item, "dtype", None), "kind", "")
    imaginary = getattr(item, "is_real", None) is False and getattr(item, "is_finite", False)
    return isinstance(item, complex) or kind == "c" or hasattr(item, "_mpc_") or bool(imaginary)


def read_sides(a: Any, b: Any, points: Any) -> list[Side]:
    if isinstance(points, set | frozenset):
        raise TypeError("points must be in the order of the path, which a set does not have")
    listed = isinstance(points, Iterable) and getattr(points, "shape", None) != ()
    between = [] if points is None else list(points) if listed else [points]
    corners = [_corner(a, "the limit a"), *(_corner(z, "points") for z in between)]
    corners.append(_corner(b, "the limit b"))
    if not all(map(cmath.isfinite, corners[1:-1])):
        raise ValueError("points must be finite on a complex path")
    return [_side(start, stop) for start, stop in zip(corners, corners[1:]) if start != stop]


def _corner(item: Any, name: str) -> complex:
    try:
        if isinstance(item, str | bytes) or np.size(item) != 1:
            raise TypeError
        z = complex(np.ravel(item)[0] if isinstance(item, np.ndarray) else item)
    except TypeError:
        raise TypeError(f"{name} must be a number, not {item!r}") from None
    if cmath.isnan(z):
        raise ValueError(f"{name} is NaN; write an infinite one as complex(0, inf), not 1j * inf")
    return z


def exponents_by_side(exponents: Any, sides: list[Side]) -> list[dict[float, Any] | None]:
    if exponents is None:
        return [None] * len(sides)
    if not isinstance(exponents, Mapping):
        raise TypeError(f"exponents must map places to exponents, not {exponents!r}")
    laws = {_corner(z, "a key of exponents"): law for z, law in exponents.items()}
    for z in laws:
        if sides and not any(z in (side.start, side.stop) for side in sides):
            raise ValueError(f"exponents names {z}, which is neither a limit nor one of points")
    return [
        {x: laws[z] for x, z in zip(side.limits, (side.start, side.stop)) if z in laws}
        for side in sides
    ]
