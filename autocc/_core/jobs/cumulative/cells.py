"""Cut panels into cells of a low degree, as plain data, with an error that holds for any part.

A cell is measured from one of its panel's ends, by a depth d that is a function of x. Over the
cell, the density in d is a sum of components d^exponent q(d), perhaps times log d, with q smooth.
`table.Cell` names the fields.
"""

from typing import Any

from autocc._common.status import Status
from autocc._core.engine.ends import Remainder
from autocc._core.engine.goal import FLOOR
from autocc._core.engine.maps import EVEN_FOLDS, IteratedLog
from autocc._core.engine.models.products import with_low_powers
from autocc._core.engine.models.remainders import remainder_estimate
from autocc._core.engine.panel import Panel
from autocc._core.jobs.cumulative.octaves import Octave, Sampler
from autocc._core.numerics.floats import EPS, INF, NAN, PI, inward, largest, peak, smallest
from autocc._core.numerics.model import PRODUCT_FIT, Law, Model, Terms
from autocc._core.numerics.rows import (
    Row,
    chebyshev_series,
    divide,
    exp,
    isfinite,
    log,
    multiply,
    power,
    sin,
    to_array,
)

# A cell spans this many of its panel's nodes: at most as many half waves of the series...
NODES_PER_CELL = 8
# ...which this many points of its own resolve to rounding.
CELL_POINTS = 32
# Errors of opposite signs cancel in a panel's integral, but not in that of a part of it.
PARTIAL_MARGIN = 2.0

SHARES: Row = [sin(PI * (k + 0.5) / CELL_POINTS / 2) ** 2 for k in range(CELL_POINTS)]


