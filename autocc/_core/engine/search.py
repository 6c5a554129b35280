"""Look for mass where people put it: a glance in a wide range, and a search if all is zero."""

from autocc._core.engine.asks import Asks
from autocc._core.engine.goal import RESOLVED
from autocc._core.engine.panel import Panel, Witnesses
from autocc._core.numerics.floats import INF, UNDERFLOW, count_below
from autocc._core.numerics.rows import Row, isfinite, power

# The budget is small because nested integrals multiply it. An even grid of this many cells
# meets any normal density wider than 1/20,000 of a finite range before it underflows.
CELLS = 256
# A range wider than this probably stands for an infinite one.
WIDE = 100.0
# Everyday distances. None is a round number, where a formula is likely to have a zero.
FIRST_LANDMARK = 0.8317
LANDMARK_RATIO = 7.0
LAST_LANDMARK = 1000.0


def _decades(first: int, last: int, per_decade: float) -> Row:
    steps = range(int(first * per_decade), int(last * per_decade) + 1)
    return [power(10.0, float(step) / per_decade) for step in steps]


# Shares of a finite range, from its limits.
NEAR_LIMITS: Row = [power(10.0, -2.5 - k) for k in range(12)] + [
    power(10.0, -16.0 * k) for k in range(1, 19)
]
# For a wide range: distances from its limits and from 0, finest where people's scales are.
SWEEPS: list[Row] = [
    _decades(-12, 12, 2),
    [d for k, d in enumerate(_decades(-4, 8, 32)) if k % 16],
    [d for k, d in enumerate(_decades(0, 4, 128)) if k % 4],
    [d for d in _decades(-300, 300, 0.25) if not 1e-13 < d < 1e13],
]


def landmarks(edges: Row, a: float, b: float) -> Row:
    """Return points at everyday distances from 0 and the limits, where a panel's nodes are sparse.

    A probe does not show what lies there, if that has a zero at the limit or the origin.
    """
    points: Row = []
    distance = FIRST_LANDMARK
    while distance * WIDE < b - a < INF and distance < LAST_LANDMARK:
        points.extend(_around(edges[0], edges[-1], [distance]))
        distance *= LANDMARK_RATIO
    return [x for x in points if a < x < b]


def is_blank(panels: list[Panel]) -> bool:
    """Return whether the samples are all as good as zero, and are no smooth function either."""
    for panel in panels:
        if abs(panel.estimate.value) == INF or (panel.model and panel.model.mass > UNDERFLOW):
            return False
    return any(p.model and not p.estimate.error < RESOLVED * p.estimate.mass for p in panels)


def search(edges: Row) -> Asks[Witnesses]:
    """Return the samples that are not zero, from the first sweep that has any."""
    a, b = edges[0], edges[-1]
    found, width = Witnesses([], []), b - a
    for sweep in range(-1, len(SWEEPS) if width > WIDE else 0):
        if sweep >= 0:
            points = _around(a, b, SWEEPS[sweep])
        elif width < INF:
            points = [a + width * k / CELLS for k in range(1, CELLS)]
            points.extend(_around(a, b, [width * share for share in NEAR_LIMITS]))
        else:
            continue
        points = [x for x in points if a < x < b and edges[count_below(edges, x)] != x]
        values = yield points
        for x, value in zip(points, values):
            if UNDERFLOW < abs(value) < INF:
                found.add(x, value)
        if len(found.x):
            break
    return found


def _around(a: float, b: float, distances: Row) -> Row:
    points: Row = []
    if isfinite(a):
        points.extend([a + d for d in distances])
    if isfinite(b):
        points.extend([b - d for d in distances])
    if a < 0 < b:
        points.extend(distances + [-d for d in distances])
    return points
