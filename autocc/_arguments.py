"""Check the caller's arguments and restate them for the engine."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any, TypeAlias

import numpy as np

from ._engine.charts import law_in_x
from ._engine.goal import DEFAULT_TOL, SCIPY_TOL, Goal
from ._engine.panel import BLUR_ULPS, End
from ._engine.sampler import Bound
from ._engine.waves import Wave
from ._engine.weights import UNWEIGHTED, Algebraic, Cauchy, Weight
from ._numerics.floats import UNDERFLOW
from ._numerics.model import Law

Exponents: TypeAlias = Mapping[Any, Any]

# An infinite tolerance is taken as this, so that an infinite error still misses it.
LOOSEST = 1e100
METHODS = ("auto", "richardson", "epsilon")
# Whether each algebraic weight has a log at the lower and at the upper limit.
ALGEBRAIC = {"alg": (0, 0), "alg-loga": (1, 0), "alg-logb": (0, 1), "alg-log": (1, 1)}
WAVES = ("sin", "cos")
_ORDINARY = (FunctionType, BuiltinFunctionType, MethodType, np.ufunc)


def real(value: Any, name: str) -> float:
    """Convert any real number, or an array of one, to a float."""
    if isinstance(value, np.ndarray):
        if value.size != 1:
            raise ValueError(f"{name} must be one number, not an array of shape {value.shape}")
        value = value.reshape(())[()]
    if not isinstance(value, str | bytes):
        try:
            return float(value)
        except TypeError:
            pass
    raise TypeError(f"{name} must be a real number, not {value!r}")


def limit_value(value: Any, name: str) -> float:
    number = value if type(value) is float else real(value, name)
    if number != number:
        raise ValueError(f"the limit {name} is NaN")
    return number


def tolerance(value: Any, name: str) -> float:
    number = value if type(value) is float else real(value, name)
    if not number >= 0:
        raise ValueError(f"{name} must be zero or positive, not {value!r}")
    return number if number < LOOSEST else LOOSEST


def whole_number(value: Any, name: str, least: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {value!r}") from None
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number


def count_limit(value: Any, name: str) -> int:
    """Convert a cap on work, which may be written as a float such as 1e6 or inf."""
    if isinstance(value, float) and value == value:
        value = int(max(min(value, 2.0**62), -1))
    return whole_number(value, name, 1)


def read_goal(tol: Any, atol: Any) -> Goal:
    atol = tolerance(atol, "atol")
    return Goal(DEFAULT_TOL, atol, SCIPY_TOL) if tol is None else Goal(tolerance(tol, "tol"), atol)


def read_method(method: Any) -> str:
    if method not in METHODS:
        raise ValueError(f"method must be one of {METHODS}, not {method!r}")
    return method


def read_function(
    func: Any, args: Any, vectorized: Any
) -> tuple[Callable[[Any], Any], bool | None]:
    """Return a function of x alone, and whether it takes arrays (None: find out)."""
    if not isinstance(args, tuple):
        args = (args,)
    if not isinstance(func, _ORDINARY):
        from ._compiled import as_python

        compiled = as_python(func, args)
        if compiled:
            return compiled, False
        if not callable(func):
            raise ValueError(f"func must be callable, not {type(func).__name__}")
        if vectorized is None and type(func).__module__.startswith("numba.core"):
            vectorized = False  # an array would set off a second compilation
    return Bound(func, args) if args else func, None if vectorized is None else bool(vectorized)


def read_points(points: Any) -> list[float]:
    """Flatten a number or any nest of iterables."""
    if type(points) is float:
        return [points]
    if isinstance(points, np.ndarray):
        points = points.ravel().tolist()
    if isinstance(points, str | bytes) or not isinstance(points, Iterable):
        return [real(points, "points")]
    return [x for item in points for x in read_points(item)]


def read_edges(a: float, b: float, points: Any) -> list[float]:
    """Return the limits and, in order, the points that lie between them."""
    inner = [] if points is None else read_points(points)
    return [a, *sorted({x for x in inner if a < x < b}), b]


def read_laws(exponents: Exponents | None) -> dict[float, Law]:
    if exponents is None:
        return {}
    if not isinstance(exponents, Mapping):
        raise TypeError(
            f"exponents must map places to exponents, as {{0: -0.5}}, not {exponents!r}"
        )
    laws = {}
    for place, given in exponents.items():
        name, x = f"exponents[{place!r}]", limit_value(place, "in the keys of exponents")
        pair = given if isinstance(given, tuple | list) else (given, 0)
        if len(pair) != 2:
            raise ValueError(f"{name} must be an exponent or (exponent, log power), not {given!r}")
        log_power = real(pair[1], name)
        if not (log_power >= 0 and log_power.is_integer()):
            raise ValueError(f"the log power in {name} must be 0, 1, 2, ..., not {pair[1]!r}")
        law = laws[x] = law_in_x(Law(real(pair[0], name), int(log_power)), x)
        if not -1 < law.exponent < math.inf:
            bound = "above" if math.isfinite(x) else "below"
            raise ValueError(
                f"{name} must be {bound} -1 for the integral to exist, not {pair[0]!r}"
            )
    return laws


def read_ends(edges: list[float], exponents: Exponents | None) -> list[End]:
    """Return the edges and the interior places of `exponents`, with what is known at each."""
    laws, a, b = read_laws(exponents), edges[0], edges[-1]
    for x in list(laws):
        limit = min(a, b, key=lambda limit: 0 if limit == x else abs(limit - x))
        if abs(x - limit) <= BLUR_ULPS * math.ulp(x) < math.inf:
            laws[limit] = laws.pop(x)
        elif not a <= x <= b:
            raise ValueError(f"exponents names {x}, which is outside the range [{a}, {b}]")
    return [End(x, hint=laws.get(x)) for x in sorted({*edges, *laws})]


def read_weight(weight: Any, wvar: Any, a: float, b: float) -> Weight | float:
    """Return the weight on [a, b], or the integral itself if the weight settles it."""
    if weight is None:
        return UNWEIGHTED
    names = (*WAVES, *ALGEBRAIC, "cauchy")
    if weight not in names:
        raise ValueError(f"weight must be one of {names}, not {weight!r}")
    if weight in ALGEBRAIC:
        if not (math.isfinite(a) and math.isfinite(b)):
            raise ValueError(f"weight {weight!r} needs finite limits")
        if not isinstance(wvar, tuple | list | range | np.ndarray) or np.shape(wvar) != (2,):
            raise TypeError(f"wvar must be (alpha, beta) for weight {weight!r}, not {wvar!r}")
        left, right = (
            Law(real(w, "wvar"), log) for w, log in zip(wvar, ALGEBRAIC[weight], strict=True)
        )
        if not (left.exponent > -1 and right.exponent > -1):
            raise ValueError(f"both exponents in wvar must be above -1, not {wvar!r}")
        return Algebraic((a, b), (left, right))
    if np.size(wvar) != 1:
        raise TypeError(f"wvar must be one number for weight {weight!r}, not {wvar!r}")
    number = real(wvar, "wvar")
    if weight in WAVES and math.isinf(a) and math.isinf(b):
        raise ValueError(f"weight {weight!r} needs a finite limit: integrate each half line")
    if not math.isfinite(number):
        return math.nan
    if weight == "cauchy":
        if min(abs(number - a), abs(number - b)) < UNDERFLOW:
            raise ValueError("wvar must not be a limit for weight 'cauchy': the integral diverges")
        return Cauchy(number)
    if not number:
        return UNWEIGHTED if weight == "cos" else 0.0
    return Wave(number, weight == "sin")
