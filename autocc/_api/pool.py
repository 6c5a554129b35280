"""Evaluate on a process pool, or through any map-like callable."""

import operator
import os
import pickle
import re
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import attrs
import numpy as np

from autocc._common.context import SEARCHING

# A map-like callable does not say how many workers it has. Arrays are cut into this many pieces.
DEFAULT_PIECES = 8
# pickle and Dask also raise plain errors, which only their words tell from the integrand's own.
PICKLING_FAILURE = re.compile(
    r"^(Can't (pickle|get) local|cannot pickle|Could not serialize|ctypes objects)"
)

Workers = int | Callable[..., Iterable[Any]]


@attrs.frozen
class _Raised:
    """An exception on its way back. As a value it spoils no other item, and no pool logs it."""

    error: Exception
    trace: str = ""

    def __reduce__(self) -> tuple[Any, ...]:
        trace = "".join(traceback.format_exception(self.error))
        try:
            pickle.loads(pickle.dumps(self.error))
        except Exception:
            return _rebuild, (_portable(type(self.error)), _portable_state(self.error), trace)
        return _Raised, (self.error, trace)

    def restored(self) -> Exception:
        if self.trace and self.error.__cause__ is None:
            self.error.__cause__ = RuntimeError(f"in a worker:\n{self.trace}")
        return self.error


def _survives(item: Any) -> bool:
    try:
        pickle.loads(pickle.dumps(item))
    except Exception:
        return False
    return True


def _portable(kind: type) -> type:
    return next(base for base in kind.__mro__ if _survives(base))


def _portable_state(error: Exception) -> tuple[tuple[Any, ...], dict[str, Any]]:
    args = error.args if _survives(error.args) else (str(error),)
    return args, {name: item for name, item in vars(error).items() if _survives(item)}


def _rebuild(kind: Any, state: tuple[tuple[Any, ...], dict[str, Any]], trace: str) -> _Raised:
    """Restore an exception without its constructor, which is what usually fails."""
    error = kind.__new__(kind)
    error.args = state[0]
    vars(error).update(state[1])
    return _Raised(error, trace)


def _in_worker(job: Callable[[Any], Any], searching: bool, item: Any) -> Any:
    token = SEARCHING.set(os.getpid() if searching else 0)
    try:
        with np.errstate(all="ignore"):
            return job(item)
    except Exception as error:
        return _Raised(error)
    finally:
        SEARCHING.reset(token)


def _with_args(func: Callable[..., Any], args: tuple[Any, ...], x: Any) -> Any:
    return func(x, *args)


@attrs.frozen
class Pool:
    mapper: Callable[..., Iterable[Any]]
    size: int

    def outcomes(self, job: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        """Yield what the job returns for each item, or the exception that it raises."""
        try:
            for result in self.mapper(
                partial(_in_worker, job, SEARCHING.get() == os.getpid()), items
            ):
                # Dask's Client.map gives futures.
                result = result.result() if hasattr(result, "add_done_callback") else result
                yield result.restored() if isinstance(result, _Raised) else result
        except Exception as error:
            if isinstance(error, pickle.PicklingError) or PICKLING_FAILURE.search(str(error)):
                raise _unpicklable(error) from error
            raise

    def map(self, job: Callable[[Any], Any], items: Sequence[Any]) -> Iterator[Any]:
        for outcome in self.outcomes(job, items):
            if isinstance(outcome, Exception):
                raise outcome
            yield outcome

    def at_each(self, func: Any, args: tuple[Any, ...], points: list[float]) -> list[Any]:
        return list(self.outcomes(partial(_with_args, func, args), points))

    def in_pieces(self, func: Any, args: tuple[Any, ...], x: Any, guarded: bool) -> Any:
        """Evaluate an array. If it is `guarded` by a sentinel, so is every piece."""
        pieces = np.array_split(x[guarded:], max(min(self.size, len(x) // 2), 1))
        pieces = [np.concatenate([x[:guarded], piece]) for piece in pieces]
        results = list(self.map(partial(_with_args, func, args), pieces))
        for piece, result in zip(pieces, results, strict=True):
            if np.shape(result) != piece.shape or result.dtype.kind != results[0].dtype.kind:
                return result  # for the caller to judge
        join = np.ma.concatenate if np.ma.isMaskedArray(results[0]) else np.concatenate
        if not guarded:
            return join(results)
        odd_one = max(results, key=lambda result: abs(result[0] - results[0][0]))
        return join([odd_one[:1], *(result[1:] for result in results)])


@contextmanager
def open_pool(workers: Workers, func: Any, data: Any) -> Iterator[Pool | None]:
    """Yield None for serial work. The processes will have to be sent `func` and `data`."""
    if callable(workers):
        yield Pool(workers, DEFAULT_PIECES)
        return
    count = _count(workers)
    if count == 1:
        yield None
        return
    try:
        pickle.dumps((func, data))
    except Exception as error:
        raise _unpicklable(error) from error
    from autocc._api.processes import running_workers

    with running_workers(count, (func, data)) as executor:
        yield Pool(executor.map, count) if executor else None


def _count(workers: Any) -> int:
    try:
        count = operator.index(workers)
    except TypeError:
        raise TypeError(f"workers must be an integer or map-like, not {workers!r}") from None
    if count < 1 and count != -1:
        raise ValueError(f"workers must be at least 1, or -1 for every core, not {count}")
    if count > 0:
        return count
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _unpicklable(error: Exception) -> TypeError:
    return TypeError(
        f"workers needs a func and args that can be pickled, and these cannot ({error}). "
        "Define func at the top level of a module, not as a lambda or inside a function."
    )
