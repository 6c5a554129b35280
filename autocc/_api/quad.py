"""The front that stands in for scipy's quad."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, overload

from autocc._api.engine import solve_quad

if TYPE_CHECKING:
    from typing_extensions import Unpack

Laws = Mapping[Any, Any] | None
Off = Literal[0, False]
On = Literal[1, True]
More = tuple[Any, ...]  # such as the message, which only a failure has


# fmt: off
@overload
def quad(
    func: Any, a: Any, b: Any, args: Any = ..., full_output: Off = ..., epsabs: Any = ...,
    epsrel: Any = ..., limit: Any = ..., points: Any = ..., weight: str | None = ...,
    wvar: Any = ..., wopts: Any = ..., maxp1: int = ..., limlst: int = ...,
    complex_func: Literal[False] = ..., *, tol: float | None = ..., exponents: Laws = ...,
    vectorized: bool | None = ..., method: str = ..., probe: bool = ...,
) -> tuple[float, float]: ...
@overload
def quad(
    func: Any, a: Any, b: Any, args: Any = ..., full_output: Off = ..., epsabs: Any = ...,
    epsrel: Any = ..., limit: Any = ..., points: Any = ..., weight: str | None = ...,
    wvar: Any = ..., wopts: Any = ..., maxp1: int = ..., limlst: int = ..., *,
    complex_func: Literal[True], tol: float | None = ..., exponents: Laws = ...,
    vectorized: bool | None = ..., method: str = ..., probe: bool = ...,
) -> tuple[complex, complex]: ...
@overload
def quad(
    func: Any, a: Any, b: Any, args: Any = ..., full_output: On = ..., epsabs: Any = ...,
    epsrel: Any = ..., limit: Any = ..., points: Any = ..., weight: str | None = ...,
    wvar: Any = ..., wopts: Any = ..., maxp1: int = ..., limlst: int = ...,
    complex_func: Literal[False] = ..., *, tol: float | None = ..., exponents: Laws = ...,
    vectorized: bool | None = ..., method: str = ..., probe: bool = ...,
) -> "tuple[float, float, dict[str, Any], Unpack[More]]": ...
@overload
def quad(
    func: Any, a: Any, b: Any, args: Any = ..., full_output: On = ..., epsabs: Any = ...,
    epsrel: Any = ..., limit: Any = ..., points: Any = ..., weight: str | None = ...,
    wvar: Any = ..., wopts: Any = ..., maxp1: int = ..., limlst: int = ..., *,
    complex_func: Literal[True], tol: float | None = ..., exponents: Laws = ...,
    vectorized: bool | None = ..., method: str = ..., probe: bool = ...,
) -> tuple[complex, complex, dict[str, Any]]: ...
@overload
def quad(
    func: Any, a: Any, b: Any, args: Any = ..., full_output: int = ..., epsabs: Any = ...,
    epsrel: Any = ..., limit: Any = ..., points: Any = ..., weight: str | None = ...,
    wvar: Any = ..., wopts: Any = ..., maxp1: int = ..., limlst: int = ...,
    complex_func: Literal[False] = ..., *, tol: float | None = ..., exponents: Laws = ...,
    vectorized: bool | None = ..., method: str = ..., probe: bool = ...,
) -> "tuple[float, float, Unpack[More]]": ...
@overload
def quad(
    func: Any, a: Any, b: Any, args: Any = ..., full_output: int = ..., epsabs: Any = ...,
    epsrel: Any = ..., limit: Any = ..., points: Any = ..., weight: str | None = ...,
    wvar: Any = ..., wopts: Any = ..., maxp1: int = ..., limlst: int = ...,
    complex_func: bool = ..., *, tol: float | None = ..., exponents: Laws = ...,
    vectorized: bool | None = ..., method: str = ..., probe: bool = ...,
) -> tuple[Any, ...]: ...
# fmt: on
def quad(
    func: Any,
    a: Any,
    b: Any,
    args: Any = (),
    full_output: int = 0,
    epsabs: Any = None,
    epsrel: Any = None,
    limit: Any = None,
    points: Any = None,
    weight: str | None = None,
    wvar: Any = None,
    wopts: Any = None,
    maxp1: int = 50,
    limlst: int = 50,
    complex_func: bool = False,
    *,
    tol: float | None = None,
    exponents: Mapping[Any, Any] | None = None,
    vectorized: bool | None = None,
    method: str = "auto",
    probe: bool = True,
) -> tuple[Any, ...]:
    """Integrate `func` from `a` to `b`, with the arguments and results of `scipy.integrate.quad`.

    Parameters
    ----------
    func : callable, scipy.LowLevelCallable or ctypes function
        Called as ``func(x, *args)``, never at a limit or at one of `points`.
    a, b : float
        The limits. Either may be infinite.
    args : tuple, optional
        Extra arguments. Anything but a tuple is one argument.
    full_output : int, optional
        If not zero, also return scipy's dictionary and, in place of a warning, any message.
    epsabs, epsrel : float, optional
        Absolute and relative tolerances; meeting either is enough. One that is left out does not
        loosen the aim, but counts as scipy's 1.49e-8 in deciding whether to warn.
    limit : int, optional
        The most panels to use. By default only a budget of a million evaluations applies.
    points : sequence of float, optional
        Places of singularities, jumps or peaks. Unnamed ones are searched for.
    weight : {'sin', 'cos', 'alg', 'alg-loga', 'alg-logb', 'alg-log', 'cauchy'}, optional
        A factor on `func` that is integrated exactly, as in scipy.
    wvar : float or (float, float), optional
        The weight's frequency, exponents or pole.
    wopts, maxp1, limlst
        Accepted as scipy accepts them. They size arrays of `full_output` and change no result.
    complex_func : bool, optional
        Whether `func` is complex. The error is then complex too, with a part for each part.
    tol : float, optional
        Relative tolerance; missing it gives a warning. With no tolerance at all the aim is
        1e-12, and a warning comes only if scipy's default tolerances are missed as well.
    exponents : dict, optional
        Known behaviour: ``{0: -0.5}`` is ``|x|**-0.5`` and ``{1: (1, 1)}`` is
        ``|x-1| * log|x-1|``. It is checked against the samples. Interior keys are break points.
    vectorized : bool, optional
        Whether `func` takes arrays. By default this is found out; False passes only floats.
    method : {'auto', 'richardson', 'epsilon'}, optional
        The last two take the value at singular ends from that accelerator alone.
    probe : bool, optional
        False keeps the samples away from the ends and from far out in a tail, unless the others
        show trouble there. The error then does not cover what happens in those places.

    Returns
    -------
    value : float or complex
    error : float or complex
        An estimate that is meant to bound the true error.
    info : dict
        Only with `full_output`.
    message : str
        Only with `full_output`, and only on failure.

    Warns
    -----
    scipy.integrate.IntegrationWarning
        If the tolerance is missed or the integral diverges.

    See Also
    --------
    integrate : The same engine, with a status and diagnostics.

    Examples
    --------
    >>> import numpy as np, autocc
    >>> value, error = autocc.quad(lambda x: np.log(x) / np.sqrt(x), 0, 1, tol=1e-12)
    >>> round(value, 11), error < 4e-12
    (-4.0, True)
    """
    result = solve_quad(
        func, a, b, args, full_output, epsabs, epsrel, limit, points, weight, wvar, maxp1, limlst,
        complex_func, tol, exponents, vectorized, method, probe,
    )  # fmt: skip
    if type(result) is tuple:
        return result
    from autocc._api.complaints import deliver

    return deliver(result)
