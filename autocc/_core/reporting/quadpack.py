"""scipy's ``full_output`` dictionary."""

from typing import Any

import attrs
from numpy import int32, zeros

from autocc._common.status import Status
from autocc._core.calling.task import Task
from autocc._core.engine.outcome import Outcome
from autocc._core.engine.panel import Panel
from autocc._core.numerics.floats import NAN, count_below
from autocc._core.numerics.rows import Row, argsort, isfinite, to_array

DEFAULT_LIMIT = 50
# A larger limit stands for none, and the arrays are not padded to it.
LONGEST = 10_000_000
# The rows of scipy's table of moments. autocc needs no such table and leaves it at zero.
MOMENT_ROWS = 25
# QUADPACK's number for each way that a cycle of a half line can fail.
CYCLE_CODES: Any = {
    Status.BUDGET: 1,
    Status.NOISE: 2,
    Status.UNRESOLVED: 3,
    Status.BAD_SAMPLES: 3,
    Status.DIVERGENT: 5,
}


@attrs.define(eq=False)
class InfoOptions:
    """The arguments that shape the dictionary. A number is 0 if it does not apply."""

    limit: int
    has_points: bool
    moments: int = 0  # maxp1, for a sin or cos weight on a finite range
    cycles: int = 0  # limlst, for one on a half line


def full_info(task: Task, outcome: Outcome, options: InfoOptions, failed: bool) -> Any:
    if options.cycles:
        return _cycle_info(outcome, task.tally.count, options.cycles, failed)
    info = basic_info(outcome, task.tally.count, options.limit)
    if options.has_points:
        edges = task.problem.edges
        pieces = [0.0] * len(edges)
        for panel in outcome.panels:
            pieces[count_below(edges, panel.ends[1].x) - 1] += 1
        info["pts"], info["level"] = to_array(edges), _depths(outcome, options.limit)
        info["ndin"] = (to_array(pieces) > 1).astype(int32)  # which given pieces had to be split
    if options.moments:
        info["nnlog"], info["momcom"] = _depths(outcome, options.limit), 0
        info["chebmo"] = zeros((MOMENT_ROWS, options.moments))
    return info


def _padded(entries: Row, length: int, dtype: Any = float) -> Any:
    array = zeros(max(length if length <= LONGEST else 0, len(entries)), dtype)
    for index, entry in enumerate(entries):
        if entry:
            array[index] = entry
    return array


def _grouped(panels: list[Panel], limit: int) -> list[list[Panel]]:
    """Return the subintervals to report: the panels, joined where they outnumber the limit."""
    count, total = min(limit or len(panels), len(panels)), len(panels)
    return [panels[total * k // count : total * (k + 1) // count] for k in range(count)]


def basic_info(outcome: Outcome, neval: int, limit: int) -> Any:
    groups, length = _grouped(outcome.panels, limit), limit or DEFAULT_LIMIT
    starts = [group[0].ends[0].x for group in groups]
    stops = [group[-1].ends[1].x for group in groups]
    if len(groups) and not (isfinite(starts[0]) and isfinite(stops[-1])):
        # scipy describes an infinite range in t = 1 / (1 + |x - finite limit|).
        origin = starts[0] if isfinite(starts[0]) else stops[-1] if isfinite(stops[-1]) else 0.0
        for k in range(len(groups)):
            one, other = 1 / (1 + abs(starts[k] - origin)), 1 / (1 + abs(stops[k] - origin))
            starts[k], stops[k] = min(one, other), max(one, other)
    errors = [sum(panel.estimate.error for panel in group) for group in groups]
    info = {
        "neval": neval,
        "last": len(groups),
        "iord": _padded([float(k) for k in argsort([-error for error in errors])], length, int32),
        "alist": _padded(starts, length),
        "blist": _padded(stops, length),
        "rlist": _padded(
            [sum(panel.estimate.value for panel in group) for group in groups], length
        ),
        "elist": _padded(errors, length),
    }
    if not len(groups):
        info["alist"] = info["alist"] + NAN
        info["blist"] = info["blist"] + NAN
    return info


def _depths(outcome: Outcome, limit: int) -> Any:
    depths = [float(group[0].generation) for group in _grouped(outcome.panels, limit)]
    return _padded(depths, limit or DEFAULT_LIMIT, int32)


def _cycle_info(outcome: Outcome, neval: int, length: int, failed: bool) -> Any:
    """Describe a wave on a half line, with the panels in the place of scipy's cycles."""
    panels, blamed = outcome.panels, outcome.blamed_panel() if failed else None
    codes = [float(CYCLE_CODES[outcome.status]) if panel is blamed else 0.0 for panel in panels]
    return {
        "neval": neval,
        "lst": len(panels),
        "rslst": _padded([panel.estimate.value for panel in panels], length),
        "erlst": _padded([panel.estimate.error for panel in panels], length),
        "ierlst": _padded(codes, length, int32),
    }
