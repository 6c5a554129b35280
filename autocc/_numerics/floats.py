"""Shared types and limits of double precision."""

import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
# A float, or an array with one entry per integral of a batch: the same arithmetic serves both.
Lanes: TypeAlias = Any

EPS, LARGEST = sys.float_info.epsilon, sys.float_info.max
# Sums over a panel lose a few roundings, and so does a well-written integrand.
ROUNDING = 4 * EPS
# Below this, values are about to lose digits to gradual underflow.
UNDERFLOW = 1e-300
# The smallest float. Added to a divisor or under a log, it changes nothing but a zero.
TINY = 5e-324


def read_only(table: Array) -> Array:
    table.flags.writeable = False
    return table
