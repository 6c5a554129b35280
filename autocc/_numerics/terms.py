"""Fit the upper half of the coefficients by terms d^(exponent + j), with or without log d.

This is Richardson's idea applied to all the coefficients instead of to a few sums. The terms go
through the same discrete transform as the samples, so aliasing does not bias the exponent.
Samples come in order of their distance d from the singular end, and without the probes.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import attrs
import numpy as np

from . import chebyshev
from .chebyshev import MISS, PROBE_DEPTH, STRAIGHT_DEPTH
from .floats import EPS, ROUNDING, TINY, Array, read_only
from .model import Law, Terms
from .powers import (
    CONFIDENCE,
    FINAL_STEP,
    LARGEST_EXPONENT,
    MOST_STEPS,
    POOR_FIT,
    SNAP_DISTANCE,
    difference_exponent,
    load_lapack,
    logarithmic_law,
    snapped,
)

# From this level on, the upper half of the coefficients is free of a smooth factor's.
FIT_LEVEL = 64
# Each further term is about n^2 times smaller in the tail: six reach rounding at n = 64.
TERM_COUNT = 6
# A step longer than this has left the range in which the linearisation means anything.
LONGEST_STEP = 0.25
# What the terms leave out is partly absorbed by the fit, so the residual understates it.
ABSORBED = 6.0
# Far more so if the residual is above rounding, since the terms may then be the wrong ones.
INEXACT = 50.0
# Residuals within this factor are equally good.
CONSISTENT = 8.0
# The tail alone places an exponent to about this, and cannot tell it from a whole one with a log.
ROUGHLY = 0.12
# Below this exponent, a power outweighs the smooth part's slope in the differences of the probes.
OUTWEIGHS_SLOPE = 0.75
# The further terms can absorb all but one part in this many of the effect of a wrong exponent.
EXPONENT_LEVERAGE = 1e4
# Starting exponents. The offset keeps them off the integers, whose powers have no tail.
_GUESSES = np.arange(-0.99, 4, 0.02)

Probes = tuple[Sequence[float], Sequence[float]]  # depths, the deepest last, and values


@attrs.define(eq=False)
class TermFit:
    terms: Terms
    law: Law
    scatter: float  # of the residual, per row
    misfit: float  # how far the uncertainty of the parameters can move the mean


def best_terms(
    d: Array, values: Array, size: float, probes: Probes, triple: Probes | None, hint: Law | None
) -> TermFit | None:
    """Return the best fit from the likely starting laws. `size` is the scale of the values."""
    n = len(values) + 1
    best, tail = None, _tail_rows(n).dot(values)
    for start in _starting_laws(n, tail, triple, hint):
        for fit in _fits(d, values, tail, size, probes, start):
            if fit and not (best and best.scatter < CONSISTENT * fit.scatter):
                best = fit
            if best and best.scatter < ROUNDING * size:
                return _with_margin(best, n, 1.0)
    return best and _with_margin(best, n, min(best.scatter / (ROUNDING * size + TINY), INEXACT))


def _with_margin(fit: TermFit, n: int, margin: float) -> TermFit:
    # The fewer the rows, the more of them the terms can absorb.
    fit.misfit *= margin * (FIT_LEVEL / n) ** 2
    return fit


def _starting_laws(n: int, tail: Array, triple: Probes | None, hint: Law | None) -> Iterator[Law]:
    if hint and hint.log_power <= 1:
        yield Law(hint.exponent, hint.log_power)
    logarithmic = triple and logarithmic_law(*triple)
    if logarithmic:
        yield logarithmic
    guess = _GUESSES.item(abs(_tail_shapes(n).dot(tail)).argmax())
    if abs(guess - round(guess)) < ROUGHLY and guess > -0.5 and not logarithmic:
        yield Law(float(round(guess)), 1)
    if triple:
        probed = difference_exponent(*triple)
        if abs(probed - guess) < ROUGHLY and -1 < probed < OUTWEIGHS_SLOPE:
            guess = probed
    yield Law(guess)


def _fits(
    d: Array, values: Array, tail: Array, size: float, probes: Probes, start: Law
) -> Iterator[TermFit | None]:
    """Yield fits from one start, the cheapest first."""
    level = chebyshev.rule(len(values) + 1)
    halves = round(2 * start.exponent)
    whole_log = start.log_power and halves % 2 == 0 and start.exponent == halves / 2
    root = not start.log_power and halves % 2 and abs(start.exponent - halves / 2) < 0.025
    if halves >= 0 and (whole_log or root):
        yield _fit_common(level.n, tail, halves / 2, start.log_power)
        if whole_log:
            return
    depths, heights = probes
    if math.isfinite(sum(heights)) and depths[0] < STRAIGHT_DEPTH:
        rows, weights = _rows_with_probes(level, depths, [abs(height) / size for height in heights])
        extended = np.concatenate([d, depths]), np.concatenate([values, heights])
        yield _fit_free(rows, weights, *extended, size, start)
        if abs(heights[-1]) < 2 * abs(values.item(0)):
            return  # f is not large down there, so neither rounding in x nor noise is to blame
    yield _fit_free(_tail_rows(level.n), level.weights[1:-1], d, values, size, start)


@cache
def _tail_rows(n: int) -> Array:
    """Return the matrix that takes samples at the nodes to the upper half of the coefficients."""
    matrix = chebyshev.rule(n).matrix
    assert matrix is not None
    return read_only(np.ascontiguousarray(matrix[1:-1, n // 2 - 1 : n - 1].T))


@cache
def _tail_shapes(n: int) -> Array:
    tails = (chebyshev.rule(n).t[1:-1] ** _GUESSES[:, None]).dot(_tail_rows(n).T)
    return read_only(tails / np.linalg.norm(tails, axis=1, keepdims=True))


def _rows_with_probes(
    level: chebyshev.Rule, depths: Sequence[float], heights: list[float]
) -> tuple[Array, Array]:
    """Return `_tail_rows` with a row and a column for each probe's miss, and the rule's weights."""
    tail, count = _tail_rows(level.n), len(depths)
    rows = np.zeros((len(tail) + count, level.n - 1 + count))
    rows[:-count, :-count] = tail
    mixes = []
    for index, depth, height in zip(range(-count, 0), depths, heights, strict=True):
        # Scaled so that rounding weighs as much in a probe's row as in a coefficient's.
        rows[index, index] = scale = 1 / (level.n * (height + 4))
        mixes.append((scale, scale * (PROBE_DEPTH - depth)))
    miss_and_slope = level.functionals[1:-1, MISS:-1:2]
    rows[-count:, :-count] = np.array(mixes).dot(miss_and_slope.T)
    return rows, np.concatenate([level.weights[1:-1], np.zeros(count)])


@cache
def _shape(log_power: int, whole: bool) -> tuple[Array, Array]:
    """Return each term's offset j and log power, the leading term first."""
    if log_power and not whole:  # log(cd) = log d + log c, so the plain powers come too
        offsets = np.repeat(np.arange(TERM_COUNT - 2.0), 2)
        return read_only(offsets), read_only(np.tile([1.0, 0.0], TERM_COUNT - 2))
    return read_only(np.arange(float(TERM_COUNT))), read_only(np.full(TERM_COUNT, float(log_power)))


