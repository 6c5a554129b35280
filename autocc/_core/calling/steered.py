"""An integral that is a part of a larger one, which sets its goal and may cut it short."""

from autocc._core.calling.task import Task
from autocc._core.engine.driver import abandon
from autocc._core.engine.run import Run


class SteeredTask(Task):
    def run(self) -> Run:
        return self._run

    def stop(self) -> None:
        """End with what is known, as when the budget is spent."""
        self.budget, self.wanted = 0, None
        abandon(self._run)
        if self._conclude_part():
            self._resume(None)
