"""Batches that are large enough to share their nodes."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from references import INF
from scipy import special

from autocc import Status, integrate, integrate_many
from autocc._api import many

SIZE = 120
P = "p"  # as a limit
# Integrand, limits, range of p, integral.
FAMILIES = {
    "smooth": (
        lambda x, p: x * np.exp(-p * x),
        (0, 1),
        (0.5, 9),
        lambda p: special.gammainc(2, p) / p**2,
    ),
    "waves": (lambda x, p: 1 + np.cos(p * x), (0, 1), (1, 60), lambda p: 1 + np.sin(p) / p),
    "complex": (
        lambda x, p: np.exp(1j * p * x),
        (1, 0),
        (1, 5),
        lambda p: (1 - np.exp(1j * p)) / (1j * p),
    ),
    "powers": (
        lambda x, p: x**p * (1 - x) ** (1 - p / 2),
        (0, 1),
        (-0.9, 3),
        lambda p: special.beta(p + 1, 2 - p / 2),
    ),
    "log": (lambda x, p: x**p * np.log(x), (0, 1), (-0.5, 2), lambda p: -1 / (p + 1) ** 2),
    "root": (
        lambda x, p: np.sqrt(1 - x) + np.cos(p * x),
        (0, 1),
        (0.5, 3),
        lambda p: 2 / 3 + np.sin(p) / p,
    ),
    "composed": (
        lambda x, p: np.exp(-(x**p)),
        (0, 1),
        (0.3, 3),
        lambda p: special.gamma(1 + 1 / p) * special.gammainc(1 / p, 1),
    ),
    "knee": (
        lambda x, p: (x + p) ** -0.5,
        (0, 1),
        (1e-4, 1e-2),
        lambda p: 2 / ((1 + p) ** 0.5 + p**0.5),
    ),
    "one kink": (
        lambda x, p: p ** abs(x - 0.3),
        (0, 1),
        (2, 9),
        lambda p: (p**0.3 + p**0.7 - 2) / np.log(p),
    ),
    "gamma": (lambda x, p: x**p * np.exp(-x), (0, INF), (0, 3), lambda p: special.gamma(p + 1)),
    "line": (
        lambda x, p: (1 + x * x) ** -p,
        (-INF, INF),
        (0.7, 1.5),
        lambda p: special.beta(0.5, p - 0.5),
    ),
    "missing": (lambda x, p: np.sin(p * x) / x, (-1, 1), (1, 5), lambda p: 2 * special.sici(p)[0]),
    "own limit": (lambda x, p: np.cos(x), (P, -0.5), (-0.4, 3), lambda p: -np.sin(p) - np.sin(0.5)),
    "own power": (lambda x, p: x / np.sqrt(p - x), (0, P), (0.1, 3), lambda p: 4 / 3 * p**1.5),
    "own tail": (lambda x, p: np.exp(x - p), (-INF, P), (-5, 5), lambda p: 1 + 0 * p),
}


@pytest.fixture
def left_to_engine(monkeypatch):
    """The arguments of the members that no plan served."""
    left, solve = [], many.solve_chunk

    def spy(func, options, vectorized, members, histories):
        left.extend(members.of(k) for k in range(len(histories)))
        return solve(func, options, vectorized, members, histories)

    monkeypatch.setattr(many, "solve_chunk", spy)
    return left


@pytest.mark.parametrize("tol", [1e-5, 1e-12])
@pytest.mark.parametrize("name", FAMILIES)
def test_plans_serve_most_members_honestly_and_cheaply(name, tol, left_to_engine):
    f, limits, span, exact = FAMILIES[name]
    p, sizes = np.random.default_rng(1).uniform(*span, SIZE), []

    def counted(x, p):
        sizes.append(np.size(x))
        return f(x, p)

    def limits_for(p):
        return [p if limit is P else limit for limit in limits]

    batch = integrate_many(counted, *limits_for(p), args=(p,), tol=tol)
    assert batch.success.all() and batch.neval.sum() == sum(sizes)
    assert (abs(batch.value - exact(p)) <= batch.error + 2e-15 * abs(exact(p))).all()
    assert len(left_to_engine) < SIZE / 4
    for k in np.argsort(batch.neval)[[0, SIZE // 2, -2, -1]]:
        assert batch.neval[k] <= 2 * integrate(f, *limits_for(p[k]), args=p[k], tol=tol).neval


# What is added to one member, at a place c and of a size s; its integral over [0, 1].
ODDITIES = {
    "kink": (lambda x, c, s: s * abs(x - c), lambda c, s: s * (c * c + (1 - c) ** 2) / 2),
    "jump": (lambda x, c, s: s * (x > c), lambda c, s: s * (1 - c)),
    "jump at an end": (lambda x, c, s: 1.0 * (x < c * s), lambda c, s: c * s),
    "weak pole": (
        lambda x, c, s: s / np.sqrt(abs(x - c)),
        lambda c, s: 2 * s * (c**0.5 + (1 - c) ** 0.5),
    ),
    "pole at an end": (lambda x, c, s: s * x ** (-c), lambda c, s: s / (1 - c)),
    "narrow peak": (
        lambda x, c, s: s * s / ((x - c) ** 2 + s * s),
        lambda c, s: s * (math.atan((1 - c) / s) + math.atan(c / s)),
    ),
    "void": (lambda x, c, s: np.where(abs(x - c) < 0.1, np.nan, 0.0), None),
    "divergence": (lambda x, c, s: s / x, None),
    "double pole": (lambda x, c, s: s / (x - c) ** 2, None),
}


@pytest.mark.parametrize("background", ["smooth", "powers", "log"])
@pytest.mark.parametrize("name", ODDITIES)
def test_a_rare_odd_member_is_caught_as_it_is_alone(name, background):
    smooth, _, span, exact = FAMILIES[background]
    odd, its_integral = ODDITIES[name]
    rng = np.random.default_rng([len(name), len(background)])
    p, c, s = rng.uniform(*span, SIZE), rng.uniform(0.15, 0.85, SIZE), np.zeros(SIZE)
    chosen = rng.choice(SIZE, 5, replace=False)
    s[chosen] = 10 ** rng.uniform(-10, -4, 5)
    # None is at an extreme, where it would be a pilot.
    sizes, index = s[:, None], np.arange(SIZE)

    def f(x, p, k):
        size = sizes[k, 0]
        return smooth(x, p) + np.where(size > 0, odd(x, c[k], size), 0.0)

    batch = integrate_many(f, 0, 1, args=(p, index))
    assert batch.success[s == 0].all()
    for k in chosen:
        alone = integrate(f, 0, 1, args=(p[k], k))
        if its_integral is None:
            assert not batch.success[k] or alone.success
            continue
        right = exact(p[k]) + its_integral(c[k], s[k])
        slack = 2e-15 * abs(right)
        if abs(alone.value - right) <= alone.error + slack:
            assert abs(batch.value[k] - right) <= batch.error[k] + slack


@pytest.mark.parametrize("seed", range(4))
def test_a_faint_pole_where_f_is_negligible(seed):
    rng = np.random.default_rng(seed)
    rate, c, width = rng.uniform(90, 110, 50), rng.uniform(0.5, 0.9), 1e-9
    height = np.where(np.arange(50) == 17, 1e-19, 0.0)

    def f(x, k):
        return np.exp(-rate[k] * x) + height[k] / ((x - c) ** 2 + width**2)

    batch = integrate_many(f, 0, 1, args=np.arange(50))
    assert batch.value == pytest.approx(1 / rate + np.pi * height / width, rel=1e-11)


def test_a_second_bump_in_a_dead_tail():
    rate, far = np.linspace(1, 2, 50), np.arange(50) == 17

    def f(x, k):
        return np.exp(-rate[k] * x) + far[k] * np.exp(-(((x - 200) / 5) ** 2))

    batch = integrate_many(f, 0, INF, args=np.arange(50))
    assert batch.value == pytest.approx(1 / rate + far * 5 * np.pi**0.5, rel=1e-11)


def test_a_power_at_zero_is_checked_as_deep_as_alone_whichever_limit_that_is():
    shift, far = np.where(np.arange(40) == 17, 1e-20, 0.0), np.linspace(1, 2, 40)
    for limit in (far, -far):
        batch = integrate_many(
            lambda x, k: (abs(x) + shift[k]) ** -0.7, 0, limit, args=np.arange(40)
        )
        assert abs(batch.value) == pytest.approx((far**0.3 - shift**0.3) / 0.3, rel=1e-11)


def test_a_second_bump_in_a_wide_range():
    odd, b = np.arange(40) == 17, np.linspace(3000, 4000, 40)

    def f(x, k):
        return 1 + odd[k] * x * x * np.exp(-x * x / 9)

    for top in (b, 4000.0):
        batch = integrate_many(f, 0, top, args=np.arange(40))
        assert batch.value == pytest.approx(top + odd * 6.75 * np.pi**0.5, rel=1e-11)


def test_a_wave_packet_is_not_aliased_to_a_bump():
    frequency = np.where(np.arange(50) == 17, 512.0, 0.0)

    def f(x, k):
        packet = np.exp(-300 * (x - 0.5) ** 2)
        return (1 + k) * packet * (1 + np.cos(frequency[k] * np.arcsin(2 * x - 1)))

    batch = integrate_many(f, 0, 1, args=np.arange(50))
    assert batch.value[17] == pytest.approx(18 * (np.pi / 300) ** 0.5, rel=1e-10)


def test_mixed_kinds_get_their_own_plans(left_to_engine):
    kind, p = np.arange(240) % 4, np.linspace(0.2, 0.9, 240)
    b = np.where(kind == 3, INF, 1.0)

    def f(x, kind, p):
        shapes = [np.exp(p * x), x**p * np.log(x), (1 - x) ** -p, np.exp(-p * x)]
        return np.choose(kind, shapes)

    batch = integrate_many(f, 0, b, args=(kind, p))
    exact = np.choose(kind, [np.expm1(p) / p, -1 / (p + 1) ** 2, 1 / (1 - p), 1 / p])
    assert batch.value == pytest.approx(exact, rel=1e-12)
    assert len(left_to_engine) < 30 and np.median(batch.neval[kind == 0]) < 25


def test_the_engine_does_not_take_a_members_samples_again():
    seen = []

    def f(x, c):
        seen.extend(zip(np.ravel(x).tolist(), np.ravel(c).tolist()))
        return abs(x - c)

    integrate_many(f, 0, 1, args=np.linspace(0.2, 0.8, 40), vectorized=True)
    centres = [c for x, c in seen if x == 0.5]
    assert len(centres) == len(set(centres)) == 40


def test_limits_and_points_are_never_evaluated():
    def f(x, a, b):
        assert np.all((a < x) & (x < b) & (x != 1000.5))
        return np.log(x - a)

    a = np.linspace(1000, 1000.25, 40)
    assert integrate_many(f, a, a + 0.2, args=(a, a + 0.2)).value == pytest.approx(
        0.2 * np.log(0.2) - 0.2
    )
    batch = integrate_many(f, 1000, 1001, args=(1000.0, a + 1), points=[1000.5])
    assert batch.value == pytest.approx(-1)


@pytest.mark.parametrize("size", [100, 500])
def test_workers_change_nothing(size, monkeypatch):
    monkeypatch.setattr(many, "LARGEST_CHUNK", 100)
    p = np.random.default_rng(0).uniform(0.5, 2, size)
    p[7] = -2

    def f(x, p):
        return x**p * np.exp(x)

    serial = integrate_many(f, 0, 1, args=p)
    with ThreadPoolExecutor(2) as pool:
        shared = integrate_many(f, 0, 1, args=p, workers=pool.map)
    assert serial.status[7] == Status.DIVERGENT
    for field in ("value", "error", "neval", "status"):
        np.testing.assert_array_equal(getattr(serial, field), getattr(shared, field))


def _mutating(x, p):
    x *= p
    p *= 0
    return np.exp(x)


TRAPS = {
    "mixes members": lambda x, p: np.exp(x * np.max(p)),
    "mixes only long arrays": lambda x, p: np.exp(x * p) * (1 + (np.size(x) > 200)),
    "refuses long arrays": lambda x, p: np.exp(x * p) + 0 * [0][np.size(x) // 200],
    "truncates long arrays": lambda x, p: np.exp(x * p).astype(int if np.size(x) > 200 else float),
    "changes its arguments": _mutating,
    "branches on all": lambda x, p: np.exp(x * p) if np.all(p > 1) else np.exp(x * p) + (p > 1) * 0,
}


@pytest.mark.parametrize("name", TRAPS)
def test_arrays_change_no_meaning(name):
    p = np.linspace(0.5, 2, 64)
    assert integrate_many(TRAPS[name], 0, 1, args=p).value == pytest.approx(np.expm1(p) / p, 1e-12)


def test_an_exception_from_outside_passes_through():
    raised = []

    def f(x, p):
        if np.size(x) > 200 and not raised:
            raised.append(True)
            raise RuntimeError("a timeout")
        return x * p

    with pytest.raises(RuntimeError, match="a timeout"):
        integrate_many(f, 0, 1, args=np.linspace(1, 2, 64))


@pytest.mark.parametrize("budget", [10, 30, 60, 100])
def test_max_evals_is_each_members_own(budget):
    p = np.linspace(1, 80, 40)
    batch = integrate_many(lambda x, p: np.cos(p * x), 0, 1, args=p, max_evals=budget)
    assert batch.neval.max() <= budget and batch.status[-1] == Status.BUDGET
    assert batch.value[batch.success] == pytest.approx((np.sin(p) / p)[batch.success])


@pytest.mark.parametrize("scale", [1e-280, 1e280])
def test_the_scale_of_f_does_not_matter(scale, left_to_engine):
    p = np.linspace(0.5, 9, 40)
    batch = integrate_many(lambda x, p: scale * np.exp(p * x), 0, 1, args=p)
    assert batch.value / scale == pytest.approx(np.expm1(p) / p, rel=1e-12) and not left_to_engine


def test_an_absolute_tolerance_is_on_each_members_own_range():
    b = np.linspace(1, 60, 40)
    batch = integrate_many(lambda x: 2 + np.cos(x), 0, b, tol=0, atol=1e-7)
    assert (abs(batch.value - 2 * b - np.sin(b)) <= batch.error).all() and batch.error.max() <= 1e-7
