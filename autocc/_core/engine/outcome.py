"""Add the panels up, and say how the run ended."""

import attrs

from autocc._common.status import Status
from autocc._core.engine.checks.voids import judge_voids
from autocc._core.engine.goal import SPECK, Goal
from autocc._core.engine.oscillations.signs import discard_aliased
from autocc._core.engine.panel import Panel, in_order
from autocc._core.engine.run import Run
from autocc._core.numerics.floats import INF, NAN, total
from autocc._core.numerics.rows import Row, hypot, isfinite


@attrs.define(eq=False)
class Outcome:
    value: float
    error: float
    mass: float
    status: Status
    panels: list[Panel]
    trace: Row
    principal: tuple[float, float] = (NAN, NAN)  # value and error, at named simple poles

    def blamed_panel(self) -> Panel | None:
        worst: Panel | None = None
        for panel in self.panels:
            if self.status is Status.DIVERGENT or self.status is Status.BAD_SAMPLES:
                if panel.has_status(self.status):
                    return panel
            elif worst is None or panel.estimate.error > worst.estimate.error:
                worst = panel
        return worst


def foregone(value: float) -> Outcome:
    """Return the outcome of an integral that is 0 or NaN whatever the integrand."""
    return Outcome(value, value, 0.0, Status.BAD_SAMPLES if value else Status.CONVERGED, [], [])


def conclude(run: Run) -> Outcome:
    panels, goal = in_order(run.ledger.panels()), run.goal
    outcome = Outcome(NAN, INF, 0.0, Status.BUDGET, panels, run.trace, run.principal)
    if not len(panels):
        return outcome
    # Scouting and searching belong to no panel.
    charged = sum(panel.evaluations for panel in panels)
    panels[0].evaluations += run.tally.count - run.spent_before - charged
    for panel in panels:
        discard_aliased(panel)
    value, outcome.mass = _value(panels), sum(panel.estimate.mass for panel in panels)
    if _any_has(panels, Status.BAD_SAMPLES):
        judge_voids(panels, goal.acceptable(value if isfinite(value) else 0.0, outcome.mass))
        value = _value(panels)
    if _any_has(panels, Status.DIVERGENT):
        outcome.value, outcome.status = value, Status.DIVERGENT
    elif _any_has(panels, Status.BAD_SAMPLES):
        outcome.error, outcome.status = NAN, Status.BAD_SAMPLES
    elif not isfinite(value):
        outcome.value, outcome.status = value, Status.UNRESOLVED
    else:
        outcome.value, outcome.error = value, _error(panels, run.stopped)
        outcome.status = Status.CONVERGED
        if abs(value) < outcome.error < SPECK * goal.fallback_atol and _is_all_noise(panels):
            # Digits of noise would keep an outer integral busy.
            outcome.value, outcome.error = 0.0, outcome.error + abs(value)
        if not outcome.error <= goal.aim(value, outcome.mass) < INF:
            worst = outcome.blamed_panel()
            excuse = worst.verdict.status if worst and worst.verdict else None
            outcome.status = excuse or run.stopped or Status.NOISE
    return outcome


def _value(panels: list[Panel]) -> float:
    return total([panel.estimate.value for panel in panels])


def _error(panels: list[Panel], stopped: Status | None) -> float:
    for panel in panels:
        estimate = panel.estimate
        # Where work was cut short, what is unresolved may be wrong by all of its mass.
        if (panel.verdict.status if panel.verdict else stopped) is Status.BUDGET:
            estimate.error = max(estimate.error, min(estimate.doubt, estimate.mass))
    return total([panel.estimate.error for panel in panels])


def _is_all_noise(panels: list[Panel]) -> bool:
    return all(panel.noisy for panel in panels)


def _any_has(panels: list[Panel], status: Status) -> bool:
    return any(panel.has_status(status) for panel in panels)


def decisive_part(real: Outcome, imaginary: Outcome | None, goal: Goal) -> Outcome:
    """Return the part that explains the whole, with the whole's status, error and mass."""
    if imaginary is None:
        return real
    error, mass = hypot(real.error, imaginary.error), real.mass + imaginary.mass
    if error <= goal.aim(hypot(real.value, imaginary.value), mass) < INF:
        return Outcome(real.value, error, mass, Status.CONVERGED, real.panels, real.trace)
    worst = imaginary if _severity(imaginary) > _severity(real) else real
    if _severity(imaginary) == _severity(real) and imaginary.error > real.error:
        worst = imaginary
    status = worst.status or Status.NOISE
    return Outcome(worst.value, error, mass, status, worst.panels, worst.trace, worst.principal)


def _severity(part: Outcome) -> int:
    return 2 * (not part.error < INF) + (part.status is not Status.CONVERGED)
