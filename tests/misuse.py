"""Every public function against every kind of callable and of mistake. Run it as a script.

It prints each case before it tries it, so that a crash or a hang has a name, and ends with "done".
"""

import ctypes
import functools
import math
import sys
import warnings
from importlib.util import find_spec

import numpy as np
from scipy import LowLevelCallable

import autocc

DOUBLE = ctypes.c_double
# Each takes f(x), and integrates it over [0, 1] or the unit square or cube.
FRONTS = {
    "quad": lambda f: autocc.quad(f, 0, 1)[0],
    "quad, floats": lambda f: autocc.quad(f, 0, 1, vectorized=False)[0],
    "quad, arrays": lambda f: autocc.quad(f, 0, 1, vectorized=True)[0],
    "quad, complex": lambda f: autocc.quad(f, 0, 1, complex_func=True, full_output=1)[0],
    "quad, weight": lambda f: autocc.quad(f, 0, 1, weight="alg", wvar=(0, 0))[0],
    "integrate": lambda f: checked(autocc.integrate(f, 0, 1)),
    "integrate, pool": lambda f: checked(autocc.integrate(f, 0, 1, workers=map)),
    "integrate, path": lambda f: checked(autocc.integrate(f, 0j, 1)),
    "integrate_many": lambda f: checked(autocc.integrate_many(f, 0, [1] * 40))[-1],
    "integrate_many, arrays": lambda f: checked(autocc.integrate_many(f, 0, 1, vectorized=True)),
    "quad_vec": lambda f: np.ravel(autocc.quad_vec(f, 0, 1)[0])[0],
    "quad_vec, arrays": lambda f: np.ravel(autocc.quad_vec(f, 0, 1, vectorized=True)[0])[0],
    "antiderivative": lambda f: autocc.antiderivative(f, 0, 1)(1.0),
    "clenshaw_curtis": lambda f: autocc.clenshaw_curtis(f, 32, 0, 1),
    "richardson": lambda f: autocc.richardson(f, 32, 1, {}, 0, 1),
    "nquad": lambda f: autocc.nquad(f, [(0, 1)])[0],
    "hfun": lambda f: autocc.dblquad(lambda y, x: 1.0, 0, 1, 0, f)[0],
    "gfun": lambda f: -autocc.tplquad(lambda z, y, x: 1.0, 0, 1, f, 0, 0, 1)[0],
}
# These take f(y, x), or more variables.
WIDER_FRONTS = {
    "dblquad": (2, lambda f: autocc.dblquad(f, 0, 1, 0, 1)[0]),
    "dblquad, arrays": (2, lambda f: autocc.dblquad(f, 0, 1, 0, 1, vectorized=True)[0]),
    "tplquad": (3, lambda f: autocc.tplquad(f, 0, 1, 0, 1, 0, 1)[0]),
    "nquad of two": (2, lambda f: autocc.nquad(f, [(0, 1)] * 2)[0]),
    "rfun": (2, lambda f: autocc.tplquad(lambda z, y, x: 1.0, 0, 1, 0, 1, 0, f)[0]),
    "args": (2, lambda f: autocc.quad(f, 0, 1, args=(2.0,))[0]),
    "args of many": (2, lambda f: checked(autocc.integrate_many(f, 0, 1, args=([1, 2.0],)))[1]),
}
# These take something else than an integrand, for which there is no right answer to check.
OTHER_FRONTS = {
    "log": lambda f: autocc.integrate(f, 0, 1, log=True),
    "logs of many": lambda f: autocc.integrate_many(f, 0, [1, 1], log=True),
    "ranges": lambda f: autocc.nquad(lambda y, x: 1.0, [f, (0, 1)]),
    "opts": lambda f: autocc.nquad(lambda y, x: 1.0, [(0, 1)] * 2, opts=[f, {}]),
    "norm": lambda f: autocc.quad_vec(lambda x: np.array([x, 1]), 0, 1, norm=f),
    "workers": lambda f: autocc.integrate(math.sin, 0, 1, workers=f),
    "a limit": lambda f: autocc.quad(math.sin, 0, f),
}


class Refused(Exception):
    """The result says that it failed."""


class Frozen(Exception):
    def __setattr__(self, name, value):
        raise AttributeError(name)


def checked(result):
    if not np.all(result.success):
        raise Refused
    return result.value


