"""The front that stands in for scipy's quad_vec."""

import math
import warnings
from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any, Literal, NamedTuple, overload

import attrs
import numpy as np
from numpy.typing import NDArray

from autocc._api.containers import Container
from autocc._api.engine import solve_vector
from autocc._api.messages import Terms, explain
from autocc._api.pool import Workers, open_pool
from autocc._common.diagnosis import Diagnosis
from autocc._common.status import Status
from autocc._core.arguments.numbers import count_limit, limit_value, read_points, real, tolerance
from autocc._core.engine.goal import DEFAULT_TOL

# scipy's default `epsrel`. Its default `epsabs` is as good as none.
SCIPY_EPSREL = 1e-8
# They name scipy's rules, and change nothing here.
QUADRATURES = (None, "gk21", "gk15", "trapezoid")
# A larger cache is as good as unlimited.
LARGEST_CACHE = 1e15
# In a larger sum of squares, none that matters has underflowed.
SAFE_SQUARE = 1e-280
# Programs compare scipy's messages, so these are part of the interface. The index is the status.
OPENINGS = (
    "Target precision reached.",
    "Target precision not reached.",
    "Target precision could not be reached due to rounding error.",
    "Non-finite values encountered.",
)
CODES = {Status.NOISE: 2, Status.BAD_SAMPLES: 3}


class Info(SimpleNamespace):
    """What ``full_output`` adds. The intervals lie between the cuts that every component made."""

    success: bool
    status: int
    message: str
    neval: int
    intervals: NDArray[np.float64]
    integrals: NDArray[Any]
    errors: NDArray[np.float64]


class _Solved(NamedTuple):
    value: Any  # these three have the shape of f's values
    error: Any
    excused: Any  # an error that counts as success whatever the tolerance
    neval: int
    status: Status  # these three describe the worst component
    worst: int | None
    diagnosis: Diagnosis | None
    pieces: Any


@attrs.frozen
class _Job:
    """The checked arguments, as the compiled half reads them."""

    low: float
    high: float
    rtol: float
    atol: float
    fallback_rtol: float
    lenient: bool  # no tolerance was given
    norm: Callable[[Any], Any]
    cache_size: float
    limit: float
    points: list[float]
    exponents: Mapping[Any, Any] | None
    vectorized: bool
    full_output: bool
    container: Container = attrs.Factory(Container)

    def places(self) -> list[float]:
        named = [limit_value(x, "in the keys of exponents") for x in self.exponents or ()]
        return self.points + named

    def size(self, array: Any) -> float:
        own = self.norm not in (_largest, _euclidean)  # it expects what f returns
        return real(self.norm(self.container.holding(array) if own else array), "the value of norm")

    def unit_norm(self, shape: tuple[int, ...]) -> float:
        """Return the norm of an error of 1 everywhere."""
        unit = self.size(np.ones(shape))
        return unit if unit > 0 else 1.0

    def laws_by_component(self, shape: tuple[int, ...]) -> Callable[[int], Any] | None:
        if not self.exponents:
            return None
        columns = {}
        for x, law in self.exponents.items():
            try:
                parts = law if isinstance(law, tuple) else (law, 0)
                columns[x] = [np.broadcast_to(part, shape).ravel() for part in parts]
            except ValueError:
                message = f"exponents[{x!r}] does not broadcast to the shape of f's values, {shape}"
                raise ValueError(message) from None
        return lambda k: {x: tuple(part[k] for part in law) for x, law in columns.items()}


