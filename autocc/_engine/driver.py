"""The adaptive loop."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import attrs

from .._numerics.floats import TINY, UNDERFLOW
from .accelerate import force
from .goal import RESOLVED, Goal, Status
from .layout import WHOLE_LINE, lay_out
from .ledger import Ledger
from .nesting import begin_search, end_search
from .outcome import Outcome, Trace, conclude
from .panel import End, Panel
from .refine import refine
from .run import Run, share_out
from .sampler import BudgetSpent, Source, Supported
from .search import search
from .weights import Weight
from .witnesses import hear_witnesses, suspect_spike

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


def solve(source: Source, problem: Problem, is_blank: Callable[[], bool] = lambda: True) -> Outcome:
    """Integrate. NumPy's floating-point warnings must be off.

    `is_blank` lets the caller veto the search for mass, if it knows of some that `source` hides.
    """
    run = Run(source, problem.goal, problem.weight, problem.limit, partial(_subsolve, source))
    ledger, spent = Ledger([]), source.count
    trace: Trace = []
    try:
        if problem.begun:
            ledger.reset(run.resume(problem.begun))
        else:
            ends, scouts, support = lay_out(source, problem.ends)
            if support != WHOLE_LINE:
                run.source = Supported(source, support)
            ledger.reset(run.open_first(run.weight.prepare(ends), scouts))
        status = _converge(run, ledger, trace)
        if is_blank() and _found_missed_mass(run, ledger, problem):
            status = _converge(run, ledger, trace)
        if problem.method != "auto":
            _force_method(run, ledger, problem.method)
    except BudgetSpent:
        status = Status.BUDGET
        _cross_examine(run, ledger)
    panels = ledger.panels
    if panels:  # scouting and searching belong to no panel
        panels[0].evaluations += source.count - spent - sum([p.evaluations for p in panels])
    return conclude(panels, problem.goal, status, trace)


def _subsolve(source: Source, a: float, b: float, weight: Weight, atol: float) -> list[Panel]:
    outcome = solve(
        source, Problem([End(a, True), End(b, True)], Goal(0, atol), weight), lambda: False
    )
    return outcome.panels if outcome.status in (Status.CONVERGED, Status.NOISE) else []


def _converge(run: Run, ledger: Ledger, trace: Trace) -> Status | None:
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
    panels, contradicted = ledger.panels, False
    for panel in panels:
        if panel.examined:
            continue
        hear_witnesses(panel, run.weight)
        # Elsewhere, a spike matters as it stands, and has been refined like anything else.
        scouted = panel.chart.anchor is not None and not panel.generation
        if (scouted or panel.mass < RESOLVED * ledger.mass) and run.climbs < MOST_CLIMBS:
            run.climbs += suspect_spike(panel)
        contradicted = contradicted or panel.witness_error > 0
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
    found = search(run.source, a, b, points) if begin_search() else None
    end_search()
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
