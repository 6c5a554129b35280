"""Call a function of several variables at many points: at once if it allows, or line by line.

The points are the columns of an array, which has a row for each variable. A *line* is a run of
points that differ only in the first.
"""

from typing import Any

import numpy as np
from numpy import ndarray

from autocc._core.calling.arrays import REFUSED, SCALAR, SHORTEST_ARRAY, ArrayCaller, TrustingCaller
from autocc._core.calling.floats import DOMAIN_ERRORS, Caller, is_repeat, may_be_own
from autocc._core.calling.native import NativeCaller, is_native, native_caller
from autocc._core.calling.single import first_state
from autocc._core.calling.task import Task
from autocc._core.calling.values import AGREEMENT, Values, trusted_array
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import Row, from_array, hypot, to_array

# The points in one call. f may need much memory for each, and more would leave the cache.
LONGEST_BLOCK = 1 << 13
# A line of fewer points than this does not repay the check of an array.
SHORTEST_LINE = 3 * SHORTEST_ARRAY


class ScatteredCaller:
    """As in `arrays`, the first array is checked against floats, and the rest by a sentinel."""

    task: Task  # it is charged, and says what is remote
    each: Caller  # its `args` are those of the line in hand
    disagreed: bool = False  # values that were given before have proved wrong: start again
    _args: Any
    _trusted: bool
    _takes_blocks: bool
    _takes_lines: bool  # an array for the first variable alone, as math.sin(x) * np.cos(y) does
    _native: NativeCaller | None = None
    _sentinel: Any = None
    _sentinel_value: Any

    def __init__(self, func: Any, args: Any, vectorized: Any, allow_complex: bool) -> None:
        self.each, self._args = Caller(func, args, allow_complex), args
        self._trusted = self._takes_blocks = bool(vectorized)
        if is_native(func):
            self._native = native_caller(func, args)
            self._trusted = self._takes_blocks = False
        elif vectorized is None:
            self._takes_blocks = first_state(func, args) != REFUSED
        self._takes_lines = self._takes_blocks

    def at(self, points: Any) -> Any:
        """Return f at up to about `LONGEST_BLOCK` points, with NaN for a missing sample.

        The array may be f's own, and holds only until the next call.
        """
        if self._takes_blocks and (self._trusted or points.shape[1] >= SHORTEST_ARRAY):
            values = self._at_once(points)
            if values is not None:
                return values
        return self._by_lines(points)

    def _at_once(self, points: Any) -> Any:
        guarded = self._sentinel is not None
        result = self._call_block(points)
        if not self._takes_blocks:
            return None
        size = int(points.shape[1]) + guarded
        self.task.tally.count += size
        if type(result) is not ndarray or result.shape != (size,) or not self._is_plain(result):
            if self._trusted:
                return _as_array(trusted_array(result, size, self.each.allow_complex))
            self._takes_blocks = False
            return None
        values = result.astype(complex if result.dtype.kind == "c" else float, copy=False)
        if guarded:
            if _agree(values.item(0), self._sentinel_value):
                return values[1:]
            self.disagreed, self._takes_lines = True, False
        elif self._trusted:
            return values
        else:
            values = values.copy()  # the checks call f, which may reuse its array
            if self._verify(points, values):
                return values
        self._takes_blocks = False
        return None

    def _is_plain(self, result: Any) -> bool:
        kind = result.dtype.kind
        return bool(kind == "f" or (kind == "c" and self.each.allow_complex))

    def _call_block(self, points: Any) -> Any:
        """Turn away from blocks if f raises, unless the exception came from outside."""
        self.each.tried_array = True
        try:
            return self.each.func(*self._fresh(points), *self._args)
        except BaseException as error:
            self._takes_blocks = False
            if isinstance(error, (TypeError, DOMAIN_ERRORS)):
                return None
            if may_be_own(error):
                try:
                    self.each.func(*self._fresh(points), *self._args)
                except Exception as again:
                    if is_repeat(again, error):
                        return None
            raise

    def _fresh(self, points: Any) -> Any:
        """f may change what it is given."""
        if self._sentinel is None:
            return points.copy()
        return np.concatenate((self._sentinel, points), 1)

    def _verify(self, points: Any, values: Any) -> bool:
        count, sizes = len(values), abs(values)
        highest = int(sizes.argmax())
        if not sizes[highest] < INF:
            highest = int(np.where(sizes < INF, sizes, 0.0).argmax())
        for index in [2, count // 3, count - 2, highest]:
            self.task.failures = None
            if not _agree(values.item(index), self._at_point(points, index)):
                failures = self.task.failures  # floats raise where arrays carry an infinity on
                if failures is None or not isinstance(failures.popitem()[1], OverflowError):
                    return False
        if 0 < sizes[highest] < INF:  # zeros prove nothing, so the next array is checked too
            self._sentinel = points[:, highest : highest + 1].copy()
            self._sentinel_value = values.item(highest)
        return True

    def _at_point(self, points: Any, index: int) -> Any:
        point = points[:, index].tolist()
        self.each.args = tuple(point[1:]) + self._args
        values = self.each.at_each(self.task, [float(point[0])])
        if values.imaginary is None:
            return values.real[0]
        return complex(values.real[0], values.imaginary_at(0))

    def _by_lines(self, points: Any) -> Any:
        first = from_array(points[0])
        outer: list[Row] = [from_array(points[k]) for k in range(1, len(points))]
        values, start = Values([]), 0
        while start < len(first):
            stop = len(first)
            for row in outer:
                stop = end_of_run(row, start, stop)
            self.each.args = entries(outer, start) + self._args
            self.task.failures = None
            values.extend(self._on_line(first[start:stop]))
            start = stop
        return _as_array(values)

    def _on_line(self, x: Row) -> Values:
        each, native = self.each, self._native
        if native:
            if native.arguments is not None:
                native.arguments = [float(item) for item in each.args]
            return native.serve(self.task, x)
        if self._trusted:
            return TrustingCaller(each.func, each.args, each.allow_complex).serve(self.task, x)
        if not self._takes_lines or len(x) < SHORTEST_LINE or self._is_scalar():
            return each.at_each(self.task, x)
        caller = ArrayCaller(each.func, each.args, each.allow_complex)
        caller.longest = len(x)
        values = caller.serve(self.task, x)
        self._takes_lines = caller.state != REFUSED
        return values

    def _is_scalar(self) -> bool:
        """NumPy's own floats show that `math` may only have been used for the outer variables."""
        return not self.each.gave_other and first_state(self.each.func, self._args) == SCALAR


def end_of_run(row: Row, start: int, stop: int) -> int:
    for index in range(start + 1, stop):
        if row[index] != row[start]:
            return index
    return stop


def entries(rows: list[Row], index: int) -> Any:
    found: Any = []
    for row in rows:
        found.append(row[index])
    return tuple(found)


def _agree(one: Any, other: Any) -> bool:
    size, other_size = _size(one), _size(other)
    if not (size < INF or other_size < INF):
        return True
    return _size(one - other) <= AGREEMENT * size < INF


def _size(number: Any) -> float:
    return hypot(float(number.real), float(number.imag))


def _as_array(values: Values) -> Any:
    if values.imaginary is None:
        return to_array(values.real)
    array = to_array(values.real).astype(complex)
    array.imag = to_array(values.imaginary)
    return array
