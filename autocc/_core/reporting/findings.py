"""What a run found, as plain data: singularities, and the reason for a failure."""

from typing import Any

from autocc._common.diagnosis import PLAIN_SUCCESS, Detail, Diagnosis
from autocc._common.raised import Raised
from autocc._common.status import Status
from autocc._core.calling.task import Task
from autocc._core.engine.maps import law_in_x
from autocc._core.engine.outcome import Outcome
from autocc._core.engine.panel import Panel
from autocc._core.numerics.floats import EPS, NAN, all_finite
from autocc._core.numerics.model import Law
from autocc._core.numerics.rows import isfinite


def singularities(panels: list[Panel]) -> Any:
    """List the laws in order of place. Where the two sides of a point agree, they are one entry."""
    found: dict[float, list[Law]] = {}
    for panel in panels:
        verdict, laws = panel.verdict, panel.laws()
        if verdict and verdict.law:
            _note(found, verdict.place, verdict.law)
            continue
        for side, end in enumerate(panel.ends):
            law = laws[side]
            if end.remainder:
                _note(found, end.remainder.location, end.remainder.law)
            elif law:
                _note(found, end.x, law_in_x(law, end.x))
    for panel in panels:
        for end in panel.ends:
            law = end.found or end.graded
            if law and end.x not in found:
                _note(found, end.x, law_in_x(law, end.x))
    return [
        (place, known.exponent, known.log_power, known.uncertainty)
        for place in sorted(found)
        for known in found[place]
    ]


def _note(found: dict[float, list[Law]], place: float, law: Law) -> None:
    if place not in found:
        found[place] = [law]
    elif not any(_same(law, other) for other in found[place]):
        found[place].append(law)


def _same(one: Law, other: Law) -> bool:
    reach = one.uncertainty + other.uncertainty + 4 * EPS
    return one.log_power == other.log_power and abs(one.exponent - other.exponent) <= reach


def raised_in(task: Task, outcome: Outcome) -> Any:
    """Return a `Raised` if the integrand raised over a stretch that matters; otherwise None."""
    failures = task.failures
    if outcome.status is not Status.BAD_SAMPLES or failures is None:
        return None
    for panel in outcome.panels:
        if panel.has_status(Status.BAD_SAMPLES):
            for x in panel.x[1:] + panel.x[:1]:
                if x in failures:
                    return Raised(failures[x], x, task.is_remote(x) and task.problem.probe)
    return None


def reraise(task: Task, outcome: Outcome) -> None:
    """For a caller whose variable is x."""
    raised = raised_in(task, outcome)
    if raised is not None:
        raised.throw()


def diagnose(outcome: Outcome) -> Any:
    """Return the `Diagnosis`."""
    status, panels = outcome.status, outcome.panels
    if status is Status.CONVERGED:
        is_blank = len(panels) > 0 and not outcome.mass
        return Diagnosis(status, Detail.ALL_ZERO) if is_blank else PLAIN_SUCCESS
    panel = outcome.blamed_panel()
    if panel is None:
        return Diagnosis(status, Detail.NO_SAMPLES if status is Status.BUDGET else Detail.NO_WEIGHT)
    verdict = panel.verdict
    x, law = verdict.place if verdict else NAN, verdict.law if verdict else None
    for end in panel.ends:
        if end.remainder and x != x:
            x = end.remainder.location
    if status is Status.BAD_SAMPLES:
        return _diagnose_void(panels, x)
    principal: Any = None
    if status is Status.DIVERGENT and isfinite(outcome.principal[0]):
        principal = (outcome.principal[0], outcome.principal[1])
    detail = Detail.LOST_DIGITS if panel.bridged else Detail.NONE
    stretch, exponent = (panel.ends[0].x, panel.ends[1].x), law.exponent if law else NAN
    return Diagnosis(status, detail, outcome.error, x, stretch, exponent, principal, len(panels))


def _diagnose_void(panels: list[Panel], largest_at: float) -> Any:
    """Name the first stretch of missing samples. Where there is none, only sums overflowed."""
    a = b = x = NAN
    for panel in panels:
        if panel.verdict and panel.has_status(Status.BAD_SAMPLES) and not all_finite(panel.raw):
            if x != x:
                a, x = panel.ends[0].x, panel.verdict.place
            b = panel.ends[1].x
        elif x == x:
            break
    if x != x:
        return Diagnosis(Status.BAD_SAMPLES, Detail.TOO_LARGE, NAN, largest_at)
    return Diagnosis(Status.BAD_SAMPLES, Detail.NONE, NAN, x, (a, b))
