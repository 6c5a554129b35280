"""Integrands that are given by their logs."""

import math
import pickle

import matplotlib.pyplot as plt
import mpmath as mp
import numpy as np
import pytest
from numpy import inf, log, pi

from autocc import Status, integrate, integrate_many


def normal(sigma):
    return log(sigma * math.sqrt(2 * pi))


@pytest.mark.parametrize(
    ("f", "a", "b", "exact"),
    [
        (lambda x: x, 0, 1, log(math.e - 1)),
        (lambda x: x, 1, 0, log(math.e - 1) + pi * 1j),
        (lambda x: 1200 - (x - 0.3137) ** 2 / 2e-12, 0, 1, 1200 + normal(1e-6)),
        (lambda x: -5000 - (x + 1234.5) ** 2 / 2e-6, -inf, inf, -5000 + normal(1e-3)),
        (lambda x: -((x - 1e10) ** 2) / 2, 0, inf, normal(1)),
        (lambda x: 1e6 * math.log(x) - x, 0, inf, float(mp.loggamma(1e6 + 1))),
        (lambda x: 3e3 * log(x) + 7e3 * np.log1p(-x), 0, 1, float(mp.log(mp.beta(3001, 7001)))),
        (lambda x: 1000 - log(abs(x)) / 2, -1, 4, 1000 + log(6)),
        (lambda x: -1e20 * x, 0, 1, log(1e-20)),
        (lambda x: -2000 - 1.1 * log(x), 1, inf, log(10) - 2000),
        (lambda x: 800 - np.log1p((1e7 * (x - 3)) ** 2), -inf, inf, 800 + log(pi * 1e-7)),
        (lambda x: np.where(abs(x - 0.61) < 0.01, -3000.0, -inf), 0, 1, log(0.02) - 3000),
        (
            lambda x: np.logaddexp(-((x - 0.3) ** 2) / 2e-10, 1 - (x - 0.302) ** 2 / 2e-10),
            0,
            1,
            normal(1e-5) + log(1 + math.e),
        ),
        (
            lambda x: np.logaddexp(-((x + 39) ** 2) / 2e-2, -((x + 22) ** 2) / 2e-2),
            -inf,
            inf,
            normal(0.1) + log(2),
        ),
        (lambda x: 1000 * np.sin(20 * x), 0, 2 * pi, float(mp.log(2 * pi * mp.besseli(0, 1000)))),
        (lambda x: 900 + log(np.sin(x) + 0j), 0, 5, 900 + log(1 - math.cos(5))),
        (lambda z: 900 - 1e6 * z * z, -1, 1 + 1e-3j, 900 + log(pi * 1e-6) / 2),
    ],
)
def test_values_and_errors_are_logs(f, a, b, exact):
    result = integrate(f, a, b, log=True)
    relative = math.exp(result.error - result.value.real)
    assert result.success
    assert abs(result.value - exact) <= relative <= max(1e-12, 2e-15 * abs(exact))


@pytest.mark.parametrize(
    ("f", "b", "status"),
    [
        (lambda x: x, inf, Status.DIVERGENT),
        (lambda x: 900 - log(x), 1, Status.DIVERGENT),
        (lambda x: 1 / x, 1, Status.DIVERGENT),
        (lambda x: log(x - 0.5), 1, Status.BAD_SAMPLES),
    ],
)
def test_failures(f, b, status):
    result = integrate(f, 0, b, log=True)
    assert result.status is status and not result.value < inf


def test_zero_weights_tolerances_and_budget():
    assert integrate(lambda x: -inf, 0, 1, log=True).value == -inf
    assert integrate(np.sin, 1, 1, log=True).value == -inf
    waved = integrate(lambda x: 2000 - x, 0, inf, log=True, weight="sin", wvar=1)
    assert waved.value == pytest.approx(2000 - log(2), abs=1e-11)
    assert integrate(lambda x: 300 + np.sin(1 / x), 0, 1, log=True, atol=1e131).success
    cut_short = integrate(lambda x: -1e9 * (x - 0.3) ** 2, 0, 1, log=True, max_evals=60)
    assert cut_short.status is Status.BUDGET and cut_short.neval <= 60


