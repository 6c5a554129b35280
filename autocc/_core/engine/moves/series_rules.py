"""The rules for coefficients that decay slowly or not at all: find where the trouble is."""

from autocc._common.status import Status
from autocc._core.engine.checks.noise import (
    is_faint,
    is_known_noise,
    is_within_blur,
    leaves_only_noise,
)
from autocc._core.engine.checks.spikes import node_at_cliff, stops_dead
from autocc._core.engine.goal import SPECK
from autocc._core.engine.models.assess import is_wavy
from autocc._core.engine.moves.attempts import SPIKE_FOLLOWED, WIDE_PEAK, is_untried
from autocc._core.engine.moves.cutting import PATIENT_LEVEL, REACH, cut_at_spot, follow_spike
from autocc._core.engine.moves.denoising import (
    ALL_OVER,
    accept_noise,
    can_test_series,
    may_be_stairs,
    test_series,
    test_stairs,
)
from autocc._core.engine.moves.end_rules import SLOW_DECAY, end_move
from autocc._core.engine.moves.oscillation import may_oscillate, sum_oscillation
from autocc._core.engine.moves.probing import is_singular
from autocc._core.engine.panel import TOP_LEVEL, Panel
from autocc._core.engine.run import Move, Run, at_once
from autocc._core.engine.sampling import double, split_at
from autocc._core.numerics.floats import TINY, count_turns
from autocc._core.numerics.model import Model
from autocc._core.numerics.rows import log, norm, power
from autocc._core.numerics.terms import FIT_LEVEL

# Coefficients that fall less than this per quarter are unresolved: a kink gives 0.36.
FLAT = 0.5
# Algebraic decay slows down by more than this from one quarter to the next.
SLOWING = 1.2
# A crowd of weak kinks, as in a spline, is met by doubling if this level will be enough.
CROWD_LEVEL = 2048
# The last quarter of the coefficients has indices this many times those of the one before.
QUARTER_RATIO = 1.5


class _Decay:
    """How the coefficients fall from one quarter to the next."""

    last: float
    earlier: float
    unresolved: bool

    def __init__(self, model: Model) -> None:
        n = model.rule.n
        self.last = model.tail / (model.previous + TINY)
        self.earlier = model.previous / (
            norm(model.coefficients, (n >> 2) - 1, (n >> 1) - 1) + TINY
        )
        self.unresolved = self.earlier > FLAT and not is_faint(model)

    def is_steady(self) -> bool:
        return self.last < min(SLOW_DECAY, SLOWING * self.earlier)


def series_move(run: Run, panel: Panel, model: Model) -> Move:
    decay = _Decay(model)
    move = _rounding_move(run, panel, model, decay) or _wave_move(run, panel, model, decay)
    return move or _spot_move(run, panel, model, decay) or _crowd_move(run, panel, decay)


def _rounding_move(run: Run, panel: Panel, model: Model, decay: _Decay) -> Move | None:
    """The roughness may be rounding, all over the panel."""
    if is_known_noise(run, panel) or (decay.last > FLAT and is_within_blur(panel)):
        return at_once(accept_noise(run, panel, ALL_OVER))
    if _may_be_rounded_zero(run, panel, model):
        return test_series(run, panel, model.roughest_node(), ALL_OVER)
    if decay.last > SLOW_DECAY and may_be_stairs(run, panel):
        return test_stairs(run, panel)
    return None


def _wave_move(run: Run, panel: Panel, model: Model, decay: _Decay) -> Move | None:
    """The samples swing up and down."""
    if may_oscillate(run, panel) and not (node_at_cliff(panel, 0.0) or stops_dead(panel)):
        return sum_oscillation(run, panel)
    for side in (0, 1):
        if _swings_towards(panel, model, side):
            return end_move(run, panel, model, side)
    if decay.unresolved and _has_hidden_cliff(panel, model):
        panel.witnesses.spike = node_at_cliff(panel, 0.0)
        return follow_spike(run, panel)
    if not (decay.unresolved and count_turns(panel.values) > panel.rule.n / 4):
        return None
    if _may_be_loud_noise(run, panel):
        return test_series(run, panel, model.roughest_node(), ALL_OVER)
    return double(run, panel) if panel.can_double(PATIENT_LEVEL) else None


def _spot_move(run: Run, panel: Panel, model: Model, decay: _Decay) -> Move | None:
    """The roughness may have one cause, at an end or inside."""
    n, node = panel.rule.n, model.roughest_node()
    local = model.stands_out(node) and not is_wavy(panel)
    for side in (0, 1):
        if _is_noise_from_gap(panel, model, side, node):
            return at_once(accept_noise(run, panel, side))
    if local and min(node, n - node) <= REACH:
        return end_move(run, panel, model, int(2 * node > n))
    if decay.is_steady() and panel.can_double():
        return double(run, panel)
    if is_faint(model) and n >= FIT_LEVEL and can_test_series(panel):
        return test_series(run, panel, node, ALL_OVER)
    if local and (is_untried(panel, WIDE_PEAK) or n >= PATIENT_LEVEL):
        return cut_at_spot(run, panel, node)
    return double(run, panel) if local and panel.can_double() else None


def _crowd_move(run: Run, panel: Panel, decay: _Decay) -> Move:
    """Slow decay with no one cause is a crowd of kinks, which is cut into even quarters."""
    n, top = panel.rule.n, TOP_LEVEL if decay.unresolved else FIT_LEVEL
    if panel.can_double(top) or _doubling_will_do(run, panel, decay.last):
        return double(run, panel)
    if run.will_do and n > FIT_LEVEL and run.goal.is_optional():
        return at_once(panel.settle(Status.NOISE))  # its pieces are not worth their cost
    return split_at(run, panel, [n >> 1] if decay.unresolved else [n // 3, n >> 1, n - n // 3])


def _swings_towards(panel: Panel, model: Model, side: int) -> bool:
    """Return whether an end's probes follow no law, and the roughness leads up to them."""
    gap, n, node = panel.gaps[side], panel.rule.n, model.roughest_node()
    if gap is None or gap.triple is None or model.laws[side] or is_faint(model):
        return False
    triple = gap.triple
    swings = any(y > 0 for y in triple.values) and any(y < 0 for y in triple.values)
    lawless = swings or is_singular(panel, side)
    return lawless and (n - node if side else node) <= n >> 2


def _may_be_rounded_zero(run: Run, panel: Panel, model: Model) -> bool:
    """What is far within an absolute tolerance, and of no one sign, may be the rounding of zero."""
    if is_faint(model) or not (run.excess < SPECK and can_test_series(panel)):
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
