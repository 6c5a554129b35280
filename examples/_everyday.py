"""Calls as people write them, with no tolerance given. Each takes the `quad` to use."""

import ctypes
import ctypes.util
import math
from math import inf, pi

import numpy as np
from scipy import interpolate, special


def from_c(name):
    function = getattr(ctypes.CDLL(ctypes.util.find_library("m") or "ucrtbase"), name)
    function.restype, function.argtypes = ctypes.c_double, (ctypes.c_double,)
    return function


def call(func, a, b, **options):
    return lambda quad: quad(func, a, b, **options)


def iterated(func, a, b, inner_limits):
    return lambda quad: quad(lambda y: quad(func, *inner_limits(y), args=(y,))[0], a, b)


KNOTS = np.linspace(0, 6, 25)
EVERYDAY = {
    "smooth": [
        call(lambda x: 3 * x * x + 1, 0, 2),
        call(math.cos, 0, pi / 2),
        call(np.exp, -1, 1),
        call(lambda x, k: math.exp(-k * x) * math.sin(x), 0, 4, args=(0.5,)),
        call(lambda x: np.sin(x) ** 2 / (1 + x), 0, 10),
        call(lambda z: (0.3 * (1 + z) ** 3 + 0.7) ** -0.5, 0, 2),
    ],
    "singular": [
        call(lambda x: math.sqrt(4 - x * x), 0, 2),
        call(math.log, 0, 3),
        call(lambda x: np.cos(x) / np.sqrt(x), 0, 1),
        call(special.k0, 0, 2),
        call(lambda x: max(x - 0.35, 0), 0, 1),
        call(interpolate.CubicSpline(KNOTS, np.cos(KNOTS) + 2), 0, 6),
    ],
    "infinite": [
        call(lambda x: x * x * math.exp(-x), 0, inf),
        call(lambda x: np.exp(-x * x / 2), -inf, inf),
        call(lambda x: 1 / (4 + x * x), 0, inf),
        call(lambda x: np.sqrt(x) / (np.exp(x) + 1), 0, inf),
    ],
    "options": [
        call(math.cos, 0, 1, full_output=1),
        call(lambda x: np.exp(2j * x), 0, 1, complex_func=True),
        call(lambda x: abs(math.sin(x)), 1, 4, points=[pi]),
        call(math.exp, 0, 2, weight="sin", wvar=30),
        call(math.cos, -1, 2, weight="cauchy", wvar=0.5),
        call(math.cos, 0, 1, weight="alg", wvar=(0.5, -0.5)),
    ],
    "C functions": [call(from_c(name), 0, 2) for name in ("cos", "sqrt", "log")],
    "nested": [
        iterated(lambda x, y: math.sin(x + y), 0, 1, lambda y: (0, y)),
        iterated(lambda x, y: math.exp(-x * x - y * y), 0, inf, lambda y: (0, inf)),
        iterated(lambda x, y: (x + y) ** -0.5, 0, 1, lambda y: (0, 1)),
    ],
}
