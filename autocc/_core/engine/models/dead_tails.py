"""A tail in which f has died out gets no nodes, as long as a few samples keep falling."""

from autocc._core.engine.goal import SUSPICION
from autocc._core.engine.panel import Panel
from autocc._core.numerics.floats import INF, UNDERFLOW
from autocc._core.numerics.powers import slope_between
from autocc._core.numerics.rows import Row, argsort, isfinite

# Multiples of the tail's starting distance, close enough to touch the skirts of a second bump.
CHECKS: Row = [1.0, 1.2, 1.5, 2.0, 2.6, 3.4, 4.6, 6.8, 12.0, 17.0, 26.0]
# None is taken within this ratio of a scout.
NEAR_SCOUT = 1.12
# f must fall faster than this power of x, and at this share of its last rate or more.
SLOWEST_FALL = 2.0
SLOWING = 0.3


def _start_side(panel: Panel) -> int:
    return int(panel.ends[1].dead_side == 0)


def check_points(panel: Panel) -> Row:
    """Return points between the scouts that the panel holds as witnesses."""
    start = panel.ends[_start_side(panel)]
    offset = start.x - start.anchor
    scouts = [(x - start.anchor) / offset for x in panel.witnesses.x]
    return [start.x] + [
        start.anchor + offset * check
        for check in CHECKS[1:]
        if any(check < scout for scout in scouts)
        and not any(1 / NEAR_SCOUT < check / scout < NEAR_SCOUT for scout in scouts)
    ]


def assess_dead_tail(panel: Panel) -> None:
    """Bound the integral by the steps of a falling function. Any let-up calls for nodes."""
    anchor, raw = panel.ends[_start_side(panel)].anchor, panel.raw + panel.witnesses.raw
    distances = [abs(x - anchor) for x in panel.x + panel.witnesses.x]
    bound, near, height, fall = 0.0, distances[0], abs(raw[0]), SLOWEST_FALL
    for index in argsort(distances):
        far, size = distances[index], abs(raw[index])
        if isfinite(size) and far > near:
            bound += height * (far - near)
            if size > UNDERFLOW:
                least, fall = (
                    max(SLOWEST_FALL, SLOWING * fall),
                    -slope_between(near, height, far, size),
                )
                bound += 0.0 if fall > least else INF
            near, height = far, size
    bound += height * near
    panel.estimate.error = panel.estimate.truncation = bound if bound < INF else INF
    panel.estimate.doubt = SUSPICION * panel.estimate.error
