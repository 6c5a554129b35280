"""dblquad, tplquad and nquad."""

import ctypes
import math
import warnings

import numpy as np
import pytest
from scipy import LowLevelCallable
from scipy.integrate import IntegrationWarning

from autocc import dblquad, nquad, tplquad

INF, PI, E = math.inf, math.pi, math.e
SQUARE = (0, 1, 0, 1)


def chord(x):
    return math.sqrt(1 - x * x)


def column(x, y):
    return math.sqrt(1 - x * x - y * y)  # which may raise, by rounding, next to the edge


DISC = (-1, 1, lambda x: -chord(x), chord)


@pytest.mark.parametrize(
    ("f", "limits", "exact"),
    [
        (lambda y, x: math.exp(x + 2 * y), SQUARE, (E - 1) * (E * E - 1) / 2),
        (lambda y, x: math.sin(x) * np.cos(y), (0, PI, 1, 0), -2 * math.sin(1)),
        (lambda y, x: 1e-200 * x * y, (1, 0, 0, lambda x: x), -1e-200 / 8),
        (lambda y, x: np.cos(10 * (x + y)), SQUARE, (2 * math.cos(10) - 1 - math.cos(20)) / 100),
        (lambda y, x: 1 / np.hypot(x, y), SQUARE, 2 * math.asinh(1)),
        (lambda y, x: 1 / math.hypot(x, y), DISC, 2 * PI),
        (lambda y, x: (x * y) ** -0.9, SQUARE, 100),
        (lambda y, x: np.log(x - y), (0, 1, 0, lambda x: x), -0.75),
        (lambda y, x: abs(x - y), SQUARE, 1 / 3),
        (lambda y, x: np.exp(-x * x - y * y), (0, INF, -INF, 0), PI / 4),
        (lambda y, x: x * np.sin(y), (0, 1, 0, 2 * PI), 0),
    ],
)
def test_double_integrals(f, limits, exact):
    value, error = dblquad(f, *limits, tol=1e-12)
    assert abs(value - exact) <= error <= (1e-12 * abs(exact) or 1e-13)


def test_ball():
    value, error = tplquad(lambda z, y, x: z * z, *DISC, lambda x, y: -column(x, y), column)
    assert abs(value - 4 * PI / 15) <= error < 1e-12


def test_a_closing_chord_is_followed_between_the_nodes():
    def f(y, x):
        return 1.0 + (x * x + (y - 0.23) ** 2 < 0.3)

    value, error = dblquad(f, 0, 1, -1, 1, tol=1e-8)
    assert abs(value - 2 - 0.15 * PI) <= error


def test_a_ridge_is_followed_to_where_no_search_would_meet_it():
    def f(y, x):
        return np.exp(-50 * (y - x) ** 2 - abs(x) / 50)

    value, error = dblquad(f, -INF, INF, -INF, INF)
    assert abs(value - 100 * math.sqrt(PI / 50)) <= error < 1e-10


@pytest.mark.parametrize("tol", [1e-2, 1e-6])
def test_inner_errors_count_and_tighten_when_the_outer_integral_cancels(tol):
    def f(y, x):
        return (np.cos(x) + 1e-5) * (y**-0.3 + y**0.1 + np.log(y) ** 2)

    exact = 2e-5 * PI * (1 / 0.7 + 1 / 1.1 + 2)
    value, error = dblquad(f, 0, 2 * PI, 0, 1, tol=tol)
    assert abs(value - exact) <= error <= tol * exact


def test_f_gets_arrays_and_limits_get_floats():
    sizes, kinds = [], set()

    def f(y, x):
        sizes.append(np.size(x))
        return np.exp(x * y)

    dblquad(f, 0, 1, 0, lambda x: kinds.add(type(x)) or 1)
    assert len(sizes) < 12 and max(sizes) > 200 and kinds == {float}
    dblquad(lambda y, x: kinds.update({type(x), type(y)}) or x, *SQUARE, vectorized=False)
    assert kinds == {float}


@pytest.mark.parametrize(
    "f",
    [
        lambda y, x: y * np.max(x),
        lambda y, x: y * np.mean(x) + x,
        lambda y, x: np.linalg.norm([x, y + 1]),
        lambda y, x: np.exp(y) if np.all(x < 1 - 1e-3) else np.exp(y) + 1,
        lambda y, x: y * np.ravel(x)[0],
        np.vectorize(lambda y, x: 1 if x < 0.5 else x * y + 1),
    ],
)
def test_arrays_change_no_meaning(f):
    assert dblquad(f, *SQUARE)[0] == pytest.approx(dblquad(f, *SQUARE, vectorized=False)[0], 1e-11)


