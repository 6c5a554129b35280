"""Single integrals of kinds that trouble integrators, with no tolerance given."""

import math

import mpmath as mp
import pytest
from references import INF, Case, jacobi, two_sided

from autocc import integrate, quad

PI = mp.pi
NORMAL = "exp(-((x-{})/{})**2/2)/({}*sqrt(2*pi))"


def normal(mean, width):
    return NORMAL.format(mean, width, width)


CASES = [
    # Mass that the first samples miss.
    Case(normal(0.644, 0.19), -1000, 0.5, mp.ncdf(0.5, 0.644, 0.19)),
    Case("x*" + normal(800, 1), -INF, INF, 800),
    Case(normal(2324.72, 1), -INF, INF, 1),
    Case(normal(0, 5e-4), 0.0015, INF, mp.ncdf(-mp.mpf(0.0015) / 5e-4)),
    Case(normal(0.3137, 1e-4), 0, 1, 1),
    Case(normal(12345.678, 0.01), 0, INF, 1, {"points": [12345.678]}),
    Case("exp(-(log(x/0.066)/0.194)**2/2)/x", 0, 201, 0.194 * mp.sqrt(2 * PI)),
    Case("where(x<=0,1.0,0.0)", -1, 1e4, 1),
    # Any scale.
    Case("x**-3", 100, 1e7, (mp.mpf(100) ** -2 - mp.mpf(10) ** -14) / 2),
    Case("exp(-x)", 0, 1e13, 1),
    Case("exp(-x)", 0, 1e103, 1),
    Case("exp(-x*x)", -1e308, 1e308, mp.sqrt(PI)),
    Case("1e-10", -1e308, 1e308, 2 * mp.mpf(1e308) * 1e-10),
    Case("exp(-1.2e-7*x)", 1136074, INF, mp.exp(-mp.mpf(1.2e-7) * 1136074) / 1.2e-7),
    Case("exp(-x/3e-19)", 0, INF, 3e-19),
    Case("1e-20*sin(x)", 0, 1, 1e-20 * (1 - mp.cos(1))),
    Case("1e305*exp(x)", 0, 1, 1e305 * (mp.e - 1)),
    Case("sqrt(x)", 0, 1e-200, mp.mpf(1e-200) ** 1.5 / 1.5),
    Case("exp(x-1e8)", 1e8, 1e8 + 1, mp.e - 1),
    Case("exp(-x*x)", INF, -INF, -mp.sqrt(PI)),
    # Strong and awkward ends.
    Case("x**-1.1", 1, INF, 1 / (mp.mpf(1.1) - 1)),
    Case("log(x)/sqrt(x)", 0, 1, -4),
    Case("(1-x)**-0.8", 0, 1, 1 / (1 - mp.mpf(0.8))),
    Case("4*x/sqrt(1-x**4)", 0, 1, PI),
    Case("1/sqrt(1-x**2)", -1, 1, PI, {"points": [-1, 1]}),
    Case("sqrt(tan(x))", 0, math.pi / 2, PI / mp.sqrt(2)),
    Case("1/sqrt(cos(x)-cos(1.5))", 0, 1.5, mp.sqrt(2) * mp.ellipk(mp.sin(0.75) ** 2)),
    Case("x**x", 0, 1, mp.nsum(lambda k: -((-k) ** -k), [1, INF])),
    Case("exp(-1/x)", 0, 1, mp.expint(2, 1)),
    Case("log(x)*log(1-x)", 0, 1, 2 - PI**2 / 6),
    Case("exp(-x**1.38)", 0, INF, mp.gamma(1 + 1 / mp.mpf(1.38))),
    Case(
        "x**2.9*exp(-0.59*x)", 0, INF, mp.gamma(mp.mpf(2.9) + 1) / mp.mpf(0.59) ** (mp.mpf(2.9) + 1)
    ),
    # Formulas that cancel, overflow or divide zero by zero.
    Case("sin(x)/x", -1, 1, 2 * mp.si(1)),
    Case("x*x/(1-cos(x))", 0, 1, mp.quad(lambda x: 2 / mp.sinc(x / 2) ** 2, [0, 1])),
    Case(
        "(exp(x)-1)*x**-1.45",
        0,
        1,
        mp.nsum(lambda k: 1 / mp.fac(k) / (k + 1 - mp.mpf(1.45)), [1, INF]),
    ),
    Case("x**4*exp(x)/(exp(x)-1)**2", 0, 1600, 4 * PI**4 / 15),
    Case("x**3/(exp(x)-1)", 0, INF, PI**4 / 15),
    Case("exp(-x)*exp(-x**2/2)", -1000, 0, mp.sqrt(2 * PI * mp.e) * mp.ncdf(1)),
    Case("log(1+1/x**2)", 0, INF, PI),
    Case("x/sqrt(cosh(x)-1)", 0, INF, PI**2 / mp.sqrt(2)),
    Case("1/(exp(x)-1)-exp(-x)/x", 0, INF, mp.euler),
    Case("log(exp(x)-1)**3", 0, 1, mp.quad(lambda x: mp.log(mp.expm1(x)) ** 3, [0, 1])),
    Case("x**3*log(x)/(1+x)**4.1", 0, INF, mp.diff(lambda s: mp.beta(s, 4.1 - s), 4)),
    Case("x**-5/(exp(2.5e-6/x)-1)", 0, INF, PI**4 / 15 / mp.mpf(2.5e-6) ** 4),
    # Tails and ends that only look divergent.
    Case("exp(-x/1e40)/(1+x)", 0, INF, mp.log(1e40) - mp.euler),
    Case("1/x", 1, 1e300, mp.log(1e300)),
    Case("1/x", 1e-300, 1, -mp.log(1e-300)),
    # Kinks, steps and aliasing.
    Case("abs(x-0.42)**-0.93", 0, 1, two_sided(-0.93, 0.42), {"points": [0.42000000021]}),
    Case("1+(x>1-1.4e-11)", 0, 1, 2 - mp.mpf(1 - 1.4e-11)),
    Case("cos(214*acos(x))+1", -1, 1, 2 - mp.mpf(2) / (214**2 - 1)),
    Case("exp(abs(x-0.499))", 0, 1, mp.exp(0.499) + mp.exp(1 - mp.mpf(0.499)) - 2),
    Case("floor(exp(x))", 0, 3, 60 - mp.log(mp.fac(20))),
    Case("cos(32*acos(x))+1", -1, 1, 2 - mp.mpf(2) / 1023),
    Case("x**-0.3*cos(40*x)+1", 0, 1, 1 + jacobi(-0.3, 0, 40j, 0, 1).real),
    # Tails that oscillate for ever.
    Case("sin(x)/x", 0, INF, PI / 2),
    Case("j0(x)", 0, INF, 1),
    Case("(sin(pi*x)/(pi*x))**2", -INF, INF, 1),
    Case("cos(2*x)/(1+x*x)", -INF, INF, PI / mp.e**2),
]


