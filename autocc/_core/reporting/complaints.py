"""Whether the caller must be told about a result."""

from autocc._common.status import Status
from autocc._core.arguments.tolerances import DEFAULT_GOAL
from autocc._core.calling.task import Task
from autocc._core.engine.outcome import Outcome
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import hypot, isfinite, lowest_bit

# Times the integral of |f|: four roundings in float32. With no tolerance given, noise up to this
# is the integrand's own accuracy, and no cause for a warning.
SINGLE_PRECISION = 4.8e-7
SINGLE_STEPS = 2.0**24


def falls_short(task: Task, part: Outcome) -> bool:
    """Return whether the caller must be told about this part of the integral."""
    goal = task.problem.goal
    if goal.rtol != goal.rtol:  # scipy flags a tolerance of NaN
        part.status = part.status or Status.NOISE
        return True
    if part.status is Status.CONVERGED:
        return False
    size = mass = 0.0
    for other in (task.real, task.imaginary):
        if other:
            size, mass = (
                hypot(size, other.value if isfinite(other.value) else 0.0),
                mass + other.mass,
            )
    allowed = goal.acceptable(size, mass)
    if goal is DEFAULT_GOAL and part.status is Status.NOISE and is_single_precision(part):
        allowed = max(allowed, SINGLE_PRECISION * part.mass)
    return not part.error <= allowed < INF


def is_single_precision(part: Outcome) -> bool:
    """Return whether noise was found, and every value would fit a float32."""
    for panel in part.panels:
        if panel.bridged or any(
            abs(y) >= SINGLE_STEPS * lowest_bit(y) for y in panel.raw if 0 < abs(y) < INF
        ):
            return False
    return any(panel.noisy for panel in part.panels)
