"""Automatic Clenshaw-Curtis quadrature: a drop-in for ``scipy.integrate.quad``."""

import importlib as _importlib
import os as _os
import typing as _typing

from ._api.engine import COMPILED
from ._api.quad import quad
from ._common.status import Status

if _typing.TYPE_CHECKING:
    from ._api.antiderivative import antiderivative
    from ._api.integrate import integrate
    from ._api.many import BatchResult, integrate_many
    from ._api.multiple import dblquad, nquad, tplquad
    from ._api.paper import clenshaw_curtis, richardson
    from ._api.programs.patch import patch_scipy
    from ._api.result import Result
    from ._api.vector import quad_vec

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
    "patch_scipy",
    "quad",
    "quad_vec",
    "richardson",
    "tplquad",
]

# The modules that older pickles name, and that have since moved.
__path__.append(_os.path.join(__path__[0], "_pickled"))

# Loaded on first use, so that a program that wants only quad starts sooner.
_LAZY = {
    "BatchResult": "._api.many",
    "Result": "._api.result",
    "antiderivative": "._api.antiderivative",
    "clenshaw_curtis": "._api.paper",
    "dblquad": "._api.multiple",
    "integrate": "._api.integrate",
    "integrate_many": "._api.many",
    "nquad": "._api.multiple",
    "patch_scipy": "._api.programs.patch",
    "quad_vec": "._api.vector",
    "richardson": "._api.paper",
    "tplquad": "._api.multiple",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(_importlib.import_module(_LAZY[name], __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
