"""The front for many integrals of one function."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ._arguments import (
    Exponents,
    count_limit,
    read_function,
    read_goal,
    read_laws,
    read_method,
    read_points,
)
from ._engine.goal import DEFAULT_MAX_EVALS, Goal, Status
from ._engine.lanes import solve_lanes
from ._engine.outcome import combine
from ._engine.pool import Workers, open_pool
from ._engine.sampler import DOMAIN_ERRORS, Sampler, agree, as_number
from ._integrate import run_one
from ._numerics.floats import Array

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
    exponents: Exponents | None = None,
    weight: str | None = None,
    wvar: Any = None,
    method: str = "auto",
    vectorized: bool | None = None,
    max_evals: int = DEFAULT_MAX_EVALS,
    workers: Workers = 1,
    progress: bool = False,
) -> BatchResult:
    """Integrate `func` for every element of the broadcast limits and arguments.

    Each integral finds its own exponents, stops on its own and has its own status.

    Parameters
    ----------
    func : callable
        Called as ``func(x, *args)``, elementwise, with arrays that broadcast together.
    a, b : array_like
        The limits.
    args : tuple, optional
        Arrays and lists are broadcast with the limits. Anything else is passed as it is.
    tol, atol, points, weight, method, vectorized, max_evals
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
    read_function(func, (), vectorized)
    job = _Job(
        func,
        read_goal(tol, atol),
        None if points is None else read_points(points),
        weight,
        read_method(method),
        None if vectorized is None else bool(vectorized),
        count_limit(max_evals, "max_evals"),
    )
    shape, whole = _gather(a, b, args, exponents, weight, wvar)
    size = math.prod(shape)
    step = min(max(math.ceil(size / FEWEST_CHUNKS), 1), LARGEST_CHUNK)
    chunks = [whole.take(slice(start, start + step)) for start in range(0, max(size, 1), step)]
    with open_pool(workers, (job, chunks[0])) as pool:
        solve = partial(_solve_chunk, job)
        results = pool.map(solve, chunks) if pool else (solve(chunk) for chunk in chunks)
        columns = zip(*(_with_bar(results, size) if progress else results), strict=True)
    value, error, neval, status = (np.concatenate(column).reshape(shape) for column in columns)
    return BatchResult(value, error, neval, np.asarray(status == Status.CONVERGED), status)


@attrs.frozen
class _Job:
    """What all the members share."""

    func: Any
    goal: Goal
    points: list[float] | None
    weight: str | None
    method: str
    vectorized: bool | None
    max_evals: int


@attrs.frozen
class _Members:
    """What may differ between members. Every ndarray in here is flat, with an entry for each."""

    a: Any
    b: Any
    args: tuple[Any, ...]
    exponents: Any
    wvar: Any

    def take(self, index: Any) -> "_Members":
        return self.transform(lambda array: array[index])

    def transform(self, change: Callable[[Any], Any]) -> "_Members":
        def apply(item: Any) -> Any:
            return change(item) if isinstance(item, np.ndarray) else item

        def apply_within(item: Any) -> Any:
            return tuple(map(apply, item)) if isinstance(item, tuple) else apply(item)

        laws = self.exponents and {x: apply_within(law) for x, law in self.exponents.items()}
        return _Members(
            change(self.a), change(self.b), apply_within(self.args), laws, apply_within(self.wvar)
        )


def _gather(
    a: Any, b: Any, args: Any, exponents: Any, weight: str | None, wvar: Any
) -> tuple[tuple[int, ...], _Members]:
    """Return the broadcast shape, and everything that varies spread flat over it."""
    shapes: dict[str, tuple[int, ...]] = {}

    def noted(name: str, item: Any) -> Any:
        if isinstance(item, tuple) and not name.startswith("args["):
            return tuple(noted(f"{name}[{i}]", part) for i, part in enumerate(item))
        if isinstance(item, list | range) or (
            hasattr(item, "__array__") and not callable(item) and np.ndim(item)
        ):
            item = np.asarray(item)
            item = item.astype(float) if item.dtype.kind == "f" else item
            shapes[name] = item.shape
        return item[()] if isinstance(item, np.ndarray) and not item.ndim else item

    limits = []
    for name, limit in (("a", a), ("b", b)):
        array = np.asarray(limit)
        if array.dtype.kind not in "fiubO" or limit is None:
            raise TypeError(f"the limit {name} must hold real numbers, not {array.dtype}")
        limits.append(array.astype(float))
        shapes[name] = array.shape
    if isinstance(exponents, Mapping):
        exponents = {x: noted(f"exponents[{x!r}]", law) for x, law in exponents.items()}
    else:
        read_laws(exponents)
    if str(weight).startswith("alg") and isinstance(wvar, list | np.ndarray):
        wvar = tuple(wvar)
    args = noted("args", args if isinstance(args, tuple) else (args,))
    members = _Members(limits[0], limits[1], args, exponents, noted("wvar", wvar))
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        listing = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise ValueError(f"the limits and args do not broadcast together: {listing}") from None
    members = members.transform(lambda array: np.broadcast_to(array, shape).ravel())
    if math.prod(shape):
        read_laws(attrs.evolve(members, args=(), wvar=None).transform(np.min).exponents)
    return shape, members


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


