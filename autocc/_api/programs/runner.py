"""Run a script or a module as ``python`` would."""

import builtins
import os
import pkgutil
import runpy
import sys
from collections.abc import Callable
from importlib.machinery import SourceFileLoader, SourcelessFileLoader
from types import ModuleType, TracebackType
from typing import Any

# What the interpreter itself calls. The public `run_module` takes `__main__` away again at its end,
# while threads and exit handlers still need it.
_run_as_main: Callable[..., Any] = vars(runpy)["_run_module_as_main"]


def run(target: str, is_module: bool, arguments: list[str]) -> None:
    main = sys.modules["__main__"] = ModuleType("__main__")
    vars(main).update(__builtins__=builtins, __annotations__={})
    sys.argv[:] = ["-m" if is_module else target, *arguments]
    path = os.path.join(os.getcwd(), target)
    try:
        if is_module:
            _run_as_main(target)
        elif pkgutil.get_importer(path):  # a folder or an archive
            sys.path[: _has_own_folder()] = [path]
            _run_as_main("__main__", False)
        else:
            if _has_own_folder():
                sys.path[0] = os.path.dirname(os.path.realpath(path))
            exec(_load(path, main), vars(main))
    except SystemExit:
        raise
    except BaseException as error:
        _hide_own_frames(error.__traceback__)
        raise


def _has_own_folder() -> bool:
    """Return whether the interpreter began `sys.path` with the current folder, for our sake."""
    return not getattr(sys.flags, "safe_path", sys.flags.isolated)


def _load(path: str, main: ModuleType) -> Any:
    compiled = path.endswith(".pyc")
    loader = (SourcelessFileLoader if compiled else SourceFileLoader)("__main__", path)
    vars(main).update(__file__=path, __cached__=None, __loader__=loader)
    if compiled:
        return loader.get_code("__main__")
    return compile(loader.get_data(path), path, "exec", dont_inherit=True)


def _hide_own_frames(trace: TracebackType | None) -> None:
    """The exception goes on up, so that the interpreter sets the exit status as it always does."""
    while trace and trace.tb_frame.f_globals is globals():
        trace = trace.tb_next
    hook = sys.excepthook

    def show(kind: type[BaseException], error: BaseException, _: Any) -> None:
        sys.excepthook, sys.last_traceback = hook, trace
        hook(kind, error.with_traceback(trace), trace)

    sys.excepthook = show
