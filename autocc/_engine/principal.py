"""The principal value at simple poles that the caller named: add f at mirrored points."""

from autocc._engine.asks import Asks
from autocc._engine.outcome import conclude
from autocc._engine.run import Problem, Run
from autocc._engine.weights.base import UNWEIGHTED
from autocc._numerics.floats import count_below, smallest
from autocc._numerics.rows import Row, advance, argsort, copysign, isfinite
from autocc._status import Status

# A log beside a simple pole moves its measured exponent by less than this.
NEARLY_SIMPLE = 0.1
# The share of the way to the next edge over which f is folded.
FOLD_SHARE = 0.25


def named_poles(run: Run) -> Row:
    """Return the caller's points at which the run diverged, if each is a simple, odd pole."""
    poles: Row = []
    signs: Row = []
    edges = run.problem.edges
    if run.weight is not UNWEIGHTED:
        return poles
    for panel in run.ledger.panels():
        verdict = panel.verdict
        if verdict is None or verdict.status is not Status.DIVERGENT:
            continue
        place, index = verdict.place, count_below(edges, verdict.place)
        simple = verdict.law is not None and abs(verdict.law.exponent + 1) < NEARLY_SIMPLE
        if not (simple and 0 < index < len(edges) - 1 and edges[index] == place):
            return []
        index = count_below(poles, place)
        if index == len(poles) or poles[index] != place:
            poles.insert(index, place)
            signs.insert(index, 0.0)
        signs[index] += copysign(1.0, panel.estimate.value)
    return [] if any(sign != 0 for sign in signs) else poles


def find_principal_value(run: Run, poles: Row) -> Asks[None]:
    """Integrate f folded about each pole. It is folded away from 0, where mirroring is exact."""
    edges, cuts = run.problem.edges, run.problem.edges.copy()
    radii: Row = []
    for pole in poles:
        index = count_below(edges, pole)
        room = smallest([pole - edges[index - 1], edges[index + 1] - pole, max(abs(pole), 1.0)])
        outer = pole + copysign(FOLD_SHARE * room, pole)
        radii.append(abs(outer - pole))
        cuts.extend([outer, pole - (outer - pole)])
    problem = Problem([cuts[index] for index in argsort(cuts)], run.goal, UNWEIGHTED)
    problem.probe = run.problem.probe
    inner = Run(problem, run.tally, run.solve)
    inner.may_search = False
    steps = run.solve(inner)
    request = advance(steps, None)
    while request is not None:
        values = yield from _folded(request, poles, radii)
        request = advance(steps, values)
    outcome = conclude(inner)
    if isfinite(outcome.value + outcome.error):
        run.principal = (outcome.value, outcome.error)


def _folded(points: Row, poles: Row, radii: Row) -> Asks[Row]:
    wanted: Row = []
    owners: Row = []
    for k, x in enumerate(points):
        images = [x]
        for pole, radius in zip(poles, radii):
            if abs(x - pole) < radius:
                images = [x, pole - (x - pole)] if copysign(1.0, pole) * (x - pole) > 0 else []
        wanted.extend(images)
        owners.extend([float(k)] * len(images))
    raw = yield wanted
    values = [0.0] * len(points)
    for owner, value in zip(owners, raw):
        values[int(owner)] += value
    return values
