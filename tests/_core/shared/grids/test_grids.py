"""Multiple integrals that a grid takes: their errors, their cost, and how f is called."""

import cmath
import itertools
import math
from math import inf, pi

import numpy as np
import pytest
from genz import SMOOTH, genz
from scipy.integrate import IntegrationWarning

from autocc import dblquad, nquad, tplquad

UNIT, LINE, HALF = (0, 1), (-inf, inf), (0, inf)


def chord(*others):
    half = math.sqrt(1 - sum(x * x for x in others))
    return -half, half


def below(*others):
    return 0, 1 - sum(others)


@pytest.mark.parametrize("family", [*SMOOTH, "kink", "jump"])
@pytest.mark.parametrize(("variables", "seeds"), [(2, 24), (3, 12), (4, 2), (5, 4), (6, 2)])
def test_the_error_covers_genzs_families(family, variables, seeds):
    tolerances = itertools.cycle([1e-5, None, 1e-2, 1e-9])
    for seed, tol in zip(range(seeds), tolerances, strict=False):
        f, exact = genz(family, variables, seed)
        value, error = nquad(f, [UNIT] * variables, tol=tol)
        assert abs(value - exact) <= error <= (tol * exact if tol else 1.5e-8 * max(exact, 1))


@pytest.mark.parametrize("family", SMOOTH)
def test_eight_variables(family):
    f, exact = genz(family, 8, 0)
    value, error, info = nquad(f, [UNIT] * 8, tol=1e-6, full_output=True)
    assert abs(value - exact) <= error <= 1e-6 * exact and info["neval"] < 5e6


def gumbel(x):
    return np.exp(-np.exp(-x))


@pytest.mark.parametrize(
    ("f", "ranges", "exact", "most"),
    [
        (lambda x, y: x * y * y, [UNIT, (2, 0)], -4 / 3, 441),
        (lambda *x: (1 - sum(x)) ** 2, [below] * 4, 1 / 360, 1e5),
        (lambda x, y: np.exp(x + y), [chord, (-1, 1)], 3.9952370677480303, 2000),
        (lambda x, y, z: x * x + y * y, [chord, chord, (-1, 1)], 8 * pi / 15, 15_000),
        (lambda x, y: x + 1, [lambda y: (0, y), (-1, 2)], 3, 1200),
        (lambda x, y: np.exp(x * y - x * x - y * y), [LINE, LINE], 2 * pi / 3**0.5, 15_000),
        (lambda x, y: np.exp(1.4 * x * y - x * x - y * y), [LINE, LINE], pi / 0.51**0.5, 40_000),
        (lambda x, y: (1 + x) ** -3 * (1 + y * y) ** -1, [HALF, LINE], pi / 2, 8000),
        (lambda x, y, z: np.exp(-x * x - y * y - z * z), [(-15, 15)] * 3, pi**1.5, 1.2e6),
        (lambda x, y: np.sin(x) / x * y, [(-1, 1), UNIT], 0.946083070367183, 1000),
        (lambda x, y: (x**0.3 + x**0.7) * y, [UNIT, UNIT], (1 / 1.3 + 1 / 1.7) / 2, 2000),
        # 1 - F cancels, and one range grows away from the mass.
        (
            lambda y, x: -np.expm1(-x) * (1 - (1 - np.exp(-y))),
            [lambda x: (x, inf), HALF],
            0.5,
            6000,
        ),
        (lambda x, y: gumbel(x) * (1 - gumbel(y)), [lambda y: (-inf, y), LINE], pi**2 / 12, 30_000),
    ],
)
def test_regions_keep_twelve_digits_at_a_grids_cost(f, ranges, exact, most):
    value, error, info = nquad(f, ranges, full_output=True)
    assert abs(value - exact) <= min(error, 1e-12 * abs(exact)) and info["neval"] <= most


