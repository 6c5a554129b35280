"""Samples that see only the far skirts of the mass are followed uphill."""

import math

import pytest
from pytest import approx

from autocc import quad


@pytest.mark.parametrize("half", [40, 63, 100, 139, 200, 270, 300, 1000])
@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize("options", [{}, {"epsabs": 1e-3, "epsrel": 1e-8}], ids=str)
def test_a_central_moment_that_is_zero_at_the_midpoint(half, order, options):
    value, error = quad(lambda x: x**order * math.exp(-x * x), -half, half, **options)
    miss = abs(value - math.gamma((order + 1) / 2))
    assert miss <= error + 4e-16
    assert miss < options.get("epsabs", 1e-12)
    assert error < options.get("epsabs", 1e-9)  # the default reports the interpolant's error


@pytest.mark.parametrize("centre", [-217.0, -75.5, 12.0, 45.0, 131.0, 290.0])
@pytest.mark.parametrize("scale", [1e-30, 1.0])
def test_a_peak_anywhere_in_a_wide_range(centre, scale):
    value, _ = quad(lambda x: scale * math.exp(-((x - centre) ** 2)), -300, 300)
    assert value == approx(scale * math.sqrt(math.pi), rel=1e-10, abs=0)


@pytest.mark.parametrize("half", [20, 30, 50])
def test_skirts_that_are_steeper_than_a_normal_density(half):
    value, _ = quad(lambda x: x * x * math.exp(-(x**4)), -half, half)
    assert value == approx(math.gamma(0.75) / 2, rel=1e-10)


@pytest.mark.parametrize(
    ("func", "a", "b", "exact"),
    [
        (lambda x: 1 + x**3 * math.exp(-x), 0, 5000, 5006),
        (lambda x: 1 + x * x * math.exp(-x * x), -700, 900, 1600 + math.sqrt(math.pi) / 2),
        (
            lambda x: math.exp((x - 1e4) / 3000) + (1e4 - x) ** 4 * math.exp(x - 1e4),
            -math.inf,
            1e4,
            3024,
        ),
    ],
)
def test_a_bump_of_everyday_size_that_is_zero_at_a_limit_or_the_origin(func, a, b, exact):
    assert quad(func, a, b)[0] == approx(exact, rel=1e-11)


def test_zeros_all_the_way_to_an_overflow():
    assert quad(lambda x: max(-x, 0) / math.sinh(x), 0, math.inf) == (0, 0)


def test_zeros_up_to_a_hole_that_is_near_are_no_excuse():
    with pytest.raises(ValueError, match="domain"):
        quad(lambda x: math.log(5 - x) if x > 10 else 0.0, 0, math.inf)


def test_a_faint_side_that_climbs_towards_a_zero_at_the_origin():
    def moment(x):
        u = x / 1.5e-4
        return u * u * math.exp(-u - math.exp(-u))

    exact = 1.5e-4 * (math.pi**2 / 6 + 0.5772156649015329**2)
    assert quad(moment, -math.inf, math.inf)[0] == approx(exact, rel=1e-10, abs=0)


def test_a_smooth_function_at_the_edge_of_underflow_needs_no_search():
    near, far = (quad(math.exp, a, a + 10, full_output=1)[2]["neval"] for a in (0, -700))
    assert far <= 2 * near


@pytest.mark.parametrize("scale", [1500, 5000, 7e5])
def test_mass_that_peaks_between_two_rungs_and_dies_in_noise_is_finite(scale):
    def entropy(x):
        p = 1 - math.tanh(x / scale)
        return -p * math.log(p) if p > 0 else 0.0

    exact = scale * (math.pi**2 / 12 - math.log(2) ** 2 / 2)
    assert quad(entropy, 0, math.inf)[0] == approx(exact, rel=1e-9)
