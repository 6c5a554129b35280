"""Pools give the serial results."""

import math
import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

from autocc import integrate, integrate_many

# Other tests leave threads behind, which Python warns about when it forks.
pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")


def with_floats(x, p):
    return math.sin(x) / x * abs(x - 0.3) ** p


def with_arrays(x, p):
    return np.log(x + 1) * np.abs(x - 0.3) ** p


def broken(x):
    raise KeyError("in the worker")


@pytest.fixture(scope="module", params=["count", "executor", "dask"])
def workers(request):
    if request.param == "count":
        yield 2
    elif request.param == "executor":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool.map
    else:
        distributed = pytest.importorskip("distributed")
        options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
        with (
            distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
            cluster.get_client() as client,
        ):
            yield client.map


@pytest.mark.parametrize("func", [with_floats, with_arrays])
def test_results_equal_the_serial_ones(func, workers):
    assert integrate(func, -1, 1, args=0.5, workers=workers) == integrate(func, -1, 1, args=0.5)
    p = np.linspace(-0.5, 2, 7)
    shared, serial = (integrate_many(func, 0.3, 1, args=p, workers=w) for w in (workers, 1))
    for name in ("value", "error", "neval", "status"):
        assert np.array_equal(getattr(shared, name), getattr(serial, name))


@pytest.mark.parametrize("front", [integrate, integrate_many])
def test_a_workers_exception_reaches_the_caller(front, workers):
    with pytest.raises(KeyError, match="in the worker"):
        front(broken, 0, 1, workers=workers)


@pytest.mark.parametrize("front", [integrate, integrate_many])
def test_an_integrand_that_cannot_be_pickled(front):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        for workers in (2, pool.map):
            with pytest.raises(TypeError, match="top level of a module"):
                front(lambda x: x, 0, 1, workers=workers)


class Particular(Exception):
    def __init__(self, code, *, detail):  # which pickle cannot call
        super().__init__(f"code {code}")


def refusing(x):
    raise Particular(7, detail="none")


def test_an_exception_that_does_not_unpickle(workers):
    with pytest.raises(Particular, match="code 7"):
        integrate(refusing, 0, 1, workers=workers)


SCRIPT = """
import multiprocessing, autocc
SCALE = 1
def f(x):
    return SCALE * (2 if "Server" in type(multiprocessing.current_process()).__name__ else 1)
{}print(round(autocc.integrate_many(f, 0, [1], workers=2).value[0]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, processes never fork")
@pytest.mark.parametrize(
    ("opening", "printed"),
    [("", 1), ("if __name__ == '__main__': ", 2), ("if __name__ == '__main__': SCALE = 5; ", 5)],
    ids=["unguarded: fork", "guarded: forkserver", "state set under the guard: fork"],
)
@pytest.mark.parametrize("runner", [[], ["-m", "autocc"]], ids=["plain", "patched"])
def test_processes_fork_only_where_a_script_needs_it(opening, printed, runner, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT.format(opening))
    assert int(subprocess.check_output([sys.executable, *runner, script])) == printed


CHANGING = """
import functools, multiprocessing, os, numpy as np, autocc
{}
K, LINE, TABLE = 1, np.poly1d([1.0]), dict(f=lambda: K)
class Model:
    scale = 1
    def __call__(self, x):
        return self.scale
def plain(x): return K
def through_an_object(x): return LINE(x)
def through_a_table(x): return TABLE["f"]()
def through_args(x, g): return g(x)
@functools.cache
def cached(x): return K
def values():
    cached.cache_clear()
    calls = [(plain, ()), (through_an_object, ()), (through_a_table, ()), (Model(), ())]
    calls = [*calls, (through_args, plain), (cached, ())][: {}]
    return {{round(autocc.integrate(f, 0, 1, args=a, workers=2).value) for f, a in calls}}
if __name__ == "__main__":
    forks = []
    os.register_at_fork(before=lambda: forks.append(1))
    print(values(), len(forks), multiprocessing.get_start_method(allow_none=True))
    K, LINE, Model.scale = 7, np.poly1d([7.0]), 7
    print(values(), bool(forks))
"""
FORKSERVER_BY_DEFAULT = """
from multiprocessing import context
context._default_context._default_context = context._concrete_contexts["forkserver"]
"""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, processes never fork")
@pytest.mark.parametrize(
    ("setting", "kinds", "printed"),
    [
        (FORKSERVER_BY_DEFAULT, 6, "{1} 0 None\n{7} True\n"),
        ("multiprocessing.set_start_method('spawn', True)", 1, "{1} 0 spawn\n{7} False\n"),
    ],
    ids=["nothing chosen", "spawn chosen"],
)
def test_no_call_forks_needlessly_or_uses_stale_state(setting, kinds, printed, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(CHANGING.format(setting, kinds))
    assert subprocess.check_output([sys.executable, script], text=True) == printed
