"""Probes at geometrically spaced depths in the gap at an end, and the power that they show."""

from autocc._core.engine.asks import Asks
from autocc._core.engine.checks.gaps import (
    ORDER_SLACK,
    RUNG_RATIO,
    STRIDE,
    VANISHING,
    is_plain_zero,
)
from autocc._core.engine.ends import BLUR_ULPS, PROBE_ULPS, Gap
from autocc._core.engine.goal import FLOOR
from autocc._core.engine.models.assess import assess, believe
from autocc._core.engine.models.products import probed_law
from autocc._core.engine.moves.attempts import (
    FITTED_POWERS,
    PROBED_POWER,
    PROBED_TRIPLE,
    is_untried,
    note_attempt,
)
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Move, Run
from autocc._core.engine.sampling import sample_depths
from autocc._core.numerics.floats import inward, off_whole
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.model import Law, Model
from autocc._core.numerics.powers import (
    LARGEST_EXPONENT,
    blurred_power,
    follows_power,
    logarithmic_law,
    probed_power,
    slope_between,
    snapped,
)
from autocc._core.numerics.rows import Row, floor, isfinite, log, power, sqrt

# Rungs are exact multiples of the first probe's distance. Where floats are coarse they are closer.
CLOSE_RUNG_RATIO = 4.0
CLOSE_ABOVE = 2.0**-30
# A pure power is checked no deeper than this, where squares underflow...
DEEPEST_CHECK = 1e-150
# ...and any other end is followed to just short of the smallest floats,
DEEPEST_RUNG = 1e-280
# in long strides, a few at a time.
STRIDES = 6
# Deep checks are at whole powers of this, so that the components of a vector share them.
CHECK_RATIO = 256.0
# A ladder can be led up through so many nodes: 1, 2, 4 and 8.
OUTER_NODES = 4
# The series misses a probe by this fraction of its value only if the end is not a smooth one.
SUSPICIOUS_MISS = 0.005
# An exponent of 0.01 changes f this much from the nearest node to the probe.
SUSPICIOUS_CHANGE = 0.12


def is_suspicious(panel: Panel, side: int) -> bool:
    """Return whether f seems to vanish or blow up at this end, as the series does not."""
    end, model = panel.ends[side], panel.model
    if end.seam or model is None or not panel.is_probed(side):
        return False
    if (
        end.hint
        or model.laws[side]
        or probed_law(panel, side)
        or not isfinite(inward(panel.raw, side, 0))
    ):
        return True
    probe, nearest = inward(model.smooth, side, 0), inward(model.smooth, side, 1)
    size, miss = abs(probe) + abs(nearest), abs(model.misses[side])
    # Where both are far smaller than the miss, f has merely died out under a ringing series.
    return (
        abs(probe - nearest) > SUSPICIOUS_CHANGE * size
        and miss > SUSPICIOUS_MISS * (abs(probe) + abs(model.limit(side)))
        and size > SUSPICIOUS_MISS * miss
    )


def is_singular(panel: Panel, side: int) -> bool:
    """Return whether the probes at an end are unlike a smooth function's."""
    if not is_suspicious(panel, side):
        return False
    gap = panel.gap(side)
    triple = gap.triple
    if gap.law or not (triple and triple.has_one_sign()):
        return gap.law is not None
    order = slope_between(triple.depths[0], triple.values[0], triple.depths[1], triple.values[1])
    return order < -ORDER_SLACK or off_whole(order) > ORDER_SLACK


def looks_logarithmic(panel: Panel, side: int) -> bool:
    gap = panel.gaps[side]
    return bool(gap and gap.triple and logarithmic_law(gap.triple))


def awaits_probes(panel: Panel, side: int) -> bool:
    if not (is_untried(panel, PROBED_POWER << side) and is_suspicious(panel, side)):
        return False
    model = panel.fitted()
    return not (model.steep and not model.is_singular() and _is_root(panel, model, side))


