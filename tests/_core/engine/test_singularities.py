"""What is found at ends, inside and in tails, and what is called divergent."""

import math

import mpmath as mp
import numpy as np
import pytest
from references import INF, Case, Recorder, barely_convergent, two_sided
from scipy.integrate import IntegrationWarning

from autocc import Status, integrate, quad


def laws(result):
    return [(found.location, found.exponent, found.log_power) for found in result.singularities]


def test_both_exponents_are_measured():
    result = integrate(lambda x: (x - 2) ** -0.4173 * (5 - x) ** 0.2291 * np.cos(x / 4), 2, 5)
    for found, place, exponent in zip(result.singularities, (2, 5), (-0.4173, 0.2291), strict=True):
        assert found.location == place
        assert abs(found.exponent - exponent) <= found.uncertainty < 1e-9


@pytest.mark.parametrize(
    ("formula", "a", "b", "expected"),
    [
        ("exp(x)", 0, 1, []),
        ("sin(x)/x", -1, 1, []),
        ("log(1-x)*exp(x)", -1, 1, [(1, 0, 1)]),
        ("x**0.3*log(x)", 0, 1, [(0, 0.3, 1)]),
        ("cos(2*x)+(1-x)**0.3*exp(x)", -1, 1, [(1, 0.3, 0)]),
        ("x**-0.7+x**-0.25", 0, 1, [(0, -0.7, 0)]),
        ("abs(x-0.3)**-0.4", 0, 1, [(0.3, -0.4, 0)]),
        ("exp(x)+1e-6*(x>0.37)", 0, 1, [(0.37, 0, 0)]),
        ("cos(x)+1e-4*abs(x-0.61)", 0, 1, [(0.61, 1, 0)]),
        ("x**-0.5/(1+x)**1.3", 0, INF, [(0, -0.5, 0), (INF, -1.8, 0)]),
    ],
)
def test_singularities_are_reported(formula, a, b, expected):
    result = integrate(Case(formula, a, b, None).function(), a, b)
    assert laws(result) == [pytest.approx(law, abs=1e-3) for law in expected]


@pytest.mark.parametrize("given", [-0.5, -0.5 + 1e-9, -0.499, 0.3, 2, (-0.5, 1), (0, 3)])
def test_a_wrong_exponent_costs_no_correctness(given):
    result = integrate(lambda x: np.exp(x) / np.sqrt(x) + 1, 0, 1, exponents={0: given})
    assert result.success
    assert abs(result.value - 1 - mp.sqrt(mp.pi) * mp.erfi(1)) <= result.error


@pytest.mark.parametrize("options", [{"points": [0.3]}, {"exponents": {0.3: -0.5}}])
def test_each_side_of_a_named_point_has_its_own_exponent(options):
    recorder = Recorder(lambda x: (0.3 - x) ** -0.5 if x < 0.3 else (x - 0.3) ** 0.25)
    result = integrate(recorder, 0, 1, **options)
    assert laws(result) == [(0.3, -0.5, 0), (0.3, 0.25, 0)]
    assert result.value == pytest.approx(2 * 0.3**0.5 + 0.7**1.25 / 1.25, rel=1e-13)
    assert 0.3 not in recorder.points
    assert result.neval < 50


def test_a_table_has_all_its_knots_found():
    x, y = np.linspace(0, 1, 201), np.random.default_rng(0).random(201)
    result = integrate(lambda t: np.interp(t, x, y), 0, 1)
    assert result.success
    assert abs(result.value - math.fsum(y[1:] + y[:-1]) / 400) <= result.error
    assert len(result.singularities) > 180


@pytest.mark.parametrize(
    ("formula", "a", "b", "place", "exponent"),
    [
        ("x**-2", 0, 1, 0, -2),
        ("cos(x)/(1-x)", 0, 1, 1, -1),
        ("exp(x)+1e-12/x", 0, 1, 0, -1),
        ("abs(x-0.3)**-1.5", 0, 1, 0.3, -1.5),
        ("1/x", -1, 1, 0, -1),
        ("tan(x)**2", 0, 2, math.pi / 2, -2),
        ("(1+x)**-0.9", 0, INF, INF, -0.9),
        ("x", -INF, INF, -INF, 1),
        ("1/(x*(1-log(x))**0.5)", 0, 1, 0, -1),
        ("x/(1+x*x)", 0, INF, INF, -1),  # overflows to 0
        ("x*x*(1+x)**-2.5", 0, INF, INF, -0.5),  # underflows to 0
        ("1-exp(-1/x)", 0, INF, INF, -1),  # cancels to 0
        ("x*x*(1-exp(-1/x**3))", 0, INF, INF, -1),
        ("1/(1-cos(x))", 0, 1, 0, -2),
        ("sin(x)", 0, INF, INF, 0),
        ("sin(x)**2/x", 1, INF, INF, -1),
    ],
)
@pytest.mark.parametrize("tol", [1e-3, None])
def test_divergence_is_named(formula, a, b, place, exponent, tol):
    f = Case(formula, a, b, None).function()
    result = integrate(f, a, b, tol=tol)
    assert result.status is Status.DIVERGENT
    assert not math.isfinite(result.value)
    assert laws(result)[0] == pytest.approx((place, exponent, 0), abs=0.05)
    with pytest.warns(IntegrationWarning, match="^The integral is probably divergent"):
        quad(f, a, b, tol=tol)


