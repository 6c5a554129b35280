"""The integrators to compare, each as (f, problem, tol) -> (value, error, succeeded)."""

import ctypes
import ctypes.util
import math
import warnings
from itertools import pairwise

import numpy as np
from scipy import integrate

import autocc


def _autocc(f, problem, tol):
    return _with_warnings(autocc.quad, f, problem, tol=tol)


def _scipy(f, problem, tol):
    return _with_warnings(integrate.quad, f, problem, epsabs=0, epsrel=tol, limit=500)


def _with_warnings(quad, f, problem, **options):
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        value, error = quad(f, problem.a, problem.b, points=problem.points, **options)
    return value, error, not any(w.category is integrate.IntegrationWarning for w in seen)


def _pieces(problem):
    return pairwise([problem.a, *(problem.points or []), problem.b])


def _tanhsinh(f, problem, tol):
    parts = [integrate.tanhsinh(f, a, b, rtol=tol) for a, b in _pieces(problem)]
    value, error = np.sum([(part.integral, part.error) for part in parts], axis=0)
    return value, error, all(part.success for part in parts)


class _Cquad:
    """GSL's CQUAD, through ctypes. It takes finite ranges, so x = tan(t) maps the others."""

    CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double, ctypes.c_void_p)

    def __init__(self, library):
        self.gsl = ctypes.CDLL(library)
        self.gsl.gsl_set_error_handler_off()
        allocate = self.gsl.gsl_integration_cquad_workspace_alloc
        allocate.restype = ctypes.c_void_p
        self.workspace = ctypes.c_void_p(allocate(ctypes.c_size_t(200)))

    def __call__(self, f, problem, tol):
        value, error = np.sum([self.piece(f, a, b, tol) for a, b in _pieces(problem)], axis=0)
        return value, error, error <= tol * abs(value)

    def piece(self, f, a, b, tol):
        def integrand(t, _):
            return f(np.tan(t)) / np.cos(t) ** 2 if mapped else f(np.float64(t))

        mapped = math.isinf(b - a)
        limits = (math.atan(a), math.atan(b)) if mapped else (a, b)
        callback = self.CALLBACK(integrand)
        function = (ctypes.c_void_p * 2)(ctypes.cast(callback, ctypes.c_void_p), None)
        value, error = ctypes.c_double(), ctypes.c_double()
        numbers = map(ctypes.c_double, (*limits, 0, tol))
        outputs = ctypes.byref(value), ctypes.byref(error), None
        self.gsl.gsl_integration_cquad(function, *numbers, self.workspace, *outputs)
        return value.value, error.value


PEERS = {"autocc": _autocc, "scipy quad": _scipy}
if hasattr(integrate, "tanhsinh"):
    PEERS["scipy tanhsinh"] = _tanhsinh
if _gsl := ctypes.util.find_library("gsl"):
    PEERS["GSL CQUAD"] = _Cquad(_gsl)


def attempt(peer, problem, tol):
    """Return the true and estimated relative errors, the evaluations, and the claim of success."""
    f, evaluations = problem.function(), 0

    def counted(x):
        nonlocal evaluations
        evaluations += np.size(x)
        return f(x)

    try:
        with np.errstate(all="ignore"):
            value, error, succeeded = PEERS[peer](counted, problem, tol)
    except ArithmeticError:
        return math.inf, math.inf, evaluations, False
    size = abs(float(problem.exact))
    return float(abs(float(value) - problem.exact)) / size, error / size, evaluations, succeeded
