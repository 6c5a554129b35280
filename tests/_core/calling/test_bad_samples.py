"""Noise, missing values, exceptions and budgets."""

import math

import mpmath as mp
import numpy as np
import pytest
from references import INF, Case, Recorder
from scipy.integrate import IntegrationWarning, solve_ivp

from autocc import Status, integrate, quad


def noisy(func, size):
    rng = np.random.default_rng(1)
    return lambda x: func(x) * (1 + size * rng.standard_normal(np.shape(x)))


@pytest.mark.parametrize(
    ("func", "b", "exact"),
    [
        (lambda x: np.float32(np.exp(x)), 1, math.e - 1),
        (lambda x: np.float32(np.log(x)), 1, -1),
        (lambda x: np.float32(x) ** np.float32(-0.5), 1, 2),
        (lambda x: np.float32(abs(x - 0.25) + 1), 1, 1.3125),
        (lambda x: np.float32(np.exp(-x * x)), INF, math.sqrt(math.pi) / 2),
        (noisy(np.exp, 1e-10), 1, math.e - 1),
        (noisy(np.sqrt, 1e-10), 1, 2 / 3),
        (noisy(lambda x: np.exp(-x), 1e-10), INF, 1),
        (lambda x: np.sin(x) ** 2 + np.cos(x) ** 2 - 1, 1, 0),
    ],
)
def test_noise_stops_soon_quietly_and_honestly(func, b, exact):
    recorder = Recorder(func)
    value, error = quad(recorder, 0, b)
    assert abs(value - exact) <= error
    assert len(recorder.points) < 2000


def test_an_ode_solution_stops_at_its_own_accuracy():
    options = {"rtol": 1e-10, "atol": 1e-13, "dense_output": True}
    solution = solve_ivp(lambda t, y: [y[1], -y[0]], (0, 10), [0, 1], **options).sol
    recorder = Recorder(lambda x: solution(x)[0])
    assert quad(recorder, 0, 10)[0] == pytest.approx(1 - math.cos(10), abs=1e-9)
    assert len(recorder.points) < 2000


def test_noise_above_a_given_tolerance_is_not_success():
    assert integrate(noisy(np.exp, 1e-8), 0, 1).status is Status.NOISE
    with pytest.warns(IntegrationWarning, match="^The occurrence of roundoff error"):
        value, error = quad(noisy(np.exp, 1e-8), 0, 1, tol=1e-12)
    assert abs(value - (math.e - 1)) <= error


def test_pure_noise_ends_with_a_status():
    result = integrate(noisy(np.ones_like, 1.0), 0, 1)
    assert not result.success
    assert abs(result.value - 1) <= result.error
    assert result.neval < 20_000


@pytest.mark.parametrize("max_evals", [5, 25, 60, 500, 1000])
def test_the_budget_is_never_exceeded(max_evals):
    recorder = Recorder(lambda x: np.sin(1 / x))
    result = integrate(recorder, 0, 1, max_evals=max_evals)
    assert result.status is Status.BUDGET
    assert len(recorder.points) == result.neval <= max_evals
    assert not abs(result.value - 0.5040670619069283) > result.error


@pytest.mark.parametrize("count", [1000, 10_000])
def test_cost_is_linear_in_points(count):
    recorder = Recorder(lambda x: np.floor(count * x))
    value, _ = quad(recorder, 0, 1, points=np.arange(count) / count)
    assert value == pytest.approx((count - 1) / 2, rel=1e-13)
    assert len(recorder.points) < 19 * count
    assert recorder.calls < count / 3  # the arrays are capped, yet hold several panels each


@pytest.mark.parametrize("bad", [math.nan, math.inf])
@pytest.mark.parametrize(("low", "high"), [(0.38, 0.42), (0, 1e-4), (0.9, 1), (0, 1)])
def test_a_stretch_without_values_is_never_hidden(low, high, bad):
    def f(x):
        return np.where((low < x) & (x < high), bad, 1.0)

    result = integrate(f, 0, 1)
    assert result.status is Status.BAD_SAMPLES
    assert math.isnan(result.value)
    assert low < float(result.message.split("x = ")[1].split()[0]) < high
    with pytest.warns(IntegrationWarning):
        quad(f, 0, 1)


@pytest.mark.parametrize(
    ("func", "b", "exact"),
    [
        (lambda x: math.nan if x == 0.5 else x, 1, 0.5),
        (lambda x: math.nan if x < 1e-10 else 1.0, 1, 1),
        (lambda x: math.nan if x > 50 else math.exp(-x), INF, 1),
    ],
)
def test_missing_samples_that_do_not_matter(func, b, exact):
    assert quad(func, 0, b, tol=1e-12)[0] == pytest.approx(exact, rel=1e-12)


def test_a_tail_that_has_not_died_matters():
    result = integrate(lambda x: np.where(x > 5, np.nan, np.exp(-x)), 0, INF)
    assert result.status is Status.BAD_SAMPLES


@pytest.mark.parametrize("front", [quad, integrate])
def test_a_domain_error_over_a_stretch_is_raised_again(front):
    error = ValueError("mine")

    def f(x):
        if x < 0:
            raise error
        return x

    with pytest.raises(ValueError, match="mine") as caught:
        front(f, -1, 1)
    assert caught.value is error


@pytest.mark.parametrize("kind", [KeyError, StopIteration, KeyboardInterrupt])
def test_other_exceptions_pass_at_once(kind):
    calls = []

    def f(x):
        calls.append(x)
        raise kind

    with pytest.raises(kind):
        quad(f, 0, 1, vectorized=False)
    assert len(calls) == 1


def test_numpy_is_kept_quiet_only_inside():
    with np.errstate(all="raise"):
        assert quad(lambda x: np.exp(-1 / x) * np.log(x) ** 0, 0, 1)[0] > 0
        assert np.geterr()["under"] == "raise"


@pytest.mark.parametrize("a", [2.7055616360912067, 2.8830903320633796, 4.909464839065822])
def test_steeply_growing_noise_at_an_end_is_no_new_complaint(a):
    binet = mp.loggamma(a) - (a - 0.5) * mp.log(a) + a - mp.log(2 * mp.pi) / 2
    for case in (
        Case(f"(1/(exp(x)-1)-1/x+0.5)*exp(-{a}*x)/x", 0, INF, binet),
        Case(f"sqrt(x*x+{a}**2)-x-{a}**2/2/sqrt(x*x+{a}**2)", 0, INF, a * a / 4),
    ):
        value, error = quad(case.function(), 0, INF)
        assert case.miss(value) <= error, case


@pytest.mark.parametrize("a", [2.066822835099698, 2.5320097223925875, 2.181902444868285])
def test_a_noisy_scout_does_not_lead_into_the_noise(a):
    exact = -mp.gamma(-mp.mpf(2) / 3) * mp.cbrt(a) ** 2 / 3
    result = integrate(lambda x: x * (1 - np.exp(-a / x**3)), 0, INF, tol=1e-6)
    assert abs(result.value - exact) <= result.error
