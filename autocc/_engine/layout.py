"""The first cuts: at the caller's points, and where a half line hands over to its tail."""

import math
from itertools import pairwise

import numpy as np

from .._numerics.floats import EPS, TINY, UNDERFLOW, Array
from .goal import RESOLVED
from .panel import NO_SAMPLES, End
from .sampler import Source

# Distances at which a half line is scouted. A block is used only if mass grows through the last.
SCOUTS = (
    10 ** np.arange(-2, 6.1, 0.5),
    10 ** np.arange(7.0, 31),
    10 ** np.arange(36.0, 281, 4),
)
# In a range wider than this, the first probe would overlook what happens at the scale of 1.
VAST = 1e10
# Mass per decade this far below the largest is dead, as a logarithm.
DEAD = math.log(EPS / 16)
# A function that dies within this many times the distance of its peak is one finite panel.
QUICK_DEATH = 100.0
# A half line that starts further than this before the origin is cut there: mass tends to be near.
FAR_FROM_ORIGIN = 10.0
# This many scouts beyond the largest show that the mass has turned.
FALLING_SCOUTS = 4


def lay_out(source: Source, ends: list[End]) -> tuple[list[End], Array]:
    """Return the ends of the first panels, and the samples taken to choose them."""
    first, last = ends[0].x, ends[-1].x
    if last - first < VAST:
        return ends, NO_SAMPLES
    if first < 0 < last and all(abs(end.x) > FAR_FROM_ORIGIN for end in ends):
        ends = sorted([*ends, End(0.0)], key=lambda end: end.x)
    cuts, samples = [], [NO_SAMPLES]
    for left, right in pairwise(ends):
        start, limit = sorted((left.x, right.x), key=abs)
        if abs(limit - start) > VAST * _unit(start):
            new_cuts, scouts = _scout(source, start, limit)
            cuts += [cut for cut in new_cuts if left.x < cut.x < right.x]
            samples.append(scouts)
    return sorted({end.x: end for end in cuts + ends}.values(), key=lambda end: end.x), np.hstack(
        samples
    )


def _unit(start: float) -> float:
    return max(1.0, 1e-6 * abs(start))  # the floats must resolve the nearest scout


def _scout(source: Source, start: float, limit: float) -> tuple[list[End], Array]:
    unit, direction = _unit(start), math.copysign(1, limit - start)
    d = values = np.empty(0)
    for block in SCOUTS:
        block = unit * block[block < min(abs(limit - start) / 2, 1e305) / unit]
        d, values = np.append(d, block), np.append(values, source(start + direction * block))
        mass = abs(values) * d
        missing = ~(mass < math.inf)
        mass[missing] = 0
        peak = int(mass.argmax())
        if missing[-1] or not mass[peak] or len(mass) - peak > FALLING_SCOUTS:
            break
    x = start + direction * d
    # The scouts of an oscillating tail have a largest too, but do not fall away from it.
    after = mass[peak + 1 :][~missing[peak + 1 :]]
    turns = (
        mass[peak] > UNDERFLOW
        and len(after) > 0
        and (
            (np.diff(after) < -1e-3 * after[1:]).all()
            or after[-FALLING_SCOUTS:].max() < mass[peak] * RESOLVED
        )
    )
    reach = _reach(d[peak:], mass[peak:] / mass[peak]) if turns else unit
    wanted = turns or math.isinf(limit) or not mass[peak]
    return [End(start + direction * reach, seam=True, anchor=start)] * bool(wanted), np.array(
        [x, values]
    )


def _reach(d: Array, mass: Array) -> float:
    """Return how far the finite panel should go, given the scouts from the peak outwards."""
    depth = -np.log(mass + TINY)
    alive = int(np.flatnonzero(depth < -DEAD)[-1])
    if alive + 1 == len(d) or d[alive + 1] > QUICK_DEATH * d[0]:
        return float(d[0])
    if depth[alive] < 1 or not mass[alive + 1]:
        return float(d[alive + 1])
    # For exp(-x^p), log(depth) is linear in log(x).
    pair = slice(alive, alive + 2)
    return math.exp(np.interp(math.log(-DEAD), np.log(depth[pair]), np.log(d[pair])))