def _is_root(panel: Panel, model: Model, side: int) -> bool:
    vanishes = abs(inward(panel.values, side, 0)) < VANISHING * abs(inward(panel.values, side, 1))
    return vanishes and is_plain_zero(panel, model, side)


def is_unexamined(panel: Panel, side: int) -> bool:
    named = not panel.ends[side].seam and panel.is_probed(side)
    return named and is_untried(panel, PROBED_POWER << side)


def probe_powers(run: Run, panel: Panel, sides: list[int]) -> Move:
    """Read the exponents off probes at these ends."""
    yield from take_triples(run, panel, sides)
    found = False
    for side in sides:
        note_attempt(panel, PROBED_POWER << side)
        gap = panel.gap(side)
        end, law = panel.ends[side], probed_power(gap.triple) if gap.triple else None
        if law is None and end.blurred is None and _may_be_blurred(panel, side):
            yield from fill_ladder(run, panel, side)
            end.blurred = blurred_power(gap.ladder, BLUR_ULPS * panel.map.grains[side])
        if end.blurred:
            law = end.blurred
        elif law and law.exponent > -1 and needs_deep_check(panel, side, law.exponent):
            triple, count = gap.triple, gap.ladder.count()
            yield from check_deep(run, panel, side, law.exponent)
            if triple and gap.ladder.count() > count:
                deeper = triple.last(2)
                deeper.add(gap.ladder.depths[-1], gap.ladder.values[-1])
                law = probed_power(deeper)
        gap.law = _stated(law, end.hint) if law else None
        found = found or gap.law is not None
    if found:
        panel.attempts &= ~FITTED_POWERS
        assess(panel, run.weight)
    return [panel]


def _may_be_blurred(panel: Panel, side: int) -> bool:
    """Return whether three probes would show a pure power, were the end off by a few ulps."""
    triple = panel.gap(side).triple
    if not (triple and triple.has_one_sign() and panel.ends[side].is_coarse()):
        return False
    exponent = slope_between(triple.depths[0], triple.values[0], triple.depths[1], triple.values[1])
    singular = -1 < exponent < LARGEST_EXPONENT and off_whole(exponent) > ORDER_SLACK
    return singular and follows_power(triple, Law(exponent), BLUR_ULPS * panel.map.grains[side])


def _stated(law: Law, hint: Law | None) -> Law | None:
    """Round a measured exponent to the given or a common one; return None if it is smooth."""
    given = hint is not None and abs(hint.exponent - law.exponent) < law.uncertainty
    law.exponent = hint.exponent if hint and given else snapped(law.exponent)
    return law if law.exponent > -1 and off_whole(law.exponent) else None


def take_triples(run: Run, panel: Panel, sides: list[int]) -> Move:
    """Sample, at each side, three evenly spaced rungs that end at the first probe."""
    x: Row = []
    for side in sides:
        note_attempt(panel, PROBED_TRIPLE << side)
        x.extend(
            [
                panel.map.point(side, d)
                for d in _absent(panel.gap(side), _triple_depths(panel, side))
            ]
        )
    raw = yield x
    for point, value in zip(x, run.weight.apply(panel.map, x, raw)):
        left, right = panel.map.depth(0, point), panel.map.depth(1, point)
        panel.gap(right < left).ladder.add(min(left, right), value)
    for side in sides:
        gap = panel.gap(side)
        if gap.triple is None:
            gap.triple = _rungs_near(gap.ladder, _triple_depths(panel, side))
    return [panel]


def _rung_ratio(first_depth: float) -> float:
    return CLOSE_RUNG_RATIO if first_depth > CLOSE_ABOVE else RUNG_RATIO


def _triple_depths(panel: Panel, side: int) -> Row:
    depth = panel.probe_depth(side)
    step = _rung_ratio(depth) * _rung_ratio(depth)
    if not depth * step * step < panel.rule.gap / 2:
        return []
    return [depth * step * step, depth * step, depth]


def _rung_near(ladder: Ladder, depth: float) -> int:
    """Return the index of the rung that was placed at this depth, before rounding, or -1."""
    for index, found in enumerate(ladder.depths):
        if 0.8 * depth < found < 1.25 * depth:
            return index
    return -1


