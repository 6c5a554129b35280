"""The fronts that stand in for scipy's dblquad, tplquad and nquad."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple, overload

from autocc._api.engine import solve_nested
from autocc._api.messages import nested_message, place_in_nest, warn


class _Variable(NamedTuple):
    """What `_core.jobs.nested.levels.Level` is made from."""

    name: str
    limits: Any
    limit_names: tuple[str, str]
    options: Any = None
    outermost_first: int = 0


# fmt: off
@overload
def dblquad(
    func: Any, a: Any, b: Any, gfun: Any, hfun: Any, args: Any = ..., epsabs: Any = ...,
    epsrel: Any = ..., *, tol: float | None = ..., vectorized: bool | None = ...,
    complex_func: Literal[False] = ...,
) -> tuple[float, float]: ...
@overload
def dblquad(
    func: Any, a: Any, b: Any, gfun: Any, hfun: Any, args: Any = ..., epsabs: Any = ...,
    epsrel: Any = ..., *, tol: float | None = ..., vectorized: bool | None = ...,
    complex_func: bool,
) -> tuple[complex, complex]: ...
# fmt: on
def dblquad(
    func: Any,
    a: Any,
    b: Any,
    gfun: Any,
    hfun: Any,
    args: Any = (),
    epsabs: Any = None,
    epsrel: Any = None,
    *,
    tol: float | None = None,
    vectorized: bool | None = None,
    complex_func: bool = False,
) -> tuple[Any, Any]:
    """Integrate ``func(y, x)``, with the arguments and results of `scipy.integrate.dblquad`.

    Parameters
    ----------
    func : callable, scipy.LowLevelCallable or ctypes function
        Called as ``func(y, x, *args)``. Note the order.
    a, b : float
        The limits of x.
    gfun, hfun : float or callable
        The limits of y. A function is called with x, as a float.
    args : sequence, optional
        Extra arguments for `func`.
    epsabs, epsrel, tol : float, optional
        As for `quad`. They apply to the whole integral.
    vectorized : bool, optional
        Whether `func` takes arrays of one shape for its variables. By default this is found out.
    complex_func : bool, optional
        Whether `func` is complex. Both parts come from one set of samples.

    Returns
    -------
    value : float or complex
    error : float or complex
        It includes the errors of the inner integrals. If complex, it has that of each part.

    Warns
    -----
    scipy.integrate.IntegrationWarning
        Once, naming the place, if the tolerance is missed or the integral diverges.

    Examples
    --------
    >>> import numpy as np, autocc
    >>> value, error = autocc.dblquad(lambda y, x: np.log(x - y), 0, 1, 0, lambda x: x)
    >>> round(value, 10)
    -0.75
    """
    variables = [
        _Variable("y", (gfun, hfun), ("gfun", "hfun"), None, 1),
        _Variable("x", (a, b), ("a", "b")),
    ]
    tolerances = {"tol": tol, "epsabs": epsabs, "epsrel": epsrel}
    return _solve(func, variables, args, tolerances, vectorized, complex_func)[:2]


# fmt: off
@overload
def tplquad(
    func: Any, a: Any, b: Any, gfun: Any, hfun: Any, qfun: Any, rfun: Any, args: Any = ...,
    epsabs: Any = ..., epsrel: Any = ..., *, tol: float | None = ..., vectorized: bool | None = ...,
    complex_func: Literal[False] = ...,
) -> tuple[float, float]: ...
@overload
def tplquad(
    func: Any, a: Any, b: Any, gfun: Any, hfun: Any, qfun: Any, rfun: Any, args: Any = ...,
    epsabs: Any = ..., epsrel: Any = ..., *, tol: float | None = ..., vectorized: bool | None = ...,
    complex_func: bool,
) -> tuple[complex, complex]: ...
# fmt: on
def tplquad(
    func: Any,
    a: Any,
    b: Any,
    gfun: Any,
    hfun: Any,
    qfun: Any,
    rfun: Any,
    args: Any = (),
    epsabs: Any = None,
    epsrel: Any = None,
    *,
    tol: float | None = None,
    vectorized: bool | None = None,
    complex_func: bool = False,
) -> tuple[Any, Any]:
    """Integrate ``func(z, y, x)``, with the arguments and results of `scipy.integrate.tplquad`.

    Parameters
    ----------
    func : callable, scipy.LowLevelCallable or ctypes function
        Called as ``func(z, y, x, *args)``. Note the order.
    a, b, gfun, hfun, args, epsabs, epsrel, tol, vectorized, complex_func
        As for `dblquad`.
    qfun, rfun : float or callable
        The limits of z. A function is called with x and y, as floats.

    Returns
    -------
    value, error : float or complex
        As for `dblquad`, which also says when there is a warning.

    Examples
    --------
    >>> import autocc
    >>> limits = 0, 1, 0, lambda x: 1 - x, 0, lambda x, y: 1 - x - y
    >>> round(1 / autocc.tplquad(lambda z, y, x: x * y * z, *limits)[0], 8)
    720.0
    """
    variables = [
        _Variable("z", (qfun, rfun), ("qfun", "rfun"), None, 2),
        _Variable("y", (gfun, hfun), ("gfun", "hfun"), None, 1),
        _Variable("x", (a, b), ("a", "b")),
    ]
    tolerances = {"tol": tol, "epsabs": epsabs, "epsrel": epsrel}
    return _solve(func, variables, args, tolerances, vectorized, complex_func)[:2]


# fmt: off
@overload
def nquad(
    func: Any, ranges: Any, args: Any = ..., opts: Any = ..., full_output: Literal[0, False] = ...,
    *, tol: float | None = ..., vectorized: bool | None = ..., complex_func: Literal[False] = ...,
) -> tuple[float, float]: ...
@overload
def nquad(
    func: Any, ranges: Any, args: Any = ..., opts: Any = ..., full_output: Literal[0, False] = ...,
    *, tol: float | None = ..., vectorized: bool | None = ..., complex_func: bool,
) -> tuple[complex, complex]: ...
@overload
def nquad(
    func: Any, ranges: Any, args: Any = ..., opts: Any = ..., full_output: Literal[1, True] = ...,
    *, tol: float | None = ..., vectorized: bool | None = ..., complex_func: Literal[False] = ...,
) -> tuple[float, float, dict[str, int]]: ...
@overload
def nquad(
    func: Any, ranges: Any, args: Any = ..., opts: Any = ..., full_output: Literal[1, True] = ...,
    *, tol: float | None = ..., vectorized: bool | None = ..., complex_func: bool,
) -> tuple[complex, complex, dict[str, int]]: ...
@overload
def nquad(
    func: Any, ranges: Any, args: Any = ..., opts: Any = ..., full_output: int = ..., *,
    tol: float | None = ..., vectorized: bool | None = ..., complex_func: bool = ...,
) -> tuple[Any, ...]: ...
# fmt: on
def nquad(
    func: Any,
    ranges: Any,
    args: Any = None,
    opts: Any = None,
    full_output: int = False,
    *,
    tol: float | None = None,
    vectorized: bool | None = None,
    complex_func: bool = False,
) -> tuple[Any, ...]:
    """Integrate over several variables, with the arguments and results of `scipy.integrate.nquad`.

    Parameters
    ----------
    func : callable, scipy.LowLevelCallable or ctypes function
        Called as ``func(x0, x1, ..., *args)``. The innermost integral is over x0.
    ranges : sequence
        For each variable a pair of limits, or a function that returns one. It is called with the
        later variables, as floats, and `args`.
    args : sequence, optional
        Extra arguments for `func` and for the functions in `ranges` and `opts`.
    opts : dict or sequence, optional
        Keyword arguments of `quad`: one dictionary for every variable, or for each variable a
        dictionary or a function that returns one, as in `ranges`. The tolerances of the last
        variable are the aim for the whole integral.
    full_output : bool, optional
        Also return a dictionary, whose ``neval`` counts the evaluations of `func`.
    tol : float, optional
        Relative tolerance for the whole integral, as for `quad`.
    vectorized, complex_func : bool, optional
        As for `dblquad`.

    Returns
    -------
    value, error : float or complex
        As for `dblquad`, which also says when there is a warning.
    info : dict
        Only with `full_output`.

    Examples
    --------
    >>> import numpy as np, autocc
    >>> value, error = autocc.nquad(lambda x, y: np.exp(-x * x - y * y), [(0, np.inf)] * 2)
    >>> round(4 * value, 10)
    3.1415926536
    """
    ranges = _listed(ranges, "ranges")
    if not ranges:
        raise ValueError("ranges must have the limits of at least one variable")
    tolerances = {"tol": tol}
    if isinstance(opts, Mapping):  # its tolerances are for the whole, which sets those within
        shared = {key: opts[key] for key in opts if key not in ("tol", "epsabs", "epsrel")}
        tolerances = {"tol": opts.get("tol") if tol is None else tol}
        tolerances |= {key: opts.get(key) for key in ("epsabs", "epsrel")}
        opts = [shared or None] * len(ranges)
    opts = ([] if opts is None else _listed(opts, "opts")) or [None] * len(ranges)
    if len(opts) < len(ranges):
        raise ValueError(f"opts has {len(opts)} items, but ranges has {len(ranges)}")
    opts = opts[-len(ranges) :]  # scipy counts them from the outermost
    complex_func = complex_func or any(
        isinstance(options, Mapping) and options.get("complex_func") for options in opts
    )
    variables = [
        _Variable(f"x{k}", limits, (f"ranges[{k}]",) * 2, options)
        for k, (limits, options) in enumerate(zip(ranges, opts, strict=True))
    ]
    value, error, neval = _solve(func, variables, args, tolerances, vectorized, complex_func)
    return (value, error, {"neval": neval}) if full_output else (value, error)


def _listed(items: Any, name: str) -> list[Any]:
    if not isinstance(items, Iterable):
        raise TypeError(f"{name} must be a sequence with an item for each variable, not {items!r}")
    return list(items)


def _solve(
    func: Any,
    variables: list[_Variable],
    args: Any,
    tolerances: Any,
    vectorized: Any,
    is_complex: bool,
) -> tuple[Any, Any, int]:
    if type(args) is not tuple:  # unlike quad, scipy's nquad unpacks any sequence
        args = () if args is None else tuple(args) if isinstance(args, Iterable) else (args,)
    value, error, neval, found = solve_nested(
        func, variables, args, tolerances, vectorized, bool(is_complex)
    )
    if found and found.raised:
        found.raised.throw(place_in_nest(found))
    if found:
        warn(nested_message(found, neval), stacklevel=3)
    return value, error, neval