def behaviours(arity):
    """Yield functions that are x squared wherever they answer, and whether they must work."""

    def behaving(body):
        calls = []

        def f(x, *others):
            if len(others) != arity - 1:
                raise TypeError("wrong arity")
            calls.append(1)
            return body(x, len(calls))

        return f

    def raising(kind, when):
        def body(x, count):
            if when(x, count):
                raise kind("as planned")
            return x * x

        return behaving(body)

    yield "right", behaving(lambda x, count: x * x), True
    yield "too few arguments", lambda: 1.0, False
    yield "too many arguments", lambda x, y, z, extra: 1.0, False
    for wrong in (None, "1", [], {}, object(), np.ones((2, 0)), np.array(["a"]), 10**400):
        yield f"returns {wrong!r:.20}", behaving(lambda x, count, wrong=wrong: wrong), False
    yield "None later", behaving(lambda x, count: x * x if count < 3 else None), False
    yield "short arrays", behaving(lambda x, count: (x * x)[1:] if np.ndim(x) else x * x), False
    yield "long arrays", behaving(lambda x, count: np.tile(x, 9) if np.ndim(x) else x * x), False
    yield "a column", behaving(lambda x, count: (x * x)[:, None] if np.ndim(x) else x * x), False
    for kind in (KeyError, StopIteration, ZeroDivisionError, Frozen):
        name = kind.__name__
        yield f"{name} at first", raising(kind, lambda x, count: count == 1), False
        yield f"{name} later", raising(kind, lambda x, count: count == 4), False
        yield f"{name} on arrays", raising(kind, lambda x, count: np.ndim(x)), False
    yield "KeyError always", raising(KeyError, lambda x, count: True), False


def as_class(f):
    return type("Called", (), {"__new__": lambda cls, *args: f(*args)})


def as_method(f):
    return type("Owner", (), {"method": lambda self, *args: f(*args)})().method


WRAPPERS = {
    "function": lambda f, arity: f,
    "partial": lambda f, arity: functools.partial(f),
    "cache": lambda f, arity: functools.cache(f),
    "ufunc": lambda f, arity: np.frompyfunc(f, arity, 1),
    "class": lambda f, arity: as_class(f),
    "method": lambda f, arity: as_method(f),
}


def foreign_callables():
    """Yield those that enter no Python frame, with the integral if one variable is passed."""
    yield from [("math.sin", math.sin, 1 - math.cos(1)), ("np.square", np.square, 1 / 3)]
    yield from [("float", float, 1 / 2), ("abs", abs, 1 / 2), ("bound", (2.0).__mul__, 1.0)]
    for f in (math.atan2, np.add, np.modf, divmod, len, str, list, dict, type, iter, None, 3, "x"):
        yield repr(f), f, None
    square = ctypes.CFUNCTYPE(DOUBLE, DOUBLE)(lambda x: x * x)
    pointer = ctypes.POINTER(DOUBLE)
    packed = ctypes.CFUNCTYPE(DOUBLE, ctypes.c_int, pointer)(lambda n, x: x[0] * x[0])
    whole = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)(lambda k: k)
    for name, f in {"ctypes": square, "packed": packed, "of integers": whole}.items():
        yield name, f, 1 / 3
        yield f"LowLevelCallable, {name}", LowLevelCallable(f), 1 / 3
    yield "a capsule", tuple.__getitem__(LowLevelCallable(square), 0), None
    if find_spec("numba"):
        import numba

        cfunc = numba.cfunc("float64(float64)")(lambda x: x * x)
        yield from [("cfunc", cfunc, 1 / 3), ("cfunc's pointer", cfunc.ctypes, 1 / 3)]
        yield "jit", numba.njit("float64(float64)")(lambda x: x * x), 1 / 3
        yield "jit of two", numba.njit("float64(float64, float64)")(lambda x, y: x * x), None


def attempt(name, front, f, right, must_work=False):
    print(name, flush=True)
    try:
        value = front(f)
    except (SystemError, AssertionError):
        raise
    except Exception as error:
        if must_work or (isinstance(error, AttributeError) and "__notes__" in str(error)):
            raise
        return
    assert right is None or abs(value - right) < 1e-9, f"{name} gave {value!r}"


def main(stride):
    """Every behaviour meets every front; with a stride, only some of the kinds of callable."""
    warnings.simplefilter("error")
    fronts = [(name, 1, front, 1 / 3) for name, front in FRONTS.items()]
    fronts += [(name, arity, front, 1 / 3) for name, (arity, front) in WIDER_FRONTS.items()]
    fronts += [(name, 1, front, None) for name, front in OTHER_FRONTS.items()]
    foreign = list(foreign_callables())
    for first, (name, arity, front, right) in enumerate(fronts):
        for second, (kind, wrap) in enumerate(WRAPPERS.items()):
            for third, (behaviour, f, works) in enumerate(behaviours(arity)):
                if (first + second + third) % stride:
                    continue
                takes_it = "arrays" not in name or kind not in ("cache", "ufunc")
                works = works and takes_it and right is not None
                attempt(f"{name}: {kind}: {behaviour}", front, wrap(f, arity), right, works)
        for kind, f, value in foreign:
            attempt(f"{name}: {kind}", front, f, value if right and arity == 1 else None)
    for name in ("quad", "quad_vec", "integrate", "integrate_many", "antiderivative", "nquad"):
        attempt(f"{name}: a null pointer", FRONTS[name], ctypes.CFUNCTYPE(DOUBLE, DOUBLE)(), 0.0)
    print("done")


if __name__ == "__main__":
    main(int(sys.argv[1]))
