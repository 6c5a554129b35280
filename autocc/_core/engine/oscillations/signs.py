"""What the samples that a panel already has say about waves that they do not resolve."""

from autocc._core.engine.panel import Panel
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import Row, argsort, divide, log

# A bend in the log of the samples that is smaller than this may be single precision.
CLEAR_BEND = 1e-5
# Crossing powers and a peak or two bend the log of f back and forth less often than this.
WIGGLES = 4
# An error above this share of the mass leaves waves unresolved.
UNRESOLVED = 0.1
# So many nodes are next to an end.
END_NODES = 10


def count_wiggles(distances: Row, values: Row, negligible: float) -> int:
    """Count how often the graph bends the other way, on log scales where any power is straight.

    Waves that are sampled at random do so at most samples, however steep their envelope. A bend
    counts if it moves the distance times the value by more than `negligible`. A square wave has
    no bends, and shows in its changes of sign.
    """
    order = [k for k in argsort(distances) if 0 < abs(distances[k] * values[k]) < INF]
    u, v = [log(distances[k]) for k in order], [log(abs(values[k])) for k in order]
    wiggles, last, changes = 0, 0.0, 0
    for k in range(1, len(order) - 1):
        share = divide(u[k] - u[k - 1], u[k + 1] - u[k - 1])
        bend = v[k] - v[k - 1] - share * (v[k + 1] - v[k - 1])
        stake = abs(bend * distances[order[k]] * values[order[k]])
        if abs(bend) > CLEAR_BEND and stake > negligible:
            wiggles += bend * last < 0
            last = bend
        if abs(distances[order[k]] * values[order[k]]) > negligible:
            changes += (values[order[k]] > 0) != (values[order[k - 1]] > 0)
    return max(wiggles, changes)


def tail_wiggles(panel: Panel, negligible: float) -> bool:
    """Return whether the nodes and the scouts of a half line show waves."""
    x, raw = panel.x + panel.witnesses.x, panel.raw + panel.witnesses.raw
    distances = [abs(point - panel.map.anchor) for point in x]
    return count_wiggles(distances, raw, negligible) >= WIGGLES


def outer_values(panel: Panel, side: int) -> Row:
    """Return the values at the nodes next to an end, the nearest first."""
    return panel.values[-END_NODES - 1 : -1][::-1] if side else panel.values[1 : END_NODES + 1]


def end_wiggles(panel: Panel, side: int, negligible: float) -> bool:
    """Return whether the outer nodes at an end, and the probes below them, show waves."""
    outer = outer_values(panel, side)
    depths, gap = panel.rule.t[1 : END_NODES + 1], panel.gaps[side]
    if panel.ends[side].is_finite() and sum(y == 0 for y in outer) > 1:
        return False  # the rounding of a formula that cancels is often exactly 0, and a wave is not
    if gap:
        depths, outer = depths + gap.ladder.depths, outer + gap.ladder.values
    return count_wiggles(depths, outer, negligible / panel.map.scale) >= WIGGLES


def discard_aliased(panel: Panel) -> None:
    """Waves that were never resolved are far more likely to add up to 0 than to their samples."""
    estimate, raw = panel.estimate, panel.raw
    unresolved = estimate.error > UNRESOLVED * estimate.mass and abs(estimate.value) < INF
    if estimate.acceleration or not unresolved or not estimate.doubt > 2 * abs(estimate.value):
        return
    if (
        sum(raw[k - 1] < 0 < raw[k] or raw[k] < 0 < raw[k - 1] for k in range(1, len(raw)))
        >= WIGGLES
    ):
        estimate.value, estimate.error = (
            0.0,
            min(estimate.error + abs(estimate.value), estimate.doubt),
        )