def test_noise_below_the_asked_tolerance_is_the_end():
    def f(x, y, z):
        return np.exp(x + y + z) * (1 + 1e-10 * np.sin(1e9 * (x + y * z + z)))

    value, error, info = nquad(f, [UNIT] * 3, full_output=True)
    assert abs(value - (math.e - 1) ** 3) <= error < 1e-8 and info["neval"] < 30_000


def test_a_grid_that_fails_has_cost_little():
    calls = []

    def f(x, y):
        calls.append(np.size(x))
        return abs(x - y) ** 0.5

    with_grid = nquad(f, [UNIT] * 2, tol=1e-4, full_output=True)[2]["neval"]
    assert with_grid == sum(calls)
    without = nquad(f, [UNIT] * 2, opts=[lambda y: {}, {}], tol=1e-4, full_output=True)[2]["neval"]
    assert with_grid < 1.15 * without


@pytest.mark.parametrize("variables", [2, 3, 5])
@pytest.mark.parametrize("vectorized", [None, False])
def test_f_is_called_strictly_inside_and_limits_get_floats(variables, vectorized):
    points, kinds = [], set()

    def f(*x):
        points.append(np.reshape(x, (variables, -1)))
        return np.exp(sum(x))

    def limits(*others):
        kinds.update(map(type, others))
        return below(*others)

    nquad(f, [limits] * variables, vectorized=vectorized, tol=1e-6)
    assert kinds == {float} and max(block.shape[1] for block in points) <= (
        8300 if vectorized is None else 1
    )
    for point in np.hstack(points).T.tolist():
        assert all(0 < x < below(*point[k + 1 :])[1] for k, x in enumerate(point))


def test_points_are_cuts_and_are_not_evaluated():
    def f(x, y):
        assert not np.any(x == 0.5) and not np.any(y == 0.25)
        return abs(x - 0.5) * (y > 0.25)

    opts = [{"points": [0.5]}, {"points": [0.25]}]
    value, error, info = nquad(f, [UNIT] * 2, opts=opts, full_output=True)
    assert abs(value - 0.1875) <= error < 1e-13 and info["neval"] < 2000


def test_an_inner_tolerance_is_kept():
    f, exact = genz("product", 3, 1)
    value, error = nquad(f, [UNIT] * 3, opts=[{"epsrel": 1e-11}, {}, {"epsrel": 1e-3}])
    assert abs(value - exact) <= error <= 1e-11 * exact


def changes_its_argument(*x):
    first = x[0]
    first *= 2
    return first + x[-1]


BUFFER = np.empty(10_000)


@pytest.mark.parametrize("variables", [3, 5])
@pytest.mark.parametrize(
    "f",
    [
        changes_its_argument,
        lambda *x: np.add(x[0], x[1], BUFFER[: np.size(x[0])]),
        lambda *x: x[0] * np.max(x[1]),
        lambda *x: np.cumsum(x[1]),
        lambda *x: np.sum(np.square(x)),
        lambda *x: np.cos(x[0]) * math.exp(x[1]),
        lambda *x: x[0] * (np.mean(x[1]) if np.size(x[1]) > 500 else x[1]),
    ],
)
def test_arrays_change_no_meaning(f, variables):
    ranges = [UNIT] * variables
    assert nquad(f, ranges)[0] == pytest.approx(nquad(f, ranges, vectorized=False)[0], 1e-13)


def test_a_trusted_function_gets_only_arrays():
    def f(z, y, x):
        return z.copy() * y.copy() + x.copy()

    assert tplquad(f, *UNIT * 3, vectorized=True)[0] == pytest.approx(0.75, 1e-14)


@pytest.mark.parametrize("error", [KeyboardInterrupt, KeyError])
@pytest.mark.parametrize("variables", [3, 6])
def test_an_exception_from_outside_passes(error, variables):
    calls = itertools.count()

    def f(*x):
        if np.size(x[0]) > 1000 and not next(calls):
            raise error
        return np.exp(sum(x))

    with pytest.raises(error):
        nquad(f, [UNIT] * variables)


