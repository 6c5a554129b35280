"""Classical integrals that no single fit explains stay cheap."""

import math

import mpmath as mp
import pytest
from references import INF, Case, Recorder

from autocc import integrate, quad

BUDGETS = [
    (Case("exp(-x)", 0, INF, 1), 65),
    (Case("1/(2.2+x)**3", 0, INF, 1 / (2 * mp.mpf(2.2) ** 2)), 60),
    (Case("1/(40-x)**2", -INF, 0, 1 / mp.mpf(40)), 60),
    (Case("x**-0.25/(3+x)**2.5", 0, INF, mp.beta(0.75, 1.75) / mp.mpf(3) ** 1.75), 65),
    (Case("x**3.3*exp(-x)", 0, INF, mp.gamma(mp.mpf(3.3) + 1)), 105),
    (Case("x**3/(exp(x)-1)", 0, INF, mp.pi**4 / 15), 105),
    (Case("exp(-0.07*cosh(x))", 0, INF, mp.besselk(0, 0.07)), 180),
    (Case("(x+1e-6)**-0.5", 0, 1, 2 * (mp.sqrt(1 + mp.mpf(1e-6)) - mp.sqrt(1e-6))), 125),
    (Case("x**0.5*exp(1e7*log1p(-x))", 0, 1, mp.beta(1.5, 1e7 + 1)), 200),
    (Case("1/sqrt((1-x)*(1+x)*((1-x)*(1+x)+0.003*x*x))", 0, 1, mp.ellipk(1 - mp.mpf(0.003))), 125),
    (Case("(x**-0.6-x**2.5)/log(x)", 0, 1, mp.log((1 - mp.mpf(0.6)) / 3.5)), 280),
    (Case("1/(x*(-log(x))**2.5)", 0, 0.5, mp.log(2) ** -1.5 / 1.5), 350),
    (Case("x**-0.63*cos(4.7*log(x))", 0, 1, (1 / (1 - mp.mpf(0.63) + 4.7j)).real), 1400),
    (
        Case(
            "sin(x)**0.007*cos(x)**-0.8", 0, math.pi / 2, mp.beta(0.5035, (1 - mp.mpf(0.8)) / 2) / 2
        ),
        200,
    ),
]


@pytest.mark.parametrize(("case", "most"), BUDGETS, ids=str)
def test_right_within_its_budget(case, most):
    result = integrate(case.function(), case.a, case.b)
    assert result.success
    assert case.miss(result.value) <= result.error
    assert result.neval <= most


@pytest.mark.parametrize(
    ("case", "most"),
    [
        (Case("1/(1+2*x*x)", -1, 1, mp.sqrt(2) * mp.atan(mp.sqrt(2))), 55),
        (Case("1/(1+12*x*x)", -1, 1, mp.atan(mp.sqrt(12)) / mp.sqrt(3)), 105),
        (Case("log(0.2+x)", 0, 1, 1.2 * mp.log(1.2) - 0.2 * mp.log(0.2) - 1), 40),
    ],
    ids=str,
)
def test_the_default_call_takes_the_level_that_the_sum_needs(case, most):
    value, error, info = quad(case.function(), case.a, case.b, full_output=1)
    assert case.miss(value) <= min(error, 1e-12 * abs(case.exact))
    assert info["neval"] <= most


def test_a_tripled_level_that_meets_a_kink_is_undone():
    value, error = quad(lambda x: 1 / (1 + 2 * x * x) + 1e-7 * abs(x - 0.25), -1, 1)
    assert abs(value - 2**0.5 * math.atan(2**0.5) - 1.0625e-7) <= error < 1e-12


@pytest.mark.parametrize("pole", [0.3 + 1e-4j, 0.62 - 1e-3j, 0.81 + 1e-6j])
def test_the_imaginary_part_cuts_where_the_real_part_did(pole):
    f, real = Recorder(lambda x: 1 / (x - pole)), Recorder(lambda x: (1 / (x - pole)).real)
    value, error = quad(f, 0, 1, complex_func=True, vectorized=False)
    quad(real, 0, 1, vectorized=False)
    assert abs(value - (mp.log(1 - mp.mpc(pole)) - mp.log(-pole))) <= abs(error)
    assert f.calls < 1.3 * real.calls
