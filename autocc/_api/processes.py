"""Start worker processes safely, and stop them promptly."""

import ast
import hashlib
import inspect
import multiprocessing
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any


def start_workers(count: int, func: Any) -> ProcessPoolExecutor:
    """Avoid fork, as scipy does, since it deadlocks with threads such as JAX's.

    But a fresh process imports the main script, and gets only the state that imports make. Where
    that would run the script's work again, or give `func` another meaning, fork is the only way.
    """
    method = multiprocessing.get_start_method(allow_none=True)
    if method is None and sys.platform == "linux":
        method = "fork"
        if _main_can_be_imported():
            executor = ProcessPoolExecutor(count, _forkserver())
            try:
                if executor.submit(_fingerprint, pickle.dumps(func)).result() == _digest(func):
                    return executor
            except BaseException:
                stop_at_once(executor)
                raise
            executor.shutdown()
    return ProcessPoolExecutor(count, multiprocessing.get_context(method or "spawn"))


def stop_at_once(executor: Any) -> None:
    for process in list((executor._processes or {}).values()):
        process.terminate()
    executor.shutdown(cancel_futures=True)


def _forkserver() -> Any:
    """Have the server import the numerical libraries once, and not each worker at every call."""
    from multiprocessing import forkserver

    context = multiprocessing.get_context("forkserver")
    if getattr(forkserver._forkserver, "_preload_modules", None) == ["__main__"]:  # type: ignore[attr-defined, unused-ignore]
        loaded = [
            name for name in sys.modules if name.startswith("scipy.") and name.count(".") == 1
        ]
        context.set_forkserver_preload(["__main__", "autocc._api.pool", "autocc", *loaded])
    return context


def _main_can_be_imported() -> bool:
    """Return whether there is no script, or this call is under its ``if __name__ == ...``."""
    script = getattr(sys.modules["__main__"], "__file__", None)
    if script is None:
        return True
    line = 0
    frame: Any = sys._getframe()
    while frame:
        line = frame.f_lineno if frame.f_globals.get("__name__") == "__main__" else line
        frame = frame.f_back
    try:
        statements = ast.parse(Path(script).read_bytes()).body
    except (OSError, SyntaxError, ValueError):
        return False
    guards = [s for s in statements if isinstance(s, ast.If) and "__name__" in ast.unparse(s.test)]
    return any(guard.lineno <= line <= (guard.end_lineno or 0) for guard in guards)


def _fingerprint(pickled: bytes) -> bytes | None:
    try:
        return _digest(pickle.loads(pickled))
    except Exception:
        return None


def _digest(func: Any) -> bytes:
    """Sum up the code and the global data that `func` can reach by name, outside libraries."""
    digest, pending, seen = hashlib.sha256(), [func], {}
    while pending:
        item = pending.pop()
        if id(item) in seen or _is_library(item):
            continue
        seen[id(item)] = item
        if inspect.isfunction(item):
            digest.update(item.__code__.co_code)
            pending += _named_by(item)
        elif callable(item):
            pending += _parts(item)
        elif not isinstance(item, ModuleType):
            digest.update(_contents(item))
    return digest.digest()


def _is_library(item: Any) -> bool:
    if hasattr(item, "__wrapped__") or not (
        inspect.isfunction(item) or isinstance(item, ModuleType | type)
    ):
        return False
    module = inspect.getmodule(item)
    if getattr(module, "__name__", "") in ("__main__", "__mp_main__"):
        return False
    path = getattr(module, "__file__", None)
    return not path or path.startswith((sys.prefix, sys.base_prefix)) or "-packages" in path


def _named_by(func: Any) -> list[Any]:
    names, codes = [], [func.__code__]
    for code in codes:
        names += [name for name in code.co_names if not name.startswith("__")]
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
    found = [func.__globals__[name] for name in names if name in func.__globals__]
    modules = [item for item in found if isinstance(item, ModuleType) and not _is_library(item)]
    found += [vars(module)[name] for module in modules for name in names if name in vars(module)]
    return [getattr(func, "__wrapped__", None), *found]


def _parts(item: Any) -> list[Any]:
    if isinstance(item, partial):
        return [item.func]
    if isinstance(item, type):
        return [part for name, part in vars(item).items() if name[:2] != "__" or name == "__call__"]
    return [type(item), getattr(item, "__func__", None), getattr(item, "__wrapped__", None)]


def _contents(item: Any) -> bytes:
    try:
        return pickle.dumps(item)
    except Exception:
        return b""
