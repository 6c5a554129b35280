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
# A difference below this, relative to the values, is rounding.
LOST = 16 * EPS
# In ulps. A narrower peak cannot be told from a singularity, nor integrated as a peak.
NARROWEST_PEAK = 64
# Floats crowd without end towards 0, so a search that stays on it stops after this many halvings.
HALVINGS_AT_ZERO = 60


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
    size, first_step = float(abs(values).max()), step
    strengths: list[float] = []
    # Fourth differences see a faint singularity through a smooth background.
    while True:
        bad = ~np.isfinite(values)
        if bad.any():
            return Spot(x.item(bad.argmax()))
        second = values[:-2] + values[2:] - 2 * values[1:-1]
        fourth = abs(second[:-2] + second[2:] - 2 * second[1:-1])
        index = int(np.convolve(fourth, (1, 2, 1), "same").argmax()) + 2
        if not strengths and fourth.max() < STANDS_OUT * sorted(fourth.tolist())[len(fourth) // 4]:
            return None
        strengths.append(fourth[max(index - 3, 0) : index].max())
        nearby = second[max(index - 3, 0) : index + 2]
        if strengths[-1] > 0.9 * abs(nearby).max():
            background = sorted(second.tolist())[len(second) // 2]
            index = max(index - 3, 0) + int(abs(nearby - background).argmax()) + 1
            return _bisect(source, x.item(index), step, values[index - 1 : index + 2], background)
        if len(strengths) > 1 and strengths[-1] * SMOOTH_FOURTH < strengths[-2]:
            return None
        if strengths[-1] <= LOST * size or step < 8 * math.ulp(x[index]):
            zoomed = len(strengths) > 2
            law = _law(strengths[0], strengths[-1], first_step / step) if zoomed else None
            return law and Spot(x.item(index), law=law)
        step /= 4
        x, known = x[index] + step * np.arange(-8.0, 9), values[index - 2 : index + 3]
        new = np.arange(17) % 4 > 0
        values = np.empty(17)
        values[::4], values[new] = known, source(x[new])


def _bisect(source: Source, x: float, step: float, window: Array, background: float) -> Spot:
    """Halve the step, at two samples a time, now that the trouble outweighs the background."""
    before, here, after = window.tolist()
    at, strengths, drift = source.at, [], 0
    while step > math.ulp(x) and (x or len(strengths) < HALVINGS_AT_ZERO):
        step /= 2
        background /= 4
        left, right = at(x - step), at(x + step)
        on_left = abs(before - left + (here - left) - background)
        on_here = abs(left - here + (right - here) - background)
        on_right = abs(here - right + (after - right) - background)
        if not on_here < math.inf:
            return Spot(x + step if math.isfinite(left) else x - step)
        if on_here >= on_left and on_here >= on_right:
            before, after, strength, drift = left, right, on_here, 0
        elif on_left > on_right:
            x, here, after, strength = x - step, left, here, on_left
            drift = min(drift, 0) - 1
        else:
            x, before, here, strength = x + step, here, right, on_right
            drift = max(drift, 0) + 1
        if strength <= LOST * abs(here):
            break
        strengths.append(strength)
        if len(strengths) > LOOK_BACK and SMOOTH_SECOND * strength < strengths[-1 - LOOK_BACK]:
            width = step * 2**LOOK_BACK
            # Steps all to one side were chasing something that had slipped out of the window.
            again = locate(source, x - 2 * width, x + 2 * width) if abs(drift) >= LOOK_BACK else None
            return again or Spot(x, width if width > NARROWEST_PEAK * math.ulp(x) else 0.0)
    if len(strengths) <= LOOK_BACK:
        return Spot(x)
    return Spot(x, law=_law(strengths[0], strengths[-1], 2.0 ** (len(strengths) - 1)))


def _law(first: float, last: float, zoom: float) -> Law:
    """Read the exponent off the fall of the differences, which is irregular by a factor of 4."""
    exponent = (math.log(first) - math.log(last + TINY)) / math.log(zoom)
    uncertainty = math.log(4) / math.log(zoom)
    whole = abs(exponent - round(exponent)) < uncertainty
    return Law(float(round(exponent)) if whole else snapped(exponent), 0, uncertainty)
