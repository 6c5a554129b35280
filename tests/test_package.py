"""The shape of the package: what is public, what it loads, and which way imports point."""

import ast
import doctest
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import autocc

ROOT = Path(autocc.__file__).parent
LAYERS = {"_status": 0, "_numerics": 0, "_engine": 1, "_calling": 2}  # all else is above them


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
def test_imports_point_down_and_borrow_no_integrator(module):
    def layer(name):
        return LAYERS.get(name.split(".")[1], len(LAYERS))

    for imported, names in MODULES[module].items():
        if str(imported).startswith("autocc."):
            assert layer(imported) <= layer(module)
        if imported == "scipy.integrate":
            assert names == ["IntegrationWarning"]
