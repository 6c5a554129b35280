"""Nested Chebyshev points on [0, 1], and the transform from samples to coefficients.

Level n has the n - 1 nodes t_j = sin(j pi / 2n)^2 of Fejér's second rule, which are the
Clenshaw-Curtis points less the two ends. In their place stand two *probes*, just inside the ends.
The probes have no weight: they only test the interpolant through the nodes,

    p(t) = sum of b_k U_(k-1)(1 - 2t),  k = 1 .. n - 1.
"""

from typing import Any

import numpy as np

from autocc._core.numerics.floats import PI
from autocc._core.numerics.rows import (
    Matrix,
    Row,
    atan2,
    cos,
    dot,
    from_array,
    multiply,
    sin,
    sqrt,
    to_array,
)
from autocc._core.numerics.special import sine_transform

FIRST_LEVEL = 16
# A jump nearer to an end than this moves the integral by about the tolerance floor, 1e-14.
PROBE_DEPTH = 2.0**-46
# Up to here one matrix product is quicker than the FFT.
LARGEST_MATRIX_LEVEL = 256
# On no level's grid, and in the widest space of the first: a sample here exposes aliasing.
OFF_GRID = 0.4534
# Nearer to an end than this, the interpolant is a straight line to within rounding.
STRAIGHT_DEPTH = 2.0**-25


class Rule:
    """The tables of one level. Rows have n + 1 entries: probe, nodes, probe."""

    n: int
    t: Row
    u: Row  # 1 - t, so that distances from both ends are accurate
    gap: float  # from an end to the nearest node
    weights: Row
    sines: Row
    probe_miss: tuple[Row, Row]  # they give by how much the interpolant misses either probe
    probe_slope: tuple[Row, Row]  # and its inward slope there
    _analysis: Matrix | None = None
    _synthesis: Matrix | None = None
    _derivative: Matrix | None = None
    _high_pass: Row

    def __init__(self, n: int) -> None:
        self.n = n
        t = [sin(PI * j / n / 2) ** 2 for j in range(n + 1)]
        t[0], t[n >> 1], t[n] = PROBE_DEPTH, 0.5, 1 - PROBE_DEPTH
        self.t, self.u, self.gap = t, t[::-1], t[1]
        self.sines = [sin(PI * min(j, n - j) / n) for j in range(n + 1)]
        # A smooth taper keeps the response to a singularity within two nodes of it.
        self._high_pass = [sin(PI * max(k / n - 0.5, 0.0)) ** 2 for k in range(1, n)]
        if n <= LARGEST_MATRIX_LEVEL:
            self._synthesis = Matrix(sine_table(n))
        series = self.synthesise([(k & 1) / k for k in range(1, n)])
        self.weights = [2 * x / n for x in multiply([0.0] + series + [0.0], self.sines)]
        if n <= LARGEST_MATRIX_LEVEL:
            self._analysis = Matrix(transform_table(self)[:, 1:-1])
        nearness = 1 / (t[0] - to_array(t[1:-1]))
        at_probe = _barycentric_weights(self) * nearness
        at_probe = at_probe / at_probe.sum()
        miss = [1.0] + from_array(-at_probe) + [0.0]
        slope = [0.0] + from_array(at_probe * (at_probe.dot(nearness) - nearness)) + [0.0]
        self.probe_miss, self.probe_slope = (miss, miss[::-1]), (slope, slope[::-1])

    def analyse(self, values: Row) -> Row:
        """Return b_1 .. b_(n-1)."""
        if self._analysis:
            return self._analysis.apply(values[1:-1])
        return [x / self.n for x in sine_transform(multiply(values, self.sines)[1:-1])]

    def synthesise(self, coefficients: Row) -> Row:
        """Return the series times sin(theta) at the nodes."""
        if self._synthesis:
            return self._synthesis.apply(coefficients)
        return [x / 2 for x in sine_transform(coefficients)]

    def roughness(self, coefficients: Row) -> Row:
        """Return, node by node, what the upper half of the series adds to the integral."""
        return [abs(x) for x in self.synthesise(multiply(coefficients, self._high_pass))]

    def undo_shift(self, values: Row, shift: Row) -> Row:
        """Return the values at the exact points, from values taken at t + shift."""
        if self._derivative is None:
            self._derivative = Matrix(_derivative_table(self))
        slope = self._derivative.apply(values)
        # A second pass, since the first slope is itself polluted by the shifts.
        slope = self._derivative.apply([y - d * s for y, d, s in zip(values, shift, slope)])
        bend = self._derivative.apply(slope)
        return [y - d * (s + d / 2 * b) for y, d, s, b in zip(values, shift, slope, bend)]


_rules: dict[int, Rule] = {}


def rule(n: int) -> Rule:
    known = _rules.get(n)
    if known is None:
        known = _rules[n] = Rule(n)
    return known


def sine_table(n: int) -> Any:
    k = np.arange(1, n)
    turns = np.outer(k, k) % (2 * n)
    # Reduced to the first quadrant in integers, so that every entry is accurate.
    quadrant = to_array([sin(PI * j / n) for j in range((n >> 1) + 1)])
    return np.where(turns < n, 1, -1) * quadrant[np.minimum(turns % n, n - turns % n)]


def transform_table(level: Rule) -> Any:
    """Return the array that takes a level's samples to its coefficients."""
    return np.pad(sine_table(level.n), [[0, 0], [1, 1]]) * to_array(level.sines) * (2 / level.n)


def _barycentric_weights(level: Rule) -> Any:
    return to_array([(1 - 2 * (j & 1)) * s * s for j, s in enumerate(level.sines[1:-1])])


def _derivative_table(level: Rule) -> Any:
    n, t, weights = level.n, to_array(level.t[1:-1]), _barycentric_weights(level)
    inner = weights / weights[:, None] / (np.subtract.outer(t, t) + np.eye(n - 1))
    inner = inner - np.diag(inner.sum(axis=1))
    at_probe = -to_array(level.probe_miss[0][1:-1])
    rows = np.vstack([at_probe.dot(inner), inner, at_probe[::-1].dot(inner)])
    return np.pad(rows, [[0, 0], [1, 1]])


def refined(old: Row, new: Row, stride: int) -> Row:
    """Merge a level's samples with those that multiplying n by `stride` adds."""
    merged = [0.0] * (len(old) + len(new))
    for j in range(len(old) - 1):
        merged[j * stride] = old[j]
        for k in range(1, stride):
            merged[j * stride + k] = new[j * (stride - 1) + k - 1]
    merged[-1] = old[-1]
    return merged


def integral_to(coefficients: Row, t: float) -> float:
    """Return the integral of the series from 0 to t: the sum of b_k sin(k theta / 2)^2 / k."""
    angle = atan2(sqrt(t), sqrt(1 - t))
    turn_cos, turn_sin = cos(angle), sin(angle)
    squares = [0.0] * len(coefficients)
    real, imaginary = 1.0, 0.0
    for k in range(len(coefficients)):
        real, imaginary = (
            real * turn_cos - imaginary * turn_sin,
            real * turn_sin + imaginary * turn_cos,
        )
        squares[k] = imaginary * imaginary / (k + 1)
    return dot(coefficients, squares)
