"""Complex limits and points."""

import cmath
import math
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy import exp, inf, log, pi, sqrt

from autocc import Status, integrate

ROUND_ZERO = [1j, -1, -1j]


@pytest.mark.parametrize(
    ("f", "a", "points", "b", "exact"),
    [
        (cmath.exp, 0, None, 1j, exp(1j) - 1),
        (lambda z: 1 / z, 1, ROUND_ZERO, 1, 2j * pi),
        (lambda z: 1 / z, 1, np.array(ROUND_ZERO[::-1]), 1, -2j * pi),
        (np.exp, 1, ROUND_ZERO, 1, 0),
        (lambda z: exp(z) / z**12, 1, ROUND_ZERO, 1, 2j * pi / math.factorial(11)),
        (lambda z: z**-0.5, 1 + 2j, None, 0, -2 * sqrt(1 + 2j)),
        (lambda z: (z - 1j) ** -0.9, 1j, None, 2 + 2j, 10 * (2 + 1j) ** 0.1),
        (lambda z: 1 / sqrt(1 + z * z), 1, None, 1j, pi / 2 * 1j - math.asinh(1)),
        (lambda z: z**-0.5, -1 - 1j, None, 2 + 2j, 2 * sqrt(2 + 2j) - 2 * sqrt(-1 - 1j)),
        (np.sqrt, -1 - 1j, None, -1 + 2j, ((-1 + 2j) ** 1.5 - (-1 - 1j) ** 1.5 + 2j) / 1.5),
        (np.log, 1, ROUND_ZERO, 1, -2j * pi),
        (np.sqrt, complex(-1, -0.0), None, complex(0, -0.0), -2j / 3),
        (lambda z: exp(z * z), complex(1, -inf), None, complex(1, inf), 1j * sqrt(pi)),
        (lambda z: exp(-z), 0, [1j], complex(inf, 1), 1),
        (log, 1j, None, 1j, 0),
    ],
)
def test_paths(f, a, points, b, exact):
    result = integrate(f, a, b, points=points)
    assert result.success and type(result.value) is complex
    assert abs(result.value - exact) <= result.error < 2e-12 * max(abs(exact), 1)


def test_corners_are_never_evaluated_and_floats_become_complex_numbers():
    seen = []
    corners = [1j, 3 + 2j, 1e3 + 0.1j, 0]
    result = integrate(
        lambda z, p: seen.append(z) or sum(abs(z - c) ** p for c in corners),
        corners[0],
        corners[-1],
        points=iter(corners[1:-1]),
        args=-0.5,
        vectorized=False,
    )
    assert {type(z) for z in seen} == {complex} and not set(seen) & set(corners)
    assert result.neval == len(seen)


def test_a_pole_on_the_path_is_named():
    result = integrate(lambda z: 1 / (z - 1 - 0.25j), 0, 1 + 1j, points=[1])
    assert result.status is Status.DIVERGENT and "z = 1+0.25j" in result.message


def test_the_budget_is_for_the_whole_path():
    result = integrate(lambda z: 1 / z, 1, 1, points=ROUND_ZERO, max_evals=100)
    assert result.status is Status.BUDGET and result.neval <= 100


def test_diagnostics():
    result = integrate(lambda z: (z - 1j) ** -0.5, 2, 1j, points=[3 + 1j], exponents={1j: -0.5})
    result = pickle.loads(pickle.dumps(result))
    assert [(s.location, s.exponent) for s in result.singularities] == [(1j, -0.5)]
    assert sum(panel.value for panel in result.panels) == pytest.approx(result.value)
    assert "from (3+1j) to 1j" in str(result) and "<table>" in result._repr_html_()
    plt.close(result.plot())


@pytest.mark.parametrize(
    "bad",
    [
        {"b": 1j * inf},
        {"b": complex(inf, inf)},
        {"a": "0"},
        {"points": {1, 2}},
        {"points": [inf]},
        {"weight": "sin", "wvar": 1},
        {"exponents": {0.5j: 1}},
        {"tol": -1},
        {"func": 3},
    ],
)
def test_bad_input_is_named(bad):
    with pytest.raises((TypeError, ValueError), match=rf"\b{next(iter(bad))}\b"):
        integrate(**{"func": np.exp, "a": 0, "b": 1j} | bad)


@pytest.mark.parametrize("end", [1e-3 + 1e-3j, 3e-3 + 1e-2j, 1e-4 + 2e-5j])
@pytest.mark.parametrize("tol", [None, 1e-12])
@pytest.mark.parametrize(
    ("f", "series"),
    [
        (
            lambda z: (np.exp(z) - 1 - z) / z**2,
            lambda z: z / 2 + z**2 / 12 + z**3 / 72 + z**4 / 480,
        ),
        (lambda z: (z - np.sin(z)) / z**3, lambda z: z / 6 - z**3 / 360 + z**5 / 25200),
    ],
)
def test_a_faint_part_with_the_rounding_of_the_whole_is_only_noise(f, series, end, tol):
    result = integrate(f, 0j, end, tol=tol)
    assert result.status is Status.NOISE and result.neval < 2000
    assert abs(result.value - series(end)) <= result.error < 1e-8


def test_a_faint_part_that_is_clean_stays_right():
    result = integrate(np.exp, 1e-3j, 1 + 1e-3j)
    assert result.success and abs(result.value - (math.e - 1) * np.exp(1e-3j)) <= result.error
    assert sum(panel.value for panel in result.panels) == pytest.approx(result.value, rel=1e-14)


def test_rounding_that_is_loud_all_the_way_to_a_limit_is_bridged():
    end = 1e-3 + 1e-3j
    result = integrate(lambda z: (1 - np.cos(z)) / z**2, 0j, end, max_evals=30_000)
    assert abs(result.value - (end / 2 - end**3 / 72)) <= result.error < 1e-9
    assert result.status is Status.NOISE
