"""The rules for coefficients that decay slowly or not at all: find where the trouble is."""

from autocc._core.engine.checks.noise import is_known_noise, is_within_blur
from autocc._core.engine.checks.spikes import node_at_cliff, stops_dead
from autocc._core.engine.goal import SPECK
from autocc._core.engine.moves.attempts import SPIKE_FOLLOWED, WIDE_PEAK, is_untried
from autocc._core.engine.moves.crowds import CROWD, can_sweep, is_rippled, sweep
from autocc._core.engine.moves.cutting import PATIENT_LEVEL, cut_at_spot, follow_spike
from autocc._core.engine.moves.denoising import (
    ALL_OVER,
    accept_noise,
    can_test_series,
    may_be_stairs,
    test_series,
    test_stairs,
)
from autocc._core.engine.moves.end_rules import end_move
from autocc._core.engine.moves.oscillation import may_oscillate, sum_oscillation
from autocc._core.engine.moves.probing import is_singular
from autocc._core.engine.moves.refining import refine
from autocc._core.engine.panel import TOP_LEVEL, Panel
from autocc._core.engine.run import Move, Run, at_once
from autocc._core.engine.sampling import double, split_at
from autocc._core.numerics.floats import count_turns
from autocc._core.numerics.model import Model
from autocc._core.numerics.rows import log, power
from autocc._core.numerics.series import (
    FALLING,
    FLAT,
    ONE_SPOT,
    SLOW_DECAY,
    earlier_decay,
    is_at_end,
    is_faint,
    judge_series,
    last_decay,
)
from autocc._core.numerics.terms import FIT_LEVEL

# A crowd of weak kinks, as in a spline, is met by doubling if this level will be enough.
CROWD_LEVEL = 2048
# The last quarter of the coefficients has indices this many times those of the one before.
QUARTER_RATIO = 1.5


def series_move(run: Run, panel: Panel, model: Model) -> Move:
    move = _rounding_move(run, panel, model) or _wave_move(run, panel, model)
    return move or _spot_move(run, panel, model) or _crowd_move(run, panel, model)


def _is_unresolved(model: Model) -> bool:
    return earlier_decay(model) > FLAT and not is_faint(model)


def _rounding_move(run: Run, panel: Panel, model: Model) -> Move | None:
    """The roughness may be rounding, all over the panel."""
    if is_known_noise(run, panel) or (last_decay(model) > FLAT and is_within_blur(panel)):
        return at_once(accept_noise(run, panel, ALL_OVER))
    if _may_be_rounded_zero(run, panel, model):
        return test_series(run, panel, model.roughest_node(), ALL_OVER)
    if last_decay(model) > SLOW_DECAY and may_be_stairs(run, panel):
        return test_stairs(run, panel)
    return None


def _wave_move(run: Run, panel: Panel, model: Model) -> Move | None:
    """The samples swing up and down."""
    if may_oscillate(run, panel) and not (node_at_cliff(panel, 0.0) or stops_dead(panel)):
        return sum_oscillation(run, panel)
    for side in (0, 1):
        if _swings_towards(panel, model, side):
            return end_move(run, panel, model, side)
    if _is_unresolved(model) and _has_hidden_cliff(panel, model):
        panel.witnesses.spike = node_at_cliff(panel, 0.0)
        return follow_spike(run, panel)
    if not (_is_unresolved(model) and count_turns(panel.values) > panel.rule.n / 4):
        return None
    if _may_be_loud_noise(run, panel):
        return test_series(run, panel, model.roughest_node(), ALL_OVER)
    return double(run, panel) if panel.can_double(PATIENT_LEVEL) else None


def _spot_move(run: Run, panel: Panel, model: Model) -> Move | None:
    """The roughness may have one cause, at an end or inside."""
    n, node = panel.rule.n, model.roughest_node()
    verdict = judge_series(model)
    local = verdict == ONE_SPOT
    for side in (0, 1):
        if _is_noise_from_gap(panel, model, side, node):
            return at_once(accept_noise(run, panel, side))
    if local and is_at_end(model):
        return end_move(run, panel, model, int(2 * node > n))
    if verdict == FALLING and panel.can_double():
        return refine(run, panel)
    if is_faint(model) and n >= FIT_LEVEL and can_test_series(panel):
        return test_series(run, panel, node, ALL_OVER)
    if can_sweep(run, panel):
        return sweep(run, panel)
    if local and (is_untried(panel, WIDE_PEAK) or n >= PATIENT_LEVEL):
        return cut_at_spot(run, panel, node)
    return double(run, panel) if local and panel.can_double() else None


def _crowd_move(run: Run, panel: Panel, model: Model) -> Move:
    """Slow decay with no one cause is a crowd of kinks, which is cut into even quarters."""
    n, top = panel.rule.n, TOP_LEVEL if _is_unresolved(model) else FIT_LEVEL
    if is_rippled(model) and (n >= PATIENT_LEVEL or not panel.can_double(top)):
        run.crowding += CROWD if n >= PATIENT_LEVEL else 1
    if panel.can_double(top) or _doubling_will_do(run, panel, last_decay(model)):
        return double(run, panel)
    return split_at(run, panel, [n >> 1] if _is_unresolved(model) else [n // 3, n >> 1, n - n // 3])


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
    return judge_series(model) != ONE_SPOT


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
    return (n - node if side else node) <= n >> 3 and is_faint(model)
