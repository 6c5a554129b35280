"""Give the worst panel what the largest part of its error calls for.

The first rule that applies chooses the move. A move that finds nothing leaves the panel as it was
and notes the attempt, so that the next rule has its turn.
"""

from autocc._common.status import Status
from autocc._core.engine.checks.noise import leaves_only_noise
from autocc._core.engine.ends import End
from autocc._core.engine.goal import LOOSE, RESOLVED
from autocc._core.engine.models.products import probed_law
from autocc._core.engine.moves.attempts import PROBED_TRIPLE, is_untried
from autocc._core.engine.moves.cutting import follow_spike
from autocc._core.engine.moves.denoising import accept_quantum, can_test_gap, is_quantised
from autocc._core.engine.moves.end_rules import can_look_closer, gap_move, misfit_move, noise_move
from autocc._core.engine.moves.missing import isolate_bad_samples
from autocc._core.engine.moves.oscillation import may_oscillate, sum_oscillation
from autocc._core.engine.moves.probing import (
    awaits_probes,
    is_singular,
    is_suspicious,
    looks_logarithmic,
    probe_powers,
    take_triples,
)
from autocc._core.engine.moves.refining import is_stranded, refine, undo_tripling
from autocc._core.engine.moves.series_rules import series_move
from autocc._core.engine.moves.stretching import ONE_SIDED, may_hide_scale, stretch
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Move, Run, at_once
from autocc._core.engine.sampling import double, probe_shunned, raise_level, split, wake
from autocc._core.numerics.chebyshev import FIRST_LEVEL
from autocc._core.numerics.floats import NAN, ROUNDING
from autocc._core.numerics.model import Model
from autocc._core.numerics.powers import difference_exponent
from autocc._core.numerics.terms import FIT_LEVEL, OUTWEIGHS_SLOPE, ROUGHLY

# An error within this many times the rounding is not improved by more samples.
AT_ROUNDING = 6.0


def choose_move(run: Run, panel: Panel) -> Move:
    """Sample; answer objections; find the exponents; double; or judge what holds the series up."""
    model = panel.model
    if model is None:
        return wake(run, panel) if panel.is_dead_tail() else isolate_bad_samples(run, panel)
    return (
        _answer_objection(run, panel)
        or _stop_at_limit(panel, model)
        or _follow_weight(run, panel, model)
        or _examine_ends(run, panel, model)
        or _refine_or_refit(run, panel, model)
        or series_move(run, panel, model)
    )


def _answer_objection(run: Run, panel: Panel) -> Move | None:
    """An earlier sample, or the last level, says that the model is wrong."""
    if panel.witnesses.spike:
        return follow_spike(run, panel)
    if _is_contradicted(panel):
        return _witness_move(run, panel)
    return at_once(undo_tripling(run, panel)) if is_stranded(panel) else None


def _stop_at_limit(panel: Panel, model: Model) -> Move | None:
    """What is left is beyond the reach of more samples."""
    if panel.estimate.error <= AT_ROUNDING * panel.estimate.rounding:
        return at_once(panel.settle(Status.NOISE))
    if not model.steep and is_quantised(panel):
        return at_once(accept_quantum(panel))
    if _only_remainder_is_left(panel, model):
        return at_once(panel.settle(Status.UNRESOLVED))
    return None


def _examine_ends(run: Run, panel: Panel, model: Model) -> Move | None:
    """Read the exponents off the probes, and look down a gap whose probes leave the model."""
    if awaits_probes(panel, 0) or awaits_probes(panel, 1):
        return probe_powers(run, panel, [side for side in (0, 1) if awaits_probes(panel, side)])
    side = _worse_side(model)
    if may_hide_scale(run, panel, model, side) and not _may_be_gap_noise(panel, model, side):
        return stretch(run, panel, side)
    if _gap_dominates(run, panel, model):
        return gap_move(run, panel, panel.estimate.worse_gap())
    return None


def _refine_or_refit(run: Run, panel: Panel, model: Model) -> Move | None:
    """The model is of the right kind, and needs more nodes or surer parameters."""
    if panel.noisy:
        return noise_move(run, panel, model)
    if panel.rule.n == FIRST_LEVEL and panel.can_double():
        return _first_move(run, panel, model, _worse_side(model))
    if _should_refine(panel, model):
        return refine(run, panel)
    return misfit_move(run, panel, model) if _misfit_dominates(model) else None


