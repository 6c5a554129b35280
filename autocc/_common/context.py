"""The surroundings in which f runs. The compiled engine and the interpreted one share them."""

import os
import threading
from contextvars import Context, ContextVar
from typing import Any

import numpy as np

# Set while an integral searches for mass, so that searches within its integrand do not multiply
# it. It holds the process's id, so that a pool forked meanwhile does not inherit it.
SEARCHING: ContextVar[int] = ContextVar("autocc searching", default=0)
process_id = os.getpid


class _Meters(threading.local):
    """Each thread counts the evaluations of `quad`, so that an outer call knows what it costs."""

    def __init__(self) -> None:
        self.meter = [0]


METERS = _Meters()


class _ErrorState:
    """Stands in for the context variable, which NumPy 1 lacks."""

    def set(self, state: Any) -> Any:
        return np.seterr(all=state)

    def reset(self, earlier: Any) -> None:
        np.seterr(**earlier)


def _find_error_state() -> tuple[Any, Any]:
    """Find what `np.errstate` sets: setting that directly takes a tenth of the time."""
    context = Context()
    earlier = context.run(np.seterr, all="ignore")
    if len(context) == 1:
        return next(iter(context.items()))
    np.seterr(**earlier)
    return _ErrorState(), "ignore"


ERROR_STATE, SILENT = _find_error_state()
