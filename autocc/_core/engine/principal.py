"""The principal value at poles that the caller named: add f at mirrored points."""

import attrs

from autocc._common.status import Status
from autocc._core.engine.asks import Asks
from autocc._core.engine.outcome import conclude
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Problem, Run
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.numerics.finite_part import FOLD_DISTANCES, finite_part
from autocc._core.numerics.floats import (
    INF,
    NAN,
    count_below,
    off_whole,
    rounded,
    smallest,
)
from autocc._core.numerics.rows import Row, advance, argsort, copysign, isfinite

# A log beside a pole moves its measured exponent by less than this.
NEARLY_WHOLE = 0.1
# Folding leaves no more than an inverse square of a pole up to this order.
HIGHEST_ORDER = 3.0
# The share of the way to the next edge over which f is folded. It is tried twice more, on as small
# a share again, where f changes too quickly for a fit.
FOLD_SHARE = 0.25
FITS = 3
# A fit that leaves this relative error is worth the attempt to integrate the fold.
POOR_FOLD = 1e-9


@attrs.define(eq=False)
class _Fold:
    pole: float
    radius: float = 0.0
    value: float = NAN  # of the stretch within the radius, if a fit gave one
    error: float = INF


def named_poles(run: Run) -> Row:
    """Return the caller's points at which the run diverged, if each is a pole of a low order."""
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
        order = -verdict.law.exponent if verdict.law else NAN
        is_pole = off_whole(order) < NEARLY_WHOLE and rounded(order) <= HIGHEST_ORDER
        if not (is_pole and 0 < index < len(edges) - 1 and edges[index] == place):
            return []
        index = count_below(poles, place)
        if index == len(poles) or poles[index] != place:
            poles.insert(index, place)
            signs.insert(index, 0.0)
        # The two sides of an odd pole have opposite signs, and those of an even one the same.
        mirrored = rounded(order) == 2 and panel.ends[1].x <= place
        signs[index] += copysign(1.0, -panel.estimate.value if mirrored else panel.estimate.value)
    return [] if any(sign != 0 for sign in signs) else poles


def find_principal_value(run: Run, poles: Row) -> Asks[None]:
    """Fit f folded about each pole, or else integrate it so; and integrate the rest as it is."""
    edges, cuts = run.problem.edges, run.problem.edges.copy()
    folds: list[_Fold] = []
    for pole in poles:
        index = count_below(edges, pole)
        room = smallest([pole - edges[index - 1], edges[index + 1] - pole, max(abs(pole), 1.0)])
        fold = yield from _fit_fold(pole, room)
        folds.append(fold)
        cuts.extend([pole - fold.radius, pole + fold.radius])
    problem = Problem([cuts[index] for index in argsort(cuts)], run.goal, UNWEIGHTED)
    problem.probe = run.problem.probe
    yield from _integrate_folded(run, problem, folds)
    # A kink or a root beside a pole spoils the fit. Only at a simple pole is there another way.
    value, error = run.principal
    if error > POOR_FOLD * abs(value) and all(_is_simple(panel) for panel in run.ledger.panels()):
        yield from _integrate_folded(run, problem, [_Fold(f.pole, f.radius) for f in folds])


def _is_simple(panel: Panel) -> bool:
    law = panel.verdict.law if panel.verdict else None
    return law is None or law.exponent > -1 - NEARLY_WHOLE


def _mirrored(pole: float, distance: float) -> float:
    """Round a distance so that both of its points are floats. They are coarser away from 0."""
    return abs(pole + copysign(distance, pole) - pole)


def _fit_fold(pole: float, room: float) -> Asks[_Fold]:
    best = _Fold(pole, _mirrored(pole, FOLD_SHARE * room))
    for _ in range(FITS):
        room = _mirrored(pole, FOLD_SHARE * room)
        distances = [_mirrored(pole, room * share) for share in FOLD_DISTANCES]
        if not distances[0] > 0:
            break
        raw = yield [pole + d for d in distances] + [pole - d for d in distances]
        count = len(distances)
        mean, spread = finite_part([d / room for d in distances], raw[:count], raw[count:])
        if room * spread < best.error:
            best = _Fold(pole, room, room * mean, room * spread)
        if best.error <= POOR_FOLD * room * abs(raw[-1]):
            break
    return best


def _integrate_folded(run: Run, problem: Problem, folds: list[_Fold]) -> Asks[None]:
    inner = Run(problem, run.tally, run.solve)
    inner.may_search = False
    steps = run.solve(inner)
    request = advance(steps, None)
    while request is not None:
        values = yield from _folded(request, folds)
        request = advance(steps, values)
    outcome = conclude(inner)
    fitted = [fold for fold in folds if fold.error < INF]
    value = outcome.value + sum(fold.value for fold in fitted)
    error = outcome.error + sum(fold.error for fold in fitted)
    if isfinite(value + error) and not error >= run.principal[1]:
        run.principal = (value, error)


def _folded(points: Row, folds: list[_Fold]) -> Asks[Row]:
    """Return f, but 0 where a fit stands for it, and folded about any other pole."""
    wanted: Row = []
    owners: Row = []
    values = [0.0] * len(points)
    for k, x in enumerate(points):
        images = [x]
        for fold in folds:
            d = x - fold.pole
            if abs(d) < fold.radius:
                outer = fold.error == INF and copysign(1.0, fold.pole) * d > 0
                images = [x, fold.pole - d] if outer else []
        wanted.extend(images)
        owners.extend([float(k)] * len(images))
    raw = yield wanted
    for owner, value in zip(owners, raw):
        values[int(owner)] += value
    return values
