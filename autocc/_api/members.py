"""What may differ between the members of a batch, with its meaning kept: types, units and masks."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import attrs
import numpy as np

from autocc._core.arguments.numbers import real
from autocc._core.calling.values import has_units

# Whole numbers up to here are exact as floats.
EXACT_INTEGERS = 2**53


@attrs.frozen(eq=False)
class Column:
    """An argument with a value for each member."""

    values: Any  # flat; it may have units
    whole: bool = False  # they were Python's integers, which neither overflow nor refuse n**-1

    def take(self, index: Any) -> "Column":
        return Column(self.values[index], self.whole)

    def one(self, member: int) -> Any:
        return int(self.values[member]) if self.whole else self.values[member]

    def spread(self, members: Any, counts: Any, as_integers: bool) -> Any:
        if type(self.values) is not np.ndarray:
            return self.values[members.repeat(counts)]
        values = self.values[members]
        return (values.astype(float) if self.whole and not as_integers else values).repeat(counts)

    def tile(self, first: Any, members: Any, shape: tuple[int, int], as_integers: bool) -> Any:
        """Return the values of the members in `first`, then those of `members` again and again."""
        if type(self.values) is not np.ndarray:
            return self.values[_tiled(first, members, shape, np.intp)]
        kind = float if self.whole and not as_integers else self.values.dtype
        return _tiled(self.values[list(first)], self.values[members], shape, kind)


def _tiled(head: Any, body: Any, shape: tuple[int, ...], kind: Any) -> Any:
    flat = np.empty(len(head) + math.prod(shape), kind)
    flat[: len(head)] = head
    flat[len(head) :].reshape(shape)[...] = body
    return flat


@attrs.define(eq=False)
class Members:
    a: Any  # flat arrays, with NaN for a member that is masked
    b: Any
    args: tuple[Any, ...]  # these three may hold Columns
    exponents: Any
    wvar: Any
    as_integers: bool = False  # f needs whole numbers as integers, for instance as indices

    def changed(self, change: Callable[[Column], Any]) -> tuple[Any, Any, Any]:
        def apply(item: Any) -> Any:
            return change(item) if isinstance(item, Column) else item

        def apply_within(item: Any) -> Any:
            return tuple(map(apply, item)) if type(item) is tuple else apply(item)

        laws = self.exponents and {x: apply_within(law) for x, law in self.exponents.items()}
        return apply_within(self.args), laws, apply_within(self.wvar)

    def take(self, index: Any) -> "Members":
        return Members(self.a[index], self.b[index], *self.changed(lambda c: c.take(index)))

    def of(self, member: int) -> tuple[Any, ...]:
        return tuple(arg.one(member) if type(arg) is Column else arg for arg in self.args)

    def has_options(self) -> bool:
        return self.exponents is not None or self.wvar is not None

    def has_own_wvar(self) -> bool:
        parts = self.wvar if type(self.wvar) is tuple else (self.wvar,)
        return any(type(part) is Column for part in parts)

    def exponents_of(self, member: int) -> Any:
        if not self.exponents:
            return None
        low, high = sorted((self.a[member], self.b[member]))
        laws = self.changed(lambda column: column.one(member))[1]
        return {x: law for x, law in laws.items() if low <= x <= high}

    def wvar_of(self, member: int) -> Any:
        return self.changed(lambda column: column.one(member))[2]

    def call(self, func: Any, x: Any, members: Any, counts: Any) -> Any:
        """Evaluate x, which holds so many points for each of these members."""
        members, counts = members.astype(np.intp), counts.astype(np.intp)

        def attempt(x: Any) -> Any:
            spread = (
                arg.spread(members, counts, self.as_integers) if type(arg) is Column else arg
                for arg in self.args
            )
            return func(x, *spread)

        if not self.as_integers and any(type(arg) is Column and arg.whole for arg in self.args):
            try:
                return attempt(x.copy())
            except (TypeError, IndexError):
                self.as_integers = True
        return attempt(x)

    def call_each(self, func: Any, requests: Any, pool: Any) -> Iterator[Any]:
        """Yield what `func` returns for each request, or the exception that it raises.

        A request has x with a row for each point, the members, and perhaps an x and a member that
        come before them all.
        """
        attempt = partial(self._attempt, func)
        return pool.outcomes(attempt, requests) if pool else map(attempt, requests)

    def _attempt(self, func: Any, request: Any) -> Any:
        try:
            x, members, sentinel = request
            shape, first = (len(x), len(members)), () if sentinel is None else sentinel[1:]
            args = (
                arg.tile(first, members, shape, self.as_integers) if type(arg) is Column else arg
                for arg in self.args
            )
            return func(_tiled(sentinel[:1] if first else (), x, shape, float), *args)
        except Exception as error:
            return error

    def extremes(self, members: Any) -> list[int]:
        """Return the positions, among these members, of the least and greatest of what varies."""
        columns = [arg.values for arg in self.args if type(arg) is Column]
        positions = []
        for values in (*(getattr(c, "magnitude", c) for c in columns), self.a, self.b):
            if values.dtype.kind in "fiub":
                chosen = values[members.astype(np.intp)]
                least, greatest = int(chosen.argmin()), int(chosen.argmax())
                positions += [least, greatest] if least != greatest else []
        return list(dict.fromkeys(positions or [0]))


class _Gatherer:
    """Notes the shape and the mask of everything that varies."""

    def __init__(self) -> None:
        self.shapes: dict[str, tuple[int, ...]] = {}
        self.masks: list[Any] = []

    def column(self, name: str, item: Any) -> Any:
        if isinstance(item, tuple) and not name.startswith("args["):
            return tuple(self.column(f"{name}[{i}]", part) for i, part in enumerate(item))
        listed = isinstance(item, list | range)
        if not (listed or (hasattr(item, "__array__") and not callable(item) and np.ndim(item))):
            return item[()] if type(item) is np.ndarray else item
        array = _from_list(item) if listed else self._unmasked(item)
        self.shapes[name] = array.shape
        if type(array) is np.ndarray and array.dtype.kind == "f":
            array = array.astype(float, copy=False)
        return Column(array, listed and array.dtype.kind in "iu" and _holds_ints(item))

    def _unmasked(self, item: Any) -> Any:
        if np.ma.isMaskedArray(item):
            self.masks.append(np.ma.getmaskarray(item))
            item = item.data
        item = item.data if has_units(getattr(item, "data", None)) else item  # as in xarray
        return item if has_units(item) else np.asarray(item)

    def limit(self, name: str, limit: Any) -> Any:
        array = _from_list(limit) if isinstance(limit, list | tuple) else self._unmasked(limit)
        if has_units(array) or array.dtype.kind == "O":  # converted or refused, as by `integrate`
            flat = array.reshape(-1) if np.ndim(array) else [limit]
            array = np.reshape([real(x, f"the limit {name}") for x in flat], np.shape(array))
        if array.dtype.kind not in "fiub":
            raise TypeError(f"the limit {name} must hold real numbers, not {array.dtype}")
        self.shapes[name] = array.shape
        return array.astype(float, copy=False)


def _first(items: Any) -> Any:
    return _first(items[0]) if isinstance(items, list | tuple | range) and len(items) else items


def _holds_ints(items: Any) -> bool:
    return type(_first(items)) is int


def _from_list(items: Any) -> Any:
    if has_units(_first(items)):
        return (
            np.stack([_from_list(item) for item in items])
            if isinstance(items, list | tuple)
            else items
        )
    array = np.asarray(items)
    if _holds_ints(items) and array.dtype.kind != "O" and np.abs(array).max() > EXACT_INTEGERS:
        return np.array(items, object)
    return array


def gather(
    a: Any, b: Any, args: Any, exponents: Any, weight: str | None, wvar: Any
) -> tuple[tuple[int, ...], Members]:
    """Return the broadcast shape, and everything that varies spread flat over it."""
    seen = _Gatherer()
    a, b = seen.limit("a", a), seen.limit("b", b)
    if exponents is not None:
        exponents = {x: seen.column(f"exponents[{x!r}]", law) for x, law in exponents.items()}
    if str(weight).startswith("alg") and not isinstance(wvar, tuple) and np.iterable(wvar):
        wvar = tuple(wvar)
    args = seen.column("args", args if isinstance(args, tuple) else (args,))
    wvar = None if weight is None else seen.column("wvar", () if wvar is None else wvar)
    try:
        shape = np.broadcast_shapes(*seen.shapes.values())
    except ValueError:
        listing = ", ".join(f"{name} has shape {shape}" for name, shape in seen.shapes.items())
        raise ValueError(f"the limits and args do not broadcast together: {listing}") from None

    def flat(array: Any) -> Any:
        if array.shape == shape:
            return array.reshape(-1)
        if type(array) is np.ndarray:
            return _tiled((), array, shape, array.dtype)
        index = np.arange(math.prod(array.shape)).reshape(array.shape)
        return array.reshape(-1)[np.broadcast_to(index, shape).ravel()]

    for mask in seen.masks:
        a = np.where(mask, np.nan, a)
    columns = Members(a, b, args, exponents, wvar).changed(
        lambda c: Column(flat(c.values), c.whole)
    )
    return shape, Members(flat(a), flat(b), *columns)


def least_exponents(exponents: Any) -> Any:
    """Return the exponents with each array's least, which is valid if they all are."""
    if not isinstance(exponents, Mapping):
        return exponents

    def least(item: Any) -> Any:
        return (np.ma.min(item) if np.size(item) else 0) if np.ndim(item) else item

    return {
        x: tuple(map(least, law)) if isinstance(law, tuple) else least(law)
        for x, law in exponents.items()
    }