# fmt: off
@overload
def quad_vec(
    f: Any, a: Any, b: Any, epsabs: Any = ..., epsrel: Any = ..., norm: Any = ...,
    cache_size: float = ..., limit: Any = ..., workers: Workers = ..., points: Any = ...,
    quadrature: str | None = ..., full_output: Literal[0, False] = ..., *, args: Any = ...,
    tol: float | None = ..., exponents: Mapping[Any, Any] | None = ...,
    vectorized: bool | None = ...,
) -> tuple[NDArray[Any], float]: ...
@overload
def quad_vec(
    f: Any, a: Any, b: Any, epsabs: Any = ..., epsrel: Any = ..., norm: Any = ...,
    cache_size: float = ..., limit: Any = ..., workers: Workers = ..., points: Any = ...,
    quadrature: str | None = ..., full_output: Literal[1, True] = ..., *, args: Any = ...,
    tol: float | None = ..., exponents: Mapping[Any, Any] | None = ...,
    vectorized: bool | None = ...,
) -> tuple[NDArray[Any], float, Info]: ...
@overload
def quad_vec(
    f: Any, a: Any, b: Any, epsabs: Any = ..., epsrel: Any = ..., norm: Any = ...,
    cache_size: float = ..., limit: Any = ..., workers: Workers = ..., points: Any = ...,
    quadrature: str | None = ..., full_output: int = ..., *, args: Any = ...,
    tol: float | None = ..., exponents: Mapping[Any, Any] | None = ...,
    vectorized: bool | None = ...,
) -> tuple[Any, ...]: ...
# fmt: on
def quad_vec(
    f: Any,
    a: Any,
    b: Any,
    epsabs: Any = None,
    epsrel: Any = None,
    norm: Any = "2",
    cache_size: float = 100e6,
    limit: Any = 10000,
    workers: Workers = 1,
    points: Any = None,
    quadrature: str | None = None,
    full_output: int = False,
    *,
    args: Any = (),
    tol: float | None = None,
    exponents: Mapping[Any, Any] | None = None,
    vectorized: bool | None = None,
) -> tuple[Any, ...]:
    """Integrate an array-valued `f`, with the arguments and results of `scipy.integrate.quad_vec`.

    The components share the samples, and each finds its own singularities.

    Parameters
    ----------
    f : callable
        Called as ``f(x, *args)``. It returns real or complex numbers, always in one shape; a scalar
        stands for that shape filled with it.
    a, b : float
        The limits. Either may be infinite.
    epsabs, epsrel, tol : float, optional
        As for `quad`, but on the norm of the error. With none given the aim is 1e-12, and a
        warning comes only if scipy's default of 1e-8 is missed as well.
    norm : {'2', 'max'} or callable, optional
    cache_size : float, optional
        About how many bytes of samples to keep. With less, some are evaluated again.
    limit : int, optional
        The most panels for any one component.
    workers : int or map-like callable, optional
        As for `integrate`.
    points : sequence of float, optional
        Places of singularities, jumps or peaks.
    quadrature : {'gk21', 'gk15', 'trapezoid'}, optional
        Accepted as scipy accepts it. It changes no result.
    full_output : bool, optional
        Also return scipy's `info`, in place of a warning.
    args : tuple, optional
        Extra arguments. Anything but a tuple is one argument, unless it is an empty list or dict.
    exponents : dict, optional
        As for `quad`, but an exponent may be an array that broadcasts to the shape of the values.
    vectorized : bool, optional
        True if `f` takes a one-dimensional array, and returns values whose last (or first) axis
        runs along it. Otherwise `f` gets floats.

    Returns
    -------
    value : ndarray, float or complex
        A matrix, a sparse array or a labelled array if `f` returns one.
    error : float
        An estimate that is meant to bound the norm of the true error.
    info : object
        Only with `full_output`. It has ``success``, ``status`` (0 for success, 2 for noise, 3 for
        NaN or infinite values, otherwise 1), ``message``, ``neval``, ``intervals``, ``integrals``
        and ``errors``.

    Warns
    -----
    scipy.integrate.IntegrationWarning
        If the tolerance is missed or a component diverges.

    Examples
    --------
    >>> import numpy as np, autocc
    >>> p = np.array([-0.75, -0.5, 1.5])
    >>> value, error = autocc.quad_vec(lambda x: x**p, 0, 1)
    >>> value.round(11).tolist(), error < 1e-11
    ([4.0, 2.0, 0.4], True)
    """
    if not callable(f):
        raise ValueError(f"f must be callable, not {type(f).__name__}")
    if hasattr(f, "argtypes") and not f:
        raise ValueError("f is a null pointer")
    if quadrature not in QUADRATURES:
        raise ValueError(f"quadrature must be one of {QUADRATURES}, not {quadrature!r}")
    if not (exponents is None or isinstance(exponents, Mapping)):
        raise TypeError(f"exponents must map places to exponents, not {exponents!r}")
    start, stop = limit_value(a, "a"), limit_value(b, "b")
    job = _Job(
        min(start, stop),
        max(start, stop),
        *_read_tolerances(tol, epsabs, epsrel),
        tol is None and epsabs is None and epsrel is None,
        _read_norm(norm),
        min(tolerance(cache_size, "cache_size"), LARGEST_CACHE),
        math.inf if limit is None else count_limit(max(real(limit, "limit"), 1.0), "limit"),
        [] if points is None else read_points(points),
        exponents,
        bool(vectorized),
        bool(full_output),
    )
    if not isinstance(args, tuple):
        args = () if args is None or (isinstance(args, list | dict) and not args) else (args,)
    with open_pool(workers, f, args) as pool:
        solved = _Solved(*solve_vector(f, args, job, pool))
    with np.errstate(all="ignore"):
        value = job.container.holding(np.asarray(-solved.value if start > stop else solved.value))
        error = job.size(solved.error)
        status, message = _verdict(job, solved, error)
        if full_output:
            info = Info(success=not status, status=status, message=message, neval=solved.neval)
            info.intervals, info.integrals, info.errors = _by_interval(job, solved, start > stop)
            return value, error, info
    if status:
        from scipy.integrate import IntegrationWarning

        warnings.warn(message, IntegrationWarning, stacklevel=2)
    return value, error


