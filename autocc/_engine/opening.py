"""The driver's first moves on a finite range, with none of its bookkeeping.

Most integrals are smooth, or have a power or a log at an end, and for those the bookkeeping would
cost more than the arithmetic. Any other is handed on to the driver with its samples.
"""

import math
from collections.abc import Sequence
from itertools import pairwise, starmap

import numpy as np

from .._numerics import chebyshev
from .._numerics.chebyshev import FIRST_LEVEL, MEAN, MISS, OFF_GRID, PROBE_DEPTH, SLOPE
from .._numerics.floats import UNDERFLOW, Array, read_only
from .._numerics.powers import logarithmic_law, probed_exponent
from .._numerics.terms import best_terms
from .assess import INNOCENT
from .charts import Linear
from .fitting import misses_badly
from .gaps import STRIDE
from .goal import FLOOR, LOOSE, RESOLVED, Goal
from .ladder import RUNG_RATIO, abyss_depth, one_sign, power_law
from .layout import VAST
from .panel import PROBE_ULPS, End, Gap, Panel
from .quick import COARSEST_GRAIN, FLOATS, Power, estimate
from .sampler import Source

# More pieces than this are better sampled all in one call, as the driver does.
MOST_PIECES = 3
# A singular end is missed by the series about n^2 times more than the other end is.
ONE_SIDED = 100.0

_FIRST = chebyshev.rule(FIRST_LEVEL)
FIRST_PLACES = read_only(np.vstack([_FIRST.places, (1 - OFF_GRID, OFF_GRID)]))

Estimate = tuple[float, float, float, float]  # mean, error, doubt, mass


def play_openings(
    source: Source, edges: list[float], goal: Goal
) -> tuple[float, float, list[Panel]]:
    """Return the value and error, or else an infinite error and any panels that were begun."""
    if len(edges) == 2 and _suits(*edges):
        only = _Opening(source, goal, *edges)
        if only.play():
            return only.value, only.error, []
        openings = [only]
    elif len(edges) <= MOST_PIECES + 1 and all(starmap(_suits, pairwise(edges))):
        openings = [_Opening(source, goal, a, b) for a, b in pairwise(edges)]
        met = [opening.play() for opening in openings]
        columns = zip(*[(o.value, o.error, o.doubt, o.mass) for o in openings], strict=True)
        value, error, doubt, mass = map(sum, columns)
        if all(met) and doubt <= goal.aim(value, mass):
            return value, error, []
    else:
        return 0.0, math.inf, []
    ends = pairwise(map(End, edges))
    return 0.0, math.inf, [o.as_panel(*pair) for o, pair in zip(openings, ends, strict=True)]


def _suits(a: float, b: float) -> bool:
    return b - a < VAST and math.ulp(b if b > -a else a) < COARSEST_GRAIN * (b - a)


