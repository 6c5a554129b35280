"""The driver's first moves on a finite range, with none of its bookkeeping.

Most integrals are smooth, or have a power or a log at an end, and for those the bookkeeping would
cost more than the arithmetic. Any other is handed on to the driver with its samples.
"""

import math
from itertools import pairwise, starmap

import numpy as np

from .._numerics.chebyshev import FIRST_LEVEL, MISS, OFF_GRID, SLOPE, STEEP_DECAY
from .._numerics.floats import UNDERFLOW
from .._numerics.powers import difference_exponent, logarithmic_law, probed_exponent
from .._numerics.terms import FIT_LEVEL, OUTWEIGHS_SLOPE, ROUGHLY, best_terms
from .assess import INNOCENT
from .fitting import misses_badly
from .gaps import STRIDE
from .goal import LOOSE, RESOLVED, Goal
from .ladder import abyss_depth, one_sign, power_law
from .panel import End, Panel
from .quick import Power
from .sampler import Sampler
from .strip import Strip, is_plain

# More pieces than this are better sampled all in one call, as the driver does.
MOST_PIECES = 3
# Times n^2: a singular end is missed by the series at least this much more than the other end.
ONE_SIDED = 0.1


def play_openings(
    source: Sampler, edges: list[float], goal: Goal
) -> tuple[float, float, list[Panel]]:
    """Return the value and error, or else an infinite error and any panels that were begun."""
    if len(edges) == 2 and is_plain(*edges):
        only = Strip(source, goal, *edges)
        if _play(only):
            return only.value, only.error, []
        strips = [only]
    elif len(edges) <= MOST_PIECES + 1 and all(starmap(is_plain, pairwise(edges))):
        strips = [Strip(source, goal, a, b) for a, b in pairwise(edges)]
        met = [_play(strip) for strip in strips]
        columns = zip(*[(s.value, s.error, s.doubt, s.mass) for s in strips], strict=True)
        value, error, doubt, mass = map(sum, columns)
        if all(met) and doubt <= goal.aim(value, mass):
            return value, error, []
    else:
        return 0.0, math.inf, []
    ends = pairwise(map(End, edges))
    return 0.0, math.inf, [strip.as_panel(*pair) for strip, pair in zip(strips, ends, strict=True)]


def _play(strip: Strip) -> bool:
    """Return whether the goal was met."""
    summary = strip.level.analyse(strip.values).tolist()
    hopeful = strip.may_meet(summary)
    if hopeful and strip.meets(*strip.estimate(strip.values, summary, strip.witness[1])):
        return True
    if not abs(summary[0]) < math.inf:
        return False  # there are bad samples
    pure = _measure_power(strip, 0, summary) & _measure_power(strip, 1, summary)
    if any(strip.powers):
        met, summary = _try_quotient(strip, pure)
        if met:
            return True
    if hopeful and not (pure and strip.mass):
        return False  # more nodes will not help: the trouble is in a gap, or all is zero
    while True:
        side = _side_for_terms(strip, summary)
        if side is not None:
            return _try_terms(strip, side)
        n = strip.level.n
        if n == FIT_LEVEL or not (n == FIRST_LEVEL or (pure and _is_steep(strip, summary))):
            return False
        strip.raise_to(2 * n)
        met, summary = _try_quotient(strip, pure)
        if met:
            return True


def _is_steep(strip: Strip, summary: list[float]) -> bool:
    """Return whether the series is decaying geometrically, and has further to go."""
    third, fourth, _ = strip.level.blocks
    steep = math.hypot(*summary[fourth]) < STEEP_DECAY * math.hypot(*summary[third])
    return steep and not strip.may_meet(summary)


def _try_quotient(strip: Strip, pure: bool) -> tuple[bool, list[float]]:
    quotient = strip.quotient()
    summary = strip.level.analyse(quotient).tolist()
    hopeful = pure and strip.may_meet(summary)
    return hopeful and strip.meets(*strip.estimate(quotient, summary, strip.witness[1])), summary


