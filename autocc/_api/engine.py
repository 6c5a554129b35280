"""The engine's entry points: as machine code if that was built, and otherwise interpreted."""

import os
from importlib.util import find_spec
from typing import TYPE_CHECKING

COMPILED = not os.getenv("AUTOCC_INTERPRETED") and find_spec("autocc._machine_code") is not None

if COMPILED and not TYPE_CHECKING:
    from autocc._machine_code import *  # noqa: F403
else:
    from autocc._core.entry import *  # noqa: F403