def test_failures_in_many_variables():
    with pytest.warns(IntegrationWarning, match="NaN.* x0 = "):
        assert math.isnan(nquad(lambda *x: np.sqrt(x[0] + x[1] - 0.3), [UNIT] * 6)[0])
    with pytest.raises(ValueError, match="domain"):
        nquad(lambda *x: math.sqrt(x[0] + x[1] - 0.3), [UNIT] * 6)
    with pytest.warns(IntegrationWarning):
        assert nquad(lambda *x: 1 / x[2], [UNIT] * 6)[1] == inf


def test_a_call_that_cannot_finish_ends_with_an_honest_error():
    with pytest.warns(IntegrationWarning, match="sparse grid"):
        value, error = nquad(lambda *x: abs(x[0] - x[1]), [UNIT] * 6, tol=1e-10)
    assert abs(value - 1 / 3) <= error < 1e-2


WAVE = (cmath.exp(1j) - 1) / 1j


@pytest.mark.parametrize(
    ("f", "ranges", "exact"),
    [
        (lambda x, y: cmath.exp(1j * (x + y)), [UNIT, (1, 0)], -(WAVE**2)),
        (lambda x, y: np.exp((1j - 1) * (x + y)), [HALF, HALF], 0.5j),
        (lambda *x: np.exp(1j * sum(x)), [UNIT] * 6, WAVE**6),
        (lambda x: np.exp(1j * x), [UNIT], WAVE),
        (lambda x, y: x * y, [UNIT] * 2, 0.25),
        # These go to the nest.
        (lambda x, y: x * y + 1j / np.hypot(x, y), [UNIT] * 2, 0.25 + 2j * math.asinh(1)),
        (lambda x, y: 1j * abs(x - y), [(1, 0), UNIT], -1j / 3),
        (lambda x, y: cmath.exp(0.5j * pi) / math.hypot(x, y), [UNIT] * 2, 2j * math.asinh(1)),
    ],
)
def test_complex_integrands(f, ranges, exact):
    value, error = nquad(f, ranges, complex_func=True)
    assert type(value) is type(error) is complex and abs(error) < 1e-10
    assert abs((value - exact).real) <= error.real and abs((value - exact).imag) <= error.imag


def test_both_parts_share_their_samples():
    def count(f, **options):
        return nquad(f, [UNIT] * 2, full_output=True, **options)[2]["neval"]

    for f in (lambda x, y: np.exp(x * y), lambda x, y: 1 / np.hypot(x, y)):
        both = count(lambda x, y, f=f: (1 + 2j) * f(x, y), complex_func=True)
        assert both < 1.2 * count(f)


def test_complex_func_on_every_front():
    assert dblquad(lambda y, x: 1j * x, *UNIT * 2, complex_func=True)[0] == pytest.approx(0.5j)
    assert tplquad(lambda z, y, x: 1j * x, *UNIT * 3, complex_func=True)[0] == pytest.approx(0.5j)
    assert dblquad(lambda y, x: 1j, 1, 1, 0, 1, complex_func=True) == (0j, 0j)
    with pytest.raises(TypeError, match="complex_func"):
        dblquad(lambda y, x: 1j * x, *UNIT * 2)
    with pytest.warns(IntegrationWarning, match="divergent"):
        assert dblquad(lambda y, x: x + 1j / y, *UNIT * 2, complex_func=True)[0].imag == inf


@pytest.mark.parametrize(
    "opts", [[{"limit": "?"}, {}, {}], [[], []], [[("limit", 60)], {}], {"complex_func": False}]
)
def test_opts_in_the_forms_that_scipy_takes(opts):
    assert nquad(lambda x, y: x * y, [UNIT] * 2, opts=opts)[0] == pytest.approx(0.25)
