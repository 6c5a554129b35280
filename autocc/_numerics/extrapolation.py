"""The d_k sequence, Richardson extrapolation on it, and Wynn's epsilon algorithm."""

from typing import TypeAlias

from autocc._numerics.floats import INF, NAN, all_finite, count_below, largest, off_whole, smallest
from autocc._numerics.model import Law
from autocc._numerics.rows import Row, divide, power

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
        gain = power(2.0, order + 1) - 1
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
