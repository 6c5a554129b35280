"""Call f on arrays where that is a speed-up and no change of meaning.

The first array is checked against float calls. Every later one begins with a *sentinel*, a point
whose value is known. It comes first because `np.vectorize` takes its type from the first value.
"""

from typing import Any

from autocc._common.raised import note_probe
from autocc._core.calling.floats import DOMAIN_ERRORS, Caller, is_repeat, may_be_own
from autocc._core.calling.task import Task
from autocc._core.calling.values import Values, plain_array, trusted_array
from autocc._core.numerics.rows import Row, to_array

# Fewer points than this are too few to check, and for most functions quicker one at a time.
SHORTEST_ARRAY = 4
# A function may need much memory for each point. This holds the samples of level 64.
LONGEST_ARRAY = 70
# An integral that takes fewer evaluations than this does not repay a doubtful attempt on arrays.
WORTH_TRYING = 200
# The most float calls that a check makes on behalf of one integral.
MOST_CHECKS = 8

# What is known of how f treats an array.
UNTESTED = 0
BLANK = 1  # it gave only zeros, which prove nothing, so it gets floats until there is more
VERIFIED = 2
ELEMENTWISE = 3  # by its kind, so that it needs no check
REFUSED = 4
SCALAR = (
    5  # it uses `math`, so an array would probably raise: that is put off while floats come back
)


class ArrayCaller(Caller):
    state: int = UNTESTED
    longest: int = LONGEST_ARRAY
    takes_x_alone: bool = False  # `call_array` would pass f the points and do no more
    _sentinel: float
    _sentinel_task: Task
    _sentinel_value: Values

    def serve(self, task: Task, points: Row) -> Values:
        if self.state == SCALAR:
            return self._serve_scalar(task, points)
        values = self.at_once(task, points) if self.may_pass(task, len(points)) else None
        if values:
            return values
        if self.disagreed:
            return Values([])
        values = self.at_each(task, points)
        if self.state == BLANK and any(values.is_informative(k) for k in range(len(points))):
            self.state = UNTESTED
        return values

    def _serve_scalar(self, task: Task, points: Row) -> Values:
        """NumPy's own floats show that `math` may only have been used for a constant."""
        first = task.tally.count == 0
        values = self.at_each(task, points[:1] if first else points)
        if self.gave_other or task.tally.count > WORTH_TRYING:
            self.state = UNTESTED
        if first and len(points) > 1:
            values.extend(self.serve(task, points[1:]))
        return values

    def may_pass(self, task: Task, count: int) -> bool:
        if self.state == ELEMENTWISE:
            return count > 1 and task.room() >= 2 * count
        if self.state == REFUSED or self.state == BLANK or count < SHORTEST_ARRAY:
            return False
        return task.room() >= 3 * count + MOST_CHECKS

    def owner(self, task: Task, index: int) -> Task:
        """Return the integral that wants a point."""
        return task

    def charge(self, task: Task, start: int, stop: int) -> None:
        task.tally.count += stop - start

    def call_array(self, x: Row, start: int, stop: int, sentinel: Task | None) -> Any:
        """Evaluate x, which holds the points from `start` to `stop` after any sentinel."""
        return self.invoke(to_array(x))

    def at_once(self, task: Task, points: Row) -> Values | None:
        """Return f at the points, or None if it turns out to need floats."""
        count = len(points)
        if count <= self.longest or self.state == ELEMENTWISE:
            return self._piece(task, points, 0, count)
        values, pieces = Values([]), (count - 1) // self.longest + 1
        for index in range(pieces):
            start, stop = count * index // pieces, count * (index + 1) // pieces
            piece = self._piece(task, points[start:stop], start, stop)
            if piece is None:
                return None
            values.extend(piece)
        return values

    def _piece(self, task: Task, x: Row, start: int, stop: int) -> Values | None:
        guarded = self.state == VERIFIED
        sent = [self._sentinel] + x if guarded else x
        self.tried_array = True
        try:
            if self.takes_x_alone:  # then a refusal crosses no frame but this
                result = self.func(to_array(sent))
            else:
                sentinel = self._sentinel_task if guarded else None
                result = self.call_array(sent, start, stop, sentinel)
        except BaseException as error:
            self.refuse(task, sent, start, stop, error)
            return None
        self.charge(task, start, stop)
        self.owner(task, start).tally.count += guarded
        values = plain_array(result, len(sent), self.allow_complex)
        if values and guarded:
            if values.agrees(0, self._sentinel_value):
                return values.part(1, len(sent))
            self.disagreed = True
        elif values and (self.state == ELEMENTWISE or self._verify(task, x, start, values)):
            return values
        self.state = REFUSED
        return None

    def refuse(self, task: Task, sent: Row, start: int, stop: int, error: Any) -> None:
        """Turn to floats, unless the exception came from outside: such a one does not repeat."""
        sentinel = self._sentinel_task if self.state == VERIFIED else None
        self.state = REFUSED
        if isinstance(error, (TypeError, DOMAIN_ERRORS)):
            return
        if may_be_own(error):
            try:
                self.call_array(sent, start, stop, sentinel)
            except Exception as again:
                if is_repeat(again, error):
                    return
        _note_any_probe(task, sent, error)
        raise error

    def checked_indices(self, x: Row, start: int) -> list[int]:
        """They are near each end and the middle, since a branch on `np.all(x < c)` is wrong at one
        end only, and a sum over the elements may matter only between them.
        """
        return [2, (len(x) >> 1) - 1, len(x) - 2]

    def _verify(self, task: Task, x: Row, start: int, values: Values) -> bool:
        proven = -1
        for index in self.checked_indices(x, start):
            if not self._agrees(self.owner(task, start + index), x, values, index):
                return False
            proven = index if values.is_informative(index) else proven
        if proven < 0:
            proven = _most_informative(values)
            if proven < 0:
                self.state = BLANK
                return True
            if not self._agrees(self.owner(task, start + proven), x, values, proven):
                return False
        index = 0 if values.is_informative(0) else proven
        self._sentinel, self._sentinel_task = x[index], self.owner(task, start + index)
        self._sentinel_value, self.state = values.part(index, index + 1), VERIFIED
        return True

    def _agrees(self, task: Task, x: Row, values: Values, index: int) -> bool:
        if values.agrees(index, self.at_each(task, [x[index]])):
            return True
        # Floats raise where arrays carry an infinity on.
        failure = task.failures.pop(x[index], None) if task.failures else None
        return isinstance(failure, OverflowError)