def _measure_power(strip: Strip, side: int, summary: list[float]) -> bool:
    """Probe an end if it is suspicious; return whether it is smooth or a pure power."""
    probe, nearest = strip.values.item(-side), strip.values.item(-2 if side else 1)
    if not misses_badly(probe, nearest, summary[MISS + side]):
        return True
    gap = strip.probe(side)
    if not one_sign(gap.values):
        return False
    exponent, uncertainty, pure = probed_exponent(gap.depths, gap.values, math)
    if not (pure and exponent > -1):
        return False
    needed = abyss_depth(exponent, math.ulp(strip.limits[side]) / strip.width)
    if needed < gap.depths[-1] * STRIDE:
        depths, values = strip.rungs(side, [needed])
        if not one_sign(gap.values[1:] + values):
            return False  # the driver knows what else to try
        gap.depths += depths
        gap.values += values
        exponent, uncertainty, pure = probed_exponent(gap.depths[1:], gap.values[1:], math)
    strip.tried += (("probes", side),)
    gap.law = law = power_law(exponent, uncertainty) if pure else None
    if law:
        power = Power(law.exponent, law.uncertainty, gap.depths[0], gap.values[0])
        strip.powers = (strip.powers[0], power) if side else (power, None)
    return pure and exponent > -1


def _side_for_terms(strip: Strip, summary: list[float]) -> int | None:
    """Return the end that the series alone misses, if f is bounded there but for a log."""
    left, right, n = abs(summary[MISS]), abs(summary[MISS + 1]), strip.level.n
    side, far = (1, strip.powers[0]) if right > left else (0, strip.powers[1])
    one_sided = min(left, right) * ONE_SIDED * n * n < max(left, right)
    if not one_sided or strip.powers[side] or (far and far.exponent < 0) or strip.goal.rtol > LOOSE:
        return None
    gap = strip.gaps[side]
    if far or (
        gap
        and misses_badly(gap.values[2], strip.values.item(-2 if side else 1), summary[MISS + side])
    ):
        law = (
            logarithmic_law(*gap.triple) if gap and gap.triple and one_sign(gap.triple[1]) else None
        )
        return side if law and law.exponent >= 0 else None
    # The first level is too coarse to tell a singular end from a steep one, but the probes can.
    if n > FIRST_LEVEL:
        return side
    gap = strip.probe(side)
    exponent = difference_exponent(gap.depths[:3], gap.values[:3])
    return side if -ROUGHLY < exponent < OUTWEIGHS_SLOPE else None


def _try_terms(strip: Strip, side: int) -> bool:
    """Fit singular terms at one end, to what is left once any power at the other is out."""
    gap, far = strip.probe(side), strip.powers[1 - side]
    far_power = far.exponent if far else 0.0
    if strip.level.n < FIT_LEVEL:
        strip.raise_to(FIT_LEVEL)
    quotient, d = strip.quotient(), strip.distances(side)
    size = float(abs(quotient).dot(strip.level.weights))
    if not (UNDERFLOW < size < math.inf and len(gap.values) == 3 and one_sign(gap.values)):
        return False
    heights = [
        g / (1 - depth) ** far_power for depth, g in zip(gap.depths, gap.values, strict=True)
    ]
    probes, inward = (gap.depths, heights), slice(-2, 0, -1) if side else slice(1, -1)
    fit = best_terms(d[inward], quotient[inward], size, probes, probes, None)
    if fit is None or fit.law.exponent < 0:
        strip.tried += () if fit or far else (("terms", side, FIT_LEVEL),)
        return False

    # Take the terms out of the samples, the highest rung, the witness, and the far end's rung.
    rung, witness = gap.depths[0], 1 - OFF_GRID if side else OFF_GRID
    singular = fit.terms.at(np.concatenate([d, [rung, witness, 1 - far.rung_depth if far else 1]]))
    at_rung, at_witness, at_far_rung = singular[-3:].tolist()
    if far:
        far = far._replace(rung_value=far.rung_value - at_far_rung * far.rung_depth**far_power)
        strip.powers = (far, None) if side else (None, far)
    smooth = quotient - singular[:-3]
    summary = strip.level.analyse(smooth).tolist()
    smooth_witness = strip.witness[1] - at_witness * (1 - witness) ** far_power
    mean, error, doubt, mass = strip.estimate(smooth, summary, smooth_witness)

    expected = smooth.item(-side) - summary[MISS + side] + summary[SLOPE + side] * rung
    departure = abs(heights[0] - at_rung - expected)
    terms_mean, rounding = fit.terms.mean(far_power)
    extra = fit.misfit + rounding + departure * strip.level.gap
    # A fit that leaves more than rounding may have absorbed what it does not describe.
    exact = departure < RESOLVED * abs(heights[0]) and error + extra < INNOCENT * size
    return exact and strip.meets(mean + terms_mean, error + extra, doubt + extra, mass)
