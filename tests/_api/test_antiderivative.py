"""antiderivative."""

import math
import pickle

import numpy as np
import pytest
from numpy import exp, inf, log, pi, sqrt
from scipy import special

from autocc import Status, antiderivative

EASY = [
    (np.cos, np.sin, 0, 300),
    (lambda x: x**-0.9 * exp(-x), lambda x: special.gammainc(0.1, x) * math.gamma(0.1), 0, inf),
    (lambda x: x**2.5 * exp(-x), lambda x: special.gammainc(3.5, x) * math.gamma(3.5), 0, inf),
    (lambda x: log(x) / sqrt(x), lambda x: 2 * sqrt(x) * (log(x) - 2), 0, 1),
    (lambda x: log(x) ** 2, lambda x: x * (log(x) ** 2 - 2 * log(x) + 2), 0, 1),
    (lambda x: x**-0.3 + x**0.21, lambda x: x**0.7 / 0.7 + x**1.21 / 1.21, 0, 1),
    (lambda x: ((1 - x) * (1 + x)) ** -0.5, lambda x: -np.arccos(x), 1, -1),
    (lambda x: exp(-x * x), lambda x: sqrt(pi) / 2 * special.erfc(-x), -inf, inf),
    (lambda x: x**-1.1, lambda x: -10 * x**-0.1, inf, 1),
    (lambda x: 1 / x, lambda x: log(x) + log(1e30), 1e-30, 1),
    (lambda x: 1.0 * (x > 0.3), lambda x: np.maximum(x - 0.3, 0), 0, 1),
    (lambda x: 1e-6 / (x * x + 1e-12), lambda x: np.arctan(1e6 * x) + np.arctan(3e5), -0.3, 1),
    (lambda x: exp(1j * x), lambda x: 1j - 1j * exp(1j * x), 0, 3),
]
# Part of each is extrapolated.
HARD = [
    (lambda x: np.sin(x) / x, lambda x: special.sici(x)[0], 0, inf),
    (lambda x: x**-0.99 + x**-0.97, lambda x: 100 * x**0.01 + x**0.03 / 0.03, 0, 1),
    (lambda x: 1 / (x * log(x) ** 2), lambda x: 1 / log(2) - 1 / log(x), 2, inf),
    (
        lambda x: (1 - x) ** -0.5 + (1 - x) ** -0.27 + (1 - x) ** -0.6,
        lambda x: -2 * sqrt(1 - x) - (1 - x) ** 0.73 / 0.73 - (1 - x) ** 0.4 / 0.4,
        1,
        0,
    ),
]


def places(a, b):
    low, high = sorted((a, b))
    d = np.concatenate([np.geomspace(1e-300, 1e300, 300), np.geomspace(1e-17, 1e3, 1000)])
    x = np.concatenate([low + d, high - d, d, -d, np.linspace(max(low, -30), min(high, 300), 999)])
    return x[(low < x) & (x < high)]


@pytest.mark.parametrize("tol", [None, 1e-4])
@pytest.mark.parametrize("case", EASY + HARD)
def test_error_bounds_every_x(case, tol):
    f, exact, a, b = case
    x, result = places(a, b), antiderivative(f, a, b, tol=tol)
    assert abs(result(x) - exact(x)).max() <= result.error
    assert result(a) == 0 and np.isfinite(result(b))
    assert result.success or case in HARD
    if result.success:
        assert result.error <= (tol or 1e-12) * abs(exact(x)).max() or f is np.cos


@pytest.mark.parametrize("p", [-0.95, -0.5, 0, 0.3, 1, 1.3, 2, 7.7])
@pytest.mark.parametrize(("a", "b"), [(0, 5), (0, -inf), (2, 3)])
def test_relative_accuracy_next_to_a_power(p, a, b):
    x = a + np.sign(b - a) * np.geomspace(1e-15 if a else 1e-30, 1, 200)
    result = antiderivative(lambda x: abs(x - a) ** p * exp(-abs(x - a)), a, b)
    exact = np.sign(b - a) * special.gammainc(p + 1, abs(x - a)) * math.gamma(p + 1)
    np.testing.assert_allclose(result(x), exact, rtol=1e-11)


