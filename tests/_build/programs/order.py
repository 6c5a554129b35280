"""Each operand is evaluated once, from left to right, though a later one changes what it read."""

from typing import Any

from autocc._core.numerics.rows import Row, dot, hypot


class Counter:
    n: int = 0
    row: Row
    inner: "Counter | None" = None
    item: Any = "old"
    pair: tuple[int, int] = (0, 0)

    def __init__(self) -> None:
        self.row = [0.0, 10.0, 20.0]

    def step(self) -> int:
        self.n += 1
        self.row[0] += 1.0
        self.item, self.pair = f"new{self.n}", (self.n, self.n)
        return self.n

    def renew(self) -> int:
        self.row, self.inner = [5.0, 6.0, 7.0], Counter()
        return 1

    def itself(self) -> "Counter":
        self.n += 1
        return self


def _three(a: int, b: int, c: int = 0) -> Any:
    return a, b, c


def operands() -> Any:
    c = Counter()
    return (
        (
            c.n + c.step(),
            c.step() - c.n,
            c.row[0] * c.step(),
            (c.n + 1) * -c.step(),
            c.n / c.step(),
        ),
        (c.n < c.step(), c.n < c.n + 1 == c.step(), 0 < c.step() < 99, 99 < c.n < c.step()),
        (min(c.n, c.step()), max(c.step(), c.step(), c.n), hypot(c.row[0], c.step())),
        (dot(c.row, c.row) + c.step(), c.item + str(c.step()), c.pair[c.step() % 2]),
        (c.row[c.renew()], len(c.row) + len([c.row.pop()]), c.n),
    )


def arguments() -> Any:
    c = Counter()
    return _three(c.n, c.step(), c.n), _three(c.n, b=c.step(), c=c.n), dict(b=c.n, a=c.step())


def displays() -> Any:
    c = Counter()
    row, pair, items = [c.row[0], c.row[0] + c.step()], (c.n, c.step()), [c.n, c.step()]
    return (
        list(row),
        pair,
        items,
        {c.n: c.step()},
        f"{c.item}{c.step()}",
        list(c.row[c.n - 5 : c.step()]),
    )


def short_circuits(flag: bool) -> Any:
    c = Counter()
    return flag and c.step(), flag or c.step(), c.step() if flag else c.n, c.n + (flag and c.step())


def augmented() -> Any:
    c = Counter()
    old = c.inner = Counter()
    c.n += c.step()
    c.row[0] += c.step()
    c.row[c.step() % 3] += 1.0
    c.itself().n += 10
    c.item += str(c.step())
    row = c.row
    c.inner.n += c.renew()
    c.row[1] -= c.renew()
    return c.n, list(row), list(c.row), c.item, old.n, c.inner.n


def targets() -> Any:
    c, k, items = Counter(), 0, [0, 0, 0]
    c.row[c.step()] = c.row[0]
    c.itself().pair = (c.n, c.n)
    k, items[k] = 1, 5
    items[k], k = 6, 2
    k = items[k] = k - 2
    first = second = c.step()
    new, c.n = c.n, c.step()
    row = c.row
    c.row[c.renew()] = 3.0
    return list(row), list(c.row), c.pair, k, items, first, second, new, c.n
