"""Automatic Clenshaw-Curtis quadrature: a drop-in for ``scipy.integrate.quad``."""

import importlib as _importlib
import typing as _typing

from ._core import COMPILED
from ._fronts.quad import quad
from ._status import Status

if _typing.TYPE_CHECKING:
    from ._diagnostics.result import Result
    from ._fronts.antiderivative import antiderivative
    from ._fronts.integrate import integrate
    from ._fronts.many import BatchResult, integrate_many
    from ._fronts.multiple import dblquad, nquad, tplquad
    from ._fronts.paper import clenshaw_curtis, richardson
    from ._fronts.vector import quad_vec

__all__ = [
    "COMPILED",
    "BatchResult",
    "Result",
    "Status",
    "antiderivative",
    "clenshaw_curtis",
    "dblquad",
    "integrate",
    "integrate_many",
    "nquad",
    "quad",
    "quad_vec",
    "richardson",
    "tplquad",
]

# Loaded on first use, so that a program that wants only quad starts sooner.
_LAZY = {
    "BatchResult": "._fronts.many",
    "Result": "._diagnostics.result",
    "antiderivative": "._fronts.antiderivative",
    "clenshaw_curtis": "._fronts.paper",
    "dblquad": "._fronts.multiple",
    "integrate": "._fronts.integrate",
    "integrate_many": "._fronts.many",
    "nquad": "._fronts.multiple",
    "quad_vec": "._fronts.vector",
    "richardson": "._fronts.paper",
    "tplquad": "._fronts.multiple",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(_importlib.import_module(_LAZY[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
