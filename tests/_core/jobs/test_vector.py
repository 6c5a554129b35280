"""quad_vec."""

import math
import random
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import special
from scipy.integrate import IntegrationWarning

from autocc import COMPILED, quad, quad_vec

P, C, K = np.linspace(-0.8, 2, 40), np.linspace(0.1, 0.9, 30), np.geomspace(0.1, 10, 30)


@pytest.mark.parametrize(
    ("f", "a", "b", "exact", "most_calls"),
    [
        (
            lambda x: (1 - x) ** P * np.exp(x),
            -1,
            1,
            math.e * special.gammainc(P + 1, 2) * special.gamma(P + 1),
            400,
        ),
        (lambda x: x**P, 1, 0, -1 / (P + 1), 150),
        (lambda x: np.exp(-K * x), 0, np.inf, 1 / K, 1200),
        (lambda x: 1 / (x - C + 0.02j), 0, 1, np.log((1 - C + 0.02j) / (0.02j - C)), 5000),
        (lambda x: [[1, 0], [x**-0.5, 1e-30 * math.log(x)]], 0, 1, [[1, 0], [2, -1e-30]], 600),
        (lambda x: np.emath.sqrt([x - 0.99, x]), 0, 1, [(1e-3 + 0.99**1.5 * 1j) / 1.5, 2 / 3], 900),
        (lambda x: [1.0, np.exp(-1e7 * (x - 0.37) ** 2)], 0, 1, [1, (np.pi / 1e7) ** 0.5], 1500),
    ],
)
def test_each_component_is_accurate_from_shared_samples(f, a, b, exact, most_calls):
    calls = []
    value, error, info = quad_vec(
        lambda x: calls.append(x) or f(x), a, b, tol=1e-12, full_output=True
    )
    assert info.success and info.neval == len(calls) == len(set(calls)) < most_calls
    assert np.linalg.norm(value - exact) <= error
    np.testing.assert_allclose(value, exact, rtol=1e-12)
    np.testing.assert_allclose(info.integrals.sum(axis=0), value, rtol=1e-13)


def test_shapes():
    assert isinstance(quad_vec(math.sin, 0, 1)[0], float)
    assert quad_vec(lambda x: np.empty((0, 3)), 0, 1)[0].shape == (0, 3)
    assert quad_vec(lambda x: [x, x], 2, 2, full_output=True)[0].tolist() == [0, 0]
    with pytest.raises(ValueError, match=r"one shape.*\(2,\).*\(3,\)"):
        quad_vec(lambda x: np.ones(2 + (x > 0.9)), 0, 1)
    with pytest.raises(TypeError, match="quad_vec"):
        quad(lambda x: np.array([x, x]), 0, 1)


def test_a_buffer_may_be_reused():
    buffer = np.empty(2)
    value, _ = quad_vec(lambda x: np.multiply(x, [1, 2], out=buffer), 0, 1)
    np.testing.assert_allclose(value, [0.5, 1])


@pytest.mark.parametrize("f", [lambda x: x ** P[:2, None], lambda x: x[:, None] ** P[:2]])
def test_vectorized_with_x_along_either_axis(f):
    np.testing.assert_allclose(quad_vec(f, 0, 1, vectorized=True)[0], 1 / (P[:2] + 1), rtol=1e-12)


def test_workers_exponents_norms_and_a_small_cache():
    def f(x, p):
        return abs(x - 0.3) ** p

    exact = (0.3 ** (P + 1) + 0.7 ** (P + 1)) / (P + 1)
    with ThreadPoolExecutor(2) as pool:
        for options in ({"workers": pool.map}, {"norm": "max"}, {"norm": np.sum, "cache_size": 0}):
            value, error = quad_vec(f, 0, 1, args=P, exponents={0.3: P}, **options)
            assert abs(value - exact).max() <= error < 1e-10


@pytest.mark.skipif(not COMPILED, reason="tracing the interpreted engine takes too long")
def test_only_a_group_of_components_is_held_at_a_time():
    k = np.linspace(1, 2, 20_000)
    tracemalloc.start()
    value, _ = quad_vec(lambda x: k * x, 0, 1, cache_size=1e6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(value, k / 2)
    assert peak < 40e6


def test_rounding_in_zero_entries_is_not_chased():
    def f(x):
        q = np.linalg.qr(np.cos(x + np.arange(36).reshape(6, 6) ** 2) + 3 * np.eye(6))[0]
        return q.T @ q

    value, error, info = quad_vec(f, 0, 1, full_output=True)
    assert info.success and info.neval < 600 and np.linalg.norm(value - np.eye(6)) <= error


def test_rounding_that_rises_towards_an_end_by_chance_is_no_peak():
    def succeeds(seed):
        def f(x):
            return np.array([1.0, random.Random(f"{seed}{x!r}").gauss(0, 1e-17)])

        return quad_vec(f, 0, 1, full_output=True)[2].success

    assert all(map(succeeds, range(100)))


def test_failures():
    with pytest.warns(IntegrationWarning, match=r"component is \[1\].*divergent at x = 0"):
        value, error = quad_vec(lambda x: [x, 1 / x], 0, 1)
    assert value.tolist() == pytest.approx([0.5, math.inf]) and error == math.inf
    value, _, info = quad_vec(lambda x: np.sqrt([x, x - 0.5]), 0, 1, full_output=True)
    assert info.status == 3 and value[0] == pytest.approx(2 / 3) and np.isnan(value[1])
    assert quad_vec(lambda x: [x > 0.3, 1], 0, 1, limit=1, full_output=True)[2].status == 1
    for f in (lambda x: [math.sqrt(x - 0.5), x], lambda x: [math.sqrt(-x)]):
        with pytest.raises(ValueError, match="domain"):
            quad_vec(f, 0, 1)
    assert quad_vec(lambda x: [math.sin(x) / x, 1], -1, 1)[0][1] == pytest.approx(2)


@pytest.mark.parametrize(
    "bad",
    [
        {"f": 3},
        {"f": lambda x: None},
        {"f": lambda x: [1, [2, 3]]},
        {"f": lambda x: "1"},
        {"a": math.nan},
        {"norm": "1"},
        {"quadrature": "gk31"},
        {"epsrel": "tight"},
        {"tol": -1},
        {"limit": math.nan},
        {"cache_size": None},
        {"workers": 0},
        {"points": ["a"]},
        {"exponents": {0: [0.5] * 3}},
        {"exponents": {0: -2}},
        {"vectorized": True, "f": lambda x: np.ones(3)},
    ],
)
def test_bad_input_is_named(bad):
    with pytest.raises((TypeError, ValueError), match=rf"\b{next(iter(bad))}\b"):
        quad_vec(**{"f": lambda x: [x, x], "a": 0, "b": 1} | bad)
