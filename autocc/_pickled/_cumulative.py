"""Pickles from release 7870bb3 name `autocc._cumulative.table`."""

import sys

from autocc._api import table

__path__: list[str] = []
sys.modules[f"{__name__}.table"] = table
