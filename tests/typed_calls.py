"""What an editor must know of each call. mypy and pyright check this file; nothing runs it."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from typing_extensions import assert_type

import autocc
from autocc import dblquad, nquad, quad, quad_vec, tplquad

Array = NDArray[Any]


def pair(x: float) -> NDArray[np.float64]:
    return np.array([x, x * x])


def turn(x: float) -> complex:
    return 1j**x


def one_variable(flag: bool) -> None:
    assert_type(quad(math.sin, 0, 1), tuple[float, float])
    assert_type(quad(lambda x: x, 0, 1, (), 0, 1e-9, 1e-9, 50, tol=None), tuple[float, float])
    assert_type(quad(turn, 0, 1, complex_func=True), tuple[complex, complex])
    value, error, info = quad(math.sin, 0, 1, full_output=1)
    assert_type((value, error, info), tuple[float, float, dict[str, Any]])
    value, error, info, _message = quad(math.sin, 0, 1, (), True)
    assert_type(value, float)
    both = quad(turn, 0, 1, full_output=True, complex_func=True)
    assert_type(both, tuple[complex, complex, dict[str, Any]])
    assert_type(quad(math.sin, 0, 1, full_output=flag)[0], float)
    quad(turn, 0, 1, full_output=flag, complex_func=flag)


def several_variables(flag: bool) -> None:
    square = [(0, 1), (0, 1)]
    assert_type(dblquad(math.hypot, 0, 1, 0, lambda x: x), tuple[float, float])
    assert_type(dblquad(math.hypot, 0, 1, 0, 1, complex_func=True), tuple[complex, complex])
    assert_type(tplquad(math.hypot, 0, 1, 0, 1, 0, 1, tol=1e-6), tuple[float, float])
    assert_type(tplquad(math.hypot, 0, 1, 0, 1, 0, 1, complex_func=True), tuple[complex, complex])
    assert_type(nquad(math.hypot, square), tuple[float, float])
    assert_type(nquad(math.hypot, square, complex_func=True), tuple[complex, complex])
    assert_type(nquad(math.hypot, square, full_output=True), tuple[float, float, dict[str, int]])
    nquad(math.hypot, square, None, None, flag, complex_func=flag)


def arrays(flag: bool) -> None:
    assert_type(quad_vec(pair, 0, 1), tuple[Array, float])
    assert_type(quad_vec(lambda x: np.array([x, 1]), 0, 1), tuple[Array, float])
    value, error, info = quad_vec(pair, 0, 1, full_output=True)
    assert_type((value, error, info.neval, info.success), tuple[Array, float, int, bool])
    quad_vec(pair, 0, 1, full_output=flag)
    assert_type(autocc.integrate_many(np.sin, 0, [1, 2]).value, Array)
    assert_type(autocc.antiderivative(np.sin, 0, 1)([0.5]), Array)


def the_rest() -> None:
    result = autocc.integrate(math.sin, 0, 1)
    assert_type((result.error, result.status), tuple[float, autocc.Status])
    assert_type(autocc.clenshaw_curtis(math.sin, 8), float)
    with autocc.patch_scipy() as patch:
        assert_type(patch.undo(), None)
