"""The limits of double precision, and small reductions over rows."""

import math
import sys

from autocc._core.numerics.rows import Row, floor, isfinite

INF = math.inf
NAN = math.nan
PI = math.pi
EPS = sys.float_info.epsilon
LARGEST = sys.float_info.max
# Sums over a panel lose a few roundings, and so does a well-written integrand.
ROUNDING = 4 * EPS
# Below this, values are about to lose digits to gradual underflow.
UNDERFLOW = 1e-300
# The smallest float. Added to a divisor or under a log, it changes nothing but a zero.
TINY = 5e-324


def rounded(x: float) -> float:
    return floor(x + 0.5)


def off_whole(x: float) -> float:
    """Return the distance to the nearest whole number."""
    return abs(x - rounded(x))


def inward(row: Row, side: int, index: int) -> float:
    """Return the entry that is `index` places in from the left end (side 0) or the right (1)."""
    return row[-1 - index] if side else row[index]


def largest(row: Row) -> float:
    most = -INF
    for x in row:
        if x > most:
            most = x
    return most


def smallest(row: Row) -> float:
    least = INF
    for x in row:
        if x < least:
            least = x
    return least


def peak_index(row: Row) -> int:
    """Return where the absolute value is greatest, passing over NaN."""
    index, most = 0, 0.0
    for k, x in enumerate(row):
        if abs(x) > most:
            index, most = k, abs(x)
    return index


def peak(row: Row) -> float:
    return abs(row[peak_index(row)]) if len(row) else 0.0


def ranked(row: Row, rank: int) -> float:
    """Return the entry that sorting a short row would put at `rank`."""
    for x in row:
        below = equal = 0
        for other in row:
            below += other < x
            equal += other == x
        if below <= rank < below + equal:
            return x
    return NAN


def all_finite(row: Row) -> bool:
    return all(isfinite(x) for x in row)


def count_below(ascending: Row, x: float) -> int:
    """Return how many entries are less than x, by bisection."""
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] < x:
            low = middle + 1
        else:
            high = middle
    return low


def count_turns(values: Row) -> int:
    return sum(
        (values[k] > values[k - 1]) != (values[k + 1] > values[k])
        for k in range(1, len(values) - 1)
    )


def total(row: Row) -> float:
    """Sum with Neumaier's compensation, or as floats do if that meets an infinity."""
    rough = lost = 0.0
    for x in row:
        new = rough + x
        lost += (rough - new) + x if abs(rough) > abs(x) else (x - new) + rough
        rough = new
    return rough + lost if isfinite(rough) else rough