def _most_informative(values: Values) -> int:
    best = -1
    for index in range(len(values.real)):
        if values.is_informative(index) and (
            best < 0 or values.size_at(index) > values.size_at(best)
        ):
            best = index
    return best


def _note_any_probe(task: Task, points: Row, error: Any) -> None:
    remote = [x for x in points if task.is_remote(x)]
    if len(remote):
        place = remote[0] if abs(remote[0]) > abs(remote[-1]) > 1 else remote[-1]
        note_probe(error, f"x = {place!r}")


class TrustingCaller(Caller):
    """For ``vectorized=True``: f gets nothing but arrays, and they are not checked."""

    def serve(self, task: Task, points: Row) -> Values:
        try:
            result = self.call_array(points)
        except BaseException as error:
            if len(points) == 1:
                task.tally.count += 1
                return Values([self.excuse(task, points[0], error)])
            if not self._may_be_local(task, points, error):
                _note_any_probe(task, points, error)
                raise
            return self._one_by_one(task, points)
        task.tally.count += len(points)
        return trusted_array(result, len(points), self.allow_complex)

    def call_array(self, points: Row) -> Any:
        return self.invoke(to_array(points))

    def call(self, task: Task, x: float) -> Any:
        return self.call_array([x])

    def _may_be_local(self, task: Task, points: Row, error: Any) -> bool:
        if isinstance(error, DOMAIN_ERRORS):
            return "ambiguous" not in str(error)  # NumPy's complaint about `if x < 0`
        if not (may_be_own(error) and any(task.is_remote(x) for x in points)):
            return False
        try:
            self.call_array(points)
        except Exception as again:
            return is_repeat(again, error)
        return False

    def _one_by_one(self, task: Task, points: Row) -> Values:
        values = Values([])
        for x in points:
            values.extend(self.serve(task, [x]))
        return values
