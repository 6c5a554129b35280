"""Oscillations that never end, at frequencies that nobody named."""

import math

import mpmath as mp
import numpy as np
import pytest
from references import INF, Case, Recorder

from autocc import Status, integrate
from autocc._core.numerics.extrapolation import settled_limit, w_table
from autocc._core.numerics.taper import smooth_step

PI = mp.pi


def mellin_sine(w, p):
    w, p = mp.mpf(w), mp.mpf(p)
    return w ** (p - 1) * mp.gamma(1 - p) * mp.cos(PI * p / 2)


def bump(centre, width, height=1):
    formula = f"sin(x)/x+{height}*exp(-((x-{centre})/{width})**2)"
    return Case(formula, 0, INF, PI / 2 + height * width * mp.sqrt(PI))


def solve(case, **options):
    return integrate(case.function(), case.a, case.b, **case.options, **options)


SCATTERED = (13.139077186584473, 0.7123479843139648)  # its scouts seem to peak far out
CHEAP = [
    Case("sin({}*x)/x**{}".format(*SCATTERED), 0, INF, mellin_sine(*SCATTERED)),
    Case("sin(1e6*x)/x", 0, INF, PI / 2),
    Case("sin(1e-6*x)/x", -INF, 0, PI / 2),
    Case("cos(3*x)/(1+x*x)", -INF, INF, PI / mp.e**3),
    Case("x*j0(2*x)/(1+x*x)", 0, INF, mp.besselk(0, 2)),
    Case("j0(x)*j0(2*x)", 0, INF, mp.ellipk(0.25) / PI),
    Case("(sin(x)/x)**2", 0, INF, PI / 2),
    Case("(sin(x)/x)**4", 0, INF, PI / 3),
    Case("(1-cos(x))/x**1.5", 0, INF, mp.sqrt(2 * PI)),
    Case("sin(x)*sin(sqrt(2)*x)/x**2", 0, INF, PI / 2),
    Case("exp(-1e-6*x)*sin(x)", 0, INF, 1 / (1 + mp.mpf(1e-6) ** 2)),
    Case("sin(x*x)", 0, INF, mp.sqrt(PI / 8)),
    Case("cos(x**3/3+x)", 0, INF, PI * mp.airyai(1)),
    Case("sin(sqrt(x))/x", 0, INF, PI),
    Case("sin(1/x)", 0, 1, mp.sin(1) - mp.ci(1)),
    Case("sin(1/(1-x))/(1-x)", 0, 1, PI / 2 - mp.si(1)),
]


@pytest.mark.parametrize("case", CHEAP, ids=str)
def test_summed_cheaply(case):
    result = solve(case)
    assert case.miss(result.value) <= result.error < 1e-11
    assert result.neval < 3500
    assert "windowed sums" in [panel.method for panel in result.panels]


FURTHER_OUT = [
    bump(700, 10),
    bump(2345, 300, 1e-5),
    Case("where(x<2000,sin(x)/x,0*x)", 0, INF, mp.si(2000)),
    Case("cos(x*x-60*x)", -INF, INF, mp.sqrt(PI) * mp.cos(PI / 4 - 900)),
    Case("sin(x)*cos(0.9*x)/x", 0, INF, PI / 2),
]


@pytest.mark.parametrize("case", FURTHER_OUT, ids=str)
def test_followed_as_far_as_needed(case):
    result = solve(case, tol=1e-9)
    assert result.success
    assert case.miss(result.value) <= result.error


OUT_OF_REACH = [
    bump(3e7, 5e6, 1e-3),
    Case("where(x<1e7,sin(x)/x,0*x)", 0, INF, mp.si(1e7)),
    Case("sin(x)*sin(1.000001*x)/x**2", 0, INF, PI / 2),
    Case("sin(x)*cos(1.00001*x)/x", 0, INF, 0),
    Case("exp(-(1e-7*x)**2)*(sin(x)/x)**2", 0, INF, PI / 2 - mp.sqrt(PI) / 2e7),
    Case("sin(x)/x**0.03", 0, INF, mellin_sine(1, 0.03)),
]


@pytest.mark.parametrize("case", OUT_OF_REACH, ids=str)
def test_right_or_flagged_but_not_divergent(case):
    result = solve(case, tol=1e-9, max_evals=6000)
    assert result.status is not Status.DIVERGENT
    assert not result.success or case.miss(result.value) <= result.error


