"""Calls, names and imports."""

import math as mathematics
from collections.abc import Callable
from operator import add as plus
from typing import Any, TypeAlias

from autocc._core.programs.classes import Point

from autocc._common.status import Status
from autocc._core.numerics.rows import Row, hypot

Pair: TypeAlias = tuple[float, float]
STEP = 3
NAMES: Any = ("a", "b")


def entered(x: float, n: int = STEP, *, flag: bool = False) -> Any:
    return x, n, flag


def _scaled(x: float, by: float = -2.0, pair: Pair = (1.0, 2.0), *, names: Any = NAMES) -> Any:
    return x * by, pair, names is NAMES


def defaults_and_keywords(x: float) -> Any:
    STEP = 7
    return _scaled(x), _scaled(by=x, x=1.0), _scaled(x, names=None), STEP, Point(x).n


def _minus_one(flag: bool) -> float:
    return -1.0 if flag else -2.0


def _nothing(seen: list[int], flag: bool) -> None:
    if flag:
        return
    return seen.append(1)


def _maybe(flag: bool) -> Row | None:
    if flag:
        return [1.0]


def results(flag: bool) -> Any:
    seen: list[int] = []
    _nothing(seen, flag)
    return _minus_one(flag), seen, _maybe(flag) is None, hypot(3, 4)


def _negated(x: float) -> float:
    return -x


def _size(row: Row) -> int:
    return len(row)


SIZE: Callable[[Row], int] = _size


def functions_as_values(x: float) -> Any:
    return sorted([1, 3, 2], key=_negated), SIZE([x, x]) + 1


def _shadowing(len: Any, range: Any, math: Any) -> Any:
    abs = len
    return abs("ab"), [k for k in range(2)], math.real


def _doubled(item: Any) -> Any:
    return item * 2


def _pair(item: Any) -> Any:
    return item, item


def shadowed_names() -> Any:
    return _shadowing(_doubled, _pair, 3)


def names_of_c(x: float) -> Any:
    double, NULL, include, result, sent, cdef = x, 1, 2, 3, 4, 5
    return double, NULL, include, sent, cdef, [result + k for k in range(2)]


def imports(x: float) -> Any:
    import os.path as path
    from fractions import Fraction as Ratio

    return path.basename("a"), Ratio(1, 2), plus(x, 1), mathematics.pi, Status.NOISE


def _depth(n: int) -> int:
    return 1 + _depth(n - 1) if n else 0


def recursion(n: int) -> Any:
    return _depth(n)