def _read_tolerances(tol: Any, epsabs: Any, epsrel: Any) -> tuple[float, float, float]:
    """Return the relative and absolute aims, and the relative error that needs no warning."""
    atol = 0.0 if epsabs is None else tolerance(max(real(epsabs, "epsabs"), 0.0), "epsabs")
    rtol = 0.0 if epsrel is None else tolerance(max(real(epsrel, "epsrel"), 0.0), "epsrel")
    if tol is not None:
        return min(tolerance(tol, "tol"), rtol or math.inf), atol, 0.0
    if epsrel is None:
        return 0.0 if atol else DEFAULT_TOL, atol, SCIPY_EPSREL
    return rtol, atol, 0.0


def _largest(array: Any) -> Any:
    return np.abs(array).max(initial=0.0)


def _euclidean(array: Any) -> Any:
    """Unlike NumPy's, it neither overflows nor underflows."""
    square = np.vdot(array, array).real
    if SAFE_SQUARE < square < math.inf:
        return math.sqrt(square)
    top = _largest(array)
    return top * np.linalg.norm(np.ravel(np.abs(array) / top)) if 0 < top < math.inf else top


def _read_norm(norm: Any) -> Callable[[Any], Any]:
    if callable(norm):
        return norm
    if norm not in ("2", "max", None):
        raise ValueError(f"norm must be '2', 'max' or a function, not {norm!r}")
    return _euclidean if norm == "2" else _largest


def _verdict(job: _Job, solved: _Solved, error: float) -> tuple[int, str]:
    """Return scipy's status and message."""
    if np.isfinite(solved.value).all():
        relative = max(job.rtol, job.fallback_rtol) * job.size(solved.value)
        if error <= max(relative, job.atol) + job.size(solved.excused) < math.inf:
            return 0, OPENINGS[0]
    code, where = CODES.get(solved.status, 1), ""
    if solved.worst is not None and solved.value.ndim:
        index = [int(k) for k in np.unravel_index(solved.worst, solved.value.shape)]
        where = f" The worst component is {index}."
    reason = f" {explain(solved.diagnosis, Terms('limit'))}" if solved.diagnosis else ""
    return code, f"{OPENINGS[code]}{where}{reason}"


def _by_interval(job: _Job, solved: _Solved, reverse: bool) -> tuple[Any, Any, Any]:
    """Add the components' panels up between the cuts that they all have."""
    component, imaginary, starts, values, errors = solved.pieces
    places, counts = np.unique(starts, return_counts=True)
    common = places[counts == len(np.unique(2 * component + imaginary))]
    edges = np.array([job.low, *common[common > job.low], job.high])
    cell = (np.searchsorted(edges, starts, "right") - 1, component.astype(np.intp))
    sums = np.zeros((2, len(edges) - 1, solved.value.size))
    bounds = np.zeros(sums.shape[1:])
    np.add.at(sums, (imaginary.astype(np.intp), *cell), -values if reverse else values)
    np.add.at(bounds, cell, errors)
    integrals = sums[0] + 1j * sums[1] if np.iscomplexobj(solved.value) else sums[0]
    intervals = np.column_stack([edges[:-1], edges[1:]])
    return (
        intervals[:, ::-1] if reverse else intervals,
        integrals.reshape(len(intervals), *solved.value.shape),
        np.array([job.size(row.reshape(solved.value.shape)) for row in bounds]),
    )