def test_calls_cost_no_evaluations_and_keep_shapes():
    calls = []
    result = antiderivative(lambda x, k: calls.append(x) or k * x, 0, 2, args=2, vectorized=False)
    copy = pickle.loads(pickle.dumps(result))
    assert type(copy(1)) is float and copy(1) == pytest.approx(1)
    assert copy(np.ones((2, 3), int)).shape == (2, 3) and copy([]).shape == (0,)
    assert copy(np.ma.array([1, 7], mask=[0, 1])).mask.tolist() == [False, True]
    assert result.neval == len(calls) and antiderivative(np.exp, 1, 1)(1) == 0


def test_failures_spoil_only_what_lies_beyond_them():
    result = antiderivative(lambda x: 1 / (1 - x), 0, 1, points=[0.5])
    assert result.status is Status.DIVERGENT and result.error == result(1) == inf
    assert result(0.25) == pytest.approx(-log(0.75))
    result = antiderivative(lambda x: sqrt(0.5 - x), 0, 1)
    assert result.status is Status.BAD_SAMPLES and np.isnan(result(0.7)) and result(0.1) > 0
    result = antiderivative(np.exp, 0, 1, max_evals=3)
    assert result.status is Status.BUDGET and np.isnan(result(0.5))
    assert "extrapolated" in antiderivative(*HARD[0][::2], inf).message


@pytest.mark.parametrize("x", [-1e-300, [0.5, 1.5], math.nan, "0.5", 0.5j, None])
def test_bad_x_is_named(x):
    with pytest.raises(ValueError if isinstance(x, float | list) else TypeError, match=r"^x "):
        antiderivative(np.exp, 0, 1)(x)


def test_thousands_of_cells_add_up_without_a_wider_float(monkeypatch):
    monkeypatch.setattr(np, "longdouble", np.float64)  # as with MSVC, and on Apple silicon
    x, y = np.linspace(0, 1, 2000), np.random.default_rng(0).random(2000)
    F = antiderivative(lambda s: np.interp(s, x, y), 0, 1, points=x)
    exact = math.fsum(np.diff(x) * (y[1:] + y[:-1]) / 2)
    assert F.success and abs(F(1) - exact) <= F.error < 1e-13


def damped(w):
    return lambda x: (1 - exp((1j * w - 1) * x)) / (1 - 1j * w)


@pytest.mark.parametrize(
    ("f", "exact", "b"),
    [
        (lambda x: exp(-x) * np.cos(12 * x), lambda x: damped(12)(x).real, inf),
        (lambda x: exp((40j - 1) * x), damped(40), inf),
        (
            lambda x: (5 * np.cos(5 * x) - 8 * np.sin(5 * x) / (1 + x)) * (1 + x) ** -8,
            lambda x: np.sin(5 * x) * (1 + x) ** -8,
            inf,
        ),
        (
            lambda x: x**6 * (8 * x * np.sin(1 / x) - np.cos(1 / x)),
            lambda x: x**8 * np.sin(1 / x),
            1,
        ),
    ],
)
def test_waves_that_die_out_are_resolved(f, exact, b):
    x, result = np.geomspace(1e-4, min(b, 1e4), 2000), antiderivative(f, 0, b)
    assert result.success and abs(result(x) - exact(x)).max() <= result.error


@pytest.mark.parametrize(
    ("f", "exact", "converges"),
    [
        (lambda u: log(u), lambda u: u * (log(u) - 1), True),
        (lambda u: log(u) ** 2, lambda u: u * (log(u) ** 2 - 2 * log(u) + 2), True),
        (lambda u: np.cos(log(u)), lambda u: (u ** (1 + 1j) / (1 + 1j)).real, False),
    ],
)
def test_a_log_at_a_rounded_limit(f, exact, converges):
    result = antiderivative(lambda x: f(np.cos(x)) * np.sin(x), pi / 2, 0)
    x = pi / 2 - np.geomspace(1e-15, 1.5, 2000)
    assert abs(result(x) + exact(np.cos(x))).max() <= result.error
    assert result.success or not converges


@pytest.mark.parametrize(("a", "b"), [(-inf, inf), (40, -40)])
def test_a_distribution_function_stays_within_its_bounds(a, b):
    result = antiderivative(lambda x: exp(-x * x / 2), a, b)
    shares = result(np.linspace(-40, 40, 20_001)) / result(b)
    assert shares.min() >= 0 and shares.max() <= 1
