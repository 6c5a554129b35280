"""The checkout's own `_build`, which is not installed, and programs that are run both ways."""

import importlib
import importlib.util
import sys
from pathlib import Path
from types import FunctionType

ROOT = Path(__file__).parents[2]
PACKAGE = "autocc._core.programs"


def load(name, path, **options):
    spec = importlib.util.spec_from_file_location(name, path, **options)
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


load("checkout_build", ROOT / "autocc" / "_build" / "__init__.py")
link = importlib.import_module("checkout_build.link").link
compiler = importlib.import_module("checkout_build.compiler")
toolchains = importlib.import_module("checkout_build.toolchains")


def translate(paths, entry):
    """Return the Cython for some modules, which import each other from `PACKAGE`."""
    return link(ROOT, f"{PACKAGE}.{entry}", {f"{PACKAGE}.{path.stem}": path for path in paths})


def functions_of(module):
    """Return the public functions that a module defines."""
    own = [item for item in vars(module).values() if isinstance(item, FunctionType)]
    return {f.__name__: f for f in own if f.__module__ == module.__name__ and f.__name__[0] != "_"}
