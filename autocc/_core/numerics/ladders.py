"""Read an end's behaviour off a ladder: values at geometrically falling depths, the deepest last.

A rung's *mass* is depth times value, the integral per e-fold there. The *order* between two rungs
is the power of the depth that their masses follow, which is the exponent plus one.
"""

import attrs

from autocc._core.numerics.chebyshev import rule
from autocc._core.numerics.floats import INF, NAN, ROUNDING, largest, off_whole, ranked, smallest
from autocc._core.numerics.log_laws import fit_log_law
from autocc._core.numerics.model import Law
from autocc._core.numerics.newton import divided_differences, newton_form
from autocc._core.numerics.rows import Row, divide, dot, exp, log, sqrt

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
# A power of the log is fitted only to a ladder that has gone through most of the floats' range.
LOG_LAW_RUNGS = 14
LOG_LAW_STEPS = 10
# Fits to the lower and the upper rungs must agree to this. A slower law that is still faint
# there would hold many times their difference.
LOG_LAW_HOLDS = 1e-3
LOG_LAW_SAFETY = 48.0


@attrs.define(eq=False)
class Ladder:
    depths: Row
    values: Row

    def count(self) -> int:
        return len(self.depths)

    def part(self, start: int, stop: int) -> "Ladder":
        return Ladder(self.depths[start:stop], self.values[start:stop])

    def last(self, count: int) -> "Ladder":
        return self.part(max(self.count() - count, 0), self.count())

    def add(self, depth: float, value: float) -> None:
        index = len(self.depths)
        while index and self.depths[index - 1] < depth:
            index -= 1
        self.depths.insert(index, depth)
        self.values.insert(index, value)

    def mass(self, index: int) -> float:
        return abs(self.depths[index] * self.values[index])

    def has_one_sign(self) -> bool:
        """Return whether the values are of one sign, with ratios that floats can hold."""
        for k in range(1, len(self.values)):
            if not 1e-300 < divide(self.values[k - 1], self.values[k]) < 1e300:
                return False
        return True


def orders(ladder: Ladder) -> Row:
    """Return the order between each rung and the next; nothing if they change sign."""
    depths, values = ladder.depths, ladder.values
    if not (all(g > 0 for g in values) or all(g < 0 for g in values)):
        return []
    logs = [log(abs(g)) for g in values]
    return [
        1 + divide(logs[k - 1] - logs[k], log(divide(depths[k - 1], depths[k])))
        for k in range(1, len(logs))
    ]


def steps(ladder: Ladder) -> Ladder:
    """Return the differences: they are free of any constant beside the singularity."""
    values = ladder.values
    return Ladder(ladder.depths[1:], [values[k] - values[k - 1] for k in range(1, len(values))])


def clear_steps(ladder: Ladder) -> Ladder:
    """Return the leading differences that are evenly spaced and not lost in rounding."""
    depths, differences = ladder.depths, steps(ladder)
    for k, step in enumerate(differences.values):
        uneven = depths[k] / depths[k + 1] > 2 * depths[0] / depths[1]
        if uneven or not abs(step) > CLEAR * abs(ladder.values[k + 1]):
            return differences.part(0, k)
    return differences


def upsets(ladder: Ladder, first: int) -> tuple[int, int]:
    """Return where, from index `first` on, the ladder first leaves its law, and where it ends.

    It ends where it changes sign or turns zero, or else after its last rung.
    """
    upset, end = 0, ladder.count()
    for index in range(max(first, 2), ladder.count()):
        law = orders(ladder.part(index - 2, index + 1))
        if not len(law):
            end = index
            break
        if not upset and abs(law[1] - law[0]) > STEADY:
            upset = index
    return upset or end, end


def last_law(ladder: Ladder) -> Law | None:
    """Return the middle exponent of the last rungs, with their spread as its uncertainty."""
    found = orders(ladder.last(LAST_RUNGS))
    if not len(found):
        return None
    return Law(ranked(found, len(found) >> 1) - 1, 0, largest(found) - smallest(found))


def drift(ladder: Ladder) -> float:
    """Return 1/p if the last masses fall like |log d|^-p, and 0 if they fall like a power."""
    last = ladder.last(LAST_RUNGS)
    found, depths = orders(last), last.depths
    if len(found) < 2 or not smallest(found) > 0:
        return 0.0
    e_folds = (log(depths[0] / depths[-2]) + log(depths[1] / depths[-1])) / 2
    return max(divide(1 / found[-1] - 1 / found[0], e_folds), 0.0)


