"""Settle an integral with mpmath, which is told where the features are.

It bisects until the tanh-sinh rule on each piece agrees with that on its halves. Its work is
bounded, so it gives an error with its value, and may be too unsure to settle anything.
"""

import heapq
import math
from dataclasses import dataclass

import mpmath as mp
import numpy as np

from hunt.languages import function

# Cuts on either side of a feature, in its widths.
RINGS = [1, 3, 10, 40, 200, 1000]
ACCURACY = 1e-10
# Across a jump the two may agree by chance, so no bisection is believed to gain more than this.
LUCK = 100
# Enough for the rule to reach the mass of d^-0.8, and for a formula that cancels.
DIGITS = 50
# The integral of d^-0.8 from 0 is this many times d^0.2.
BETWEEN_FLOATS = 5
FLOAT_EVALUATIONS = 150_000
PRECISE_EVALUATIONS = 15_000


@dataclass(frozen=True)
class Ruling:
    value: float
    error: float
    mass: float  # about the integral of |f|


def in_floats(integral):
    """Rule quickly, with mpmath's nodes and NumPy's arithmetic."""
    func = function(integral.formula, "numpy")
    nodes = _nodes(float, 4, 53)

    def values(x):
        with np.errstate(all="ignore"):
            y = func(x) + 0 * x
        return np.where(np.isfinite(y), y, 0)

    cuts = _cuts(integral, float)
    ruling = _bisect(values, nodes, cuts, FLOAT_EVALUATIONS)
    # Next to a singularity, some of the mass lies between two floats.
    x = np.array([x for x in cuts if 0 < abs(x) < math.inf])
    steps = 2 * np.spacing(abs(x))
    hidden = BETWEEN_FLOATS * steps.dot(abs(values(x - steps)) + abs(values(x + steps)))
    return Ruling(ruling.value, ruling.error + float(hidden), ruling.mass)


def precisely(integral):
    func = function(integral.formula, "mpmath")

    def value(x):
        try:
            y = func(x)
        except (ZeroDivisionError, ValueError, TypeError):  # the last from a complex value
            return 0
        return mp.re(y) if mp.isfinite(y) and not mp.im(y) else 0

    with mp.workdps(DIGITS):
        nodes, cuts = _nodes(mp.mpf, 3, mp.mp.prec - 10), _cuts(integral, mp.mpf)
        return _bisect(np.frompyfunc(value, 1, 1), nodes, cuts, PRECISE_EVALUATIONS)


_known_nodes = {}


def _nodes(number, degree, bits):
    """Return each node's distances from both ends of [0, 1], and its weight."""
    if number not in _known_nodes:
        rule = mp.calculus.quadrature.TanhSinh(mp.mp)
        with mp.workprec(2 * bits):
            rows = [
                (number((1 + x) / 2), number((1 - x) / 2), number(w / 2 ** (degree + 1)))
                for level in range(1, degree + 1)
                for x, w in rule.calc_nodes(level, bits)
            ]
        _known_nodes[number] = np.array(rows).T
    return _known_nodes[number]


def _cuts(integral, number):
    a, b = integral.a, integral.b
    rings = [
        place + sign * ring * width
        for place, width in [*integral.marks, (0, 1)]
        for ring in RINGS
        for sign in (-1, 1)
    ]
    cuts = {a, b, 0, *(place for place, _ in integral.marks)}
    least = min(width for _, width in [*integral.marks, (0, 1)])
    for x in sorted(rings, key=abs):
        if all(abs(x - cut) > max(least, abs(x - integral.marks[0][0])) / 3 for cut in cuts):
            cuts.add(x)
    far = 2 * max(abs(x) for x in [*cuts, 1] if math.isfinite(x))
    cuts |= {-far, far}
    return [number(x) for x in sorted(cuts) if a <= x <= b]


def _bisect(values, nodes, cuts, budget):
    t, u, weights = nodes

    def rule(a, b):
        if b - a < math.inf:
            parts = values(np.where(t < u, a + t * (b - a), b - u * (b - a))) * weights * (b - a)
        else:
            start = a if b == math.inf else b
            parts = values(start / t) * weights / t**2 * abs(start)
        return parts.sum(), abs(parts).sum()

    def piece(a, b, whole, earlier_miss=0):
        middle = (a + b) / 2 if b - a < math.inf else 16 * (a if b == math.inf else b)
        (left, left_mass), (right, right_mass) = rule(a, middle), rule(middle, b)
        miss = abs(left + right - whole)
        return (
            -max(miss, earlier_miss / LUCK),
            a,
            middle,
            b,
            left,
            right,
            left_mass + right_mass,
            miss,
        )

    with np.errstate(all="ignore"):
        heap = sorted(piece(a, b, rule(a, b)[0]) for a, b in zip(cuts, cuts[1:]))
        error, mass = -sum(p[0] for p in heap), sum(p[6] for p in heap)
        for _ in range((budget // len(t) - 3 * len(heap)) // 4):
            if not error > ACCURACY * mass:
                break
            key, a, middle, b, left, right, old_mass, miss = heapq.heappop(heap)
            error, mass = error + key, mass - old_mass
            for half in piece(a, middle, left, miss), piece(middle, b, right, miss):
                heapq.heappush(heap, half)
                error, mass = error - half[0], mass + half[6]
    error = -sum(p[0] for p in heap)
    return Ruling(float(sum(p[4] + p[5] for p in heap)), float(error), float(mass))
