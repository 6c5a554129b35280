"""The options that `integrate` and `integrate_many` pass on as they are."""

from typing import Any, NamedTuple


class Options(NamedTuple):
    tol: Any
    atol: Any
    points: Any
    weight: Any
    method: Any
    vectorized: Any
    max_evals: Any
    probe: Any
    log: Any = False
    side_share: float | None = None  # of `tol`, if this is one side of a complex path
