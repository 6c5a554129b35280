"""Tables, splines and staircases with more knots than are worth locating."""

import math

import numpy as np
import pytest
from scipy import interpolate
from scipy.integrate import IntegrationWarning

from autocc import integrate, quad


def table(degree, count, seed):
    rng = np.random.default_rng(seed)
    x = (
        np.sort(np.r_[0, rng.uniform(0, 2, count - 2), 2])
        if degree == 1
        else np.linspace(0, 2, count)
    )
    return interpolate.make_interp_spline(x, 2 + np.cos(3 * x) + 0.1 * np.sin(40 * x), k=degree)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("degree", "count"), [(1, 60), (1, 300), (2, 50), (3, 40), (3, 150)])
def test_a_table_is_right_quiet_and_cheap(degree, count, seed):
    spline = table(degree, count + seed, seed)
    value, error, info = quad(spline, 0, 2, full_output=1)
    assert abs(value - spline.integrate(0, 2)) <= error < 1.49e-8 * value
    assert info["neval"] < 1200 + 20 * count


def test_a_staircase_of_few_steps_keeps_its_digits():
    value, _ = quad(lambda x: np.floor(np.exp(x)), 0, 3)
    assert value == pytest.approx(60 - math.lgamma(21), rel=1e-12)


def boxes(count, seed):
    centres = np.random.default_rng(seed).uniform(0.2, 0.8, count)
    return lambda x: 3 + (abs(np.subtract.outer(x, centres)) < 0.1).mean(-1)


def test_evenly_spaced_jumps_that_undo_each_other_are_no_complaint():
    value, error = quad(lambda x: 3 + 0.01 * (np.floor(60.5 * x) % 2), 0, 1)
    assert abs(value - 3 - 0.3 / 60.5) <= error


@pytest.mark.parametrize("seed", range(2))
def test_a_crowd_of_them_is_flagged_and_covered(seed):
    with pytest.warns(IntegrationWarning, match="maximum number"):
        value, error = quad(boxes(300, seed), 0, 1)
    assert abs(value - 3.2) <= error < 1e-3


def test_a_sweep_stops_once_hidden_pairs_outweigh_its_error():
    assert quad(boxes(300, 1), 0, 1, full_output=1)[2]["neval"] < 12_000


def test_a_pole_in_a_crowd_is_not_swept_over():
    spline = table(1, 100, 0)
    value, error = quad(lambda x: spline(x) + 1e-3 * abs(x - 0.77) ** -0.5, 0, 2)
    assert abs(value - spline.integrate(0, 2) - 2e-3 * (0.77**0.5 + 1.23**0.5)) <= error


def test_integrate_still_names_the_knots():
    x = np.linspace(0, 1, 41)
    assert len(integrate(lambda t: np.interp(t, x, np.cos(90 * x)), 0, 1).singularities) > 35


def test_the_pieces_of_an_endless_wave_are_not_swept():
    result = integrate(lambda x: np.exp(np.sin(1 / x)), 0, 1)
    assert result.success and result.neval < 10_000
