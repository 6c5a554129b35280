"""Read from samples across the decades the scales at which f changes its law.

A *knee* is such a change, from one power to another. It betrays a singularity about as far from
the end as the knee is, off the range or off the real line.
"""

from autocc._core.numerics.floats import INF, NAN, largest, peak_index, total
from autocc._core.numerics.ladders import Ladder, orders
from autocc._core.numerics.rows import Row, divide, log

# A bend in log|f| below this may be rounding.
CLEAR_BEND = 1e-10
# Under one law, such as exp(-x^p), each bend is a fixed multiple of the last, to within this.
SAME_GROWTH = 1.25
# Far beyond the last knee, the bends are below this.
SETTLED_BEND = 0.05
# Of a lone knee, the last bend is below this share...
SETTLED_SHARE = 1e-3
# ...and the first ones grow by more than this, which an added root or a log does not make them do.
REGULAR_GROWTH = 1.9
# The variance of its bends, in half decades squared: that of 1 / (1 + x) is 2.7.
WIDEST_KNEE = 3.3
# A knee whose order changes by less than this is not worth a map.
FAINTEST_KNEE = 1e-3


def bends(values: Row) -> Row:
    """Return the second differences of log|f|, for samples in geometric progression."""
    logs = [log(abs(y)) for y in values]
    return [logs[k] - 2 * logs[k + 1] + logs[k + 2] for k in range(len(logs) - 2)]


def first_knee(bent: Row) -> int:
    """Return the index of the sample at which the bends stop growing evenly, or -1."""
    growth = NAN
    for k in range(1, len(bent)):
        if not CLEAR_BEND < abs(bent[k - 1]) < INF or not abs(bent[k]) < INF:
            continue
        ratio = bent[k] / bent[k - 1]
        if growth != growth:
            growth = ratio
        if not max(growth / SAME_GROWTH, 1.0) < ratio < growth * SAME_GROWTH:
            return k + 1
    return -1


def final_knee(bent: Row) -> int:
    """Return the index of the sample with the last sharp bend before f settles, or -1."""
    k = len(bent) - 1
    while k > 0 and abs(bent[k]) < SETTLED_BEND:
        k -= 1
    if not (0 < k < len(bent) - 3 and abs(bent[k]) < INF):
        return -1
    while k and abs(bent[k]) < abs(bent[k - 1]) < INF:
        k -= 1
    return k + 1 if k else -1


def lone_knee(bent: Row) -> float:
    """Return the fractional index of the sample at which f bends from one power to another, if it
    does so once and for all, as 1 / (c + x)^k does; else NaN.
    """
    whole = total(bent)
    shares = [divide(bend, whole) for bend in bent]
    if not (abs(whole) > SETTLED_BEND and all(share > -SETTLED_SHARE for share in shares)):
        return NAN
    centre = sum(k * share for k, share in enumerate(shares))
    variance = sum((k - centre) ** 2 * share for k, share in enumerate(shares))
    settled = (
        abs(shares[-1]) < SETTLED_SHARE and REGULAR_GROWTH * shares[0] < shares[1] + CLEAR_BEND
    )
    return centre + 1 if settled and variance < WIDEST_KNEE else NAN


def knee_depth(ladder: Ladder) -> float:
    """Return the depth of a knee below which the rungs are a power times a smooth function; else 0.

    Below a knee the order drifts in proportion to the depth, or faster; above it, more slowly.
    """
    found, depths = orders(ladder), ladder.depths
    if len(found) < 4:
        return 0.0
    middles = [(upper - lower) / log(upper / lower) for upper, lower in zip(depths, depths[1:])]
    drifts = [abs(order - found[-1]) for order in found[:-1]]
    rates = [drift / middle for drift, middle in zip(drifts, middles)]
    steepest = k = peak_index(rates)
    while k and rates[k - 1] > rates[steepest] / 2:
        k -= 1
    if k == 0 or k == len(rates) - 1 or largest(drifts) < FAINTEST_KNEE:
        return 0.0
    return max(middles[k], min(drifts[k - 1] / rates[steepest], middles[k - 1]))
