"""The compiled half of `nquad`: try a grid, run the nest, and decide whether to complain."""

from typing import Any

from autocc._common.context import ERROR_STATE, SILENT
from autocc._common.diagnosis import NestedDiagnosis
from autocc._common.status import Status
from autocc._core.arguments.tolerances import DEFAULT_GOAL
from autocc._core.calling.single import end_silence
from autocc._core.engine.goal import Goal
from autocc._core.jobs.nested.gridding import MOST_FOR_TENSOR, Attempt, diagnose_grid, try_grid
from autocc._core.jobs.nested.innermost import Innermost
from autocc._core.jobs.nested.levels import Level, stated_goal
from autocc._core.jobs.nested.nest import Nest, floor
from autocc._core.jobs.nested.sections import Section, has_value
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import power
from autocc._core.reporting.complaints import SINGLE_PRECISION, is_single_precision
from autocc._core.reporting.findings import diagnose, raised_in
from autocc._core.shared.grids.integrand import Answer

# The evaluations allowed for a double integral: seconds for a cheap f, and over scipy's most...
DOUBLE_BUDGET = 1e7
# ...and the factor for each further variable, which is about the cost of the easiest integral.
BUDGET_PER_VARIABLE = 20.0
# None is larger than this, which takes minutes...
LARGEST_BUDGET = 1e9
# ...or than this, in more variables than scipy could take, once a sparse grid has some answer.
SECOND_BUDGET = 1e8
# A second pass aims this far below what the first shows to be needed.
SECOND_PASS_MARGIN = 0.1


def solve_nested(
    func: Any, descriptions: Any, args: Any, tolerances: Any, vectorized: Any, is_complex: bool
) -> Any:
    """Return the value, the error, the evaluations of f, and a `NestedDiagnosis` or None."""
    levels = [Level(description) for description in descriptions]
    nest = Nest(levels, Innermost(func, args, len(levels) - 1, vectorized, is_complex))
    stated = stated_goal(tolerances) or stated_goal(levels[-1].options(args))
    goal = stated or DEFAULT_GOAL
    token = ERROR_STATE.set(SILENT)
    try:
        attempt = try_grid(func, levels, args, vectorized, is_complex, goal)
        answer = attempt.answer
        if answer and attempt.is_final:
            return _from_grid(attempt, answer, levels, is_complex)
        budget = min(DOUBLE_BUDGET * power(BUDGET_PER_VARIABLE, len(levels) - 2), LARGEST_BUDGET)
        nest.budget = SECOND_BUDGET if answer and len(levels) > MOST_FOR_TENSOR else budget
        nest.sighting = attempt.sighting
        whole = _solve(nest, args, goal, attempt.spent)
        if nest.innermost.spoiled:
            whole = _solve(nest, args, goal, whole.spent)
        allowed = _allowed(nest, whole, stated is None, tolerances)
        if _was_too_lax(whole, allowed):
            nest.strictness = SECOND_PASS_MARGIN * allowed / whole.outcome().error
            whole = _better(whole, _solve(nest, args, goal, whole.spent))
            allowed = _allowed(nest, whole, stated is None, tolerances)
    finally:
        end_silence(token)
    outcome, found = whole.outcome(), None
    if not outcome.error <= allowed < INF:
        if answer and answer.error < outcome.error < INF:
            attempt.spent = int(whole.spent)
            return _from_grid(attempt, answer, levels, is_complex)
        found = _diagnose(levels, whole)
    parts = whole.parts()
    if not is_complex:
        return whole.sign * outcome.value, outcome.error, int(whole.spent), found
    value = complex(whole.sign * parts[0].value, whole.sign * parts[1].value)
    return value, complex(parts[0].error, parts[1].error), int(whole.spent), found


def _from_grid(attempt: Attempt, answer: Answer, levels: list[Level], is_complex: bool) -> Any:
    found = None if answer.met else diagnose_grid(attempt, answer, levels)
    if not is_complex:
        return answer.value, answer.error, attempt.spent, found
    return answer.value + 0j, complex(answer.error, answer.error), attempt.spent, found


def _solve(nest: Nest, args: Any, goal: Goal, spent: float) -> Section:
    own, depth = Goal(0.0), len(nest.levels) - 1
    whole = nest.levels[depth].section(args, own)
    own.rtol, own.atol = goal.rtol, goal.atol
    own.fallback_rtol, own.fallback_atol = goal.fallback_rtol, goal.fallback_atol
    whole.allowance = nest.budget
    nest.solve([whole], depth)
    whole.spent += spent
    return whole


def _allowed(nest: Nest, whole: Section, by_default: bool, tolerances: Any) -> float:
    """Return the error above which the caller is told."""
    outcome = whole.outcome()
    if not has_value(outcome):
        return 0.0
    allowed = max(whole.problem.goal.acceptable(outcome.value, 0.0), floor(whole, outcome.mass))
    if not stated_goal(tolerances):  # no more can be expected than the loosest level was asked for
        for level in nest.levels:
            allowed = max(allowed, level.loosest.aim(outcome.value, 0.0))
    if by_default and outcome.error > allowed:
        source = _blamed(whole)[-1].outcome()
        if source.status is Status.NOISE and is_single_precision(source):
            allowed = max(allowed, SINGLE_PRECISION * outcome.mass * (1 << whole.depth))
    return allowed


def _was_too_lax(whole: Section, allowed: float) -> bool:
    """Return whether inner errors that were within their goals add up to too much.

    Those goals come from early guesses at the whole, which may cancel more than they showed.
    """
    record, error = whole.inner, whole.outcome().error
    if record is None or not 0 < allowed < error < INF:
        return False
    return record.own_error <= max(allowed, error / 2) and record.culprit_cost < allowed


def _better(first: Section, second: Section) -> Section:
    first.spent = second.spent
    return second if second.outcome().error < first.outcome().error else first


def _blamed(whole: Section) -> list[Section]:
    """Return the sections from the whole in to the one where the trouble arose."""
    chain = [whole]
    while True:
        record, outcome = chain[-1].inner, chain[-1].outcome()
        if record is None or record.culprit is None:
            return chain
        if outcome.status is not Status.BAD_SAMPLES and not record.own_error < 0.75 * outcome.error:
            return chain
        chain.append(record.culprit)


def _diagnose(levels: list[Level], whole: Section) -> Any:
    chain = _blamed(whole)
    source, outcome = chain[-1], whole.outcome()
    cause = source.outcome()
    raised: Any = None
    if outcome.status is Status.BAD_SAMPLES:
        raised = raised_in(source, cause)
        outcome.error = INF if cause.status is not Status.BAD_SAMPLES else outcome.error
        for part, inner in zip(whole.parts(), source.parts()):
            part.error = outcome.error
            if inner.status is Status.DIVERGENT:
                part.value = inner.value
                for section in chain[1:]:
                    part.value *= section.sign
    if cause.status is Status.CONVERGED:  # a tolerance of NaN
        cause.status = Status.NOISE
    fixed = [(levels[section.depth + 1].name, section.place) for section in chain[1:]]
    name = levels[source.depth].name
    return NestedDiagnosis(diagnose(cause), outcome.error, name, fixed, source.limit, raised)
