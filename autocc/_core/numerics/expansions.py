"""The terms of f at an end, d^exponent log(d)^m in the distance d, read off a ladder.

Wang's d_k come from one law at an end. Composition brings more: exp(-x^q) has the exponents q, 2q,
3q, ..., x^p (1 - x^n)^q has p, p + n, p + 2n, ..., and x^x has x^k log(x)^k.
"""

import attrs

from autocc._core.numerics.floats import EPS, INF, count_below, off_whole, peak, rounded
from autocc._core.numerics.ladders import Ladder, clear_steps, orders
from autocc._core.numerics.least_squares import LeastSquares
from autocc._core.numerics.model import Law
from autocc._core.numerics.powers import snapped
from autocc._core.numerics.rows import Row, divide, expm1, log, power

# An exponent this near a whole number or a common fraction is taken to be that...
NEAR_COMMON = 2e-3
# ...and a second exponent, which the rungs show less well, this near.
SECOND_NEAR_COMMON = 0.02
# A change of exponent from rung to rung counts if it is this many times its rounding.
CLEAR_DRIFT = 1e3
# The power of a log comes out this near a whole number.
WHOLE_LOG = 0.15
# So many multiples of a second exponent are kept; no table is deep enough for more.
MULTIPLES = 5
# The terms that test an expansion against the samples, and how many of the samples are to spare.
MOST_TERMS = 10
SPARE = 4
# A jump is tried above so many of the outermost nodes, and above so many rungs.
JUMPS_AMONG_NODES = 1
JUMPS_IN_GAP = 4
# Terms whose exponents are closer than this stand in for each other.
DISTINCT = 0.03
# Further exponents cost levels of the table, so they must explain the samples this much better.
WORTHWHILE = 0.1


@attrs.define(eq=False)
class Expansion:
    laws: list[Law]  # the singular terms, each with a smooth factor, the strongest first
    unexplained: float  # a bound on the mass in the gap that they leave out


def read_expansion(rungs: Ladder, nodes: Ladder, hint: Law | None) -> Expansion:
    """Return the simplest terms that explain the rungs and the outer nodes above them."""
    first, second = _first_laws(rungs)
    if hint and abs(hint.exponent - first.exponent) < SECOND_NEAR_COMMON:
        first.exponent = hint.exponent
    if not -1 < first.exponent < INF:
        return Expansion([], INF)
    samples = Ladder(nodes.depths + rungs.depths, nodes.values + rungs.values)
    families: list[list[Law]] = [[first]]
    if second > 0:
        families.append([Law(first.exponent + k * second) for k in range(MULTIPLES)])
    if first.exponent > 0 and abs(rungs.values[-1]) > abs(rungs.values[0]) / 2:
        families.append(
            [Law(k * first.exponent, k * first.log_power) for k in range(1, MULTIPLES + 1)]
        )
    best, residual = families[0], INF
    for laws in families:
        misfit = LeastSquares(_columns(samples, laws)).residual
        if misfit < WORTHWHILE * residual:
            best, residual = laws, misfit
    unexplained = _hidden_jump(samples, _columns(samples, best), first, nodes.count())
    unexplained += rungs.mass(-1) / (1 + first.exponent)  # no rung sees that
    best[0] = first
    return Expansion([law for law in best if _is_singular(law)], unexplained)


def _is_singular(law: Law) -> bool:
    return law.log_power > 0 or off_whole(law.exponent) > NEAR_COMMON


def _first_laws(rungs: Ladder) -> tuple[Law, float]:
    """Return the law of the deepest steps, and by how much the next exponent is larger, or 0.

    Steps are free of the constant term. Their exponent drifts towards the first law's:
    geometrically under a second power, and like 1 / log(d) under a log.
    """
    steps = clear_steps(rungs)
    exponents = [order - 1 for order in orders(steps)]
    if not len(exponents):
        return Law(1.0), 0.0
    exponent, span = exponents[-1], log(steps.depths[0] / steps.depths[1])
    drifts: Row = []
    for k in range(1, len(exponents)):
        drift = exponents[k - 1] - exponents[k]
        if not abs(drift) > CLEAR_DRIFT * EPS * abs(rungs.values[k + 2] / steps.values[k + 1]):
            break
        drifts.append(drift)
    ratio = divide(drifts[-2], drifts[-1]) if len(drifts) > 1 else 0.0
    log_power, second = 0, 0.0
    if ratio > 1:
        e_folds = span * (ratio + 1) / (ratio - 1)
        logs = -drifts[-1] * e_folds * (e_folds + span) / span
        if logs > 1 - WHOLE_LOG and off_whole(logs) < WHOLE_LOG and logs < MULTIPLES:
            log_power = int(rounded(logs))
            exponent = exponents[len(drifts)] + log_power / (e_folds + span)
        else:
            second = log(ratio) / span
            exponent -= (
                drifts[-1] / expm1(second * span) / power(ratio, len(exponents) - 1 - len(drifts))
            )
    common = snapped(exponent, NEAR_COMMON)
    if second:
        second = snapped(common + second, SECOND_NEAR_COMMON / 4) - common
        if (
            off_whole(common + second) < SECOND_NEAR_COMMON
            or off_whole(second) < SECOND_NEAR_COMMON
        ):
            second = 0.0  # it is only the smooth part, or the smooth factor
    # A step is a derivative, which takes one log away from a constant.
    return Law(common, log_power + (common == 0), NEAR_COMMON), second


def _hidden_jump(samples: Ladder, columns: list[Row], first: Law, node_count: int) -> float:
    """Return the most mass that a jump could add, and leave no more than the terms' residual.

    The terms can mimic much of a jump, so the residual alone would understate it.
    """
    residual, strength, worst = LeastSquares(columns).residual, min(first.exponent, 0.0), 0.0
    last = min(node_count + JUMPS_IN_GAP, samples.count())
    for index in range(node_count - JUMPS_AMONG_NODES, last):
        # In the rows' own scale, it is a jump in the strongest term's factor.
        jump = [float(k >= index) for k in range(samples.count())]
        height = divide(residual, LeastSquares([*columns[:-1], jump]).residual)
        worst = max(worst, height * power(samples.depths[index - 1], 1 + strength))
    return worst / (1 + strength) if residual < INF else INF


def _columns(samples: Ladder, laws: list[Law]) -> list[Row]:
    """Return the lowest terms at the samples, and then the samples, all over any negative power."""
    first, count = laws[0], min(MOST_TERMS, samples.count() - SPARE)
    exponents: Row = []
    logs: Row = []
    # One more log on the first term makes up for an error in its exponent.
    _insert(exponents, logs, first.exponent, first.log_power + 1)
    for law in [Law(0.0), *laws]:
        for j in range(count):
            for m in range(law.log_power + 1):
                _insert(exponents, logs, law.exponent + j, m)
    strength = min(first.exponent, 0.0)
    columns: list[Row] = []
    for k in range(count):
        exponent, log_power = exponents[k] - strength, logs[k]
        column = [power(d, exponent) * power(-log(d), log_power) for d in samples.depths]
        size = peak(column)
        columns.append([divide(y, size) for y in column])
    columns.append([y * power(d, -strength) for d, y in zip(samples.depths, samples.values)])
    return columns


def _insert(exponents: Row, logs: Row, exponent: float, log_power: int) -> None:
    """Add a term in order, unless one like it is there."""
    for known, m in zip(exponents, logs):
        if abs(known - exponent) < DISTINCT and m == log_power:
            return
    index = count_below(exponents, exponent + EPS)
    exponents.insert(index, exponent)
    logs.insert(index, log_power)
