"""Integrate along a path: each side by itself, until their errors are small beside their sum."""

import math
import re
from collections.abc import Callable
from typing import Any

import attrs

from autocc._api.options import Options
from autocc._api.paths import AlongSide, Side
from autocc._api.result import Result, View
from autocc._api.scaled import Scaled, log_floor
from autocc._common.status import Status
from autocc._core.arguments.numbers import count_limit, tolerance
from autocc._core.engine.goal import DEFAULT_TOL, FLOOR

# The sides first aim at this share of the tolerance, which allows for a little cancellation.
FIRST_SHARE = 0.1
NUMBER = r"(-?(?:inf|[\d.]+(?:e[-+]\d+)?))"

Solver = Callable[[Any, float, float, Any, Options], Scaled]


def along_path(
    solve: Solver, func: Any, sides: list[Side], exponents: list[Any], options: Options
) -> Scaled:
    rtol = DEFAULT_TOL if options.tol is None else tolerance(options.tol, "tol")
    atol, budget = tolerance(options.atol, "atol"), count_limit(options.max_evals, "max_evals")
    spent = 0

    def solve_side(index: int, tol: float) -> Scaled:
        nonlocal spent
        side = sides[index]
        share = atol / len(sides) / abs(side.direction)
        own = options._replace(tol=tol, atol=share, points=None, max_evals=max(budget - spent, 1))
        run = solve(AlongSide(func, side), *side.limits, exponents[index], own)
        spent += run.result.neval
        return run

    runs = [solve_side(index, FIRST_SHARE * rtol) for index in range(len(sides))]
    whole = _joined(sides, runs, rtol, atol, spent)
    for index, run in enumerate(runs):
        # They cancel, as round a closed path, so each needs all the digits that it can give.
        if not whole.result.success and run.result.success and run.result.error > FLOOR * run.mass:
            runs[index] = min(run, solve_side(index, 0.0), key=lambda run: run.log_error())
            whole = _joined(sides, runs, rtol, atol, spent)
    return whole


def _joined(sides: list[Side], runs: list[Scaled], rtol: float, atol: float, spent: int) -> Scaled:
    shift = max((run.shift for run in runs if run.mass), default=0.0)
    value, error, mass = 0j, 0.0, 0.0
    trace: list[float] = []
    panels, laws, views, worst = [], {}, [], (-1.0, Status.NOISE, "")
    for side, run in zip(sides, runs, strict=True):
        result, place = run.result, side.place
        factor = side.direction * math.exp(min(run.shift - shift, 0.0))
        own_error = abs(factor) * result.error if result.error < math.inf else result.error
        value, error = value + _times(factor, result.value), error + own_error
        mass += abs(factor) * run.mass
        trace += [(trace[-3] if trace else 0) + result.neval, value.real, error]
        panels += [_on_path(panel, side, factor) for panel in result.panels]
        for law in result.singularities:
            z = place(law.location)
            laws[z, round(law.exponent, 6), law.log_power] = attrs.evolve(law, location=z)
        caption = (
            f"from {side.start} to {side.stop}, as x goes from {side.limits[0]} to {side.limits[1]}"
        )
        views.append(View(caption, result, abs(factor), run.shift))
        if not result.success and not own_error <= worst[0] and worst[0] == worst[0]:
            worst = own_error, result.status, _in_terms_of_z(result.message, place)
    relative = max(rtol, log_floor(shift)) * math.hypot(value.real, value.imag)
    absolute = math.exp(min(math.log(atol) - shift, 700.0)) if atol else 0.0
    status, message = Status.CONVERGED, "The tolerance was met."
    if not error <= max(relative, absolute, max(FLOOR, log_floor(shift)) * mass) < math.inf:
        status = worst[1]
        message = worst[2] or f"The sides cancel, and leave an error of {error:.1e}."
    success, found = status is Status.CONVERGED, tuple(laws.values())
    fields = value, error, spent, success, status, message, tuple(panels), found, trace, 1.0
    return Scaled(Result(*fields, tuple(views)), mass, shift)


def _times(factor: complex, value: Any) -> complex:
    """Multiply, without making NaN of an infinity times a part that is zero."""
    value = complex(value)
    real = complex(value.real * factor.real, value.imag * factor.real) if factor.real else 0j
    turned = complex(-value.imag * factor.imag, value.real * factor.imag) if factor.imag else 0j
    return real + turned


def _on_path(panel: Any, side: Side, factor: complex) -> Any:
    a, b, value = side.place(panel.a), side.place(panel.b), panel.value
    if side.limits[0] > side.limits[1]:
        a, b, value = b, a, -value
    value = _times(factor, complex(0, value) if panel.part == "imag" else value)
    return attrs.evolve(panel, a=a, b=b, value=value, error=abs(factor) * panel.error)


def _in_terms_of_z(message: str, place: Callable[[float], complex]) -> str:
    def at(number: str) -> str:
        return f"{place(float(number)):.16g}"

    message = re.sub(rf"\bx = {NUMBER}", lambda match: f"z = {at(match[1])}", message, count=1)
    message = re.sub(rf"\[{NUMBER}, {NUMBER}\]", lambda m: f"[{at(m[1])}, {at(m[2])}]", message)
    message = re.sub(r"\|x[^|]*\|\^", "the distance to the power ", message)
    return re.sub(r"; a principal value.*", ", or go round the pole.", message)
