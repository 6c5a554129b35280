"""Compiled integrands, in the forms that scipy takes. They are called without entering Python."""

import ctypes
import sys
from typing import Any

from autocc._core.calling.floats import Caller
from autocc._core.calling.task import Task
from autocc._core.calling.values import Values
from autocc._core.numerics.rows import Row, call_c

# Whether x and args come as an array, and whether user data follows.
SIGNATURES: Any = {
    "double (double)": (False, False),
    "double (double, void *)": (False, True),
    "double (int, double *)": (True, False),
    "double (int, double *, void *)": (True, True),
}
_CTYPES_FUNCTION: Any = getattr(ctypes, "_CFuncPtr")  # noqa: B009
_Address: Any = ctypes.c_ssize_t
_capsule_pointer: Any = ctypes.PYFUNCTYPE(_Address, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)
_capsule_context: Any = ctypes.PYFUNCTYPE(_Address, ctypes.py_object)(
    ("PyCapsule_GetContext", ctypes.pythonapi)
)


class NativeCaller(Caller):
    """It holds `func`, which keeps the code and its user data alive."""

    address: int
    arguments: Row | None = None
    takes_data: bool = False
    data: int = 0

    def serve(self, task: Task, points: Row) -> Values:
        task.tally.count += len(points)
        return Values(call_c(self.address, self.arguments, self.takes_data, self.data, points))


def is_native(func: Any) -> bool:
    # Whoever made a LowLevelCallable has imported scipy.
    low_level = getattr(sys.modules.get("scipy"), "LowLevelCallable", ())
    return isinstance(func, (_CTYPES_FUNCTION, low_level))


def native_caller(func: Any, args: Any) -> NativeCaller:
    caller = NativeCaller(func, args, False)
    if isinstance(func, _CTYPES_FUNCTION):
        packed: bool = _is_packed(func)
        caller.address = _Address.from_address(ctypes.addressof(func)).value
    else:
        signature = func.signature
        if signature not in SIGNATURES:
            known = ", ".join(SIGNATURES)
            raise ValueError(f"func has the signature {signature!r}, which is not one of: {known}")
        packed, caller.takes_data = SIGNATURES[signature]
        capsule = tuple.__getitem__(func, 0)
        caller.address = _capsule_pointer(capsule, signature.encode())
        if caller.takes_data:
            caller.data = _capsule_context(capsule)
    if not caller.address:
        raise ValueError("func is a null pointer")
    if packed:
        caller.arguments = [float(ctypes.c_double(item).value) for item in args]
    return caller


def _is_packed(func: Any) -> bool:
    if func.argtypes is None:
        raise TypeError("func is a ctypes function without argtypes: set them and its restype")
    # scipy's oldest convention declares (int, double) for what really takes (int, double *).
    declared, double = tuple(func.argtypes), ctypes.c_double
    if func.restype is not double or declared not in ((double,), (ctypes.c_int, double)):
        raise ValueError(
            "func, as a bare ctypes function, must be declared double (double) or "
            "double (int, double); wrap other signatures in scipy.LowLevelCallable"
        )
    return len(declared) == 2
