"""What an integral knows of the one whose integrand it is part of.

The engine samples where scipy never would: next to the limits, and all over when it finds only
zeros. An inner integral at such a sample should neither complain nor start a search of its own.
The link follows the call stack, so threads and unrelated calls share nothing.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import attrs
import numpy as np

from .sampler import Sampler

# Relative to the range: nearer than this to a limit or a break point, a sample is a probe.
NEAR_EDGE = 1e-6
# An inner error that can move the outer integral by less than this is far within scipy's default.
HARMLESS = 1e-10


@attrs.define
class Frame:
    sampler: Sampler
    edges: Sequence[float]
    outer: "Frame | None"
    searching: bool = False

    def probe_distance(self) -> float:
        """Return how far the sample being taken is from an edge, or infinity if it is no probe."""
        width = self.edges[-1] - self.edges[0]
        distance = min(abs(self.sampler.latest - edge) for edge in self.edges)
        return distance if distance < NEAR_EDGE * (width if width < math.inf else 1) else math.inf


current: ContextVar[Frame | None] = ContextVar("autocc integral", default=None)


class Integrating:
    """Within this context NumPy is silent, and inner integrals can see this one."""

    __slots__ = ("_frame", "_silence", "_token")

    def __init__(self, sampler: Sampler, edges: Sequence[float]) -> None:
        self._frame = Frame(sampler, edges, current.get())

    def __enter__(self) -> None:
        self._silence = np.errstate(all="ignore")
        self._silence.__enter__()
        self._token = current.set(self._frame)

    def __exit__(self, *failure: Any) -> None:
        current.reset(self._token)
        self._silence.__exit__(*failure)


def _enclosing(frame: Frame | None) -> list[Frame]:
    return [frame, *_enclosing(frame.outer)] if frame else []


def is_excused(error: float) -> bool:
    """Return whether an inner integral that has just ended may keep this error to itself."""
    return any(error * frame.probe_distance() < HARMLESS for frame in _enclosing(current.get()))


@contextmanager
def searching() -> Iterator[None]:
    """Mark the running integral's samples as part of a search."""
    frame = current.get()
    token = current.set(frame and attrs.evolve(frame, searching=True))
    try:
        yield
    finally:
        current.reset(token)


def may_search() -> bool:
    """Return whether the running integral may search for mass: searches must not multiply."""
    frames = _enclosing(current.get())[1:]
    return not any(f.searching or f.probe_distance() < math.inf for f in frames)
