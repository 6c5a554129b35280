"""Automatic Clenshaw-Curtis quadrature: a drop-in for ``scipy.integrate.quad``."""

from ._engine.goal import Status
from ._integrate import integrate
from ._many import BatchResult, integrate_many
from ._paper import clenshaw_curtis, richardson
from ._quad import quad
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
