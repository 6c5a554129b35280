"""Stretches where f has no value: decide whether they matter."""

from autocc._common.status import Status
from autocc._core.engine.checks.gaps import NEXT_TO_END
from autocc._core.engine.panel import Panel, Witnesses
from autocc._core.numerics.floats import INF, NAN, peak_index, smallest
from autocc._core.numerics.rows import Row, isfinite

# A tail has died out if it is negligible over this last part of the way from the peak to the edge.
DEAD_ZONE = 0.125
# Over a void right next to an end, the mean of f may be this many times its last value.
UNSEEN_GROWTH = 30.0
# Values this large next to a stretch of infinities are on their way to overflow.
EXPLOSIVE = 1e150


def judge_voids(panels: list[Panel], allowed: float) -> None:
    """Pardon each void in a dead tail or right next to an end; note where the others are."""
    good = Witnesses([], [])
    for panel in panels:
        for x, value in zip(panel.x, panel.raw):
            if isfinite(value):
                good.add(x, value)
    heaviest = panels[peak_index([panel.estimate.mass for panel in panels])]
    peaks = (NAN, NAN)
    if heaviest.estimate.mass and heaviest.model:  # where the mass is, and where f is largest
        peaks = (heaviest.x[peak_index(heaviest.values[1:-1]) + 1], good.x[peak_index(good.raw)])
    edges = [end.x for panel in panels for end in panel.ends if not end.seam]
    limits = (panels[0].ends[0].x, panels[-1].ends[1].x)
    for panel in panels:
        if panel.has_status(Status.BAD_SAMPLES):
            _judge(panel, good, peaks, limits, edges, allowed)


def _judge(
    void: Panel,
    good: Witnesses,
    peaks: tuple[float, float],
    limits: tuple[float, float],
    edges: Row,
    allowed: float,
) -> None:
    a, b, estimate = void.ends[0].x, void.ends[1].x, void.estimate
    reaches = [min(abs(a - peaks[k]), abs(b - peaks[k])) for k in (0, 1)]
    nearest = level = 0.0
    least_distance = INF
    for x, value in zip(good.x, good.raw):
        distance = max(a - x, x - b)
        if distance < least_distance:
            least_distance, nearest = distance, value
        if distance <= DEAD_ZONE * min(reaches[0], reaches[1]):
            level = max(level, abs(value))
    at_stake = max(reaches[0], reaches[1]) * max(level, abs(nearest))
    bad = [x for x, value in zip(void.x, void.raw) if not isfinite(value)]
    place, width = (
        bad[len(bad) >> 1] if len(bad) else void.x[peak_index(void.raw)],
        limits[1] - limits[0],
    )
    margin = NEXT_TO_END * (width if isfinite(width) else 1.0)
    explosive = abs(nearest) > EXPLOSIVE * (1 + smallest([abs(value) for value in good.raw]))
    if at_stake <= allowed:
        estimate.error = at_stake
        void.settle(Status.CONVERGED, place)
    elif explosive and (a == limits[0] or b == limits[1]):
        void.diverge(b if b == limits[1] else a, None, nearest)
    elif nearest and any(max(abs(a - edge), abs(b - edge)) < margin for edge in edges):
        estimate.value = nearest * (b - a)
        estimate.error = UNSEEN_GROWTH * abs(estimate.value)
        void.settle(Status.NOISE, place)
    else:
        void.settle(Status.BAD_SAMPLES, place)
