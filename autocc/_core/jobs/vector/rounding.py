"""Signs, in a component's samples, that what is rough in them is rounding, or that it is not."""

from typing import Any

import numpy as np

from autocc._core.engine.checks.spikes import FADED, LEVEL, TOWERING
from autocc._core.engine.moves.grading import NEARLY_DIVERGENT
from autocc._core.numerics.floats import INF, UNDERFLOW
from autocc._core.numerics.rows import from_array, to_array
from autocc._core.numerics.series import ONE_SPOT, judge_series
from autocc._core.shared.account import Account
from autocc._core.shared.reading import Reading
from autocc._core.shared.series import Series

# A sample whose sign, or being zero, differs from both its neighbours' may be a narrow peak.
# So many of them are not.
FLIPS = 2


class Outline:
    """What all the samples of each column show, in order along x."""

    flips: Any  # again and again
    one_signed: Any  # and nowhere zero
    summit: Any  # the tallest is on a slope far too steep for noise, and not at an end

    def __init__(self, account: Account) -> None:
        raw = account.block.raw[np.argsort(to_array(account.block.x))]
        signs, heights = np.sign(raw), np.abs(raw)
        changes = signs[1:] != signs[:-1]
        self.flips = (changes[1:] & changes[:-1]).sum(axis=0) >= FLIPS
        self.one_signed = ~changes.any(axis=0)
        tallest, least = np.fmax.reduce(heights), np.where(heights > 0, heights, INF).min(axis=0)
        soars = (least < FADED * tallest) | ((tallest < FADED) & ~heights.all(axis=0))
        inside = tallest > np.fmax(TOWERING * np.fmax(heights[0], heights[-1]), UNDERFLOW)
        self.summit = soars & inside


def are_ragged(series: Series, asked: Any) -> Any:
    """Return which of these columns have coefficients that are level, with no one cause."""
    ragged = from_array(asked)
    for index, column in enumerate(series.columns):
        level = ragged[index] > 0 and column.tail > LEVEL * column.previous
        ragged[index] = float(level and judge_series(series.model(index)) != ONE_SPOT)
    return to_array(ragged) > 0


def may_diverge(reading: Reading) -> Any:
    """Return where a probe towers over the nodes, unless the rungs show f to level off there."""
    series, found = reading.series, [0.0] * len(reading.masses)
    for side in (0, 1):
        laws = reading.laws[side]
        if series and reading.piece.named[side]:
            for index, column in enumerate(series.columns):
                if abs(column.probes[side]) > TOWERING * abs(column.firsts[side]) > 0:
                    found[index] += float(laws is None or laws.slope(index) < NEARLY_DIVERGENT)
    return to_array(found) > 0
