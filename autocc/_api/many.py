"""The front for many integrals of one function."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from autocc._api.engine import check_batch, solve_chunk
from autocc._api.members import Members, gather, least_exponents
from autocc._api.options import Options
from autocc._api.pool import Workers, open_pool
from autocc._api.scaled import logs_of
from autocc._common.status import Status
from autocc._core.arguments.numbers import DEFAULT_MAX_EVALS, read_points

# A chunk's arrays stay in the cache, and its cost dwarfs that of the calls that handle it.
LARGEST_CHUNK = 2048
# A smaller batch is cut into this many, to give workers something to share. The cut does not
# depend on the workers, so neither does the rounding.
FEWEST_CHUNKS = 4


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

    Each integral finds its own exponents, stops on its own and has its own status.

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
    step = min(max(math.ceil(size / FEWEST_CHUNKS), 1), LARGEST_CHUNK)
    chunks = [whole.take(slice(start, start + step)) for start in range(0, max(size, 1), step)]
    solve = partial(_solve, func, options)
    with open_pool(workers, func, (options, chunks[0])) as pool:
        results = pool.map(solve, chunks) if pool else (solve(chunk) for chunk in chunks)
        columns = zip(*(_with_bar(results, size) if progress else results), strict=True)
    value, error, neval, status, shift = (np.concatenate(c).reshape(shape) for c in columns)
    if log:
        value, error = (np.asarray(logs_of(column, shift)) for column in (value, error))
    return BatchResult(value, error, neval, np.asarray(status == Status.CONVERGED), status)


def _solve(func: Any, options: Options, members: Members) -> tuple[Any, ...]:
    value, error, neval, status, shift = solve_chunk(func, options, members)
    return value, error, neval.astype(np.int64), status.astype(np.int8), shift


def _with_bar(results: Iterable[Any], total: int) -> list[Any]:
    try:
        from tqdm.auto import tqdm
    except ImportError as error:
        raise ImportError("progress=True needs tqdm: install autocc's 'progress' extra") from error
    finished = []
    with tqdm(total=total, unit="integral") as bar:
        for result in results:
            finished.append(result)
            bar.update(len(result[0]))
    return finished
