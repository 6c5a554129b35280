"""The numerics on their own: rows in, rows out."""

import math

import mpmath as mp
import numpy as np
import pytest
from pytest import approx
from scipy.special import eval_chebyu

from autocc._core.engine.maps import IteratedLog, Logarithmic, Map, Reciprocal
from autocc._core.numerics import ladders, moments, scales
from autocc._core.numerics.chebyshev import integral_to, refined, rule
from autocc._core.numerics.continuation import SAMPLE_COUNT, continued_integral
from autocc._core.numerics.floats import count_below, ranked, total
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.least_squares import LeastSquares
from autocc._core.numerics.model import Model
from autocc._core.numerics.powers import fit_exponents, logarithmic_law, probed_power
from autocc._core.numerics.rows import chebyshev_series, dot, lowest_bit
from autocc._core.numerics.terms import TermSearch


def ladder(f, first=1e-3, ratio=32.0, count=8):
    depths = [first / ratio**k for k in range(count)]
    return Ladder(depths, [f(d) for d in depths])


@pytest.mark.parametrize("n", [16, 64, 512])
def test_the_transform_finds_one_polynomial(n):
    level = rule(n)
    values = eval_chebyu(5, 1 - 2 * np.array(level.t)).tolist()
    assert level.analyse(values) == approx(np.eye(n - 1)[5], abs=1e-13)
    assert dot([t**14 for t in level.t], level.weights) == approx(1 / 15, rel=1e-14)


def test_levels_nest():
    coarse, fine = rule(16).t, rule(64).t
    assert refined(coarse, [t for j, t in enumerate(fine) if j % 4], 4) == approx(fine, rel=1e-15)


def test_a_series_is_evaluated_and_integrated():
    series = rule(32).analyse([math.exp(t) for t in rule(32).t])
    assert chebyshev_series(series, [0.0, 0.3, 1.0]) == approx(np.exp([0, 0.3, 1]), rel=1e-13)
    assert integral_to(series, 0.3) == approx(math.expm1(0.3), rel=1e-14)


def test_a_shift_of_the_nodes_is_undone():
    level = rule(32)
    shift = (1e-7 * np.random.default_rng(0).uniform(-1, 1, 33)).tolist()
    mended = level.undo_shift([math.sin(3 * (t + s)) for t, s in zip(level.t, shift)], shift)
    assert mended[1:-1] == approx([math.sin(3 * t) for t in level.t[1:-1]], abs=1e-13)


@pytest.mark.parametrize("n", [16, 32, 64])
@pytest.mark.parametrize("place", [0.07, 0.31, 0.5, 0.88])
@pytest.mark.parametrize("height", [1, 1e-6, 1e-11])
def test_truncation_covers_a_jump_under_a_smooth_function(n, place, height):
    model = Model(rule(n), [math.exp(t) + height * (t > place) for t in rule(n).t])
    assert abs(model.mean - (math.e - 1 + height * (1 - place))) <= model.truncation


@pytest.mark.parametrize("k", [0, 3, 10])
def test_moments(k):
    def moment(weight):
        return float(mp.quad(lambda t: mp.chebyu(k, 1 - 2 * t) * weight(t), [0, 0.5, 1]))

    assert moments.jacobi_moments(-0.3, 1.2, 15)[k] == approx(
        moment(lambda t: t**-0.3 * (1 - t) ** 1.2), rel=1e-12
    )
    assert moments.jacobi_log_moments(0.5, 0.0, (0.25, math.nan), 15)[k] == approx(
        moment(lambda t: t**0.5 * (mp.log(t) + 0.25)), rel=1e-12
    )
    at_pole = mp.chebyu(k, 0.4)
    regular = mp.quad(lambda t: (mp.chebyu(k, 1 - 2 * t) - at_pole) / (t - 0.3), [0, 1])
    principal = float(regular + at_pole * mp.log(7 / 3))
    assert moments.cauchy_moments(0.3, 0.7, 15)[k] == approx(principal, rel=1e-12)


def test_least_squares():
    matrix = np.random.default_rng(0).normal(size=(12, 5))
    solution, (squares,), *_ = np.linalg.lstsq(matrix[:, :4], matrix[:, 4], rcond=None)
    fit = LeastSquares(matrix.T.tolist())
    assert [*fit.solution, fit.residual] == approx([*solution, squares**0.5], rel=1e-12)


def test_three_probes_tell_a_power_from_a_log():
    power = ladder(lambda d: 3 * d**-0.4173 * math.exp(d), 1e-8, 1024, 3)
    logged = ladder(lambda d: d**0.5 * math.log(2 * d), 1e-8, 1024, 3)
    assert probed_power(power).exponent == approx(-0.4173, abs=1e-15)
    assert logarithmic_law(logged).exponent == approx(0.5, abs=1e-6)
    assert probed_power(logged) is logarithmic_law(power) is None


