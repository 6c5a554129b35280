"""What has become of each member of a chunk, while they are solved on shared nodes."""

from typing import Any

import numpy as np

from autocc._core.calling.blocks import BlockCaller
from autocc._core.calling.lockstep import run_in_lockstep
from autocc._core.calling.task import Task
from autocc._core.jobs.many.batch import Batch
from autocc._core.jobs.many.solver import member_task, results_of
from autocc._core.jobs.settings import Settings
from autocc._core.numerics.rows import Row, from_array
from autocc._core.shared.account import Account
from autocc._core.shared.block import Block


class Chunk:
    settings: Settings
    caller: BlockCaller
    vectorized: Any
    _a: Row
    _b: Row
    _done: Any
    _values: Any
    _errors: Any
    _statuses: Any
    _samples: dict[int, Any]  # x and f, for a member that is left to the engine

    def __init__(self, settings: Settings, caller: BlockCaller, vectorized: Any) -> None:
        members = caller.members
        self.settings, self.caller, self.vectorized = settings, caller, vectorized
        self._a, self._b, self._samples = from_array(members.a), from_array(members.b), {}
        size = len(self._a)
        self._done = np.zeros(size, bool)
        self._values, self._errors, self._statuses = np.zeros(size), np.zeros(size), np.zeros(size)

    def accept(self, batch: Batch, account: Account, chosen: Any) -> None:
        """Record the columns that have met their tolerance."""
        members, limits = account.block.members[chosen][:: batch.parts], self.caller.members
        units, values = batch.units(members), account.value[chosen]
        signed = np.where(limits.a[members] > limits.b[members], -units, units)
        self._record(members, signed * (values if batch.parts == 1 else values.view(complex)))
        self._errors[members] = units * account.error[chosen][:: batch.parts]

    def release(self, batch: Batch, block: Block) -> None:
        """Leave a block's members to the engine."""
        if block.raw is not None and block.width():
            members, samples = block.members[:: batch.parts].tolist(), batch.samples_of(block)
            for k in range(len(members)):
                self._samples[members[k]] = (samples[0][k], samples[1][k])

    def solve(self, pilots: Any) -> list[Task]:
        """Have the engine solve some members now, and return them with their panels."""
        caller, members = self.caller, self.caller.members
        tasks: list[Task] = []
        for index in pilots.tolist():
            limits, varied = (self._a[index], self._b[index]), bool(members.has_options())
            tasks.append(
                member_task(self.settings, members, varied, index, limits, self._history(index))
            )
            tasks[-1].keeps_panels = True
        run_in_lockstep(tasks, caller, self.vectorized)
        results = results_of(tasks, self._a, self._b)
        self._record(pilots, results[0])
        self._errors[pilots], caller.spent[pilots], self._statuses[pilots] = results[1:4]
        return tasks

    def close(self) -> Any:
        """Return the finished members and their results, and the others and their histories."""
        if self.caller.disagreed:  # nothing that came from an array can be believed
            self._done[:], self._samples = False, {}
        done, left = np.flatnonzero(self._done), np.flatnonzero(~self._done)
        spent, histories = self.caller.spent, [None] * len(left)
        if spent.any():
            histories = [self._history(index) for index in left.tolist()]
        results = (self._values[done], self._errors[done], spent[done], self._statuses[done], 0.0)
        return done, results, left, histories

    def _history(self, index: int) -> Any:
        samples = self._samples.get(index, (None, None))
        return int(self.caller.spent[index]), samples[0], samples[1]

    def _record(self, members: Any, values: Any) -> None:
        if values.dtype.kind == "c":
            self._values = self._values.astype(complex, copy=False)
        self._values[members], self._done[members] = values, True
