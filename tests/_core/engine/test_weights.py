"""Each weight on random integrals, against closed forms and beside scipy."""

import random
import warnings
from statistics import geometric_mean

import mpmath as mp
import numpy as np
import pytest
from references import INF, Case, jacobi
from scipy import integrate as scipy_integrate

from autocc import Status, integrate, quad

LOGS = {"alg": (0, 0), "alg-loga": (1, 0), "alg-logb": (0, 1), "alg-log": (1, 1)}


def exponential(rng):
    a = rng.choice([0.0, rng.uniform(-3, 3)])
    rate = rng.uniform(-2, 2)
    return a, a + rng.uniform(0.5, 3), rate, f"exp({rate}*(x-{a}))"


def algebraic(rng, weight, own=0.0):
    a, b, rate, f = exponential(rng)
    wvar = rng.uniform(-0.45, 2), rng.choice([0, rng.uniform(-0.9, 2)])
    exact = mp.diff(lambda p, q: jacobi(p + own, q, rate, a, b), wvar, LOGS[weight])
    return Case(f"{f}*(x-{a})**{own}", a, b, exact, {"weight": weight, "wvar": wvar})


def cauchy(rng, weight):
    a, b, rate, f = exponential(rng)
    c = rng.choice([rng.uniform(a, b), a + 10 ** rng.uniform(-8, -1), b + 10 ** rng.uniform(-8, 1)])
    exact = mp.exp(rate * (mp.mpf(c) - a)) * (
        mp.ei(rate * (mp.mpf(b) - c)) - mp.ei(rate * (mp.mpf(a) - c))
    )
    return Case(f, a, b, exact, {"weight": weight, "wvar": c})


def wave_case(formula, a, b, transform, weight, w):
    value = transform(1j * mp.mpf(w))
    return Case(
        formula, a, b, value.imag if weight == "sin" else value.real, {"weight": weight, "wvar": w}
    )


def frequency(rng):
    return rng.choice([1, -1]) * 10 ** rng.uniform(-4, 6)


def wave(rng, weight, own=0.0):
    a, b, rate, f = exponential(rng)

    def transform(iw):
        return mp.exp(iw * a) * jacobi(own, 0, rate + iw, a, b)

    return wave_case(f"{f}*(x-{a})**{own}", a, b, transform, weight, frequency(rng))


def half_line(rng, weight):
    a, rate, p = rng.uniform(-2, 2), 10 ** rng.uniform(-2, 2), rng.uniform(-0.9, -0.1)
    choices = [
        (f"exp(-{rate}*(x-{a}))", a, INF, lambda iw: mp.exp(iw * a) / (rate - iw)),
        (f"exp({rate}*(x-{a}))", -INF, a, lambda iw: mp.exp(iw * a) / (rate + iw)),
        (f"x**{p}", 0, INF, lambda iw: mp.gamma(mp.mpf(p) + 1) * (-iw) ** (-mp.mpf(p) - 1)),
        (f"1/(x+{rate})", 0, INF, lambda iw: mp.exp(-iw * rate) * mp.e1(-iw * rate)),
    ]
    return wave_case(*rng.choice(choices), weight, frequency(rng))


def singular_algebraic(rng, weight):
    return algebraic(rng, weight, rng.uniform(0, 1))


def singular_wave(rng, weight):
    return wave(rng, weight, rng.uniform(-0.9, 1.5))


SMOOTH = [*((algebraic, name) for name in LOGS), (cauchy, "cauchy"), (wave, "sin"), (wave, "cos")]
HARDER = [
    *((singular_algebraic, name) for name in LOGS),
    *((family, name) for family in (singular_wave, half_line) for name in ("sin", "cos")),
]


def draws(family, weight):
    rng = random.Random(family.__name__ + weight)
    return [family(rng, weight) for _ in range(12)]


@pytest.mark.parametrize(("family", "weight"), SMOOTH + HARDER)
def test_error_covers(family, weight):
    for case in draws(family, weight):
        for tol in (1e-5, 1e-12):
            result = integrate(case.function(), case.a, case.b, tol=tol, **case.options)
            assert case.miss(result.value) <= result.error, (case, tol)


