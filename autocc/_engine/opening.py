"""The driver's first moves on one finite range, with none of its bookkeeping.

Most integrals are smooth, or a pure power at an end times something smooth, and for those the
bookkeeping would cost far more than the arithmetic. Any other is handed on with its samples.
"""

import math
from collections.abc import Sequence
from itertools import pairwise, starmap

import numpy as np

from .._numerics import chebyshev
from .._numerics.chebyshev import FIRST_LEVEL, MEAN, MISS, OFF_GRID, PROBE_DEPTH
from .._numerics.floats import UNDERFLOW, Array, read_only
from .._numerics.powers import probed_exponent
from .charts import Linear
from .ends import misses_badly
from .goal import FLOOR, RESOLVED, Goal
from .ladder import RUNG_RATIO, STRIDE, abyss_depth, one_sign, power_law
from .layout import VAST
from .panel import PROBE_ULPS, End, Gap, Panel
from .quick import COARSEST_GRAIN, FLOATS, Power, estimate
from .sampler import Source

_FIRST, _SECOND = chebyshev.rule(FIRST_LEVEL), chebyshev.rule(2 * FIRST_LEVEL)
FIRST_PLACES = read_only(np.vstack([_FIRST.places, (1 - OFF_GRID, OFF_GRID)]))


# More pieces than this are better sampled all in one call, as the driver does.
MOST_PIECES = 3


def play_openings(source: Source, edges: list[float], goal: Goal) -> tuple[float, float, list[Panel]]:
    """Return the value and error, or an infinite error and any panels that were begun."""
    if len(edges) == 2:
        if not _suits(*edges):
            return 0.0, math.inf, []
        only = Opening(source, *edges)
        if only.play(goal):
            return only.value, only.error, []
        openings = [only]
    elif len(edges) <= MOST_PIECES + 1 and all(starmap(_suits, pairwise(edges))):
        openings = [Opening(source, a, b) for a, b in pairwise(edges)]
        met = [opening.play(goal) for opening in openings]
        value, error, doubt, mass = map(sum, zip(*((o.value, o.error, o.doubt, o.mass) for o in openings), strict=True))
        if all(met) and doubt <= goal.aim(value, mass):
            return value, error, []
    else:
        return 0.0, math.inf, []
    ends = pairwise(map(End, edges))
    return 0.0, math.inf, [opening.as_panel(*pair) for opening, pair in zip(openings, ends, strict=True)]


def _suits(a: float, b: float) -> bool:
    return b - a < VAST and math.ulp(b if b > -a else a) < COARSEST_GRAIN * (b - a)


