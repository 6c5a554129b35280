"""A multiple integral as a function on a box, for a grid.

The box has the limits that hold at one anchor. Elsewhere each range is moved and stretched to its
own limits, so a variable whose limits are constant keeps its values exactly.
"""

from typing import Any

from autocc._core.arguments.numbers import MOST
from autocc._core.calling.floats import DOMAIN_ERRORS, is_repeat, may_be_own
from autocc._core.calling.scattered import ScatteredCaller, end_of_run, entries
from autocc._core.calling.task import Task, is_remote_place
from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.goal import Goal
from autocc._core.jobs.nested.levels import Level
from autocc._core.numerics.floats import INF, NAN
from autocc._core.numerics.rows import Row, copysign, from_array, hypot, to_array, ulp
from autocc._core.shared.grids.integrand import Integrand
from autocc._core.shared.grids.survey import anchor_in

# A range of fewer floats than this has no room for a sample that is clear of both limits.
NARROWEST_ULPS = 2 * PROBE_ULPS
# Where a limit passes its pin, the corner in the stretch is rounded over this share of the reach.
PIN_ROUNDING = 0.7


class _Bill(Task):
    """It counts the evaluations, and says where scipy would not have looked."""

    levels: list[Level]
    caller: ScatteredCaller | None = None

    def is_remote(self, x: float) -> bool:
        assert self.caller
        return _is_remote(self.levels, 0, (x,) + self.caller.each.args)


def _is_remote(levels: list[Level], first: int, point: Any) -> bool:
    """`point` has the variables from `first` on, and the caller's args."""
    for k in range(first, len(levels)):
        low, high = levels[k].limits(point[k - first + 1 :])
        x = float(point[k - first])
        if is_remote_place(x, min(abs(x - low), abs(high - x)), abs(high - low)):
            return True
    return False


