"""Read an end's behaviour off a ladder: values at geometrically falling depths, the deepest last.

A rung's *mass* is depth times value, the integral per e-fold there. The *order* between two rungs
is the power of the depth that their masses follow, which is the exponent plus one.
"""

import math
from itertools import pairwise

import numpy as np

from .chebyshev import rule
from .floats import ROUNDING
from .model import Law

# The rungs that a verdict rests on.
LAST_RUNGS = 4
# How much the order may change from rung to rung for an end to count as following one law.
STEADY = 0.05
# A change of order above this is a second singularity near the end, and not a log's creep.
KNEE = 0.15
# 1 / (d |log d|^p) diverges for p <= 1. This is 1/p, less what the rungs cannot tell.
FASTEST_DRIFT = 0.95
# Masses that shrink less than this from rung to rung add up to much more than the last.
SLOWEST_DECAY = 0.7
# A relative difference between rungs that is well clear of rounding.
CLEAR = 1e-11
# A log makes the order creep, and leaves it up to this many spreads from its limit.
CREEP = 8.0

Rung = tuple[float, float]  # depth, value


def orders(rungs: list[Rung]) -> list[float]:
    """Return the order between each rung and the next; nothing if they change sign."""
    if not (all(g > 0 for _, g in rungs) or all(g < 0 for _, g in rungs)):
        return []
    return [
        1 + (math.log(abs(g0)) - math.log(abs(g1))) / math.log(d0 / d1)
        for (d0, g0), (d1, g1) in pairwise(rungs)
    ]


def steps(rungs: list[Rung]) -> list[Rung]:
    """Return the differences: they are free of any constant beside the singularity."""
    return [(d1, g1 - g0) for (_, g0), (d1, g1) in pairwise(rungs)]


def clear_steps(rungs: list[Rung]) -> list[Rung]:
    """Return the leading differences that are evenly spaced and not lost in rounding."""
    clear = []
    for (d0, g0), (d1, g1) in pairwise(rungs):
        if not abs(g1 - g0) > CLEAR * abs(g1) or d0 / d1 > 2 * rungs[0][0] / rungs[1][0]:
            break
        clear.append((d1, g1 - g0))
    return clear


def upsets(rungs: list[Rung], first: int) -> list[int]:
    """Return where, from index `first` on, the ladder first leaves its law, and where it ends.

    It ends where it changes sign or turns zero, or else after its last rung.
    """
    found: list[int] = []
    for index in range(max(first, 2), len(rungs)):
        law = orders(rungs[index - 2 : index + 1])
        if not law:
            return [*found[:1], index]
        found += [index] * (abs(law[1] - law[0]) > STEADY)
    return [*found[:1], len(rungs)]


