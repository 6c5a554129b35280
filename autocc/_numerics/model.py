"""What a panel's samples are believed to be: a polynomial, with singular factors or terms."""

import math

import attrs
import numpy as np

from .chebyshev import (
    MEAN,
    MISS,
    PROBE_DEPTH,
    SLOPE,
    STEEP_DECAY,
    Rule,
    end_fuzz,
    roughness,
    truncation_error,
)
from .floats import ROUNDING, Array, Lanes


@attrs.define
class Law:
    """Behaviour d^exponent log(d)^log_power at distance d from a point."""

    exponent: float
    log_power: int = 0
    uncertainty: float = 0.0


@attrs.define(eq=False)
class Terms:
    """A sum of d^exponent log(d)^log terms in the distance d from end `side` (0 is the left)."""

    exponents: Array
    logs: Array  # all 0, all 1, or 1 and 0 by turns
    amplitudes: Array
    side: int = 0

    def at(self, d: Array) -> Array:
        columns = d[:, None] ** self.exponents
        if self.logs[0]:
            columns[:, :: 1 if self.logs[1] else 2] *= np.log(d)[:, None]
        return columns.dot(self.amplitudes)

    def integrals(self, d: float = 1.0) -> Array:
        """Return each term's integral from 0 to d, for an amplitude of 1."""
        order = self.exponents + 1
        integrals = d**order / order
        return integrals * (math.log(d) - 1 / order) ** self.logs if self.logs[0] else integrals

    def mean(self, far_power: float = 0.0) -> tuple[float, float]:
        """Return the integral from 0 to 1, times (1 - d)^far_power, and its rounding."""
        if far_power:
            from scipy.special import beta, digamma

            order = self.exponents + 1
            by_exponent = digamma(order) - digamma(order + (far_power + 1))
            integrals = beta(order, far_power + 1) * by_exponent**self.logs
        else:
            integrals = self.integrals()
        parts = (integrals * self.amplitudes).tolist()
        return sum(parts), ROUNDING * sum(map(abs, parts))


@attrs.define(eq=False)
class Model:
    """The function envelope(t) p(t) + terms(t) on [0, 1], with its mean and that mean's errors."""

    rule: Rule
    smooth: Array  # p at the nodes, with what the probes imply for it at either end
    coefficients: Array
    misses: list[float]  # of p, at the two probes
    slopes: list[float]
    previous: float  # norms of the last two quarters of the coefficients
    tail: float
    steep: bool  # they decay geometrically
    mean: float
    mass: float  # the mean of the absolute value
    truncation: float
    fuzz: float  # how far p itself may be off at an end
    misfit: float = 0.0  # from the uncertainty of fitted parameters, and cancellation in the model
    method: str = "polynomial"
    powers: tuple[float, float] = (0.0, 0.0)
    log_shifts: tuple[float | None, float | None] = (None, None)
    terms: Terms | None = None
    laws: tuple[Law | None, Law | None] = (None, None)
    _roughness: Array | None = None

    def roughness(self) -> Array:
        if self._roughness is None:
            self._roughness = roughness(self.rule, self.coefficients)
        return self._roughness

    def roughest_node(self) -> int:
        return int(self.roughness().argmax()) + 1

    def envelope(self, t: Lanes, u: Lanes) -> Lanes:
        """Return the singular factors at distances t from the left end and u from the right."""
        product = 1.0
        for d, power, shift in zip((t, u), self.powers, self.log_shifts, strict=True):
            if power:
                product = product * d**power
            if shift is not None:
                product = product * (np.log(d) + shift)
        return product

    def at(self, t: Array, u: Array) -> Array:
        values = self.rule.interpolate(self.smooth, t)
        if self.terms:
            return values + self.terms.at(u if self.terms.side else t)
        return values * self.envelope(t, u) if self.laws != (None, None) else values

    def from_end(self, side: int, depth: Array) -> Array:
        return self.at(1 - depth, depth) if side else self.at(depth, 1 - depth)

    def near_end(self, side: int, depths: list[float]) -> list[float]:
        """As `from_end`, but quicker, for depths at which p is a straight line."""
        start, slope = self.smooth.item(-side) - self.misses[side], self.slopes[side]
        values = [start + slope * (depth - PROBE_DEPTH) for depth in depths]
        if self.terms:
            d = np.array(depths)
            return (self.terms.at(d if self.terms.side == side else 1 - d) + values).tolist()
        near, far = self.powers[side], self.powers[1 - side]
        return [p * d**near * (1 - d) ** far for p, d in zip(values, depths, strict=True)]

    def head(self, side: int, depth: float) -> float:
        """Return the integral over so small a `depth` at one end that p is constant there."""
        order = self.powers[side] + 1
        head = (float(self.smooth[-side]) - self.misses[side]) * depth**order / order
        if self.terms and self.terms.side == side:
            head += float(self.terms.integrals(depth).dot(self.terms.amplitudes))
        return head


def polynomial(rule: Rule, values: Array) -> Model:
    summary = rule.analyse(values)
    numbers = summary.tolist()
    third, fourth, final = rule.blocks
    previous, tail = math.hypot(*numbers[third]), math.hypot(*numbers[fourth])
    truncation = truncation_error(rule.n, previous, tail, math.hypot(*numbers[final]))
    mass = float(abs(values).dot(rule.weights))
    return Model(
        rule,
        values,
        summary[:MEAN],
        numbers[MISS:SLOPE],
        numbers[SLOPE : SLOPE + 2],
        previous,
        tail,
        tail < STEEP_DECAY * (previous + tail),
        numbers[MEAN],
        mass,
        truncation,
        end_fuzz(rule.n, truncation, mass),
    )
