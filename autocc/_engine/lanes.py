"""The driver's first moves, made for many integrals at once, each in a lane of an array.

A lane finishes here if it is smooth, or a pure power at each end times something smooth, and
passes every check with room to spare. The rest are left to the full driver.
"""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from .._numerics import chebyshev
from .._numerics.chebyshev import MISS, PROBE_DEPTH
from .._numerics.floats import UNDERFLOW, Array
from .._numerics.powers import probed_exponent, snapped
from .fitting import misses_badly
from .gaps import RUNG_RATIO, STRIDE
from .goal import FLOOR, RESOLVED, Goal
from .ladder import abyss_depth
from .layout import VAST
from .panel import PROBE_ULPS
from .quick import COARSEST_GRAIN, Power, estimate
from .strip import FIRST_PLACES

# Beyond this a wave packet could alias unseen, and the driver takes the extra witnesses.
TOP_LEVEL = 64

# Takes the indices of lanes, and x with a row for each; returns the values, or None if it cannot.
Evaluate = Callable[[Any, Array], Array | None]


@attrs.define(eq=False)
class _Lanes:
    """Every array has one row for each lane that is still open."""

    index: Any
    limits: Array  # a, b
    x: Array
    values: Array
    witness: Array
    powers: Array  # for each end, the fields of a Power

    def keep(self, wanted: Any) -> "_Lanes":
        if wanted.all():
            return self
        return _Lanes(*(field[wanted] for field in attrs.astuple(self, recurse=False)))

    @property
    def width(self) -> Array:
        return self.limits[:, 1:] - self.limits[:, :1]

    def depth(self, side: int, x: Array) -> Array:
        return abs(x - self.limits[:, side, None]) / self.width

    def point(self, side: int, depth: Array) -> Array:
        return self.limits[:, side, None] + (-depth if side else depth) * self.width

    def grain(self, side: int) -> Array:
        return np.spacing(abs(self.limits[:, side, None])) / self.width


def solve_lanes(
    evaluate: Evaluate, a: Array, b: Array, goal: Goal, budget: int
) -> tuple[Array, Array]:
    """Return values and errors for ranges with a < b. Lanes that did not finish hold NaN."""
    value, error = np.full((2, len(a)), np.nan)
    level = chebyshev.rule(chebyshev.FIRST_LEVEL)
    lanes = _open(evaluate, a, b) if budget > 2 * TOP_LEVEL else None
    probed = False
    while lanes:
        mean, bound, done = _judge(lanes, level, goal)
        value[lanes.index[done]], error[lanes.index[done]] = mean[done], bound[done]
        lanes = lanes.keep(~done & np.isfinite(bound))
        if not len(lanes.index) or level.n == TOP_LEVEL:
            break
        if not probed:
            probed, lanes = True, _measure_powers(evaluate, lanes, level)
            continue
        level = chebyshev.rule(2 * level.n)
        x = lanes.limits.dot(level.new_places.T)
        values = evaluate(lanes.index, x)
        if values is None:
            break
        lanes.x, lanes.values = (
            chebyshev.interleave(lanes.x, x),
            chebyshev.interleave(lanes.values, values),
        )
    return value, error


def _open(evaluate: Evaluate, a: Array, b: Array) -> _Lanes | None:
    width = b - a
    index = np.flatnonzero(
        (np.spacing(np.maximum(-a, b)) < COARSEST_GRAIN * width) & (width < VAST)
    )
    limits = np.column_stack([a, b])[index]
    x = limits.dot(FIRST_PLACES.T)
    smooth = np.tile(Power(0.0, 0.0, PROBE_DEPTH, 0.0), (len(index), 2, 1))
    lanes = _Lanes(index, limits, x[:, :-1], x, x, smooth)
    for side in (0, 1):
        depth = np.maximum(PROBE_DEPTH, PROBE_ULPS * lanes.grain(side))
        lanes.x[:, -side] = lanes.point(side, depth)[:, 0]
    values = evaluate(index, x) if len(index) else None
    if values is None:
        return None
    lanes.values, lanes.witness = values[:, :-1], values[:, -1]
    return lanes


def _measure_powers(evaluate: Evaluate, lanes: _Lanes, level: chebyshev.Rule) -> _Lanes | None:
    """Probe the suspicious ends. Lanes with an end that is not a pure power are dropped."""
    misses = level.analyse(lanes.values)[:, MISS:]
    pure = np.ones(len(misses), bool)
    for side in (0, 1):
        probe = lanes.values[:, -side]
        chosen = misses_badly(probe, lanes.values[:, -2 if side else 1], misses[:, side])
        if not chosen.any():
            continue
        some = lanes.keep(chosen)
        deepest = some.depth(side, some.x[:, -side, None])
        rungs = _rungs(evaluate, some, side, deepest * (RUNG_RATIO**4, RUNG_RATIO**2))
        if rungs is None:
            return None
        depths, values = [*rungs[0], deepest[:, 0]], [*rungs[1], probe[chosen]]
        exponent, uncertainty, clean = probed_exponent(depths, values, np)
        needed = abyss_depth(exponent, some.grain(side)[:, 0], np.maximum)
        deep = clean & (exponent > -1) & (needed < PROBE_DEPTH * STRIDE)
        if deep.any():
            abyss = _rungs(evaluate, some.keep(deep), side, needed[deep, None])
            if abyss is None:
                return None
            last_depths = depths[1][deep], depths[2][deep], abyss[0][0]
            last_values = values[1][deep], values[2][deep], abyss[1][0]
            exponent[deep], uncertainty[deep], clean[deep] = probed_exponent(
                last_depths, last_values, np
            )
        exponent = snapped(exponent)
        pure[chosen] &= clean & (exponent > -1)
        power = Power(np.where(exponent % 1, exponent, 0), uncertainty, depths[0], values[0])
        lanes.powers[chosen, side] = np.column_stack(power)
    return lanes.keep(pure) if pure.any() else None


def _rungs(
    evaluate: Evaluate, lanes: _Lanes, side: int, depths: Array
) -> tuple[Array, Array] | None:
    x = lanes.point(side, depths)
    values = evaluate(lanes.index, x)
    return None if values is None else (lanes.depth(side, x).T, values.T)


def _judge(lanes: _Lanes, level: chebyshev.Rule, goal: Goal) -> tuple[Array, Array, Any]:
    """Return each lane's integral and error, and whether those can be accepted."""
    quotient, powers = lanes.values, []
    for side in (0, 1):
        power = Power(*lanes.powers[:, side].T)
        powers.append(power if power.exponent.any() else None)
        if powers[side]:
            quotient = quotient / lanes.depth(side, lanes.x) ** power.exponent[:, None]
    summary = np.ascontiguousarray(level.analyse(quotient).T)
    quotient_mass, mass = (abs(values).dot(level.weights) for values in (quotient, lanes.values))
    # Scaled, so that the squares neither overflow nor vanish.
    norms = (
        quotient_mass * np.linalg.norm(summary[block] / quotient_mass, axis=0)
        for block in level.blocks
    )
    depths = [lanes.depth(side, lanes.x[:, -side, None])[:, 0] for side in (0, 1)]
    sizes = (*norms, quotient_mass, mass)
    found = estimate(level, quotient.T, summary, sizes, lanes.witness, depths, powers, np)
    value, error, doubt, mass = (lanes.width[:, 0] * part for part in found)
    aim = np.maximum(np.maximum(goal.rtol * abs(value), goal.atol), FLOOR * mass)
    return value, error, (doubt <= np.minimum(aim, RESOLVED * mass)) & (quotient_mass > UNDERFLOW)