def test_the_message_says_where_and_how():
    message = integrate(lambda x: abs(x - 0.25) ** -1.5, 0, 1).message
    assert "x = 0.25" in message
    assert "|x - 0.25|^-1.5" in message


@pytest.mark.parametrize(
    ("func", "b"), [(math.exp, INF), (np.exp, INF), (lambda x: np.exp(1 / x), 1)]
)
def test_growth_to_overflow_is_divergence(func, b):
    assert integrate(func, 0, b).status is Status.DIVERGENT


def test_a_faint_nearly_divergent_end_is_not_called_divergent():
    result = integrate(lambda x: np.exp(x) + 1e-7 * (1 - x) ** -0.975, 0, 1, tol=1e-3)
    assert abs(result.value - (math.e - 1 + 1e-7 / 0.025)) <= result.error < 2e-3


def test_two_singularities_that_floats_can_barely_separate():
    c, d = 0.47, 0.470000000015
    result = integrate(lambda x: np.log(abs(x - c)) + 0.033 * abs(x - d) ** -0.68, 0, 1)
    exact = c * math.log(c) + (1 - c) * math.log(1 - c) - 1 + 0.033 * two_sided(-0.68, d)
    assert abs(result.value - exact) <= result.error


def test_logarithmic_convergence_is_not_trusted():
    result = integrate(barely_convergent, 0, 1)
    assert result.status is Status.UNRESOLVED
    assert abs(result.value - 1) <= result.error


# Beside a node of the first levels, or beside a probe in the gap that they leave.
BESIDE_SAMPLES = [5.668668822584877e-4, 2.4173311502294625e-3, 4.8820796e-4, 0.9988897689285223]


@pytest.mark.parametrize("tol", [1e-3, 1e-5, 1e-9])
@pytest.mark.parametrize("c", BESIDE_SAMPLES)
def test_trouble_beside_an_outer_sample_is_covered(c, tol):
    decay = (2 - mp.exp(-mp.mpf(c) / 4) - mp.exp((mp.mpf(c) - 1) / 4)) * 4
    for case in (
        Case(f"abs(x-{c})**-0.488", 0, 1, two_sided(-0.488, c)),
        Case(f"exp(-abs(x-{c})/4)", 0, 1, decay),
        Case(f"x**-0.44+(1-x)**-0.44+4*abs(x-{c})", 0, 1, 2 / mp.mpf(0.56) + 4 * two_sided(1, c)),
    ):
        result = integrate(case.function(), 0, 1, tol=tol)
        assert case.miss(result.value) <= result.error, case


@pytest.mark.parametrize("top", [0.0381144907858207, 0.0502031847509292, 0.1 * 3, 3, 3.0709729354])
@pytest.mark.parametrize("swings", [1, 2])
def test_turning_point_blurred_by_cancellation(top, swings):
    """Rounding moves the root by many ulps, which would cost 1e-8 if it were followed down."""
    exact = swings * mp.sqrt(2) * mp.ellipk(mp.sin(mp.mpf(top) / 2) ** 2)
    value, _ = quad(lambda x: 1 / np.sqrt(np.cos(x) - np.cos(top)), top - swings * top, top)
    assert abs(value - exact) < 1e-11 * exact


@pytest.mark.parametrize("e", [0.05233507546226453, 0.08276018106127211, 0.20327517191354733])
def test_orbit_between_two_blurred_turning_points(e):
    value, _ = quad(lambda r: 1 / np.sqrt(-1 + 2 / r - (1 - e**2) / r**2), 1 - e, 1 + e)
    assert abs(value - math.pi) < 1e-11 * math.pi


@pytest.mark.parametrize("p", [0.43, 0.725, 0.825, 0.8755679343118123])
def test_noise_that_a_fitted_exponent_soaks_up_is_covered(p):
    case = Case(f"sqrt(2-2*cos(x))**-{p}", 0, math.pi, mp.pi * mp.binomial(-p, -mp.mpf(p) / 2))
    result = integrate(case.function(), case.a, case.b)
    assert case.miss(result.value) <= result.error


@pytest.mark.parametrize("gap", [2.7055616360912067, 2.8830903320633796])
def test_a_fit_is_not_given_up_for_a_blurred_tip(gap):
    value, error = quad(lambda x: x / np.sqrt(x * x - gap**2) - 1, gap, INF)
    assert abs(value - gap) <= error < 1e-10


@pytest.mark.parametrize("m", [0.9999989256893911, 0.9999990825939028])
def test_a_second_singularity_just_beyond_a_singular_end(m):
    value, error = quad(lambda x: 1 / np.sqrt((1 - x * x) * (1 - m * x * x)), 0, 1)
    assert abs(value - mp.ellipk(m)) <= error < 1e-8


@pytest.mark.parametrize("width", [1e-4, 4e-5, 1.26e-6])
@pytest.mark.parametrize("c", [6.044068e-4, 0.9993717020398116, 0.9993975208327903])
def test_a_peak_on_the_outermost_node_is_not_noise(c, width):
    exact = mp.atan(c / mp.mpf(width)) + mp.atan((1 - mp.mpf(c)) / width)
    value, _ = quad(lambda x: width / ((x - c) ** 2 + width**2), 0, 1, tol=1e-9)
    assert abs(value - exact) < 1e-9 * exact
