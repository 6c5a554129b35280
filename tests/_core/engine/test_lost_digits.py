"""Formulas that lose their digits, and faint features that look as if they did not matter."""

import math

import mpmath as mp
import numpy as np
import pytest
from references import INF, Case
from scipy import special
from scipy.integrate import IntegrationWarning

from autocc import Status, integrate, quad

TOLERANCES = [None, 1e-4, 1e-7, 1e-10]
LOSSY = [
    Case("(1-(1-x**6))/x**5", 0, 1, 0.5),
    Case("exp(x*x)*(2-erfc(x))", -7, 2, mp.quad(lambda x: mp.exp(x * x) * mp.erfc(-x), [-7, 0, 2])),
    Case("(1-(1-(x-0.4)**8))/(x-0.4)**8*exp(x)", 0, 1, mp.e - 1),
    Case(
        "cos(x)+(sqrt(1+x**6)-1)/x**6",
        0,
        1,
        mp.sin(1) + mp.quad(lambda x: 1 / (1 + mp.sqrt(1 + x**6)), [0, 1]),
    ),
    Case(
        "x*x*(1-exp(-2/x**7))", 0, INF, mp.mpf(2) ** (mp.mpf(3) / 7) * mp.gamma(mp.mpf(4) / 7) / 3
    ),
    Case(
        "log(1-(1-x)**9)*(1-(1-x)**9)/(1-x)**8",
        0,
        1,
        mp.quad(lambda u: mp.log1p(-(u**9)) * (1 - u**9) / u**8, [0, 1]),
    ),
    Case("1/sqrt(1-(1-2**-43)*sin(x)**2)", 0, math.pi / 2, mp.ellipk(1 - mp.mpf(2) ** -43)),
    Case("1/sqrt(1-(1-2**-34)*sin(x)**2)", 0, math.pi / 2, mp.ellipk(1 - mp.mpf(2) ** -34)),
]


@pytest.mark.parametrize("tol", TOLERANCES)
@pytest.mark.parametrize("case", LOSSY, ids=str)
def test_lost_digits_are_finite_covered_and_cheap(case, tol):
    result = integrate(case.function(), case.a, case.b, tol=tol)
    assert case.miss(result.value) <= result.error < 0.1 * abs(case.exact)
    assert result.neval < 5000


def test_the_sound_part_is_carried_across_and_the_place_is_named():
    with pytest.warns(IntegrationWarning, match=r"loses its digits .* over about \[0, 0\.\d"):
        value, _ = quad(lambda x: (1 - (1 - x**8)) / x**7, 0, 1, tol=1e-12)
    assert value == pytest.approx(0.5, abs=1e-7)  # as computed, it is 4e-5 less


@pytest.mark.parametrize("rate", [0.44, 0.9, 1.22, 2.7])
def test_real_steps_are_not_taken_for_lost_digits(rate):
    value, _ = quad(lambda x: np.floor(x) * np.exp(-rate * x), 0, INF)
    assert value == pytest.approx(1 / (rate * math.expm1(rate)), rel=1e-8)


def test_only_single_precision_is_excused_as_such():
    def rounded(x):
        return np.float32(np.exp(x)).astype(float)

    assert quad(rounded, 0, 1)[0] == pytest.approx(math.e - 1, rel=1e-6)
    with pytest.warns(IntegrationWarning, match="roundoff"):
        quad(lambda x: 100 * np.round(np.exp(x), 6) / 3, 0, 1)


@pytest.mark.parametrize("rate", [4, 10, 27])
def test_a_log_under_noise_is_right_and_quiet(rate):
    exact = mp.quad(lambda x: mp.pi / 2 / mp.agm(1, x) * mp.exp(-rate * x), [0, 0.1, 1])
    value, error = quad(lambda x: special.ellipk(1 - x * x) * np.exp(-rate * x), 0, 1)
    assert abs(value - exact) <= min(error, 1e-8 * exact)


def resonance(centre, width):
    z = mp.mpc(centre, width)
    exact = (mp.exp(-z) * mp.e1(-z)).imag / width
    return Case(f"exp(-x)/((x-{centre})**2+{width}**2)", 0, INF, exact)


def voigt(centre, width):
    z = mp.mpc(centre, width)
    exact = (mp.exp(-z * z) * mp.erfc(-1j * z)).real * mp.pi / width
    return Case(f"exp(-x*x)/((x-{centre})**2+{width}**2)", -INF, INF, exact)


FAINT = [
    *(resonance(centre, 1e-6) for centre in (14.2, 19.77, 23.3, 27.9)),
    *(voigt(centre, 1e-7) for centre in (3.9, 4.63)),
    Case(
        "exp(x)+7e-11/((x-0.577)**2+1e-12)",
        0,
        1,
        mp.e - 1 + 7e-5 * (mp.atan(423e3) + mp.atan(577e3)),
    ),
    *(Case(f"exp(-x)+exp(-(x-{m})**2/2)", 0, INF, 1 + mp.sqrt(2 * mp.pi)) for m in (60, 112, 123)),
    *(
        Case(f"exp(-x*x/2)+exp(-(x-{m})**2/2)", -INF, INF, 2 * mp.sqrt(2 * mp.pi))
        for m in (51, 145)
    ),
]