class _Opening:
    value = error = doubt = mass = 0.0
    level = _FIRST
    powers: Sequence[Power | None] = (None, None)

    def __init__(self, source: Source, goal: Goal, a: float, b: float) -> None:
        self.source, self.goal, self.limits, self.width = source, goal, (a, b), b - a
        self.gaps: list[Gap | None] = [None, None]
        self.tried: list[object] = []

    def play(self) -> bool:
        """Return whether the goal was met."""
        summary = self._sample()
        hopeful = self._may_meet(summary)
        if hopeful and self._meets(self._estimate(self.values, summary)):
            return True
        if not abs(summary[0]) < math.inf:
            return False  # there are bad samples
        pure = self._measure_power(0, summary) & self._measure_power(1, summary)
        if pure and any(self.powers) and self._quotient_meets(pure)[0]:
            return True
        if hopeful and not (pure and self.mass):
            return False  # more nodes will not help: the trouble is in a gap, or all is zero
        self._double()
        met, summary = self._quotient_meets(pure)
        if met:
            return True
        side = self._side_for_terms(summary)
        return side is not None and self._terms_meet(side)

    def as_panel(self, left: End, right: End) -> Panel:
        """Return the samples so far as a panel that has yet to be assessed."""
        panel = Panel(left, right, Linear(left.x, right.x))
        panel.rule, panel.x, panel.raw, panel.gaps = self.level, self.x, self.values, self.gaps
        panel.witnesses, panel.tried = np.array(self.witness)[:, None], frozenset(self.tried)
        return panel

    def _sample(self) -> list[float]:
        (a, b), width = self.limits, self.width
        x = FIRST_PLACES.dot(self.limits)
        near_a, near_b = PROBE_ULPS * math.ulp(a), PROBE_ULPS * math.ulp(b)
        if near_a > PROBE_DEPTH * width:
            x[0] = a + near_a
        if near_b > PROBE_DEPTH * width:
            x[-2] = b - near_b
        values = self.source(x)
        self.witness = x.item(-1), values.item(-1)
        self.depths = (x.item(0) - a) / width, (b - x.item(-2)) / width
        self.x, self.values = x[:-1], values[:-1]
        return _FIRST.analyse(self.values).tolist()

    def _double(self) -> None:
        self.level = chebyshev.rule(2 * self.level.n)
        x = self.level.new_places.dot(self.limits)
        self.values = chebyshev.interleave(self.values, self.source(x))
        self.x = chebyshev.interleave(self.x, x)

    def _distances(self, side: int) -> Array:
        return (self.x - self.limits[side]) / (-self.width if side else self.width)

    def _may_meet(self, summary: list[float]) -> bool:
        """Most samples that cannot pass are told by their last coefficient, before any verdict."""
        size = abs(summary[0]) + abs(summary[1]) + abs(summary[2])
        return (
            abs(summary[MEAN - 1]) <= (self.goal.rtol + FLOOR) * size + self.goal.atol / self.width
        )

    def _estimate(
        self, smooth: Array, summary: list[float], singular_witness: float = 0.0
    ) -> Estimate:
        level, hypot = self.level, math.hypot
        third, fourth, final = level.blocks
        smooth_mass = float(abs(smooth).dot(level.weights))
        mass = smooth_mass if smooth is self.values else float(abs(self.values).dot(level.weights))
        sizes = (
            hypot(*summary[third]),
            hypot(*summary[fourth]),
            hypot(*summary[final]),
            smooth_mass,
            mass,
        )
        witness = self.witness[1] - singular_witness
        return estimate(
            level, smooth.tolist(), summary, sizes, witness, self.depths, self.powers, FLOATS
        )

    def _meets(self, found: Estimate) -> bool:
        (mean, error, doubt, mass), width = found, self.width
        self.value, self.error, self.doubt, self.mass = (
            width * mean,
            width * error,
            width * doubt,
            width * mass,
        )
        resolved = doubt <= RESOLVED * mass and mass > UNDERFLOW and self.mass < math.inf
        return resolved and self.doubt <= self.goal.aim(self.value, self.mass)

    def _quotient(self) -> Array:
        quotient = self.values
        for side, power in enumerate(self.powers):
            if power:
                quotient = quotient / self._distances(side) ** power.exponent
        return quotient

    def _quotient_meets(self, pure: bool) -> tuple[bool, list[float]]:
        quotient = self._quotient()
        summary = self.level.analyse(quotient).tolist()
        return pure and self._may_meet(summary) and self._meets(
            self._estimate(quotient, summary)
        ), summary

    def _rung(self, side: int, depth: float) -> tuple[float, float]:
        limit = self.limits[side]
        x = limit + (-depth if side else depth) * self.width
        return abs(x - limit) / self.width, self.source.at(x)

    def _probe(self, side: int) -> Gap:
        depth = self.depths[side]
        (d1, g1), (d2, g2) = (
            self._rung(side, depth * RUNG_RATIO**4),
            self._rung(side, depth * RUNG_RATIO**2),
        )
        depths, values = [d1, d2, depth], [g1, g2, self.values.item(-side)]
        gap = self.gaps[side] = Gap(depths[:], values[:], triple=(depths, values))
        return gap

    def _measure_power(self, side: int, summary: list[float]) -> bool:
        """Probe an end if it is suspicious; return whether it is smooth or a pure power."""
        probe, nearest = self.values.item(-side), self.values.item(-2 if side else 1)
        if not misses_badly(probe, nearest, summary[MISS + side]):
            return True
        gap = self._probe(side)
        if not one_sign(gap.values):
            return False
        exponent, uncertainty, pure = probed_exponent(gap.depths, gap.values, math)
        if not (pure and exponent > -1):
            return False
        needed = abyss_depth(exponent, math.ulp(self.limits[side]) / self.width)
        if needed < self.depths[side] * STRIDE:
            depth, value = self._rung(side, needed)
            if not one_sign([*gap.values[1:], value]):
                return False  # the driver knows what else to try
            gap.depths.append(depth)
            gap.values.append(value)
            exponent, uncertainty, pure = probed_exponent(gap.depths[1:], gap.values[1:], math)
        self.tried.append(("probes", side))
        gap.law = law = power_law(exponent, uncertainty) if pure else None
        if law:
            power = Power(law.exponent, law.uncertainty, gap.depths[0], gap.values[0])
            self.powers = (self.powers[0], power) if side else (power, None)
        return pure and exponent > -1

    def _side_for_terms(self, summary: list[float]) -> int | None:
        """Return the end that the series alone misses, if f is bounded there but for a log."""
        misses = abs(summary[MISS]), abs(summary[MISS + 1])
        side = int(misses[1] > misses[0])
        far, gap = self.powers[1 - side], self.gaps[side]
        if self.powers[side] or (far and far.exponent < 0) or self.goal.rtol > LOOSE:
            return None
        law = (
            logarithmic_law(*gap.triple) if gap and gap.triple and one_sign(gap.triple[1]) else None
        )
        bounded = law.exponent >= 0 if law else not (gap or far)
        return side if bounded and ONE_SIDED * misses[1 - side] < misses[side] else None

    def _terms_meet(self, side: int) -> bool:
        """Fit singular terms at one end, to what is left once any power at the other is out."""
        gap, far = self.gaps[side] or self._probe(side), self.powers[1 - side]
        far_power = far.exponent if far else 0.0
        self._double()
        quotient, d = self._quotient(), self._distances(side)
        size = float(abs(quotient).dot(self.level.weights))
        if not (UNDERFLOW < size < math.inf and one_sign(gap.values)):
            return False
        heights = [
            value / (1 - depth) ** far_power
            for depth, value in zip(gap.depths, gap.values, strict=True)
        ]
        probes, inward = (gap.depths, heights), slice(-2, 0, -1) if side else slice(1, -1)
        fit = best_terms(d[inward], quotient[inward], size, probes, probes, None)
        if fit is None or fit.law.exponent < 0:
            self.tried += [] if fit or far else [("terms", side, self.level.n)]
            return False

        # The terms at the samples, the highest rung, the witness, and the far end's highest rung.
        spots = [
            gap.depths[0],
            1 - OFF_GRID if side else OFF_GRID,
            1 - far.rung_depth if far else 1,
        ]
        singular = fit.terms.at(np.concatenate([d, spots]))
        at_rung, at_witness, at_far_rung = singular[-3:].tolist()
        if far:
            far = far._replace(rung_value=far.rung_value - at_far_rung * far.rung_depth**far_power)
            self.powers = (far, None) if side else (None, far)
        smooth = quotient - singular[:-3]
        summary = self.level.analyse(smooth).tolist()
        mean, error, doubt, mass = self._estimate(
            smooth, summary, at_witness * (1 - spots[1]) ** far_power
        )
        expected = smooth.item(-side) - summary[MISS + side] + summary[SLOPE + side] * spots[0]
        departure = abs(heights[0] - at_rung - expected)
        terms_mean, rounding = fit.terms.mean(far_power)
        extra = fit.misfit + rounding + departure * self.level.gap
        # A fit that leaves more than rounding may have absorbed what it does not describe.
        exact = departure < RESOLVED * abs(heights[0]) and error + extra < INNOCENT * size
        return exact and self._meets((mean + terms_mean, error + extra, doubt + extra, mass))
