"""scipy's ``full_output`` dictionary and the openings of its messages."""

import math
from typing import Any

import numpy as np

from ._engine.goal import Status
from ._engine.outcome import Outcome
from ._findings import blamed_panel, explain

DEFAULT_LIMIT = 50
# A larger limit stands for none, and the arrays are not padded to it.
LONGEST = 10**7
# The rows of scipy's table of moments. autocc needs no such table and leaves it at zero.
MOMENT_ROWS = 25
# QUADPACK's number for each way that a cycle of a half line can fail.
CYCLE_CODES = {
    Status.BUDGET: 1,
    Status.NOISE: 2,
    Status.UNRESOLVED: 3,
    Status.BAD_SAMPLES: 3,
    Status.DIVERGENT: 5,
}
CYCLE_EXPLANATIONS = {
    1: "The maximum number of subdivisions was reached on this piece.",
    2: "The occurrence of roundoff error kept this piece from the tolerance.",
    3: "Extremely bad integrand behavior was met on this piece.",
    4: "The integral over this piece does not converge to the tolerance.",
    5: "The integral over this piece is probably divergent.",
}


def message(outcome: Outcome, limit: int | None, cycles: bool) -> str:
    """Open with the words that callers of scipy filter on, then explain."""
    status, panel = outcome.status, blamed_panel(outcome)
    if status is Status.DIVERGENT:
        opening = "The integral is probably divergent."
    elif cycles and status is Status.BUDGET:
        opening = "The maximum number of cycles has been reached."
    elif cycles:
        opening = "Bad integrand behavior was met on the half line."
    elif status is Status.BUDGET:
        opening = (
            f"The maximum number of subdivisions ({limit or len(outcome.panels)}) has been reached."
        )
    elif status is not Status.UNRESOLVED:
        opening = "The occurrence of roundoff error or of bad values prevents the tolerance."
    elif panel and (panel.tip_error or panel.culprit):
        opening = "The algorithm does not converge."
    else:
        opening = "Extremely bad integrand behavior occurs at a point."
    return f"{opening}\n  {explain(outcome)}"


def _padded(entries: Any, length: int, dtype: type, filler: float = 0) -> Any:
    length = length if length <= LONGEST else 0
    array: Any = np.full(max(length, len(entries)), filler, dtype)
    array[: len(entries)] = entries
    return array


def basic_info(outcome: Outcome, neval: int, limit: int | None) -> dict[str, Any]:
    panels, length = outcome.panels, limit or DEFAULT_LIMIT
    bounds = np.array([[end.x for end in panel.ends] for panel in panels]).reshape(-1, 2)
    if panels and np.isinf(bounds).any():
        # scipy describes an infinite range in t = 1 / (1 + |x - finite limit|).
        origin = next((x for x in (bounds[0, 0], bounds[-1, 1]) if math.isfinite(x)), 0.0)
        bounds = np.sort(1 / (1 + abs(bounds - origin)))
    errors = np.array([panel.error for panel in panels])
    unused = 0 if panels else math.nan
    return {
        "neval": neval,
        "last": len(panels),
        "iord": _padded(np.argsort(-errors, kind="stable"), length, np.int32),
        "alist": _padded(bounds[:, 0], length, float, unused),
        "blist": _padded(bounds[:, 1], length, float, unused),
        "rlist": _padded([panel.value for panel in panels], length, float),
        "elist": _padded(errors, length, float),
    }


def points_info(outcome: Outcome, points: list[float], limit: int | None) -> dict[str, Any]:
    starts = [panel.ends[0].x for panel in outcome.panels]
    pieces = np.bincount(np.searchsorted(points, starts, "right") - 1, minlength=len(points))
    return {
        "pts": np.array(points),
        "level": _depths(outcome, limit),
        "ndin": (pieces > 1).astype(np.int32),  # which of the given pieces had to be split
    }


def wave_info(outcome: Outcome, limit: int | None, maxp1: int) -> dict[str, Any]:
    return {"nnlog": _depths(outcome, limit), "momcom": 0, "chebmo": np.zeros((MOMENT_ROWS, maxp1))}


def _depths(outcome: Outcome, limit: int | None) -> Any:
    return _padded([panel.generation for panel in outcome.panels], limit or DEFAULT_LIMIT, np.int32)


def cycle_extras(outcome: Outcome, neval: int, limlst: int, text: str | None) -> tuple[Any, ...]:
    """Describe a wave on a half line, with the panels in the place of scipy's cycles."""
    panels, blamed = outcome.panels, blamed_panel(outcome) if text else None
    codes = [CYCLE_CODES[outcome.status] if panel is blamed else 0 for panel in panels]
    info = {
        "neval": neval,
        "lst": len(panels),
        "rslst": _padded([panel.value for panel in panels], limlst, float),
        "erlst": _padded([panel.error for panel in panels], limlst, float),
        "ierlst": _padded(codes, limlst, np.int32),
    }
    return (info, text, dict(CYCLE_EXPLANATIONS)) if text else (info,)
