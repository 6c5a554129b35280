"""Automatic Clenshaw-Curtis quadrature: a drop-in for ``scipy.integrate.quad``."""

import importlib as _importlib
import typing as _typing

from ._engine.goal import Status
from ._quad import quad

if _typing.TYPE_CHECKING:
    from ._integrate import integrate
    from ._many import BatchResult, integrate_many
    from ._paper import clenshaw_curtis, richardson
    from ._result import Result

__all__ = [
    "BatchResult",
    "Result",
    "Status",
    "clenshaw_curtis",
    "integrate",
    "integrate_many",
    "quad",
    "richardson",
]

# Loaded on first use, so that a program that wants only quad starts sooner.
_LAZY = {
    "BatchResult": "._many",
    "Result": "._result",
    "clenshaw_curtis": "._paper",
    "integrate": "._integrate",
    "integrate_many": "._many",
    "richardson": "._paper",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(_importlib.import_module(_LAZY[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
