"""What a program written for scipy's quad relies on."""

import ctypes
import inspect
import math
import warnings
from collections import namedtuple
from decimal import Decimal
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
import scipy
from references import INF, Recorder, barely_convergent
from scipy import stats
from scipy.integrate import IntegrationWarning, _quadpack_py

from autocc import integrate, quad


def square(x):
    return x * x


def test_the_parameters_come_in_scipys_order():
    theirs = list(inspect.signature(scipy.integrate.quad).parameters)
    assert list(inspect.signature(quad).parameters)[: len(theirs)] == theirs


@pytest.mark.parametrize("extra", [3, [1, 2], {"a": 1}, None, [], np.ones(2)])
def test_anything_but_a_tuple_is_one_argument(extra):
    assert quad(lambda x, got: float(got is extra), 0, 1, extra)[0] == pytest.approx(1)


def test_a_named_tuple_is_unpacked():
    args = namedtuple("Line", "slope offset")(2, 3)
    assert quad(lambda x, m, c: m * x + c, 0, 1, args)[0] == pytest.approx(4)


ONES = [
    1,
    True,
    np.float32(1),
    np.int8(1),
    np.array(1.0),
    np.ones(1),
    Fraction(1),
    Decimal(1),
    mp.mpf(1),
]


@pytest.mark.parametrize("one", ONES, ids=repr)
def test_odd_numeric_types(one):
    result = quad(lambda x: one, 0, one)
    assert result[0] == pytest.approx(1)
    assert [type(part) for part in (result, *result)] == [tuple, float, float]


@pytest.mark.parametrize(
    "value", [None, "1", [1.0], (1.0,), np.ones(2), 1 + 0j, mp.mpc(1, 1)], ids=repr
)
def test_a_return_that_is_no_real_number(value):
    with pytest.raises(TypeError):
        quad(lambda x: value, 0, 1)


@pytest.mark.parametrize(
    ("arguments", "kind", "name"),
    [
        ({"func": 3}, ValueError, "func"),
        ({"a": math.nan}, ValueError, "limit a"),
        ({"b": math.nan}, ValueError, "limit b"),
        ({"a": "0"}, TypeError, "^a "),
        ({"b": None}, TypeError, "^b "),
        ({"b": np.ones(2)}, ValueError, "^b "),
        ({"tol": -1e-8}, ValueError, "tol"),
        ({"tol": math.nan}, ValueError, "tol"),
        ({"exponents": {0: -1}}, ValueError, "exponents"),
        ({"exponents": {0: (0.5, 0.5)}}, ValueError, "exponents"),
        ({"exponents": {7: 0.5}}, ValueError, "exponents"),
        ({"exponents": [0.5]}, TypeError, "exponents"),
        ({"points": ["x"]}, TypeError, "points"),
        ({"weight": "Cos", "wvar": 1}, ValueError, "weight"),
        ({"weight": "cos"}, TypeError, "wvar"),
        ({"weight": "alg", "wvar": 1}, TypeError, "wvar"),
        ({"weight": "alg", "wvar": (-1, 0)}, ValueError, "wvar"),
        ({"weight": "alg", "wvar": (0, 0), "b": INF}, ValueError, "weight"),
        ({"weight": "cauchy", "wvar": 1}, ValueError, "wvar"),
    ],
    ids=str,
)
@pytest.mark.parametrize("front", [quad, integrate])
def test_bad_input_is_named(front, arguments, kind, name):
    with pytest.raises(kind, match=name):
        front(**{"func": square, "a": 0, "b": 1} | arguments)


def test_quad_refuses_a_complex_limit():
    with pytest.raises(TypeError, match=r"^b "):
        quad(square, 0, 1j)


@pytest.mark.parametrize(
    ("front", "options", "name"),
    [
        (integrate, {"method": "romberg"}, "method"),
        (integrate, {"atol": -1}, "atol"),
        (integrate, {"max_evals": 0}, "max_evals"),
        (integrate, {"workers": 0}, "workers"),
        (quad, {"limit": 0}, "limit"),
        (quad, {"epsabs": 0, "epsrel": 1e-15}, "epsrel"),
        (quad, {"weight": "cos", "wvar": 1, "limlst": 2}, "limlst"),
        (quad, {"weight": "cos", "wvar": 1, "epsabs": 0}, "epsabs"),
    ],
)
def test_bad_options_are_named(front, options, name):
    with pytest.raises(ValueError, match=name):
        front(square, 0, INF, **options)


def test_equal_limits_need_nothing():
    assert quad(None, 2, 2, weight="nonsense") == quad(None, INF, INF) == (0.0, 0.0)


@pytest.mark.parametrize(
    "points", [0.5, [], [[0.5], [0.2]], range(3), [0.5, 0.5, math.nan, INF, 0, 9]]
)
def test_points_in_any_form(points):
    assert quad(lambda x: abs(x - 0.5), 1, 0, points=points)[0] == pytest.approx(-0.25, rel=1e-12)