def _worse_side(model: Model) -> int:
    return int(abs(model.misses[1]) > abs(model.misses[0]))


def _is_contradicted(panel: Panel) -> bool:
    estimate = panel.estimate
    decisive = estimate.witness > max(estimate.series(), estimate.rounding)
    return decisive and not panel.noisy and estimate.witness > panel.gap_noise()


def _may_be_gap_noise(panel: Panel, model: Model, side: int) -> bool:
    """If the nodes are a smooth function's, probes that leave it are first tested for noise."""
    return model.steep and not model.is_singular() and can_test_gap(panel, side)


def _only_remainder_is_left(panel: Panel, model: Model) -> bool:
    estimate = panel.estimate
    series = estimate.series()
    if not estimate.remainder > max(series, estimate.gaps[estimate.worse_gap()]):
        return False
    stalled = model.rule.n > FIT_LEVEL and not model.steep
    return (
        stalled or series <= AT_ROUNDING * estimate.rounding
    ) and series < RESOLVED * estimate.mass


def _gap_dominates(run: Run, panel: Panel, model: Model) -> bool:
    estimate = panel.estimate
    side, series = estimate.worse_gap(), estimate.series()
    if not estimate.gaps[side] > series:
        return False
    series_will_do = model.steep or panel.noisy or series < run.share
    return series_will_do or (model.laws[side] is not None and leaves_only_noise(model))


def _should_refine(panel: Panel, model: Model) -> bool:
    """The series converges geometrically, or has too few coefficients to judge by."""
    helps = model.truncation > model.misfit or panel.rule.n < FIT_LEVEL
    return (panel.rule.n == FIRST_LEVEL or (model.steep and helps)) and panel.can_double()


def _misfit_dominates(model: Model) -> bool:
    explained = model.terms is not None or model.steep or model.tail < ROUNDING * model.mass
    return explained and model.misfit > model.truncation


def _first_move(run: Run, panel: Panel, model: Model, side: int) -> Move:
    """The first level has too few coefficients to judge by, but its probes may show a log or a
    root. Those need the level at which terms are fitted, and are taken there in one step.
    """
    if run.goal.rtol > LOOSE or model.steep or panel.shunned or not panel.can_hold(FIT_LEVEL):
        return refine(run, panel)
    if _has_lone_log(panel, 0) or _has_lone_log(panel, 1):
        return raise_level(run, panel, FIT_LEVEL)
    one_sided = abs(model.misses[side]) > ONE_SIDED * abs(model.misses[1 - side])
    if not one_sided or panel.ends[side].seam or model.is_singular() or is_suspicious(panel, side):
        return refine(run, panel)
    if is_untried(panel, PROBED_TRIPLE << side):
        return take_triples(run, panel, [side])
    triple = panel.gap(side).triple
    if triple and -ROUGHLY < difference_exponent(triple) < OUTWEIGHS_SLOPE:
        return raise_level(run, panel, FIT_LEVEL)
    return double(run, panel)


def _has_lone_log(panel: Panel, side: int) -> bool:
    """Return whether one end has a log, and the other is smooth or a pure power."""
    if not looks_logarithmic(panel, side):
        return False
    return probed_law(panel, 1 - side) is not None or not is_singular(panel, 1 - side)


def _follow_weight(run: Run, panel: Panel, model: Model) -> Move | None:
    """A weight may admit no model but a polynomial, and says where to cut."""
    cuts = run.weight.cuts(panel)
    if cuts is None:
        return None
    if _should_refine(panel, model):
        return double(run, panel)
    if may_oscillate(run, panel):
        return sum_oscillation(run, panel)
    return split(run, panel, cuts)


def _witness_move(run: Run, panel: Panel) -> Move:
    """Cut where an earlier sample contradicts the model, so that both pieces probe there."""
    cut, estimate = End(panel.witnesses.worst, seam=True), panel.estimate
    for side, end in enumerate(panel.ends):
        if panel.map.depth(side, cut.x) < panel.rule.gap:
            if not panel.is_probed(side):
                return probe_shunned(run, panel, side)
            # If the probes see it too, it may be noise.
            seen = estimate.gaps[side] > RESOLVED * estimate.witness
            if not end.seam and (seen or can_look_closer(panel, side)):
                return gap_move(run, panel, side)
            cut.anchor = end.x if end.is_finite() else NAN
    return split(run, panel, [cut])
