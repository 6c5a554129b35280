"""Half lines: where each column's mass lies, and whether its tail has died out."""

from typing import Any

import numpy as np

from autocc._core.engine.layout import CLEARANCE, FAR_FROM_ORIGIN, VAST
from autocc._core.engine.models.dead_tails import SLOWEST_FALL, SLOWING
from autocc._core.engine.scouts import (
    DEAD,
    DISTANCES,
    EVENLY_SPACED,
    FADING,
    FALLING_SCOUTS,
    NEAR,
)
from autocc._core.numerics.floats import EPS, INF, UNDERFLOW
from autocc._core.numerics.rows import Row, argsort, copysign, isfinite, to_array
from autocc._core.shared.block import Block
from autocc._core.shared.pieces import Piece


def scouted_edges(edges: Row) -> Row:
    """Return the edges with any cut that `engine.layout` adds; nothing if a finite part is vast."""
    cuts = edges
    far = all(abs(x) > FAR_FROM_ORIGIN for x in edges)
    if far and edges[-1] - edges[0] == INF and edges[0] < 0 < edges[-1]:
        cuts = [x for x in edges if x < 0] + [0.0] + [x for x in edges if x > 0]
    finite = [x for x in cuts if isfinite(x)]
    return cuts if finite[-1] - finite[0] < VAST else []


def scout(block: Block) -> bool:
    """Sample across the decades as `engine.scouts` does, and sort the members by what is seen."""
    edges = block.family.edges
    block.kinds, block.severities, block.depths = 0, 0.0, None
    if not isfinite(edges[0]) and not _scout_from(block, edges[1], -1.0):
        return False
    return isfinite(edges[-1]) or _scout_from(block, edges[-2], 1.0)


def _scout_from(block: Block, start: float, way: float) -> bool:
    unit, count = copysign(max(1.0, CLEARANCE * abs(start)), way), NEAR
    while True:
        points = [start + unit * distance for distance in DISTANCES[:count]]
        if not block.fetch(points):
            return False
        raw = block.at(points)
        masses = block.either(np.abs(raw)) * to_array(DISTANCES[:count])[:, None]
        masses = np.where(masses < INF, masses, 0.0)
        top = masses.max(axis=0)
        died = (masses[-1] < EPS * top) & (masses[-1] <= FADING * masses[-2])
        if count >= EVENLY_SPACED or (died | (top == 0)).all():
            break
        count += 2
    summit, alive = masses.argmax(axis=0), count - 1 - (masses[::-1] > DEAD * top).argmax(axis=0)
    turned = (top > UNDERFLOW) & (died | (summit < count - FALLING_SCOUTS)) & (block.kinds >= 0)
    block.kinds = np.where(turned, (block.kinds * count + summit) * count + alive, -1)
    # The member whose mass reaches furthest has a plan that is long enough for the others.
    block.severities = block.severities + masses[alive, np.arange(block.width())] / top
    return True


def bound_dead_tail(block: Block, piece: Piece) -> tuple[Any, Any]:
    """Return a bound by the steps of a falling function, and where the fall lets up."""
    placement = piece.map
    inside: Row = [x for x in block.x if placement.a <= x <= placement.b and x not in block.probes]
    points = [inside[k] for k in argsort([abs(x - placement.anchor) for x in inside])]
    distances = np.abs(to_array(points) - placement.anchor)
    heights = np.abs(block.at(points))
    heights[1:] = np.where(heights[1:] < INF, heights[1:], 0.0)  # formulas overflow far out
    bound = np.append(distances[1:], distances[-1]).dot(heights)
    falls = np.log(heights[:-1] / heights[1:]) / np.log(distances[1:] / distances[:-1])[:, None]
    least = np.full(falls.shape, SLOWEST_FALL)
    least[1:] = np.fmax(SLOWING * falls[:-1], SLOWEST_FALL)
    return bound, ((heights[1:] > UNDERFLOW) & ~(falls > least)).any(axis=0)
