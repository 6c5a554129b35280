"""What a run found, in the caller's terms: singularities, and the reason for a failure."""

from typing import Any

from autocc._common.status import Status
from autocc._core.calling.floats import add_note, note_probe
from autocc._core.calling.task import Task
from autocc._core.engine.maps import law_in_x
from autocc._core.engine.outcome import Outcome
from autocc._core.engine.panel import Panel
from autocc._core.numerics.floats import EPS, NAN, all_finite
from autocc._core.numerics.model import Law
from autocc._core.numerics.rows import isfinite

ADVICE: Any = {
    Status.BUDGET: "Name any singularities in points, or pass an oscillating factor as a sin or "
    "cos weight.",
    Status.NOISE: "Ask for less, or compute the integrand more accurately, "
    "for instance by rewriting a formula that cancels.",
    Status.UNRESOLVED: "Remove the trouble by a change of variable or a weight; "
    "floats are densest at x = 0.",
    Status.DIVERGENT: "Check the integrand and limits; a principal value needs weight='cauchy'.",
    Status.BAD_SAMPLES: "Narrow the limits to the integrand's domain, or rewrite what overflows.",
}
CAUSES: Any = {
    Status.BUDGET: "The work allowed ran out",
    Status.NOISE: "Noise or rounding in the integrand stopped progress",
    Status.UNRESOLVED: "Floating-point numbers cannot resolve the integrand",
}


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


def reraise(task: Task, outcome: Outcome) -> None:
    """If the integrand raised over a stretch that matters, raise its exception."""
    failures = task.failures
    if outcome.status is not Status.BAD_SAMPLES or failures is None:
        return
    for panel in outcome.panels:
        if panel.has_status(Status.BAD_SAMPLES):
            for x in panel.x[1:] + panel.x[:1]:
                if x in failures:
                    add_note(failures[x], f"The integrand raised this at x = {x!r}.")
                    if task.is_remote(x) and task.problem.probe:
                        note_probe(failures[x], x)
                    raise failures[x]


def explain(outcome: Outcome, cap: str) -> str:
    """Say how the run ended and, if it failed, where the trouble is and what to try.

    `cap` names the caller's argument that limits the work, if there is one. Callers search scipy's
    messages for "divergent" and "maximum number", so no other cause may use those words.
    """
    status, panel = outcome.status, outcome.blamed_panel()
    if status is Status.CONVERGED:
        if len(outcome.panels) and not outcome.mass:
            return "Every sample was zero, and a search found nothing; a narrow peak could hide."
        return "The tolerance was met."
    if panel is None:
        if status is Status.BUDGET:
            return f"{cap or 'The budget'} is too small for the first samples."
        return "wvar is not finite."
    if status is Status.DIVERGENT and isfinite(outcome.principal[0]):
        value, error = outcome.principal
        return (
            f"{_diagnosis(outcome, panel)} From the lower limit to the upper, "
            f"its principal value is {value!r} +- {error:.0e}."
        )
    more = f" Or allow more work with {cap}." if cap and status is Status.BUDGET else ""
    return f"{_diagnosis(outcome, panel)} {ADVICE[status]}{more}"


def _diagnosis(outcome: Outcome, panel: Panel) -> str:
    a, b, verdict = panel.ends[0].x, panel.ends[1].x, panel.verdict
    x, law = verdict.place if verdict else NAN, verdict.law if verdict else None
    for end in panel.ends:
        if end.remainder and x != x:
            x = end.remainder.location
    if outcome.status is Status.DIVERGENT:
        distance = f"|x {'+' if x < 0 else '-'} {abs(x):.16g}|" if x and isfinite(x) else "|x|"
        how = f"goes like {distance}^{round(law.exponent, 6) + 0:.6g}" if law else "overflows"
        return f"The integral is divergent at x = {x:.16g}, where the integrand {how}."
    if outcome.status is Status.BAD_SAMPLES:
        return _void_diagnosis(outcome.panels, x)
    if panel.bridged:
        return (
            f"The integrand loses its digits to cancellation over about [{a:.6g}, {b:.6g}], "
            f"and was extrapolated there: the error is {outcome.error:.1e}."
        )
    where = f"near x = {x:.16g}" if x == x else f"in [{a:.16g}, {b:.16g}]"
    return f"{CAUSES[outcome.status]}: the error is {outcome.error:.1e}, and is largest {where}."


def _void_diagnosis(panels: list[Panel], largest_at: float) -> str:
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
        return f"The integrand is too large to sum near x = {largest_at!r}."
    return f"The integrand is NaN or infinite at x = {x!r} and over about [{a:.6g}, {b:.6g}]."