@pytest.mark.parametrize("tol", TOLERANCES)
@pytest.mark.parametrize("case", FAINT, ids=str)
def test_a_faint_sign_of_a_peak_is_followed(case, tol):
    value, _ = quad(case.function(), case.a, case.b, tol=tol)
    assert case.miss(value) <= (tol or 1e-9) * case.exact


def test_a_dense_table_is_not_noise():
    x = np.linspace(0, 1, 3001)
    y = np.exp(x)
    exact = math.fsum(np.diff(x) * (y[1:] + y[:-1]) / 2)
    result = integrate(lambda t: np.interp(t, x, y), 0, 1, tol=2e-9)
    assert result.success
    assert abs(result.value - exact) <= result.error


def test_an_overflow_is_blamed_on_its_own_place():
    result = integrate(lambda x: np.exp(900 - 1e5 * (x - 0.7) ** 2), 0, 1)
    assert result.status is Status.BAD_SAMPLES
    assert "about [0.656" in result.message and ", 0.743" in result.message


def test_a_kink_beside_an_end_is_not_taken_for_rounding():
    a, c, b = 0.6328125, 0.6328828828828829, 0.640625
    result = integrate(lambda x: abs(x - c), a, b)
    assert result.value == pytest.approx(((c - a) ** 2 + (b - c) ** 2) / 2, rel=1e-12, abs=0)


def test_two_powers_of_the_log_are_not_called_divergent():
    result = integrate(
        lambda x: ((1 - np.log(x)) ** -3.8 + 4e-7 * (1 - np.log(x)) ** -1.2) / x, 0, 1
    )
    assert abs(result.value - (1 / 2.8 + 2e-6)) <= result.error < INF


def test_real_steps_on_a_vast_range():
    exact = mp.nsum(lambda k: 2 * (mp.sqrt(k) + 1) * mp.exp(-mp.sqrt(k)), [1, mp.inf], method="e")
    result = integrate(lambda x: np.floor(x) * np.exp(-np.sqrt(x)), 0, 1e200, tol=1e-4)
    assert abs(result.value - exact) <= result.error < 1e-4 * exact


@pytest.mark.parametrize(
    "case",
    [
        Case("1-(1-exp(-x))**89387", 0, INF, mp.harmonic(89387)),
        Case("x**4*log(1-exp(-2.25*x))", 0, INF, -24 * mp.zeta(6) / 2.25**5),
        Case("x**2*(1-tanh(28*x)**2)", -INF, INF, mp.pi**2 / 6 / 28**3),
    ],
    ids=str,
)
def test_digits_lost_in_a_dying_tail_are_no_complaint(case):
    value, error = quad(case.function(), case.a, case.b)
    assert case.miss(value) <= error < 1.49e-8 * abs(case.exact)


def test_a_faint_pole_is_not_left_for_the_sake_of_cost():
    value, _ = quad(lambda x: x**-0.5 + 7.44e-13 / ((x - 0.7054) ** 2 + 5.3e-7**2), 0, 1)
    assert value == pytest.approx(2 + 7.44e-13 * math.pi / 5.3e-7, rel=1e-10)


def test_a_noisy_tail_is_not_taken_for_waves():
    def f(r):
        return r * r * (1 - np.exp(-(r**-12.0 - r**-6.0) / 12.1))

    pieces = [0.1, 0.6, 0.8, 1, 1.5, 3, 10, mp.inf]
    exact = mp.quad(lambda r: -r * r * mp.expm1(-(r**-12 - r**-6) / 12.1), pieces) + 0.1**3 / 3
    result = integrate(f, 0, INF, tol=1e-9)
    assert abs(result.value - exact) <= result.error < 1e-8
    assert result.neval < 3000


def test_the_steps_of_a_dying_tail_are_not_all_located():
    result = integrate(lambda x: x**3 * np.log(1 + np.exp(-3 - 3.75 * x)), 0, INF, tol=1e-10)
    exact = -6 * mp.polylog(5, -mp.exp(-3)) / 3.75**4
    assert abs(result.value - exact) <= result.error < 1e-8 * exact
    assert result.neval < 10_000


@pytest.mark.parametrize("offset", [1e-13, 1e-15])
def test_a_pole_that_levels_off_within_the_noise_is_not_called_divergent(offset):
    exact = mp.log((1 + (offset - 1) / mp.e) / mp.mpf(offset)) / (1 - mp.mpf(offset))
    result = integrate(lambda x: 1 / (np.exp(x) - 1 + offset), 0, 1)
    assert result.status is Status.NOISE and abs(result.value - exact) <= result.error < 1