@pytest.mark.parametrize(("family", "weight"), SMOOTH + HARDER)
def test_converges_quietly(family, weight):
    for case in draws(family, weight):
        value, _ = quad(case.function("math"), case.a, case.b, tol=1e-10, **case.options)
        assert case.miss(value) <= 1e-10 * abs(value) + 1e-13, case


@pytest.mark.parametrize(("family", "weight"), SMOOTH)
def test_agrees_with_scipy_at_a_like_cost(family, weight):
    ratios = []
    for case in draws(family, weight):
        problem = (case.function(), case.a, case.b, (), 1, 1e-13, 1e-11, 200)
        ours, theirs = (front(*problem, **case.options) for front in (quad, scipy_integrate.quad))
        assert ours[0] == pytest.approx(theirs[0], rel=1e-7, abs=1e-9), case
        ratios.append(ours[2]["neval"] / theirs[2]["neval"])
    assert geometric_mean(ratios) < (1.25 if family is wave else 1)  # its least for a wave is 15


@pytest.mark.parametrize("weight", ["sin", "cos"])
@pytest.mark.parametrize(
    ("formula", "b"), [("exp(x)", 1), ("exp(x)/sqrt(x)", 1), ("log(x)", 1), ("exp(-x)", INF)]
)
def test_cost_does_not_grow_with_frequency(formula, b, weight):
    f = Case(formula, 0, b, None).function()
    costs = [integrate(f, 0, b, weight=weight, wvar=10.0**k).neval for k in range(-4, 7)]
    assert max(costs[6:]) <= 2 * max(costs[:6])


@pytest.mark.parametrize(
    "case",
    [
        Case("1/x", 0, INF, mp.pi / 2, {"weight": "sin", "wvar": 1}),
        Case("1/x", 0, 1, mp.si(5e4), {"weight": "sin", "wvar": 5e4}),
        Case("exp(-x)", 2, INF, mp.exp(-2), {"weight": "cos", "wvar": 0}),
        Case("exp(-x)", 0, INF, 0, {"weight": "sin", "wvar": 0}),
        Case("j0(x)", 0, INF, 1 / mp.sqrt(3), {"weight": "sin", "wvar": 2}),
        Case(
            "1.0*(x>0.5)",
            0,
            1,
            (mp.sin(90) - mp.sin(45)) / 90,
            {"weight": "cos", "wvar": 90, "points": [0.5]},
        ),
        Case("sin(x)/x", 0, INF, mp.pi / 2, {"weight": "cos", "wvar": 0.5}),
        Case("sqrt(1-x*x)", -1, 1, -mp.pi * 0.3, {"weight": "cauchy", "wvar": 0.3}),
        Case("1/(1+x*x)", -INF, INF, -mp.pi * 0.4, {"weight": "cauchy", "wvar": 2}),
        Case("x", 0, 2, 2, {"weight": "cauchy", "wvar": 1, "points": [1]}),
        Case("x", 1, 0, -mp.mpf(2) / 3, {"weight": "alg", "wvar": (-0.5, 0)}),
        Case("1", 0, 1, 1 / (1 - mp.mpf(0.999999)), {"weight": "alg", "wvar": (0, -0.999999)}),
    ],
    ids=str,
)
def test_known_values(case):
    value, error = quad(case.function(), case.a, case.b, **case.options)
    assert case.miss(value) <= error < 1e-10 * max(abs(value), 1)


@pytest.mark.parametrize("func", [np.ones_like, np.sqrt, np.sin, lambda x: 1e-10 + np.exp(-x)])
def test_a_wave_does_not_make_a_lasting_function_converge(func):
    assert integrate(func, 0, INF, weight="cos", wvar=1).status is Status.DIVERGENT


def test_a_jump_at_the_pole_has_no_principal_value():
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        quad(np.sign, -1, 2, weight="cauchy", wvar=0)
    assert len(seen) == 1
