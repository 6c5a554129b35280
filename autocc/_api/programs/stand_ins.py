"""The functions that a patch installs.

They are copies, so that undoing it can tell a name that came from scipy meanwhile from one that
came from autocc. Unlike wrappers, copies cost no time and move no warning to another line.
"""

from functools import update_wrapper
from types import FunctionType
from typing import Any

from autocc._api import multiple, vector
from autocc._api import quad as single


def _copy(function: Any) -> Any:
    copy = FunctionType(
        function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
    )
    update_wrapper(copy, function)
    copy.__kwdefaults__, copy.__module__ = function.__kwdefaults__, __name__  # for pickle
    return copy


quad = _copy(single.quad)
dblquad = _copy(multiple.dblquad)
tplquad = _copy(multiple.tplquad)
nquad = _copy(multiple.nquad)
quad_vec = _copy(vector.quad_vec)
