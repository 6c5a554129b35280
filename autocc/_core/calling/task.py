"""One integral in progress: the points that it wants next, and in the end its outcome.

A complex integral is two real ones, of which the second reuses the samples of the first.
"""

from collections.abc import Callable
from typing import Any

from autocc._common.context import SEARCHING, process_id
from autocc._core.engine.asks import Asks, Tally
from autocc._core.engine.driver import abandon, solve
from autocc._core.engine.goal import Goal
from autocc._core.engine.ledger import Ledger
from autocc._core.engine.outcome import Outcome, conclude, foregone
from autocc._core.engine.run import Problem, Run
from autocc._core.numerics.floats import INF, NAN, count_below, peak
from autocc._core.numerics.rows import Row, advance, check_signals, sqrt

# scipy's first nodes come no nearer to an end than this share of the range...
NEAR_END = 2e-3
# ...and go about this far out on a half line.
FAR_OUT = 200.0
# A part below this share of the other has lost two digits more than the whole has.
LOPSIDED = 0.01

DRIVER: Callable[[Run], Asks[None]] = solve


class Task:
    problem: Problem
    tally: Tally
    budget: int
    member: int = 0  # its place in a batch
    both_parts: bool = False  # integrate the imaginary part even if no value is complex
    keeps_panels: bool = True  # in its outcomes; a batch drops them, to stay in the cache
    wanted: Row | None = None  # None once it has ended
    may_turn: bool = False  # f may be multiplied by 1 + i...
    is_turned: bool = False  # ...and is
    failures: dict[float, Any] | None = None  # what f raised, where a sample is missing
    real: Outcome | None = None
    imaginary: Outcome | None = None

    _run: Run
    _asks: Asks[None]
    _may_search: bool
    _asked: Row | None = None  # the engine's whole request, if some of it is not `wanted`
    _imaginary_parts: dict[float, float] | None = None
    _has_imaginary: bool = False
    _is_fresh: bool = False  # it has had no values yet

    def __init__(self, problem: Problem, budget: int) -> None:
        self.problem, self.budget, self.tally = problem, budget, Tally()

    def start(self) -> None:
        """Begin, or begin again. What was spent before stays on the bill."""
        self.real = self.imaginary = self.failures = None
        self._is_fresh, self.is_turned = True, False
        self._imaginary_parts, self._has_imaginary = {} if self.both_parts else None, False
        if self.problem.weight.foregone is not None:
            self.real = foregone(self.problem.weight.foregone)
            self.imaginary = self.real if self.both_parts else None
            return
        searcher = SEARCHING.get()
        self._may_search = self.problem.probe and not (searcher and searcher == process_id())
        self._begin(self.problem.goal, self._may_search)
        self._run.spent_before = 0
        self._resume(None)

    def outcome(self) -> Outcome:
        assert self.real
        return self.real

    def room(self) -> int:
        return self.budget - self.tally.count

    def is_searching(self) -> bool:
        return self._run.searching

    def is_remote(self, x: float) -> bool:
        """Return whether x is right next to an end or far out, where scipy would not look."""
        edges = self.problem.edges
        index = min(max(count_below(edges, x), 1), len(edges) - 1)
        a, b = edges[index - 1], edges[index]
        return is_remote_place(x, min(x - a, b - x), b - a)

    def note_failure(self, x: float, error: Any) -> float:
        if self.failures is None:
            self.failures = {}
        self.failures[x] = error
        return NAN

    def answer(self, values: Row, imaginary: Row | None) -> None:
        """Take f's values at the wanted points, and go on until more are wanted."""
        if self.may_turn and self._is_fresh and imaginary is not None:
            self.is_turned = _is_lopsided(values, imaginary)
        self._is_fresh = False
        if self.is_turned:
            parts = [0.0] * len(values) if imaginary is None else imaginary
            imaginary = [x + y for x, y in zip(values, parts)]
            values = [x - y for x, y in zip(values, parts)]
        if imaginary is not None or self._imaginary_parts is not None:
            self._keep_imaginary(values, imaginary)
        self._resume(values if self._asked is None else self._completed(self._asked, values))

    def _begin(self, goal: Goal, may_search: bool) -> None:
        self._run = run = Run(self.problem, self.tally, DRIVER)
        run.goal, run.may_search = goal, may_search
        self._asks = solve(run)

    def _resume(self, values: Row | None) -> None:
        self.wanted = None
        while True:
            check_signals()
            request = advance(self._asks, values)
            if request is not None:
                unknown = self._unknown(request)
                if not len(unknown):
                    values = self._completed(request, unknown)
                    continue
                if len(unknown) <= self.room():
                    self.wanted, self._asked = unknown, None if unknown is request else request
                    return
                abandon(self._run)
            if not self._conclude_part():
                return
            values = None

    def _conclude_part(self) -> bool:
        """Return whether another part has begun."""
        outcome, goal = conclude(self._run), self.problem.goal
        if not self.keeps_panels:
            outcome.panels, self._run.ledger = [], Ledger()
        if self.real:
            self.imaginary = outcome
            return False
        self.real = outcome
        if self._imaginary_parts is None:
            return False
        # The imaginary part may use what the real part left of the error allowed for the whole.
        aim, atol = goal.aim(outcome.value, outcome.mass), goal.atol
        if outcome.error < aim < INF:
            atol = aim * sqrt(1 - (outcome.error / aim) ** 2)
        blank = not outcome.mass and not self._has_imaginary
        beside = abs(outcome.value) if outcome.error < abs(outcome.value) else 0.0
        peaks = self._run.peaks
        self._begin(
            Goal(goal.rtol, atol, goal.fallback_rtol, goal.fallback_atol, beside),
            self._may_search and blank,
        )
        self._run.foreseen = peaks
        return True

    def _keep_imaginary(self, values: Row, imaginary: Row | None) -> None:
        if self._imaginary_parts is None:
            self._imaginary_parts = {}
        if imaginary is None:
            imaginary = [0.0 if value == value else NAN for value in values]
        assert self.wanted is not None
        for x, part in zip(self.wanted, imaginary):
            self._imaginary_parts[x] = part
        if peak(imaginary) > 0 and not self.real:
            self._has_imaginary, self._run.may_search = True, False

    def _unknown(self, request: Row) -> Row:
        low, high = self._run.support
        known = self._imaginary_parts
        if self.real and known is not None:
            return [x for x in request if low < x < high and x not in known]
        return request if low == -INF and high == INF else [x for x in request if low < x < high]

    def _completed(self, request: Row, fresh: Row) -> Row:
        low, high = self._run.support
        known = self._imaginary_parts
        if self.real and known is not None:
            return [known[x] if low < x < high else 0.0 for x in request]
        values, taken = [0.0] * len(request), 0
        for index, x in enumerate(request):
            if low < x < high:
                values[index] = fresh[taken]
                taken += 1
        return values


def is_remote_place(x: float, distance: float, width: float) -> bool:
    """`distance` is that of x from the nearer end of a range of this width."""
    if width < INF:
        return distance < NEAR_END * width
    return distance < NEAR_END or min(distance, abs(x)) > FAR_OUT


def _is_lopsided(real: Row, imaginary: Row) -> bool:
    """Return whether one part is mostly faint beside the other.

    It still has the rounding of the whole, which beside its own size passes for steps or a pole.
    """
    count = 0
    for x, y in zip(real, imaginary):
        count += 0 < min(abs(x), abs(y)) < LOPSIDED * max(abs(x), abs(y))
    return 2 * count > len(real)