@pytest.mark.parametrize(
    ("formula", "b"),
    [
        ("sin(x)", INF),
        ("(1e-3+1/(1+x))*sin(x)", INF),
        ("x*cos(x*x)", INF),
        ("sin(sqrt(x))/sqrt(x)", INF),
        ("x*cos(x)*j0(x/2)", INF),
        ("sin(x)**2/x", INF),
        ("sin(1/x)/x**2", 1),
    ],
)
def test_divergent(formula, b):
    assert solve(Case(formula, 0, b, None)).status is Status.DIVERGENT


def test_slow_growth_is_seen_at_a_loose_tolerance():
    assert not solve(Case("exp(1e-6*x)*sin(x)/x", 0, INF, None), tol=1e-3).success


@pytest.mark.parametrize("budget", range(200, 1700, 150))
def test_a_short_budget_is_neither_absurd_nor_silent(budget):
    case = CHEAP[0]
    result = solve(case, max_evals=budget)
    assert abs(result.value) < 10
    assert case.miss(result.value) <= result.error
    assert not integrate(np.sin, 0, INF, tol=1e-3, max_evals=budget).success


def test_ordinary_waves_next_to_an_end_are_not_taken_for_endless():
    result = integrate(lambda x: np.cos(30000 * x), 0.9, 1, atol=1e-12)
    assert result.success
    assert result.value == pytest.approx((math.sin(30000) - math.sin(27000)) / 30000, abs=1e-12)


@pytest.mark.parametrize("start", [3e-4, 1e-5, 1e-7])
def test_waves_that_stop_just_short_of_an_end(start):
    exact = (mp.expint(2, -1j) - start * mp.expint(2, -1j / mp.mpf(start))).imag
    result = integrate(lambda x: np.sin(1 / x), start, 1, tol=1e-8)
    assert result.success
    assert abs(result.value - exact) <= result.error + 1e-13


def test_samples_go_no_further_than_the_tolerance_needs():
    def farthest(**options):
        recorder = Recorder(lambda x: np.cos(x) / (1 + x * x))
        assert integrate(recorder, 0, INF, **options).success
        return sum(1e6 < x < 1e13 for x in recorder.points)

    assert farthest(tol=1e-4, probe=False) <= 2 < farthest()


def test_the_step_rises_from_0_to_1():
    assert smooth_step([0.0, 0.5, 1.0]) == pytest.approx([0, 0.5, 1], abs=2e-14)


def test_w_algorithm_removes_a_power_times_a_series():
    sums = [3 - size**-0.4 * (1 + 2 / size) for size in 2.0 ** np.arange(4, 14)]
    assert settled_limit(w_table(sums, 2.0), 1e-14)[0] == pytest.approx(3, rel=1e-12)


@pytest.mark.parametrize("factor", [0.3, 0.99, 1.2])
@pytest.mark.parametrize("place", [700, 1900])
def test_a_step_in_the_amplitude_is_resolved(place, factor):
    result = integrate(lambda x: np.sin(x) / x * np.where(x > place, factor, 1), 0, INF, tol=1e-9)
    assert result.success
    assert abs(result.value - (PI / 2 + (factor - 1) * (PI / 2 - mp.si(place)))) <= result.error


@pytest.mark.parametrize(
    "wave", ["sin(x)/x", "j0(x)", "(sin(x)/x)**2", "sin(x*x/3e6)/x", "sin(x)*exp(-x/3e6)"]
)
def test_a_step_that_is_out_of_reach_is_flagged(wave):
    assert not solve(Case(f"{wave}*where(x>3e6,0.8,1)", 0, INF, None), max_evals=3000).success


ROUND_ZEROS = [
    Case("sin(pi*x)/(pi*x)", -INF, INF, 1),
    Case("sin(3*pi*x)/x", 0, INF, PI / 2),
    Case("(sin(2*pi*x)/x)**2", 0, INF, PI**2),
    Case("cos(pi*x/4)/(1+x*x)", 0, INF, PI / 2 * mp.exp(-PI / 4)),
    Case("sin(pi*x*x)", 0, INF, 1 / mp.sqrt(8)),
    Case("sin(pi*x)*exp(-x/1000)", 0, INF, PI / (PI**2 + 1e-6)),
    Case("sin(pi/x)/x", 0, 1, PI / 2 - mp.si(PI)),
]


@pytest.mark.parametrize("case", ROUND_ZEROS, ids=str)
def test_waves_with_zeros_at_round_numbers(case):
    result = solve(case, tol=1e-10)
    assert result.success
    assert case.miss(result.value) <= result.error
