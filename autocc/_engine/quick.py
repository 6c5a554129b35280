"""A quick verdict on the two easy kinds: smooth, and smooth times a pure power at an end.

It makes the checks of `assess` in a form that is pure arithmetic, so the same lines serve one
integral in floats and a batch in arrays. It is stricter, and leaves every doubt to the driver.
"""

import math
import operator
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

from .._numerics.chebyshev import (
    AT_OFF_GRID,
    FIRST_LEVEL,
    MEAN,
    MISS,
    OFF_GRID,
    PROBE_DEPTH,
    SLOPE,
    STEEP_DECAY,
    Rule,
    end_fuzz,
    truncation_error,
)
from .._numerics.floats import ROUNDING, TINY, Lanes
from .._numerics.moments import jacobi_moments, moment_rounding
from .._numerics.powers import exponent_sensitivity
from .assess import FIRST_SUSPICION, INNOCENT, SUSPICION
from .gaps import VANISHING, is_plain_zero

# With floats coarser than this, relative to the range, the rungs would not lie deep in the gap.
COARSEST_GRAIN = 2.0**-46

# The functions of NumPy that are needed here, for floats.
FLOATS = SimpleNamespace(
    log=math.log,
    maximum=lambda x, y: y if y > x else x,
    any=bool,
    where=lambda test, yes, no: yes if test else no,
)


class Power(NamedTuple):
    """What the probes showed at one end. In a batch, a smooth end has the exponent 0."""

    exponent: Lanes
    uncertainty: Lanes
    rung_depth: Lanes  # the highest rung
    rung_value: Lanes


def estimate(
    level: Rule,
    quotient: Lanes,
    summary: Lanes,
    sizes: Sequence[Lanes],
    witness: Lanes,
    depths: Sequence[Lanes],
    powers: Sequence[Power | None],
    xp: Any,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Return the mean, its error, the doubt and the mass.

    `quotient` is the samples with the `powers` divided out and `summary` its analysis. `sizes` are
    the norms of its three tail blocks, its mass, and the samples' mass. `depths` are the probes'.
    """
    n, (previous, tail, last, quotient_mass, mass) = level.n, sizes
    truncation = truncation_error(n, previous, tail, last)
    fuzz = end_fuzz(n, truncation, quotient_mass)
    mean, misfit, envelope = summary[MEAN], 0.0, 1.0
    if powers[0] or powers[1]:
        left, right = exponents = [power.exponent if power else 0.0 for power in powers]
        moments = jacobi_moments(left, right, n - 1)
        mean = sum(map(operator.mul, summary, moments))
        mass = xp.maximum(abs(mean), mass)
        truncation = truncation * sum(map(operator.mul, moments, moments)) ** 0.5
        misfit = moment_rounding(mean, quotient_mass, moments[0])
        envelope = OFF_GRID**left * (1 - OFF_GRID) ** right
    unseen = xp.maximum(abs(witness - summary[AT_OFF_GRID] * envelope) - fuzz * envelope, 0.0) / n
    for side, inward in ((0, 1), (1, -1)):
        probe, first, miss = quotient[-side], quotient[inward - side], summary[MISS + side]
        height, reach, power = abs(miss), level.gap, powers[side]
        vanishing = abs(probe) < VANISHING * abs(first)
        if xp.any(vanishing):
            values = (quotient[2 * inward - side], first, probe)
            plain = is_plain_zero((level.t.item(2), reach, depths[side]), values, xp)
            height = xp.where(vanishing > plain, abs(first), height)
        if power:
            exponent, uncertainty, depth, value = power
            expected = probe - miss + summary[SLOPE + side] * (depth - PROBE_DEPTH)
            found = value / depth**exponent / (1 - depth) ** exponents[1 - side]
            departure = xp.maximum(xp.maximum(height, abs(found - expected)) - fuzz, 0.0)
            height = xp.where(exponent != 0, departure, height)
            # Were the exponent off, the quotient would drift between the nodes and the probe.
            drift = abs(miss) / (abs(probe) + TINY) / xp.log(reach / depths[side])
            sensitivity = (exponent != 0) * abs(first) * exponent_sensitivity(exponent, reach)
            misfit = misfit + sensitivity * xp.maximum(uncertainty, drift)
            reach = reach ** (exponent + 1) / (exponent + 1)
        unseen = unseen + height * reach
    error = truncation + misfit + unseen + ROUNDING * mass
    flat = tail >= STEEP_DECAY * (previous + tail)
    suspect = (flat * truncation + (unseen > truncation) * unseen) * (error > INNOCENT * mass)
    return mean, error, error + (FIRST_SUSPICION if n == FIRST_LEVEL else SUSPICION) * suspect, mass
