"""What a grid is apt to miss. Its error covers the truth, or it gives way."""

import math
import random
import warnings
from math import inf, pi, prod

import numpy as np
import pytest
from genz import SMOOTH, bell_integral, genz
from scipy.integrate import IntegrationWarning

from autocc import dblquad, nquad
from autocc._api.engine import solve_nested
from autocc._core.jobs.nested import gridding, solver

interpreted = pytest.mark.skipif(
    solve_nested is not solver.solve_nested, reason="the compiled engine cannot be patched"
)


def central_zero(rng, variables):
    count, height = rng.randint(2, min(variables, 4)), 10 ** rng.uniform(-6, 1)
    return lambda *x: height * prod(np.sin(2 * pi * t) ** 2 for t in x[:count]), height / 2**count


def cancelling_kink(rng, variables):
    height, c = 10 ** rng.uniform(-9, 0), rng.uniform(0.02, 0.98)
    exact = height * 1e-3 * (c * c + (1 - c) ** 2) / 2
    return lambda *x: height * abs(x[0] - c) * (x[1] - 0.499), exact


def diagonal_kink(rng, variables):
    height, shift = 10 ** rng.uniform(-11, -4), rng.choice([0, rng.uniform(0, 0.5)])
    return lambda *x: height * abs(x[0] - x[1] - shift), height * (shift + (1 - shift) ** 3 / 3)


def corner_peak(rng, variables):
    height, width = 10 ** rng.uniform(-4, 3), 10 ** rng.uniform(-3.3, -1)
    corner = [rng.randrange(2) for _ in range(variables)]

    def peak(*x):
        return height * np.exp(
            -sum((t - c) ** 2 for t, c in zip(x, corner, strict=True)) / width**2
        )

    return peak, height * bell_integral(0, width) ** variables


def face_layer(rng, variables):
    height, width = 10 ** rng.uniform(-6, 2), 10 ** rng.uniform(-8, -1)
    exact = -height * width * math.expm1(-1 / width) / 2
    return lambda *x: height * np.exp(-x[1] / width) * x[0], exact


def inner_peak(rng, variables):
    height, width = 10 ** rng.uniform(-4, 1), 10 ** rng.uniform(-1.6, -0.7)
    p, q = rng.random(), rng.random()
    exact = height * bell_integral(p, width) * bell_integral(q, width)
    return lambda *x: height * np.exp(-((x[0] - p) ** 2 + (x[1] - q) ** 2) / width**2), exact


TRAPS = [central_zero, cancelling_kink, diagonal_kink, corner_peak, face_layer, inner_peak]


def miss_and_error(trap, variables, seed, tolerances):
    rng = random.Random(f"{trap.__name__} {seed}")
    smooth, base = genz(rng.choice(SMOOTH), variables, seed)
    rough, extra = trap(rng, variables)
    ranges, tol = [(0, 1)] * variables, rng.choice(tolerances)
    value, error = nquad(lambda *x: smooth(*x) + rough(*x), ranges, tol=tol)
    return abs(value - base - extra), error


@pytest.mark.parametrize("trap", TRAPS)
@pytest.mark.parametrize("seed", range(3))
def test_traps_in_a_square(trap, seed):
    miss, error = miss_and_error(trap, 2, seed, [None, 1e-4, 1e-9])
    assert miss <= error


@interpreted
@pytest.mark.parametrize("trap", TRAPS)
@pytest.mark.parametrize(("variables", "seeds"), [(2, 40), (3, 12), (6, 3)])
def test_no_grid_falls_into_a_trap(trap, variables, seeds, monkeypatch):
    """The nest is left out, so that many seeds are quick."""

    class HandedOverError(Exception):
        pass

    def no_nest(*_):
        raise HandedOverError

    monkeypatch.setattr(solver, "_solve", no_nest)
    monkeypatch.setattr(gridding, "SPARSE_BUDGET", 2e5)
    judged = []
    for seed in range(seeds):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", IntegrationWarning)
            try:
                judged.append(miss_and_error(trap, variables, seed, [None, 1e-3, 1e-6]))
            except HandedOverError:
                continue
    assert judged and all(miss <= error for miss, error in judged)


def test_a_product_that_vanishes_on_every_central_plane():
    value, error = nquad(lambda *x: 1 + prod(12 * (t - 0.5) ** 2 for t in x), [(0, 1)] * 7)
    assert abs(value - 2) <= error < 1e-10


def test_a_polynomial_that_vanishes_at_every_node():
    def f(y, x):
        return 1 + (np.sin(32 * np.arccos(x)) * np.sin(32 * np.arccos(y))) ** 2

    value, error = dblquad(f, -1, 1, -1, 1)
    assert abs(value - 4 - (1 + 1 / 4095) ** 2) <= error < 1e-7


@pytest.mark.parametrize("width", [1e-3, 1e-4])
def test_a_corner_peak_behind_a_factor_that_vanishes_there(width):
    def f(y, x):
        return x * y * (1 + np.exp(-(x * x + y * y) / width**2) / width**4)

    value, error = dblquad(f, 0, 1, 0, 1)
    assert abs(value - 0.5) <= error < 1e-8


@pytest.mark.parametrize("half", [300, 1000, inf])
@pytest.mark.parametrize(("p", "q"), [(0, 0), (30, 30), (77, -75)])
def test_mass_in_a_small_part_of_a_wide_box(half, p, q):
    def moment(y, x):
        return ((x - p) * (y - q)) ** 2 * np.exp(-((x - p) ** 2) - (y - q) ** 2)

    value, error = dblquad(moment, -half, half, -half, half)
    assert abs(value - pi / 4) <= error < 1e-9


@pytest.mark.parametrize("half", [300, inf])
def test_a_second_peak_beyond_the_first(half):
    def f(y, x):
        return np.exp(-x * x - y * y) + np.exp(-((x - 54) ** 2) - (y + 17) ** 2)

    value, error = dblquad(f, -half, half, -half, half, tol=1e-6)
    assert abs(value - 2 * pi) <= error
