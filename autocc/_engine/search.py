"""When every sample is zero, look for the mass before believing it."""

import math
from collections.abc import Iterator

import numpy as np

from .._numerics.floats import UNDERFLOW, Array
from .sampler import Source

# The budget is small because nested integrals multiply it. An even grid of this many cells
# meets any normal density wider than 1/20,000 of a finite range before it underflows.
CELLS = 256
# A range wider than this probably stands for an infinite one.
WIDE = 100.0
# For those: (first decade, last decade, samples per decade), finest where people's scales are.
SWEEPS = ((-12, 12, 2), (-4, 8, 32), (0, 4, 128), (-300, 300, 0.25))


def search(source: Source, a: float, b: float, points: list[float]) -> Array | None:
    """Return rows x and f(x) from the first sweep that finds anything."""
    seen = np.array([a, b, *points])
    for x in _sweeps(a, b):
        x = np.setdiff1d(x[(a < x) & (x < b)], seen)
        if len(x):
            values = source(x)
            found = (abs(values) > UNDERFLOW) & np.isfinite(values)
            if found.any():
                return np.array([x[found], values[found]])
            seen = np.append(seen, x)
    return None


def _sweeps(a: float, b: float) -> Iterator[Array]:
    origins = [x for x in (a, b) if math.isfinite(x)] + [0.0] * (a < 0 < b)

    def around(distances: Array) -> Array:
        return np.add.outer(origins, np.append(distances, -distances)).ravel()

    width = b - a
    if width < math.inf:
        decades = np.append(np.arange(-2.5, -14, -1), np.arange(-16, -300, -16))
        yield np.append(a + width * np.arange(1, CELLS) / CELLS, around(width * 10.0**decades))
    if width > WIDE:
        for first, last, density in SWEEPS:
            yield around(10 ** (np.arange(first * density, last * density + 1) / density))
