"""Call f for the innermost integrals: on arrays of every variable, of the first, or on floats."""

from typing import Any

from autocc._core.calling.arrays import REFUSED, ArrayCaller
from autocc._core.calling.floats import Caller
from autocc._core.calling.lockstep import JoinedCaller, advance_together
from autocc._core.calling.native import NativeCaller, is_native, native_caller
from autocc._core.calling.single import choose_caller, finish, first_state
from autocc._core.calling.task import Task
from autocc._core.jobs.nested.sections import Section
from autocc._core.numerics.rows import Row, to_array


def _arguments(task: Task) -> Any:
    assert isinstance(task, Section)
    section: Section = task
    return section.arguments


class _AllArrays(JoinedCaller):
    variables: int = 0  # that are fixed in an innermost integral

    def args_of(self, task: Task) -> Any:
        return _arguments(task)

    def call_array(self, x: Row, start: int, stop: int, sentinel: Task | None) -> Any:
        arrays = [to_array(x)]
        for variable in range(self.variables):
            row: Row = [float(_arguments(sentinel)[variable])] if sentinel else []
            for index, task in enumerate(self._tasks):
                count = int(self._starts[index + 1] - self._starts[index])
                row.extend([float(_arguments(task)[variable])] * count)
            arrays.append(to_array(row))
        return self.func(*arrays, *self.args)

    def checked_indices(self, x: Row, start: int) -> list[int]:
        """They fall in different integrals, and not all at the same node of each."""
        return [2, len(x) // 3, (len(x) >> 1) - 1, len(x) - 2]


class Innermost:
    spoiled: bool = False  # values that came from arrays have proved wrong
    is_complex: bool
    _func: Any
    _vectorized: Any
    _joined: _AllArrays | None = None
    _native: NativeCaller | None = None
    _floats: Caller

    def __init__(
        self, func: Any, args: Any, variables: int, vectorized: Any, is_complex: bool
    ) -> None:
        self._func, self._vectorized, self.is_complex = func, vectorized, is_complex
        self._floats = Caller(func, args, is_complex)
        if is_native(func):
            self._native = native_caller(func, args)
            return
        choose_caller(func, args, vectorized, False)  # which refuses what cannot be called
        if vectorized is None and first_state(func, args) == REFUSED:
            self._vectorized = False
        if self._vectorized is None or self._vectorized:
            self._joined = joined = _AllArrays(func, args, is_complex)
            joined.variables, joined.trusted = variables, bool(vectorized)

    def solve(self, sections: list[Section]) -> None:
        joined = self._joined
        if joined:
            tasks: list[Task] = []
            tasks.extend(sections)
            advance_together(tasks, joined)
            if joined.state == REFUSED and not joined.trusted:
                self._joined, self.spoiled = None, joined.disagreed
                self._floats.tried_array = True
        for section in sections:
            if section.wanted is not None:
                self._solve_alone(section)
            section.spent = section.tally.count

    def _solve_alone(self, section: Section) -> None:
        if self._native:
            if self._native.arguments is not None:
                self._native.arguments = [float(item) for item in section.arguments]
            finish(section, self._native)
        elif self._vectorized:
            finish(section, choose_caller(self._func, section.arguments, True, self.is_complex))
        elif self._vectorized is None:  # as for math.sin(x) * np.cos(y)
            caller = ArrayCaller(self._func, section.arguments, self.is_complex)
            finish(section, caller)
            if caller.state == REFUSED:
                self._vectorized = False
        else:
            self._floats.args = section.arguments
            finish(section, self._floats)
