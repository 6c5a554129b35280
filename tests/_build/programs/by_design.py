"""Where compiled code parts from Python, as docs/compiler.md says."""

from collections.abc import Generator
from typing import Any

from autocc._core.numerics.rows import Row, advance


class Link:
    x: float = 1.0
    later: "Link"
    maybe: "Link | None" = None


def quotient(x: float, y: float) -> Any:
    return x / y


def raised(x: float, y: float) -> Any:
    return x**y


def product(a: int, b: int) -> Any:
    return a * b


def shifted(a: int, b: int) -> Any:
    return a << b


def whole(x: float) -> int:
    return int(x)


def at_least_zero(x: float) -> float:
    return max(x, 0)


def through_none() -> Any:
    return Link().maybe.x


def unset_field() -> Any:
    return Link().later.x


def wrong_instance(given: Any) -> Any:
    link: Link = given
    return link.x


def wrong_items(given: Any) -> Any:
    links: list[Link] = given
    return links[0].x


def _first() -> Generator[Row, Row, float]:
    values = yield [1.0]
    return values[0]


def sent_nothing() -> Any:
    steps = _first()
    advance(steps, None)
    return advance(steps, None) is None
