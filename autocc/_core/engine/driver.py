"""The adaptive loop: improve the worst panel until the errors add up to less than the aim."""

from autocc._common.status import Status
from autocc._core.engine.accelerating import TRIES, accelerate
from autocc._core.engine.asks import Asks
from autocc._core.engine.checks.spikes import suspect_spike
from autocc._core.engine.checks.witnesses import hear_witnesses
from autocc._core.engine.goal import LONG_PATIENCE, RESOLVED
from autocc._core.engine.layout import is_vast, named_ends, scout_range
from autocc._core.engine.moves.rules import choose_move
from autocc._core.engine.panel import Panel, Witnesses, in_order
from autocc._core.engine.principal import find_principal_value, named_poles
from autocc._core.engine.run import AUTO, Run
from autocc._core.engine.sampling import open_first, share_out
from autocc._core.engine.search import search
from autocc._core.numerics.floats import INF, TINY, UNDERFLOW

# One panel's part of the aim, when deciding what is negligible within it.
PANEL_SHARE = 0.25
# Open panels are not worked on once their doubt is this small beside errors that must stay.
HOPELESS = 0.1
# An answer that is acceptable only for being tiny gets so many more evaluations, so that the scale
# of f seldom matters.
PATIENCE_IF_TINY = 30_000
# Spikes that are negligible as sampled are followed up only so often: they may be rounding.
MOST_SPIKES = 20
# A panel on either side of one spot holds this share of the doubt. In a crowd of kinks none does.
LONE_SHARE = 0.45


def solve(run: Run) -> Asks[None]:
    """Leave the run's ledger with panels that meet its goal, or that say why they cannot."""
    ends, scouts = named_ends(run), Witnesses([], []) if is_vast(run) else None
    if scouts:
        ends = yield from scout_range(run, ends, scouts)
    yield from open_first(run, run.weight.prepare(ends), scouts)
    yield from converge(run)
    if run.may_search and _is_blank(run.ledger.panels()):
        yield from _look_for_mass(run)
    poles = named_poles(run)
    if len(poles):
        yield from find_principal_value(run, poles)
    if run.problem.method != AUTO:
        for attempt in range(1, TRIES + 1):
            if not (yield from accelerate(run, attempt < TRIES)):
                break
            yield from converge(run)


def converge(run: Run) -> Asks[None]:
    while True:
        if _needs_work(run):
            spent = run.tally.count
            run.in_hand = worst = run.ledger.take_worst()
            pieces = yield from choose_move(run, worst)
            run.in_hand = None
            _charge(worst, pieces, run.tally.count - spent)
            run.ledger.add(pieces)
        elif not cross_examine(run):
            return


def _needs_work(run: Run) -> bool:
    """Take stock, and return whether another move is called for."""
    ledger, goal, spent = run.ledger, run.goal, run.tally.count
    error, doubt, mass = ledger.error() + run.lost, ledger.doubt(), ledger.mass
    _record_step(run, error)
    aim, acceptable = goal.aim(ledger.value, mass), goal.acceptable(ledger.value, mass)
    wish = min(aim, RESOLVED * mass)
    run.share, run.excess = PANEL_SHARE * wish, error / (acceptable + TINY)
    size = max(abs(ledger.value), RESOLVED * mass)
    run.will_do = error <= max(aim, min(acceptable, goal.fallback_rtol * size))
    if run.will_do and not abs(ledger.value - run.value_in_hand) <= 2 * acceptable:
        run.value_in_hand = ledger.value  # it is the first that will do, or something new was found
        run.deadline = spent + goal.patience(spent)
    if error <= acceptable:
        run.last_deadline = min(run.last_deadline, spent + PATIENCE_IF_TINY)
    settled, run.stopped = ledger.settled_error + run.lost, None
    hopeless = settled > wish and doubt < HOPELESS * min(settled, mass)
    # Once lost digits are much of the error, the steps before them are not worth locating.
    hopeless = hopeless or (2 * run.lost > wish and ledger.error() < 2 * run.lost)
    if not ledger.has_open_panels() or doubt + settled <= wish or hopeless:
        return False
    overdue = error <= acceptable and spent > (run.deadline if run.will_do else run.last_deadline)
    if overdue and not (_is_bargain(ledger.worst()) or _is_lone_suspect(run, ledger.worst())):
        run.stopped = Status.NOISE
    return run.stopped is None


def _is_lone_suspect(run: Run, panel: Panel) -> bool:
    """Return whether one spot holds most of the doubt: it may be a pole, and is followed longer."""
    model, estimate = panel.model, panel.estimate
    if model is None or panel.noisy or run.tally.count > 2 * run.deadline + LONG_PATIENCE:
        return False
    local = estimate.unseen() > estimate.series() or model.stands_out(model.roughest_node())
    return run.will_do and local and estimate.doubt > LONE_SHARE * run.ledger.doubt()


def _is_bargain(panel: Panel) -> bool:
    """Return whether one more doubling will square the error."""
    model = panel.model
    return (
        model is not None
        and model.steep
        and model.truncation > model.misfit
        and panel.can_double()
        and panel.estimate.series() > panel.estimate.unseen()
    )


def _record_step(run: Run, error: float) -> None:
    trace = run.trace
    if not (len(trace) and trace[-1] == error and trace[-2] == run.ledger.value):
        trace.append(run.tally.count)
        trace.append(run.ledger.value)
        trace.append(error)


def _charge(panel: Panel, pieces: list[Panel], cost: int) -> None:
    """Charge a move to its panel; a panel that was split leaves its bill to its pieces."""
    if pieces[0] is panel:
        panel.evaluations += cost
        return
    owed = panel.evaluations + cost - sum(piece.evaluations for piece in pieces)
    for index, piece in enumerate(pieces):
        piece.evaluations += (owed + index) // len(pieces)


def cross_examine(run: Run) -> bool:
    """Make each model explain the earlier samples in its panel; return whether any cannot."""
    contradicted = False
    for panel in run.ledger.panels():
        if panel.witnesses.heard:
            continue
        hear_witnesses(panel, run.weight)
        if run.spikes_followed < MOST_SPIKES and (panel.noisy or not panel.verdict):
            run.spikes_followed += suspect_spike(run, panel)
        contradicted = contradicted or panel.estimate.witness > 0
    if contradicted:
        run.ledger.reopen()
    return contradicted


def _is_blank(panels: list[Panel]) -> bool:
    """Return whether there are samples, and they are all as good as zero."""
    for panel in panels:
        if abs(panel.estimate.value) == INF or (panel.model and panel.model.mass > UNDERFLOW):
            return False
    return any(panel.model is not None for panel in panels)


def _look_for_mass(run: Run) -> Asks[None]:
    run.searching = True
    found = yield from search(run.problem.edges)
    run.searching = False
    if len(found.x):
        panels = in_order(run.ledger.panels())
        for panel in panels:
            if panel.model and panel.has_status(Status.NOISE):
                panel.verdict = None
        share_out(panels, found.x, found.raw)
        run.ledger.reopen()
        yield from converge(run)


def abandon(run: Run) -> None:
    """End a run whose next samples cannot be afforded."""
    if run.in_hand:
        run.ledger.add([run.in_hand])
    run.stopped = Status.BUDGET
    cross_examine(run)
