"""Integrate along a path: each side by itself, until their errors are small beside their sum."""

import math
from collections.abc import Callable
from typing import Any

import attrs

from autocc._api.messages import MET, Terms, explain
from autocc._api.options import Options
from autocc._api.paths import AlongSide, Side
from autocc._api.result import Result, View
from autocc._api.scaled import Scaled, log_floor
from autocc._api.solved import Solved
from autocc._common.diagnosis import Diagnosis
from autocc._common.status import Status
from autocc._core.arguments.numbers import count_limit, real, tolerance
from autocc._core.engine.goal import DEFAULT_TOL, FLOOR

# The sides first aim at this share of the tolerance, which allows for a little cancellation.
FIRST_SHARE = 0.1
UNTURN = 1 / (1 + 1j)

Solver = Callable[[Any, float, float, Any, Options], Solved]


def along_path(
    solve: Solver, func: Any, sides: list[Side], exponents: list[Any], options: Options
) -> Scaled:
    rtol = DEFAULT_TOL if options.tol is None else tolerance(options.tol, "tol")
    atol, budget = tolerance(options.atol, "atol"), count_limit(options.max_evals, "max_evals")
    atol, spent = real(options.atol, "atol") if options.log else atol, 0  # as in `Settings`

    def solve_side(index: int, of_tol: float) -> Solved:
        nonlocal spent
        side = sides[index]
        share = atol / len(sides) / abs(side.direction)
        own = options._replace(
            atol=share, points=None, max_evals=max(budget - spent, 1), side_share=of_tol
        )
        run = solve(AlongSide(func, side), *side.limits, exponents[index], own)
        if run.raised:
            run.raised.throw(f"z = {side.place(run.raised.x)!r}")
        spent += run.neval
        return run

    runs = [solve_side(index, FIRST_SHARE) for index in range(len(sides))]
    whole = _joined(sides, runs, rtol, atol, spent, options.log)
    for index, run in enumerate(runs):
        # They cancel, as round a closed path, so each needs all the digits that it can give.
        met = run.diagnosis.status is Status.CONVERGED
        if not whole.result.success and met and run.error > FLOOR * run.mass:
            runs[index] = min(run, solve_side(index, 0.0), key=_log_error)
            whole = _joined(sides, runs, rtol, atol, spent, options.log)
    return whole


def _log_error(run: Solved) -> float:
    if run.error > 0:
        return math.log(run.error) + run.shift
    return -math.inf if run.error == 0 else math.inf


def _joined(
    sides: list[Side], runs: list[Solved], rtol: float, atol: float, spent: int, in_logs: bool
) -> Scaled:
    shift = max((run.shift for run in runs if run.mass), default=0.0)
    value, error, mass = 0j, 0.0, 0.0
    trace: list[float] = []
    panels, laws, views, failures = [], {}, [], []
    for side, run in zip(sides, runs, strict=True):
        result = run.result(in_logs)
        factor = side.direction * math.exp(min(run.shift - shift, 0.0))
        factor *= UNTURN if run.is_turned else 1
        own_error = abs(factor) * result.error if result.error < math.inf else result.error
        value, error = value + _times(factor, result.value), error + own_error
        mass += abs(factor) * run.mass
        trace += [(trace[-3] if trace else 0) + result.neval, value.real, error]
        panels += [_on_path(panel, side, factor) for panel in result.panels]
        for law in result.singularities:
            z = side.place(law.location)
            laws[z, round(law.exponent, 6), law.log_power] = attrs.evolve(law, location=z)
        caption = (
            f"from {side.start} to {side.stop}, as x goes from {side.limits[0]} to {side.limits[1]}"
        )
        caption = f"times (1+1j), {caption}" if run.is_turned else caption
        views.append(View(caption, result, abs(factor), run.shift))
        if not result.success:
            failures.append(_in_the_plane(run.diagnosis, side, own_error))
    relative = max(rtol, log_floor(shift)) * math.hypot(value.real, value.imag)
    absolute = math.exp(min(math.log(atol) - shift, 700.0)) if atol else 0.0
    status, message = Status.CONVERGED, MET
    if not error <= max(relative, absolute, max(FLOOR, log_floor(shift)) * mass) < math.inf:
        terms = Terms("max_evals", "z", True, shift if in_logs else None)
        status = Status.NOISE
        message = f"The sides cancel, and leave an error of {terms.size(error)}."
        if failures:
            worst = max(failures, key=lambda found: (math.isnan(found.error), found.error))
            status, message = worst.status, explain(worst, terms)
    success, found = status is Status.CONVERGED, tuple(laws.values())
    fields = value, error, spent, success, status, message, tuple(panels), found, trace, 1.0
    return Scaled(Result(*fields, tuple(views)), mass, shift)


def _in_the_plane(found: Diagnosis, side: Side, error: float) -> Diagnosis:
    """One side's principal value says nothing of the path's."""
    place = found.place if math.isnan(found.place) else side.place(found.place)
    stretch = found.stretch and tuple(map(side.place, found.stretch))
    return found._replace(error=error, place=place, stretch=stretch, principal=None)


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
