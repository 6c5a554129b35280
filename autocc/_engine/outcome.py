"""Add the panels up, and say how the run ended."""

import math

import attrs

from .goal import Goal, Status
from .holes import judge_voids
from .ledger import total
from .panel import Panel

Trace = list[tuple[int, float, float]]  # evaluations, value and error after each move


@attrs.define(eq=False)
class Outcome:
    value: float
    error: float
    mass: float
    status: Status
    panels: list[Panel]
    trace: Trace


def foregone(value: float) -> Outcome:
    """Return the outcome of an integral that is 0 or NaN whatever the integrand."""
    return Outcome(value, value, 0.0, Status.BAD_SAMPLES if value else Status.CONVERGED, [], [])


def conclude(panels: list[Panel], goal: Goal, stopped: Status | None, trace: Trace) -> Outcome:
    """`stopped` is the reason, if work ended while some panels could still be improved."""
    if not panels:
        return Outcome(math.nan, math.inf, 0.0, Status.BUDGET, panels, trace)
    panels.sort(key=lambda panel: panel.ends[0].x)
    value, mass = total([panel.value for panel in panels]), total([panel.mass for panel in panels])
    verdicts = {panel.verdict for panel in panels}
    if Status.BAD_SAMPLES in verdicts:
        judge_voids(panels, goal.acceptable(value if math.isfinite(value) else 0.0, mass))
        value, verdicts = total([panel.value for panel in panels]), {p.verdict for p in panels}
    if Status.DIVERGENT in verdicts:
        return Outcome(value, math.inf, mass, Status.DIVERGENT, panels, trace)
    if Status.BAD_SAMPLES in verdicts:
        return Outcome(math.nan, math.nan, mass, Status.BAD_SAMPLES, panels, trace)
    for panel in panels:
        # Where work was cut short, what is unresolved may be wrong by all of its mass.
        if (stopped if panel.verdict is None else panel.verdict) is Status.BUDGET:
            panel.error = max(panel.error, min(panel.doubt, panel.mass))
    error = total([panel.error for panel in panels])
    if not math.isfinite(value):
        error, status = math.inf, Status.UNRESOLVED
    elif error <= goal.aim(value, mass) < math.inf:
        status = Status.CONVERGED
    else:
        status = max(panels, key=lambda panel: panel.error).verdict or stopped or Status.NOISE
    return Outcome(value, error, mass, status, panels, trace)


def combine(
    parts: list[Outcome], goal: Goal, sign: float
) -> tuple[float | complex, float, Outcome]:
    """Return the value and error of all the parts, and the part that sets the status."""
    if len(parts) == 1:
        return sign * parts[0].value, parts[0].error, parts[0]
    re, im = parts
    value, error = complex(sign * re.value, sign * im.value), math.hypot(re.error, im.error)
    mass = re.mass + im.mass
    if error <= goal.aim(math.hypot(re.value, im.value), mass) < math.inf:
        return value, error, attrs.evolve(re, status=Status.CONVERGED, mass=mass)
    worst = max(parts, key=lambda part: (not part.error < math.inf, bool(part.status), part.error))
    return value, error, attrs.evolve(worst, status=worst.status or Status.NOISE)
