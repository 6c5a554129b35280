"""What an integral knows of the one whose integrand it is part of.

The engine samples where scipy never would: next to the limits, and all over when it finds only
zeros. An inner integral at such a sample should neither complain nor start a search of its own.
The link follows the call stack, so threads and unrelated calls share nothing.
"""

import math
from collections.abc import Sequence
from contextvars import ContextVar
from typing import Any

import numpy as np

from .sampler import Sampler

# Relative to the range: nearer than this to a limit or a break point, a sample is a probe.
NEAR_EDGE = 1e-6
# An inner error that can move the outer integral by less than this is far within scipy's default.
HARMLESS = 1e-10


class Integrating:
    """Within this context NumPy is silent, and inner integrals can see this one."""

    searching = False  # for mass that every sample so far has missed

    def __init__(self, sampler: Sampler, edges: Sequence[float]) -> None:
        self._sampler, self._edges = sampler, edges

    def __enter__(self) -> None:
        self.outer, self._token = _current.get(), _current.set(self)
        self._silence = np.errstate(all="ignore")
        self._silence.__enter__()

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self._silence.__exit__(kind, error, traceback)
        _current.reset(self._token)

    def probe_distance(self) -> float:
        """Return how far the sample being taken is from an edge, or infinity if it is no probe."""
        width = self._edges[-1] - self._edges[0]
        distance = min(abs(self._sampler.latest - edge) for edge in self._edges)
        return distance if distance < NEAR_EDGE * (width if width < math.inf else 1) else math.inf


_current: ContextVar[Integrating | None] = ContextVar("autocc integral", default=None)


def _running() -> list[Integrating]:
    """Return the integrals in progress on this call stack, the innermost first."""
    stack, integral = [], _current.get()
    while integral:
        stack.append(integral)
        integral = integral.outer
    return stack


def is_excused(error: float) -> bool:
    """Return whether an inner integral that has just ended may keep this error to itself."""
    return any(error * outer.probe_distance() < HARMLESS for outer in _running())


def begin_search() -> bool:
    """Return whether the running integral may search for mass: searches must not multiply."""
    inner, *outers = _running()
    inner.searching = not any(o.searching or o.probe_distance() < math.inf for o in outers)
    return inner.searching


def end_search() -> None:
    _running()[0].searching = False
