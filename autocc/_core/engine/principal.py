"""The principal value at simple poles that the caller named: add f at mirrored points."""

import attrs

from autocc._common.status import Status
from autocc._core.engine.asks import Asks
from autocc._core.engine.ends import BLUR_ULPS
from autocc._core.engine.outcome import conclude
from autocc._core.engine.run import Problem, Run
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.numerics.floats import count_below, smallest
from autocc._core.numerics.rows import Row, advance, argsort, copysign, divide, isfinite, ulp

# A log beside a simple pole moves its measured exponent by less than this.
NEARLY_SIMPLE = 0.1
# The share of the way to the next edge over which f is folded.
FOLD_SHARE = 0.25
# So near a pole, the rest of f is lost in its rounding.
NEAR_ULPS = 16


@attrs.define(eq=False)
class _Fold:
    pole: float
    radius: float
    residue: float = 0.0
    offset: float = 0.0  # of the true pole from the named one


def named_poles(run: Run) -> Row:
    """Return the caller's points at which the run diverged, if each is a simple, odd pole."""
    poles: Row = []
    signs: Row = []
    edges = run.problem.edges
    if len(edges) == 2 or run.weight is not UNWEIGHTED:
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
    folds = [_Fold(pole, radius) for pole, radius in zip(poles, radii)]
    yield from _integrate_folded(run, problem, folds)
    if run.principal[0] != run.principal[0]:
        for fold in folds:
            yield from _measure_offset(fold)
        yield from _integrate_folded(run, problem, folds)


def _measure_offset(fold: _Fold) -> Asks[None]:
    """The pole of tan lies between two floats. 1/f is straight there, and shows where."""
    step = NEAR_ULPS * ulp(fold.pole)
    values = yield [fold.pole - step, fold.pole + step]
    below, above = divide(1.0, values[0]), divide(1.0, values[1])
    offset = -step * divide(above + below, above - below)
    if abs(offset) < BLUR_ULPS * ulp(fold.pole):
        fold.residue, fold.offset = divide(2 * step, above - below), offset


def _integrate_folded(run: Run, problem: Problem, folds: list[_Fold]) -> Asks[None]:
    inner = Run(problem, run.tally, run.solve)
    inner.may_search = False
    steps = run.solve(inner)
    request = advance(steps, None)
    while request is not None:
        values = yield from _folded(request, folds)
        request = advance(steps, values)
    outcome = conclude(inner)
    if isfinite(outcome.value + outcome.error):
        shift = sum(abs(2 * fold.residue * fold.offset / fold.radius) for fold in folds)
        run.principal = (outcome.value, outcome.error + shift)


def _folded(points: Row, folds: list[_Fold]) -> Asks[Row]:
    wanted: Row = []
    owners: Row = []
    values = [0.0] * len(points)
    for k, x in enumerate(points):
        images = [x]
        for fold in folds:
            d, offset = x - fold.pole, fold.offset
            if abs(d) < fold.radius:
                images = [x, fold.pole - d] if copysign(1.0, fold.pole) * d > 0 else []
                if offset and len(images):  # what the two images of the pole leave of each other
                    values[k] = -divide(2 * fold.residue * offset, (d - offset) * (d + offset))
        wanted.extend(images)
        owners.extend([float(k)] * len(images))
    raw = yield wanted
    for owner, value in zip(owners, raw):
        values[int(owner)] += value
    return values
