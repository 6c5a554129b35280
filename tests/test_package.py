"""The shape of the package: what is public, what it loads, and which way imports point."""

import ast
import doctest
import subprocess
import sys
from pathlib import Path

import pytest

import autocc

ROOT = Path(autocc.__file__).parent
LAYERS = {"_numerics": 0, "_engine": 1}  # the fronts are above both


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


@pytest.mark.parametrize("path", sorted(ROOT.rglob("*.py")), ids=lambda path: path.name)
def test_imports_point_down_and_borrow_no_integrator(path):
    layer = LAYERS.get(path.parent.name, len(LAYERS))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            if node.level == 2:
                assert LAYERS[node.module.split(".")[0]] < layer
            if node.module == "scipy.integrate":
                assert [alias.name for alias in node.names] == ["IntegrationWarning"]
