"""The adaptive loop."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import attrs

from .._numerics.floats import TINY, UNDERFLOW
from .accelerate import force
from .assess import find_spike, hear_witnesses
from .goal import RESOLVED, Goal, Status
from .holes import judge_voids
from .layout import lay_out
from .ledger import Ledger, total
from .panel import End, Panel
from .refine import refine
from .run import Run, share_out
from .sampler import BudgetSpent, Source
from .search import search
from .weights import Weight

# One panel's part of the aim, when deciding what is negligible within it.
PANEL_SHARE = 0.25
# Open panels are not worked on once their doubt is this small beside errors that must stay.
HOPELESS = 0.1
# With an acceptable answer in hand, the cost may double, plus this much, for the sake of the aim.
PATIENCE = 1000
# Spikes that are negligible as sampled are followed up only so often: they may be rounding.
MOST_CLIMBS = 20


@attrs.define(eq=False)
class Problem:
    ends: list[End]  # the limits and the break points, in order
    goal: Goal
    weight: Weight
    method: str = "auto"
    limit: float = math.inf  # on the number of panels
    begun: Sequence[Panel] = ()  # the first panels, if they have been sampled already


@attrs.define(eq=False)
class Outcome:
    value: float
    error: float
    mass: float
    status: Status
    panels: list[Panel]
    trace: list[tuple[int, float, float]]  # evaluations, value, error


def foregone(value: float) -> Outcome:
    """Return the outcome of an integral that is 0 or NaN whatever the integrand."""
    return Outcome(value, value, 0.0, Status.BAD_SAMPLES if value else Status.CONVERGED, [], [])


def solve(source: Source, problem: Problem, is_blank: Callable[[], bool] = lambda: True) -> Outcome:
    """Integrate. NumPy's floating-point warnings must be off.

    `is_blank` lets the caller veto the search for mass, if it knows of some that `source` hides.
    """
    run = Run(source, problem.goal, problem.weight, problem.limit, partial(_subsolve, source))
    ledger, trace = Ledger([]), []
    try:
        if problem.begun:
            ledger.reset(run.resume(problem.begun))
        else:
            ends, scouts = lay_out(source, problem.ends)
            ledger.reset(run.open_first(run.weight.prepare(ends), scouts))
        status = _converge(run, ledger, trace)
        if is_blank() and _found_missed_mass(run, ledger, problem):
            status = _converge(run, ledger, trace)
        if problem.method != "auto":
            _force_method(run, ledger, problem.method)
    except BudgetSpent:
        status = Status.BUDGET
        _cross_examine(run, ledger)
    return _conclude(run, ledger, status, trace)


def _subsolve(source: Source, a: float, b: float, weight: Weight, atol: float) -> list[Panel]:
    outcome = solve(
        source, Problem([End(a, True), End(b, True)], Goal(0, atol), weight), lambda: False
    )
    return outcome.panels if outcome.status in (Status.CONVERGED, Status.NOISE) else []


def _converge(run: Run, ledger: Ledger, trace: list[tuple[int, float, float]]) -> Status | None:
    """Refine the worst panel until the aim is met. Return a status if progress stalls first."""
    deadline = math.inf
    while True:
        spent, (error, doubt) = run.source.count, ledger.errors()
        trace.append((spent, ledger.value, error))
        aim = run.goal.aim(ledger.value, ledger.mass)
        wish = min(aim, RESOLVED * ledger.mass)
        acceptable = run.goal.acceptable(ledger.value, ledger.mass)
        # An absolute fallback alone does not start the clock, or the scale of f would matter.
        will_do = error <= max(aim, min(acceptable, run.goal.fallback_rtol * ledger.mass))
        deadline = min(deadline, 2 * spent + PATIENCE) if will_do else math.inf
        panel = ledger.worst
        hopeless = ledger.settled > wish and doubt < HOPELESS * min(ledger.settled, ledger.mass)
        if panel is None or doubt + ledger.settled <= wish or hopeless or spent > deadline:
            if not _cross_examine(run, ledger):
                return Status.NOISE if spent > deadline else None
            continue
        run.share, run.excess = PANEL_SHARE * wish, error / (acceptable + TINY)
        pieces = refine(run, panel)
        _keep_accounts(panel, pieces, run.source.count - spent)
        ledger.replace_worst(pieces)


def _keep_accounts(panel: Panel, pieces: list[Panel], cost: int) -> None:
    """Charge a move to its panel; a panel that was split leaves its bill to its pieces."""
    if pieces[0] is panel:
        panel.evaluations += cost
        return
    owed = panel.evaluations + cost - sum(piece.evaluations for piece in pieces)
    for index, piece in enumerate(pieces):
        piece.evaluations += (owed + index) // len(pieces)


def _cross_examine(run: Run, ledger: Ledger) -> bool:
    """Make each model explain the earlier samples in its panel; return whether any cannot."""
    panels = ledger.panels
    unheard = [panel for panel in panels if not panel.examined]
    for panel in unheard:
        hear_witnesses(panel, run.weight)
        # A spike that matters as it stands is refined like anything else.
        overlooked = not panel.witness_error and (
            panel.mass < RESOLVED * ledger.mass
            or panel.chart.anchor is not None
            and not panel.generation
        )
        spike = find_spike(panel) if overlooked and run.climbs < MOST_CLIMBS else None
        if spike is not None:
            run.climbs += 1
            panel.worst_witness, panel.witness_error, panel.doubt = (
                spike,
                panel.error + TINY,
                math.inf,
            )
    contradicted = any(panel.witness_error for panel in unheard)
    if contradicted:
        ledger.reset(panels)
    return contradicted


def _found_missed_mass(run: Run, ledger: Ledger, problem: Problem) -> bool:
    panels = ledger.panels
    if any(panel.model and panel.model.mass > UNDERFLOW for panel in panels):
        return False
    if not any(panel.model for panel in panels) or any(math.isinf(p.value) for p in panels):
        return False
    a, *points, b = (end.x for end in problem.ends)
    found = search(run.source, a, b, points)
    if found is None:
        return False
    for panel in panels:
        if panel.verdict is Status.NOISE:
            panel.verdict = None
    share_out(panels, found)
    ledger.reset(panels)
    return True


def _force_method(run: Run, ledger: Ledger, method: str) -> None:
    panels = [panel for panel in ledger.panels if panel.verdict is not Status.DIVERGENT]
    aim = run.goal.aim(ledger.value, ledger.mass)
    for panel in panels:
        spent = run.source.count
        force(run, panel, method, max(aim - ledger.errors()[0], PANEL_SHARE * aim) / len(panels))
        _keep_accounts(panel, [panel], run.source.count - spent)


def _conclude(
    run: Run, ledger: Ledger, stopped: Status | None, trace: list[tuple[int, float, float]]
) -> Outcome:
    panels = sorted(ledger.panels, key=lambda panel: panel.ends[0].x)
    if not panels:
        return Outcome(math.nan, math.inf, 0.0, Status.BUDGET, panels, trace)
    mass = total(panel.mass for panel in panels)
    judge_voids(panels, run.goal.acceptable(ledger.value, mass))
    value = total(panel.value for panel in panels)
    verdicts = {panel.verdict for panel in panels}
    if Status.DIVERGENT in verdicts:
        return Outcome(value, math.inf, mass, Status.DIVERGENT, panels, trace)
    if Status.BAD_SAMPLES in verdicts:
        return Outcome(math.nan, math.nan, mass, Status.BAD_SAMPLES, panels, trace)
    for panel in panels:
        # Where work was cut short, what is unresolved may be wrong by all of its mass.
        if (stopped if panel.verdict is None else panel.verdict) is Status.BUDGET:
            panel.error = max(panel.error, min(panel.doubt, panel.mass))
    error = total(panel.error for panel in panels)
    panels[0].evaluations += run.source.count - run.inherited - sum(p.evaluations for p in panels)
    if not math.isfinite(value):
        error, status = math.inf, Status.UNRESOLVED
    elif error <= run.goal.aim(value, mass) < math.inf:
        status = Status.CONVERGED
    else:
        status = max(panels, key=lambda panel: panel.error).verdict or stopped or Status.NOISE
    return Outcome(value, error, mass, status, panels, trace)
