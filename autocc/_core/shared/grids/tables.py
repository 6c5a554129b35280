"""The linear functionals that a grid applies along an axis, to the n + 1 samples of a piece.

Where the integrand vanishes at an end like depth^order, a probe at the usual depth would see
nothing. It then stands where the mass beyond it is at the floor, and tests the quotient by that
power.
"""

from typing import Any

import numpy as np

from autocc._core.numerics.chebyshev import PROBE_DEPTH, Rule, rule, transform_table
from autocc._core.numerics.rows import Row, power, to_array

# From this order on, the mass in a gap is at the floor. The probe then stands at...
HIGHEST_ORDER = 6
# ...this share of the gap, which is the shallowest that any does.
SHALLOW = 0.25
# In place of an order: the integrand does not vanish, but the floats allow no deep probe.
BLURRED = -1
# Below this level there are too few coefficients to show a decay.
LEAST_JUDGED = 12
# The samples off a grid: each axis takes so many places, from its own start in one sequence.
WITNESSES = 6
WITNESS_PLACES = 16
GOLDEN = 0.6180339887498949


def generic_share(index: int) -> float:
    """Return a number in (0, 1). They are spread evenly, and none is round."""
    turns = (index + 1) * GOLDEN
    return turns - int(turns)


class Tables:
    rule: Rule
    t: Row  # probe, nodes, probe
    u: Row
    width: int  # of a window of coefficients
    # Three windows of coefficients, that end at n / 2, 3n / 4 and n; then by how much the
    # interpolant misses each probe, times the gap.
    checks: Any
    weights: Any
    check_weights: Any  # as Fejér's, but each probe speaks for its gap
    at_witnesses: Any
    high_pass: Any  # what the upper half of the series adds to the integral, node by node

    def __init__(self, n: int, left: int, right: int) -> None:
        self.rule = level = rule(n)
        self.t, self.u = level.t.copy(), level.u.copy()
        self.t[0], self.u[n] = _probe_depth(left, level.gap), _probe_depth(right, level.gap)
        self.u[0], self.t[n] = 1 - self.t[0], 1 - self.u[n]
        first, last = _miss(level, left), _miss(level, right)[::-1]
        self.width = width = min(max(n >> 3, 2), 4) if n >= LEAST_JUDGED else 0
        analysis = transform_table(level)
        rows: Any = []
        for stop in [n - 1 - (n >> 1), n - 1 - (n >> 2), n - 1]:
            rows.append(analysis[stop - width : stop])
        self.checks = np.vstack((*rows, level.gap * first, level.gap * last))
        self.weights, self.check_weights = to_array(level.weights), to_array(level.weights)
        if not (left or right):  # the probes stand in for the end points of Clenshaw and Curtis
            self.weights = self.weights + (first + last) / (2.0 * (n * n - 1))
        self.check_weights[0] = level.gap * power(level.gap / self.t[0], max(left, 0))
        self.check_weights[n] = level.gap * power(level.gap / self.u[n], max(right, 0))
        places = to_array([generic_share(k) for k in range(WITNESS_PLACES)])
        self.at_witnesses = np.pad(interpolation(level, places), [[0, 0], [1, 1]])
        taper = np.sin(np.pi * np.maximum(np.arange(1, n) / n - 0.5, 0.0)) ** 2
        self.high_pass = (analysis.T * taper).dot(analysis) * (n / 2)


def _probe_depth(order: int, gap: float) -> float:
    if not 0 <= order < HIGHEST_ORDER:
        return SHALLOW * gap
    return min(power(PROBE_DEPTH, 1 / (order + 1)), SHALLOW * gap)


def _miss(level: Rule, order: int) -> Any:
    """Return the row that gives the miss at the left probe, scaled as if it were at the gap."""
    depth = _probe_depth(order, level.gap)
    row = np.zeros(level.n + 1)
    row[0] = 1.0
    row[1:-1] = -interpolation(level, to_array([depth]))[0]
    return row * (level.gap / to_array([depth] + level.t[1:])) ** max(order, 0)


def interpolation(level: Rule, t: Any) -> Any:
    """Return the matrix that takes the n - 1 nodes' samples to the interpolant at the points t."""
    weights = to_array([(1 - 2 * (j & 1)) * s * s for j, s in enumerate(level.sines[1:-1])])
    offsets = t[:, None] - to_array(level.t[1:-1])
    terms = weights / np.where(offsets == 0, PROBE_DEPTH**8, offsets)  # that term swamps the rest
    return terms / terms.sum(axis=1, keepdims=True)


_tables: dict[int, Tables] = {}


def tables_of(n: int, left: int, right: int) -> Tables:
    key = (n * 8 + left - BLURRED) * 8 + right - BLURRED
    known = _tables.get(key)
    if known is None:
        known = _tables[key] = Tables(n, left, right)
    return known
