"""An integral of exp(func): survey func, then integrate exp(func - shift) as any other."""

from autocc._common.status import Status
from autocc._core.arguments.numbers import LOOSEST
from autocc._core.calling.task import Task
from autocc._core.engine.ends import End
from autocc._core.engine.goal import Goal
from autocc._core.engine.maps import Map
from autocc._core.engine.outcome import Outcome
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Problem
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.jobs.logs.rounding import LOG_FLOOR
from autocc._core.jobs.logs.survey import DEAD, Survey
from autocc._core.numerics.floats import EPS, INF, NAN, ROUNDING, inward
from autocc._core.numerics.rows import Row, argsort, cos, exp, log, sin

# The run aims at this share of the tolerance. The rest is for the rounding of the result's log.
OWN_SHARE = 0.5
# Mass that grows by this many e-folds on its way to a limit overflows, whatever the shift.
OVERFLOW = 700.0
# A pole of a lower power than this spans half the range of floats from the nodes to the probes.
STEEPEST = -10.0
# At 0, which is followed for 290 decades, so does one that only just diverges.
STEEPEST_AT_ZERO = -1.01
# A sample far above the survey's top starts everything again, but only so often.
MOST_SURVEYS = 8


class LogTask(Task):
    shift: float = 0.0
    _given: Goal
    _survey: Survey
    _surveying: bool = False
    _surveys: int = 0
    _ceiling: float = INF  # on the log of a sample's mass

    def __init__(self, problem: Problem, budget: int) -> None:
        super().__init__(problem, budget)
        self._given, self._survey = problem.goal, Survey(problem.edges)

    def start(self) -> None:
        if self.problem.weight.foregone is not None:
            super().start()
            return
        self.real = self.imaginary = None
        self._survey, self._surveys = Survey(self._survey.edges), 0
        self._go_on_surveying()

    def is_searching(self) -> bool:
        return not self._surveying and super().is_searching()

    def answer(self, values: Row, imaginary: Row | None) -> None:
        points = self.wanted
        assert points is not None
        if self._surveying:
            self._survey.take(points, values)
            self._go_on_surveying()
        elif self._is_beyond_survey(points, values):
            self._survey.add(points, values)
            self._go_on_surveying()
        else:
            sizes = [exp(value - self.shift) for value in values]
            if imaginary is None:
                super().answer(sizes, None)
            else:
                self._answer_with_phases(sizes, imaginary)
            if self.wanted is None:
                self._allow_for_rounding()

    def _is_beyond_survey(self, points: Row, logs: Row) -> bool:
        survey, ceiling = self._survey, self._ceiling
        return any(ceiling < survey.mass(x, y) < INF for x, y in zip(points, logs))

    def _answer_with_phases(self, sizes: Row, phases: Row) -> None:
        real = [size * cos(phase) if size else 0.0 for size, phase in zip(sizes, phases)]
        # The log of a negative number has the phase pi, whose sine is only rounding.
        turned = [
            sin(phase) if abs(sin(phase)) > ROUNDING * abs(phase) else 0.0 for phase in phases
        ]
        super().answer(real, [size * sine if sine else 0.0 for size, sine in zip(sizes, turned)])

    def _go_on_surveying(self) -> None:
        survey, problem = self._survey, self.problem
        self.wanted = points = survey.wanted()
        self._surveying = 0 < len(points) <= self.room()
        if self._surveying:
            return
        if len(points):
            self.budget = 0  # a peak may be unknown, so no value can be trusted
        elif problem.weight is UNWEIGHTED:
            place = self._overflowing_place()
            if place == place:
                self.wanted, self.real = None, _divergent(survey, place)
                return
        top, given = survey.top(), self._given
        self.shift, self._surveys = top if top > -INF else 0.0, self._surveys + 1
        trusted = survey.growth > 0 or self._surveys >= MOST_SURVEYS
        self._ceiling = INF if trusted else survey.top_mass() + DEAD
        atol = min(exp(log(given.atol) - self.shift), LOOSEST)
        rtol = max(given.rtol, LOG_FLOOR * abs(self.shift))
        problem.goal = Goal(rtol, atol, given.fallback_rtol)
        problem.edges = self._edges()
        super().start()
        self._run.goal = Goal(OWN_SHARE * rtol, OWN_SHARE * atol, given.fallback_rtol)

    def _edges(self) -> Row:
        """Return the caller's edges and the survey's cuts, less any dead stretch at a limit."""
        survey = self._survey
        places = survey.edges + survey.cuts()
        edges = [places[index] for index in argsort(places)]
        edges = [x for k, x in enumerate(edges) if not k or x > edges[k - 1]]
        for side in (0, 1):
            cut = inward(edges, side, 1)
            ours = len(edges) > 2 and cut != inward(survey.edges, side, 1)
            if ours and self.problem.weight is UNWEIGHTED and survey.is_dead_beyond(cut, side):
                edges = edges[:-1] if side else edges[1:]
        return edges

    def _overflowing_place(self) -> float:
        """Return where the integral diverges too fast for any shift to show it, or NaN."""
        survey = self._survey
        limit = survey.edges[-survey.growing_side]
        # At any other limit, the floats run out too soon to tell.
        if survey.growth > OVERFLOW and (limit == 0 or abs(limit) == INF):
            return limit
        for pole in survey.poles():
            steepest = STEEPEST if pole else STEEPEST_AT_ZERO
            if survey.power_at(pole, -1) < steepest or survey.power_at(pole, 1) < steepest:
                return pole
        return NAN

    def _allow_for_rounding(self) -> None:
        real = self.outcome()
        if not (real.mass or self.imaginary) and len(self._survey.poles()):
            real.error, real.status = INF, Status.UNRESOLVED  # a peak lies between the floats
        for part in (self.real, self.imaginary):
            if part and 0 < abs(part.value) < INF:
                part.error += (
                    2 * EPS * abs(part.value) * (abs(self.shift) + abs(log(abs(part.value))))
                )
                if part.error <= self.problem.goal.aim(part.value, part.mass * 2) < INF:
                    part.status = Status.CONVERGED
                elif part.status is Status.CONVERGED:
                    part.status = Status.NOISE


def _divergent(survey: Survey, place: float) -> Outcome:
    a, b = survey.edges[0], survey.edges[-1]
    panels = Panel(End(a), End(b), Map(a, b)).diverge(place, None, 1.0)
    return Outcome(INF, INF, NAN, Status.DIVERGENT, panels, [])
