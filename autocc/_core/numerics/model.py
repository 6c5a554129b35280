"""What a panel's samples are believed to be: a polynomial, with singular factors or terms."""

from typing import TypeAlias

import attrs

from autocc._core.numerics.chebyshev import PROBE_DEPTH, Rule
from autocc._core.numerics.floats import EPS, NAN, ROUNDING, TINY, inward, peak_index
from autocc._core.numerics.rows import (
    Row,
    absolute_dot,
    chebyshev_series,
    dot,
    log,
    multiply,
    norm,
    power,
    sqrt,
)
from autocc._core.numerics.special import beta, digamma

# Decay by this factor over a quarter of the coefficients is taken for geometric.
STEEP_DECAY = 0.03
# A jump or white noise moves the integral by about one tail coefficient; six leave a margin.
PLATEAU_SAFETY = 6.0
# Geometric decay needs no margin, but the last few coefficients may be the start of a plateau.
STEEP_SAFETY = 5.0
# Geometric decay leaves the last eighth of the coefficients less than this share of the tail.
LEVEL_SHARE = 0.35
# Trouble is local if the roughness at one node is this many times that at all but a few, and at
# half of them. Noise reaches 5 times its median.
LOCAL = 10.0
FEW_NODES = 20

# The forms of a model.
POLYNOMIAL = 0
PRODUCT_FIT = 1
SUM_FIT = 2
WEIGHT_MOMENTS = 3


@attrs.define
class Law:
    """Behaviour d^exponent log(d)^log_power at distance d from a point."""

    exponent: float
    log_power: int = 0
    uncertainty: float = 0.0


Laws: TypeAlias = tuple[Law | None, Law | None]  # at the left end and at the right
NO_LAWS: Laws = (None, None)


@attrs.define(eq=False)
class Terms:
    """d^exponent (A(d) + B(d) log d), for polynomials A and B in the distance d from an end."""

    exponent: float
    plain: Row  # the coefficients of A
    logged: Row  # and of B
    side: int = 0

    def at(self, d: float) -> float:
        height = _horner(self.plain, d)
        if len(self.logged):
            height += _horner(self.logged, d) * log(d)
        return height * power(d, self.exponent)

    def polynomials(self, d: Row, log_d: Row) -> Row:
        """Return the terms without their common power."""
        return [_horner(self.plain, x) + _horner(self.logged, x) * y for x, y in zip(d, log_d)]

    def integral_to(self, d: float) -> float:
        integral = 0.0
        for j, amplitude in enumerate(self.plain):
            order = self.exponent + j + 1
            integral += amplitude * power(d, order) / order
        for j, amplitude in enumerate(self.logged):
            order = self.exponent + j + 1
            integral += amplitude * power(d, order) / order * (log(d) - 1 / order)
        return integral

    def mean(self, far_power: float) -> tuple[float, float]:
        """Return the integral from 0 to 1, times (1 - d)^far_power, and its rounding."""
        order, far = self.exponent + 1, far_power + 1
        moment = beta(order, far)
        by_exponent = -1 / order
        if far_power and len(self.logged):
            by_exponent = digamma(order) - digamma(order + far)
        mean = size = 0.0
        for j in range(max(len(self.plain), len(self.logged))):
            plain = self.plain[j] * moment if j < len(self.plain) else 0.0
            logged = self.logged[j] * moment * by_exponent if j < len(self.logged) else 0.0
            mean, size = mean + (plain + logged), size + abs(plain) + abs(logged)
            moment *= order / (order + far)
            by_exponent += far / (order * (order + far))
            order += 1
        return mean, ROUNDING * size


def _horner(coefficients: Row, x: float) -> float:
    value = 0.0
    for j in range(len(coefficients) - 1, -1, -1):
        value = value * x + coefficients[j]
    return value