def divergent_law(ladder: Ladder, evenly_spaced: bool) -> Law | None:
    """Return the law of the last rungs, if it is steady and has no integral."""
    differences = steps(ladder) if evenly_spaced else ladder
    law = last_law(differences)
    if law is None or law.uncertainty > STEADY * max(1.0, -1 - law.exponent):
        return None
    too_strong = law.exponent + 1 <= law.uncertainty + ROUNDING * LAST_RUNGS
    too_strong = too_strong and not _only_its_log_grows(ladder)
    # Where one power of the log gives way to a slower one, the drift is fast for a while.
    now, earlier = drift(differences), drift(differences.part(0, differences.count() * 3 // 4))
    steady = differences.count() < LOG_LAW_RUNGS or abs(now - earlier) < STEADY * now
    return law if too_strong or (now > FASTEST_DRIFT and steady) else None


def _only_its_log_grows(ladder: Ladder) -> bool:
    """Return whether the last rungs are an integrable power, made steeper by a power of the log."""
    law, check = (
        fit_log_law(ladder.depths, ladder.values, 0),
        fit_log_law(ladder.depths, ladder.values, 1),
    )
    if law is None or check is None:
        return False
    return law.order > CREEP * abs(law.order - check.order) + sqrt(CLEAR)


def follows_one_law(ladder: Ladder) -> bool:
    """Return whether the last rungs, and their differences, change order only gradually.

    They do not where a step hides among them, or where a near singularity turns smooth.
    """
    return _is_gradual(ladder) and _is_gradual(steps(ladder))


def _is_gradual(ladder: Ladder) -> bool:
    found = orders(ladder.last(LAST_RUNGS + 1))
    return len(found) >= 2 and not any(abs(b - a) > 2 * STEADY for a, b in zip(found, found[1:]))


def last_knee(ladder: Ladder, deepest: float) -> float:
    """Return the last depth above `deepest` at which the order changes sharply, or else 0."""
    found, knee = orders(ladder), 0.0
    for k in range(1, len(found)):
        if ladder.depths[k] > deepest and abs(found[k] - found[k - 1]) > KNEE:
            knee = ladder.depths[k]
    return knee


def mass_below(ladder: Ladder, depth: float) -> tuple[float, float]:
    """Return the integral from 0 to `depth` and its error; NaN unless the masses will shrink."""
    value, error = _mass_by_orders(ladder, depth)
    law, check = (
        fit_log_law(ladder.depths, ladder.values, 0),
        fit_log_law(ladder.depths, ladder.values, 1),
    )
    if law and check and law.log_power > 0:
        by_law = law.mass_below(depth)
        spread = CREEP * abs(by_law - check.mass_below(depth)) + CLEAR * abs(by_law)
        if spread < abs(by_law) and not spread > error:
            return by_law, spread
    return value, error


def _mass_by_orders(ladder: Ladder, depth: float) -> tuple[float, float]:
    last = ladder.last(LAST_RUNGS + 1)
    found, count = orders(last), last.count()
    if not len(found) or not smallest(found[-2:]) > 0:
        return NAN, NAN
    # The log of the mass is nearly straight. Two polynomials through it give a value and a check.
    value, bent = _extrapolated_mass(last, depth)
    check, _ = _extrapolated_mass(last.last(max(count - 1, 2)), depth)
    if not value + check < INF:
        return NAN, NAN
    error = 2 * (abs(value - check) + bent) if count > 3 else value
    if drift(ladder) > STEADY and ladder.count() >= LOG_LAW_RUNGS:
        by_law = _log_law_mass(ladder, depth, 0)
        spread = LOG_LAW_SAFETY * abs(by_law - _log_law_mass(ladder, depth, 2))
        if spread < min(error, LOG_LAW_HOLDS * by_law):
            value, error = by_law, spread + LOG_LAW_SAFETY * ROUNDING * by_law
    mass = last.values[-1] * last.depths[-1]
    return mass * value, abs(mass) * (error + ROUNDING * value)


def _log_law_mass(ladder: Ladder, depth: float, skipped: int) -> float:
    """Fit (e-folds + shift)^-p to three rungs far apart; integrate it, as `_extrapolated_mass`."""
    last, stride = ladder.count() - 1, ladder.count() // 7
    chosen = [last - (skipped + k) * stride for k in range(3)]
    u = [log(ladder.depths[last] / ladder.depths[k]) for k in chosen]
    logs = [log(divide(ladder.mass(k), ladder.mass(last))) for k in chosen]
    ratio, shift = divide(logs[1] - logs[0], logs[2] - logs[1]), -log(ladder.depths[last])
    lower = 1.0
    for _ in range(LOG_LAW_STEPS):  # Newton's method
        lower, upper = (
            log(divide(u[0] + shift, u[1] + shift)),
            log(divide(u[1] + shift, u[2] + shift)),
        )
        inverses = [divide(1.0, x + shift) for x in u]
        slope = inverses[0] - inverses[1] - ratio * (inverses[1] - inverses[2])
        shift -= divide(lower - ratio * upper, slope)
    p, start = divide(logs[1] - logs[0], lower), log(ladder.depths[last] / depth) + shift
    return divide(start * exp(logs[0] + p * log(divide(u[0] + shift, start))), p - 1)


def _extrapolated_mass(ladder: Ladder, depth: float) -> tuple[float, float]:
    """Return the integral, in units of the last rung's mass, and how far its bend may move it."""
    deepest, height = ladder.depths[-1], ladder.values[-1]
    e_folds = [log(d / deepest) for d in ladder.depths[::-1]]
    logs = [log(g / height) + u for g, u in zip(ladder.values[::-1], e_folds)]
    newton = divided_differences(e_folds, logs)
    curve = order = bend = 0.0  # and its first two derivatives, at the last rung
    for k in range(len(newton) - 1, -1, -1):
        bend = 2 * order - e_folds[k] * bend
        order = curve - e_folds[k] * order
        curve = newton[k] - e_folds[k] * curve
    correction = min(divide(bend, order * order), FASTEST_DRIFT)
    if not (order > 0 and abs(correction) < 1):
        return NAN, NAN
    below = 1 / order / (1 - correction)
    span, level = log(depth / deepest), rule(32)
    masses = [exp(newton_form(newton, e_folds, span * t)) for t in level.t]
    doubt = below * abs(correction) * min(1.0, 0.1 + 4 * abs(correction))
    return span * dot(masses, level.weights) + below, doubt


def rough_law(ladder: Ladder) -> Law | None:
    """Return the leading singular behaviour, as far as the differences show one."""
    differences = clear_steps(ladder)
    law = last_law(differences) if differences.count() >= LAST_RUNGS else None
    if law is None or law.uncertainty > 2 * STEADY:
        return None
    if law.exponent > 0.5 and off_whole(law.exponent) < STEADY / 10:
        return None
    return Law(law.exponent, 0, CREEP * law.uncertainty + sqrt(CLEAR))


def tame_depth(ladder: Ladder, negligible: float) -> float:
    """Return the depth below which the rungs are a smooth function's or do not matter; else 0."""
    depths, count = ladder.depths, ladder.count()
    if count < 4:
        return 0.0
    depth = 0.0
    curvature_below, stake_below = _bend(ladder, count - 3)
    for k in range(count - 4, -1, -1):
        curvature, stake = _bend(ladder, k)
        smooth = curvature / 2 < curvature_below < 2 * curvature
        # At the bottom, being small is not enough: the stakes must be shrinking.
        fading = depth > 0 or stake_below <= SLOWEST_DECAY * stake
        if not (smooth or (fading and max(stake, stake_below) <= negligible)):
            return depths[-3] if not depth and fading and stake_below <= negligible else depth
        depth, curvature_below, stake_below = depths[k], curvature, stake
    return depth


def _bend(ladder: Ladder, k: int) -> tuple[float, float]:
    """Return the curvature of three rungs, and the mass at stake in it."""
    d, g = ladder.depths, ladder.values
    chord = divide((g[k] - g[k + 2]) * (d[k + 1] - d[k + 2]), d[k] - d[k + 2])
    bend = abs(g[k + 1] - g[k + 2] - chord)
    # Where f blows up, the chord overstates what is at stake: the masses themselves bound it.
    stake = min(bend * d[k], 4 * max(ladder.mass(k), ladder.mass(k + 1), ladder.mass(k + 2)))
    return bend / d[k] / d[k + 1], stake if bend > ROUNDING * abs(g[k + 1]) else 0.0
