"""The d_k sequence, Richardson extrapolation on it, and the epsilon and W algorithms."""

from typing import TypeAlias

from autocc._core.numerics.floats import (
    INF,
    NAN,
    all_finite,
    count_below,
    largest,
    off_whole,
    smallest,
)
from autocc._core.numerics.model import Law
from autocc._core.numerics.rows import Row, divide, expm1, log, multiply, power

# Orders closer than this are one order; removing it twice would waste a level.
SAME_ORDER = 1e-9

Table: TypeAlias = list[Row]


def decay_orders(laws: list[Law | None], count: int) -> Row:
    """Return the first d_k for ends with these laws (Wang, Corollary 4.4).

    An end adds 2 exponent + 2j + 1 for j = 0, 1, ... An order is repeated once for each power of
    log n that comes with it, and an integer exponent takes one repeat away: without a log, such
    an end is smooth and drops out.
    """
    orders: Row = []
    for law in laws:
        if law is None:
            continue
        repeats = min(law.log_power + (off_whole(law.exponent) > SAME_ORDER), count)
        for j in range(count):
            order = 2 * law.exponent + 2 * j + 1
            present = sum(abs(order - other) <= SAME_ORDER for other in orders)
            for _ in range(repeats - present):
                orders.insert(count_below(orders, order), order)
    return orders[:count]


def richardson_table(sums: Row, orders: Row) -> Table:
    """Return R(j, 2^k n) as table[j][k], from sums at n, 2n, 4n, ... (Wang, Algorithm 1)."""
    table, column = [sums], sums
    for order in orders[: len(sums) - 1]:
        gain = expm1((order + 1) * log(2.0))
        column = [fine + divide(fine - coarse, gain) for coarse, fine in zip(column, column[1:])]
        table.append(column)
    return table


def epsilon_table(sums: Row) -> Table:
    """Return the even columns of Wynn's table, each removing one more geometric component."""
    table = [sums]
    older, column = [0.0] * len(sums), sums
    for index in range(1, len(sums)):
        newer = [0.0] * (len(column) - 1)
        for k in range(len(newer)):
            step = column[k + 1] - column[k]
            # A zero step means that the column has converged; what follows from it is not used.
            newer[k] = older[k + 1] + 1 / step if step else NAN
        older, column = column, newer
        if not index & 1:
            table.append(column)
    return table


def steadiest(table: Table, window: int) -> tuple[float, float]:
    """Return the last entry and the spread of the column whose last `window` entries agree best."""
    value, spread = table[0][-1], INF
    for column in table:
        recent = column[-window:]
        if len(recent) == window and all_finite(recent):
            width = largest(recent) - smallest(recent)
            if width < spread:
                value, spread = recent[-1], width
    return value, spread


def w_table(sums: Row, ratio: float) -> Table:
    """Return the columns of Sidi's W algorithm, for sums at sizes that grow by `ratio`.

    Each remainder is taken to be the last step times a series in the inverse size, as in Levin's
    transformation. That needs half the sums that epsilon does, but allows only one leading power.
    """
    table = [sums]
    below = [divide(1.0, after - before) for before, after in zip(sums, sums[1:])]
    above = multiply(sums[1:], below)
    nodes = [power(ratio, -float(k)) for k in range(len(below))]
    for order in range(1, len(nodes)):
        spans = [last - first for first, last in zip(nodes, nodes[order:])]
        above = [(above[k + 1] - above[k]) / span for k, span in enumerate(spans)]
        below = [(below[k + 1] - below[k]) / span for k, span in enumerate(spans)]
        table.append([divide(top, bottom) for top, bottom in zip(above, below)])
    return table


def settled_limit(table: Table, noise: float) -> tuple[float, float]:
    """Return the last entry of the column whose last two steps are smallest, and the larger step.

    A column whose steps grow, clear of the noise, holds a component that has no limit. The columns
    after it would remove that too, and are not used.
    """
    value, change = table[0][-1], INF
    for column in table:
        if len(column) < 3 or not all_finite(column[-3:]):
            break
        last, before = abs(column[-1] - column[-2]), abs(column[-2] - column[-3])
        if last > max(before, noise):
            break
        if max(last, before) < change:
            value, change = column[-1], max(last, before)
    return value, change


def best_entry(table: Table) -> tuple[float, float]:
    """Return the last entry of the column that has converged best, and its error.

    An entry is judged by the one above it and by the one before it, since either may agree with it
    by accident.
    """
    value, spread = table[0][-1], INF
    for index, column in enumerate(table):
        if len(column) < 2 or not all_finite(column[-2:]):
            break
        neighbour = table[index - 1] if index else [INF] + column[:-2]
        change = max(abs(column[-1] - column[-2]), abs(column[-1] - neighbour[-1]))
        if change < spread:
            value, spread = column[-1], change
    return value, spread
