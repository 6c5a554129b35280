"""Nested Chebyshev points on [0, 1], and the transform from samples to coefficients.

Level n has the n - 1 nodes t_j = sin(j pi / 2n)^2 of Fejér's second rule, which are the
Clenshaw-Curtis points less the two ends. In their place stand two *probes*, just inside the ends.
The probes have no weight: they only test the interpolant through the nodes,

    p(t) = sum of b_k U_(k-1)(1 - 2t),  k = 1 .. n - 1.
"""

from functools import cache

import attrs
import numpy as np
from numpy.typing import NDArray

from .floats import EPS, TINY, Array, Lanes, read_only

FIRST_LEVEL = 16
# A jump nearer to an end than this moves the integral by about the tolerance floor, 1e-14.
PROBE_DEPTH = 2.0**-46
# Up to here one matrix product is quicker than the FFT.
LARGEST_MATRIX_LEVEL = 128
# Decay by this factor over a quarter of the coefficients is taken for geometric.
STEEP_DECAY = 0.03
# A jump or white noise moves the integral by about one tail coefficient; six leave a margin.
PLATEAU_SAFETY = 6.0
# Geometric decay needs no margin, but the last few coefficients may be the start of a plateau.
STEEP_SAFETY = 5.0

# On no level's grid, and in the widest space of the first: a sample here exposes aliasing.
OFF_GRID = 0.4534
# Nearer to an end than this, the interpolant is a straight line to within rounding.
STRAIGHT_DEPTH = 2.0**-25

# Where `Rule.analyse` puts what follows the coefficients. Add 1 for the right end's.
MEAN, MISS, SLOPE, AT_OFF_GRID = -6, -5, -3, -1


@attrs.frozen(eq=False)
class Rule:
    """The tables of one level. Arrays have n + 1 entries: probe, nodes, probe."""

    n: int
    places: Array  # rows (1 - t, t), so that distances from both ends are accurate
    new_places: Array  # the rows that the level below lacks
    t: Array
    weights: Array
    sines: Array
    barycentric: Array
    ones: Array
    gap: float  # from an end to the nearest node
    blocks: tuple[
        slice, slice, slice
    ]  # the third quarter of the coefficients, the last, the last few
    functionals: Array
    matrix: Array | None  # the whole of `analyse`, for small n

    def analyse(self, values: Array) -> Array:
        """Return b_1 .. b_(n-1), then for the interpolant: its mean, by how much it misses each
        probe, its inward slope at each end, and its value at OFF_GRID.
        """
        if self.matrix is not None:
            return values.dot(self.matrix)
        coefficients = _sine_transform((values * self.sines)[..., 1:-1]) / self.n
        return np.concatenate([coefficients, values.dot(self.functionals)], axis=-1)

    def synthesise(self, coefficients: Array) -> Array:
        """Return the series times sin(theta) at the nodes."""
        if self.matrix is not None:
            return coefficients.dot(_sine_table(self.n))
        return _sine_transform(coefficients) / 2

    def interpolate(self, values: Array, t: Array) -> Array:
        """Return the interpolant through `values` at `t`, by the barycentric formula."""
        # The offset turns an exact hit on a node into a weight that swamps the others.
        rows = self.barycentric / (t[:, None] - self.t + 1e-30)
        return (rows / rows.dot(self.ones)[:, None]).dot(values)

    def interpolator(self, t: Array) -> Array:
        """Return the matrix that takes values at the nodes to the interpolant's values at `t`."""
        return _cardinals(self.t[1:-1], self.barycentric[1:-1], t)


def _cardinals(nodes: Array, barycentric: Array, t: Array) -> Array:
    rows = barycentric / (t[:, None] - nodes)
    return rows / np.add.reduce(rows, axis=1, keepdims=True)


