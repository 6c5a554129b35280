"""Fit the upper half of the coefficients by terms d^(exponent + j), with or without log d.

This is Richardson's idea applied to all the coefficients instead of to a few sums. The terms go
through the same discrete transform as the samples, so aliasing does not bias the exponent.
"""

import math
from functools import cache

import attrs
import numpy as np

from . import chebyshev
from .floats import EPS, Array, read_only
from .model import Law, Terms
from .powers import CONFIDENCE, FINAL_STEP, LARGEST_EXPONENT, MOST_STEPS, POOR_FIT

# Each further term is about n^2 times smaller in the tail: five reach rounding at n = 64.
TERM_COUNT = 5
# A step longer than this has left the range in which the linearisation means anything.
LONGEST_STEP = 0.25
# What the terms leave out is partly absorbed by the fit, so the residual understates it.
ABSORBED = 4.0
# Starting exponents. The offset keeps them off the integers, whose powers have no tail.
_GUESSES = np.arange(-0.995, 4, 0.01)


@attrs.define(eq=False)
class TermFit:
    terms: Terms
    law: Law
    scatter: float  # of the residual, per row
    misfit: float  # how far the uncertainty of the parameters can move the mean


@cache
def tail_rows(n: int) -> Array:
    """Return the matrix that takes samples at the nodes to the upper half of the coefficients."""
    matrix = chebyshev.rule(n).matrix
    assert matrix is not None
    return read_only(np.ascontiguousarray(matrix[1:-1, n // 2 - 1 : n - 1].T))


def rows_with_probes(
    rule: chebyshev.Rule, side: int, depths: list[float], probes: list[float]
) -> tuple[Array, Array]:
    """Return `tail_rows` with a row and a column for each probe's miss, and the rule's weights."""
    tail, count = tail_rows(rule.n), len(depths)
    rows = np.zeros((len(tail) + count, rule.n - 1 + count))
    rows[:-count, :-count] = tail
    # Scaled so that rounding weighs as much in a probe's row as in a coefficient's.
    scales = [1 / (rule.n * (abs(probe) + 4)) for probe in probes]
    mixes = [(scale, scale * (chebyshev.PROBE_DEPTH - d)) for scale, d in zip(scales, depths, strict=True)]
    rows[-count:, :-count] = np.dot(mixes, rule.functionals[1:-1, chebyshev.MISS + side : -1 : 2].T)
    for index, scale in enumerate(scales, -count):
        rows[index, index] = scale
    return rows, np.concatenate([rule.weights[1:-1], [0.0] * count])


def guess_exponent(values: Array) -> float:
    """Return the exponent of the power at the left end whose tail is most like that of `values`."""
    n = len(values) + 1
    return float(_GUESSES[abs(_tail_shapes(n).dot(tail_rows(n).dot(values))).argmax()])


@cache
def _tail_shapes(n: int) -> Array:
    tails = (chebyshev.rule(n).t[1:-1] ** _GUESSES[:, None]).dot(tail_rows(n).T)
    return read_only(tails / np.linalg.norm(tails, axis=1, keepdims=True))


def fit_terms(
    rows: Array, weights: Array, d: Array, values: Array, side: int, start: Law
) -> TermFit | None:
    """Fit terms to `values` at distances `d`, as the functionals `rows` see them.

    `weights` is the quadrature rule that the terms will correct. An integer exponent with a log
    is held fixed; any other is refined from `start` by Gauss-Newton.
    """
    from scipy.linalg.lapack import dgels, dtrtrs

    exponent = start.exponent
    fixed = bool(start.log_power) and exponent == round(exponent)
    offsets, logs = _shape(start.log_power, fixed)
    count = len(offsets)
    unknowns = count + (not fixed)
    log_d = np.log(d)
    basis = np.empty((unknowns, len(d)))
    basis[:count] = d ** offsets[:, None]
    if start.log_power:
        basis[: count : 1 + (not fixed)] *= log_d
    if not fixed:
        basis[count] = basis[0] * log_d  # until the amplitudes are known, the first term must do
    target = rows.dot(values)
    for iteration in range(MOST_STEPS):
        columns, linearised_at = basis * d**exponent, exponent
        factors, solution, singular = dgels(columns.dot(rows.T).T, target)
        if singular:
            return None
        scatter = math.hypot(*solution[unknowns:].tolist()) / math.sqrt(len(rows) - unknowns)
        if fixed:
            uncertainty = 0.0
            break
        step = float(solution[count] / (1.0 if iteration else solution[0]))
        uncertainty = CONFIDENCE * scatter / abs(float(factors[count, count])) + EPS
        exponent += max(-LONGEST_STEP, min(step, LONGEST_STEP))
        if not -1 < exponent < LARGEST_EXPONENT:
            return None
        if iteration and scatter > max(abs(step), POOR_FIT):
            return None
        if iteration and abs(step) < max(FINAL_STEP, uncertainty / CONFIDENCE):
            break
        amplitudes = solution[:count]
        basis[count] = amplitudes.dot(basis[:count]) * log_d
    else:
        return None
    orders = linearised_at + 1 + offsets
    exact = (-1 / orders) ** logs / orders
    if not fixed:
        exact = np.append(exact, amplitudes.dot(-(logs + 1) / orders * exact))
    terms = Terms(side, exponent + offsets, logs, solution[:count])
    leverage, _ = dtrtrs(factors[:unknowns], exact - columns.dot(weights), trans=1)
    misfit = ABSORBED * CONFIDENCE * scatter * math.hypot(*leverage.tolist())
    return TermFit(terms, Law(exponent, start.log_power, uncertainty), scatter, misfit)


@cache
def _shape(log_power: int, fixed: bool) -> tuple[Array, Array]:
    """Return each term's offset j and log power, the leading term first."""
    if log_power and not fixed:  # log(cd) = log d + log c, so the plain powers come too
        offsets = np.repeat(np.arange(TERM_COUNT - 1.0), 2)
        return read_only(offsets), read_only(np.tile([1.0, 0.0], TERM_COUNT - 1))
    return read_only(np.arange(float(TERM_COUNT))), read_only(np.full(TERM_COUNT, float(log_power)))
