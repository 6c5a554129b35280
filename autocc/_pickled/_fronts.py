"""Pickles from release 7870bb3 name this package. `autocc.__path__` makes it importable."""

import sys
from importlib import import_module

__path__: list[str] = []
for name in ("antiderivative", "integrate", "many", "multiple", "paper", "quad", "vector"):
    sys.modules[f"{__name__}.{name}"] = import_module(f"autocc._api.{name}")
