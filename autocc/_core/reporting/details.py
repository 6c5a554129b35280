"""A finished run as plain Python data, from which its `Result` is made."""

from typing import Any

from autocc._common.status import Status
from autocc._core.calling.task import Task
from autocc._core.engine.estimate import Acceleration
from autocc._core.engine.models.tables import extrapolate, has_plain_sums, level_sums
from autocc._core.engine.outcome import decisive_part
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import RICHARDSON
from autocc._core.engine.weights.base import Weight
from autocc._core.numerics.model import NO_LAWS
from autocc._core.numerics.rows import Row, to_array
from autocc._core.reporting.findings import diagnose, singularities

FORMS: Any = ("polynomial", "product fit", "sum fit", "weight's moments")


def summarise(task: Task, sign: float) -> Any:
    """Return the first fields of `_api.solved.Solved`."""
    real, imaginary, weight = task.outcome(), task.imaginary, task.problem.weight
    whole, panels = decisive_part(real, imaginary, task.problem.goal), real.panels
    value: Any = sign * real.value
    rows = [_row(panel, "real", weight) for panel in panels]
    if imaginary:
        value, panels = complex(value, sign * imaginary.value), panels + imaginary.panels
        rows.extend([_row(panel, "imag", weight) for panel in imaginary.panels])
    return (
        value,
        whole.error,
        task.tally.count,
        diagnose(whole),
        rows,
        singularities(panels),
        list(real.trace),
        sign,
    )


def _row(panel: Panel, part: str, weight: Weight) -> Any:
    a, b, estimate = panel.ends[0].x, panel.ends[1].x, panel.estimate
    return a, b, estimate.value, estimate.error, panel.evaluations, part, panel, weight


def describe_panel(panel: Panel, weight: Weight) -> Any:
    model, plain = panel.model, has_plain_sums(panel, weight)
    nothing: Row = []
    acceleration = panel.estimate.acceleration
    if acceleration is None:
        acceleration = Acceleration("", [], [], NO_LAWS)
        if plain:
            acceleration = extrapolate(panel, RICHARDSON, panel.laws(), [])
    return {
        "n": panel.rule.n,
        "map": panel.map.name,
        "method": _method(panel),
        "x": to_array(panel.x),
        "raw": to_array(panel.raw),
        "coefficients": to_array(panel.rule.analyse(panel.values) if model else nothing),
        "model_coefficients": to_array(model.coefficients if model else nothing),
        "d_k": tuple(acceleration.orders),
        "table": tuple([tuple(column) for column in acceleration.table]),
        "sums": list(level_sums(panel) if plain else nothing),
        "history": list(panel.history),
        "error_parts": _error_parts(panel),
    }


def _method(panel: Panel) -> str:
    if panel.has_status(Status.DIVERGENT):
        return "divergent"
    if panel.estimate.acceleration:
        return panel.estimate.acceleration.method
    if panel.model:
        return FORMS[panel.model.form]
    if panel.bridged:
        return "continued"
    if panel.is_dead_tail():
        return "dead tail"
    return "few floats" if panel.estimate.mass else "no values"


def _error_parts(panel: Panel) -> Any:
    estimate = panel.estimate
    fit, unseen = estimate.misfit + estimate.remainder, estimate.unseen()
    series = max(estimate.error - fit - unseen - estimate.rounding, 0.0)
    noisy = panel.noisy or panel.has_status(Status.NOISE)
    return {
        "truncation": unseen + (0.0 if noisy else series),
        "fit": fit,
        "rounding": estimate.rounding,
        "noise": series if noisy else 0.0,
    }
