"""Bound what may hide between an end and the nearest node, from the probes taken there."""

import attrs

from autocc._core.engine.ends import BLUR_ULPS, Gap
from autocc._core.engine.panel import Panel
from autocc._core.numerics.chebyshev import PROBE_DEPTH, STRAIGHT_DEPTH
from autocc._core.numerics.floats import EPS, INF, NAN, TINY, inward, off_whole, peak
from autocc._core.numerics.model import Model
from autocc._core.numerics.powers import exponent_sensitivity
from autocc._core.numerics.rows import Row, divide, isfinite, log, power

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


@attrs.define(eq=False)
class Departure:
    """How a probe compares with the model."""

    depth: float
    expected: float
    miss: float  # NaN for a missing sample
    noise: float  # the model's own


def gap_error(panel: Panel, model: Model, side: int) -> float:
    """Return a bound, on the scale of the model's mean."""
    if not panel.is_probed(side):
        return 0.0
    if panel.gaps[side] or model.laws[side]:
        return _ladder_error(panel, model, side, panel.gap(side))
    probe, nearest = abs(inward(model.smooth, side, 0)), abs(inward(model.smooth, side, 1))
    error = abs(model.misses[side])
    if model.has_log(1 - side):
        error *= abs(model.log_shifts[1 - side]) + 1
    if probe * PROBE_DEPTH > model.rule.gap * (nearest + model.fuzz):
        return INF  # the mass grows towards the end
    if probe < nearest > TOO_STEEP * _inner_height(model, side) and not model.steep:
        return INF  # f soars towards the end but is gone at the probe: there is a peak between
    if probe < VANISHING * nearest and not is_plain_zero(panel, model, side):
        error = max(error, nearest)
    return error * model.rule.gap


def _inner_height(model: Model, side: int) -> float:
    """Return the height of the nodes after the nearest. One alone may be small by chance."""
    return peak(model.smooth[-6:-2] if side else model.smooth[2:6])


def is_plain_zero(panel: Panel, model: Model, side: int) -> bool:
    """Return whether two nodes and the probe are of one sign and vanish like a whole power."""
    second, first = inward(model.smooth, side, 2), inward(model.smooth, side, 1)
    probe, upper, gap = inward(panel.values, side, 0), model.rule.t[2], model.rule.gap
    if model.terms or not (min(second, first, probe) > 0 or max(second, first, probe) < 0):
        return False
    span = log(divide(gap, panel.probe_depth(side)))
    lower = divide(log(abs(first)) - log(abs(probe)), span)
    rate = (log(second / first) - lower * log(upper / gap)) / (upper - gap)  # of the smooth factor
    return off_whole(lower - divide(rate * gap, span)) < ORDER_SLACK


def departures(panel: Panel, model: Model, side: int, ulps: int = BLUR_ULPS) -> list[Departure]:
    """Compare each probe that counts with the model, allowing the end to be off by some ulps."""
    gap, law = panel.gap(side), model.laws[side]
    depths = gap.ladder.depths
    expected = _expected(model, side, depths)
    blur = ulps * panel.map.grains[side] * (abs(law.exponent) + law.log_power) if law else 0.0
    rows: list[Departure] = []
    for depth, value, guess in zip(depths, gap.ladder.values, expected):
        if gap.noise_depth < depth < model.rule.gap:
            size = abs(guess)
            if model.terms and not model.powers[side]:
                size = abs(guess - inward(model.smooth, side, 0))
            miss = max(abs(value - guess) - size * blur / depth, 0.0) if isfinite(value) else NAN
            fuzz = (
                model.fuzz * power(depth, model.powers[side]) if model.powers[side] else model.fuzz
            )
            rows.append(Departure(depth, guess, miss, fuzz + 4 * EPS * abs(guess)))
    return rows


def _expected(model: Model, side: int, depths: Row) -> Row:
    if depths[0] < STRAIGHT_DEPTH:
        return model.near_end(side, depths)
    return model.from_end(side, depths)


def is_blurred(panel: Panel, side: int) -> bool:
    """Return whether the formula's own rounding shows, by how the last rungs leave the model."""
    grain, rows = panel.map.grains[side], departures(panel, panel.fitted(), side, 0)
    return any(row.miss > SLIGHT_BLUR * grain / row.depth * abs(row.expected) for row in rows[-2:])


def _ladder_error(panel: Panel, model: Model, side: int, gap: Gap) -> float:
    law = model.laws[side]
    exponent = min(law.exponent, 0.0) if law else 0.0
    above, size_above = model.rule.gap, abs(inward(panel.values, side, 1))
    error = 0.0 if law else gap.noise_error
    stake, below = (size_above + model.fuzz) * above, 0.0
    if law and gap.noise_share:  # a fitted exponent soaks up the nearest node's noise unseen
        drift = NOISE_MARGIN * gap.noise_share / (above * above)
        error = drift * size_above / power(above, exponent) * exponent_sensitivity(exponent, above)
    for row in departures(panel, model, side):
        depth = row.depth
        if row.miss != row.miss:
            if above > NEXT_TO_END and not (gap.dense and depth < NEXT_TO_END):
                error += size_above * above / (1 + exponent)
            continue
        # The departure may begin anywhere below the probe above, and may be relative.
        miss = max(row.miss - row.noise, 0.0)
        height = min(miss / (abs(row.expected) + row.noise + TINY), 1.0) * size_above
        if miss:
            height = max(miss * power(above / depth, exponent), height)
        if model.terms and (above == model.rule.gap or above < NEXT_RUNG * depth):
            height = max(height, miss)  # the smooth part may have changed, and not the terms
        if not law and abs(row.expected) < row.noise:
            height = max(height, size_above)  # a zero: this probe is blind
        error += height * (above if law else min(above, depth / STRIDE)) / (1 + exponent)
        if not (law or gap.noise_depth):
            below = _mass_below(stake, miss * depth, above / depth)
        above, size_above, stake = depth, abs(row.expected), miss * depth
    return error + below


def _mass_below(upper: float, lower: float, ratio: float) -> float:
    """Return the mass below two probes whose departures have these masses per e-fold."""
    if not (upper and lower):
        return 0.0
    order = divide(log(upper) - log(lower), log(ratio))
    return lower / order if order > SLOWEST_ORDER else INF
