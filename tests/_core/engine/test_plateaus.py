"""Rounding that is within the asked tolerance is not chased, and is no reason to complain."""

import math

import mpmath as mp
import numpy as np
import pytest
from references import INF, Recorder
from scipy import special
from scipy.integrate import IntegrationWarning

from autocc import integrate, quad, quad_vec


def counted(func, a, b, **options):
    value, error, info, *message = quad(func, a, b, full_output=1, **options)
    assert not message
    return value, error, info["neval"]


@pytest.mark.parametrize("size", [1e-13, 1e-11, 1e-9])
@pytest.mark.parametrize("options", [{}, {"epsabs": 0}, {"epsrel": 1e-7}])
def test_a_plateau_is_the_end(size, options):
    rng = np.random.default_rng(3)
    value, error, neval = counted(
        lambda x: np.cos(x) + size * rng.uniform(-1, 1), 0, 1, vectorized=False, **options
    )
    assert abs(value - math.sin(1)) <= error and neval < 40


@pytest.mark.parametrize("place", [0.23, 0.61])
def test_one_faint_spot_is_no_plateau(place):
    value, _ = quad(lambda x: np.exp(x) + 1e-8 * (x > place), 0, 1)
    assert value == pytest.approx(math.e - 1 + 1e-8 * (1 - place), rel=1e-13)


@pytest.mark.parametrize("tol", [None, 1e-9])
@pytest.mark.parametrize("k", [0.2, 0.39, 0.7])
def test_a_tail_that_cancels_to_zero_is_taken_as_computed(k, tol):
    exact = mp.quad(lambda t: -t * mp.erfc((t - 1) / 3) * mp.j0(k * t), [10, 15, 20, 30])
    result = integrate(
        lambda t: t * (special.erf((t - 1) / 3) - 1) * special.j0(k * t), 10, 60, tol=tol
    )
    assert abs(result.value - exact) <= result.error < 1e-12


@pytest.mark.parametrize("bias", [0, 1e-15, 1e-13, 1e-11])
def test_a_turning_point_that_is_missed_by_rounding(bias):
    """Next to 0 the root is of a negative number. The literal integral has no value there."""
    value, _, neval = counted(lambda t: t / np.sqrt(1 - 1 / (1 + t * t) - bias), 0, 1)
    assert value == pytest.approx((math.sqrt(2) + math.asinh(1)) / 2, rel=1e-8)
    assert neval < 200


def test_a_jump_at_zero_costs_no_more_than_elsewhere():
    at_zero, elsewhere = (counted(lambda x, c=c: (x >= c) + x, -1, 1.1) for c in (0, 0.3))
    assert at_zero[0] == pytest.approx(1.205, rel=1e-14) and at_zero[2] < 2 * elsewhere[2]


@pytest.mark.parametrize("radius", [0.5, 1.0, 1.3])
def test_a_log_at_a_named_point_whose_formula_breaks_down(radius):
    def both_sides(u):
        return sum(mp.pi / 2 / mp.agm(1, u / (2 * radius + d)) for d in (u, -u))

    value, error, neval = counted(
        lambda x: special.ellipk(4 * x * radius / (x + radius) ** 2), 0, 2 * radius, points=[radius]
    )
    assert abs(value - mp.quad(both_sides, [0, radius])) <= error < 1e-9 and neval < 1000


def test_a_principal_value_beside_such_a_log():
    with pytest.warns(IntegrationWarning, match="divergent"):
        value, error = quad(
            lambda x: 1 / (x - 1) + special.ellipk(4 * x / (x + 1) ** 2), 0, 2, points=[1]
        )
    exact = mp.quad(lambda u: sum(mp.pi / 2 / mp.agm(1, u / (2 + d)) for d in (u, -u)), [0, 1])
    assert abs(value - exact) <= error < 1e-10


@pytest.mark.parametrize(
    ("func", "exact"),
    [
        (lambda x: 1 / (x - 1) + np.sqrt(abs(x - 1)), math.log(2) + (1 + 2**1.5) / 1.5),
        (lambda x: x / (x - 1) ** 2, math.log(2) - 1.5),
        (lambda x: 1 / (x - 1) ** 3, 0.375),
    ],
)
def test_finite_parts_at_a_named_pole(func, exact):
    with pytest.warns(IntegrationWarning, match="divergent"):
        value, error = quad(func, 0, 3, points=[1])
    assert abs(value - exact) <= error < 1e-9


