"""Bound what may hide between an end and the nearest node, from the probes taken there."""

import math

import numpy as np

from .._numerics.chebyshev import PROBE_DEPTH, STRAIGHT_DEPTH
from .._numerics.floats import EPS, TINY, Lanes
from .._numerics.model import Model
from .._numerics.powers import exponent_sensitivity
from .panel import BLUR_ULPS, Gap, Panel

# Bad samples deeper than this are right next to the end. It is where 1 - cos(x) becomes 0.
NEXT_TO_END = 3e-8
# The longest step between rungs. Only a rung taken to check a power lies further down.
STRIDE = 2.0**-16
# From one rung of a full ladder to the next; within the second factor, two rungs are neighbours.
RUNG_RATIO = 32.0
NEXT_RUNG = RUNG_RATIO + 1
# An end value this far below the nearest node's is a zero, where one deep probe sees nothing.
VANISHING = 1e-6
# The second node is four times as far from the end as the first, so 1/d grows fourfold.
TOO_STEEP = 4.5
# How far from a whole number the order of a plain zero may seem, through the smooth factor.
ORDER_SLACK = 2e-3
# A departure from the model whose mass shrinks slower than this power may not be summable.
SLOWEST_ORDER = 0.03
# A formula that places its singularity exactly is off by far less than this many ulps.
SLIGHT_BLUR = 0.01
# One rung's miss is all that is known of the noise, and it may have been small by chance.
NOISE_MARGIN = 4.0

Departure = tuple[float, float, float, float]


def gap_error(panel: Panel, model: Model, side: int) -> float:
    """Return a bound, on the scale of the model's mean."""
    gap = panel.gaps[side]
    if gap or model.laws[side]:
        return _ladder_error(panel, model, side, panel.gap(side))
    probe, nearest = model.smooth.item(-side), model.smooth.item(-2 if side else 1)
    shift = model.log_shifts[1 - side]
    error = abs(model.misses[side]) * (1 if shift is None else abs(shift) + 1)
    if abs(probe) * PROBE_DEPTH > model.rule.gap * (abs(nearest) + model.fuzz):
        return math.inf  # the mass grows towards the end
    if (
        abs(probe) < abs(nearest) > TOO_STEEP * abs(model.smooth.item(-3 if side else 2))
        and not model.steep
    ):
        return math.inf  # f soars towards the end but is gone at the probe: there is a peak between
    if abs(probe) < VANISHING * abs(nearest):
        probe, depth = panel.values.item(-side), panel.chart.depth(side, panel.x.item(-side))
        if not _plain_zero(model, side, probe, depth):
            error = max(error, abs(nearest))
    return error * model.rule.gap


def _plain_zero(model: Model, side: int, probe: float, depth: float) -> bool:
    first, second = (model.smooth.item(-1 - k if side else k) for k in (1, 2))
    depths = (model.rule.t.item(2), model.rule.gap, depth)
    return not model.terms and is_plain_zero(depths, (second, first, probe), math)


def is_plain_zero(depths: Lanes, values: Lanes, xp: Lanes) -> Lanes:
    """Return whether two nodes and a probe are of one sign and vanish like a whole power."""
    (d1, d2, d3), (g1, g2, g3) = depths, values
    log1, log2, log3 = xp.log(abs(g1) + TINY), xp.log(abs(g2) + TINY), xp.log(abs(g3) + TINY)
    lower_span = xp.log(d2 / d3)
    lower = (log2 - log3) / lower_span
    rate = (log1 - log2 - lower * xp.log(d1 / d2)) / (d1 - d2)  # of the smooth factor
    order = lower - rate * d2 / lower_span
    one_sign = ((g1 > 0) & (g2 > 0) & (g3 > 0)) | ((g1 < 0) & (g2 < 0) & (g3 < 0))
    return one_sign & (abs((order + 0.5) % 1 - 0.5) < ORDER_SLACK)


def departures(
    panel: Panel, model: Model, side: int, gap: Gap, ulps: int = BLUR_ULPS
) -> list[Departure]:
    """Return, for each probe that counts: its depth, the model, the miss, and the model's noise."""
    if gap.depths[0] < STRAIGHT_DEPTH and model.log_shifts == (None, None):
        expected = model.near_end(side, gap.depths)
    else:
        expected = model.from_end(side, np.array(gap.depths)).tolist()
    law = model.laws[side]
    blur = ulps * panel.chart.grains[side] * (abs(law.exponent) + law.log_power) if law else 0
    rows = []
    for depth, value, guess in zip(gap.depths, gap.values, expected, strict=True):
        if gap.noise_depth < depth < model.rule.gap:
            size = abs(guess - model.smooth.item(-side)) if model.terms else abs(guess)
            miss = max(abs(value - guess) - size * blur / depth, 0.0)
            noise = model.fuzz * depth ** model.powers[side] + 4 * EPS * abs(guess)
            rows.append((depth, guess, miss if math.isfinite(value) else math.nan, noise))
    return rows


def is_blurred(panel: Panel, side: int) -> bool:
    """Return whether the formula's own rounding shows, by how the last rungs leave the model."""
    assert panel.model
    rows = departures(panel, panel.model, side, panel.gap(side), ulps=0)[-2:]
    grain = panel.chart.grains[side]
    return any(miss > SLIGHT_BLUR * grain / depth * abs(guess) for depth, guess, miss, _ in rows)


def _ladder_error(panel: Panel, model: Model, side: int, gap: Gap) -> float:
    law = model.laws[side]
    exponent = min(law.exponent, 0.0) if law else 0.0
    above, size_above = model.rule.gap, abs(panel.values.item(-2 if side else 1))
    total = 0.0 if law else gap.noise_error
    stake, remainder = (size_above + model.fuzz) * above, 0.0
    if law and gap.noise_share:  # a fitted exponent soaks up the nearest node's noise unseen
        drift = NOISE_MARGIN * gap.noise_share / above**2
        total = drift * size_above / above**exponent * exponent_sensitivity(exponent, above)
    for depth, guess, miss, noise in departures(panel, model, side, gap):
        if miss != miss:
            if above > NEXT_TO_END and not (gap.dense and depth < NEXT_TO_END):
                total += size_above * above / (1 + exponent)
            continue
        # The departure may begin anywhere below the probe above, and may be relative.
        miss = max(miss - noise, 0.0)
        relative = min(miss / (abs(guess) + noise + TINY), 1.0)
        height = max(miss * (above / depth) ** exponent, relative * size_above)
        if model.terms and (above == model.rule.gap or above < NEXT_RUNG * depth):
            height = max(height, miss)  # the smooth part may have changed, and not the terms
        if not law and abs(guess) < noise:
            height = max(height, size_above)  # a zero: this probe is blind
        total += height * (above if law else min(above, depth / STRIDE)) / (1 + exponent)
        remainder = (
            _remainder(stake, miss * depth, above / depth) if not (law or gap.noise_depth) else 0.0
        )
        above, size_above, stake = depth, abs(guess), miss * depth
    return total + remainder


def _remainder(upper: float, lower: float, ratio: float) -> float:
    """Return the mass below two probes whose departures have these masses per e-fold."""
    if not (upper and lower):
        return 0.0
    order = (math.log(upper) - math.log(lower)) / math.log(ratio)
    return lower / order if order > SLOWEST_ORDER else math.inf
