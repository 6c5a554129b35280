"""Look for mass where a few lines through the box have seen none."""

from typing import Any

import numpy as np

from autocc._core.calling.scattered import LONGEST_BLOCK
from autocc._core.engine.layout import VAST
from autocc._core.numerics.floats import INF, UNDERFLOW, peak_index
from autocc._core.numerics.rows import Row, check_signals, from_array, power, sqrt, to_array
from autocc._core.shared.grids.decay import SKIRT
from autocc._core.shared.grids.integrand import Integrand
from autocc._core.shared.grids.pieces import Axis, Piece

# The points of a search. In a square they meet any normal density wider than 1/4,000 of a side.
CLOUD = 4096
# On an infinite range they reach this many decades, where people's scales are.
DECADES = 4.0
# A sweep has so many points in a piece that holds mass, where it needs only to touch a skirt...
BUSY_POINTS = 6
# ...and so many in a quiet one. They spread out from the mass by up to this ratio.
QUIET_POINTS = 12
TAIL_RATIO = 1.45


def search_box(integrand: Integrand) -> Row:
    """Return the tallest of some points that are spread evenly, or nothing if f is 0 at all."""
    points, prime = np.empty((len(integrand.ranges), CLOUD)), 1
    for k, problem in enumerate(integrand.ranges):
        prime = _next_prime(prime)
        shares = np.arange(1, CLOUD + 1) * sqrt(float(prime)) % 1.0  # Richtmyer's sequence
        points[k] = _spread_over(problem.edges[0], problem.edges[-1], shares)
    sizes = _sizes_at(integrand, points)
    tallest = int(sizes.argmax())
    return from_array(points[:, tallest]) if sizes[tallest] > UNDERFLOW else [0.0] * 0


def _next_prime(number: int) -> int:
    number += 1
    while any(number % factor == 0 for factor in range(2, number)):
        number += 1
    return number


def _spread_over(a: float, b: float, shares: Any) -> Any:
    if b - a < VAST:
        x = a + (b - a) * shares
    elif a < 0 < b:
        reach = float(np.log(10.0)) * DECADES
        low, high = max(float(np.arcsinh(a)), -reach), min(float(np.arcsinh(b)), reach)
        x = np.sinh(low + (high - low) * shares)
    else:
        distances = np.sinh(np.log(10.0) * DECADES * shares)
        x = a + distances if a >= 0 else b - distances
    return x.clip(np.nextafter(a, b), np.nextafter(b, a))


def _sizes_at(integrand: Integrand, points: Any) -> Any:
    sizes = np.empty(points.shape[1])
    for start in range(0, len(sizes), LONGEST_BLOCK):
        check_signals()
        stop = start + LONGEST_BLOCK
        sizes[start:stop] = abs(integrand.at(points[:, start:stop]))
    return np.where(sizes < INF, sizes, 0.0)


def sweep_quiet(integrand: Integrand, axes: list[Axis]) -> Row:
    """Return a point where f rises again in a quiet piece, or nothing if it keeps falling."""
    if not any(piece.quiet for axis in axes for piece in axis):
        return []
    places: Any = []
    for axis in axes:
        places.insert(0, to_array([x for piece in axis for x in _sweep_points(piece)]))
    mesh = np.array(np.meshgrid(*places, indexing="ij")[::-1])
    points = mesh.reshape(len(axes), -1)
    sizes, within = _sizes_at(integrand, points), 1
    for k, axis in enumerate(axes):
        count = len(places[-1 - k])
        node = _rise_in(axis, from_array(sizes.reshape(-1, count, within).max(axis=(0, 2))))
        if node >= 0:
            is_there = points[k] == places[-1 - k][node]
            return from_array(points[:, (sizes * is_there).argmax()])
        within *= count
    return []


def _sweep_points(piece: Piece) -> Row:
    a, b, source = piece.map.a, piece.map.b, piece.source
    if source != source:
        count = QUIET_POINTS if piece.quiet else BUSY_POINTS
        t = [(k + 0.5) / count for k in range(count)]
        points, _ = piece.place(t, t[::-1])
        return points
    near, far = (a - source, b - source) if source < a else (b - source, a - source)
    ratio = min(power(far / near, 1 / QUIET_POINTS), TAIL_RATIO)
    points = [source + near * power(ratio, k + 0.5) for k in range(QUIET_POINTS)]
    return points if source < a else points[::-1]


def _rise_in(axis: Axis, heights: Row) -> int:
    """Return a point of a quiet piece that is far above one on the way to the mass, or -1."""
    quiet: Row = []
    for piece in axis:
        quiet.extend([float(piece.quiet)] * (QUIET_POINTS if piece.quiet else BUSY_POINTS))
    top = peak_index([height * (1 - flag) for height, flag in zip(heights, quiet)])
    for side in (0, 1):
        node, lowest = top, INF
        while 0 <= node < len(heights):
            if quiet[node] and heights[node] > SKIRT * lowest + UNDERFLOW:
                return node
            lowest = min(lowest, heights[node]) if quiet[node] else INF
            node += 2 * side - 1
    return -1
