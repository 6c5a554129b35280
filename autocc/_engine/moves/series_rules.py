"""The rules for coefficients that decay slowly or not at all: find where the trouble is."""

from autocc._engine.checks.noise import (
    is_faint,
    is_known_noise,
    is_within_blur,
    leaves_only_noise,
)
from autocc._engine.checks.spikes import node_at_cliff
from autocc._engine.ends import End
from autocc._engine.goal import SPECK
from autocc._engine.models.assess import believe, is_wavy
from autocc._engine.moves.attempts import SPIKE_FOLLOWED, WIDE_PEAK, is_untried, note_attempt
from autocc._engine.moves.denoising import (
    ALL_OVER,
    accept_noise,
    can_test_series,
    may_be_stairs,
    test_series,
    test_stairs,
)
from autocc._engine.moves.end_rules import SLOW_DECAY, end_move
from autocc._engine.moves.locating import Spot, locate
from autocc._engine.moves.lost_digits import bridge_lost_digits, is_doubtful_jump
from autocc._engine.moves.oscillation import may_oscillate, sum_oscillation
from autocc._engine.moves.probing import is_singular
from autocc._engine.oscillations.signs import count_turns
from autocc._engine.panel import TOP_LEVEL, Panel
from autocc._engine.run import Move, Run, at_once
from autocc._engine.sampling import double, split, split_at
from autocc._numerics.floats import TINY
from autocc._numerics.model import Model
from autocc._numerics.rows import log, norm, power
from autocc._numerics.terms import FIT_LEVEL
from autocc._status import Status

# The roughest node is no further than this from the trouble.
REACH = 2
# Coefficients that fall less than this per quarter are unresolved: a kink gives 0.36.
FLAT = 0.5
# Algebraic decay slows down by more than this from one quarter to the next.
SLOWING = 1.2
# Up to this level, doubling is cheaper than a split for an oscillation or a wide peak.
PATIENT_LEVEL = TOP_LEVEL // 2
# A peak wider than this share of its panel is wide.
WIDE_PEAK_SHARE = 0.02
# A bracket whose halves differ by more than this cannot be searched on one even lattice.
UNEVEN = 4.0
# A crowd of weak kinks, as in a spline, is met by doubling if this level will be enough.
CROWD_LEVEL = 2048
# The last quarter of the coefficients has indices this many times those of the one before.
QUARTER_RATIO = 1.5
# A spike that proves to be a kink counts as this many: there are likely more, and no pole.
HARMLESS_SPIKE = 10