def test_exponents_are_fitted_to_the_coefficients():
    level = rule(32)
    values = [t**0.37 * u**-0.21 * math.cos(t) for t, u in zip(level.t, level.u)]
    laws = fit_exponents(
        level, values, [np.log(level.t).tolist(), np.log(level.u).tolist()], [0.37001, -0.21001]
    )
    assert [law.exponent for law in laws] == approx([0.37, -0.21], abs=1e-11)


def test_terms_are_fitted_beside_a_smooth_part():
    def f(d):
        return math.cos(d) + 2 * d**0.37

    d = rule(64).t[1:-1]
    fit = TermSearch(d, [f(x) for x in d], 2.0, ladder(f, 1e-14, count=1)).run(None, None)
    assert (fit.law.exponent, fit.terms.plain[0]) == approx((0.37, 2), rel=1e-8)


@pytest.mark.parametrize(
    ("f", "exact"),
    [
        (lambda d: d**-0.9, lambda d: 10 * d**0.1),
        (lambda d: 1 / (d * math.log(d) ** 2), lambda d: -1 / math.log(d)),
        (lambda d: -math.log(d) / d**0.5, lambda d: 2 * d**0.5 * (2 - math.log(d))),
    ],
)
def test_the_mass_below_a_ladder(f, exact):
    rungs = ladder(f, ratio=2.0**16, count=30)
    value, error = ladders.mass_below(rungs, rungs.depths[-1])
    assert abs(value - exact(rungs.depths[-1])) <= error + 1e-13 * value < 1e-4 * value


@pytest.mark.parametrize(
    ("f", "diverges"),
    [(lambda d: 1 / d, True), (lambda d: -1 / d / math.log(d), True), (lambda d: d**-0.999, False)],
)
def test_divergence_on_a_ladder(f, diverges):
    law = ladders.divergent_law(ladder(f, ratio=2.0**16, count=30), True)
    assert (law is not None) == diverges


@pytest.mark.parametrize("knee", [1e-5, 3e-7, 1e-8])
def test_a_knee_is_placed(knee):
    assert knee / 4 < scales.knee_depth(ladder(lambda d: d**0.3 * (d + knee) ** -0.7)) < 4 * knee
    assert scales.knee_depth(ladder(lambda d: 1 + (d / knee) ** -0.3)) == 0


def test_knees_among_scouts():
    x = 10 ** np.arange(-3, 6, 0.5)
    two_knees = scales.bends(((1 + x) ** -1 * (1 + x / 100) ** -2).tolist())
    assert 0.1 <= x[scales.first_knee(two_knees)] <= 1
    assert x[scales.final_knee(two_knees)] == approx(100)
    assert scales.first_knee(scales.bends(np.exp(-x[:11]).tolist())) == -1


@pytest.mark.parametrize(
    ("f", "exact"),
    [
        (lambda d: d**-0.6 * math.exp(-d / 1000), mp.gammainc(0.4, 0, 1e-3) * 1000**0.4),
        (lambda d: (3 - math.log(d)) * (1 + d / 500), 4 + 1.75 / 500),
    ],
)
def test_continuation(f, exact):
    value, error = continued_integral(ladder(f, 2.0**SAMPLE_COUNT, 2.0, SAMPLE_COUNT))
    assert abs(value - exact) <= error + 1e-13 < 1e-8


def test_continuation_by_the_wrong_family_admits_it():
    samples = ladder(lambda d: (20 - math.log(d)) ** 2, 3.0**SAMPLE_COUNT, 3.0, SAMPLE_COUNT)
    value, error = continued_integral(samples)
    assert abs(value - 442) <= error


@pytest.mark.parametrize(
    ("placement", "exact"),
    [
        (Map(1.0, 3.0), 1 / 2 - 1 / 4),
        (Logarithmic(0.0, 40.0, -2.0), 1 - 1 / 41),
        (Logarithmic(0.0, 1.0, 1.01), 1 / 2),
        (IteratedLog(1e-30, 1.0, 0.0), 1 / 2),
        (Reciprocal(2.0, math.inf, 0.0), 1 / 3),
    ],
    ids=lambda item: type(item).__name__,
)
def test_maps_invert_and_keep_the_integral(placement, exact):
    level = rule(128)
    x = placement.place(level.t, level.u)
    assert placement.depths(0, x)[1:-1] == approx(level.t[1:-1], rel=1e-9)
    assert placement.depths(1, x)[1:-1] == approx(level.u[1:-1], rel=1e-9)
    values = placement.weigh(x, [(1 + point) ** -2 for point in x])
    assert placement.scale * dot(values, level.weights) == approx(exact, rel=1e-13)


def test_small_reductions():
    assert total([1e100, 1.0, -1e100]) == 1
    assert [ranked([3.0, 1.0, 2.0, 1.0], k) for k in range(4)] == [1, 1, 2, 3]
    assert [count_below([1.0, 2.0], x) for x in (0.5, 1.0, 1.5, 9.0)] == [0, 0, 1, 2]
    assert [lowest_bit(x) for x in (-12.0, 1 + 2.0**-52, 5e-324)] == [4, 2.0**-52, 5e-324]