def test_a_tolerance_left_out_does_not_loosen_the_aim():
    def tiny(x):
        return 1e-20 / (1e-4 + x * x)

    assert quad(tiny, -1, 1, epsrel=1e-11)[0] == pytest.approx(
        2e-18 * math.atan(100), rel=1e-11, abs=0
    )
    assert quad(lambda x: 1e24 * tiny(x), -1, 1, epsabs=1e-7)[1] <= 1e-7


def test_infinite_tolerances_and_limit():
    value, error, _ = quad(math.log, 0, 1, epsabs=INF, epsrel=INF, limit=INF, full_output=1)
    assert abs(value + 1) <= error


def test_a_masked_value_is_missing():
    with pytest.warns(IntegrationWarning):
        assert math.isnan(quad(lambda x: np.ma.sqrt(x - 0.5), 0, 1)[0])


@pytest.mark.parametrize("func", [lambda x, y, z: 0.0, lambda x, y, z: x * y * z])
def test_nested_integrals_that_vanish_stay_affordable(func):
    recorder = Recorder(func)

    def middle(z):
        return quad(lambda y: quad(recorder, -1, 1, (y, z))[0], -1, 1)[0]

    assert abs(quad(middle, -1, 1)[0]) < 1e-30
    assert len(recorder.points) < 100**3


def test_an_inner_failure_that_matters_still_warns():
    with pytest.warns(IntegrationWarning, match="does not converge"):
        quad(lambda y: quad(lambda x: y * barely_convergent(x), 0, 1)[0], 1, 2, epsrel=1e-2)


def test_a_loose_tolerance_is_cheaper():
    def cost(**options):
        return quad(lambda x: 1 / (1 + 9 * x * x), -1, 1, full_output=1, **options)[2]["neval"]

    assert cost(epsabs=1e-3) < cost()


MODES = {
    "plain": (0, 1, {}),
    "half line": (1, INF, {}),
    "points": (0, 1, {"points": [0.3]}),
    "alg": (0, 1, {"weight": "alg", "wvar": (0.5, 0)}),
    "cauchy": (0, 1, {"weight": "cauchy", "wvar": 0.3}),
    "wave": (0, 1, {"weight": "sin", "wvar": 30, "maxp1": 7}),
    "cycles": (0, INF, {"weight": "sin", "wvar": 3}),
    "empty": (1, 1, {}),
}


@pytest.mark.parametrize("mode", MODES)
def test_full_output_has_scipys_shape_and_true_contents(mode):
    a, b, options = MODES[mode]
    recorder = Recorder(lambda x: np.exp(-x))
    value, error, info = quad(recorder, a, b, full_output=1, limit=60, **options)
    assert info["neval"] == len(recorder.points)
    theirs = scipy.integrate.quad(recorder, a, b, full_output=1, limit=60, **options)[2]
    assert info.keys() == theirs.keys()
    for key, array in theirs.items():
        assert np.shape(info[key]) == np.shape(array), key
        assert getattr(info[key], "dtype", int) == getattr(array, "dtype", int), key
    values, errors = (
        info[key] for key in (("rslst", "erlst") if mode == "cycles" else ("rlist", "elist"))
    )
    assert (values.sum(), errors.sum()) == pytest.approx((value, error), rel=1e-13, abs=0)


def test_the_panels_in_full_output_tile_the_range():
    info = quad(lambda x: abs(x - 0.3) ** 0.5 + (x > 0.7), 0, 1, full_output=1)[2]
    last = info["last"]
    assert [0, *info["blist"][:last]] == [*info["alist"][:last], 1]
    assert info["elist"][info["iord"][0]] == info["elist"].max()


@pytest.mark.parametrize(
    ("func", "b", "options", "opening"),
    [
        (lambda x: np.floor(50 * x), 1, {"limit": 5}, "The maximum number of subdivisions (5)"),
        (
            lambda x: np.float32(np.exp(x)),
            1,
            {"epsabs": 0, "epsrel": 1e-12},
            "The occurrence of roundoff error",
        ),
        (lambda x: math.nan, 1, {}, "The occurrence of roundoff error"),
        (square, 1, {"epsabs": math.nan, "epsrel": math.nan}, "The occurrence of roundoff error"),
        (barely_convergent, 1, {}, "The algorithm does not converge"),
        (lambda x: 1 / x, 1, {}, "The integral is probably divergent"),
    ],
)
def test_messages_open_with_scipys_words(func, b, options, opening):
    *_, message = result = quad(func, 0, b, full_output=1, **options)
    assert len(result) == 4
    assert message.startswith(opening)
    for word in ("divergent", "maximum number"):
        assert (word in message) == (word in opening)
    with pytest.warns(IntegrationWarning) as seen:
        quad(func, 0, b, **options)
    assert [(w.filename, str(w.message)[: len(opening)]) for w in seen] == [(__file__, opening)]


def test_a_failed_wave_on_a_half_line_explains_its_codes():
    *_, info, message, explain = quad(lambda x: 1.0, 0, INF, weight="sin", wvar=1, full_output=1)
    assert "divergent" in message
    assert "divergent" in explain[info["ierlst"].max()]


def test_a_limit_of_one_is_no_failure():
    assert len(quad(square, 0, 1, limit=1, full_output=1)) == 3


