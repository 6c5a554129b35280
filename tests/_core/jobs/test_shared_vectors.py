"""quad_vec with many components: what they share, and what each is still checked for."""

import random

import numpy as np
import pytest
from references import INF
from scipy import special

from autocc import quad_vec

K = np.linspace(1, 2, 200)


def solved(f, a, b, **options):
    return quad_vec(f, a, b, full_output=True, **options)


@pytest.mark.parametrize(
    ("f", "b", "exact"),
    [
        (lambda x, k: np.cos(20 * k * x), 1, lambda k: np.sin(20 * k) / (20 * k)),
        (lambda x, k: np.exp(-k * x * x), INF, lambda k: (np.pi / k) ** 0.5 / 2),
        (lambda x, k: x**k * np.exp(-x), INF, lambda k: special.gamma(k + 1)),
        (lambda x, k: np.exp(1j * k * x - x), INF, lambda k: 1 / (1 - 1j * k)),
        (lambda x, k: k ** abs(x - 0.3) * np.log(k), 1, lambda k: k**0.3 + k**0.7 - 2),
    ],
)
def test_a_thousand_components_take_about_the_samples_of_one(f, b, exact):
    k = np.linspace(1.01, 2, 1000)
    value, error, info = solved(lambda x: f(x, k), 0, b)
    assert info.success and np.linalg.norm(value - exact(k)) <= error < 1e-12 * np.linalg.norm(
        value
    )
    assert info.neval < 3 * solved(lambda x: f(x, k[-1]), 0, b)[2].neval
    np.testing.assert_allclose(info.integrals.sum(axis=0), value, atol=1e-13)


def test_components_with_their_own_logs_share_graded_nodes():
    value, error, info = solved(lambda x: x ** (K - 1.5) * np.log(x), 0, 1)
    assert np.linalg.norm(value + 1 / (K - 0.5) ** 2) <= error < 1e-12 * np.linalg.norm(value)
    assert info.neval < 400


@pytest.mark.parametrize("seed", range(10))
def test_noise_far_below_the_norm_is_no_work(seed):
    def f(x):
        return np.append(np.exp(K * x), random.Random(f"{seed}{x!r}").gauss(0, 1e-17))

    info = solved(f, 0, 1)[2]
    assert info.success and info.neval <= solved(lambda x: np.exp(K * x), 0, 1)[2].neval + 20


def test_components_that_sink_into_rounding():
    gaps = 12.3 * np.arange(1, 30)

    def excess(x):  # of a smoothed |x| over |x|
        return np.exp(-x * x) / np.pi**0.5 - x * special.erfc(x)

    def smoothed(x):
        return x * special.erf(x) + np.exp(-x * x) / np.pi**0.5

    def second_difference(g):
        def f(s):
            bend = g((gaps + 12.3) * s) - 2 * g(gaps * s) + g((gaps - 12.3) * s)
            return np.exp(-((0.075 * s) ** 2)) / s**2 * bend

        return f

    value, error, info = solved(second_difference(smoothed), 0.03, INF)
    assert info.success and info.neval < 400
    assert np.linalg.norm(value - quad_vec(second_difference(excess), 0.03, INF)[0]) <= error < 1e-9


def noise(x):
    return np.random.default_rng(np.float64(x).view(np.uint64)).normal(0, 1e-17, 30)


@pytest.mark.parametrize("others", [lambda x: [], noise], ids=["clean", "noisy"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["skirt", "unseen", "pole", "kink", "jump at an end"])
def test_a_rare_odd_component_is_caught(kind, seed, others):
    c = np.random.default_rng(seed).uniform(0.5, 0.9)
    odd, exact = {
        "skirt": (lambda x: np.exp(-(((x - c) / 3e-3) ** 2)), 3e-3 * np.pi**0.5),
        "unseen": (lambda x: np.exp(-(((x - c) / 2e-4) ** 2)), 2e-4 * np.pi**0.5),
        "pole": (lambda x: np.exp(-100 * x) + 1e-18 / ((x - c) ** 2 + 1e-20), 0.01 + 1e-8 * np.pi),
        "kink": (lambda x: 1 + 1e-7 * abs(x - c), 1 + 1e-7 * (c * c + (1 - c) ** 2) / 2),
        "jump at an end": (lambda x: 1.0 + (x < 1e-9 * c), 1 + 1e-9 * c),
    }[kind]
    value, error, info = solved(lambda x: np.r_[odd(x), np.exp(K * x), others(x)], 0, 1)
    assert info.success and abs(value[0] - exact) <= error < 1e-10


def test_a_crowd_of_skirts_is_followed():
    centres = np.linspace(0.52, 0.57, 12)
    value = quad_vec(lambda x: np.r_[1.0, np.exp(-(((x - centres) / 1.5e-3) ** 2))], 0, 1)[0]
    np.testing.assert_allclose(value[1:], 1.5e-3 * np.pi**0.5, rtol=1e-9)


def test_a_crowd_of_blank_components_is_searched():
    value = quad_vec(lambda x: K[:40] * np.exp(-((x - 700) ** 2) / 2), 0, INF)[0]
    np.testing.assert_allclose(value, K[:40] * (2 * np.pi) ** 0.5, rtol=1e-11)
    assert solved(lambda x: 0 * K, 0, 1)[2].neval < 120


@pytest.mark.parametrize("count", [1, 20])
def test_tiny_components_that_diverge_are_not_summed(count):
    value, _, info = solved(lambda x: np.r_[1.0, 1e-40 * K[:count] / x], 0, 1)
    assert not info.success and np.isinf(value[1:]).all()


def test_a_sample_that_all_components_lack():
    value, _, info = solved(lambda x: np.sin(K * x) / x, -1, 1)
    assert info.neval < 200
    np.testing.assert_allclose(value, 2 * special.sici(K)[0], rtol=1e-12)