def _fit_common(n: int, tail: Array, exponent: float, log_power: int) -> TermFit:
    """Fit a square root or a log. With the law fixed the fit is linear, and can be tabulated."""
    unit, rotation, inverse, leverages = _common_tables(n, exponent, log_power)
    rotated = rotation.dot(tail)
    components = rotated.tolist()
    scatter = math.hypot(*components[TERM_COUNT:]) / math.sqrt(len(components) - TERM_COUNT)
    # Terms lost in the scatter would only magnify it, so just one of them is kept.
    count = TERM_COUNT
    while count > 2 and math.hypot(*components[count - 2 : TERM_COUNT]) < CONFIDENCE * scatter:
        count -= 1
    terms = Terms(unit.exponents, unit.logs, inverse[:, :count].dot(rotated[:count]))
    uncertainty = CONFIDENCE * scatter / (abs(components[0]) + scatter + TINY) * EXPONENT_LEVERAGE
    law = Law(exponent, log_power, uncertainty + EPS)
    return TermFit(terms, law, scatter, ABSORBED * CONFIDENCE * scatter * leverages[count - 1])


@cache
def _common_tables(
    n: int, exponent: float, log_power: int
) -> tuple[Terms, Array, Array, tuple[float, ...]]:
    """Return the terms, their QR factors, and the leverage of the residual with 1, 2, ... terms."""
    level = chebyshev.rule(n)
    offsets, logs = _shape(log_power, True)
    unit = Terms(read_only(exponent + offsets), logs, np.eye(TERM_COUNT))
    columns = unit.at(level.t[1:-1])
    rotation, triangle = np.linalg.qr(_tail_rows(n).dot(columns), "complete")
    inverse = np.linalg.inv(triangle[:TERM_COUNT])
    effects = (unit.integrals() - level.weights[1:-1].dot(columns)).dot(inverse)
    leverages = np.sqrt(np.cumsum(effects**2))
    return unit, read_only(rotation.T.copy()), read_only(inverse), tuple(leverages.tolist())