def _rungs_near(ladder: Ladder, depths: Row) -> Ladder | None:
    chosen = Ladder([], [])
    for depth in depths:
        index = _rung_near(ladder, depth)
        if index < 0:
            return None
        chosen.add(ladder.depths[index], ladder.values[index])
    return chosen if len(depths) else None


def _absent(gap: Gap, depths: Row) -> Row:
    return [depth for depth in depths if _rung_near(gap.ladder, depth) < 0]


def _add_rungs(run: Run, panel: Panel, side: int, depths: Row) -> Asks[None]:
    gap = panel.gap(side)
    fresh = yield from sample_depths(run, panel, side, _absent(gap, depths))
    for depth, value in zip(fresh.depths, fresh.values):
        gap.ladder.add(depth, value)


def fill_ladder(run: Run, panel: Panel, side: int) -> Asks[None]:
    """Sample every rung from the first probe up to the nearest node."""
    depths = [panel.probe_depth(side)]
    ratio = _rung_ratio(depths[0])
    while 0 < depths[-1] * ratio < panel.rule.gap / 2:
        depths.append(depths[-1] * ratio)
    yield from _add_rungs(run, panel, side, depths)
    panel.gap(side).dense = True


def ladder_with_nodes(panel: Panel, side: int, count: int = -1) -> Ladder:
    """Return the first `count` rungs, or all of them, below a few of the outer nodes."""
    ladder, rungs = Ladder([], []), panel.gap(side).ladder
    for k in range(OUTER_NODES):
        x = inward(panel.x, side, 1 << k)
        ladder.add(panel.map.depth(side, x), inward(panel.values, side, 1 << k))
    for k in range(rungs.count() if count < 0 else count):
        if rungs.depths[k] < panel.rule.gap / 2:
            ladder.add(rungs.depths[k], rungs.values[k])
    return ladder


def fill_gap(run: Run, panel: Panel, side: int) -> Move:
    yield from fill_ladder(run, panel, side)
    believe(panel, panel.fitted(), run.weight)
    return [panel]


def deepen(run: Run, panel: Panel, side: int) -> Asks[bool]:
    """Add rungs below the deepest; return whether the floats and the integrand allowed it."""
    ladder = panel.gap(side).ladder
    bottom = max(DEEPEST_RUNG, PROBE_ULPS * panel.map.grains[side])
    depths = [ladder.depths[-1] * power(STRIDE, k) for k in range(1, STRIDES + 1)]
    depths = [depth for depth in depths if depth > bottom]
    if not (len(depths) and isfinite(ladder.values[-1])):
        return False
    yield from _add_rungs(run, panel, side, depths)
    return True


def _massless_depth(panel: Panel, side: int, exponent: float) -> float:
    """Return the depth below which a power has no mass, or can be sampled no further."""
    return max(power(FLOOR, 1 / (exponent + 1)), DEEPEST_CHECK, PROBE_ULPS * panel.map.grains[side])


def needs_deep_check(panel: Panel, side: int, exponent: float) -> bool:
    depths = panel.gap(side).ladder.depths
    return _massless_depth(panel, side, exponent) < depths[-1] * STRIDE


def check_deep(run: Run, panel: Panel, side: int, exponent: float) -> Asks[None]:
    """Add a rung so deep that a power has no mass below it, if the others are not."""
    ladder, needed = panel.gap(side).ladder, _massless_depth(panel, side, exponent)
    while needed < ladder.depths[-1] * STRIDE and isfinite(ladder.values[-1]):
        shared = power(CHECK_RATIO, floor(log(needed) / log(CHECK_RATIO)))
        depth = max(shared, PROBE_ULPS * panel.map.grains[side])
        rung = yield from sample_depths(run, panel, side, [depth])
        if rung.values[0] and isfinite(rung.values[0]):
            ladder.add(rung.depths[0], rung.values[0])
            return
        needed = sqrt(needed * ladder.depths[-1])  # the formula over- or underflowed: try higher
