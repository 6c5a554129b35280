"""Give the worst panel what the largest part of its error calls for."""

from .._numerics.chebyshev import FIRST_LEVEL
from .._numerics.floats import ROUNDING
from .._numerics.model import Model
from .._numerics.terms import FIT_LEVEL
from .end_moves import look_closer, treat_gap, treat_misfit, treat_noise
from .fitting import try_probed_powers
from .goal import RESOLVED, Status
from .holes import mend
from .noise import leaves_only_noise
from .panel import End, Panel
from .ripples import settle_ripples
from .run import Run
from .series_moves import treat_series

# An error within this many times the rounding is not improved by more samples.
AT_ROUNDING = 6.0
# An uncertain exponent makes the probes miss by up to this many times what it costs the integral.
DRIFT = 10.0


def refine(run: Run, panel: Panel) -> list[Panel]:
    """Return what takes the panel's place, which may be the panel itself."""
    model = panel.model
    if model is None:
        return mend(run, panel)
    series, gap = panel.truncation + panel.misfit, max(panel.gap_errors)
    side = int(panel.gap_errors[1] > panel.gap_errors[0])

    contradicted = panel.witness_error > max(series, panel.rounding) and not panel.noisy
    if contradicted and panel.witness_error > panel.gap_noise:
        return _cut_at_witness(run, panel)
    if panel.error <= AT_ROUNDING * panel.rounding:
        return panel.settle(Status.NOISE)
    exhausted = series <= AT_ROUNDING * panel.rounding or (
        model.rule.n > FIT_LEVEL and not model.steep
    )
    if panel.tip_error > max(series, gap) and exhausted and series < RESOLVED * panel.mass:
        return panel.settle(Status.UNRESOLVED)
    cuts = run.weight.cuts(panel)
    if cuts is not None:
        if _worth_doubling(panel, model):
            return run.double(panel)
        return settle_ripples(run, panel) or run.split(panel, cuts)
    if try_probed_powers(run, panel):
        return [panel]
    series_will_do = model.steep or panel.noisy or series < run.share
    drift = DRIFT * panel.misfit * (model.steep and not panel.noisy)
    if gap > series + drift and (series_will_do or (model.laws[side] and leaves_only_noise(model))):
        return treat_gap(run, panel, side)
    if panel.noisy:
        return treat_noise(run, panel, model)
    if _worth_doubling(panel, model):
        return run.double(panel)
    explained = model.terms or model.steep or model.tail < ROUNDING * model.mass
    if model.misfit > model.truncation and explained:
        return treat_misfit(run, panel, model)
    return treat_series(run, panel, model)


def _worth_doubling(panel: Panel, model: Model) -> bool:
    """Return whether the coefficients decay geometrically, or are too few to tell."""
    n = panel.rule.n
    promising = model.steep and (model.truncation > model.misfit or n < FIT_LEVEL)
    return (promising or n == FIRST_LEVEL) and panel.can_double()


def _cut_at_witness(run: Run, panel: Panel) -> list[Panel]:
    """Cut where an earlier sample contradicts the model, so that both pieces probe there."""
    cut = End(panel.worst_witness, seam=True)
    for side, (end, depth) in enumerate(zip(panel.ends, panel.depths(cut.x), strict=True)):
        if depth < panel.rule.gap:
            if not end.seam and look_closer(run, panel, side):
                return [panel]
            if not end.seam and panel.gap_errors[side] > RESOLVED * panel.witness_error:
                return treat_gap(run, panel, side)  # the probes see it too, and it may be noise
            cut.anchor = end.x if end.is_finite else None
    return run.split(panel, [cut])