class Model:
    """The function envelope(t) (p(t) + terms(t)) on [0, 1], with its mean and that mean's errors.

    It begins as the polynomial p through the values; a fit then adds the rest.
    """

    rule: Rule
    smooth: Row  # p at the nodes, with what the probes imply for it at either end
    coefficients: Row
    misses: tuple[float, float]  # of p, at the two probes
    previous: float  # the norms of the last two quarters of the coefficients
    tail: float
    steep: bool  # they decay geometrically
    mean: float
    mass: float  # the mean of |p|
    truncation: float
    fuzz: float  # how far p itself may be off at an end
    misfit: float = 0.0  # from the uncertainty of fitted parameters, and cancellation in the model
    form: int = POLYNOMIAL
    powers: tuple[float, float] = (0.0, 0.0)
    log_shifts: tuple[float, float] = (NAN, NAN)  # a factor log(d) + shift, unless NaN
    terms: Terms | None = None
    laws: Laws = NO_LAWS
    _roughness: Row | None = None

    def __init__(self, rule: Rule, values: Row) -> None:
        n, coefficients = rule.n, rule.analyse(values)
        self.rule, self.smooth, self.coefficients = rule, values, coefficients
        self.mean = dot(values, rule.weights)
        self.misses = (dot(values, rule.probe_miss[0]), dot(values, rule.probe_miss[1]))
        quarter, end = n >> 2, n - 1
        self.previous = norm(coefficients, end - 2 * quarter, end - quarter)
        self.tail = norm(coefficients, end - quarter, end)
        self.steep = self.tail < STEEP_DECAY * (self.previous + self.tail)
        self.mass = absolute_dot(values, rule.weights)
        last = norm(coefficients, end - max(2, n >> 4), end)
        if self.steep:
            # The misses at the probes are the next two coefficients, and bound a plateau as well.
            beyond = sqrt(2.0) * (abs(self.misses[0]) + abs(self.misses[1])) / n
            expected = last * sqrt(self.tail / self.previous)
            last = min(last, max(expected, beyond)) if beyond == beyond else last
        self.truncation = truncation_error(n, self.previous, self.tail, last)
        # At an end, U_k is as large as k.
        self.fuzz = n * (sqrt(n) / 2 * self.truncation + 2 * EPS * self.mass)

    def is_singular(self) -> bool:
        return self.laws[0] is not None or self.laws[1] is not None

    def has_log(self, side: int) -> bool:
        return self.log_shifts[side] == self.log_shifts[side]

    def roughness(self) -> Row:
        if self._roughness is None:
            self._roughness = self.rule.roughness(self.coefficients)
        return self._roughness

    def roughest_node(self) -> int:
        return peak_index(self.roughness()) + 1

    def levels_off(self) -> bool:
        """Return whether the last quarter of the coefficients is a plateau."""
        count, eighth = len(self.coefficients), self.rule.n >> 3
        return norm(self.coefficients, count - eighth, count) > LEVEL_SHARE * self.tail

    def stands_out(self, node: int) -> bool:
        roughness = self.roughness()
        height = roughness[node - 1]
        rough = sum(LOCAL * other >= height for other in roughness)
        return rough < min((self.rule.n >> 1) - 1, FEW_NODES)

    def factor(self, side: int, d: float) -> float:
        """Return the singular factor of one end, at distance d from it."""
        factor = power(d, self.powers[side]) if self.powers[side] else 1.0
        return factor * (log(d) + self.log_shifts[side]) if self.has_log(side) else factor

    def envelope(self, t: float, u: float) -> float:
        return self.factor(0, t) * self.factor(1, u)

    def at(self, t: Row, u: Row) -> Row:
        """Evaluate at distances t from the left end and u from the right."""
        values, terms = chebyshev_series(self.coefficients, t), self.terms
        if terms:
            values = [p + terms.at(d) for p, d in zip(values, u if terms.side else t)]
        if self.is_singular():
            values = multiply(values, [self.envelope(left, right) for left, right in zip(t, u)])
        return values

    def from_end(self, side: int, depths: Row) -> Row:
        others = [1 - depth for depth in depths]
        return self.at(others, depths) if side else self.at(depths, others)

    def limit(self, side: int) -> float:
        """Return p at a probe."""
        return inward(self.smooth, side, 0) - self.misses[side]

    def near_end(self, side: int, depths: Row) -> Row:
        """As `from_end`, but quicker, for depths at which p is a straight line."""
        limit, slope = self.limit(side), dot(self.smooth, self.rule.probe_slope[side])
        values, terms = [limit + slope * (d - PROBE_DEPTH) for d in depths], self.terms
        for k, d in enumerate(depths):
            if terms:
                values[k] += terms.at(d if terms.side == side else 1 - d)
            values[k] *= self.factor(side, d) * self.factor(1 - side, 1 - d)
        return values

    def head(self, side: int, depth: float) -> float:
        """Return the integral over so small a `depth` at one end that p is constant there."""
        order, height, terms = self.powers[side] + 1, self.limit(side), self.terms
        if terms and terms.side == side:
            return height * depth + terms.integral_to(depth)
        return (height + terms.at(1.0) if terms else height) * power(depth, order) / order


def truncation_error(n: int, previous: float, tail: float, last: float) -> float:
    """Estimate the error of the mean from the norms of the last two quarters of the coefficients,
    and of the last few. Judging by coefficients rather than by two sums follows Gonnet's CQUAD.
    """
    decay = tail / (previous + tail + TINY)
    if decay < STEEP_DECAY:
        # The second term stands in for last coefficients that are small by accident.
        return STEEP_SAFETY * last + tail * decay
    return PLATEAU_SAFETY * 2 / sqrt(n) * tail
