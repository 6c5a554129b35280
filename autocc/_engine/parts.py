"""Complex integrands: two real integrations that share every sample."""

import math
from typing import Any

import attrs
import numpy as np

from .._numerics.floats import Array
from .driver import Problem, solve
from .outcome import Outcome
from .sampler import Sampler


class _Part:
    def __init__(self, sampler: Sampler) -> None:
        self._sampler = sampler
        self.failures = sampler.failures

    @property
    def count(self) -> int:
        return self._sampler.count


class _RealPart(_Part):
    """Records what it samples, in case there is an imaginary part to integrate next."""

    def __init__(self, sampler: Sampler) -> None:
        super().__init__(sampler)
        self.record: list[tuple[Any, Any]] = []
        self.is_complex = self.has_imaginary = False

    def __call__(self, x: Array) -> Array:
        return self._keep(x, self._sampler(x))

    def at(self, x: float) -> float:
        return self._keep(x, self._sampler.at(x))

    def _keep(self, x: Any, values: Any) -> Any:
        self.record.append((x, values))
        if type(values) is float or not np.iscomplexobj(values):
            return values
        self.is_complex = True
        self.has_imaginary = self.has_imaginary or bool(np.any(abs(values.imag) > 0))
        return values.real


class _ImaginaryPart(_Part):
    def __init__(self, sampler: Sampler, record: list[tuple[Any, Any]]) -> None:
        super().__init__(sampler)
        x, values = (np.hstack(column).tolist() for column in zip(*record, strict=True))
        self._known: dict[float, complex] = dict(zip(x, values, strict=True))

    def __call__(self, x: Array) -> Array:
        points = x.tolist()
        new = [point for point in points if point not in self._known]
        if new:
            self._known.update(zip(new, self._sampler(np.array(new)).tolist(), strict=True))
        return np.array([self.at(point) for point in points])

    def at(self, x: float) -> float:
        if x not in self._known:
            self._known[x] = self._sampler.at(x)
        value = self._known[x]
        # A real NaN is a missing sample, not a number on the real axis.
        return math.nan if value != value and not value.imag else value.imag


def solve_parts(sampler: Sampler, problem: Problem, always_both: bool) -> list[Outcome]:
    """Return the outcome for the real part, and for the imaginary part if there is one."""
    real = _RealPart(sampler)
    first = solve(real, problem, lambda: not real.has_imaginary)
    if not (real.is_complex or always_both):
        return [first]
    if not real.record:
        return [first, first]
    # The imaginary part may use what the real part left of the error allowed for the whole.
    aim = problem.goal.aim(first.value, first.mass)
    spare = aim * math.sqrt(1 - (first.error / aim) ** 2) if first.error < aim < math.inf else 0.0
    goal = attrs.evolve(problem.goal, atol=spare or problem.goal.atol)
    ends = [attrs.evolve(end, graded=None) for end in problem.ends]
    imaginary = _ImaginaryPart(sampler, real.record)
    blank = not first.mass and not real.has_imaginary
    return [first, solve(imaginary, attrs.evolve(problem, goal=goal, ends=ends), lambda: blank)]
