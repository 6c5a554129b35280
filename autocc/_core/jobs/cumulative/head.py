"""Relative accuracy next to a limit where f vanishes: integrate f over its power there."""

from autocc._common.status import Status
from autocc._core.calling.floats import Caller
from autocc._core.calling.single import finish
from autocc._core.calling.task import Task
from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.maps import Map
from autocc._core.engine.outcome import Outcome
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Problem
from autocc._core.engine.weights.base import Weight
from autocc._core.jobs.cumulative.cells import Cells
from autocc._core.numerics.floats import INF, NAN, inward
from autocc._core.numerics.model import PRODUCT_FIT
from autocc._core.numerics.powers import snapped
from autocc._core.numerics.rows import Row, divide, log, power, ulp

# Once this share of the mass is behind, absolute accuracy is nearly as good as relative.
HEAD_MASS = 0.01
# A probe below this share of the nearest node shows f vanishing.
VANISHING = 0.5
# The power is read where a smooth factor is constant to rounding, and a second point is this many
# times further out.
READING_DEPTH = 2.0**-60
LEVER = 64.0
# A power is read to about 1e-15, and far less well where floats are coarse.
SNAP = 1e-7
# With a log beside it, it is off by up to this. Below this it is no power.
LOG_DRIFT = 0.08
# A quotient that needs more than this is not smooth, and no better than f.
MOST_EVALS = 300


class _OverPower(Weight):
    _start: float
    _length: float
    _exponent: float

    def __init__(self, start: float, length: float, exponent: float) -> None:
        self._start, self._length, self._exponent = start, length, exponent

    def fold(self, placement: Map, points: Row, raw: Row) -> Row:
        depths = [abs(x - self._start) / self._length for x in points]
        return [divide(y, power(d, self._exponent)) for y, d in zip(raw, depths)]


def head_cells(task: Task, caller: Caller, side: int) -> list[Cells]:
    """Return cells for each part of f, from the limit on `side`; or none, if none are needed."""
    outcome = task.outcome()
    panel = _outermost(outcome, side)
    start = panel.ends[side].x
    if not _is_lost_in_rounding(panel, side) or task.room() < MOST_EVALS:
        return []
    stop = _head_end(task, side)
    length = abs(stop - start)
    exponent = _read_power(task, caller, start, stop) if length < INF else NAN
    laws = panel.laws()
    law = laws[side]
    if law and abs(law.exponent - exponent) < LOG_DRIFT:
        exponent = law.exponent
    if not LOG_DRIFT < exponent < INF:
        return []
    weight = _OverPower(start, length, exponent)
    head = Task(Problem([min(start, stop), max(start, stop)], task.problem.goal, weight), 0)
    head.tally, head.budget = task.tally, task.tally.count + MOST_EVALS - 2
    head.both_parts = task.imaginary is not None
    head.start()
    finish(head, caller)
    found: list[Cells] = []
    for part in (head.real, head.imaginary):
        if part:
            cells = _restored(part, side, length, exponent)
            if cells is None:
                return []
            found.append(cells)
    return found


def _outermost(outcome: Outcome, side: int) -> Panel:
    return outcome.panels[-side]


def _is_lost_in_rounding(panel: Panel, side: int) -> bool:
    model = panel.model
    if model is None or not panel.ends[side].is_finite() or panel.ends[side].remainder:
        return False
    if model.form == PRODUCT_FIT and abs(model.limit(side)) > HEAD_MASS * model.mass:
        return False
    return abs(inward(panel.raw, side, 0)) < VANISHING * abs(inward(panel.raw, side, 1))


def _head_end(task: Task, side: int) -> float:
    """Return the first node with enough mass behind it, or else the first break point."""
    outcome, mass = task.outcome(), 0.0
    start, limit = inward(task.problem.edges, side, 0), inward(task.problem.edges, side, 1)
    for panel in outcome.panels[::-1] if side else outcome.panels:
        for k in range(1, panel.rule.n if panel.model else 0):
            x = inward(panel.x, side, k)
            if not abs(x - start) < abs(limit - start):
                return limit
            if mass > HEAD_MASS * outcome.mass:
                return x
            mass += panel.map.scale * panel.rule.weights[k] * abs(inward(panel.values, side, k))
    return limit


def _read_power(task: Task, caller: Caller, start: float, stop: float) -> float:
    depth = max(READING_DEPTH, PROBE_ULPS * ulp(start) / abs(stop - start))
    if not LEVER * depth < HEAD_MASS:
        return NAN
    x = [start + (stop - start) * depth, start + (stop - start) * depth * LEVER]
    values = caller.serve(task, x)
    if len(values.real) < 2:
        return NAN
    rise = log(divide(values.size_at(1), values.size_at(0)))
    return snapped(divide(rise, log(divide(x[1] - start, x[0] - start))), SNAP)


def _restored(quotient: Outcome, side: int, length: float, exponent: float) -> Cells | None:
    """Return the cells of the quotient's first panel, with the power put back."""
    if quotient.status is not Status.CONVERGED:
        return None
    panel, cells = _outermost(quotient, side), Cells()
    model = panel.model
    if model is None or panel.estimate.acceleration or not panel.map.is_linear():
        return None
    left, right = model.powers[0], model.powers[1]
    model.powers = (left, right + exponent) if side else (left + exponent, right)
    cells.add_model(panel, model, model, power(panel.map.scale / length, exponent))
    return None if panel.ends[side].remainder else cells
