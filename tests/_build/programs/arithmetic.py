"""Numbers: their operators, comparisons, conversions and built-in functions."""

import math
import sys
from typing import Any

from autocc._core.numerics.rows import divide, isfinite, sqrt

HIGH = 1 << 31
TWICE: int = 2 * HIGH
TINY = sys.float_info.min / 2**52


def constants() -> Any:
    folded = (1 << 31, -(1 << 40), 2**-2, 7 // -2, 7 % -2, 1 / 3, -0.0, 10**30, True + True, ~5)
    return folded, HIGH, TWICE, TINY, -math.inf, math.nan, 1e308 * 10, (1 + 2j) * 1j


def literals_are_wide(flag: bool, n: int) -> Any:
    big = 2_000_000_000
    return (
        (2_000_000_000 if flag else 1) + 2_000_000_000,
        flag + 2_147_483_647,
        flag << 40,
        1 << n % 62,
        big * 4,
        max(flag, 2_000_000_000) + 2_000_000_000,
        (2_000_000_000, 1)[flag] + 2_000_000_000,
    )


def whole_operators(a: int, b: int) -> Any:
    return a + b, a - b, a * b, a & b, a | b, a ^ b, -a, +a, ~a, abs(a), a**2, a**0, a >> 1


def floor_division(a: int, b: int) -> Any:
    return a // b, a % b, a / b, a // 2, a % 2, a // -3, a % -3, 5 // b, -5 % b


def shifts(a: int, count: int) -> Any:
    return a >> count, (a << count) if count < 32 or not a else 0


def negative_power(a: int) -> Any:
    return a**-1 if a else None


def float_operators(x: float, y: float) -> Any:
    return x + y, x - y, x * y, -x, +x, abs(x), divide(x, y), x / 3, x * 0, x + 0, 0 - x, x * 1


def float_remainders(x: float, y: float) -> Any:
    return x % y, x // y, x % 1, x // 0.1


def powers(x: float, n: int) -> Any:
    return (x**2, x**3, abs(x) ** 0.5, x ** (n % 5), 2 ** (x / 4)) if abs(x) < 10 else None


def no_fused_multiply_add(x: float) -> Any:
    y = x + 1 / 3
    square = y * y
    return y * y - square, (y + 1e16) - 1e16


def mixed(flag: bool, n: int, x: float) -> Any:
    return (
        flag + n,
        flag * x,
        n - x,
        -flag,
        flag / 2,
        flag & n,
        n < x,
        flag == n,
        float(n),
        int(flag),
    )


def booleans(a: bool, b: bool) -> Any:
    return a & b, a | b, a ^ b, a + b, a - b, a < b, a is b, not a, min(a, b), max(a, b), abs(a)


def comparisons(x: float, y: float) -> Any:
    return x < y, x <= y, x == y, x != y, x > y, x >= y, not x < y, x < y <= 1, 0 != x != y


def extremes(x: float, y: float, z: float) -> Any:
    return min(x, y), max(x, y), min(x, y, z), max(x, y, z)


def extremes_of_two_types(n: int, x: float) -> Any:
    return min(n, x), max(x, n), min(n, 3), max(n, -1, 2)


def truth(x: float, n: int) -> Any:
    both, either = x and 2.0, n or -1
    return both, either, x or 1.5, n and 4, x or n, bool(x), not n, 1 if x else 2.0, isfinite(x)


def conversions(x: float) -> Any:
    if abs(x) == 1e300:
        return int(x), round(x)
    whole, nearest, short = int(x), round(x), round(x, 1)
    return whole, nearest, short, sqrt(x)


def complex_operators(z: complex, w: complex) -> Any:
    return z + w, z - w, z * w, z == w, z != 1, z.real, z.imag, z.conjugate(), abs(z), not z, z or w


def complex_division(z: complex, w: complex) -> Any:
    return z / w, z / 2.0, w**2


def complex_parts(x: float, y: float) -> Any:
    return complex(x, y), complex(x), complex(1, 2) * 3.0 + 1
