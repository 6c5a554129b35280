"""What has been tried on a panel. A move that may fail notes its flag, so that the rules go on.

A flag for an end is shifted left by the side, so it takes two bits.
"""

from autocc._core.engine.panel import Panel

PROBED_POWER = 1 << 0  # for each end
PROBED_TRIPLE = 1 << 2  # for each end
SERIES_NOISE = 1 << 4  # and the next bit, for a second test at a high level
AVERAGING = 1 << 6
WIDE_PEAK = 1 << 7
WAVY_NODES = 1 << 8
WAVY_RUNGS = 1 << 9
EARLIER_START = 1 << 10
SWEPT = 1 << 11
HIDDEN_SCALE = 1 << 12  # for each end
SPIKE_FOLLOWED = 1 << 14
STAIRS = 1 << 15
FITTED_POWERS = 1 << 16
EXTRAPOLATION = 1 << 17
FITTED_TERMS = 1 << 18  # for each end
GAP_NOISE = 1 << 20  # for each end and each form of model
RESTED = 1 << 28
TRIPLED = 1 << 29
# The flags that more nodes clear.
AT_ONE_LEVEL = (1 << 29) - FITTED_POWERS


def is_untried(panel: Panel, flag: int) -> bool:
    return not panel.attempts & flag


def note_attempt(panel: Panel, flag: int) -> None:
    panel.attempts |= flag
