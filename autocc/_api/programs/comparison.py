"""Judge two answers to one call, and describe the call if they do not agree."""

import math
import reprlib
import textwrap
import traceback
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from autocc._api.programs.second_opinion import GaveUp
from autocc._core.engine.goal import FLOOR

# scipy's `epsabs` and `epsrel`, for a level of `nquad` that states none.
SCIPY_TOLERANCE = 1.49e-8
LIMITS = ("a", "b", "gfun", "hfun", "qfun", "rfun")
# An exception's text is cut to about a line.
LONGEST_MESSAGE = 160


class Finding(NamedTuple):
    """It holds only text, and so keeps none of the program's objects alive."""

    differs: bool  # otherwise autocc could not check the call
    excess: float  # how many times what is allowed; it picks the worst of a site's calls
    limits: str
    lines: tuple[str, ...]


def compare(call: Mapping[str, Any], theirs: Any, ours: Any) -> Finding | None:
    their_value, our_value = _plain(theirs[0]), _plain(ours[0])
    their_error, our_error = abs(theirs[1]), abs(ours[1])
    size = _norm(call.get("norm"))
    if not (np.isfinite(their_value).all() or np.isfinite(our_value).all()):
        return None
    gap = size(their_value - our_value)
    asked = _asked(call, max(_finite(size(their_value)), _finite(size(our_value))))
    allowed = _finite(their_error) + asked
    if np.isnan(our_value).any():
        differs, excess = False, math.inf
    elif not gap < math.inf:
        differs, excess = True, math.inf
    elif gap > allowed + our_error:
        differs, excess = True, float(np.divide(gap, allowed + our_error))
    elif our_error <= allowed or (gap <= allowed and our_error <= max(their_error, 2 * allowed)):
        return None
    else:
        differs, excess = False, float(np.divide(our_error, allowed))
    gaps = np.nan_to_num(np.abs(their_value - our_value), nan=math.inf)
    index = np.unravel_index(gaps.argmax(), gaps.shape)
    where = f", in component {[int(k) for k in index]}" if index else ""
    lines = (
        f"scipy   {their_value[index].item()!r} +- {their_error:.1e}",
        f"autocc  {our_value[index].item()!r} +- {our_error:.1e}",
    )
    return Finding(differs, excess, _limits(call) + where, lines)


def failure(call: Mapping[str, Any], error: BaseException) -> Finding:
    if isinstance(error, GaveUp):
        return Finding(False, math.inf, _limits(call), (f"autocc  {error}",))
    text = textwrap.shorten(traceback.format_exception_only(error)[0], LONGEST_MESSAGE)
    return Finding(False, math.inf, _limits(call), (f"autocc  failed with {text}",))


def _plain(value: Any) -> Any:
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)


def _finite(number: float) -> float:
    return number if number < math.inf else 0.0


def _norm(norm: Any) -> Callable[[Any], float]:
    if callable(norm):
        return lambda array: float(norm(array))
    if norm == "2":
        return lambda array: float(np.hypot.reduce(np.abs(array).ravel(), initial=0.0))
    return lambda array: float(np.max(np.abs(array), initial=0.0))


def _asked(call: Mapping[str, Any], size: float) -> float:
    """Return the error that the call allows: for `nquad`, that of its loosest level."""
    levels = call.get("opts", call) or {}
    levels = [levels] if isinstance(levels, Mapping) else levels
    stated = [level if isinstance(level, Mapping) else {} for level in levels]
    return max(
        FLOOR * size,
        *(float(level.get("epsabs", SCIPY_TOLERANCE)) for level in stated),
        *(float(level.get("epsrel", SCIPY_TOLERANCE)) * size for level in stated),
    )


def _limits(call: Mapping[str, Any]) -> str:
    """The ranges are in the order of the call's own arguments."""
    limits = [call[name] for name in LIMITS if name in call]
    ranges = call.get("ranges", zip(limits[::2], limits[1::2], strict=True))
    return " x ".join(map(_limit, ranges))


def _limit(limit: Any) -> str:
    if callable(limit):
        return f"{getattr(limit, '__name__', type(limit).__name__)}(...)"
    try:
        if isinstance(limit, Iterable) and getattr(limit, "ndim", 1) != 0:
            return f"[{', '.join(map(_limit, limit))}]"
        return repr(float(limit)).removesuffix(".0")
    except Exception:
        return reprlib.repr(limit)
