"""Sum up what a pickle leaves out: the code and the global data that it refers to only by name.

If the sum differs in another process, the same function may give other values there.
"""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any


def fingerprint_of_pickle(pickled: bytes) -> bytes | None:
    try:
        return fingerprint(pickle.loads(pickled))
    except Exception:
        return None


def fingerprint(work: Any) -> bytes:
    digest, named = hashlib.sha256(), dict[int, Any]()
    _Walker(len, named).walk(work)  # its own data will be sent, so only what it names counts
    done = 0
    while done < len(named):
        for item in list(named.values())[done:]:
            done += 1
            for part in _parts(item):
                _Walker(digest.update, named).walk(part)
    return digest.digest()


class _Walker(pickle.Pickler):
    """It writes out data, and collects the functions and classes in it that are no library's."""

    def __init__(self, write: Callable[[Any], Any], named: dict[int, Any]) -> None:
        super().__init__(SimpleNamespace(write=write))
        self._named = named

    def walk(self, item: Any) -> None:
        with suppress(Exception):  # what cannot be pickled cannot be compared
            self.dump(item)

    def persistent_id(self, item: Any) -> Any:
        if type(item) is str:  # pickle would also record which equal strings are one object
            return item.encode(errors="backslashreplace")
        if isinstance(item, ModuleType):
            return b"module"
        is_wrapper = callable(item) and "__wrapped__" in getattr(item, "__dict__", ())
        if is_wrapper or (isinstance(item, FunctionType | type) and not _is_library(item)):
            self._named.setdefault(id(item), item)
            return str(getattr(item, "__qualname__", "")).encode()
        return None


def _is_library(item: Any) -> bool:
    module = inspect.getmodule(item)
    name = getattr(module, "__name__", "")
    if name in ("__main__", "__mp_main__"):
        return False
    path = getattr(module, "__file__", None)
    installed = not path or path.startswith((sys.prefix, sys.base_prefix)) or "-packages" in path
    return installed or name.partition(".")[0] == "autocc"


def _parts(item: Any) -> list[Any]:
    if isinstance(item, type):
        members = [
            getattr(part, "fget", None) or getattr(part, "__func__", part)
            for name, part in vars(item).items()
            if callable(part) or not name.startswith("__")
        ]
        return [item.__bases__, *members]
    if not isinstance(item, FunctionType) or (hasattr(item, "__wrapped__") and _is_library(item)):
        return [item.__wrapped__]
    codes = [item.__code__]
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
    names = [name for code in codes for name in code.co_names if not name.startswith("__")]
    constants = [
        c for code in codes for c in code.co_consts if not isinstance(c, CodeType | frozenset)
    ]
    own = [[code.co_code for code in codes], names, item.__defaults__, item.__kwdefaults__]
    for cell in item.__closure__ or ():
        with suppress(ValueError):  # it is empty
            own.append(cell.cell_contents)
    return [*own, *constants, vars(item), *_looked_up(names, item.__globals__)]


def _looked_up(names: list[str], scope: dict[str, Any]) -> list[Any]:
    """Return what the names stand for, also as attributes of the program's own modules."""
    found, scopes = [], [scope]
    for namespace in scopes:
        for value in [namespace[name] for name in names if name in namespace]:
            found.append(value)
            is_own = isinstance(value, ModuleType) and not _is_library(value)
            if is_own and not any(vars(value) is seen for seen in scopes):
                scopes.append(vars(value))
    return found
