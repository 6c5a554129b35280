"""Complex exponents at a limit where the floats run out."""

import mpmath as mp
import numpy as np
import pytest

from autocc import Status, integrate


@pytest.mark.parametrize(
    ("p", "q"),
    [(1 + 3j, 1j), (-0.5 + 2j, -0.3 + 1j), (0, -0.8 + 3j), (-0.5, -0.4 + 0.2j), (0, 15j)],
)
@pytest.mark.parametrize(("a", "b"), [(0, 1), (-3.7, 0.45)])
def test_the_beta_function(p, q, a, b):
    result = integrate(lambda t: (t - a) ** p * (b - t) ** q, a, b, tol=1e-11)
    exact = complex(mp.beta(p + 1, q + 1) * mp.mpf(b - a) ** (p + q + 1))
    assert result.success and abs(result.value - exact) <= result.error


@pytest.mark.parametrize(
    ("f", "exact"),
    [
        (lambda t: np.cos(np.log(1 - t)) / np.sqrt(1 - t) + (1 - t) ** -0.6, 0.4 + 2.5),
        (lambda t: np.cos(np.log(1 - t / 3 * 3 + 1e-300)) / np.sqrt(1 - t), 0.4),
        (lambda t: np.cos(np.log(1 - t)) / np.sqrt(1 - t + 1e-14), None),
    ],
)
def test_what_is_nearly_a_spiral_is_not_taken_for_one(f, exact):
    with mp.workdps(30):
        cuts = [-120, -60, -40, -30, -20, -10, 0]
        exact = exact or mp.quad(lambda u: mp.cos(u) * mp.exp(u) / mp.sqrt(mp.exp(u) + 1e-14), cuts)
    result = integrate(f, 0, 1)
    assert abs(result.value - exact) <= result.error


@pytest.mark.parametrize("exponent", [-1 + 2j, -1.3 + 1j])
def test_a_spiral_without_finite_mass_is_not_summed(exponent):
    assert integrate(lambda t: (1 - t) ** exponent, 0, 1).status is not Status.CONVERGED


@pytest.mark.parametrize("frequency", [1.3, 2.5, 3.89, 7.0])
def test_a_spiral_whose_partial_integrals_swing_for_ever(frequency):
    result = integrate(lambda t: np.cos(frequency * np.log(1 - t)) / (1 - t), 0, 1, atol=1e-6)
    assert result.status is Status.DIVERGENT
