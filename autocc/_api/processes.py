"""Start worker processes safely, and stop them promptly."""

import ast
import multiprocessing
import pickle
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from autocc._api.fingerprints import fingerprint, fingerprint_of_pickle


@contextmanager
def running_workers(count: int, work: Any) -> Iterator[ProcessPoolExecutor | None]:
    """Yield None if no process that may be started would give `work` the meaning it has here."""
    chosen, executor = multiprocessing.get_start_method(allow_none=True), None
    try:
        executor = _start(count, work, chosen)
        yield executor
    except BaseException:
        if executor:
            _stop_at_once(executor)
        raise
    finally:
        if chosen is None:  # starting a process fixes the method, as if the program had chosen it
            multiprocessing.set_start_method(None, force=True)
    if executor:
        executor.shutdown()


def _start(count: int, work: Any, chosen: str | None) -> ProcessPoolExecutor | None:
    """Avoid fork, as scipy does, since it deadlocks with threads such as JAX's.

    But a fresh process imports the main script, and gets only the state that imports make. Where
    that would run the script's work again, or give `work` another meaning, fork is the only way.
    """
    may_fork = sys.platform == "linux" and chosen in (
        None,
        multiprocessing.get_all_start_methods()[0],
    )
    if chosen != "fork" and (not may_fork or _main_can_be_imported()):
        method = chosen or ("forkserver" if may_fork else "spawn")
        context = _forkserver() if method == "forkserver" else multiprocessing.get_context(method)
        executor = ProcessPoolExecutor(count, context)
        try:
            theirs = executor.map(fingerprint_of_pickle, [pickle.dumps(work)] * count)
            if {fingerprint(work)} == set(theirs):
                return executor
        except BaseException:
            _stop_at_once(executor)
            raise
        executor.shutdown()
        if not may_fork:
            return None
    return ProcessPoolExecutor(count, multiprocessing.get_context("fork"))


def _stop_at_once(executor: Any) -> None:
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
    main = vars(sys.modules["__main__"])
    script = main.get("__file__")
    if script is None:
        return True
    line = 0
    frame: Any = sys._getframe()
    while frame:
        line = frame.f_lineno if frame.f_globals is main else line
        frame = frame.f_back
    try:
        statements = ast.parse(Path(script).read_bytes()).body
    except (OSError, SyntaxError, ValueError):
        return False
    guards = [s for s in statements if isinstance(s, ast.If) and "__name__" in ast.unparse(s.test)]
    return any(guard.lineno <= line <= (guard.end_lineno or 0) for guard in guards)
