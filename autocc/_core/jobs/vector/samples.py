"""Call an f whose values are arrays, and keep them for every component that asks."""

from typing import Any

import numpy as np

from autocc._common.context import SEARCHING, process_id
from autocc._core.calling.arrays import TrustingCaller
from autocc._core.calling.task import Task
from autocc._core.calling.values import Values
from autocc._core.numerics.floats import NAN
from autocc._core.numerics.rows import Row, check_signals, to_array

DOUBLE: Any = np.dtype(float)


class Samples(TrustingCaller):
    """`guide` stands for all the components, in counting calls and in judging exceptions."""

    guide: Task
    pool: Any = None
    vectorized: bool = False
    shape: Any = None  # of a value, once there has been one
    container: Any  # see `_api.containers`
    grown: bool = False  # what seemed to be the shape was that of a scalar from a guard
    capacity: int = 0  # how many samples are kept
    longest: int = 1  # the most points whose whole values are held at once
    _x_first: bool = False  # where the axis of x is in a vectorized value; otherwise last
    _start: int = 0  # the components that are kept
    _stop: int = 0
    _kept: dict[float, Any]  # flat arrays

    def keep(self, start: int, stop: int, capacity: int) -> None:
        """Turn to other components. The first samples, which showed the shape, hold them all."""
        kept, self._kept = self._kept, {}
        if not self._stop:
            for x, values in kept.items():
                self._kept[x] = values[start:stop].copy()
        self._start, self._stop, self.capacity = start, stop, capacity

    def find_shape(self, points: Row) -> bool:
        """Evaluate until there is a value, and return whether there is."""
        self._kept = {}
        for index, x in enumerate(points):
            if self.vectorized and index + 1 < len(points):
                self._find_axis(x, points[index + 1])
            elif not self.vectorized:
                value = self._evaluate([x])[0]
                if value is not None:
                    self.shape = value.shape
                    self._kept[x] = self._flattened(x, value)
            if self.shape is not None:
                return True
        return False

    def _find_axis(self, x: float, other: float) -> None:
        """Only two lengths of x can tell its axis from one of the value's."""
        one = self._evaluate_one(x)
        if one is None or self._evaluate_one(other) is None:
            return
        self.guide.tally.count += 2
        single, double = np.shape(one), np.shape(self.call_array([x, other]))
        if single[-1:] == (1,) and double == (*single[:-1], 2):
            self.shape = single[:-1]
        elif single[:1] == (1,) and double == (2, *single[1:]):
            self.shape, self._x_first = single[1:], True
        else:
            raise ValueError(
                "with vectorized=True the last or the first axis of f's value must run along x, "
                f"but f returned shape {single} for one point and {double} for two"
            )

    def is_complex(self) -> bool:
        return any(self._kept[x].dtype.kind == "c" for x in self._kept)

    def lacks(self, x: float) -> bool:
        return x not in self._kept

    def make_room(self, count: int, needed: dict[float, Any]) -> None:
        """If so many more would not fit, forget the older half of what is not needed now."""
        if len(self._kept) + count > self.capacity:
            idle = [x for x in self._kept if x not in needed]
            for x in idle[: len(self._kept) + count - (self.capacity >> 1)]:
                self._kept.pop(x)

    def _fetch(self, points: Row) -> None:
        check_signals()
        for start in range(0, len(points), self.longest):
            piece = points[start : start + self.longest]
            values = self._evaluate(piece) if self.pool or self.vectorized else None
            for index, x in enumerate(piece):
                # One at a time, a value is copied before f can write the next over it.
                value = self._evaluate_one(x) if values is None else values[index]
                self._kept[x] = self._flattened(x, value)

    def rows(self, points: Row, searching: bool) -> Any:
        """Return the kept components at these points, or None if that is beyond the budget."""
        needed: dict[float, Any] = {}
        for x in points:
            needed[x] = None
        missing = [float(point) for point in needed if self.lacks(point)]
        if 2 * len(missing) > self.guide.room():
            return None
        self.make_room(len(missing), needed)
        self.fetch(missing, searching)
        return np.array([self._kept[x] for x in points])

    def fetch(self, points: Row, searching: bool) -> None:
        """Evaluate, and let any integral within f know whether this is a search for mass."""
        token = SEARCHING.set(process_id() if searching else SEARCHING.get())
        try:
            self._fetch(points)
        finally:
            SEARCHING.reset(token)

    def column(self, index: Any) -> Any:
        return index - self._start

    def component(self, index: int, points: Row) -> Values:
        values, column = Values([]), index - self._start
        for x in points:
            values.add(self._kept[x].item(column))
        return values

    def call(self, task: Task, x: float) -> Any:
        return self.call_array([x]) if self.vectorized else self.invoke(x)

    def _evaluate(self, points: Row) -> Any:
        """Return a list of the values, with None for a missing one."""
        if self.pool and len(points) > 1:
            self.guide.tally.count += len(points)
            sent = [to_array([x]) for x in points] if self.vectorized else list(points)
            results = self.pool.at_each(self.func, self.args, sent)
            return [self._judged(x, results[index]) for index, x in enumerate(points)]
        if self.vectorized and len(points) > 1:
            try:
                result = self.call_array(points)
            except Exception as error:
                if not self._may_be_local(self.guide, points, error):
                    raise
            else:
                self.guide.tally.count += len(points)
                return self._along_x(result, len(points))
        return [self._evaluate_one(x) for x in points]

    def _evaluate_one(self, x: float) -> Any:
        self.guide.tally.count += 1
        try:
            value = self.call(self.guide, x)
        except BaseException as error:
            self.excuse(self.guide, x, error)
            return None
        return self._judged(x, value)

    def _judged(self, x: float, value: Any) -> Any:
        if isinstance(value, Exception):  # from a worker
            self.excuse(self.guide, x, value)
            return None
        if type(value) is np.ndarray and value.dtype is DOUBLE and not self.vectorized:
            return value
        if value is None:
            raise TypeError("f must return numbers, not None")
        if self.vectorized and self.shape is not None:
            return self._along_x(value, 1)[0]
        return self.container.numbers(value)

    def _along_x(self, result: Any, count: int) -> Any:
        array = self.container.numbers(result)
        expected = (count, *self.shape) if self._x_first else (*self.shape, count)
        if array.shape != expected:
            raise ValueError(
                f"f returned shape {array.shape} for {count} points, where {expected} was due"
            )
        return array if self._x_first else np.moveaxis(array, -1, 0)

    def _flattened(self, x: float, array: Any) -> Any:
        """Return a copy of the kept components, as doubles."""
        if array is None:
            return np.full(self._stop - self._start, NAN)
        if array.shape != self.shape:
            if self.shape == ():
                self.shape, self.grown = array.shape, True
            elif array.shape != ():
                raise ValueError(
                    f"the values of f must keep one shape, but it returned shape {self.shape} at "
                    f"first and {array.shape} at x = {x!r}"
                )
            array = np.broadcast_to(array, self.shape)
        if array.dtype is DOUBLE and array.size == self._stop - self._start:
            return array.flatten()
        flat = array.ravel()[self._start : self._stop or None]
        return flat.astype(complex if flat.dtype.kind == "c" else float)

    def begin_again(self) -> None:
        """Forget the samples that were kept for the shape of a scalar."""
        self._kept, self._start, self._stop, self.grown = {}, 0, 0, False