@pytest.mark.parametrize("vectorized", [None, False])
def test_complex_parts_share_their_samples(vectorized):
    recorder = Recorder(lambda x: np.exp(1j * x) / np.sqrt(x))
    value, error, info = quad(
        recorder, 1, 0, complex_func=True, full_output=1, vectorized=vectorized
    )
    exact = -2 * mp.hyp1f1(0.5, 1.5, 1j)
    assert abs(value.real - exact.real) <= error.real
    assert abs(value.imag - exact.imag) <= error.imag
    assert [len(info[part]) for part in ("real", "imag")] == [1, 1]
    assert len(recorder.points) <= len(set(recorder.points)) + 3 < 45


def test_a_bad_imaginary_part_spares_the_real_one():
    with pytest.warns(IntegrationWarning):
        value, _ = quad(lambda x: complex(x, math.nan), 0, 1, complex_func=True)
    assert value.real == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("func", "exact"),
    [
        (lambda x: 1j * x, 0.5j),
        (lambda x: (x - 0.5) ** 0.5, (1 + 1j) * 0.5**1.5 / 1.5),
        (mp.expj, (mp.expj(1) - 1) / 1j),
    ],
)
def test_integrate_takes_complex_values_untold(func, exact):
    result = integrate(func, 0, 1)
    assert result.success
    assert abs(result.value - exact) <= result.error


DOUBLE, INT, VOID = ctypes.c_double, ctypes.c_int, ctypes.c_void_p
ARRAY = ctypes.POINTER(DOUBLE)


def read(data):
    return ctypes.cast(data, ARRAY)[0]


@pytest.mark.parametrize(
    ("argtypes", "func", "exact"),
    [
        ((DOUBLE,), lambda x: x, 0.5),
        ((DOUBLE, VOID), lambda x, data: x * read(data), 2.5),
        ((INT, ARRAY), lambda n, xs: n * xs[0] * xs[1], 3),
        ((INT, ARRAY, VOID), lambda n, xs, data: xs[0] * xs[1] * read(data), 7.5),
    ],
)
def test_low_level_callables(argtypes, func, exact):
    data = DOUBLE(5)
    pointer = ctypes.CFUNCTYPE(DOUBLE, *argtypes)(func)
    callable_ = scipy.LowLevelCallable(pointer, ctypes.cast(ctypes.pointer(data), VOID))
    assert quad(callable_, 0, 1, args=3)[0] == pytest.approx(exact)
    assert quad(callable_, 0, 1, args=3, complex_func=True)[0] == pytest.approx(exact)


def test_compiled_signatures_that_scipy_refuses():
    wrong = ctypes.CFUNCTYPE(DOUBLE, INT, ARRAY)(lambda n, xs: 0.0)
    for func in (wrong, scipy.LowLevelCallable(ctypes.CFUNCTYPE(INT, INT)(abs))):
        with pytest.raises(ValueError, match="func"):
            quad(func, 0, 1)


def test_numba():
    numba = pytest.importorskip("numba")
    compiled, jitted = numba.cfunc("float64(float64)")(square), numba.njit(square)
    for func in (compiled, compiled.ctypes, scipy.LowLevelCallable(compiled.ctypes), jitted):
        assert quad(func, 0, 3)[0] == pytest.approx(9)
    assert len(jitted.signatures) == 1


CALLERS = {
    "dblquad": lambda: scipy.integrate.dblquad(
        lambda y, x: math.exp(-x * x - y * y), 0, INF, 0, INF
    )[0],
    "disc": lambda: scipy.integrate.dblquad(
        lambda y, x: 1, -1, 1, 0, lambda x: math.sqrt(1 - x * x)
    )[0],
    "odd inside": lambda: scipy.integrate.dblquad(lambda y, x: x * math.sin(y), 0, 1, -1, 1)[0],
    "nquad": lambda: scipy.integrate.nquad(lambda x, y, z: x * y + math.sqrt(z), [[0, 1]] * 3)[0],
    "singular corner": lambda: scipy.integrate.dblquad(lambda y, x: 1 / (1 - x * y), 0, 1, 0, 1)[0],
    "moment": lambda: stats.expon().moment(5),
    "expect": lambda: stats.gamma(0.5).expect(np.log),
    "geninvgauss": lambda: stats.geninvgauss.cdf(1.3, 0.5, 2),
    "genhyperbolic": lambda: stats.genhyperbolic.cdf(0.4, 0.5, 1.5, -0.5),
    "studentized_range": lambda: stats.studentized_range.cdf(3, 3, 12),
}


@pytest.mark.parametrize("name", CALLERS)
def test_scipys_own_callers_stay_quiet_and_right(name, monkeypatch):
    expected, calls = CALLERS[name](), []

    def counted(*args, **kwargs):
        calls.append(args)
        return quad(*args, **kwargs)

    for module in (scipy.integrate, _quadpack_py):
        monkeypatch.setattr(module, "quad", counted)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert CALLERS[name]() == pytest.approx(expected, rel=1e-7, abs=1e-12)
    assert calls