def test_options_and_arguments():
    def f(x0, x1, scale):
        return scale * abs(x0 - x1)

    ranges = [lambda x1, scale: (0, 1), (0, 1)]
    opts = [lambda x1, scale: {"points": [x1]}, {"weight": "alg", "wvar": (-0.5, 0)}]
    value, error, info = nquad(f, ranges, [3], opts, full_output=True)
    assert abs(value - 3 * (2 / 5 - 2 / 3 + 1)) <= error < 1e-11 and 0 < info["neval"] < 2000
    wave = {"weight": "cos", "wvar": 3}
    value, error = nquad(lambda x, y: np.exp(-x - y), [(0, INF)] * 2, opts=wave)
    assert abs(value - 0.01) <= error < 1e-12


def test_compiled_integrand():
    kind = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int, ctypes.POINTER(ctypes.c_double))
    f = LowLevelCallable(kind(lambda n, v: n * v[0] * v[1] ** 2 * v[2]))
    assert dblquad(f, 0, 1, 0, 2, args=(5,))[0] == pytest.approx(10, 1e-13)


@pytest.mark.parametrize(
    ("f", "words", "value"),
    [
        (lambda y, x: -1 / y, r"divergent at y = 0.*\n.*over y at x = 0\.\d", -INF),
        (lambda y, x: y / x, r"divergent at x = 0.*\n.*over x\.", INF),
        (lambda y, x: np.sqrt(y - 0.1 * (x > 0.9)), r"NaN.* y = .*\n.* at x = 0\.9", math.nan),
    ],
)
def test_one_warning_names_the_place(f, words, value):
    with pytest.warns(IntegrationWarning, match=words) as caught:
        result = dblquad(f, *SQUARE)
    assert len(caught) == 1 and caught[0].filename == __file__
    np.testing.assert_equal(result[0], value)


def test_noise_is_a_complaint_only_if_more_was_asked_for():
    def f(y, x):
        return np.float32(np.exp(x + y))

    value, error = dblquad(f, *SQUARE)
    assert abs(value - (E - 1) ** 2) <= error < 1e-6
    with pytest.warns(IntegrationWarning, match="roundoff"):
        dblquad(f, *SQUARE, tol=1e-11)


def test_a_limit_on_inner_panels_is_reported():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        opts = [{"limit": 1}, {}]
        value, error = nquad(lambda y, x: x * (y > 0.3), [(0, 1)] * 2, opts=opts)
    assert abs(value - 0.35) <= error
    assert len(caught) == 1 and "subdivisions (1)" in str(caught[0].message)


def test_exceptions():
    with pytest.raises(ValueError, match="domain"):
        dblquad(lambda y, x: math.sqrt(x - y), *SQUARE)
    with pytest.raises(ValueError, match="domain"):
        dblquad(lambda y, x: x, 0, 2, 0, chord)
    with pytest.raises(KeyError):
        dblquad(lambda y, x: {}[0], *SQUARE)

    def fussy(y, x):
        assert np.all(x > 1e-9)
        return x * y

    assert dblquad(fussy, *SQUARE)[0] == pytest.approx(0.25, 1e-12)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda f: dblquad(3, *SQUARE), "func"),
        (lambda f: dblquad(f, "0", 1, 0, 1), "a must"),
        (lambda f: dblquad(f, 0, 1, None, 1), "gfun"),
        (lambda f: dblquad(f, 0, 1, 0, lambda x: math.nan), "hfun"),
        (lambda f: dblquad(f, *SQUARE, tol=-1), "tol"),
        (lambda f: tplquad(f, *SQUARE, 0, lambda x, y: [1, 2]), "rfun"),
        (lambda f: nquad(f, []), "ranges"),
        (lambda f: nquad(f, 3), "ranges"),
        (lambda f: nquad(f, [0, 1]), "ranges"),
        (lambda f: nquad(f, [(0, 1, 2), (0, 1)]), r"ranges\[0\]"),
        (lambda f: nquad(f, [(0, 1)] * 2, opts=[{}]), "opts"),
        (lambda f: nquad(f, [(0, 1)] * 2, opts={"eps": 1}), "opts"),
        (lambda f: nquad(f, [(0, 1)] * 2, opts=[{"weight": "x"}, {}]), "weight"),
    ],
)
def test_bad_input_is_named(call, name):
    with pytest.raises((TypeError, ValueError), match=name):
        call(lambda *x: 1.0)