@pytest.mark.parametrize("func", [lambda x: 0.0 / x, lambda x: np.sin(0 * np.exp(-x)) * x + 0])
def test_what_is_zero_by_its_form_is_not_searched(func):
    value, _, neval = counted(func, 1, 1e5)
    assert value == 0 and neval < 40


@pytest.mark.parametrize(
    "func",
    [
        lambda x: 0 * x + np.exp(-((x - 413) ** 2) * 100),
        lambda x: np.where(abs(x - 413) < 3, np.exp(-((x - 413) ** 2) * 100), 0 * x),
        lambda x: np.exp(-((x - 413) ** 2) * 100) if np.any(abs(x - 413) < 3) else 0 * x,
    ],
)
def test_what_is_zero_only_at_the_samples_is_searched(func):
    assert quad(func, 0, 1000)[0] == pytest.approx(math.sqrt(math.pi) / 10, rel=1e-11)


def test_nested_calls_do_not_multiply_their_noise():
    def inner(energy):
        turn = -1 / energy - 1
        return quad(recorder, 0, 1, (turn, energy))[0]

    recorder = Recorder(lambda t, r, e: 2 * t / (1 + r + t * t) / np.sqrt(-1 / (1 + r + t * t) - e))
    exact = mp.quad(lambda e: 2 * mp.asinh(mp.sqrt(-e)) / mp.sqrt(-e), [-0.5, -0.1])
    assert quad(inner, -0.5, -0.1)[0] == pytest.approx(exact, rel=1e-9)
    assert len(recorder.points) < 10 * 21 * 21


@pytest.mark.parametrize("c", [0.9, 1.8])
def test_steep_noise_far_out_is_measured_at_the_last_node(c):
    value, error, _ = counted(lambda x: np.sqrt(x**4 + c) - x * x, 0, INF)
    assert abs(value - c**0.75 * mp.gamma(0.25) ** 2 / 6 / mp.sqrt(mp.pi)) <= error


@pytest.mark.parametrize("b", [0.2, 0.4])
def test_a_weak_end_is_not_graded_for_unasked_digits(b):
    exact = mp.quad(lambda x: 1 / (1 - x**3 * mp.log(x)) ** 2 + x**3.5, [0, b])
    value, error, neval = counted(lambda x: 1 / (1 - x**3 * np.log(x)) ** 2 + x**3.5, 0, b)
    assert abs(value - exact) <= min(error, 1e-12) and neval < 100


def test_costly_samples_buy_no_unasked_digits():
    def costly(x):
        return quad(lambda t: math.cos(150 * t) + 1, 0, 1)[0] / (x + 0.13)

    exact = (1 + math.sin(150) / 150) * math.log(1.13 / 0.13)
    value, error, neval = counted(costly, 0, 1, vectorized=False)
    _, _, alone = counted(lambda x: 1 / (x + 0.13), 0, 1, vectorized=False)
    assert abs(value - exact) <= error < 1.49e-8 and neval < alone


@pytest.mark.parametrize("b", [1, INF])
def test_a_zero_that_never_reads_x_is_not_searched(b):
    value, error, neval = counted(lambda x: 0, 0, b)
    assert value == error == 0 and neval < 80
    value, _, info = quad_vec(lambda x: np.zeros(3), 0, b, full_output=True)
    assert not value.any() and info.neval < 80


@pytest.mark.parametrize(
    "f",
    [
        lambda x: eval("math.exp(-1e7 * (x - 0.37) ** 2)"),
        lambda x: (lambda: math.exp(-1e7 * (x - 0.37) ** 2))(),
        lambda *x: math.exp(-1e7 * (x[0] - 0.37) ** 2),
    ],
)
def test_a_function_that_reads_x_indirectly_is_searched(f):
    assert quad(f, 0, 1)[0] == pytest.approx(math.sqrt(math.pi / 1e7), rel=1e-11)
