"""The paper's driver: at singular ends, double n and extrapolate until the table has converged.

The first moves have found those ends, and have read their exponents off the probes and the
coefficients. Whatever integral they came to is dropped. The value, its error and the decision to
stop are the table's, together with the checks of the probes and of the witnesses.
"""

from autocc._common.status import Status
from autocc._core.engine.asks import Asks
from autocc._core.engine.ends import End
from autocc._core.engine.ledger import Ledger
from autocc._core.engine.models.tables import adopt, extrapolate, has_plain_sums, read_table
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Run
from autocc._core.engine.sampling import extend, split
from autocc._core.numerics.extrapolation import SAME_ORDER
from autocc._core.numerics.floats import INF, NAN
from autocc._core.numerics.model import Law, Laws
from autocc._core.numerics.rows import divide, power

# Epsilon needs this level for one exponent with a log; beyond it, rounding in the nodes wins.
TOP_LEVEL = 4096
# From this level on, a table that two doublings have not improved by this much is stuck.
SETTLED_LEVEL = 256
PROGRESS = 0.1
# A table that is stuck gets a piece that should bring its error down to this share of the aim...
SMALL_SHARE = 0.01
# ...but no more and no less of the panel than this, and enough floats for the top level.
LONGEST = 1 / 64
SHORTEST = 1e-30
ROOM_ULPS = 2.0**32
# It is given so many tries in all.
TRIES = 4
# The tables may have this much of the aim, however little the other panels leave.
LEAST_SHARE = 0.25


def accelerate(run: Run, may_split: bool) -> Asks[bool]:
    """Extrapolate on each panel with a singular end; return whether any had to be split."""
    panels = [panel for panel in run.ledger.panels() if _awaits_table(run, panel)]
    noise = [panel.estimate.truncation if panel.noisy else 0.0 for panel in panels]
    for panel, level in zip(panels, noise):
        _tabulate(run, panel, level)
        panel.settle(Status.BUDGET)  # until it has had its turn
    stuck: list[Panel] = []
    for index, panel in enumerate(panels):
        spent = run.tally.count
        converged = yield from _follow_table(run, panel, noise[index], panels[index:])
        panel.evaluations += run.tally.count - spent
        panel.settle(Status.NOISE)
        if may_split and not (converged or panel.noisy) and ROOM_ULPS * panel.blur() < LONGEST:
            stuck.append(panel)
    for panel in stuck:
        pieces = yield from split(run, panel, [_shorter(run, panel)])
        others, run.ledger = (
            [other for other in run.ledger.panels() if other is not panel],
            Ledger(),
        )
        run.ledger.add(others + pieces)
    run.ledger.reopen()
    run.budget.renew()  # the new pieces start afresh
    return len(stuck) > 0


def _shorter(run: Run, panel: Panel) -> End:
    """Return a cut that parts two singular ends, or leaves one with so little mass that its table
    will do. The rest is then smooth, on nodes that are graded towards that end.
    """
    laws, placement = panel.laws(), panel.map
    side = int(laws[0] is None)
    law, end = laws[side], panel.ends[side]
    if law is None or (laws[0] and laws[1]):
        return End(placement.point(0, 0.5), seam=True)
    aim = run.goal.aim(run.ledger.value, run.ledger.mass)
    depth = power(min(SMALL_SHARE * divide(aim, panel.estimate.error), 1.0), 1 / (1 + law.exponent))
    depth = min(max(depth, SHORTEST, ROOM_ULPS * placement.grains[side]), LONGEST)
    return End(placement.point(side, depth), seam=True, anchor=end.x if end.is_finite() else NAN)


def _awaits_table(run: Run, panel: Panel) -> bool:
    laws, estimate = panel.laws(), panel.estimate
    if estimate.acceleration or estimate.remainder or panel.has_status(Status.DIVERGENT):
        return False
    return (laws[0] is not None or laws[1] is not None) and has_plain_sums(panel, run.weight)


def _follow_table(run: Run, panel: Panel, noise: float, waiting: list[Panel]) -> Asks[bool]:
    """Return whether the table came within the panel's part of what is left of the aim."""
    before, earlier = INF, INF
    while True:
        run.ledger.reopen()
        aim, estimate = run.goal.aim(run.ledger.value, run.ledger.mass), panel.estimate
        others = [other for other in run.ledger.panels() if other not in waiting]
        left = max(aim - sum(other.estimate.error for other in others), LEAST_SHARE * aim)
        if estimate.error <= left / len(waiting):
            return True
        stuck = panel.rule.n >= SETTLED_LEVEL and not estimate.truncation < PROGRESS * earlier
        if stuck or estimate.truncation < 2 * noise or not panel.can_double(TOP_LEVEL):
            return False
        before, earlier = estimate.truncation, before
        yield from extend(run, panel, 2 * panel.rule.n)
        _tabulate(run, panel, noise)


def _tabulate(run: Run, panel: Panel, noise: float) -> None:
    laws: Laws = (_stated(panel, 0), _stated(panel, 1))
    acceleration = extrapolate(panel, run.problem.method, laws, [])
    value, error = read_table(panel, acceleration)
    adopt(panel, acceleration, value, error + noise)


def _stated(panel: Panel, side: int) -> Law | None:
    """Return an end's law: the caller's, unless the samples contradict it."""
    law, hint = panel.laws()[side], panel.ends[side].hint
    if law and hint and abs(hint.exponent - law.exponent) <= law.uncertainty + SAME_ORDER:
        return Law(hint.exponent, law.log_power, law.uncertainty)
    return law
