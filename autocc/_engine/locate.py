"""Zoom in on a singularity, jump, kink or peak, by following the largest difference.

The idea is Chebfun's edge detection (Pachón, Platte and Trefethen). The lattices here are dyadic,
so their points are exact and the last one can be the very float at which f is singular.
"""

import math

import attrs
import numpy as np

from .._numerics.floats import EPS, TINY, Array
from .._numerics.model import Law
from .._numerics.powers import snapped
from .sampler import Source

# The first lattice has at least this many cells.
CELLS = 12
# A fourth difference falls 256-fold per fourfold zoom where f is smooth, 64-fold for |x|^3.
SMOOTH_FOURTH = 110.0
# A second difference falls 256-fold in four halvings where f is smooth, 64-fold for |x|^1.5.
SMOOTH_SECOND, LOOK_BACK = 170.0, 4
# An oscillation has no difference this many times its lower quartile.
STANDS_OUT = 6.0
# A kink makes the fourth difference at least the second, once it outweighs the background.
OUTWEIGHS = 0.9
# A difference below this, relative to the values, is rounding.
LOST = 16 * EPS
# In ulps. A narrower peak cannot be told from a singularity, nor integrated as a peak.
NARROWEST_PEAK = 64
# A jump's height or a kink's change of slope is known once a halving changes it less than this.
STEADY = 1e-3
# The kink's place is then known to about as much, so the step can shrink by this at once.
LEAP = 2.0**-8
# Floats crowd without end towards 0, so a search that stays on it stops after this zoom.
DEPTH_AT_ZERO = 2.0**-60


@attrs.frozen
class Spot:
    x: float
    width: float = 0.0  # of a smooth peak; 0 for a true singularity
    law: Law | None = None


def locate(source: Source, low: float, high: float) -> Spot | None:
    """Return the trouble between `low` and `high`, or None if none stands out there."""
    step = 2.0 ** math.floor(math.log2((high - low) / CELLS))
    if step < math.ulp(max(-low, high)):
        return None
    x = step * np.arange(math.floor(low / step) + 1, math.ceil(high / step), dtype=float)
    values = source(x)
    size, first_step = max(map(abs, values.tolist())), step
    strengths: list[float] = []
    # Fourth differences see a faint singularity through a smooth background.
    while True:
        second = _curvatures(values.tolist())
        if not math.isfinite(sum(second)):
            return Spot(x.item(np.isfinite(values).argmin()))
        fourth = list(map(abs, _curvatures(second)))
        if not strengths and max(fourth) < STANDS_OUT * sorted(fourth)[len(fourth) // 4]:
            return None
        # Smoothed, since the fourth differences of a kink are as large a step away from it.
        smoothed = [
            a + 2 * b + c
            for a, b, c in zip([0.0, *fourth], fourth, [*fourth[1:], 0.0], strict=False)
        ]
        index = smoothed.index(max(smoothed)) + 2
        first = max(index - 3, 0)
        strengths.append(max(fourth[first:index]))
        nearby = second[first : index + 2]
        if strengths[-1] > OUTWEIGHS * max(map(abs, nearby)):
            background = sorted(second)[len(second) // 2]
            bends = [abs(bend - background) for bend in nearby]
            index = first + bends.index(max(bends)) + 1
            return _bisect(source, x.item(index), step, values[index - 1 : index + 2], background)
        if len(strengths) > 1 and strengths[-1] * SMOOTH_FOURTH < strengths[-2]:
            return None
        if strengths[-1] <= LOST * size or step < 8 * math.ulp(x[index]):
            zoomed = len(strengths) > 2
            law = _law(strengths[0], strengths[-1], first_step / step) if zoomed else None
            return Spot(x.item(index), law=law) if law else None
        step /= 4
        x, known = x[index] + step * np.arange(-8.0, 9), values[index - 2 : index + 3]
        new = np.arange(17) % 4 > 0
        values = np.empty(17)
        values[::4], values[new] = known, source(x[new])


def _curvatures(values: list[float]) -> list[float]:
    return [a - b + (c - b) for a, b, c in zip(values, values[1:], values[2:], strict=False)]


def _bisect(source: Source, x: float, step: float, window: Array, background: float) -> Spot:
    """Halve the step, at two samples a time, now that the trouble outweighs the background."""
    before, here, after = window.tolist()
    at, first_step, strengths = source.at, step / 2, []
    strength = earlier = bend = 0.0
    drift, may_leap = 0, True
    while step > math.ulp(x) and (x or step > first_step * DEPTH_AT_ZERO):
        step /= 2
        background /= 4
        # Across a jump one half is flat, and its middle need not be sampled.
        flat = STEADY * strength if abs(strength - earlier) < STEADY * strength else 0.0
        left = (before + here) / 2 if abs(here - before) < flat else at(x - step)
        right = (here + after) / 2 if abs(after - here) < flat else at(x + step)
        on_left = before - left + (here - left) - background
        on_here = left - here + (right - here) - background
        on_right = here - right + (after - right) - background
        earlier, strength = strength, max(abs(on_here), abs(on_left), abs(on_right))
        if not strength < math.inf:
            return Spot(x + step if math.isfinite(left) else x - step)
        if strength <= LOST * abs(here):
            break
        strengths.append(strength)
        # Across a kink the three add up to the change of slope, and their centroid is its place.
        total, earlier_bend = on_left + on_here + on_right, bend
        bend = total / step
        if may_leap and abs(bend - earlier_bend) < STEADY * abs(bend) and strength < 2 * abs(total):
            closer = step * LEAP
            centre = x + closer * round((on_right - on_left) / total / LEAP)
            may_leap = closer > 4 * math.ulp(x) and strength * LEAP > 4 * LOST * abs(here)
            found = (
                (at(centre - closer), at(centre), at(centre + closer)) if may_leap else (0, 0, 0)
            )
            may_leap = abs(found[0] - 2 * found[1] + found[2]) > abs(bend) * closer / 3
            if may_leap:
                x, step, (before, here, after) = centre, closer, found
                background *= LEAP * LEAP
                strengths[1:] = []
                continue
        if strength == abs(on_here):
            before, after, drift = left, right, 0
        elif strength == abs(on_left):
            x, here, after, drift = x - step, left, here, min(drift, 0) - 1
        else:
            x, before, here, drift = x + step, here, right, max(drift, 0) + 1
        if len(strengths) > LOOK_BACK + 1 and SMOOTH_SECOND * strength < strengths[-1 - LOOK_BACK]:
            return _peak(source, x, step * 2**LOOK_BACK, abs(drift) >= LOOK_BACK)
    zoom = first_step / step
    return Spot(
        x, law=_law(strengths[0], strength, zoom) if strengths and zoom > 2**LOOK_BACK else None
    )


def _peak(source: Source, x: float, width: float, chasing: bool) -> Spot:
    # Steps all to one side were chasing something that had slipped out of the window.
    again = locate(source, x - 2 * width, x + 2 * width) if chasing else None
    return again or Spot(x, width if width > NARROWEST_PEAK * math.ulp(x) else 0.0)


def _law(first: float, last: float, zoom: float) -> Law:
    """Read the exponent off the fall of the differences, which is irregular by a factor of 4."""
    exponent = (math.log(first) - math.log(last + TINY)) / math.log(zoom)
    uncertainty = math.log(4) / math.log(zoom)
    whole = abs(exponent - round(exponent)) < uncertainty
    return Law(float(round(exponent)) if whole else snapped(exponent), 0, uncertainty)
