"""Fields, defaults, inheritance and identity."""

from typing import Any

import attrs

from autocc._core.numerics.rows import Row

SHARED: Row = [1.0]


@attrs.define(eq=False)
class Point:
    x: float
    n: int = -2
    next: "Point | None" = None
    span: tuple[float, float] = (0.0, -0.0)
    label: Any = "point"


class Shape:
    sides: int = 3
    scale: float = -0.0
    shared: Row = SHARED
    size: float

    def __init__(self, size: float) -> None:
        self.size = size

    def area(self, factor: float = 2.0) -> float:
        return factor * self.size

    def describe(self) -> Any:
        return self.sides, self.scale, self.area()


class Square(Shape):
    sides = 0

    def area(self, factor: float = 2.0) -> float:
        return super().area(factor) + 1.0


class Tile(Square):
    colour: int

    def __init__(self, size: float, colour: int) -> None:
        super().__init__(size + 1.0)
        self.colour = colour


class Holder:
    held: "Holder | None" = None
    x: float = 4.0

    def drop(self, owner: "Holder") -> float:
        owner.held = None
        other = Holder()  # it would take the place of `self`, were that freed
        other.x = 5.0
        return self.x


def fields(x: float) -> Any:
    first, second = Point(x), Point(n=4, x=1.0, label=None)
    first.next = second
    first.next.n += 1
    return first.x, first.n, first.span, first.label, second.n, second.label, second.next is None


def inheritance(x: float) -> Any:
    shapes = [Shape(x), Square(x), Tile(x, 1)]
    kinds = [
        (isinstance(s, Square), isinstance(s, (Tile, Point)), type(s) is Square) for s in shapes
    ]
    return [shape.describe() for shape in shapes], kinds, shapes[2].area(factor=3.0)


def narrowing(flag: bool) -> Any:
    shape = Tile(1.0, 7) if flag else Square(2.0)
    if isinstance(shape, Tile):
        tile: Tile = shape
        return tile.colour
    return None


def a_default_is_shared() -> Any:
    first, second = Shape(1.0), Square(2.0)
    first.shared[0] = 2.0
    seen = second.shared[0]
    SHARED[0] = 1.0
    return seen, first.shared is second.shared


def identity(flag: bool) -> Any:
    point, twin = Point(1.0), Point(1.0)
    maybe = point if flag else None
    chosen = maybe or twin
    names: dict[Point, Any] = {point: "point"}
    return (
        (chosen is point, maybe is not None, bool(maybe), (maybe and twin) is twin),
        (chosen in [point], chosen not in (point, None), names.get(chosen), maybe in [twin]),
    )


def through_any(x: float) -> Any:
    hidden: Any = Point(x)
    several: Any = [Point(2.0), hidden]
    point: Point = hidden
    points: list[Point] = several
    maybe: Point | None = None if x else hidden
    return point.x, [item.x for item in points], maybe is None


def a_method_outlives_its_field() -> Any:
    owner = Holder()
    owner.held = Holder()
    return owner.held.drop(owner)
