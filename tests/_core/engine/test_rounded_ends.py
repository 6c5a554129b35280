"""Singular ends away from 0, where floats are coarse and formulas round the distance."""

import math

import mpmath as mp
import numpy as np
import pytest
from references import INF, Case, jacobi

from autocc import Status, integrate


def wave(length, exponent, frequency):
    exact = 1.1 * jacobi(0, exponent, 0, 0, length) + jacobi(0, exponent, frequency * 1j, 0, length)
    formula = f"(1.1+cos({frequency}*x))*(1-x/{length})**{exponent}"
    return Case(formula, 0, length, exact.real / mp.mpf(length) ** exponent)


def near_pole(length, distance):
    exact = 2 * length / mp.sqrt(distance) * mp.acot(mp.sqrt(distance))
    return Case(f"1/((1-x/{length}+{distance})*sqrt(1-x/{length}))", 0, length, exact)


ROUNDED = [
    wave(1.9, -0.5, 40),
    wave(0.7, -0.37, 100),
    wave(13.0, 0.3, 9),
    near_pole(3.3, 0.003),
    near_pole(0.11, 0.02),
    Case("cos(30*x)/sqrt(1-(x/1.7)**2)", -1.7, 1.7, 1.7 * mp.pi * mp.besselj(0, 30 * mp.mpf(1.7))),
    Case("abs(x-1)/sqrt(1-x/3)", 0, 3, 16 * mp.sqrt(6) / 3 - 6),
]


@pytest.mark.parametrize("case", ROUNDED, ids=str)
def test_a_power_of_a_rounded_distance(case):
    result = integrate(case.function(), case.a, case.b, tol=1e-11)
    assert result.success
    assert case.miss(result.value) <= result.error
    assert result.neval < 700


@pytest.mark.parametrize("shift", [1e-13, 1e-11, 1e-8])
def test_a_singularity_just_beyond_a_rounded_end_is_not_moved_onto_it(shift):
    result = integrate(lambda x: (1 - x / 1.9 + shift) ** -0.5, 0, 1.9)
    assert abs(result.value - 3.8 * (math.sqrt(1 + shift) - math.sqrt(shift))) <= result.error


@pytest.mark.parametrize("exponent", [-0.9, -0.97, -0.995])
@pytest.mark.parametrize("logs", [1, 2, 3])
@pytest.mark.parametrize("end", [0, 1])
def test_a_strong_power_with_logs_is_finite(exponent, logs, end):
    result = integrate(lambda x: abs(x - end) ** exponent * abs(np.log(abs(x - end))) ** logs, 0, 1)
    assert result.status is not Status.DIVERGENT
    assert abs(result.value - mp.factorial(logs) / (1 + mp.mpf(exponent)) ** (logs + 1)) <= (
        result.error
    )


@pytest.mark.parametrize(
    "case",
    [
        Case("log(1-x)**2/(1-x)", 0, 1, None),
        Case("(1+log(1-x)+log(1-x)**2)*exp(x)/(1-x)", 0, 1, None),
        Case("log(1-x)*(1-x)**-1.02", 0, 1, None),
        Case("log(x)**3/x", 1, INF, None),
    ],
    ids=str,
)
def test_logs_on_a_pole_still_diverge(case):
    assert integrate(case.function(), case.a, case.b).status is Status.DIVERGENT
