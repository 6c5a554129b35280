"""Generators, which become state machines."""

from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

from autocc._core.numerics.rows import Row, advance

Returned = TypeVar("Returned")
Asks: TypeAlias = Generator[Row, Row, Returned]


def _drain(steps: Asks[None]) -> Any:
    seen: Any = []
    request = advance(steps, None)
    while request is not None:
        seen.append(list(request))
        request = advance(steps, [x + 1.0 for x in request])
    return seen, advance(steps, [0.0]) is None


def _loops(step: int, items: Any) -> Asks[None]:
    row = [1.0, 2.0]
    for x in (3.0, 4.0):
        yield [x]
    for x in reversed(row):
        for k in range(0, 3 * step, step):
            yield [x, float(k)]
    for k, item in enumerate(items, 1):
        if k == 2:
            continue
        yield [float(k), float(len(str(item)))]
    else:
        yield []
    for x in row:
        if len(row) < 4:
            sent = yield [x]
            row.extend(sent)
    while row:
        yield [row.pop()]


def loops(step: int, items: Any) -> Any:
    return _drain(_loops(step, items))


def _pair(x: float) -> Asks[tuple[float, int]]:
    if x < 0:
        return x, -1
    (y,) = yield [x]
    return y, 1


def _maybe(x: float) -> Asks[Row | None]:
    y, n = yield from _pair(x)
    if n > 0:
        return (yield [y])


def _is_large(x: float) -> Asks[bool]:
    row = yield from _maybe(x)
    return row is not None and row[0] > 2


def _count(n: int) -> Asks[int]:
    total = 1
    if n:
        total += yield from _count(n - 1)
    yield [float(total)]
    return total


def _nested(x: float, seen: Any) -> Asks[None]:
    if not (yield from _is_large(x)):
        seen.append("small")
    elif (yield from _is_large(-x)):
        seen.append("both")
    later = _count(2)
    yield [x]
    count = yield from later
    seen.append(count)
    yield from later


def delegation(x: float) -> Any:
    seen: Any = []
    steps = _nested(x, seen)
    return len(seen), _drain(steps), seen


def _failing(n: int) -> Asks[None]:
    yield from _pair(1.0)
    yield [float(1 // n)]


def an_exception_ends_it(n: int) -> Any:
    steps = _failing(n)
    try:
        return _drain(steps)
    except ZeroDivisionError:
        return advance(steps, [1.0]) is None
