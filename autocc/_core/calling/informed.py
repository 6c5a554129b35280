"""An integral that was sampled before the engine took it up."""

from autocc._core.calling.task import Task
from autocc._core.calling.values import Values
from autocc._core.numerics.floats import count_below
from autocc._core.numerics.rows import Row


class InformedTask(Task):
    """It wants only the points that it has not been told."""

    _x: Row  # ascending
    _told: Values
    _request: Row | None = None  # the points of which `wanted` are the unknown

    def inform(self, x: Row, told: Values) -> None:
        assert len(x) == len(told.real)
        self._x, self._told = x, told

    def start(self) -> None:
        if self._request is not None:  # it begins again, since f's arrays have proved wrong
            self._x = []
        super().start()
        self._answer_what_is_known()

    def answer(self, values: Row, imaginary: Row | None) -> None:
        self._answer_request(Values(values, imaginary))
        self._answer_what_is_known()

    def _answer_what_is_known(self) -> None:
        while self.wanted is not None:
            self._request = request = self.wanted
            self.wanted = [x for x in request if self._place(x) < 0]
            if len(self.wanted):
                return
            self._answer_request(Values([]))

    def _place(self, x: float) -> int:
        index = count_below(self._x, x)
        return index if index < len(self._x) and self._x[index] == x else -1

    def _answer_request(self, fresh: Values) -> None:
        request, taken = self._request, 0
        assert request is not None
        real: Row = []
        imaginary: Row = []
        is_complex = fresh.imaginary is not None or self._told.imaginary is not None
        for x in request:
            source, index = self._told, self._place(x)
            if index < 0:
                source, index, taken = fresh, taken, taken + 1
            real.append(source.real[index])
            if is_complex:
                imaginary.append(source.imaginary_at(index))
        self.wanted = request
        super().answer(real, imaginary if is_complex else None)
