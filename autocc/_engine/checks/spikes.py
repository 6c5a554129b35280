"""Samples that hint at a narrow peak or at lost digits, though they are negligible as they stand.

Each sample is accurate relative to its own size, so its evidence does not depend on the tolerance.
"""

from autocc._engine.panel import Panel
from autocc._numerics.floats import INF, NAN, ROUNDING, UNDERFLOW, peak
from autocc._numerics.model import Model
from autocc._numerics.rows import Row, argsort, log, sqrt

# No resolved function, nor noise, stands this far above the samples on both sides.
TOWERING = 1e6
# A double pole lifts log|f| at some node twice this far above the cubic through its neighbours...
CUSP = 0.25
# ...and three or four nodes away, by less than this share of that.
ISOLATED = 0.3
# A node out of line by its own size adds at least this share of it, over root n, to the tail.
SHOWS_IN_TAIL = 0.1
# One sample out of line leaves a flat spectrum. The coefficients of a jump fall by 0.7 a quarter.
LEVEL = 0.78
# A plateau this many roundings high is not the rounding.
ABOVE_ROUNDING = 300.0
# The last value before a kink to zero is less than this share of the one before it.
CLIFF = 0.55


def towering_sample(panel: Panel) -> float:
    """Return the x of a sample that dwarfs those near it, or NaN."""
    x, raw = panel.x + panel.witnesses.x, panel.raw + panel.witnesses.raw
    order = argsort(x)
    heights, tallest, place = [abs(raw[index]) for index in order], 0.0, NAN
    for k in range(2, len(heights) - 2):
        height = heights[k] - UNDERFLOW
        if tallest < height < INF and height > TOWERING * max(heights[k - 2], heights[k + 2]):
            tallest, place = height, x[order[k]]
    return place


def node_beside_pole(panel: Panel, model: Model) -> int:
    """Return a node at which log|f| has a cusp, or that alone lifts the coefficients; else 0."""
    n, faint = model.rule.n, sqrt(model.rule.n) * model.tail / SHOWS_IN_TAIL
    if model.tail > LEVEL * model.previous and model.tail > ABOVE_ROUNDING * ROUNDING * model.mass:
        node = model.roughest_node()
        if 2 < node < n - 2 and model.stands_out(node):
            return node
    if not any(0 < abs(y) < faint for y in model.smooth[3:-3]):
        return 0
    lifts = _lifts(panel.raw)
    for j in range(3, n - 2):
        if lifts[j] > CUSP and lifts[j] >= peak(lifts[j - 2 : j + 3]):
            before, after = peak(lifts[max(j - 4, 0) : j - 2]), peak(lifts[j + 3 : j + 5])
            if max(before, after) < ISOLATED * lifts[j]:
                return j
    return 0


def node_at_cliff(panel: Panel) -> int:
    """Return a node beside which f stops dead, if as much again would exceed the error; else 0."""
    values, level = panel.values, panel.rule
    for j in range(2, level.n - 1):
        if values[j] and not (
            (values[j - 1] or values[j - 2]) and (values[j + 1] or values[j + 2])
        ):
            beyond, inner = (level.t[j], j + 1) if values[j + 1] else (level.u[j], j - 1)
            abrupt = abs(values[j]) > CLIFF * abs(values[inner])
            if abrupt and abs(values[j]) * beyond * panel.estimate.gain > panel.estimate.error:
                return j
    return 0


def _lifts(raw: Row) -> Row:
    """Return how far log|f| is above its neighbours' cubic; infinity near a zero or a root."""
    logs, lifts = [log(abs(y)) for y in raw], [0.0] * len(raw)
    for j in range(3, len(raw) - 3):
        lift = logs[j] - (4 * (logs[j - 1] + logs[j + 1]) - logs[j - 2] - logs[j + 2]) / 6
        crosses = (raw[j - 1] > 0) != (raw[j + 1] > 0) and lift < CUSP
        lifts[j] = -INF if crosses or not (abs(lift) < INF and abs(raw[j]) > UNDERFLOW) else lift
    return lifts
