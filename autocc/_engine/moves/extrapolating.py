"""Richardson extrapolation and the epsilon algorithm on a panel's sums at n, n/2, n/4, ..."""

from autocc._engine.asks import Asks
from autocc._engine.checks.witnesses import hear_witnesses
from autocc._engine.estimate import WINDOWED_SUMS, Acceleration
from autocc._engine.goal import LOOSE
from autocc._engine.models.assess import record_level
from autocc._engine.moves.attempts import EXTRAPOLATION, is_untried, note_attempt
from autocc._engine.moves.probing import fill_ladder
from autocc._engine.panel import Panel
from autocc._engine.run import EPSILON, RICHARDSON, Move, Run
from autocc._engine.sampling import extend
from autocc._engine.weights.base import Weight
from autocc._numerics.chebyshev import rule
from autocc._numerics.extrapolation import decay_orders, epsilon_table, richardson_table, steadiest
from autocc._numerics.floats import INF, inward, largest, off_whole, rounded, smallest
from autocc._numerics.ladders import clear_steps, orders
from autocc._numerics.model import NO_LAWS, Law, Laws
from autocc._numerics.rows import Row, divide, dot, expm1, log
from autocc._status import Status

# Epsilon needs this level for two unrelated exponents; beyond it, rounding in the nodes wins.
TOP_LEVEL = 8192
# The spread of extrapolants understates their error, by up to this when the orders are incomplete.
SAFETY = 4.0
# How far the exponents shown by successive rungs may differ for an end to follow one law.
STEADY = 0.01
# A step this small, relative to f, may be the last that is clear of rounding.
FADED = 1e-8
# Below about this exponent, too much of the mass lies under the deepest rung.
STRONGEST = -0.51
# Roughness in the middle half that is above this share of the ends' is trouble of its own.
QUIET_MIDDLE = 0.01


def has_plain_sums(panel: Panel, weight: Weight) -> bool:
    """Return whether the quadrature rule on the panel's values approximates its integral."""
    summed = panel.estimate.acceleration
    if summed and summed.method == WINDOWED_SUMS:
        return False
    return panel.model is not None and weight.is_pointwise(panel.map)


