"""What a run found, in the caller's terms: singularities, and the reason for a failure."""

import math
from collections.abc import Iterator, Sequence

import attrs

from ._engine.charts import law_in_x
from ._engine.goal import Status
from ._engine.outcome import Outcome
from ._engine.panel import Panel
from ._numerics.floats import EPS
from ._numerics.model import Law

ADVICE = {
    Status.BUDGET: "Name any singularities in points, pass an oscillating factor as a sin or cos "
    "weight, or allow more work with limit or max_evals.",
    Status.NOISE: "Ask for less, or compute the integrand more accurately, "
    "for instance by rewriting a formula that cancels.",
    Status.UNRESOLVED: "Remove the trouble by a change of variable or a weight; "
    "floats are densest at x = 0.",
    Status.DIVERGENT: "Check the integrand and limits; a principal value needs weight='cauchy'.",
    Status.BAD_SAMPLES: "Narrow the limits to the integrand's domain, or rewrite what overflows.",
}


@attrs.frozen
class Singularity:
    """The integrand goes like ``|x - location|**exponent * log|x - location|**log_power``.

    A jump has exponent 0 and a kink 1. At an infinite location the law is ``|x|**exponent``.
    """

    location: float
    exponent: float
    log_power: int
    uncertainty: float


def singularities(panels: Sequence[Panel]) -> tuple[Singularity, ...]:
    """List the laws in order of place. Where the two sides of a point agree, they are one entry."""
    fitted: dict[float, list[Law]] = {}
    for panel in panels:
        for location, law in _measured_laws(panel):
            known = fitted.setdefault(location, [])
            if not any(_same(law, other) for other in known):
                known.append(law)
    for panel in panels:
        for end in panel.ends:
            rough = end.found or end.graded
            if rough:
                fitted.setdefault(end.x, [law_in_x(rough, end.x)])
    return tuple(
        Singularity(location, float(law.exponent), law.log_power, float(law.uncertainty))
        for location in sorted(fitted)
        for law in fitted[location]
    )


def _measured_laws(panel: Panel) -> Iterator[tuple[float, Law]]:
    if panel.culprit and panel.culprit[1]:
        yield panel.culprit[0], panel.culprit[1]
        return
    for end, law in zip(panel.ends, panel.laws, strict=True):
        if end.tip:
            yield end.tip.location, end.tip.law
        elif law:
            yield end.x, law_in_x(law, end.x)


def _same(one: Law, other: Law) -> bool:
    reach = one.uncertainty + other.uncertainty + 4 * EPS
    return one.log_power == other.log_power and abs(one.exponent - other.exponent) <= reach


def blamed_panel(outcome: Outcome) -> Panel | None:
    if outcome.status in (Status.DIVERGENT, Status.BAD_SAMPLES):
        return next((p for p in outcome.panels if p.verdict is outcome.status), None)
    return max(outcome.panels, key=lambda panel: panel.error, default=None)


def reraise(outcome: Outcome, failures: dict[float, Exception]) -> None:
    """If the integrand raised over a stretch that matters, raise its exception."""
    if outcome.status is not Status.BAD_SAMPLES:
        return
    for panel in outcome.panels:
        if panel.verdict is Status.BAD_SAMPLES:
            for x in panel.x[1:].tolist() + panel.x[:1].tolist():
                if x in failures:
                    if hasattr(failures[x], "add_note"):
                        failures[x].add_note(f"The integrand raised this at x = {x!r}.")  # type: ignore[attr-defined, unused-ignore]
                    raise failures[x]


def explain(outcome: Outcome) -> str:
    """Say how the run ended and, if it failed, where the trouble is and what to try.

    Callers search scipy's messages for "divergent" and "maximum number", so no other cause may
    use those words.
    """
    status, panel = outcome.status, blamed_panel(outcome)
    if status is Status.CONVERGED:
        if outcome.panels and not outcome.mass:
            return "Every sample was zero, and a search found nothing; a narrow peak could hide."
        return "The tolerance was met."
    if panel is None:
        if status is Status.BUDGET:
            return "max_evals is too small for the first samples."
        return "wvar is not finite."
    return f"{_diagnosis(outcome, panel)} {ADVICE[status]}"


def _diagnosis(outcome: Outcome, panel: Panel) -> str:
    a, b = (end.x for end in panel.ends)
    tips = [end.tip.location for end in panel.ends if end.tip]
    x, law = panel.culprit or (tips[0] if tips else None, None)
    where = f"near x = {x:.16g}" if x is not None else f"in [{a:.16g}, {b:.16g}]"
    if outcome.status is Status.DIVERGENT:
        assert x is not None
        distance = "|x|" if math.isinf(x) or not x else f"|x {'-+'[x < 0]} {abs(x):.16g}|"
        how = f"goes like {distance}^{round(law.exponent, 6) + 0:.6g}" if law else "overflows"
        return f"The integral is divergent at x = {x:.16g}, where the integrand {how}."
    if outcome.status is Status.BAD_SAMPLES:
        return f"The integrand is NaN or infinite at x = {x!r} and over about [{a:.6g}, {b:.6g}]."
    cause = {
        Status.BUDGET: "The work allowed ran out",
        Status.NOISE: "Noise or rounding in the integrand stopped progress",
        Status.UNRESOLVED: "Floating-point numbers cannot resolve the integrand",
    }[outcome.status]
    return f"{cause}: the error is {outcome.error:.1e}, and is largest {where}."
