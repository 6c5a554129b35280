"""A crowd of kinks, as in a table or a spline: bisect the cells that hold them, all at once.

That takes a tenth of the samples that locating each does, but finds no places, and further
digits cost more. So it serves only where nobody asked for those.
"""

from autocc._common.status import Status
from autocc._core.engine.budget import PATIENCE
from autocc._core.engine.estimate import PIECEWISE, Acceleration
from autocc._core.engine.models.tables import adopt
from autocc._core.engine.moves.attempts import SWEPT, is_untried, note_attempt
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Move, Run
from autocc._core.engine.sampling import sample_depths
from autocc._core.engine.stock import HOPELESS
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.numerics.floats import INF, all_finite, peak, total
from autocc._core.numerics.model import NO_LAWS, Model
from autocc._core.numerics.piecewise import Piecewise
from autocc._core.numerics.rows import Row, argsort, divide, isfinite
from autocc._core.numerics.series import is_wavy

# So many signs of a crowd make one: a split that found no lone spot, or a weak kink, counts one.
CROWD = 3
# The caller's limit on the panels must leave this much room: a sweep stands for many.
ROOM = 20.0
# Of the error that will do, the part for all the sweeps.
SWEPT_SHARE = 0.4
# Every so many rounds the error must halve, as even that of a jump does in one.
ROUNDS = 4
# The roughness of kinks is below this share of f. That of peaks or waves is not.
RIPPLE = 0.03
# Jumps that undo each other can hide in pairs, so there are at least so many cells to each.
CELLS_PER_PAIR = 16.0
# Values that grow this many times beyond the nodes' belong to a pole.
GROWTH = 4.0


def is_rippled(model: Model) -> bool:
    return model.tail < RIPPLE * model.mass and not (model.is_singular() or is_wavy(model))


def can_sweep(run: Run, panel: Panel) -> bool:
    plain = is_rippled(panel.fitted()) and run.weight is UNWEIGHTED
    if not (run.crowding >= CROWD and run.goal.is_optional() and run.room > ROOM and plain):
        return False
    bounded = peak(panel.values) < GROWTH * peak(panel.values[2:-2])
    return bounded and is_untried(panel, SWEPT) and not (panel.shunned or panel.estimate.remainder)


def sweep(run: Run, panel: Panel) -> Move:
    note_attempt(panel, SWEPT)
    scale = panel.map.scale
    t, values = _known_samples(run, panel)
    share = (divide(panel.estimate.mass, run.mass) + 1 / (len(run.ledger.panels()) + 1)) / 2
    target, tallest, earlier = SWEPT_SHARE * share * run.enough / scale, peak(values), INF
    rounds = 0
    while True:
        cells, rounds = Piecewise(t, values), rounds + 1
        error = total(cells.errors)
        pairs, hidden = cells.opposite_jumps()
        if error < HOPELESS * hidden:
            break
        middles = _middles(cells, error, divide(1.0, CELLS_PER_PAIR * pairs))
        will_do = error <= target
        if will_do:
            run.budget.charge(len(middles), True)
        spent = run.budget.extra > PATIENCE or error <= target * run.share / run.enough
        if will_do and spent:
            break
        if rounds % ROUNDS == 1:
            stuck, earlier = not error < earlier / 2, error
            if stuck and will_do:
                break
            if stuck:
                return [panel]
        fresh = yield from sample_depths(run, panel, 0, middles)
        if not (all_finite(fresh.values) and peak(fresh.values) < GROWTH * tallest):
            return [panel]
        t, values = _in_order(t + fresh.depths, values + fresh.values)
    estimate = panel.estimate
    estimate.gaps, estimate.witness, panel.witnesses.heard = (0.0, 0.0), 0.0, True
    value = scale * (cells.integral() + t[0] * values[0] + (1 - t[-1]) * values[-1])
    adopt(panel, Acceleration(PIECEWISE, [[value]], [], NO_LAWS), value, scale * (error + hidden))
    return panel.settle(Status.BUDGET)


def _middles(cells: Piecewise, error: float, widest: float) -> Row:
    """Return the middles of the cells that have more than the mean error, or are too wide."""
    t = cells.t
    return [
        (t[k] + t[k + 1]) / 2
        for k, own in enumerate(cells.errors)
        if own * len(t) > error or t[k + 1] - t[k] > widest
    ]


def _known_samples(run: Run, panel: Panel) -> tuple[Row, Row]:
    placement, witnesses = panel.map, panel.witnesses
    t = placement.depths(0, panel.x + witnesses.x)
    return _in_order(t, panel.values + run.weight.apply(placement, witnesses.x, witnesses.raw))


def _in_order(t: Row, values: Row) -> tuple[Row, Row]:
    """Sort the samples, and drop those that repeat a place or have no value."""
    order = [k for k in argsort(t) if isfinite(values[k])]
    kept = [k for j, k in enumerate(order) if not j or t[k] > t[order[j - 1]]]
    return [t[k] for k in kept], [values[k] for k in kept]
