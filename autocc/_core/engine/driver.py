"""The adaptive loop: improve the worst panel until the errors add up to less than the aim."""

from autocc._common.status import Status
from autocc._core.engine.accelerating import TRIES, accelerate
from autocc._core.engine.asks import Asks
from autocc._core.engine.checks.spikes import suspect_spike
from autocc._core.engine.checks.witnesses import hear_witnesses
from autocc._core.engine.layout import is_vast, named_ends, scout_range
from autocc._core.engine.moves.rules import choose_move
from autocc._core.engine.panel import Panel, Witnesses, in_order
from autocc._core.engine.principal import find_principal_value, named_poles
from autocc._core.engine.run import AUTO, Run
from autocc._core.engine.sampling import open_first, share_out
from autocc._core.engine.search import is_blank, search
from autocc._core.engine.stock import RESTING, can_afford, is_finished, may_rest, rest, take_stock

# Spikes that are negligible as sampled are followed up only so often: they may be rounding.
MOST_SPIKES = 20


def solve(run: Run) -> Asks[None]:
    """Leave the run's ledger with panels that meet its goal, or that say why they cannot."""
    ends, scouts = named_ends(run), Witnesses([], []) if is_vast(run) else None
    if scouts:
        ends = yield from scout_range(run, ends, scouts)
    yield from open_first(run, run.weight.prepare(ends), scouts)
    run.budget.charge(run.tally.count - run.spent_before, False)
    yield from converge(run)
    if run.may_search and is_blank(run.ledger.panels()):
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
    """Work on the worst panel until the run is finished, and no earlier sample objects."""
    while True:
        take_stock(run)
        ledger, run.stopped = run.ledger, None
        finished = is_finished(run)
        if not (finished or can_afford(run, ledger.worst())):
            finished, run.stopped = True, Status.NOISE
        if finished:
            if not cross_examine(run):
                return
        elif may_rest(run, ledger.worst()):
            ledger.add(rest(ledger.take_worst()))
        else:
            spent = run.tally.count
            run.in_hand = worst = ledger.take_worst()
            pieces = yield from choose_move(run, worst)
            run.in_hand = None
            run.budget.charge(run.tally.count - spent, run.will_do)
            _charge(worst, pieces, run.tally.count - spent)
            run.ledger.add(pieces)


def _charge(panel: Panel, pieces: list[Panel], cost: int) -> None:
    """Charge a move to its panel; a panel that was split leaves its bill to its pieces."""
    owed = panel.evaluations + cost - sum(piece.evaluations for piece in pieces)
    for index, piece in enumerate(pieces):
        piece.evaluations += (owed + index) // len(pieces)


def cross_examine(run: Run) -> bool:
    """Make each model explain the earlier samples in its panel; return whether any cannot."""
    contradicted, falls_short = False, run.error > run.asked
    for panel in run.ledger.panels():
        resting, estimate = panel.verdict is RESTING, panel.estimate
        if not panel.witnesses.heard:
            hear_witnesses(panel, run.weight)
            if run.spikes_followed < MOST_SPIKES and (panel.noisy or resting or not panel.verdict):
                run.spikes_followed += suspect_spike(run, panel)
            contradicted = contradicted or estimate.witness > 0
        if resting and (falls_short or estimate.witness > estimate.series()):
            panel.verdict, panel.noisy, contradicted = None, False, True
    if contradicted:
        run.ledger.reopen()
    return contradicted


def _look_for_mass(run: Run) -> Asks[None]:
    run.searching = True
    found = yield from search(run.problem.edges)
    run.searching = False
    if len(found.x):
        share_out(in_order(run.ledger.panels()), found.x, found.raw)
        run.ledger.reopen()
        yield from converge(run)


def abandon(run: Run) -> None:
    """End a run whose next samples cannot be afforded."""
    if run.in_hand:
        run.ledger.add([run.in_hand])
    run.stopped = Status.BUDGET
    cross_examine(run)
