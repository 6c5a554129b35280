"""Nothing that a caller passes kills or hangs the interpreter. Each test has a process to lose."""

import os
import subprocess
import sys

import misuse
import numpy as np
import pytest

import autocc

# Long enough for the slowest machine; it only ends a hang.
PATIENCE = 600


@pytest.fixture(params=["compiled", "interpreted"] if autocc.COMPILED else ["interpreted"])
def engine(request):
    return request.param


def last_line(engine, *arguments):
    environment = os.environ | {"AUTOCC_INTERPRETED": "1" if engine == "interpreted" else ""}
    done = subprocess.run(
        [sys.executable, *arguments],
        capture_output=True,
        text=True,
        env=environment,
        timeout=PATIENCE,
    )
    line = done.stdout.splitlines()[-1:]
    assert done.returncode == 0, (line, done.stderr)
    return line[0]


def test_misuse_gives_the_right_answer_or_an_ordinary_exception(engine):
    stride = 1 if engine == "compiled" else len(misuse.WRAPPERS)
    assert last_line(engine, misuse.__file__, str(stride)) == "done"


def test_runaway_recursion_ends_at_the_first_overflow(engine):
    code = """if True:
        import math, sys, autocc
        def dive(f):
            calls = []
            def g(*x):
                calls.append(1)
                assert len(calls) < 5 * sys.getrecursionlimit()
                return f(g)
            try:
                g(0.5)
            except RecursionError as error:
                return not hasattr(error, "__notes__")
        print(all(map(dive, [
            lambda g: autocc.quad(g, 0, 1),
            lambda g: autocc.quad(g, 0, math.inf, vectorized=False),
            lambda g: autocc.quad(g, 0, 1, vectorized=True),
            lambda g: autocc.integrate(g, 0, 1j),
            lambda g: autocc.integrate_many(g, 0, [1, 2]),
            lambda g: autocc.quad_vec(g, 0, 1),
            lambda g: autocc.dblquad(g, 0, 1, 0, 1),
            lambda g: autocc.dblquad(math.hypot, 0, 1, 0, g),
            lambda g: autocc.antiderivative(g, 0, 1),
        ])))
    """
    assert last_line(engine, "-c", code) == "True"


@pytest.mark.parametrize("kind", [RecursionError, TimeoutError])
@pytest.mark.parametrize("where", [np.ndim, lambda x: not np.ndim(x) and x < 1e-9])
def test_an_exception_from_outside_is_not_tried_again(kind, where):
    raised = []

    def f(x):
        if where(x):
            raised.append(x)
            raise kind
        return float(np.sum(x))

    with pytest.raises(kind):
        autocc.quad(f, 0, 1)
    assert len(raised) == 1


def test_a_timeout_during_a_second_attempt_is_not_lost():
    pending = [TimeoutError(), KeyError()]

    def f(x):
        raise pending.pop()

    with pytest.raises(TimeoutError):
        autocc.quad(f, 0, 1)


def test_a_c_integrand_has_the_gil(engine):
    pytest.importorskip("numba")
    code = """if True:
        import ctypes, numba, scipy, autocc
        has_gil = ctypes.CFUNCTYPE(ctypes.c_int)(("PyGILState_Check", ctypes.pythonapi))
        f = numba.cfunc("float64(float64)")(lambda x: 1.0 * has_gil())
        print(round(autocc.quad(scipy.LowLevelCallable(f.ctypes), 0, 1)[0], 9))
    """
    assert last_line(engine, "-c", code) == "1.0"


@pytest.mark.skipif(sys.platform == "win32", reason="it has no libm")
def test_other_threads_run_during_an_endless_integral_without_python_code(engine):
    code = """if True:
        import _thread, ctypes, ctypes.util, signal, threading, autocc
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
        sine = ctypes.CDLL(ctypes.util.find_library("m")).sin
        sine.restype, sine.argtypes = ctypes.c_double, (ctypes.c_double,)
        nquad, stopped = autocc.nquad, 0
        for f in (sine, max):
            try:
                threading.Timer(0.02, _thread.interrupt_main).start()
                nquad(f, [(0, 3e5)] * 7)
            except KeyboardInterrupt:
                stopped += 1
        print(stopped)
        raise SystemExit  # or Python dies by SIGINT, if one interrupt came within an exec()
    """
    assert last_line(engine, "-c", code) == "2"