@cache
def rule(n: int) -> Rule:
    angles = np.pi * np.arange(n + 1) / n
    t = np.sin(angles / 2) ** 2
    t[0], t[n // 2], t[n] = PROBE_DEPTH, 0.5, 1 - PROBE_DEPTH
    sines = np.sin(np.minimum(angles, angles[::-1]))
    k = np.arange(1, n)
    moments = (k % 2) / k
    small = n <= LARGEST_MATRIX_LEVEL
    weights = np.zeros(n + 1)
    weights[1:-1] = 2 * _sine_table(n).dot(moments) if small else _sine_transform(moments)
    weights *= sines / n
    barycentric = (-1.0) ** np.arange(n + 1) * sines**2
    at_probe, at_off_grid = _cardinals(t[1:-1], barycentric[1:-1], np.array([t[0], OFF_GRID]))
    nearness = 1 / (t[0] - t[1:-1])
    functionals = np.zeros((n + 1, -MEAN))
    functionals[:, MEAN] = weights
    functionals[0, MISS], functionals[1:-1, MISS] = 1, -at_probe
    functionals[1:-1, SLOPE] = at_probe * (at_probe.dot(nearness) - nearness)
    functionals[:, [MISS + 1, SLOPE + 1]] = functionals[::-1, [MISS, SLOPE]]
    functionals[1:-1, AT_OFF_GRID] = at_off_grid
    matrix = None
    if small:
        transform = np.pad(_sine_table(n), ((1, 1), (0, 0))) * sines[:, None] * (2 / n)
        matrix = read_only(np.hstack([transform, functionals]))
    places = np.column_stack([t[::-1], t])
    quarter, end = n // 4, n - 1
    return Rule(
        n=n,
        places=read_only(places),
        new_places=read_only(places[1::2].copy()),
        t=read_only(t),
        weights=read_only(weights),
        sines=read_only(sines),
        barycentric=read_only(barycentric),
        ones=read_only(np.ones(n + 1)),
        gap=float(t[1]),
        blocks=(
            slice(end - 2 * quarter, end - quarter),
            slice(end - quarter, end),
            slice(end - max(2, n // 16), end),
        ),
        functionals=read_only(functionals),
        matrix=matrix,
    )


@cache
def _sine_table(n: int) -> Array:
    k = np.arange(1, n)
    turns = np.outer(k, k) % (2 * n)
    # Reduced to the first quadrant in integers, so that every entry is accurate.
    reduced = np.minimum(turns % n, n - turns % n)
    return read_only(np.where(turns < n, 1, -1) * np.sin(np.pi * reduced / n))


def _sine_transform(values: Array) -> Array:
    from scipy.fft import dst

    return dst(values, type=1)


@cache
def new_nodes(n: int, stride: int) -> NDArray[np.intp]:
    """Return the indices at level n that level n / stride lacks."""
    return np.flatnonzero(np.arange(n + 1) % stride)


def interleave(old: Array, new: Array) -> Array:
    """Merge a level's samples with those that doubling n adds."""
    merged = np.empty((*old.shape[:-1], 2 * old.shape[-1] - 1))
    merged[..., ::2] = old
    merged[..., 1::2] = new
    return merged


def truncation_error(n: int, previous: Lanes, tail: Lanes, last: Lanes) -> Lanes:
    """Estimate the error of the mean from the norms of the `Rule.blocks`.

    Judging by coefficients rather than by two sums follows Gonnet's CQUAD.
    """
    decay = tail / (previous + tail + TINY)
    # The second term stands in for last coefficients that are small by accident.
    steep = STEEP_SAFETY * last + tail * decay
    plateau = PLATEAU_SAFETY * 2 * n**-0.5 * tail
    return (decay < STEEP_DECAY) * steep + (decay >= STEEP_DECAY) * plateau


def end_fuzz(n: int, truncation: Lanes, mass: Lanes) -> Lanes:
    """Return the error of the interpolant at an end, where U_k is as large as k."""
    return n * (n**0.5 / 2 * truncation + 2 * EPS * mass)


def roughness(level: Rule, coefficients: Array) -> Array:
    """Return, node by node, the size of what the upper half of the series adds to the integral."""
    return abs(level.synthesise(coefficients * _high_pass(level.n)))


@cache
def _high_pass(n: int) -> Array:
    # A smooth taper keeps the response to a singularity within two nodes of it.
    return read_only(np.sin(np.pi * np.maximum(np.arange(1, n) / n - 0.5, 0)) ** 2)


def undo_shift(level: Rule, values: Array, shift: Array) -> Array:
    """Return the values at the exact points, from values taken at t + shift."""
    differentiate = _derivative_matrix(level.n)
    slope = differentiate.dot(values)
    # A second pass, since the first slope is itself polluted by the shifts.
    slope = differentiate.dot(values - shift * slope)
    return values - shift * (slope + shift / 2 * differentiate.dot(slope))


@cache
def _derivative_matrix(n: int) -> Array:
    level = rule(n)
    apart = np.subtract.outer(level.t[1:-1], level.t[1:-1]) + np.eye(n - 1)
    inner = level.barycentric[1:-1] / level.barycentric[1:-1, None] / apart
    inner -= np.diag(inner.sum(axis=1))
    matrix = np.zeros((n + 1, n + 1))
    matrix[1:-1, 1:-1] = inner
    matrix[::n, 1:-1] = level.interpolator(level.t[::n]).dot(inner)
    return read_only(matrix)


def antiderivative(coefficients: Array, t: Array) -> Array:
    """Return the integrals of the series from 0 to each `t`."""
    k = np.arange(1, len(coefficients) + 1)
    return (np.sin(np.outer(np.arcsin(np.sqrt(t)), k)) ** 2).dot(coefficients / k)


def closed_rule_mean(values: Array) -> Lanes:
    """Return the Clenshaw-Curtis mean of samples at all n + 1 Chebyshev points, by FFT."""
    from scipy.fft import dct

    n = len(values) - 1
    coefficients = dct(values, type=1) / n
    coefficients[::n] /= 2
    return coefficients[::2].dot(1 / (1 - np.arange(0.0, n + 1, 2) ** 2))
