"""The shape of the package: what is public, what it loads, and what it can still open."""

import ast
import doctest
import pickle
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import autocc

ROOT = Path(autocc.__file__).parent


def test_nothing_is_public_by_accident():
    assert {name for name in dir(autocc) if not name.startswith("_")} == set(autocc.__all__)
    assert all(path.name.startswith("_") for path in ROOT.iterdir() if path.name != "py.typed")
    assert (ROOT / "py.typed").exists()


@pytest.mark.parametrize("name", sorted({*autocc.__all__} - {"COMPILED"}))
def test_public_names_have_examples_that_run(name):
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(getattr(autocc, name), globs={}):
        runner.run(test)
    assert runner.tries > 0 == runner.failures


def test_importing_and_easy_integrals_load_no_scipy():
    code = "import sys, autocc; autocc.quad(lambda x: x**0.3, 0, 1); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"scipy", "matplotlib", "tqdm", "multiprocessing"} & set(loaded.stdout.split())


def imports(path):
    """Return the modules that a file imports, also within functions, with the names taken."""
    nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    return {n.module: [a.name for a in n.names] for n in nodes if isinstance(n, ast.ImportFrom)}


MODULES = {
    ".".join(["autocc", *path.relative_to(ROOT).with_suffix("").parts]): imports(path)
    for path in ROOT.rglob("*.py")
}


def test_imports_make_no_circle():
    assert len(list(TopologicalSorter(MODULES).static_order())) > len(MODULES)


@pytest.mark.parametrize("module", sorted(MODULES))
def test_no_integrator_is_borrowed(module):
    assert MODULES[module].get("scipy.integrate", ["IntegrationWarning"]) == ["IntegrationWarning"]


def test_all_of_the_core_is_compiled():
    reached, pending = set(), ["autocc._core.entry"]
    while pending:
        reached.add(module := pending.pop())
        pending += [name for name in MODULES[module] if name in MODULES and name not in reached]
    core = {name for name in MODULES if name.startswith("autocc._core.") and "__init__" not in name}
    assert core <= reached


def test_what_was_pickled_with_release_7870bb3_opens():
    stored = pickle.loads((Path(__file__).parent / "data" / "7870bb3.pickle").read_bytes())
    result, cumulative, batch, info, function = stored
    assert result.status is autocc.Status.CONVERGED and result.value == pytest.approx(2 / 3)
    assert result.panels[0].method in str(result) and result.singularities[0].exponent == 0.5
    assert cumulative([1e-6, 1, 4]) == pytest.approx([2e-9 / 3, 2 / 3, 16 / 3], rel=1e-12)
    assert batch.value == pytest.approx([1 / 2, 2]) and function is autocc.quad
    assert info.success and info.integrals.sum() == pytest.approx(1 / 2)
