"""Each rule of the nest, the batch and the vector has a case that is worse without it."""

import math

import mpmath as mp
import numpy as np
import pytest
from references import INF

from autocc import integrate_many, nquad, quad_vec

pytestmark = pytest.mark.filterwarnings("error")
SQUARE = [(0, 1), (0, 1)]


def test_inner_integrals_beyond_where_they_faded_are_not_searched():
    value, error, info = nquad(
        lambda y, x: np.exp(-x * x - y * y) * abs(x - y), [(-INF, INF)] * 2, full_output=True
    )
    assert abs(value - math.sqrt(2 * math.pi)) <= error and info["neval"] < 70_000


def test_an_outer_integral_that_cancels_gets_a_second_pass():
    def inner(x):
        c = mp.sin(x) ** 2  # the integrals of exp(-y^0.3) and y times it are gamma functions
        plain, first = (
            [mp.gammainc(k / mp.mpf(0.3), 0, end**0.3) / 0.3 for end in (c, 1)] for k in (1, 2)
        )
        return c * (2 * plain[0] - plain[1]) + first[1] - 2 * first[0]

    # cos(13 x) is odd about a quarter of the period, and the rest is even.
    exact = 4 * 5e-3 * mp.quad(inner, [0, mp.pi / 2])
    value, error = nquad(
        lambda y, x: np.exp(-(y**0.3)) * abs(y - np.sin(x) ** 2) * (1e4 * np.cos(13 * x) + 5e-3),
        [(0, 1), (0, 2 * np.pi)],
        tol=1e-6,
    )
    assert abs(value - exact) <= error <= 1e-6 * value


def test_single_precision_is_quiet_at_the_default_call():
    value, _ = nquad(lambda y, x: np.float32(100 * np.exp(x * y)), SQUARE)
    assert value == pytest.approx(float(100 * (mp.ei(1) - mp.euler)), rel=1e-7)


def test_a_limit_that_raises_next_to_an_end_is_a_missing_sample():
    def limits(x):
        if x < 1e-9:
            raise KeyError(x)
        return 0, x

    value, error = nquad(lambda y, x: np.exp(x + y), [limits, (0, 1)])
    assert abs(value - (mp.e - 1) ** 2 / 2) <= error < 1e-11


def test_no_grid_is_sampled_for_an_end_that_no_substitution_smooths():
    value, error, info = nquad(lambda y, x: x**-0.93 * np.exp(y), SQUARE, full_output=True)
    assert abs(value - (mp.e - 1) / (1 - mp.mpf(0.93))) <= error and info["neval"] < 530


def test_members_that_want_different_pieces_part_company():
    p = np.linspace(1, 59, 200)
    batch = integrate_many(
        lambda x, p: np.cos(np.where(x < 1, p, 60 - p) * x), 0, 2, args=(p,), points=[1]
    )
    exact = np.sin(p) / p + (np.sin(2 * (60 - p)) - np.sin(60 - p)) / (60 - p)
    assert (abs(batch.value - exact) <= batch.error + 1e-15).all() and batch.neval.max() < 250


def test_negligible_peaks_are_not_all_followed_if_two_lead_to_nothing():
    centres = np.linspace(0.05, 0.95, 100)
    value, _, info = quad_vec(
        lambda x: np.r_[1.0, 1e-16 * np.exp(-1e4 * (x - centres) ** 2)], 0, 1, full_output=True
    )
    assert value[0] == pytest.approx(1, abs=1e-14) and info.neval < 1000


def test_components_with_their_own_logs_follow_a_pilot():
    p = np.linspace(-0.85, 0.05, 100)
    value, error, info = quad_vec(lambda x: x**p * np.log(x), 0, 1, full_output=True)
    assert np.linalg.norm(value + 1 / (p + 1) ** 2) <= error and info.neval < 1200
