"""A panel's plain sums at n, n/2, n/4, ..., and the tables that extrapolate them."""

from autocc._core.engine.estimate import WINDOWED_SUMS, Acceleration
from autocc._core.engine.models.assess import record_level
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import EPSILON
from autocc._core.engine.weights.base import Weight
from autocc._core.numerics.chebyshev import rule
from autocc._core.numerics.extrapolation import (
    best_entry,
    decay_orders,
    epsilon_table,
    richardson_table,
)
from autocc._core.numerics.floats import EPS, INF, ROUNDING
from autocc._core.numerics.model import Law, Laws
from autocc._core.numerics.powers import slope_between
from autocc._core.numerics.rows import Row, absolute_dot, divide, dot, power

# On the spread of a table's last entries. Epsilon's columns are the more erratic.
SAFETY = 2.0
EPSILON_SAFETY = 5.0
# The later columns of a table magnify rounding by about this.
COLUMN_GAIN = 3.0
# A local exponent beyond this is no power law, or one on which the rounding of a node costs little.
STEEPEST = 2.0


def has_plain_sums(panel: Panel, weight: Weight) -> bool:
    """Return whether the quadrature rule on the panel's values approximates its integral."""
    summed = panel.estimate.acceleration
    if summed and summed.method == WINDOWED_SUMS:
        return False
    return panel.model is not None and weight.is_pointwise(panel.map)


def level_sums(panel: Panel) -> Row:
    """Return the plain sums at n = 2, 4, 8, ..., which the nested samples give for free."""
    sums: Row = []
    n, values = 2, _at_exact_nodes(panel)
    while n <= panel.rule.n:
        sums.append(panel.map.scale * dot(values[:: panel.rule.n // n], rule(n).weights))
        n *= 2
    return sums


def _at_exact_nodes(panel: Panel) -> Row:
    """Undo the rounding of the nodes next to an end other than 0, along the local power law."""
    values, n, t, laws = panel.values.copy(), panel.rule.n, panel.rule.t, panel.laws()
    for side in (0, 1):
        if not panel.ends[side].is_coarse() or (laws[1 - side] and not laws[side]):
            continue
        depths = panel.map.depths(side, panel.x)
        for k in range(1, n - 1 if laws[side] and not laws[1 - side] else n >> 1):
            here, inner = (n - k, n - k - 1) if side else (k, k + 1)
            slope = slope_between(depths[here], values[here], depths[inner], values[inner])
            if abs(slope) < STEEPEST:
                values[here] *= power(divide(t[k], depths[here]), slope)
    return values


def extrapolate(panel: Panel, method: int, laws: Laws, further: list[Law]) -> Acceleration:
    """`further` holds the laws at either end that come after the first."""
    sums = level_sums(panel)
    if method == EPSILON:
        return Acceleration("epsilon", epsilon_table(sums), [], laws)
    every: list[Law | None] = [laws[0], laws[1]]
    for law in further:
        every.append(law)
    d_k = decay_orders(every, len(sums) - 1)
    return Acceleration("richardson", richardson_table(sums, d_k), d_k, laws)


def read_table(panel: Panel, acceleration: Acceleration) -> tuple[float, float]:
    """Return a table's value and its error."""
    sums, orders = acceleration.table[0], acceleration.orders
    rounding = ROUNDING * panel.map.scale * absolute_dot(panel.values, panel.rule.weights)
    slowest = abs(divide(sums[-1] - sums[-2], sums[-2] - sums[-3]))
    if abs(sums[-1] - sums[-2]) <= rounding:
        slowest = 0.0
    if len(orders):
        slowest = power(2.0, -1 - orders[0])
    if not slowest < 1:
        return sums[-1], INF
    value, spread = best_entry(acceleration.table)
    # Rounding is magnified as far as the table reaches; epsilon must find the ratio too.
    reach = 1 / (1 - slowest)
    rounding *= reach * (COLUMN_GAIN if len(orders) else COLUMN_GAIN + reach)
    safety = SAFETY if len(orders) else EPSILON_SAFETY
    if spread > rounding:  # it may be what is left of the slowest component, with much to come
        return value, safety * spread * max(reach - 1, 1.0) + rounding
    error = safety * spread + rounding
    for law in acceleration.laws:
        if law and len(orders) and reach > 2:  # then rounding can hide a wrong order
            error += abs(value - sums[-1]) * (law.uncertainty + EPS) / (1 + law.exponent)
    return value, error


def adopt(panel: Panel, acceleration: Acceleration, value: float, error: float) -> None:
    """Give the panel a table's value. What the probes and the witnesses object to still counts."""
    estimate = panel.estimate
    estimate.acceleration, estimate.value = acceleration, value
    estimate.truncation, estimate.misfit = error, 0.0
    estimate.error = estimate.doubt = estimate.sum_of_errors()
    record_level(panel)
