"""Make scipy's integrators ours, for code that cannot be edited."""

import multiprocessing
import sys
import threading
from typing import Any

from autocc._api.programs import stand_ins
from autocc._api.programs.swap import NAMES, Swap

_lock = threading.RLock()
_in_force: dict["Patch", Swap] = {}  # they all share one swap


class Patch:
    """What `patch_scipy` returns."""

    def undo(self) -> None:
        """Give every name back to scipy, once no other patch is in force. It may be repeated."""
        with _lock:
            swap = _in_force.pop(self, None)
            if swap and not _in_force:
                swap.undo()
                _inheritance().pop(__name__, None)

    def __enter__(self) -> "Patch":
        return self

    def __exit__(self, *exception: object) -> None:
        self.undo()


def patch_scipy() -> Patch:
    """Put autocc in the place of scipy's `quad`, `dblquad`, `tplquad`, `nquad` and `quad_vec`.

    They are swapped in `scipy.integrate`, and in every loaded module that has a name for one of
    them. That holds for all threads, and for the processes that `multiprocessing` starts meanwhile.

    Returns
    -------
    patch
        A context manager. Its ``undo()`` restores every module's names, also those that were bound
        meanwhile. If there are several patches, that happens when the last is undone.

    Examples
    --------
    >>> import numpy as np, autocc
    >>> from scipy import integrate, stats
    >>> with autocc.patch_scipy():
    ...     round(integrate.quad(stats.norm(116, 3.81).pdf, 0, np.inf)[0], 10)
    1.0
    """
    patch = Patch()
    with _lock:
        swap = next(iter(_in_force.values()), None)
        swap = swap or Swap({name: getattr(stand_ins, name) for name in NAMES})
        swap.apply(sys._getframe(1).f_globals)  # which, under `exec`, are no module's
        _in_force[patch] = swap
        _inheritance()[__name__] = _Heirloom()
    return patch


def _inheritance() -> dict[str, Any]:
    """Return the settings that `multiprocessing` hands down to every process that it starts."""
    return getattr(multiprocessing.current_process(), "_config", {})


class _Heirloom:
    """Unpickling it patches a spawned process, as a forked one is patched by descent."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _inherit, ()


def _inherit() -> _Heirloom:
    patch_scipy()
    return _Heirloom()
