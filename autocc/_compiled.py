"""Compiled integrands, in the forms that scipy takes, as Python functions of one float."""

import ctypes
import sys
from collections.abc import Callable
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int, c_void_p, py_object
from typing import Any

# Signature: whether x and args come as an array, and whether user data follows.
SIGNATURES = {
    "double (double)": (False, False),
    "double (double, void *)": (False, True),
    "double (int, double *)": (True, False),
    "double (int, double *, void *)": (True, True),
}


def as_python(func: Any, args: tuple[Any, ...]) -> Callable[[float], float] | None:
    """Return a function of x for a LowLevelCallable or a ctypes function, and otherwise None."""
    if isinstance(func, ctypes._CFuncPtr):  # type: ignore[attr-defined, unused-ignore]
        return _from_ctypes(func, args)
    # Whoever made a LowLevelCallable has imported scipy.
    if isinstance(func, getattr(sys.modules.get("scipy"), "LowLevelCallable", ())):
        return _from_capsule(func, args)
    return None


def _from_ctypes(func: Any, args: tuple[Any, ...]) -> Callable[[float], float]:
    if func.argtypes is None:
        raise TypeError("func is a ctypes function without argtypes: set them and its restype")
    # scipy's oldest convention declares (int, double) for what really takes (int, double *).
    declared = tuple(func.argtypes)
    if func.restype is not c_double or declared not in ((c_double,), (c_int, c_double)):
        raise ValueError(
            "func, as a bare ctypes function, must be declared double (double) or "
            "double (int, double); wrap other signatures in scipy.LowLevelCallable"
        )
    return _Compiled(func, ctypes.cast(func, c_void_p).value, len(declared) == 2, (), args)


def _from_capsule(func: Any, args: tuple[Any, ...]) -> Callable[[float], float]:
    if func.signature not in SIGNATURES:
        known = ", ".join(SIGNATURES)
        raise ValueError(f"func has the signature {func.signature!r}, which is not one of: {known}")
    packed, takes_data = SIGNATURES[func.signature]
    capsule = tuple.__getitem__(func, 0)
    pointer = ctypes.PYFUNCTYPE(c_void_p, py_object, c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    context = ctypes.PYFUNCTYPE(c_void_p, py_object)(("PyCapsule_GetContext", ctypes.pythonapi))
    address = pointer(capsule, func.signature.encode())
    return _Compiled(func, address, packed, (context(capsule),) * takes_data, args)


class _Compiled:
    def __init__(
        self, owner: Any, address: Any, packed: bool, data: tuple[Any, ...], args: tuple[Any, ...]
    ) -> None:
        self._owner = owner  # keeps the code and its user data alive
        leading = (c_int, POINTER(c_double)) if packed else (c_double,)
        self._function = CFUNCTYPE(c_double, *leading, *(c_void_p for _ in data))(address)
        self._data = data
        self._args = tuple((c_double * len(args))(*args)) if packed else None
        self._array = c_double * (1 + len(args))

    def __call__(self, x: float) -> float:
        if self._args is None:
            return self._function(x, *self._data)
        return self._function(1 + len(self._args), self._array(x, *self._args), *self._data)
