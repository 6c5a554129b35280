"""Try a multiple integral on a grid, before the nest is given it."""

from typing import Any

from autocc._common.context import SEARCHING, process_id
from autocc._common.diagnosis import Diagnosis, NestedDiagnosis
from autocc._common.raised import Raised
from autocc._common.status import Status
from autocc._core.calling.scattered import ScatteredCaller
from autocc._core.engine.goal import Goal
from autocc._core.jobs.nested.levels import Level
from autocc._core.jobs.nested.region import Region
from autocc._core.numerics.rows import Row, power
from autocc._core.shared.grids.growing import solve_on_sparse
from autocc._core.shared.grids.integrand import Answer, aims_of
from autocc._core.shared.grids.pieces import LEAST_SIZE
from autocc._core.shared.grids.refining import MOST_POINTS, plan_sizes, solve_on_tensor
from autocc._core.shared.grids.survey import Survey
from autocc._core.shared.grids.sweeps import search_box, sweep_quiet

# Up to so many variables, a tensor grid sees all that a nest does, and takes milliseconds.
MOST_FOR_TENSOR = 4
# Beyond so many, the least that a nest takes is more than a sparse grid's whole budget.
MOST_FOR_NEST = 5
# Beyond so many, even the first blocks of a sparse grid would not fit its memory.
MOST_FOR_SPARSE = 32
# The evaluations of a sparse grid: seconds on arrays.
SPARSE_BUDGET = 2e7


class Attempt:
    answer: Answer | None = None
    is_final: bool = False  # the answer stands, even if it will not do
    spent: int = 0
    void: Any = None  # the point, and what f raised there, if it has no value over a stretch
    sighting: Row | None = None  # a point with mass that is easily missed


def try_grid(
    func: Any, levels: list[Level], args: Any, vectorized: Any, allow_complex: bool, goal: Goal
) -> Attempt:
    attempt = Attempt()
    if not 1 < len(levels) <= MOST_FOR_SPARSE or goal.rtol != goal.rtol:
        return attempt
    caller = ScatteredCaller(func, args, vectorized, allow_complex)
    region = Region(levels, args, caller)
    if not region.open(goal):
        return attempt
    try:
        answer = _solve(region, attempt)
        if caller.disagreed:
            answer = _solve(region, attempt)
        if answer and not region.irregular:
            attempt.answer, attempt.is_final = answer, answer.met or len(levels) > MOST_FOR_NEST
            if answer.void is not None and attempt.is_final:
                attempt.void = region.failure_at(answer.void)
    finally:
        region.close()
    attempt.spent = region.bill.tally.count
    return attempt


def diagnose_grid(attempt: Attempt, answer: Answer, levels: list[Level]) -> Any:
    """Return the `NestedDiagnosis` of an answer that will not do."""
    if attempt.void is None:
        return NestedDiagnosis(Diagnosis(Status.BUDGET), answer.error, None, [], 0, None)
    point, error = attempt.void
    fixed = [(level.name, point[k]) for k, level in enumerate(levels)]
    raised = None if error is None else Raised(error, point[0], False)
    return NestedDiagnosis(Diagnosis(Status.BAD_SAMPLES), answer.error, None, fixed, 0, raised)


def _solve(region: Region, attempt: Attempt) -> Answer | None:
    count, goal = len(region.ranges), region.goal
    survey = Survey(region, goal, region.anchor, count > MOST_FOR_TENSOR)
    planned = survey.run()
    if not planned and survey.is_blank and SEARCHING.get() != process_id():
        sighting = _search(region)
        if len(sighting):
            attempt.sighting = region.locate(sighting)
            survey = Survey(region, goal, sighting, count > MOST_FOR_TENSOR)
            planned = survey.run()
    if not planned and count <= MOST_FOR_NEST:
        return None
    if count <= MOST_FOR_TENSOR:
        aims = aims_of(goal, survey.mass, survey.mass, count)
        if plan_sizes(survey.axes, aims, survey.mass) <= MOST_POINTS:
            sighting = sweep_quiet(region, survey.axes)
            if len(sighting):
                attempt.sighting = region.locate(sighting)
                return None
            return solve_on_tensor(region, survey.axes, goal)
        if count < MOST_FOR_TENSOR:
            return None
    budget = SPARSE_BUDGET if count > MOST_FOR_NEST else 2 * power(LEAST_SIZE + 1, MOST_FOR_NEST)
    return solve_on_sparse(region, survey, goal, budget)


def _search(region: Region) -> Row:
    """An integral that f itself takes need not search meanwhile."""
    token = SEARCHING.set(process_id())
    try:
        return search_box(region)
    finally:
        SEARCHING.reset(token)