def series_move(run: Run, panel: Panel, model: Model) -> Move:
    n = panel.rule.n
    decay = model.tail / (model.previous + TINY)
    earlier_decay = model.previous / (norm(model.coefficients, (n >> 2) - 1, (n >> 1) - 1) + TINY)
    unresolved = earlier_decay > FLAT and not is_faint(model)

    if is_known_noise(run, panel) or (decay > FLAT and is_within_blur(panel)):
        return at_once(accept_noise(run, panel, ALL_OVER))
    if decay > SLOW_DECAY and may_be_stairs(run, panel):
        return test_stairs(run, panel)
    if may_oscillate(run, panel) and not node_at_cliff(panel, 0.0):
        return sum_oscillation(run, panel)
    for end in (0, 1):
        if _swings_towards(panel, model, end):
            return end_move(run, panel, model, end)
    if not is_faint(model) and _is_speck(run, panel) and can_test_series(panel):
        return test_series(run, panel, model.roughest_node(), ALL_OVER)
    if unresolved and _has_hidden_cliff(panel, model):
        panel.witnesses.spike = node_at_cliff(panel, 0.0)
        return follow_spike(run, panel)
    if unresolved and count_turns(panel.values) > n / 4:
        if _may_be_loud_noise(run, panel):
            return test_series(run, panel, model.roughest_node(), ALL_OVER)
        if panel.can_double(PATIENT_LEVEL):
            return double(run, panel)

    node = model.roughest_node()
    local, side = model.stands_out(node) and not is_wavy(panel), int(2 * node > n)
    for end in (0, 1):
        if _is_noise_from_gap(panel, model, end, node):
            return at_once(accept_noise(run, panel, end))
    if local and min(node, n - node) <= REACH:
        return end_move(run, panel, model, side)
    if decay < min(SLOW_DECAY, SLOWING * earlier_decay) and panel.can_double():
        return double(run, panel)
    if is_faint(model) and n >= FIT_LEVEL and can_test_series(panel):
        return test_series(run, panel, node, ALL_OVER)
    if local and (is_untried(panel, WIDE_PEAK) or n >= PATIENT_LEVEL):
        return _cut_at_spot(run, panel, node)
    if panel.can_double(TOP_LEVEL if local or unresolved else FIT_LEVEL):
        return double(run, panel)
    if _doubling_will_do(run, panel, decay):
        return double(run, panel)
    if run.will_do and n > FIT_LEVEL and run.goal.is_optional():
        return at_once(panel.settle(Status.NOISE))  # its pieces are not worth their cost
    # Slow decay with no one cause is a crowd of kinks, so it is cut into even quarters.
    return split_at(run, panel, [n >> 1] if unresolved else [n // 3, n >> 1, n - n // 3])


def _swings_towards(panel: Panel, model: Model, side: int) -> bool:
    """Return whether an end's probes follow no law, and the roughness leads up to them."""
    gap, n, node = panel.gaps[side], panel.rule.n, model.roughest_node()
    if gap is None or gap.triple is None or model.laws[side] or is_faint(model):
        return False
    triple = gap.triple
    swings = any(y > 0 for y in triple.values) and any(y < 0 for y in triple.values)
    lawless = swings or (is_singular(panel, side))
    return lawless and (n - node if side else node) <= n >> 2


def _is_speck(run: Run, panel: Panel) -> bool:
    """What is far within an absolute tolerance, and of no one sign, may be the rounding of zero."""
    if not run.excess < SPECK:
        return False
    return sum((one > 0) != (other > 0) for one, other in zip(panel.raw, panel.raw[1:])) > 2


def _has_hidden_cliff(panel: Panel, model: Model) -> bool:
    """Return whether f stops dead beside roughness that would keep the jump from being found."""
    if not (is_untried(panel, SPIKE_FOLLOWED) and node_at_cliff(panel, 0.0)):
        return False
    return not model.stands_out(model.roughest_node()) or is_wavy(panel)


def _doubling_will_do(run: Run, panel: Panel, decay: float) -> bool:
    """Return whether algebraic decay makes the error acceptable before a split would pay."""
    if not (
        run.excess > 1
        and (run.goal.is_optional() or not run.goal.fallback_rtol)
        and panel.can_double(CROWD_LEVEL)
    ):
        return False
    return run.excess * power(CROWD_LEVEL / panel.rule.n, log(decay) / log(QUARTER_RATIO)) < 1


def _may_be_loud_noise(run: Run, panel: Panel) -> bool:
    return (run.excess < SPECK or not panel.can_double(PATIENT_LEVEL)) and can_test_series(panel)


def _is_noise_from_gap(panel: Panel, model: Model, side: int, node: int) -> bool:
    """Return whether noise that the probes found at an end reaches up to the roughest node."""
    gap, n = panel.gaps[side], panel.rule.n
    if gap is None or not gap.noise_depth:
        return False
    nearby = (n - node if side else node) <= n >> 3
    return (model.laws[side] is not None or nearby) and leaves_only_noise(model)


def _cut_at_spot(run: Run, panel: Panel, node: int) -> Move:
    """Cut at a singularity, or on both flanks of a peak with the nodes graded towards it."""
    first, last = max(node - REACH - 1, 1), min(node + REACH + 1, panel.rule.n - 1)
    low, centre, high = panel.x[first], panel.x[node], panel.x[last]
    if max(high - centre, centre - low) > UNEVEN * min(high - centre, centre - low):
        return (yield from split_at(run, panel, [first, last]))
    spot = yield from locate(low, high)
    if spot and not spot.width:
        return (yield from _cut_at(run, panel, spot))
    share = panel.rule.t[last] - panel.rule.t[first]
    narrow = spot is not None and spot.width / (high - low) * share < WIDE_PEAK_SHARE
    if not narrow and panel.can_double(PATIENT_LEVEL):
        note_attempt(panel, WIDE_PEAK)
        return (yield from double(run, panel))
    if spot is None:
        return (yield from split_at(run, panel, [first, last]))
    return (yield from _cut_at(run, panel, spot))


def follow_spike(run: Run, panel: Panel) -> Move:
    """Look for a pole or a jump beside the node that was suspected."""
    node = panel.witnesses.spike
    panel.witnesses.spike = 0
    note_attempt(panel, SPIKE_FOLLOWED)
    spot = yield from locate(
        panel.x[max(node - REACH, 1)], panel.x[min(node + REACH, panel.rule.n - 1)]
    )
    if spot:
        run.spikes_followed += HARMLESS_SPIKE if spot.law and spot.law.exponent > 0 else 0
        return (yield from _cut_at(run, panel, spot))
    believe(panel, panel.fitted(), run.weight)
    return [panel]


def _cut_at(run: Run, panel: Panel, spot: Spot) -> Move:
    if spot.width:
        flanks = [End(spot.x + sign * spot.width, seam=True, anchor=spot.x) for sign in [-1.0, 1.0]]
        return (yield from split(run, panel, flanks))
    pieces = yield from split(run, panel, [End(spot.x, found=spot.law)])
    if spot.law and not spot.law.exponent and is_doubtful_jump(run, pieces, spot.x):
        bridged = yield from bridge_lost_digits(run, panel, spot.x)
        return bridged if len(bridged) else pieces
    return pieces