class Opening:
    """Call `play`; then either take `value` and `error`, or go on with `as_panel`."""

    value = mass = 0.0
    error = doubt = math.inf
    level = _FIRST
    gaps: Sequence[Gap | None] = (None, None)
    powers: Sequence[Power | None] = (None, None)

    def __init__(self, source: Source, a: float, b: float) -> None:
        self._source, self._limits, self._width = source, (a, b), b - a

    def play(self, goal: Goal) -> bool:
        """Return whether the goal was met."""
        (a, b), width = self._limits, self._width
        x = FIRST_PLACES.dot(self._limits)
        near_a, near_b = PROBE_ULPS * math.ulp(a), PROBE_ULPS * math.ulp(b)
        if near_a > PROBE_DEPTH * width:
            x[0] = a + near_a
        if near_b > PROBE_DEPTH * width:
            x[-2] = b - near_b
        values = self._source(x)
        self.witness = x.item(-1), values.item(-1)
        self._depths = (x.item(0) - a) / width, (b - x.item(-2)) / width
        self.x, self.values = x[:-1], values[:-1]
        summary = _FIRST.analyse(self.values).tolist()
        # Most that cannot pass are told by their last coefficients, before the full verdict.
        hopeful = abs(summary[MEAN - 1]) <= (goal.rtol + FLOOR) * (abs(summary[0]) + abs(summary[1]) + abs(summary[2])) + goal.atol / width
        if hopeful and self._meets(goal, self.values, summary):
            return True
        if not abs(summary[0]) < math.inf:
            return False  # there are bad samples
        pure = True
        suspects = misses_badly(values.item(0), summary[MISS]), misses_badly(values.item(-2), summary[MISS + 1])
        if suspects[0] or suspects[1]:
            pure = self._measure_powers(suspects)
            if pure and any(self.powers) and self._meets(goal, *self._divided()):
                return True
        if hopeful and not (pure and self.mass):
            return False  # the trouble is not for more nodes to solve: a gap, or only zeros
        self.level, x = _SECOND, _SECOND.new_places.dot(self._limits)
        self.values = chebyshev.interleave(self.values, self._source(x))
        self.x = chebyshev.interleave(self.x, x)
        self.error = self.doubt = math.inf
        return pure and self._meets(goal, *self._divided())

    def as_panel(self, left: End, right: End) -> Panel:
        """Return the samples so far as a panel that has yet to be assessed."""
        panel = Panel(left, right, Linear(left.x, right.x))
        panel.rule, panel.x, panel.raw, panel.gaps = self.level, self.x, self.values, list(self.gaps)
        panel.witnesses = np.array(self.witness)[:, None]
        panel.tried = frozenset(("probes", side) for side, gap in enumerate(self.gaps) if gap)
        return panel

    def _meets(self, goal: Goal, quotient: Array, summary: list[float]) -> bool:
        level, width = self.level, self._width
        third, fourth, final = level.blocks
        mass = quotient_mass = float(abs(quotient).dot(level.weights))
        if quotient is not self.values:
            mass = float(abs(self.values).dot(level.weights))
        norms = math.hypot(*summary[third]), math.hypot(*summary[fourth]), math.hypot(*summary[final])
        mean, error, doubt, mass = estimate(
            level, quotient.tolist(), summary, (*norms, quotient_mass, mass), self.witness[1], self._depths, self.powers, FLOATS
        )
        self.value, self.error, self.mass = value, _, total = width * mean, width * error, width * mass
        self.doubt = doubt = width * doubt
        return doubt <= goal.aim(value, total) and doubt <= RESOLVED * total < math.inf and mass > UNDERFLOW

    def _divided(self) -> tuple[Array, list[float]]:
        quotient = self.values
        for limit, power in zip(self._limits, self.powers, strict=True):
            if power:
                quotient = quotient / (abs(self.x - limit) / self._width) ** power.exponent
        return quotient, self.level.analyse(quotient).tolist()

    def _measure_powers(self, suspects: tuple[bool, bool]) -> bool:
        """Probe the suspicious ends; return whether each is a pure power, if only a whole one."""
        self.gaps, self.powers, all_pure = [None, None], [None, None], True
        for side in (0, 1):
            if not suspects[side]:
                continue
            depth = self._depths[side]
            (d1, g1), (d2, g2) = self._rung(side, depth * RUNG_RATIO**4), self._rung(side, depth * RUNG_RATIO**2)
            depths, values = [d1, d2, depth], [g1, g2, self.values.item(-side)]
            gap = self.gaps[side] = Gap(depths[:], values[:], triple=(depths, values))
            exponent, uncertainty, pure = probed_exponent(depths, values, math) if one_sign(values) else (0, 0, False)
            pure = pure and exponent > -1
            needed = abyss_depth(exponent, math.ulp(self._limits[side]) / self._width) if pure else 1
            if needed < depth * STRIDE:
                d4, g4 = self._rung(side, needed)
                if not one_sign([*values[1:], g4]):
                    self.gaps[side] = None  # the driver knows what else to try
                    all_pure = False
                    continue
                gap.depths.append(d4)
                gap.values.append(g4)
                exponent, uncertainty, pure = probed_exponent(gap.depths[1:], gap.values[1:], math)
            gap.law = law = power_law(exponent, uncertainty) if pure else None
            if law:
                self.powers[side] = Power(law.exponent, law.uncertainty, d1, g1)
            all_pure = all_pure and pure and exponent > -1
        return all_pure

    def _rung(self, side: int, depth: float) -> tuple[float, float]:
        limit = self._limits[side]
        x = limit + (-depth if side else depth) * self._width
        return abs(x - limit) / self._width, self._source.at(x)
