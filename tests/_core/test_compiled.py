"""The compiled engine: it agrees with the interpreted one, keeps no memory, and can be stopped."""

import ctypes
import ctypes.util
import gc
import math
import os
import pickle
import signal
import subprocess
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from references import INF

import autocc
from autocc import integrate, integrate_many, quad

FORMULAS = [
    ("exp(-x)*cos(3*x)", 0, 5, {}),
    ("x**-0.37*(2-x)**0.21*exp(x)", 0, 2, {}),
    ("cos(x)+x**0.3", 0, 1, {}),
    ("x**0.4*log(x)", 0, 1, {"tol": 1e-6}),
    ("x**x", 0, 1, {}),
    ("(x+1e-7)**-0.6", 0, 1, {}),
    ("abs(x-0.3123)**-0.4", 0, 1, {}),
    ("floor(7.5*x)", 0, 1, {}),
    ("1e-4/((x-0.77)**2+1e-8)", 0, 1, {}),
    ("(1-cos(x))/x**2", 0, 1, {}),
    ("(1-(1-x**7))/x**6", 0, 1, {}),
    ("x**2.3*exp(-x)", 0, INF, {}),
    ("1/(1+x*x)", -INF, INF, {}),
    ("sin(x)/x", 0, INF, {}),
    ("1/x", 0, 1, {}),
    ("sqrt(x-0.5)", 0, 1, {}),
    ("0*x", 0, INF, {}),
    ("exp(2j*x)/sqrt(x)", 0, 1, {}),
    ("sqrt(x)*exp(x)", 0, 1, {"method": "richardson"}),
    ("1/(1+x)", 0, INF, {"weight": "sin", "wvar": 3}),
    ("exp(x)", -1, 1, {"weight": "cauchy", "wvar": 0.2}),
    ("exp(x)", 0, 1, {"weight": "alg-log", "wvar": (-0.2, 0.3)}),
]


def outcomes():
    results = [
        integrate(eval(f"lambda x: {formula}", dict(vars(np), abs=abs)), a, b, **options)
        for formula, a, b, options in FORMULAS
    ]
    return [(result.value, result.error, result.neval, result.status) for result in results]


@pytest.mark.skipif(not autocc.COMPILED, reason="there is only one engine here")
def test_both_engines_agree():
    code = (
        "import autocc, pickle, sys, test_compiled; assert not autocc.COMPILED;"
        "sys.stdout.buffer.write(pickle.dumps(test_compiled.outcomes()))"
    )
    environment = os.environ | {"AUTOCC_INTERPRETED": "1"}
    output = subprocess.check_output(
        [sys.executable, "-c", code], cwd=Path(__file__).parent, env=environment
    )
    ratios = []
    for case, ours, theirs in zip(FORMULAS, outcomes(), pickle.loads(output), strict=True):
        assert ours[3] == theirs[3], case
        assert np.isclose(ours[0], theirs[0], 0, np.nan_to_num(ours[1] + theirs[1]), True), case
        ratios.append(ours[2] / theirs[2])
    # Sums are rounded in another order, which now and then tips a close decision by a level.
    assert ratios.count(1) >= 0.8 * len(ratios)
    assert 0.5 < min(ratios) <= max(ratios) < 2


def raising(kind):
    def f(x):
        raise kind("no value")

    return f


CALLS = {
    "smooth": lambda: quad(math.sin, 0, 1),
    "fitted": lambda: quad(lambda x: np.cos(x) + x**0.3, 0, 1, full_output=1),
    "tail": lambda: integrate(lambda x: np.exp((1j - 1) * x), 0, INF),
    "warning": lambda: quad(lambda x: 1 / x, 0, 1),
    "exception": lambda: quad(raising(KeyError), 0, 1),
    "missing samples": lambda: quad(raising(ValueError), 0, 1),
    "batch": lambda: integrate_many(lambda x, p: x**p, 0, 1, args=[0.3, 2]),
}


@pytest.mark.parametrize("name", CALLS)
def test_calls_leave_no_memory_behind(name):
    def blocks_after(count):
        for _ in range(count):
            with suppress(KeyError, ValueError):
                CALLS[name]()
        gc.collect()
        sys._clear_type_cache()  # it holds on to a varying number of attribute names
        return sys.getallocatedblocks()

    repeats = 2000 if autocc.COMPILED else 100
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        before = blocks_after(repeats)
        assert blocks_after(repeats) - before < 0.8 * repeats  # a leak takes a block a call


@pytest.mark.skipif(sys.platform == "win32", reason="it has no interval timer")
def test_a_c_integrand_can_be_interrupted():
    sine = ctypes.CDLL(ctypes.util.find_library("m")).sin
    sine.restype, sine.argtypes = ctypes.c_double, (ctypes.c_double,)
    earlier = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.02)
            integrate(sine, 0, 3e7, max_evals=10**8)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)


LAYOUTS = {
    "reversed": lambda y: y[::-1].copy()[::-1],
    "strided": lambda y: np.repeat(y, 3)[::3],
    "big-endian": lambda y: y.astype(">f8"),
    "unaligned": lambda y: np.frombuffer(b"\0" + y.tobytes(), float, offset=1),
    "long double": lambda y: y.astype(np.longdouble),
    "short": lambda y: y[:-1],
    "column": lambda y: y[:, None],
    "dates": lambda y: y.astype("datetime64[s]"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_no_array_is_taken_on_trust(name):
    def f(x):
        return LAYOUTS[name](np.exp(x)) if np.ndim(x) else math.exp(x)

    assert quad(f, 0, 1)[0] == pytest.approx(math.e - 1, rel=1e-14)


def test_a_ufunc_that_calls_quad_hears_of_no_overflow():
    integrals = np.vectorize(
        lambda c: quad(lambda x: 1 / (1 + math.exp(x) * math.exp(c * x)), 0, INF)[0]
    )
    assert integrals([1.0, 2.0]) == pytest.approx(math.log(2) / np.array([2, 3]), rel=1e-12)


def test_an_exception_that_met_no_python_frame_is_an_ordinary_one():
    code = """if True:
        import functools, autocc
        assert abs(autocc.quad(functools.cache(lambda x: x * x), 0, 1)[0] - 1 / 3) < 1e-15
        try:
            autocc.quad(lambda x, k: k * x, 0, 1)
        except TypeError:
            print("refused")
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "refused\n")
