"""Fit the upper half of the coefficients by terms d^(exponent + j), with or without log d.

This is Richardson's idea applied to all the coefficients instead of to a few sums. The terms go
through the same discrete transform as the samples, so aliasing does not bias the exponent.
Samples come in order of their distance d from the singular end, and without the probes.
"""

import attrs
import numpy as np

from autocc._core.numerics.chebyshev import PROBE_DEPTH, STRAIGHT_DEPTH, Rule, rule, transform_table
from autocc._core.numerics.floats import (
    EPS,
    ROUNDING,
    TINY,
    all_finite,
    off_whole,
    peak_index,
    rounded,
)
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.least_squares import LeastSquares
from autocc._core.numerics.model import Law, Terms
from autocc._core.numerics.powers import (
    CONFIDENCE,
    FINAL_STEP,
    LARGEST_EXPONENT,
    MOST_STEPS,
    POOR_FIT,
    SNAP_DISTANCE,
    difference_exponent,
    logarithmic_law,
    snapped,
)
from autocc._core.numerics.rows import (
    Matrix,
    Row,
    divide,
    dot,
    from_array,
    log,
    multiply,
    norm,
    power,
    sqrt,
    to_array,
)

# From this level on, the upper half of the coefficients is free of a smooth factor's.
FIT_LEVEL = 64
# Each further term is about n^2 times smaller in the tail: six reach rounding at n = 64.
TERM_COUNT = 6
# With a log, each power comes twice, since log(cd) = log d + log c.
LOGGED_TERM_COUNT = 8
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
# A starting exponent this near a half is first tried as a square root.
NEAR_HALF = 0.025
# Below this exponent, a power outweighs the smooth part's slope in the differences of the probes.
OUTWEIGHS_SLOPE = 0.75
# The further terms can absorb all but one part in this many of the effect of a wrong exponent.
EXPONENT_LEVERAGE = 1e4
# Starting exponents. The offset keeps them off the integers, whose powers have no tail.
FIRST_GUESS = -0.99
GUESS_STEP = 0.02
GUESSES = 250


@attrs.define(eq=False)
class TermFit:
    terms: Terms
    law: Law
    scatter: float  # of the residual, per row
    misfit: float  # how far the uncertainty of the parameters can move the mean


class _Tables:
    """What the fits at one level share."""

    level: Rule
    tail: Matrix  # from samples to the upper half of the coefficients
    miss: Row  # these three give the interpolant's miss and slope at the end, and its mean
    slope: Row
    weights: Row
    shapes: Matrix  # the tail of each guessed power, normalised

    def __init__(self, level: Rule) -> None:
        self.level = level
        tail = transform_table(level)[(level.n >> 1) - 1 :]
        self.tail, self.weights = Matrix(tail[:, 1:-1]), level.weights[1:-1]
        self.miss, self.slope = level.probe_miss[0][1:-1], level.probe_slope[0][1:-1]
        guesses = FIRST_GUESS + GUESS_STEP * np.arange(GUESSES)
        shapes = (to_array(level.t) ** guesses[:, None]).dot(tail.T)
        self.shapes = Matrix(shapes / np.linalg.norm(shapes, axis=1, keepdims=True))


