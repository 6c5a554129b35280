"""Callers that spread each request over a pool. They decide as the serial ones do."""

from typing import Any

from autocc._core.calling.arrays import ArrayCaller, TrustingCaller
from autocc._core.calling.task import Task
from autocc._core.calling.values import Values
from autocc._core.numerics.rows import Row, to_array


class PooledCaller(ArrayCaller):
    pool: Any

    def call_array(self, x: Row, start: int, stop: int, sentinel: Task | None) -> Any:
        return self.pool.in_pieces(self.func, self.args, to_array(x), sentinel is not None)

    def at_each(self, task: Task, points: Row) -> Values:
        if len(points) == 1:
            return super().at_each(task, points)
        task.tally.count += len(points)
        values, results = Values([]), self.pool.at_each(self.func, self.args, list(points))
        for index, x in enumerate(points):
            value = results[index]
            if isinstance(value, Exception):
                value = self.excuse(task, x, value)
            values.add(self.convert(task, x, value))
        return values


class PooledTrustingCaller(TrustingCaller):
    pool: Any

    def call_array(self, points: Row) -> Any:
        return self.pool.in_pieces(self.func, self.args, to_array(points), False)
