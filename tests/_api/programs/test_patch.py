"""patch_scipy."""

import importlib.util
import math
import multiprocessing
import pickle
import sys
import threading
import types
import warnings

import pytest
import scipy.integrate
from scipy import stats
from scipy.integrate import _quadpack_py

import autocc
from autocc import patch_scipy

NAMES = ("quad", "dblquad", "tplquad", "nquad", "quad_vec")
THEIRS = {name: getattr(scipy.integrate, name) for name in NAMES}


def is_ours(quad):
    return quad(lambda x: math.exp(-((x - 116) ** 2)), 0, math.inf)[0] > 1


def is_patched():
    return is_ours(scipy.integrate.quad)


@pytest.fixture(autouse=True)
def nothing_stays_patched():
    yield
    assert {name: getattr(scipy.integrate, name) for name in NAMES} == THEIRS


@pytest.fixture
def load(monkeypatch):
    def load(name, source):
        module = types.ModuleType(name)
        monkeypatch.setitem(sys.modules, name, module)
        exec(source, vars(module))
        return module

    return load


def test_all_five_are_swapped_and_only_meanwhile():
    assert not is_patched()
    with patch_scipy():
        assert is_patched() and is_ours(_quadpack_py.quad)
        assert all(getattr(scipy.integrate, n).__wrapped__ is getattr(autocc, n) for n in NAMES)
        assert scipy.integrate.dblquad(lambda y, x: x * y, 0, 1, 0, 1)[0] == pytest.approx(1 / 4)
        assert scipy.integrate.quad_vec(lambda x: x, 0, 1)[0] == pytest.approx(1 / 2)
    assert _quadpack_py.quad is THEIRS["quad"]


def test_names_bound_before_and_meanwhile_are_restored(load):
    source = "from scipy.integrate import quad as area, nquad; from autocc import quad"
    early = load("early", source)
    patch = patch_scipy()
    late = load("late", source)
    assert is_ours(early.area) and is_ours(late.area) and early.nquad is not THEIRS["nquad"]
    patch.undo()
    for module in (early, late):
        assert (module.area, module.nquad) == (THEIRS["quad"], THEIRS["nquad"])
        assert module.quad is autocc.quad


def test_a_name_that_the_program_has_rebound_is_left_alone(load):
    module = load("rebinding", "from scipy.integrate import quad")
    with patch_scipy():
        module.quad = 7
    assert module.quad == 7


def test_the_callers_own_names_count_even_outside_a_module():
    scope = {}
    exec("from scipy.integrate import quad; import autocc; patch = autocc.patch_scipy()", scope)
    with scope["patch"]:
        assert is_ours(scope["quad"])
    assert scope["quad"] is THEIRS["quad"]


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_the_last_undo_ends_it(order):
    patches = patch_scipy(), patch_scipy()
    for _ in range(2):
        patches[order[0]].undo()
        assert is_patched()
    patches[order[1]].undo()
    assert not is_patched()


def test_an_exception_passes_and_undoes_it():
    with pytest.raises(KeyError), patch_scipy():
        raise KeyError


def test_scipy_stats_integrates_with_it():
    with patch_scipy():
        mean = stats.norm(116, 3.81).expect(lambda x: abs(x - 116) ** -0.9)
    exact = 3.81**-0.9 * 2**-0.45 * math.gamma(0.05) / math.sqrt(math.pi)
    assert mean == pytest.approx(exact, rel=1e-9)


def test_a_warning_names_the_callers_line():
    with patch_scipy(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        scipy.integrate.quad(lambda x: 1 / x, 0, 1)
    assert [warning.filename for warning in caught] == [__file__]


def test_odd_modules_are_neither_woken_nor_tripped_over(load, monkeypatch, tmp_path):
    (tmp_path / "sleeper.py").write_text("raise SystemExit('woken')")
    spec = importlib.util.spec_from_file_location("sleeper", tmp_path / "sleeper.py")
    spec.loader = importlib.util.LazyLoader(spec.loader)
    sleeper = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sleeper)
    load("touchy", "def __getattr__(name): raise SystemExit(name)\nimport numpy; a = numpy.ones(3)")
    for name, item in {"sleeper": sleeper, "blocked": None, "number": 3, "kind": dict}.items():
        monkeypatch.setitem(sys.modules, name, item)
    with patch_scipy():
        assert is_patched()


def test_it_holds_in_other_threads():
    found = []
    with patch_scipy():
        thread = threading.Thread(target=lambda: found.append(is_patched()))
        thread.start()
        thread.join()
    assert found == [True]


def test_what_it_installs_can_be_pickled_and_looked_up_in_scipys_table():
    table = getattr(sys.modules.get("scipy._lib._array_api"), "xp_capabilities_table", {})
    with patch_scipy():
        pickled = pickle.dumps(scipy.integrate.quad)
        assert table.get(scipy.integrate.quad) == table.get(THEIRS["quad"])
    assert is_ours(pickle.loads(pickled))


def test_a_process_is_patched_if_it_starts_meanwhile():
    def in_child():
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            return pool.apply(eval, ("__import__('scipy.integrate').integrate.quad.__module__",))

    with patch_scipy():
        assert in_child().startswith("autocc")
    assert in_child().startswith("scipy")
