"""The driver's first moves, made for many integrals at once, each in a lane of an array.

A lane finishes here if it is smooth, or a pure power at each end times something smooth, and
passes every check with room to spare. The rest are left to the full driver.
"""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from .._numerics import chebyshev
from .._numerics.chebyshev import LEFT_MISS, MEAN, PROBE_DEPTH
from .._numerics.floats import ROUNDING, UNDERFLOW, Array
from .._numerics.moments import jacobi_moments, moment_rounding
from .._numerics.powers import exponent_sensitivity, probed_exponent, snapped
from .assess import FIRST_SUSPICION, INNOCENT, SUSPICION
from .driver import RESOLVED
from .ends import SUSPICIOUS_MISS
from .gaps import VANISHING, is_plain_zero
from .goal import FLOOR, Goal
from .ladder import DEEPEST_CHECK, RUNG_RATIO, STRIDE
from .panel import PROBE_ULPS
from .run import OFF_GRID

TOP_LEVEL = 128
# With floats coarser than this, relative to the range, the rungs would not fit in the gap.
COARSEST_GRAIN = 2.0**-42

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
    exponents: Array  # left, right
    uncertainties: Array
    rung_depths: Array  # the highest rung at each singular end
    rung_values: Array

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


def solve_lanes(evaluate: Evaluate, a: Array, b: Array, goal: Goal, budget: int) -> tuple[Array, Array]:
    """Return values and errors for ranges with a < b. Lanes that did not finish hold NaN."""
    value, error = np.full((2, len(a)), np.nan)
    level = chebyshev.rule(chebyshev.FIRST_LEVEL)
    lanes = _open(evaluate, a, b, level) if budget > 2 * TOP_LEVEL else None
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
        lanes.x, lanes.values = chebyshev.interleave(lanes.x, x), chebyshev.interleave(lanes.values, values)
    return value, error


def _open(evaluate: Evaluate, a: Array, b: Array, level: chebyshev.Rule) -> _Lanes | None:
    width = b - a
    index = np.flatnonzero((np.spacing(np.maximum(-a, b)) < COARSEST_GRAIN * width) & (width < np.inf))
    limits = np.column_stack([a, b])[index]
    x = limits.dot(np.vstack([level.places, (1 - OFF_GRID, OFF_GRID)]).T)
    zeros = np.zeros((4, len(index), 2))
    lanes = _Lanes(index, limits, x[:, :-1], x, x, *zeros)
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
    misses = level.analyse(lanes.values)[:, LEFT_MISS:]
    pure = np.ones(len(misses), bool)
    for side in (0, 1):
        probe, miss = lanes.values[:, -side], misses[:, side]
        chosen = abs(miss) > SUSPICIOUS_MISS * np.maximum(abs(probe), abs(probe - miss))
        if not chosen.any():
            continue
        some = lanes.keep(chosen)
        deepest = some.depth(side, some.x[:, -side, None])
        rungs = _rungs(evaluate, some, side, deepest * (RUNG_RATIO**4, RUNG_RATIO**2))
        if rungs is None:
            return None
        depths, values = [*rungs[0], deepest[:, 0]], [*rungs[1], probe[chosen]]
        exponent, uncertainty, clean = probed_exponent(depths, values, np)
        needed = np.maximum(FLOOR ** (1 / (exponent + 1)), PROBE_ULPS * some.grain(side)[:, 0])
        deep = clean & (exponent > -1) & (needed < PROBE_DEPTH * STRIDE)
        if deep.any():
            abyss = _rungs(evaluate, some.keep(deep), side, needed[deep, None].clip(DEEPEST_CHECK))
            if abyss is None:
                return None
            three = ([*(row[deep] for row in rows[1:]), last[0]] for rows, last in zip((depths, values), abyss, strict=True))
            exponent[deep], uncertainty[deep], clean[deep] = probed_exponent(*three, np)  # type: ignore[call-arg]
        exponent = snapped(exponent)
        pure[chosen] &= clean & (exponent > -1)
        lanes.exponents[chosen, side] = np.where(exponent % 1 == 0, 0, exponent)
        lanes.uncertainties[chosen, side] = uncertainty
        lanes.rung_depths[chosen, side], lanes.rung_values[chosen, side] = depths[0], values[0]
    return lanes.keep(pure) if pure.any() else None


def _rungs(evaluate: Evaluate, lanes: _Lanes, side: int, depths: Array) -> tuple[Array, Array] | None:
    x = lanes.point(side, depths)
    values = evaluate(lanes.index, x)
    return None if values is None else (lanes.depth(side, x).T, values.T)