def test_batch():
    n = np.array([0.5, 1e3, 1e5])
    batch = integrate_many(lambda x, n: n * log(x) - x, 0, inf, args=(n,), log=True)
    exact = [float(mp.loggamma(k + 1)) for k in n]
    assert batch.success.all()
    assert (abs(batch.value - exact) <= np.exp(batch.error - batch.value)).all()


def test_diagnostics_are_in_logs_too():
    result = integrate(lambda x: 1200 + log(x) / 2, 0, 1, points=[0.5], log=True)
    result = pickle.loads(pickle.dumps(result))
    assert np.logaddexp.reduce([p.value for p in result.panels]) == pytest.approx(result.value)
    assert result.history[-1].value == result.value and "exp(func - 1" in str(result)
    assert max(result.error_parts.values()) <= result.error
    plt.close(result.plot(exact=1200 + log(2 / 3)))


def versine_moment(p):
    """The integral of (1 - cos x) / x^p over [0, 1]."""
    return math.fsum(
        (-1) ** (k + 1) / math.factorial(2 * k) / (2 * k + 1 - p) for k in range(1, 12)
    )


@pytest.mark.parametrize(
    ("p", "decay", "a", "b", "exact"),
    [
        (2.0, 0, 0, 1, versine_moment(2.0)),
        (2.2, 0, -1, 1, 2 * versine_moment(2.2)),
        (2.9, 0, 0, 1, versine_moment(2.9)),
        (2.5, 1, 0, math.inf, math.gamma(-1.5) * (1 - ((1 + 1j) ** 1.5).real)),
    ],
)
def test_lost_digits_are_seen_as_in_plain_values(p, decay, a, b, exact):
    def f(x):
        return np.log(1 - np.cos(x)) - p * np.log(abs(x)) - decay * x

    result = integrate(f, a, b, log=True, tol=1e-8)
    assert abs(math.exp(result.value) - exact) <= min(math.exp(result.error), 1e-7 * exact)


@pytest.mark.parametrize("place", [0, 0.3, 37.1])
@pytest.mark.parametrize("power", [0.5, 1.2, 2, 8, 200])
@pytest.mark.parametrize("sharpness", [1, 1e6])
def test_a_pole_inside_is_integrated_or_named(place, power, sharpness):
    def f(x):
        return -power * np.log(abs(x - place)) - sharpness * (x - place) ** 2

    result = integrate(f, -math.inf, math.inf, log=True)
    if power > 1:
        assert result.status is Status.DIVERGENT and f"x = {place}," in result.message
    else:
        exact = math.lgamma((1 - power) / 2) + math.log(sharpness) * (power - 1) / 2
        assert result.success and result.value == pytest.approx(exact, abs=1e-12)


def test_an_essential_singularity_is_divergent_and_a_very_narrow_peak_is_not():
    assert integrate(lambda x: 1 / abs(x - 0.3), 0, 1, log=True).status is Status.DIVERGENT
    between_floats = integrate(lambda x: -1e40 * (x - 0.3) ** 2, -1, 2, log=True)
    assert between_floats.status is Status.UNRESOLVED and between_floats.error == math.inf
    at_zero = integrate(lambda x: -2 * np.log(abs(x) + 1e-120), -1, 2, log=True)
    assert at_zero.value == pytest.approx(math.log(2e120), abs=1e-11)


@pytest.mark.parametrize("end", [1, 1 + 0j])
def test_a_huge_absolute_tolerance_keeps_its_size(end):
    loose, tight = (
        integrate(lambda x: 600 + np.sin(9 * x), 0, end, log=True, atol=atol) for atol in (1e259, 0)
    )
    assert loose.success and loose.error <= math.log(1e259) and loose.neval < tight.neval
