"""Zoom in on a singularity, jump, kink or peak, by following the largest difference.

The idea is Chebfun's edge detection (Pachón, Platte and Trefethen). The lattices here are dyadic,
so their points are exact and the last one can be the very float at which f is singular.
"""

import attrs

from autocc._core.engine.asks import Asks
from autocc._core.numerics.chebyshev import refined
from autocc._core.numerics.floats import (
    EPS,
    INF,
    TINY,
    all_finite,
    off_whole,
    peak,
    peak_index,
    ranked,
    rounded,
)
from autocc._core.numerics.model import Law
from autocc._core.numerics.powers import snapped
from autocc._core.numerics.rows import Row, floor, isfinite, log, ulp

# The first lattice has at least this many cells.
CELLS = 12
# A fourth difference falls 256-fold per fourfold zoom where f is smooth, 64-fold for |x|^3.
SMOOTH_FOURTH = 110.0
# A second difference falls 256-fold in four halvings where f is smooth, 64-fold for |x|^1.5.
SMOOTH_SECOND = 170.0
LOOK_BACK = 4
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


@attrs.define(eq=False)
class Spot:
    x: float
    width: float = 0.0  # of a smooth peak; 0 for a true singularity
    law: Law | None = None


def locate(low: float, high: float) -> Asks[Spot | None]:
    """Return the trouble between `low` and `high`, or None if none stands out there."""
    step = ulp((high - low) / CELLS) / EPS  # the power of two below
    if not ulp(max(-low, high)) <= step < high - low:
        return None
    start = floor(low / step)
    x = [step * (start + k) for k in range(1, int(-floor(-high / step) - start))]
    values = yield x
    size, first_step = peak(values), step
    strengths: Row = []
    # Fourth differences see a faint singularity through a smooth background.
    while True:
        second = _curvatures(values)
        if not all_finite(second):
            return Spot(x[peak_index([float(not isfinite(y)) for y in values])])
        fourth = [abs(bend) for bend in _curvatures(second)]
        if not len(strengths) and peak(fourth) < STANDS_OUT * ranked(fourth, len(fourth) >> 2):
            return None
        # Smoothed, since the fourth differences of a kink are as large a step away from it.
        padded = [0.0] + fourth + [0.0]
        index = peak_index([padded[k] + 2 * y + padded[k + 2] for k, y in enumerate(fourth)]) + 2
        first = max(index - 3, 0)
        strengths.append(peak(fourth[first:index]))
        nearby = second[first : index + 2]
        if strengths[-1] > OUTWEIGHS * peak(nearby):
            background = ranked(second, len(second) >> 1)
            index = first + peak_index([bend - background for bend in nearby]) + 1
            return (yield from _bisect(x[index], step, values[index - 1 : index + 2], background))
        if len(strengths) > 1 and strengths[-1] * SMOOTH_FOURTH < strengths[-2]:
            return None
        if strengths[-1] <= LOST * size or step < 8 * ulp(x[index]):
            if len(strengths) <= 2:
                return None
            return Spot(x[index], law=_law(strengths[0], strengths[-1], first_step / step))
        step /= 4
        centre = x[index]
        x = [centre + step * k for k in range(-8, 9)]
        fresh = yield [point for k, point in enumerate(x) if k & 3]
        values = refined(values[index - 2 : index + 3], fresh, 4)


def _curvatures(values: Row) -> Row:
    return [
        values[k - 1] - values[k] + (values[k + 1] - values[k]) for k in range(1, len(values) - 1)
    ]


def _bisect(x: float, step: float, window: Row, background: float) -> Asks[Spot | None]:
    """Halve the step, at two samples a time, now that the trouble outweighs the background."""
    before, here, after = window[0], window[1], window[2]
    first_step, strength, earlier, bend = step / 2, 0.0, 0.0, 0.0
    drift, may_leap = 0, True
    strengths: Row = []
    while step > ulp(x):
        if step < first_step * DEPTH_AT_ZERO and abs(x) <= step:
            x = 0.0
            break
        step /= 2
        background /= 4
        # Across a jump one half is flat, and its middle need not be sampled.
        flat = STEADY * strength if abs(strength - earlier) < STEADY * strength else 0.0
        flat_left, flat_right = abs(here - before) < flat, abs(after - here) < flat
        fresh = yield [x - step, x + step][flat_left : 2 - flat_right]
        left = (before + here) / 2 if flat_left else fresh[0]
        right = (here + after) / 2 if flat_right else fresh[-1]
        on_left = before - left + (here - left) - background
        on_here = left - here + (right - here) - background
        on_right = here - right + (after - right) - background
        earlier, strength = strength, max(abs(on_here), abs(on_left), abs(on_right))
        if not strength < INF:
            return Spot(x + step if isfinite(left) else x - step)
        if strength <= LOST * abs(here):
            break
        strengths.append(strength)
        # Across a kink the three add up to the change of slope, and their centroid is its place.
        change, earlier_bend = on_left + on_here + on_right, bend
        bend = change / step
        if (
            may_leap
            and abs(bend - earlier_bend) < STEADY * abs(bend)
            and strength < 2 * abs(change)
        ):
            closer = step * LEAP
            centre = x + closer * rounded((on_right - on_left) / change / LEAP)
            may_leap = closer > 4 * ulp(x) and strength * LEAP > 4 * LOST * abs(here)
            if may_leap:
                fresh = yield [centre - closer, centre, centre + closer]
                may_leap = abs(fresh[0] - 2 * fresh[1] + fresh[2]) > abs(bend) * closer / 3
            if may_leap:
                x, step, before, here, after = centre, closer, fresh[0], fresh[1], fresh[2]
                background *= LEAP * LEAP
                strengths = strengths[:1]
                continue
        if strength == abs(on_here):
            before, after, drift = left, right, 0
        elif strength == abs(on_left):
            x, here, after, drift = x - step, left, here, min(drift, 0) - 1
        else:
            x, before, here, drift = x + step, here, right, max(drift, 0) + 1
        if len(strengths) > LOOK_BACK + 1 and SMOOTH_SECOND * strength < strengths[-1 - LOOK_BACK]:
            return (yield from _peak(x, step * (1 << LOOK_BACK), abs(drift) >= LOOK_BACK))
    zoom = first_step / step
    if len(strengths) and zoom > 1 << LOOK_BACK:
        return Spot(x, law=_law(strengths[0], strength, zoom))
    return Spot(x)


def _peak(x: float, width: float, chasing: bool) -> Asks[Spot | None]:
    if chasing:  # steps all to one side were after something that had slipped out of the window
        again = yield from locate(x - 2 * width, x + 2 * width)
        if again:
            return again
    return Spot(x, width if width > NARROWEST_PEAK * ulp(x) else 0.0)


def _law(first: float, last: float, zoom: float) -> Law:
    """Read the exponent off the fall of the differences, which is irregular by a factor of 4."""
    exponent = (log(first) - log(last + TINY)) / log(zoom)
    uncertainty = log(4.0) / log(zoom)
    whole = off_whole(exponent) < uncertainty
    return Law(rounded(exponent) if whole else snapped(exponent), 0, uncertainty)