def _judge(lanes: _Lanes, level: chebyshev.Rule, goal: Goal) -> tuple[Array, Array, Any]:
    """Return each lane's integral and error, and whether those can be accepted."""
    n, quotient = level.n, lanes.values
    left, right = lanes.exponents.T
    singular = [side for side in (0, 1) if lanes.exponents[:, side].any()]
    for side in singular:
        quotient = quotient / lanes.depth(side, lanes.x) ** lanes.exponents[:, side, None]
    summary = level.analyse(quotient)
    quotient_mass = abs(quotient).dot(level.weights)
    # Scaled, so that the squares neither overflow nor vanish.
    blocks = (summary[:, block].T / quotient_mass for block in chebyshev.tail_blocks(n))
    previous, tail, last = (quotient_mass * np.sqrt((block**2).sum(axis=0)) for block in blocks)
    truncation = chebyshev.truncation_error(n, previous, tail, last)
    fuzz = chebyshev.end_fuzz(n, truncation, quotient_mass)
    mean, mass, misfit = summary[:, MEAN], quotient_mass, 0.0
    if singular:
        moments = np.array(jacobi_moments(left, right, n - 1))
        mean = np.einsum("ik,ki->i", summary[:, :MEAN], moments)
        mass = np.maximum(abs(mean), abs(lanes.values).dot(level.weights))
        truncation = truncation * np.sqrt(np.einsum("ki,ki->i", moments, moments))
        misfit = moment_rounding(mean, quotient_mass, moments[0])
    envelope = OFF_GRID**left * (1 - OFF_GRID) ** right
    expected = quotient[:, 1:-1].dot(level.interpolator(np.array([OFF_GRID]))[0])
    unseen = np.maximum(abs(lanes.witness / envelope - expected) - fuzz, 0) * envelope / n
    for side in (0, 1):
        gap_error, drift = _gap_errors(lanes, level, side, quotient, summary[:, LEFT_MISS + side], fuzz)
        unseen, misfit = unseen + gap_error, misfit + drift
    error = truncation + misfit + unseen + ROUNDING * mass
    steep = tail < chebyshev.STEEP_DECAY * (previous + tail)
    suspect = (~steep * truncation + unseen * (unseen > truncation)) * (error > INNOCENT * mass)
    suspicion = FIRST_SUSPICION if n == chebyshev.FIRST_LEVEL else SUSPICION
    width = lanes.width[:, 0]
    value, error, doubt, mass = (width * part for part in (mean, error, error + suspicion * suspect, mass))
    aim = np.maximum(np.maximum(goal.rtol * abs(value), goal.atol), FLOOR * mass)
    return value, error, (doubt <= np.minimum(aim, RESOLVED * mass)) & (quotient_mass > UNDERFLOW)


def _gap_errors(
    lanes: _Lanes, level: chebyshev.Rule, side: int, quotient: Array, miss: Array, fuzz: Array
) -> tuple[Array, Array | float]:
    """Return what may hide in one gap, and what the uncertainty of the exponent there adds."""
    exponent = lanes.exponents[:, side]
    probe, first, second = (quotient[:, -1 - k if side else k] for k in range(3))
    depth = lanes.depth(side, lanes.x[:, -side, None])[:, 0]
    height, drift = abs(miss), 0.0
    vanishing = abs(probe) < VANISHING * abs(first)
    if vanishing.any():
        plain = is_plain_zero((level.t[2], level.gap, depth), (second, first, probe), np)
        plain &= (np.sign(probe) == np.sign(first)) & (np.sign(first) == np.sign(second))
        height = np.where(vanishing & ~plain, abs(first), height)
    if not exponent.any():
        return height * level.gap, drift
    rung = np.where(exponent != 0, lanes.rung_depths[:, side], PROBE_DEPTH)
    expected = np.einsum("ik,ik->i", level.interpolator(1 - rung if side else rung), quotient[:, 1:-1])
    found = lanes.rung_values[:, side] / rung**exponent / (1 - rung) ** lanes.exponents[:, 1 - side]
    singular_height = np.maximum(np.maximum(height, abs(found - expected)) - fuzz, 0)
    lever = np.log(level.gap / depth)
    uncertainty = np.maximum(lanes.uncertainties[:, side], abs(miss) / (abs(probe) + 5e-324) / lever)
    drift = (exponent != 0) * abs(first) * uncertainty * exponent_sensitivity(exponent, level.gap)
    height = np.where(exponent != 0, singular_height, height)
    return height * level.gap ** (exponent + 1) / (exponent + 1), drift
