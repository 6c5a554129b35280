"""Identities that any integral obeys, each to within the errors claimed."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from references import jacobi

from autocc import integrate, quad

quick = settings(max_examples=40, derandomize=True, deadline=None, database=None)
exponents = st.floats(-0.85, 2.5)
rates = st.floats(-4, 4)
inside = st.floats(0.05, 0.95)


@st.composite
def integrands(draw):
    """A power at 0, a smooth factor, and a kink."""
    p, rate, c = draw(exponents), draw(rates), draw(inside)
    return lambda x: x**p * np.exp(rate * x) + np.abs(x - c)


def agree(one, other, factor=1.0):
    return abs(factor * one[0] - other[0]) <= abs(factor) * one[1] + other[1]


@quick
@given(integrands(), st.integers(-400, 400))
def test_scaling_the_values(f, k):
    assert agree(quad(f, 0, 1), quad(lambda x: 2.0**k * f(x), 0, 1, tol=1e-12), 2.0**k)


@quick
@given(integrands(), st.integers(-100, 100))
def test_scaling_the_axis(f, k):
    assert agree(quad(f, 0, 1), quad(lambda x: f(x / 2.0**k), 0, 2.0**k, tol=1e-12), 2.0**k)


@quick
@given(integrands(), st.integers(-50, 50))
def test_shifting(f, shift):
    shifted = integrate(lambda x: f(x - shift), shift, shift + 1)
    assert agree(quad(f, 0, 1), (shifted.value, shifted.error))
    assert shifted.error < 1e-9 * shifted.value


@quick
@given(integrands())
def test_reflection_and_reversal(f):
    value, error = quad(f, 0, 1)
    assert agree((value, error), quad(lambda x: f(-x), -1, 0))
    assert quad(f, 1, 0) == (-value, error)


@quick
@given(integrands(), inside)
def test_additivity(f, cut):
    assert agree(quad(f, 0, 1), np.add(quad(f, 0, cut), quad(f, cut, 1)))


@quick
@given(exponents, exponents, rates, st.floats(2, 13))
def test_error_covers(p, q, rate, digits):
    result = integrate(lambda x: x**p * (1 - x) ** q * np.exp(rate * x), 0, 1, tol=10**-digits)
    assert abs(result.value - jacobi(p, q, rate, 0, 1)) <= result.error
