"""The components' results, and the worst of them in full."""

from typing import Any

import numpy as np

from autocc._common.status import Status
from autocc._core.calling.task import Task
from autocc._core.engine.goal import FLOOR
from autocc._core.engine.outcome import Outcome, decisive_part
from autocc._core.numerics.rows import Row, to_array
from autocc._core.reporting.complaints import SINGLE_PRECISION, is_single_precision
from autocc._core.reporting.findings import reraise
from autocc._core.shared.account import Account


class Findings:
    values: Any
    errors: Any
    excused: Any  # an error that counts as success whatever the tolerance
    done: Any
    worst: Outcome | None = None
    worst_index: int = 0
    _lenient: bool
    _keeps_pieces: bool
    # Arrays that have a column for each panel: component, whether imaginary, start, value, error.
    _pieces: list[Any]

    def __init__(self, size: int, job: Any) -> None:
        self.values, self.errors, self.excused = np.zeros(size), np.zeros(size), np.zeros(size)
        self.done = np.zeros(size, bool)
        self._lenient, self._keeps_pieces = bool(job.lenient), bool(job.full_output)
        self._pieces = [np.zeros((5, 0))]

    def pieces(self) -> Any:
        return np.concatenate(self._pieces, axis=1)

    def add_block(self, account: Account, chosen: Any) -> None:
        chosen = chosen & ~self.done[account.block.members]
        parts, columns = account.block.family.parts, account.block.members[chosen]
        if not len(columns):
            return
        members, values = columns[::parts], account.value[chosen]
        if parts == 2:
            self.values, values = self.values.astype(complex, copy=False), values.view(complex)
        self.values[members], self.errors[members] = values, account.error[chosen][::parts]
        self.excused[members], self.done[members] = FLOOR * account.mass[chosen][::parts], True
        if self._keeps_pieces:
            imaginary = np.arange(len(columns)) % parts
            for reading in account.readings:
                starts = np.full(len(columns), reading.piece.map.a)
                own, errors = to_array(reading.values)[chosen], to_array(reading.errors)[chosen]
                rows = (columns, imaginary, starts, own, errors)
                self._pieces.append(np.array(rows))

    def add(self, task: Task, guide: Task) -> None:
        real, imaginary, index = task.outcome(), task.imaginary, task.member
        whole = decisive_part(real, imaginary, task.problem.goal)
        reraise(guide, whole)
        noise = whole.status is Status.NOISE and is_single_precision(whole)
        if imaginary:
            self.values = self.values.astype(complex, copy=False)
            self.values[index] = complex(real.value, imaginary.value)
        else:
            self.values[index] = real.value
        self.errors[index], self.done[index] = whole.error, True
        self.excused[index] = whole.mass * (SINGLE_PRECISION if noise and self._lenient else FLOOR)
        worst = self.worst
        if whole.status and (worst is None or not (whole.error <= worst.error or _is_void(worst))):
            self.worst, self.worst_index = whole, index
        if self._keeps_pieces:
            self._add_panels(index, 0.0, real)
            if imaginary:
                self._add_panels(index, 1.0, imaginary)

    def _add_panels(self, index: int, part: float, outcome: Outcome) -> None:
        entries: Row = []
        for panel in outcome.panels:
            estimate = panel.estimate
            entries.extend([float(index), part, panel.ends[0].x, estimate.value, estimate.error])
        self._pieces.append(to_array(entries).reshape(-1, 5).T)


def _is_void(outcome: Outcome) -> bool:
    return outcome.error != outcome.error
