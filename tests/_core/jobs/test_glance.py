"""A call that ends on its first panel skips the driver, which full_output does not."""

import math

import numpy as np
import pytest
from references import Recorder

from autocc import quad

FORMULAS = [
    lambda x, c: math.exp(c * x),
    lambda x, c: np.cos(c * x) * x,
    lambda x, c: (x - 1) ** 3,
    lambda x, c: 1 + 1e-13 / ((x - c) ** 2 + 1e-12),
    lambda x, c: np.exp(x) + 1e-6 * (x < c * 1e-4),
    lambda x, c: x * (x > c * 1e-3),
    lambda x, c: 1 + np.sin(16 * np.arccos(x - 1)) * np.sin(c * x),
    lambda x, c: math.sin(x - 1) / (x - 1),
    lambda x, c: 1e-310 * x,
    lambda x, c: 0.0,
]


@pytest.mark.parametrize("options", [{}, {"tol": 1e-4}, {"epsabs": 1e-3, "epsrel": 0}], ids=str)
@pytest.mark.parametrize("func", FORMULAS)
def test_it_takes_the_same_samples_to_the_same_answer(func, options):
    for c in np.random.default_rng(0).uniform(0.1, 1.9, 4).tolist():
        short, full = Recorder(func), Recorder(func)
        result = quad(full, 2, 0, (c,), full_output=1, **options)
        assert quad(short, 2, 0, (c,), **options) == result[:2]
        assert short.points == full.points
