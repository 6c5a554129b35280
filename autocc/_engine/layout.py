"""The first cuts: at the caller's points, and where a half line hands over to its tail."""

import math

import numpy as np

from .._numerics.floats import EPS, UNDERFLOW, Array
from .locate import locate
from .panel import NO_SAMPLES, End
from .sampler import Source

# Distances at which a half line is scouted. A block is used only if mass grows through the last.
SCOUTS = (
    10 ** np.arange(-2, 6.1, 0.5),
    10 ** np.arange(7.0, 31),
    10 ** np.arange(36.0, 281, 4),
)
# Mass per decade this far below the largest is dead, as a logarithm.
DEAD = math.log(EPS / 16)
# A function that dies within this many times the distance of its peak is one finite panel.
QUICK_DEATH = 100.0
# A half line that starts further than this before the origin is cut there: mass tends to be near.
FAR_FROM_ORIGIN = 10.0
# A scout this many times above both neighbours has touched a separate peak.
STANDS_OUT = 1e3


def lay_out(source: Source, ends: list[End]) -> tuple[list[End], Array]:
    """Return the ends of the first panels, and the samples taken to choose them."""
    first, last = ends[0].x, ends[-1].x
    if math.isfinite(first) and math.isfinite(last):
        return ends, NO_SAMPLES
    finite = [end.x for end in ends if math.isfinite(end.x)]
    beyond = (last == math.inf and all(x < -FAR_FROM_ORIGIN for x in finite)) or (
        first == -math.inf and all(x > FAR_FROM_ORIGIN for x in finite)
    )
    if beyond:
        finite.append(0.0)
        ends = [*ends, End(0.0)]
    samples = [NO_SAMPLES]
    for limit, start in ((first, min(finite)), (last, max(finite))):
        if math.isinf(limit):
            cuts, scouts = _scout(source, start, math.copysign(1, limit))
            ends = ends + cuts
            samples.append(scouts)
    return sorted({end.x: end for end in ends}.values(), key=lambda end: end.x), np.hstack(samples)


def _scout(source: Source, start: float, direction: float) -> tuple[list[End], Array]:
    unit = max(1.0, 1e-6 * abs(start))  # the floats must resolve the nearest scout
    d = values = np.empty(0)
    for block in SCOUTS:
        block = unit * block[block < 1e290 / unit]
        d, values = np.append(d, block), np.append(values, source(start + direction * block))
        mass = abs(values) * d
        missing = ~(mass < math.inf)
        mass[missing] = 0
        if not 0 < mass.max() * (1 - 1e-6) < mass[-1]:
            break
    x = start + direction * d
    peak = int(mass.argmax())
    turns = mass[peak] > UNDERFLOW and mass[peak:].min(where=~missing[peak:], initial=math.inf) < mass[peak] / 2
    cuts = []
    reach = _reach(d[peak:], mass[peak:] / mass[peak]) if turns else unit
    for index in np.flatnonzero(mass[1:-1] > STANDS_OUT * np.maximum(mass[:-2], mass[2:])) + 1:
        spot = index != peak and _climb(source, x[index], d[index])
        if spot:
            cuts += spot
            reach = max(reach, 2 * max(abs(end.x - start) for end in spot))
    cuts.append(End(start + direction * reach, seam=True, anchor=start))
    return cuts, np.array([x, values])


def _reach(d: Array, mass: Array) -> float:
    """Return how far the finite panel should go, given the scouts from the peak outwards."""
    depth = -np.log(mass + 5e-324)
    alive = int(np.flatnonzero(depth < -DEAD)[-1])
    if alive + 1 == len(d) or d[alive + 1] > QUICK_DEATH * d[0]:
        return float(d[0])
    if depth[alive] < 1 or not mass[alive + 1]:
        return float(d[alive + 1])
    # For exp(-x^p), log(depth) is linear in log(x).
    pair = slice(alive, alive + 2)
    return math.exp(np.interp(math.log(-DEAD), np.log(depth[pair]), np.log(d[pair])))


def _climb(source: Source, x: float, distance: float) -> list[End]:
    spot = locate(source, x - 0.6 * distance, x + 0.6 * distance)
    if spot is None or not spot.width:
        return []
    return [End(spot.x + side * spot.width, seam=True, anchor=spot.x) for side in (-1, 1)]
