"""What a grid is given, and what it gives back."""

from typing import Any

import attrs

from autocc._core.engine.goal import FLOOR, RESOLVED, Goal
from autocc._core.engine.run import Problem
from autocc._core.numerics.floats import INF

# Sizes aim this far below an error that must be met, since other lines differ from those seen.
FORESIGHT = 0.1
# Digits that nobody asked for may multiply the points by this...
UNASKED_FACTOR = 2.0
# ...or bring them up to this, a little more than the least that scipy takes.
FREE_POINTS = 600.0


class Integrand:
    """A function on a box. Points are the columns of an array, with a row for each variable."""

    ranges: list[Problem]  # of each variable, the innermost first

    def at(self, points: Any) -> Any:
        """Return the values, real or complex, with NaN for a missing sample."""
        raise NotImplementedError

    def pin(self, variable: int, reach: float) -> bool:
        """Hold still what lies `reach` along a half line. Return whether its limit moves."""
        return False


@attrs.define(eq=False)
class Answer:
    value: Any  # a float or a complex
    error: float
    mass: float
    met: bool = False  # the error is acceptable, and nothing is suspect
    void: Any = None  # a point in a stretch where f has no value


@attrs.define(eq=False)
class Aims:
    """A goal in absolute terms, for the value and the mass that are known so far."""

    wish: float
    enough: float  # beyond this the digits are unasked
    acceptable: float  # it is larger only where the integral is tiny


def aims_of(goal: Goal, size: float, mass: float, variables: int) -> Aims:
    """Each variable may add as much to the floor again, as in a nest."""
    aim = max(goal.aim(size, mass), FLOOR * mass * (1 << min(variables - 1, 8)))
    acceptable = max(aim, goal.acceptable(size, mass))
    enough = max(aim, min(acceptable, goal.fallback_rtol * max(size, RESOLVED * mass)))
    if not aim < INF:
        return Aims(0.0, 0.0, 0.0)
    return Aims(min(aim, RESOLVED * mass), min(enough, RESOLVED * mass), acceptable)