class _FixedLaw:
    """A fit to a square root or a log. With the law fixed it is linear, and can be tabulated."""

    exponent: float
    log_power: int
    _rotation: Matrix
    _inverse: Matrix
    _leverages: Row  # of the residual, with 1, 2, ... terms

    def __init__(self, level: Rule, exponent: float, log_power: int) -> None:
        self.exponent, self.log_power = exponent, log_power
        t, orders = to_array(level.t)[:, None], exponent + 1 + np.arange(TERM_COUNT)
        columns = t ** (orders - 1) * np.log(t) ** log_power
        tails = transform_table(level)[(level.n >> 1) - 1 :].dot(columns)
        rotation, triangle = np.linalg.qr(tails, "complete")
        inverse = np.linalg.inv(triangle[:TERM_COUNT])
        errors = (-1 / orders) ** log_power / orders - to_array(level.weights).dot(columns)
        self._rotation, self._inverse = Matrix(rotation.T), Matrix(inverse)
        self._leverages = from_array(np.sqrt(np.cumsum(errors.dot(inverse) ** 2)))

    def fit(self, tail: Row) -> TermFit:
        parts = self._rotation.apply(tail)
        scatter = norm(parts, TERM_COUNT, len(parts)) / sqrt(len(parts) - TERM_COUNT)
        # Terms lost in the scatter would only magnify it, so just one of them is kept.
        count = TERM_COUNT
        while count > 2 and norm(parts, count - 2, TERM_COUNT) < CONFIDENCE * scatter:
            count -= 1
        amplitudes = self._inverse.apply(parts[:count] + [0.0] * (TERM_COUNT - count))
        terms = Terms(self.exponent, amplitudes, [])
        if self.log_power:
            terms = Terms(self.exponent, [], amplitudes)
        uncertainty = CONFIDENCE * scatter / (abs(parts[0]) + scatter + TINY) * EXPONENT_LEVERAGE
        law = Law(self.exponent, self.log_power, uncertainty + EPS)
        return TermFit(
            terms, law, scatter, ABSORBED * CONFIDENCE * scatter * self._leverages[count - 1]
        )


_tables: dict[int, _Tables] = {}
_fixed_laws: dict[tuple[int, int], _FixedLaw] = {}