class Region(Integrand):
    anchor: Row
    goal: Goal  # that of the whole, unless an inner level asks for more
    irregular: bool = False  # some limits cannot be mapped to those at the anchor
    bill: _Bill
    _levels: list[Level]
    _args: Any
    _caller: ScatteredCaller
    _sign: float = 1.0  # of the ranges that are fixed
    _reaches: Row  # 0 unless a half line is pinned: it is then stretched, and not only moved
    _moves: bool = False
    _limit_failure: Any = None

    def __init__(self, levels: list[Level], args: Any, caller: ScatteredCaller) -> None:
        self._levels, self._args, self._caller = levels, args, caller
        self.ranges, self.anchor, self._reaches = [], [], [0.0] * len(levels)

    def open(self, goal: Goal) -> bool:
        """Read the limits and options at the anchor. Return whether a grid can honour them."""
        arguments = self._args
        self.goal = Goal(goal.rtol, goal.atol, goal.fallback_rtol, goal.fallback_atol)
        for k in range(len(self._levels) - 1, -1, -1):
            level = self._levels[k]
            if not level.suits_grid():
                return False
            try:
                section = level.section(arguments, Goal(INF, INF))
            except DOMAIN_ERRORS:
                return False  # the nest judges whether that matters
            problem = section.problem
            edges = problem.edges
            if not all(_has_room(a, b) for a, b in zip(edges, edges[1:])):
                return False
            if k < len(self._levels) - 1:
                self._tighten(problem.goal)
            x = anchor_in(edges[0], edges[-1], k)
            if x in edges:
                return False
            self.ranges.insert(0, problem)
            self.anchor.insert(0, x)
            arguments = (x,) + arguments
            if self._is_moving(k):
                self._moves = True
            else:
                self._sign *= section.sign
        self.bill = _Bill(self.ranges[0], MOST)
        self.bill.levels, self.bill.caller, self._caller.task = (
            self._levels,
            self._caller,
            self.bill,
        )
        return True

    def close(self) -> None:
        self.bill.caller = self.bill.failures = self._limit_failure = None

    def pin(self, variable: int, reach: float) -> bool:
        self._reaches[variable] = reach if self._is_moving(variable) else 0.0
        return self._is_moving(variable)

    def locate(self, point: Row) -> Row:
        """Return where a point of the box lies in the region."""
        return from_array(self.place(to_array(point)[:, None])[0])

    def failure_at(self, point: Any) -> Any:
        """Return where a point of the box lies, and what f or a limit raises there, if anything."""
        self.bill.failures = self._limit_failure = None
        self.at(point)
        failures = self.bill.failures
        error = failures.popitem()[1] if failures else self._limit_failure
        return self.place(point)[0].ravel().tolist(), error

    def _is_moving(self, k: int) -> bool:
        return k < len(self._levels) - 1 and self._levels[k].has_functions()

    def _tighten(self, asked: Goal) -> None:
        goal = self.goal
        if asked.rtol < INF:
            goal.rtol = min(goal.rtol or INF, asked.rtol)
            goal.fallback_rtol = min(goal.fallback_rtol, asked.rtol)
        goal.atol = min(goal.atol, asked.atol)
        goal.fallback_atol = min(goal.fallback_atol, asked.atol)

    def at(self, points: Any) -> Any:
        if not self._moves:
            values = self._caller.at(points)
            return values if self._sign > 0 else -values
        placed, factors = self.place(points)
        stretch = to_array(factors)
        if all(abs(factor) > 0 for factor in factors):
            return self._caller.at(placed) * stretch
        inside = abs(stretch) > 0
        if not inside.any():
            return stretch
        found = self._caller.at(placed[:, inside]) * stretch[inside]
        values = stretch.astype(found.dtype)
        values[inside] = found
        return values

    def place(self, points: Any) -> tuple[Any, Row]:
        """Return the points in the region and their Jacobians: 0 if empty, NaN without limits."""
        placed = points.copy()
        factors = [self._sign] * int(points.shape[1])
        rows: list[Row] = [from_array(points[k]) for k in range(len(points))]
        for k in range(len(rows) - 2, -1, -1):
            if self._is_moving(k):
                self._move(k, rows, factors)
                placed[k] = to_array(rows[k])
        return placed, factors

    def _move(self, k: int, rows: list[Row], factors: Row) -> None:
        outer, start = rows[k + 1 :], 0
        while start < len(factors):
            stop = len(factors)
            for row in outer:
                stop = end_of_run(row, start, stop)
            if abs(factors[start]) > 0:
                low, high = self._limits(k, entries(outer, start) + self._args)
                factor = self._fit(k, rows[k], start, stop, low, high)
                for index in range(start, stop):
                    factors[index] *= factor
            start = stop

    def _limits(self, k: int, arguments: Any) -> tuple[float, float]:
        """What a limit raises is judged as if f had raised it."""
        try:
            return self._levels[k].limits(arguments)
        except DOMAIN_ERRORS as error:
            self._limit_failure = error
            return NAN, NAN
        except Exception as error:
            if may_be_own(error) and _is_remote(self._levels, k + 1, arguments):
                try:
                    self._levels[k].limits(arguments)
                except Exception as again:
                    if is_repeat(again, error):
                        return NAN, NAN
            raise

    def _fit(self, k: int, x: Row, start: int, stop: int, low: float, high: float) -> float:
        """Move a run of points from the box's range to that between the limits."""
        box, reach = self.ranges[k], self._reaches[k]
        a, b, sign = box.edges[0], box.edges[-1], copysign(1.0, high - low)
        if not (low <= high or high < low):
            return NAN
        low, high = min(low, high), max(low, high)
        if low == a and high == b and not reach:
            return sign
        if not _has_room(low, high):
            return 0.0
        if len(box.edges) > 2 or (low == -INF) != (a == -INF) or (high == INF) != (b == INF):
            self.irregular = True
            return NAN
        stretch = (high - low) / (b - a) if b - a < INF else 1.0
        if reach:  # the distance to the pin, kept smoothly above 0
            span = 1 + (high - b if a == -INF else a - low) / reach
            root = hypot(span, PIN_ROUNDING)
            stretch = (root + span) / 2 if span > 0 else PIN_ROUNDING**2 / (root - span) / 2
        least = low + PROBE_ULPS * ulp(low) if low > -INF else low
        most = high - PROBE_ULPS * ulp(high) if high < INF else high
        for index in range(start, stop):
            after, before = x[index] - a, b - x[index]
            moved = low + after * stretch if after < before else high - before * stretch
            x[index] = max(least, min(moved, most))
        return sign * stretch


def _has_room(a: float, b: float) -> bool:
    if abs(a) == INF or abs(b) == INF:
        return a < b
    return NARROWEST_ULPS * max(ulp(a), ulp(b)) < b - a < INF