def _solve_chunk(job: _Job, members: _Members) -> tuple[NDArray[Any], ...]:
    low, high = np.minimum(members.a, members.b), np.maximum(members.a, members.b)
    sign = np.where(members.a > members.b, -1.0, 1.0)
    value: NDArray[Any] = np.full(len(low), np.nan)
    error, evaluate = value.copy(), _WholeArrays(job, members)
    plain = job.points is None and job.weight is None and job.method == "auto"
    if plain and job.vectorized is not False and callable(job.func):
        with np.errstate(all="ignore"):
            value, error = solve_lanes(evaluate, low, high, job.goal, job.max_evals)
    value, neval = sign * value, evaluate.counts
    status = np.where(np.isnan(low), Status.BAD_SAMPLES, Status.CONVERGED).astype(np.int8)
    for index in np.flatnonzero(np.isnan(value) & ~np.isnan(low)).tolist():
        one = members.take(index)
        func, vectorized = read_function(job.func, one.args, job.vectorized)
        sampler = Sampler(func, vectorized, job.max_evals - int(neval[index]), allow_complex=True)
        laws = one.exponents and {
            x: law for x, law in one.exponents.items() if low[index] <= x <= high[index]
        }
        outcomes = run_one(
            sampler,
            float(one.a),
            float(one.b),
            job.goal,
            job.points,
            laws,
            job.weight,
            one.wvar,
            job.method,
        )
        number, error[index], decisive = combine(outcomes, job.goal, sign.item(index))
        value = value.astype(complex, copy=False) if len(outcomes) > 1 else value
        value[index], status[index] = number, decisive.status
        neval[index] += sampler.count
    return value, error, neval, status


def _is_real_array(item: Any) -> bool:
    return isinstance(item, np.ndarray) and item.dtype.kind in "fiub"


class _WholeArrays:
    """Calls the function on a row of x for each member, and counts. None means that it cannot."""

    def __init__(self, job: _Job, members: _Members) -> None:
        self._func, self._members, self._checked = job.func, members, job.vectorized
        self.counts = np.zeros(len(members.a), np.int64)

    def __call__(self, index: Any, x: Array) -> Array | None:
        try:
            values = self._func(x.copy(), *self._members.take(index[:, None]).args)
        except Exception:
            return None  # one by one, a real fault will show again
        self.counts[index] += x.shape[1]
        if type(values) is not np.ndarray or values.shape != x.shape or values.dtype.kind != "f":
            return None
        if not self._checked:
            row, column = divmod(int(np.nan_to_num(abs(values), posinf=0).argmax()), x.shape[1])
            # The members with the least and greatest arguments expose any mixing between them.
            varying = [arg[index] for arg in self._members.args if _is_real_array(arg)]
            rows = {0, *(int(pick(arg)) for arg in varying for pick in (np.argmin, np.argmax))}
            spots = {(0, 1), (-1, -3), (row, column), *((i, x.shape[1] // 2 - 2) for i in rows)}
            self._checked = all(
                self._agrees(index[i], x.item(i, j), values.item(i, j)) for i, j in spots
            )
        return values.astype(float) if self._checked else None

    def _agrees(self, member: int, x: float, expected: float) -> bool:
        self.counts[member] += 1
        try:
            found = as_number(self._func(x, *self._members.take(member).args))
        except DOMAIN_ERRORS:
            found = math.nan
        except Exception:
            return False
        return agree(found, expected)
