"""Call f for many members of a batch at once, with the same number of points for each."""

from typing import Any

import numpy as np

from autocc._core.calling.arrays import REFUSED, VERIFIED
from autocc._core.calling.floats import DOMAIN_ERRORS, is_repeat, may_be_own
from autocc._core.calling.lockstep import LONGEST_JOINED, JoinedCaller
from autocc._core.calling.values import Values, trusted_array
from autocc._core.numerics.rows import check_signals, from_array, to_array

# A block is cut into at least this many calls, to give workers something to share. The cut does
# not depend on them, so neither do the values.
FEWEST_CALLS = 4


class BlockCaller(JoinedCaller):
    """It is first used for some members in lockstep, which shows how f treats an array."""

    pool: Any
    spent: Any  # the evaluations of each member in blocks
    _calls: int = 0

    def __init__(self, func: Any, members: Any, pool: Any) -> None:
        super().__init__(func, (), True)
        self.members, self.pool, self.spent = members, pool, np.zeros(len(members.a), np.int64)

    def takes_blocks(self) -> bool:
        return self.state == VERIFIED or (self.trusted and self.state != REFUSED)

    def at_block(self, x: Any, members: Any) -> Any:
        """Return f with a row for each point, or None if it needs them apart.

        `x` has a column for each member, or one for all.
        """
        width, count = len(members), len(x)
        calls = min(max(width * count // (2 * LONGEST_JOINED) + 1, FEWEST_CALLS), width)
        cuts = [width * k // calls for k in range(calls + 1)]
        requests: Any = [self._request(x, members, cuts[k], cuts[k + 1]) for k in range(calls)]
        results = self.members.call_each(self.func, requests, self.pool)
        block, self.tried_array = np.empty((count, width)), True
        for k in range(calls):
            check_signals()
            result = next(results)
            raised = isinstance(result, Exception)
            if raised:
                self._raise_if_from_outside(result, requests[k])
            values = None if raised else self._judged(result, count * (cuts[k + 1] - cuts[k]))
            if values is None:
                self._charge(members, count, cuts, k + int(not raised))
                self.state = REFUSED
                return None
            if values.dtype.kind == "c":
                block = block.astype(complex, copy=False)
            block[:, cuts[k] : cuts[k + 1]] = values.reshape(count, -1)
        self._charge(members, count, cuts, calls)
        return block

    def _charge(self, members: Any, count: int, cuts: list[int], calls: int) -> None:
        """The members take turns to pay for the sentinels."""
        self.spent[members[: cuts[calls]]] += count
        if not self.trusted:
            self.spent[members[(self._calls + np.arange(calls)) % len(members)]] += 1
            self._calls += calls

    def _request(self, x: Any, members: Any, start: int, stop: int) -> Any:
        """Unless f is trusted, a sentinel comes first."""
        sentinel = None if self.trusted else (self._sentinel, self._sentinel_task.member)
        return x if x.shape[1] == 1 else x[:, start:stop], members[start:stop], sentinel

    def _judged(self, result: Any, points: int) -> Any:
        size = points + int(not self.trusted)
        plain = type(result) is np.ndarray and result.shape == (size,) and result.dtype.kind in "fc"
        if self.trusted:
            return result if plain else as_array(trusted_array(result, size, True))
        if not plain:
            return None
        self.disagreed = not _as_values_of_one(result.item(0)).agrees(0, self._sentinel_value)
        return None if self.disagreed else result[1:]

    def _raise_if_from_outside(self, error: Any, request: Any) -> None:
        """Such a one does not repeat. Any other is met again by the member that causes it."""
        if isinstance(error, (TypeError, DOMAIN_ERRORS)):
            return
        if may_be_own(error):
            again = next(self.members.call_each(self.func, [request], self.pool))
            if isinstance(again, Exception) and is_repeat(again, error):
                return
        raise error


def _as_values_of_one(number: Any) -> Values:
    values = Values([])
    values.add(number)
    return values


def as_values(array: Any) -> Values:
    if array.dtype.kind == "c":
        return Values(from_array(array.real), from_array(array.imag))
    return Values(from_array(array))


def as_array(values: Values) -> Any:
    array = to_array(values.real)
    if values.imaginary is not None:
        array = array.astype(complex)
        array.imag = to_array(values.imaginary)
    return array