def last_law(rungs: list[Rung]) -> Law | None:
    """Return the middle exponent of the last rungs, with their spread as its uncertainty."""
    found = sorted(orders(rungs[-LAST_RUNGS:]))
    return Law(found[len(found) // 2] - 1, 0, found[-1] - found[0]) if found else None


def drift(rungs: list[Rung]) -> float:
    """Return 1/p if the last masses fall like |log d|^-p, and 0 if they fall like a power."""
    rungs = rungs[-LAST_RUNGS:]
    found = orders(rungs)
    if len(found) < 2 or min(found) <= 0:
        return 0.0
    e_folds = (math.log(rungs[0][0] / rungs[-2][0]) + math.log(rungs[1][0] / rungs[-1][0])) / 2
    return max((1 / found[-1] - 1 / found[0]) / e_folds, 0.0)


def divergent_law(rungs: list[Rung], evenly_spaced: bool) -> Law | None:
    """Return the law of the last rungs, if it is steady and has no integral."""
    differences = steps(rungs) if evenly_spaced else rungs
    law = last_law(differences)
    if law is None or law.uncertainty > STEADY * max(1, -1 - law.exponent):
        return None
    too_strong = law.exponent + 1 <= law.uncertainty + ROUNDING * LAST_RUNGS
    return law if too_strong or drift(differences) > FASTEST_DRIFT else None


def follows_one_law(rungs: list[Rung]) -> bool:
    """Return whether the last rungs, and their differences, change order only gradually.

    They do not where a step hides among them, or where a near singularity turns smooth.
    """
    for ladder in (rungs, steps(rungs)):
        found = orders(ladder[-LAST_RUNGS - 1 :])
        if len(found) < 2 or max(abs(b - a) for a, b in pairwise(found)) > 2 * STEADY:
            return False
    return True


def last_knee(rungs: list[Rung], deepest: float) -> float | None:
    """Return the last depth above `deepest` at which the order changes sharply, if any."""
    bends = zip(rungs[1:], pairwise(orders(rungs)), strict=False)
    return min((d for (d, _), (a, b) in bends if d > deepest and abs(b - a) > KNEE), default=None)


def mass_below(rungs: list[Rung], depth: float) -> tuple[float, float] | None:
    """Return the integral from 0 to `depth` and its error, if the last rungs' masses shrink."""
    from numpy.polynomial import Polynomial

    rungs = rungs[-LAST_RUNGS - 1 :]
    found = orders(rungs)
    if not found or min(found[-2:]) <= 0:
        return None
    deepest, height = rungs[-1]
    e_folds = [math.log(d / deepest) for d, _ in rungs]
    log_masses = [math.log(g / height) + u for (_, g), u in zip(rungs, e_folds, strict=True)]
    span, level = math.log(depth / deepest), rule(32)
    values = []
    # The log of the mass is nearly straight. Two polynomials through it give a value and a check.
    for count in {len(rungs), max(len(rungs) - 1, 2)}:
        curve = Polynomial.fit(e_folds[-count:], log_masses[-count:], count - 1)
        order, bend = curve.deriv()(0), curve.deriv(2)(0)
        correction = min(bend / order**2, FASTEST_DRIFT) if order > 0 else -math.inf
        if not abs(correction) < 1:
            return None
        below = 1 / order / (1 - correction)
        within = span * float(np.exp(curve(span * level.t)).dot(level.weights))
        values.append(
            (count, within + below, below * abs(correction) * min(1, 0.1 + 4 * abs(correction)))
        )
    (_, check, _), (count, value, bent) = min(values), max(values)
    error = 2 * (abs(value - check) + bent) if count > 3 else value
    return height * deepest * value, abs(height) * deepest * (error + ROUNDING * value)


def rough_law(rungs: list[Rung]) -> Law | None:
    """Return the leading singular behaviour, as far as the differences show one."""
    differences = clear_steps(rungs)
    law = last_law(differences) if len(differences) >= LAST_RUNGS else None
    if law is None or law.uncertainty > 2 * STEADY:
        return None
    smooth = law.exponent > 0.5 and abs(law.exponent - round(law.exponent)) < STEADY / 10
    return None if smooth else Law(law.exponent, 0, CREEP * law.uncertainty + math.sqrt(CLEAR))


def tame_depth(rungs: list[Rung], negligible: float) -> float | None:
    """Return the depth below which the rungs are a smooth function's, or do not matter."""
    bends = []  # how far each rung is from the chord through its neighbours
    for (d0, g0), (d1, g1), (d2, g2) in zip(rungs, rungs[1:], rungs[2:], strict=False):
        bend = abs(g1 - g2 - (g0 - g2) * (d1 - d2) / (d0 - d2))
        # Where f blows up, the chord overstates what is at stake: the masses themselves bound it.
        stake = min(bend * d0, 4 * max(abs(g0) * d0, abs(g1) * d1, abs(g2) * d2))
        bends.append((d0, bend / d0 / d1, stake if bend > ROUNDING * abs(g1) else 0.0))
    depth = None
    for (_, curvature_below, stake_below), (d, curvature, stake) in pairwise(reversed(bends)):
        smooth = curvature / 2 < curvature_below < 2 * curvature
        # At the bottom, being small is not enough: the stakes must be shrinking.
        fading = depth is not None or stake_below <= SLOWEST_DECAY * stake
        if not (smooth or (fading and max(stake, stake_below) <= negligible)):
            return bends[-1][0] if depth is None and fading and stake_below <= negligible else depth
        depth = d
    return depth
