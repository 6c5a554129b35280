"""A singularity that lies beyond a limit by more than its rounding is not taken to be at it."""

import math

import pytest

from autocc import integrate


@pytest.mark.parametrize("end", [0.3, 1.0])
@pytest.mark.parametrize("ulps", [10, 50])
@pytest.mark.parametrize("p", [-0.3, -0.8])
def test_the_error_covers_the_mass_that_is_beyond(end, ulps, p):
    gap = ulps * math.ulp(end)
    result = integrate(lambda x: (end - x + gap) ** p, 0, end)
    assert abs(result.value - ((end + gap) ** (p + 1) - gap ** (p + 1)) / (p + 1)) <= result.error
