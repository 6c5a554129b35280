"""Evaluate on a process pool, or through any map-like callable."""

import operator
import os
import pickle
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import attrs
import numpy as np

from .._numerics.floats import Array
from .sampler import DOMAIN_ERRORS, Sampler

# A map-like callable does not say how many workers it has. Arrays are cut into this many pieces.
DEFAULT_PIECES = 8
# pickle and Dask also raise plain errors, which only their words tell from the integrand's own.
PICKLING_FAILURE = re.compile(
    r"^(Can't (pickle|get) local|cannot pickle|Could not serialize|ctypes objects)"
)

Workers = int | Callable[..., Iterable[Any]]


@attrs.frozen
class Pool:
    mapper: Callable[..., Iterable[Any]]
    size: int

    def map(self, task: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        try:
            for result in self.mapper(task, items):
                # Dask's Client.map gives futures.
                yield result.result() if hasattr(result, "add_done_callback") else result
        except Exception as error:
            if isinstance(error, pickle.PicklingError) or PICKLING_FAILURE.search(str(error)):
                raise _unpicklable(error) from error
            raise


@contextmanager
def open_pool(workers: Workers, payload: Any) -> Iterator[Pool | None]:
    """Yield None for serial work. `payload` is what the processes will have to be sent."""
    if callable(workers):
        yield Pool(workers, DEFAULT_PIECES)
        return
    try:
        count = operator.index(workers)
    except TypeError:
        raise TypeError(f"workers must be an integer or map-like, not {workers!r}") from None
    if count < 1 and count != -1:
        raise ValueError(f"workers must be at least 1, or -1 for every core, not {count}")
    if count == 1:
        yield None
        return
    try:
        pickle.dumps(payload)
    except Exception as error:
        raise _unpicklable(error) from error
    from concurrent.futures import ProcessPoolExecutor

    count = count if count > 0 else os.cpu_count() or 1
    executor = ProcessPoolExecutor(count)
    try:
        yield Pool(executor.map, count)
    finally:
        executor.shutdown(cancel_futures=True)


def _unpicklable(error: Exception) -> TypeError:
    return TypeError(
        f"workers needs a func and args that can be pickled, and these cannot ({error}). "
        "Define func at the top level of a module, not as a lambda or inside a function."
    )


def _quietly(func: Callable[[Any], Any], x: Any) -> Any:
    """Run in a worker. A domain error is sent back as a value, so that it spoils no other point."""
    with np.errstate(all="ignore"):
        try:
            return func(x)
        except DOMAIN_ERRORS as error:
            return error


class PooledSampler(Sampler):
    """Spreads each batch of points over a pool. Single points stay in this process."""

    def __init__(
        self, func: Callable[[Any], Any], vectorized: bool | None, budget: int, pool: Pool
    ) -> None:
        super().__init__(func, vectorized, budget, allow_complex=True)
        self.pool, self._whole = pool, self._in_pieces

    def _each(self, points: list[float]) -> list[float]:
        results = self.pool.map(partial(_quietly, self.func), points)
        return [
            self._missing(x, value) if isinstance(value, Exception) else self._convert(x, value)
            for x, value in zip(points, results, strict=True)
        ]

    def _in_pieces(self, x: Array) -> Any:
        pieces = np.array_split(x, max(min(self.pool.size, len(x) // 2), 1))
        results = list(self.pool.map(partial(_quietly, self.func), pieces))
        for piece, result in zip(pieces, results, strict=True):
            if isinstance(result, Exception):
                raise result
            if np.shape(result) != piece.shape:
                return result  # for the caller to judge
        return np.concatenate(results)


def make_sampler(
    func: Callable[[Any], Any], vectorized: bool | None, budget: int, pool: Pool | None
) -> Sampler:
    if pool is None:
        return Sampler(func, vectorized, budget, allow_complex=True)
    return PooledSampler(func, vectorized, budget, pool)
