"""The front that returns the integral as a function of its upper limit."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, overload

import attrs
import numpy as np
from numpy.typing import NDArray

from autocc._api.engine import solve_cells
from autocc._api.messages import MET, Terms, explain
from autocc._api.options import Options
from autocc._api.table import Table
from autocc._common.diagnosis import Diagnosis
from autocc._common.status import Status
from autocc._core.arguments.numbers import DEFAULT_MAX_EVALS, limit_value

# Next to a, cells with relative accuracy may move a value by this share of the error.
HEAD_LEEWAY = 0.125


class _Solved(NamedTuple):
    cells: list[list[Any]]  # of the real part, and of any imaginary one
    head: list[list[Any]]  # the same, for a stretch next to a that has cells of its own
    totals: list[float]  # of the parts, over the sorted range
    one_signed: list[bool]  # of each part: whether no two samples differ in sign
    error: float
    tolerances: tuple[float, float]  # relative and absolute
    neval: int
    diagnosis: Diagnosis
    vague: list[float] | None  # a stretch that is known only as a whole, if it matters


@attrs.frozen(eq=False)
class Antiderivative:
    """The integral from `a` to x, as a function of x. `antiderivative` describes it."""

    a: float
    b: float
    error: float
    neval: int
    success: bool
    status: Status
    message: str
    _tables: list[Table] = attrs.field(repr=False)
    _heads: list[Table] = attrs.field(repr=False)

    @overload
    def __call__(self, x: NDArray[Any] | list[Any] | tuple[Any, ...]) -> NDArray[Any]: ...
    @overload
    def __call__(self, x: Any) -> Any: ...
    def __call__(self, x: Any) -> Any:
        """Return the integral from `a` to x: a number, or an array of the shape of x."""
        points = self._read(x)
        flat = points.ravel()
        values = np.zeros(flat.shape, complex if len(self._tables) > 1 else float)
        values[flat != self.a] = math.nan  # if there were no samples at all
        with np.errstate(all="ignore"):
            for index, table in enumerate(self._tables):
                part = values.imag if index else values.real
                part[:] = table(flat)
                for head in self._heads[index : index + 1]:
                    near = (head.low <= flat) & (flat <= head.high)
                    leeway = HEAD_LEEWAY * self.error
                    part[near] = head(flat[near]).clip(part[near] - leeway, part[near] + leeway)
                if table.is_monotonic:  # rounding must not make a probability negative
                    part[:] = part.clip(min(table.total, 0.0), max(table.total, 0.0))
                part[flat == self.b], part[flat == self.a] = table.total, 0.0
        values = values.reshape(points.shape)
        if np.ma.isMaskedArray(x):
            return np.ma.array(values, mask=np.ma.getmaskarray(x).copy())
        return values if values.ndim else values.item()

    def _read(self, x: Any) -> Any:
        points = np.asarray(x.filled(self.a) if np.ma.isMaskedArray(x) else x)
        try:
            if points.dtype.kind not in "fiubO" or x is None:
                raise TypeError
            points = points.astype(float, copy=False)
        except (TypeError, ValueError):
            raise TypeError(f"x must hold real numbers, not {x!r}") from None
        low, high = sorted((self.a, self.b))
        outside = ~((low <= points) & (points <= high))
        if outside.any():
            raise ValueError(f"x = {points[outside].flat[0]} is outside the range [{low}, {high}]")
        return points


def antiderivative(
    func: Any,
    a: Any,
    b: Any,
    *,
    args: Any = (),
    tol: float | None = None,
    atol: float = 0.0,
    points: Any = None,
    exponents: Mapping[Any, Any] | None = None,
    vectorized: bool | None = None,
    max_evals: int = DEFAULT_MAX_EVALS,
    probe: bool = True,
) -> Antiderivative:
    """Return the integral of `func` from `a` to x, as a function of any x from `a` to `b`.

    `func` is sampled once, about as for `integrate`. It never warns: check ``success``.

    Parameters
    ----------
    func : callable, scipy.LowLevelCallable or ctypes function
        Called as ``func(x, *args)``. Its values may be complex.
    a, b : float
        The range, in either order. Either may be infinite, or a singularity.
    tol, atol : float, optional
        As for `integrate`, but `tol` is relative to the largest value of the antiderivative.
    args, points, exponents, vectorized, max_evals, probe
        As for `integrate`.

    Returns
    -------
    callable
        It takes a float or an array, evaluates `func` no more, and raises `ValueError` outside
        the range. Its ``error`` is meant to bound the true error at every x. It also has ``a``,
        ``b``, and ``neval``, ``success``, ``status`` and ``message`` as in `Result`.

    Examples
    --------
    >>> import numpy as np, autocc
    >>> F = autocc.antiderivative(lambda x: 1 / np.sqrt(x), 0, 4)
    >>> F([1e-20, 1, 4]).round(14).tolist(), F.success
    ([2e-10, 2.0, 4.0], True)
    """
    start, stop = limit_value(a, "a"), limit_value(b, "b")
    options = Options(tol, atol, points, None, "auto", vectorized, max_evals, probe)
    solved = _Solved(*solve_cells(func, start, stop, args, exponents, options))
    with np.errstate(all="ignore"):
        tables, heads = (
            [Table(rows, start > stop) for rows in parts] if all(parts) else []
            for parts in (solved.cells, solved.head)
        )
    for table, one_signed in zip(tables, solved.one_signed):
        table.is_monotonic = one_signed and math.isfinite(table.total)
    error = solved.error
    for table, total in zip(tables, solved.totals if math.isfinite(error) else ()):
        error += table.rounding + abs(table.total - (-total if start > stop else total))
    error /= 1 - HEAD_LEEWAY * bool(heads)
    status, message = _verdict(solved, error, math.hypot(*(table.largest for table in tables)))
    success = status is Status.CONVERGED
    return Antiderivative(start, stop, error, solved.neval, success, status, message, tables, heads)


def _verdict(solved: _Solved, error: float, largest: float) -> tuple[Status, str]:
    rtol, atol = solved.tolerances
    status, message = solved.diagnosis.status, explain(solved.diagnosis, Terms("max_evals"))
    if error <= max(atol, rtol * largest) < math.inf:
        return Status.CONVERGED, message if status is Status.CONVERGED else MET
    if solved.vague:
        return Status.UNRESOLVED, (
            "The integral over [{:.16g}, {:.16g}] is extrapolated, so its parts are known only to "
            "{:.1e}. Keep the range clear of it, or ask for less.".format(*solved.vague, error)
        )
    if status is Status.CONVERGED:
        return (
            Status.NOISE,
            f"The whole integral met the tolerance, but a part may be off by {error:.1e}.",
        )
    return status, message
