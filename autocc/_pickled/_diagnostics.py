"""Pickles from release 7870bb3 name `autocc._diagnostics.result`."""

import sys

from autocc._api import result

__path__: list[str] = []
sys.modules[f"{__name__}.result"] = result
