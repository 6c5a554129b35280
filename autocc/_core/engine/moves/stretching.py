"""f changes its law just inside an end: crowd the nodes there, and keep the end in the panel."""

from autocc._core.engine.checks.noise import is_noisy_above
from autocc._core.engine.moves.attempts import HIDDEN_SCALE, is_untried, note_attempt
from autocc._core.engine.moves.probing import fill_gap, ladder_with_nodes
from autocc._core.engine.panel import ANCHOR_ULPS, Panel, Witnesses
from autocc._core.engine.run import Move, Run
from autocc._core.engine.sampling import open_within, split
from autocc._core.engine.scouts import DEAD, Scouts, place_tail, send_scouts
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.numerics.floats import (
    ROUNDING,
    all_finite,
    count_turns,
    inward,
    off_whole,
    peak_index,
)
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.model import Model
from autocc._core.numerics.powers import difference_exponent
from autocc._core.numerics.rows import ulp
from autocc._core.numerics.scales import knee_depth

# A series that misses its probe by less than this share needs only a doubling or two.
WIDE_MISS = 0.01
# Trouble at one end makes the series miss it at least this much more than the other end.
ONE_SIDED = 25.0
# The differences of a smooth function's probes follow a whole power to within this.
WHOLE = 0.02
# A knee further in than this is resolved as soon without a map.
DEEP_KNEE = 0.04


def can_stretch(run: Run, panel: Panel, side: int) -> bool:
    end = panel.ends[side]
    named = (
        end.is_finite()
        and not end.seam
        and panel.is_probed(side)
        and panel.map.name != "reciprocal"
    )
    return named and is_untried(panel, HIDDEN_SCALE << side) and run.weight.is_pointwise(panel.map)


def may_hide_scale(run: Run, panel: Panel, model: Model, side: int) -> bool:
    """Return whether the probes show a plain power or none, yet the series misses them widely."""
    gap, miss = panel.gaps[side], abs(model.misses[side])
    if gap is None or gap.triple is None or model.terms or not can_stretch(run, panel, side):
        return False
    if not miss > WIDE_MISS * abs(inward(model.smooth, side, 0)) or panel.noisy:
        return False
    if 4 * count_turns(panel.values) > model.rule.n:
        return False  # waves that are not resolved yet would pass for a knee
    one_sided = miss > ONE_SIDED * abs(model.misses[1 - side]) or not model.mass > DEAD * miss
    return one_sided and (gap.law is not None or _is_smooth(gap.triple) or model.mass < DEAD * miss)


def _is_smooth(triple: Ladder) -> bool:
    values, exponent = triple.values, difference_exponent(triple)
    if abs(values[1] - values[2]) <= 8 * ROUNDING * abs(values[2]):
        return True
    return exponent > 1 - WHOLE and off_whole(exponent) < WHOLE


def stretch(run: Run, panel: Panel, side: int) -> Move:
    """Look down the gap for a knee, or for where f lives, and place the nodes anew."""
    note_attempt(panel, HIDDEN_SCALE << side)
    if not panel.gap(side).dense:
        yield from fill_gap(run, panel, side)
    ladder, end = ladder_with_nodes(panel, side), panel.ends[side]
    if end.blurred:  # further down, the rounding bends the ladder more than a knee does
        ladder = ladder.part(0, sum(d * d > panel.map.grains[side] for d in ladder.depths))
    if not all_finite(ladder.values):
        return [panel]
    masses = [ladder.mass(k) for k in range(ladder.count())]
    top = peak_index(masses)
    dies = max(masses[0], masses[1]) < DEAD * masses[top] and top < len(masses) - 2
    depth = ladder.depths[top] if dies else knee_depth(ladder)
    offset = panel.map.point(side, depth) - end.x
    if not (depth < DEEP_KNEE and ANCHOR_ULPS * ulp(end.x) < abs(offset)):
        return [panel]
    if dies and run.weight is UNWEIGHTED:
        return (yield from _cut_at_death(run, panel, Scouts(end, offset, panel.ends[1 - side].x)))
    if not 2 * abs(offset) < end.scales[1 - side]:
        return [panel]
    if (yield from is_noisy_above(run, panel, side, ladder, depth)):
        return [panel]
    end.grade(1 - side, abs(offset))
    return (yield from open_within(run, [panel.ends[0], panel.ends[1]], panel))


def _cut_at_death(run: Run, panel: Panel, scouts: Scouts) -> Move:
    yield from send_scouts(run, scouts)
    witnesses = Witnesses([], [])
    cut = yield from place_tail(run, scouts, witnesses)
    for x, value in zip(witnesses.x, witnesses.raw):
        panel.witnesses.add(x, value)
    if cut is None or not panel.map.a < cut.x < panel.map.b:
        return [panel]
    return (yield from split(run, panel, [cut]))