@pytest.mark.parametrize("case", CASES, ids=str)
@pytest.mark.parametrize("style", ["numpy", "math"])
def test_quiet_and_covered(case, style):
    value, error = quad(case.function(style), case.a, case.b, **case.options)
    assert case.miss(value) <= error <= 1e-10 * abs(value)


@pytest.mark.parametrize(
    "case",
    [
        Case("x*x*(1-exp(-1/x**4))", 0, INF, mp.gamma(0.25) / 3),
        Case("1/x-log(1+1/x)", 1, INF, mp.log(4) - 1),
        Case(
            "log(1-cos(x))**2", 0, 1, mp.quad(lambda x: mp.log(2 * mp.sin(x / 2) ** 2) ** 2, [0, 1])
        ),
        Case("(1-cos(3*x))/(1-cos(x))", -math.pi, math.pi, 6 * mp.mpf(math.pi)),
        Case("(-log(1-x))**5", 0, 1, 120),
    ],
    ids=str,
)
@pytest.mark.parametrize("tol", [1e-3, 1e-8, None])
def test_ends_that_floats_cannot_follow(case, tol):
    result = integrate(case.function(), case.a, case.b, tol=tol)
    assert case.miss(result.value) <= result.error <= (tol or 1.49e-8) * result.value
    assert result.neval < 1000


def test_a_tail_that_has_died_is_not_sampled_far_out():
    def f(x):
        assert x < 1e5
        return math.exp(-x)

    assert quad(f, 0, INF)[0] == pytest.approx(1, rel=1e-12)


def test_an_exponent_next_to_minus_one():
    value, error = quad(lambda x: x**-0.99999999, 0, 1)
    assert abs(value - 1 / (1 - mp.mpf(0.99999999))) <= error < 1.49e-8 * value


def test_cancellation_to_zero_is_success():
    result = integrate(math.sin, 0, 2 * math.pi)
    assert result.success
    assert abs(result.value) <= result.error < 4e-14


@pytest.mark.parametrize("ulps", [1, 2, 5, 100, 3000, 10**6])
def test_ranges_a_few_ulps_wide(ulps):
    b = 1 + ulps * 2.0**-52
    result = integrate(math.exp, 1, b)
    assert result.success
    assert result.value == pytest.approx(float(mp.exp(b) - mp.e), rel=1e-13, abs=0)


@pytest.mark.parametrize("b", [1, INF])
def test_all_zero_is_quiet_and_says_so(b):
    result = integrate(lambda x: 0 * x, 0, b)
    assert (result.value, result.error, result.success) == (0, 0, True)
    assert "Every sample was zero" in result.message
    assert result.neval < 1200


def test_a_low_degree_is_cheap():
    samples, array_checks = 18, 3
    assert integrate(lambda x: x**3 - x, 0, 2).neval == samples + array_checks
