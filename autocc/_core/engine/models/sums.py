"""The sum model: a smooth function plus singular terms at one end, times any power at the other."""

from autocc._core.engine.models.products import checked_law, divided, probed_law, weigh_by_moments
from autocc._core.engine.panel import Panel
from autocc._core.numerics.floats import ROUNDING, inward
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.model import SUM_FIT, Model
from autocc._core.numerics.moments import jacobi_moments
from autocc._core.numerics.powers import exponent_sensitivity
from autocc._core.numerics.rows import Row, absolute_dot, norm, power
from autocc._core.numerics.terms import TermSearch


def fitted_sum(panel: Panel, side: int) -> Model | None:
    gap, far = panel.gap(side), probed_law(panel, 1 - side)
    values, probes, triple = panel.values, gap.ladder, gap.triple
    size, far_power = panel.estimate.mass / panel.estimate.gain, far.exponent if far else 0.0
    if far:
        values = divided(panel, values, 1 - side, far_power)
        size, probes = absolute_dot(values, panel.rule.weights), _without(probes, far_power)
        triple = _without(triple, far_power) if triple else None
    if triple and not triple.has_one_sign():
        triple = None
    depths = panel.map.depths(side, panel.x)
    search = TermSearch(_nodes_from(depths, side), _nodes_from(values, side), size, probes)
    fit = search.run(triple, panel.ends[side].hint)
    if fit is None:
        return None
    terms = fit.terms
    terms.side = side
    model = panel.expand([y - terms.at(depth) for y, depth in zip(values, depths)])
    model.form, model.terms, model.misfit = SUM_FIT, terms, ROUNDING * model.mass
    if far:
        model.powers = (far_power, 0.0) if side else (0.0, far_power)
        moments = jacobi_moments(model.powers[0], model.powers[1], panel.rule.n - 1)
        weigh_by_moments(model, moments)
        fit.misfit *= max(norm(moments, 0, len(moments)), 1.0)
        height = abs(inward(values, 1 - side, 1))
        far = checked_law(panel, model, 1 - side, height) or far
        model.misfit += height * exponent_sensitivity(far_power, panel.rule.gap) * far.uncertainty
    mean, rounding = terms.mean(far_power)
    model.mean += mean
    model.misfit += fit.misfit + rounding
    model.laws = (far, fit.law) if side else (fit.law, far)
    return model


def _without(probes: Ladder, far_power: float) -> Ladder:
    values = [y / power(1 - depth, far_power) for depth, y in zip(probes.depths, probes.values)]
    return Ladder(probes.depths, values)


def _nodes_from(row: Row, side: int) -> Row:
    return row[-2:0:-1] if side else row[1:-1]