class TermSearch:
    """The best fit to samples at distances `d`, whose scale is `size`."""

    best: TermFit | None = None
    _tables: _Tables
    _d: Row
    _values: Row
    _tail: Row
    _size: float
    _probes: Ladder

    def __init__(self, d: Row, values: Row, size: float, probes: Ladder) -> None:
        n = len(values) + 1
        if n not in _tables:
            _tables[n] = _Tables(rule(n))
        self._tables, self._d, self._values = _tables[n], d, values
        self._tail, self._size, self._probes = self._tables.tail.apply(values), size, probes

    def run(self, triple: Ladder | None, hint: Law | None) -> TermFit | None:
        """Try the likely starting laws until one leaves only rounding."""
        logarithmic = logarithmic_law(triple) if triple else None
        exact = hint is not None and hint.log_power <= 1 and self._try(hint)
        exact = exact or (logarithmic is not None and self._try(logarithmic))
        if not exact:
            guess = FIRST_GUESS + GUESS_STEP * peak_index(self._tables.shapes.apply(self._tail))
            if off_whole(guess) < ROUGHLY and guess > -0.5 and not logarithmic:
                exact = self._try(Law(rounded(guess), 1))
            probed = difference_exponent(triple) if triple else guess
            if abs(probed - guess) < ROUGHLY and -1 < probed < OUTWEIGHS_SLOPE:
                guess = probed
            exact = exact or self._try(Law(guess))
        best = self.best
        if best:
            margin = 1.0 if exact else min(best.scatter / (ROUNDING * self._size + TINY), INEXACT)
            # The fewer the rows, the more of them the terms can absorb.
            best.misfit *= margin * (FIT_LEVEL / self._tables.level.n) ** 2
        return best

    def _try(self, start: Law) -> bool:
        """Make the fits from one start, the cheapest first; return whether one is exact."""
        halves, level = rounded(2 * start.exponent), self._tables.level
        whole_log = start.log_power > 0 and off_whole(start.exponent) == 0
        root = not start.log_power and off_whole(start.exponent) > 0.5 - NEAR_HALF
        if 0 <= halves < 2 * LARGEST_EXPONENT and (whole_log or root):
            key = (level.n, int(halves))
            if key not in _fixed_laws:
                _fixed_laws[key] = _FixedLaw(level, halves / 2, start.log_power)
            if self._keep(_fixed_laws[key].fit(self._tail)):
                return True
            if whole_log:
                return False
        probes = self._probes
        if all_finite(probes.values) and probes.depths[0] < STRAIGHT_DEPTH:
            if self._keep(self._fit_free(start, probes)):
                return True
            if abs(probes.values[-1]) < 2 * abs(self._values[0]):
                return False  # f is not large down there, so neither rounding nor noise is to blame
        return self._keep(self._fit_free(start, Ladder([], [])))

    def _keep(self, fit: TermFit | None) -> bool:
        if fit and not (self.best and self.best.scatter < CONSISTENT * fit.scatter):
            self.best = fit
        return self.best is not None and self.best.scatter < ROUNDING * self._size

    def _observe(self, column: Row, probes: Ladder, sums: Row) -> Row:
        """Return the tail of a column and its miss at each probe; note its quadrature in `sums`."""
        nodes, tables = len(self._d), self._tables
        seen = tables.tail.apply(column[:nodes])
        sums.append(dot(column, tables.weights))
        miss, slope = dot(column, tables.miss), dot(column, tables.slope)
        for k, depth in enumerate(probes.depths):
            # Scaled so that rounding weighs as much in a probe's row as in a coefficient's.
            scale = (nodes + 1) * (abs(probes.values[k]) / self._size + 4)
            seen.append((column[nodes + k] + miss + (PROBE_DEPTH - depth) * slope) / scale)
        return seen

    def _fit_free(self, start: Law, probes: Ladder) -> TermFit | None:
        """Fit amplitudes and exponent by Gauss-Newton."""
        d, exponent, logged = self._d + probes.depths, start.exponent, start.log_power > 0
        count, log_d = LOGGED_TERM_COUNT if logged else TERM_COUNT, [log(x) for x in d]
        target = self._observe(self._values + probes.values, probes, [])
        # Until the amplitudes are known, the first term must do for the derivative.
        shape = Terms(0.0, [], [1.0]) if logged else Terms(0.0, [1.0], [])
        for iteration in range(MOST_STEPS):
            sums: Row = []
            columns: list[Row] = []
            column = [power(x, exponent) for x in d]
            by_exponent = multiply(multiply(column, log_d), shape.polynomials(d, log_d))
            while len(columns) < count:
                if logged:
                    columns.append(self._observe(multiply(column, log_d), probes, sums))
                columns.append(self._observe(column, probes, sums))
                column = multiply(column, d)
            fit = LeastSquares([*columns, self._observe(by_exponent, probes, sums), target])
            if not (all_finite(fit.solution) and fit.solution[0]):
                return None
            scatter = fit.residual / sqrt(len(target) - count - 1)
            step, previous = fit.solution[count] / (1.0 if iteration else fit.solution[0]), exponent
            exponent += max(-LONGEST_STEP, min(step, LONGEST_STEP))
            # Another step would remove no more of the residual than about this one did.
            hopeless = iteration > 0 and scatter > max(abs(step), POOR_FIT) * self._size
            if hopeless or not -1 < exponent < LARGEST_EXPONENT:
                return None
            standard_error = divide(scatter, abs(fit.entry(count, count)))
            if iteration and abs(step) < max(FINAL_STEP, standard_error):
                errors = _quadrature_errors(previous, logged, shape, sums)
                leverage = norm(fit.leverages(errors), 0, count + 1)
                uncertainty = CONFIDENCE * standard_error + 4 * EPS
                stated = snapped(exponent, min(uncertainty / 2, SNAP_DISTANCE))
                return TermFit(
                    _terms(exponent, logged, fit.solution[:count]),
                    Law(stated, start.log_power, uncertainty),
                    scatter,
                    ABSORBED * CONFIDENCE * scatter * leverage,
                )
            shape = _terms(0.0, logged, fit.solution[:count])
        return None


def _terms(exponent: float, logged: bool, amplitudes: Row) -> Terms:
    if logged:
        return Terms(exponent, amplitudes[1::2], amplitudes[::2])
    return Terms(exponent, amplitudes, [])


def _quadrature_errors(exponent: float, logged: bool, shape: Terms, sums: Row) -> Row:
    """Return by how much the rule's `sums` miss each term, and the derivative by the exponent."""
    exact: Row = []
    by_exponent = 0.0
    for j, amplitude in enumerate(shape.plain):
        inverse = 1 / (exponent + j + 1)
        by_exponent -= amplitude * inverse * inverse
        if logged:
            exact.append(-inverse * inverse)
            by_exponent += 2 * shape.logged[j] * inverse * inverse * inverse
        exact.append(inverse)
    exact.append(by_exponent)
    return [integral - summed for integral, summed in zip(exact, sums)]
