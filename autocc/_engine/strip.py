"""The samples of an opening: a panel on a plain finite range, stripped to what speed allows."""

import math
from collections.abc import Sequence

import numpy as np

from .._numerics import chebyshev
from .._numerics.chebyshev import FIRST_LEVEL, MEAN, OFF_GRID, PROBE_DEPTH
from .._numerics.floats import UNDERFLOW, Array, read_only
from .charts import Linear
from .gaps import RUNG_RATIO
from .goal import FLOOR, RESOLVED, Goal
from .layout import VAST
from .panel import PROBE_ULPS, End, Gap, Panel
from .quick import COARSEST_GRAIN, FLOATS, Power, estimate
from .sampler import Sampler

_FIRST = chebyshev.rule(FIRST_LEVEL)
FIRST_PLACES = read_only(np.vstack([_FIRST.places, (1 - OFF_GRID, OFF_GRID)]))

Estimate = tuple[float, float, float, float]  # mean, error, doubt, mass


def is_plain(a: float, b: float) -> bool:
    return b - a < VAST and math.ulp(b if b > -a else a) < COARSEST_GRAIN * (b - a)


class Strip:
    value = error = doubt = mass = 0.0  # by the latest verdict
    level = _FIRST
    powers: Sequence[Power | None] = (None, None)
    tried: tuple[object, ...] = ()

    def __init__(self, source: Sampler, goal: Goal, a: float, b: float) -> None:
        """Take the first samples."""
        self.source, self.goal = source, goal
        self.limits = limits = (a, b)
        self.width = width = b - a
        self.gaps: list[Gap | None] = [None, None]
        x = FIRST_PLACES.dot(limits)
        near_a, near_b = PROBE_ULPS * math.ulp(a), PROBE_ULPS * math.ulp(b)
        if near_a > PROBE_DEPTH * width:
            x[0] = a + near_a
        if near_b > PROBE_DEPTH * width:
            x[-2] = b - near_b
        values = source(x)
        self.witness = x.item(-1), values.item(-1)
        self.depths = (x.item(0) - a) / width, (b - x.item(-2)) / width
        self.x, self.values = x[:-1], values[:-1]

    def raise_to(self, n: int) -> None:
        """Take the samples that level n adds, in one call."""
        stride, self.level = n // self.level.n, chebyshev.rule(n)
        x, values, new = (
            self.level.places.dot(self.limits),
            np.empty(n + 1),
            chebyshev.new_nodes(n, stride),
        )
        x[::stride], values[::stride], values[new] = self.x, self.values, self.source(x[new])
        self.x, self.values = x, values

    def rungs(self, side: int, depths: list[float]) -> tuple[list[float], list[float]]:
        """Sample near these depths; return the depths after rounding, and the values."""
        limit, reach = self.limits[side], -self.width if side else self.width
        points = [limit + depth * reach for depth in depths]
        return [(x - limit) / reach for x in points], self.source.few(points)

    def probe(self, side: int) -> Gap:
        """Return the gap at an end, with three evenly spaced rungs."""
        gap = self.gaps[side]
        if gap is None:
            depth = self.depths[side]
            depths, values = self.rungs(side, [depth * RUNG_RATIO**4, depth * RUNG_RATIO**2])
            depths.append(depth)
            values.append(self.values.item(-side))
            gap = self.gaps[side] = Gap(depths[:], values[:], triple=(depths, values))
        return gap

    def distances(self, side: int) -> Array:
        return (self.x - self.limits[side]) / (-self.width if side else self.width)

    def quotient(self) -> Array:
        """Return the values with the powers divided out."""
        quotient, (left, right) = self.values, self.powers
        if left:
            quotient = quotient / self.distances(0) ** left.exponent
        if right:
            quotient = quotient / self.distances(1) ** right.exponent
        return quotient

    def may_meet(self, summary: list[float]) -> bool:
        """Most series that cannot pass are told by their last coefficient, before any verdict."""
        size, goal = abs(summary[0]) + abs(summary[1]) + abs(summary[2]), self.goal
        return abs(summary[MEAN - 1]) <= (goal.rtol + FLOOR) * size + goal.atol / self.width

    def estimate(self, smooth: Array, summary: list[float], witness: float) -> Estimate:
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
        return estimate(
            level, smooth.tolist(), summary, sizes, witness, self.depths, self.powers, FLOATS
        )

    def meets(self, mean: float, error: float, doubt: float, mass: float) -> bool:
        width = self.width
        self.value, self.error = width * mean, width * error
        self.doubt, self.mass = width * doubt, width * mass
        resolved = doubt <= RESOLVED * mass and mass > UNDERFLOW and self.mass < math.inf
        return resolved and self.doubt <= self.goal.aim(self.value, self.mass)

    def as_panel(self, left: End, right: End) -> Panel:
        """Return the samples so far as a panel that has yet to be assessed."""
        panel = Panel(left, right, Linear(left.x, right.x))
        panel.rule, panel.x, panel.raw, panel.gaps = self.level, self.x, self.values, self.gaps
        panel.witnesses, panel.tried = np.array(self.witness)[:, None], frozenset(self.tried)
        return panel
