"""Honesty and convergence on random integrals, tested apart."""

import math
from statistics import geometric_mean

import families
import pytest
from families import FAMILIES, draws
from references import Recorder

from autocc import integrate, quad

each_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)


@each_family
@pytest.mark.parametrize("tol", [1e-4, 1e-8, 1e-12])
def test_error_covers(family, tol):
    for case in draws(family, 12):
        result = integrate(case.function(), case.a, case.b, tol=tol)
        assert case.miss(result.value) <= result.error, case


@each_family
@pytest.mark.parametrize("style", ["numpy", "math"])
def test_converges_quietly(family, style):
    for case in draws(family, 12):
        value, error = quad(case.function(style), case.a, case.b, tol=1e-11)
        assert case.miss(value) <= min(error, 1e-11 * abs(value)), case


@pytest.mark.parametrize(
    ("family", "most"),
    [
        (families.smooth, 30),
        (families.product, 40),
        (families.logarithm, 110),
        (families.additive, 90),
        (families.interior, 220),
        (families.peak, 350),
        (families.tail, 200),
    ],
    ids=lambda item: getattr(item, "__name__", item),
)
def test_evaluations(family, most):
    counts = []
    for case in draws(family, 20):
        recorder = Recorder(case.function())
        quad(recorder, case.a, case.b, tol=1e-12, full_output=1)
        counts.append(len(recorder.points))
    assert geometric_mean(counts) <= most


@each_family
def test_no_sample_twice_and_none_at_a_limit(family):
    for case in draws(family, 3):
        recorder = Recorder(case.function("math"))
        quad(recorder, case.a, case.b, vectorized=False)
        assert all(case.a < x < case.b and math.isfinite(x) for x in recorder.points)
        if family in (families.smooth, families.product, families.additive):
            assert len(set(recorder.points)) == len(recorder.points)