def level_sums(panel: Panel) -> Row:
    """Return the plain sums at n = 2, 4, 8, ..., which the nested samples give for free."""
    sums: Row = []
    n = 2
    while n <= panel.rule.n:
        sums.append(panel.map.scale * dot(panel.values[:: panel.rule.n // n], rule(n).weights))
        n *= 2
    return sums


def extrapolate(panel: Panel, method: int, laws: Laws) -> Acceleration:
    sums = level_sums(panel)
    if method == EPSILON:
        return Acceleration("epsilon", epsilon_table(sums), [], laws)
    d_k = decay_orders([laws[0], laws[1]], len(sums) - 1)
    return Acceleration("richardson", richardson_table(sums, d_k), d_k, laws)


def can_extrapolate(run: Run, panel: Panel) -> bool:
    loose = run.share > LOOSE * panel.estimate.mass and not panel.noisy
    return loose and is_untried(panel, EXTRAPOLATION) and has_plain_sums(panel, run.weight)


def try_extrapolation(run: Run, panel: Panel) -> Move:
    """Where no fit explains the samples, extrapolate by Richardson, checked by epsilon."""
    note_attempt(panel, EXTRAPOLATION)
    estimate, quarter = panel.estimate, panel.rule.n >> 2
    roughness = panel.expand(panel.values).roughness()
    inside = largest(roughness[quarter:-quarter])
    if not (
        inside < QUIET_MIDDLE * largest(roughness) and SAFETY * estimate.gain * inside < run.share
    ):
        return [panel]
    for side in (0, 1):
        yield from fill_ladder(run, panel, side)
    left, right = _steady_law(panel, 0), _steady_law(panel, 1)
    if left is None or right is None:
        return [panel]
    richardson = extrapolate(panel, RICHARDSON, (_singular(left), _singular(right)))
    best, spread = steadiest(richardson.table, 3)
    check, check_spread = steadiest(extrapolate(panel, EPSILON, NO_LAWS).table, 2)
    error = SAFETY * (spread + estimate.gain * inside)
    error += _unbridged(panel, 0, left) + _unbridged(panel, 1, right)
    if error < min(run.share, estimate.error) and abs(best - check) < SAFETY * check_spread + error:
        hear_witnesses(panel, run.weight)
        if not (estimate.witness or estimate.remainder):
            estimate.gaps, estimate.misfit = (0.0, 0.0), 0.0
            _adopt(panel, richardson, best, error)
    return [panel]


def _steady_law(panel: Panel, side: int) -> Law | None:
    """Return the power of d by which f changes on every rung, until that is lost in rounding."""
    ladder = panel.gap(side).ladder
    differences = clear_steps(ladder)
    exponents = [order - 1 for order in orders(differences)]
    if len(exponents) < 2:
        return None
    # The steps must go on to the last rung, or else fade away rather than stop.
    complete = differences.count() == ladder.count() - 1
    if not (complete or abs(differences.values[-1]) < FADED * abs(ladder.values[-1])):
        return None
    spread, exponent = largest(exponents) - smallest(exponents), exponents[-1]
    hint = panel.ends[side].hint
    if hint and abs(hint.exponent - exponent) < STEADY:
        exponent = hint.exponent
    return Law(exponent, 0, spread) if spread < STEADY and exponent > STRONGEST else None


def _unbridged(panel: Panel, side: int, law: Law) -> float:
    """Bound a kink or a jump between the rungs and the nodes, by how their law misses node 2."""
    ladder = panel.gap(side).ladder
    depths, values = ladder.depths, ladder.values
    node = _box_cox(panel.rule.t[2] / depths[0], law.exponent)
    slope = divide(values[1] - values[0], _box_cox(depths[1] / depths[0], law.exponent))
    miss = inward(panel.values, side, 2) - values[0] - slope * node
    return abs(miss) * panel.rule.gap * panel.estimate.gain


def _box_cox(x: float, exponent: float) -> float:
    """Return a power of x that is 0 at 1, or its log for the exponent 0."""
    return expm1(exponent * log(x)) / exponent if exponent else log(x)


def _singular(law: Law) -> Law | None:
    if off_whole(law.exponent) > STEADY:
        return law
    return (
        None if rounded(law.exponent) else Law(0.0, 1, law.uncertainty)
    )  # equal steps are a log's


def force_method(run: Run, share: float) -> Asks[None]:
    ledger = run.ledger
    panels = [panel for panel in ledger.panels() if not panel.has_status(Status.DIVERGENT)]
    aim = run.goal.aim(ledger.value, ledger.mass)
    for panel in panels:
        spent = run.tally.count
        yield from _force(run, panel, max(aim - ledger.error(), share * aim) / len(panels))
        panel.evaluations += run.tally.count - spent


def _force(run: Run, panel: Panel, allowed: float) -> Asks[None]:
    laws, estimate = panel.laws(), panel.estimate
    if not (laws[0] or laws[1]) or estimate.remainder or not has_plain_sums(panel, run.weight):
        return
    certified, best, base = estimate.value, INF, estimate.truncation
    while True:
        acceleration = extrapolate(panel, run.problem.method, laws)
        for column in acceleration.table:
            if abs(column[-1] - certified) < best:
                best = abs(column[-1] - certified)
                _adopt(panel, acceleration, column[-1], base + best)
        n = 2 * panel.rule.n
        if best <= allowed or n > TOP_LEVEL or not panel.can_hold(n):
            break
        yield from extend(run, panel, n)
    if best > allowed:
        panel.settle(Status.NOISE)


def _adopt(panel: Panel, acceleration: Acceleration, value: float, truncation: float) -> None:
    estimate = panel.estimate
    estimate.acceleration, estimate.value, estimate.truncation = acceleration, value, truncation
    estimate.error = estimate.doubt = estimate.sum_of_errors()
    record_level(panel)
