"""The first cuts: at the caller's points, and where a half line hands over to its tail."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._numerics.floats import EPS, LARGEST, TINY, UNDERFLOW, Array
from .panel import NO_SAMPLES, End
from .sampler import Source

# Distances at which a half line is scouted, a block at a time. The second is skipped if f has
# underflowed by then; the others are used only while the mass per decade keeps growing.
SCOUTS = (
    10 ** np.arange(-2, 3.1, 0.5),
    10 ** np.arange(3.5, 6.1, 0.5),
    10 ** np.arange(7.0, 31),
    10 ** np.arange(36.0, 281, 4),
)
# In a range wider than this, the first probe would overlook what happens at the scale of 1.
VAST = 1e10
# The nearest scout must be clear of the rounding of its starting point by this much, relatively.
CLEARANCE = 1e-6
# Mass per decade this far below the largest is dead, as a logarithm.
DEAD = math.log(EPS / 16)
# A function that dies within this many times the distance of its peak is one finite panel.
QUICK_DEATH = 100.0
# A half line that starts further than this before the origin is cut there: mass tends to be near.
FAR_FROM_ORIGIN = 10.0
# This many scouts beyond the largest show that the mass has turned, if they all fall by this
# share each, or are all below this share of it.
FALLING_SCOUTS, FALL = 4, 1e-3

WHOLE_LINE = (-math.inf, math.inf)


class Layout(NamedTuple):
    ends: list[End]
    scouts: Array  # rows x and f(x)
    support: tuple[float, float] = WHOLE_LINE  # f is taken to be 0 outside


def lay_out(source: Source, ends: list[End]) -> Layout:
    first, last = ends[0].x, ends[-1].x
    if last - first < VAST:
        return Layout(ends, NO_SAMPLES)
    if first < 0 < last and all(abs(end.x) > FAR_FROM_ORIGIN for end in ends):
        ends = sorted([*ends, End(0.0)], key=lambda end: end.x)
    cuts, samples, support = [], [NO_SAMPLES], list(WHOLE_LINE)
    for left, right in pairwise(ends):
        start, limit = sorted((left.x, right.x), key=abs)
        unit = math.copysign(max(1.0, CLEARANCE * abs(start)), limit - start)
        if (limit - start) / unit < VAST:
            continue
        d, values = _scout(source, start, unit, limit)
        reach = _reach(d, _masses(d, values))
        if reach is None:  # the later scouts chased a growth that may end in overflow or noise
            d, values = (row[: len(SCOUTS[0]) + len(SCOUTS[1])] for row in (d, values))
        elif len(d) == len(SCOUTS[0]) and math.isinf(limit):
            support[limit > 0] = start + unit * SCOUTS[1].item(1)
        x = max(-LARGEST, min(start + (unit if reach is None else reach), LARGEST))
        if left.x < x < right.x and (reach or math.isinf(limit) or not values.any()):
            cuts.append(End(x, seam=True, anchor=start))
        samples.append(np.array([start + d, values]))
    ends = sorted(cuts + ends, key=lambda end: end.x)
    return Layout(ends, np.hstack(samples), (support[0], support[1]))


def _masses(d: Array, values: Array) -> Array:
    """Return the mass per e-fold at each scout, with 0 for a missing one."""
    masses = abs(values * d)
    masses[~(masses < math.inf)] = 0
    return masses


def _scout(source: Source, start: float, unit: float, limit: float) -> tuple[Array, Array]:
    """Return the scouts' offsets from `start`, and their values."""
    d = values = np.empty(0)
    farthest = min(abs(limit - start), LARGEST - abs(start)) / 2
    for index, block in enumerate(SCOUTS):
        block = unit * block[block < farthest / abs(unit)]
        if len(block):
            d, values = np.concatenate([d, block]), np.concatenate([values, source(start + block)])
        masses = _masses(d, values)
        if index == 0:
            if masses.max(initial=0) > UNDERFLOW and _has_died(masses, values):
                break
        elif not masses[-1:].any() or len(masses) - masses.argmax() > FALLING_SCOUTS:
            break
    return d, values


def _has_died(masses: Array, values: Array) -> bool:
    """Return whether f ends in zero, having faded first rather than being cut off."""
    faded = masses[masses > 0][-1] < EPS * masses.max()
    return bool(faded and not masses[-1] and not np.isinf(values[-1]))


def _reach(d: Array, masses: Array) -> float | None:
    """Return the offset at which the finite panel should end, or None if the mass never turns."""
    peak = int(masses.argmax()) if len(masses) else 0
    if len(masses) - peak < 2 or masses[peak] < UNDERFLOW:
        return None
    d, masses = d[peak:], masses[peak:] / masses[peak]
    # The scouts of an oscillating tail have a largest too, but do not fall away from it.
    falls = (masses[1:] <= (1 - FALL) * masses[:-1]).all() or masses[1:][
        -FALLING_SCOUTS:
    ].max() < FALL
    # Nor does a formula that overflows or cancels: it holds up, and then is exactly zero.
    fades = masses[-1] > 0 or (masses[masses > 0] < FALL).any()
    if not (falls and fades):
        return None
    depth = -np.log(masses + TINY)
    alive = int(np.flatnonzero(depth < -DEAD)[-1])
    if alive + 1 == len(d) or d[alive + 1] / d[0] > QUICK_DEATH:
        return d.item(0)
    if depth[alive] < 1 or not masses[alive + 1]:
        return d.item(alive + 1)
    # For exp(-x^p), log(depth) is linear in log(x).
    pair = slice(alive, alive + 2)
    log_reach = np.interp(math.log(-DEAD), np.log(depth[pair]), np.log(abs(d[pair])))
    return math.copysign(math.exp(log_reach), d.item(0))
