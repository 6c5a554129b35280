"""One run, as the compiled half of `integrate` hands it over."""

from typing import Any, NamedTuple

from autocc._api.messages import MET, Terms, explain
from autocc._api.result import PanelReport, Result, Singularity, _Details
from autocc._common.diagnosis import PLAIN_SUCCESS, Diagnosis
from autocc._common.raised import Raised
from autocc._common.status import Status


class Solved(NamedTuple):
    value: Any
    error: float
    neval: int
    diagnosis: Diagnosis
    panels: list[tuple[Any, ...]]
    laws: list[tuple[float, float, int, float]]
    trace: list[float]
    sign: float
    mass: float  # the integral of |f|
    shift: float  # the log of the unit of all these sizes
    is_turned: bool  # they are those of (1 + i) f
    raised: Raised | None

    def result(self, in_logs: bool) -> Result:
        value, error, neval, found, panels, laws, trace, sign, _, shift, _, _ = self
        reports = tuple([PanelReport(*row[:6], _Details(row[6:])) for row in panels])  # type: ignore[call-arg]
        places, status = tuple([Singularity(*law) for law in laws]), found.status
        message = MET
        if found is not PLAIN_SUCCESS:
            message = explain(found, Terms("max_evals", shift=shift if in_logs else None))
        success = status is Status.CONVERGED
        return Result(value, error, neval, success, status, message, reports, places, trace, sign)
