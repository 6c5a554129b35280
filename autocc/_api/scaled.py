"""A result in units of exp(shift), and its logs."""

from typing import Any, NamedTuple

import attrs
import numpy as np

from autocc._api.result import Result, View
from autocc._core.jobs.logs.rounding import LOG_FLOOR


class Scaled(NamedTuple):
    result: Result
    mass: float  # the integral of |f|
    shift: float


def log_floor(shift: float) -> float:
    return LOG_FLOOR * abs(shift)


def logs_of(values: Any, shift: Any) -> Any:
    """Return real logs, unless a value is complex or negative: that one's has the phase pi."""
    values = np.asarray(values)
    with np.errstate(all="ignore"):
        if np.iscomplexobj(values) or (values < 0).any():
            values = values + 0j  # which also clears the sign of a zero
        return np.log(values) + shift


def in_logs(scaled: Scaled) -> Result:
    result, shift = scaled.result, scaled.shift

    def log(value: Any) -> Any:
        return logs_of(value, shift).item()

    trace = [
        entry
        for neval, value, error in result.history
        for entry in (neval, log(abs(value)), log(error))
    ]
    return attrs.evolve(
        result,
        value=log(result.value),
        error=log(result.error),
        panels=tuple(
            attrs.evolve(panel, value=log(panel.value), error=log(panel.error))
            for panel in result.panels
        ),
        trace=trace,
        sign=1.0,
        views=result._views or (View("", result, 1.0, shift),),
        shift=shift,
    )