def _fit_free(
    rows: Array, weights: Array, d: Array, values: Array, size: float, start: Law
) -> TermFit | None:
    """Fit amplitudes and exponent by Gauss-Newton, to the samples as the `rows` see them.

    `weights` is the quadrature rule that the terms will correct.
    """
    lapack, exponent = load_lapack(), start.exponent
    offsets, logs = _shape(start.log_power, False)
    count, log_d = len(offsets), np.log(d)
    basis = np.empty((count + 1, len(d)))  # the terms, and their derivative by the exponent
    basis[:count] = d ** offsets[:, None]
    if start.log_power:
        basis[:count:2] *= log_d
    basis[count] = basis[0] * log_d  # until the amplitudes are known, the first term must do
    target = rows.dot(values)
    for iteration in range(MOST_STEPS):
        columns, orders = basis * d**exponent, offsets + (exponent + 1)
        factors, solution, singular = lapack.dgels(columns.dot(rows.T).T, target)
        numbers = solution.tolist()
        if singular or not numbers[0]:
            return None
        scatter = math.hypot(*numbers[count + 1 :]) / math.sqrt(len(rows) - count - 1)
        step = numbers[count] / (1.0 if iteration else numbers[0])
        exponent += max(-LONGEST_STEP, min(step, LONGEST_STEP))
        # Another step would remove no more of the residual than about this one did.
        hopeless = iteration and scatter > max(abs(step), POOR_FIT) * size
        if hopeless or not -1 < exponent < LARGEST_EXPONENT:
            return None
        standard_error = scatter / abs(factors.item(count, count))
        if iteration and abs(step) < max(FINAL_STEP, standard_error):
            break
        amplitudes = solution[:count]
        basis[count] = amplitudes.dot(basis[:count]) * log_d
    else:
        return None
    exact = (-1 / orders) ** logs / orders
    exact = np.concatenate([exact, [amplitudes.dot((-1 - logs) / orders * exact)]])
    leverage, _ = lapack.dtrtrs(factors[: count + 1], exact - columns.dot(weights), trans=1)
    uncertainty = CONFIDENCE * standard_error + 4 * EPS
    return TermFit(
        Terms(exponent + offsets, logs, solution[:count]),
        Law(snapped(exponent, min(uncertainty / 2, SNAP_DISTANCE)), start.log_power, uncertainty),
        scatter,
        ABSORBED * CONFIDENCE * scatter * math.hypot(*leverage.tolist()),
    )