class Cells:
    rows: Any
    error: float = 0.0
    vaguest: Any = None  # the stretch whose integral is known far better than its parts'
    vagueness: float = 0.0
    sampler: Sampler | None = None
    _has_negative: bool = False  # samples
    _has_positive: bool = False

    def __init__(self) -> None:
        self.rows = []

    def has_one_sign(self) -> bool:
        return not (self._has_negative and self._has_positive)

    def add(self, panel: Panel) -> None:
        for y in panel.raw + panel.witnesses.raw:
            self._has_negative = self._has_negative or y < 0
            self._has_positive = self._has_positive or y > 0
        estimate, model = panel.estimate, panel.model
        a, b, value = panel.ends[0].x, panel.ends[1].x, estimate.value
        self.error += PARTIAL_MARGIN * estimate.error
        if panel.has_status(Status.DIVERGENT) or panel.has_status(Status.BAD_SAMPLES):
            known = value if panel.has_status(Status.DIVERGENT) else NAN
            self.rows.append((a, b, "none", 0, a, NAN, 1.0, NAN, 0.0, 1.0, known, []))
            return
        for side, end in enumerate(panel.ends):
            if end.remainder:
                value -= self._add_remainder(panel, side, end.remainder)
        if model is None or is_extrapolated(panel) or not panel.can_hold(panel.rule.n):
            self._add_power(a, b, int(b == INF), panel.map.anchor, 1.0, value)
            self._add_vagueness(a, b, _unevenness(panel, value))
            return
        is_high = model.form == PRODUCT_FIT and max(model.powers[0], model.powers[1]) > 1
        self.add_model(panel, model, with_low_powers(panel, model) if is_high else model, 1.0)
        self.error += abs(value - panel.map.scale * model.mean)
        # The rounding of a depth moves x by this much of the panel.
        self.error += EPS * panel.map.scale * peak(_moments(panel))

    def add_model(self, panel: Panel, model: Model, rival: Model, factor: float) -> None:
        placement, count = panel.map, max(model.rule.n // (2 * NODES_PER_CELL), 1)
        gain = factor * placement.scale
        depths = [sin(PI * k / count / 4) ** 2 for k in range(count)] + [0.5]
        for side in (0, 1):
            end = panel.ends[side].x
            x = [end] + [placement.point(side, d) for d in depths[1:-1]] + [placement.point(0, 0.5)]
            kind, length = placement.name, placement.scale
            other, anchor, bend = panel.ends[1 - side].x, placement.anchor, NAN
            if not isfinite(end):
                kind, length = "tail", abs(other - anchor)
            elif isinstance(placement, IteratedLog):
                is_top = abs(end - anchor) > abs(other - anchor)
                kind, bend = "iterated", EVEN_FOLDS if is_top else -EVEN_FOLDS - placement.span
            for k in range(count):
                start, width = depths[k], depths[k + 1] - depths[k]
                chosen = _sharper(model, rival, side, start + width)
                if not k and chosen is not model and model.powers[side] > 1:
                    chosen = model  # for its relative accuracy, at this price
                    self.error += gain * width * model.factor(side, width) * _blur(model)
                parts = _components(chosen, side, start, width, gain)
                low, high = min(x[k], x[k + 1]), max(x[k], x[k + 1])
                self.rows.append(
                    (low, high, kind, side, end, anchor, length, bend, start, width, NAN, parts)
                )

    def _add_power(
        self, a: float, b: float, side: int, anchor: float, order: float, value: float
    ) -> None:
        """Spread a value from a to b, as the depth from one side to the power `order`."""
        side = side if isfinite(b - a) else int(b == INF)
        end, parts = b if side else a, [(order - 1, False, to_array([value * order] * CELL_POINTS))]
        kind, length = "linear", b - a
        if not isfinite(end):
            kind, length = "tail", abs((a if side else b) - anchor)
        self.rows.append((a, b, kind, side, end, anchor, length, NAN, 0.0, 1.0, NAN, parts))

    def _add_remainder(self, panel: Panel, side: int, remainder: Remainder) -> float:
        """Join it on with the power that f has at the cut, which may not be the one at the end."""
        value, model, law = remainder.value, panel.model, remainder.law
        if model and panel.can_hold(panel.rule.n):
            value, _ = remainder_estimate(panel, model, side, remainder)
        cut, place, anchor = panel.ends[side].x, remainder.location, panel.map.anchor
        anchor = anchor if isfinite(anchor) else 0.0
        length = abs(cut - (place if isfinite(place) else anchor))
        height = inward(panel.raw, side, 0) if len(panel.raw) else NAN
        order, vagueness = _one_power(height * length, value, law)
        rest = value
        if self.sampler and place and isfinite(place) and vagueness > FLOOR * panel.estimate.mass:
            octaves = self.sampler.octaves(place, cut)
            if len(octaves) > 1:
                last = octaves.pop()
                left = value - sum(octave.value for octave in octaves)
                deeper, less = _one_power(last.height * abs(last.far - place), left, law)
                less += 2 * sum(octave.error for octave in octaves)
                if less < vagueness:
                    self._add_octaves(octaves, side, place)
                    cut, rest, order, vagueness = last.far, left, deeper, less
        self._add_power(min(cut, place), max(cut, place), side, anchor, order, rest)
        cut = panel.ends[side].x
        self._add_vagueness(min(cut, place), max(cut, place), vagueness)
        return value

    def _add_octaves(self, octaves: list[Octave], side: int, place: float) -> None:
        for octave in octaves:
            length = abs(octave.far - place)
            start = abs(octave.near - place) / length
            logs = [log(start + (1 - start) * share) for share in SHARES]
            rises = [u * (octave.exponent + octave.bend * (u - log(start))) for u in logs]
            density = [octave.height * length * exp(rise) for rise in rises]
            low, high = min(octave.near, octave.far), max(octave.near, octave.far)
            parts = [(0.0, False, to_array(density))]
            self.rows.append(
                (low, high, "linear", side, place, NAN, length, NAN, start, 1 - start, NAN, parts)
            )

    def _add_vagueness(self, a: float, b: float, error: float) -> None:
        self.error += error
        if error > self.vagueness:
            self.vaguest, self.vagueness = [a, b], error


def _one_power(moment: float, value: float, law: Law) -> tuple[float, float]:
    """Return the order that suits a remainder's value and f times its length, and the error."""
    order, last_order = divide(moment, value), abs(law.exponent + 1)
    doubt = divide(abs(order - last_order) + law.uncertainty, last_order)
    if doubt < 1 and order > 0:
        return order, doubt * abs(value)
    mass = divide(abs(moment), last_order)  # which the value falls short of, if f changes sign
    return 1.0, abs(value) + (mass if mass < INF else 0.0)


def is_extrapolated(panel: Panel) -> bool:
    """Return whether the value comes from sums over the whole panel, and not from its model."""
    remainder = panel.ends[0].remainder is not None or panel.ends[1].remainder is not None
    return panel.estimate.acceleration is not None and not remainder


def _unevenness(panel: Panel, value: float) -> float:
    """Bound how far a part's integral is from its share of the panel's."""
    if panel.model is None and panel.map.is_linear() and len(panel.raw) and panel.estimate.mass:
        return (largest(panel.raw) - smallest(panel.raw)) * panel.map.scale
    return panel.estimate.mass + abs(value)


def _moments(panel: Panel) -> Row:
    return [y * min(t, 1 - t) for y, t in zip(panel.values[1:-1], panel.rule.t[1:-1])]


def _sharper(model: Model, rival: Model, side: int, depth: float) -> Model:
    """A quotient by a high power is the better where that power is small, but not further in."""
    own, other = _blur(model) * model.factor(side, depth), _blur(rival) * rival.factor(side, depth)
    return model if own <= other else rival


def _blur(model: Model) -> float:
    return model.tail + EPS * model.mass


def _components(model: Model, side: int, start: float, width: float, gain: float) -> Any:
    depths = [start + width * share for share in SHARES]
    smooth = chebyshev_series(model.coefficients, [1 - d for d in depths] if side else depths)
    factors, terms = [gain * model.factor(1 - side, 1 - d) for d in depths], model.terms
    if terms and (start or terms.side != side):
        smooth = [y + terms.at(d if terms.side == side else 1 - d) for y, d in zip(smooth, depths)]
    exponent = model.powers[side]
    if start and exponent:
        factors, exponent = [y * power(d, exponent) for y, d in zip(factors, depths)], 0.0
    parts: Any = [(exponent, False, to_array(multiply(smooth, factors)))]
    if terms and not start and terms.side == side:
        exponent += terms.exponent
        parts.append((exponent, False, _times_polynomial(terms.plain, depths, factors)))
        if len(terms.logged):
            parts.append((exponent, True, _times_polynomial(terms.logged, depths, factors)))
    return parts


def _times_polynomial(coefficients: Row, depths: Row, factors: Row) -> Any:
    polynomial = Terms(0.0, coefficients, [])
    return to_array([polynomial.at(d) * factor for d, factor in zip(depths, factors)])
