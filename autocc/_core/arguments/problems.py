"""Restate the caller's arguments as a problem for the engine."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from autocc._core.arguments.numbers import limit_value, read_points, real
from autocc._core.engine.ends import BLUR_ULPS
from autocc._core.engine.goal import Goal
from autocc._core.engine.maps import law_in_x
from autocc._core.engine.run import Problem
from autocc._core.engine.weights.algebraic import Algebraic
from autocc._core.engine.weights.base import UNWEIGHTED, Weight
from autocc._core.engine.weights.cauchy import Cauchy
from autocc._core.engine.weights.fourier import Fourier
from autocc._core.numerics.floats import INF, NAN, UNDERFLOW, off_whole
from autocc._core.numerics.model import Law
from autocc._core.numerics.rows import Row, argsort, isfinite, ulp

METHODS: Any = ("auto", "richardson", "epsilon")
WAVES: Any = ("sin", "cos")
# Whether each algebraic weight has a log at the lower and at the upper limit.
ALGEBRAIC: Any = {"alg": (0, 0), "alg-loga": (1, 0), "alg-logb": (0, 1), "alg-log": (1, 1)}
WEIGHTS: Any = (*WAVES, *ALGEBRAIC, "cauchy")
# No table is long enough to remove a higher power of a log.
HIGHEST_LOG_POWER = 64.0


def read_method(method: Any) -> int:
    if method not in METHODS:
        raise ValueError(f"method must be one of {METHODS}, not {method!r}")
    return METHODS.index(method)


def read_problem(a: float, b: float, goal: Goal, points: Any, exponents: Any) -> Problem:
    """Return the unweighted problem on the sorted range."""
    low, high = min(a, b), max(a, b)
    problem = Problem([low, high], goal, UNWEIGHTED)
    if a == b:
        problem.weight = foregone_weight(0.0)
    elif points is not None or exponents is not None:
        places: Row = [] if points is None else read_points(points)
        if exponents is not None:
            problem.hints = hints = _placed(read_laws(exponents), low, high)
            places.extend([float(x) for x in hints])
        problem.edges = _edges(low, high, places)
    return problem


def _edges(a: float, b: float, places: Row) -> Row:
    """Return the limits and, in order, the places that lie between them."""
    edges, inner = [a], [x for x in places if a < x < b]
    for index in argsort(inner):
        if inner[index] > edges[-1]:
            edges.append(inner[index])
    edges.append(b)
    return edges


def read_laws(exponents: Any) -> dict[float, Law]:
    if not isinstance(exponents, Mapping):
        raise TypeError(
            f"exponents must map places to exponents, as {{0: -0.5}}, not {exponents!r}"
        )
    laws: dict[float, Law] = {}
    for place, given in exponents.items():
        name, x = f"exponents[{place!r}]", limit_value(place, "in the keys of exponents")
        pair = given if isinstance(given, (tuple, list)) else [given, 0]
        if len(pair) != 2:
            raise ValueError(f"{name} must be an exponent or (exponent, log power), not {given!r}")
        log_power = real(pair[1], name)
        if not (log_power >= 0 and off_whole(log_power) == 0):
            raise ValueError(f"the log power in {name} must be 0, 1, 2, ..., not {pair[1]!r}")
        law = law_in_x(Law(real(pair[0], name), int(min(log_power, HIGHEST_LOG_POWER))), x)
        if not -1 < law.exponent < INF:
            bound = "above" if isfinite(x) else "below"
            raise ValueError(
                f"{name} must be {bound} -1 for the integral to exist, not {pair[0]!r}"
            )
        laws[x] = law
    return laws


def _placed(laws: dict[float, Law], a: float, b: float) -> dict[float, Law]:
    """Move a law that is within a few ulps of a limit to that limit."""
    placed: dict[float, Law] = {}
    for place in laws:
        x = float(place)
        limit = a if x == a or abs(x - a) <= abs(x - b) else b
        if abs(x - limit) <= BLUR_ULPS * ulp(x) < INF:
            x = limit
        elif not a <= x <= b:
            raise ValueError(f"exponents names {x}, which is outside the range [{a}, {b}]")
        placed[x] = laws[place]
    return placed


def foregone_weight(integral: float) -> Weight:
    weight = Weight()
    weight.foregone = integral
    return weight


def check_weight_name(weight: Any) -> None:
    if weight not in WEIGHTS:
        raise ValueError(f"weight must be one of {WEIGHTS}, not {weight!r}")


def read_weight(weight: Any, wvar: Any, a: float, b: float) -> Weight:
    """Return the weight on the sorted range from a to b."""
    check_weight_name(weight)
    if weight in ALGEBRAIC:
        return _read_algebraic(weight, wvar, a, b)
    if type(wvar) is not float and type(wvar) is not int:
        if np.size(wvar) != 1:
            raise TypeError(f"wvar must be one number for weight {weight!r}, not {wvar!r}")
        wvar = np.asanyarray(wvar) if np.ndim(wvar) else wvar
    number = real(wvar, "wvar")
    if weight in WAVES and not (isfinite(a) or isfinite(b)):
        raise ValueError(f"weight {weight!r} needs a finite limit: integrate each half line")
    if not isfinite(number):
        return foregone_weight(NAN)
    if weight == "cauchy":
        if min(abs(number - a), abs(number - b)) < UNDERFLOW:
            raise ValueError("wvar must not be a limit for weight 'cauchy': the integral diverges")
        return Cauchy(number)
    if not number:
        return UNWEIGHTED if weight == "cos" else foregone_weight(0.0)
    return Fourier(number, weight == "sin")


def _read_algebraic(weight: Any, wvar: Any, a: float, b: float) -> Weight:
    if not (isfinite(a) and isfinite(b)):
        raise ValueError(f"weight {weight!r} needs finite limits")
    pair = wvar
    if not isinstance(wvar, (tuple, list)):
        pair = np.asanyarray(wvar) if np.shape(wvar) == (2,) else []
    if len(pair) != 2:
        raise TypeError(f"wvar must be (alpha, beta) for weight {weight!r}, not {wvar!r}")
    left, right, logs = real(pair[0], "wvar"), real(pair[1], "wvar"), ALGEBRAIC[weight]
    if not (-1 < left < INF and -1 < right < INF):
        raise ValueError(f"both exponents in wvar must be above -1, not {wvar!r}")
    return Algebraic(a, b, Law(left, logs[0]), Law(right, logs[1]))
