"""The front for many integrals of one function."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from autocc._api.engine import check_batch, share_chunk, solve_chunk
from autocc._api.members import Members, gather, least_exponents
from autocc._api.options import Options
from autocc._api.pool import Pool, Workers, open_pool
from autocc._api.scaled import logs_of
from autocc._common.status import Status
from autocc._core.arguments.numbers import DEFAULT_MAX_EVALS, read_points

# A chunk's arrays stay in the cache, and its cost dwarfs that of its pilots.
LARGEST_CHUNK = 4096
# What a chunk leaves to the engine is cut into this many parts, to give workers something to share.
# No cut depends on the workers, so neither does the rounding.
PARTS = 4
# A few odd members do not repay the checks on f that each part makes.
SMALLEST_PART = 8

# Some members' places in a chunk, and their values, errors, evaluations, statuses and shifts.
Part = tuple[Any, tuple[Any, ...]]


@attrs.frozen(eq=False)
class BatchResult:
    """The outcome of `integrate_many`: arrays of the broadcast shape.

    Attributes
    ----------
    value, error, neval, success : ndarray
        As in `Result`.
    status : ndarray of int
        Compare it with the members of `Status`.

    Examples
    --------
    >>> import autocc
    >>> batch = autocc.integrate_many(lambda x, p: x**p, 0, 1, args=([-2, 2],))
    >>> (batch.status == autocc.Status.DIVERGENT).tolist()
    [True, False]
    """

    value: NDArray[Any]
    error: NDArray[np.float64]
    neval: NDArray[np.int64]
    success: NDArray[np.bool_]
    status: NDArray[np.int8]


def integrate_many(
    func: Any,
    a: Any,
    b: Any,
    *,
    args: Any = (),
    tol: float | None = None,
    atol: float = 0.0,
    points: Any = None,
    exponents: Mapping[Any, Any] | None = None,
    weight: str | None = None,
    wvar: Any = None,
    method: str = "auto",
    vectorized: bool | None = None,
    max_evals: int = DEFAULT_MAX_EVALS,
    workers: Workers = 1,
    progress: bool = False,
    probe: bool = True,
    log: bool = False,
) -> BatchResult:
    """Integrate `func` for every element of the broadcast limits and arguments.

    The integrals share their nodes where they can. Each has its own exponents, checks, error and
    status.

    Parameters
    ----------
    func : callable
        Called as ``func(x, *args)``, elementwise, with flat arrays of one length.
    a, b : array_like
        The limits.
    args : tuple, optional
        Arrays and lists are broadcast with the limits. Anything else is passed as it is.
    tol, atol, points, weight, method, vectorized, max_evals, probe, log
        As for `integrate`, and the same for every integral.
    exponents, wvar
        As for `integrate`, but an exponent, a frequency or a pole may be an array.
    workers : int or map-like callable, optional
        As for `integrate`. Chunks of the batch are shared out.
    progress : bool, optional
        Show a progress bar. This needs tqdm.

    Returns
    -------
    BatchResult

    Examples
    --------
    >>> import numpy as np, autocc
    >>> p = np.array([-0.5, 0.25, 3.0])
    >>> autocc.integrate_many(lambda x, p: x**p, 0, 1, args=(p,)).value.round(12).tolist()
    [2.0, 0.8, 0.25]
    """
    points = None if points is None else read_points(points)
    options = Options(tol, atol, points, weight, method, vectorized, max_evals, probe, log)
    check_batch(func, options, least_exponents(exponents))
    shape, whole = gather(a, b, args, exponents, weight, wvar)
    size = math.prod(shape)
    starts = _even_cuts(size, math.ceil(size / LARGEST_CHUNK))
    chunks = [whole.take(slice(*pair)) for pair in pairwise(starts)]
    columns = [np.zeros(size, kind) for kind in (float, float, np.int64, np.int8, float)]
    with open_pool(workers, func, (options, chunks[:1])) as pool, _bar(size, progress) as advance:
        solved: Iterable[Iterable[Part]] = (_solve(func, options, c, pool) for c in chunks)
        if pool and len(chunks) >= PARTS:
            solved = pool.map(partial(_solve_in_worker, func, options), chunks)
        for start, parts in zip(starts, solved):
            for places, results in parts:
                if np.iscomplexobj(results[0]):
                    columns[0] = columns[0].astype(complex, copy=False)
                for column, result in zip(columns, results, strict=True):
                    column[start + places] = result
                advance(len(places))
    value, error, neval, status, shift = (column.reshape(shape) for column in columns)
    if log:
        value, error = (np.asarray(logs_of(column, shift)) for column in (value, error))
    return BatchResult(value, error, neval, np.asarray(status == Status.CONVERGED), status)


def _even_cuts(size: int, count: int) -> list[int]:
    return sorted({size * k // max(count, 1) for k in range(count + 1)})


def _solve(func: Any, options: Options, members: Members, pool: Pool | None) -> Iterator[Part]:
    """Solve what can be solved on shared nodes, and give the rest to the engine."""
    done, results, left, histories, vectorized = share_chunk(func, options, members, pool)
    yield done, results
    parts = min(PARTS, math.ceil(len(left) / SMALLEST_PART)) if len(done) else PARTS
    cuts = [slice(*pair) for pair in pairwise(_even_cuts(len(left), parts))]
    jobs = [(members.take(left[cut]), histories[cut]) for cut in cuts]
    solve = partial(_solve_apart, func, options, vectorized)
    for cut, results in zip(cuts, pool.map(solve, jobs) if pool else map(solve, jobs), strict=True):
        yield left[cut], results


def _solve_in_worker(func: Any, options: Options, members: Members) -> list[Part]:
    return list(_solve(func, options, members, None))


def _solve_apart(func: Any, options: Options, vectorized: Any, job: Any) -> tuple[Any, ...]:
    return solve_chunk(func, options, vectorized, *job)


@contextmanager
def _bar(total: int, shown: bool) -> Iterator[Callable[[int], Any]]:
    """Yield the function that is told of finished integrals."""
    if not shown:
        yield int
        return
    try:
        from tqdm.auto import tqdm
    except ImportError as error:
        raise ImportError("progress=True needs tqdm: install autocc's 'progress' extra") from error
    with tqdm(total=total, unit="integral") as bar:
        yield bar.update
