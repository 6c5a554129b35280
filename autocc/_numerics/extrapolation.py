"""The d_k sequence, Richardson extrapolation on it, and Wynn's epsilon algorithm."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from .model import Law

# Orders closer than this are one order; removing it twice would waste a level.
SAME_ORDER = 1e-9

Table = list[list[float]]


def decay_orders(laws: Iterable[Law | None], count: int) -> list[float]:
    """Return the first d_k for ends with these laws (Wang, Corollary 4.4).

    An end adds 2 exponent + 2j + 1 for j = 0, 1, ... An order is repeated once for each power of
    log n that comes with it, and an integer exponent takes one repeat away: without a log, such
    an end is smooth and drops out.
    """
    orders: list[float] = []
    for law in filter(None, laws):
        repeats = law.log_power + (abs(law.exponent - round(law.exponent)) > SAME_ORDER)
        for j in range(count):
            order = 2 * law.exponent + 2 * j + 1
            present = sum(abs(order - other) <= SAME_ORDER for other in orders)
            orders += [order] * (repeats - present)
    return sorted(orders)[:count]


def richardson_table(sums: Sequence[float], orders: Sequence[float]) -> Table:
    """Return R(j, 2^k n) as table[j][k], from sums at n, 2n, 4n, ... (Wang, Algorithm 1)."""
    table = [list(sums)]
    for order in orders[: len(sums) - 1]:
        gain = 2 ** (order + 1) - 1
        table.append([fine + (fine - coarse) / gain for coarse, fine in pairwise(table[-1])])
    return table


def epsilon_table(sums: Sequence[float]) -> Table:
    """Return the even columns of Wynn's table, each removing one more geometric component."""
    table = [list(sums)]
    older, column = [0.0] * len(sums), list(sums)
    for index in range(1, len(sums)):
        steps = (after - before for before, after in pairwise(column))
        # A zero step means that the column has converged; what follows from it is not used.
        inverses = (1 / step if step else math.nan for step in steps)
        older, column = column, [o + i for o, i in zip(older[1:], inverses, strict=False)]
        if index % 2 == 0:
            table.append(column)
    return table


def steadiest(table: Table, window: int) -> tuple[float, float]:
    """Return the last entry and the spread of the column whose last `window` entries agree best."""
    value, spread = table[0][-1], math.inf
    for column in table:
        recent = column[-window:]
        if len(recent) == window and math.isfinite(sum(recent)):
            spread, value = min((spread, value), (max(recent) - min(recent), recent[-1]))
    return value, spread
