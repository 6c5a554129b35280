"""One variable of a multiple integral: its limits and options, which may depend on outer ones."""

from collections.abc import Mapping
from typing import Any

from autocc._core.arguments.numbers import DEFAULT_MAX_EVALS, count_limit, limit_value
from autocc._core.arguments.problems import read_method, read_problem, read_weight
from autocc._core.arguments.tolerances import read_scipy_goal
from autocc._core.engine.goal import Goal
from autocc._core.jobs.nested.sections import Section
from autocc._core.numerics.floats import INF

TOLERANCES: Any = ("tol", "epsabs", "epsrel")
# The last three change no result, as in `quad`. `complex_func` is read for the whole call.
OPTIONS: Any = (
    *TOLERANCES,
    *("limit", "points", "weight", "wvar", "exponents", "method", "probe"),
    *("complex_func", "wopts", "maxp1", "limlst"),
)


class Level:
    name: Any  # of the variable
    loosest: Goal  # of the tolerances that its options have given
    _limits: Any  # a pair, or a function of the section's arguments that returns one
    _limit_names: Any
    _options: Any  # a mapping, a function that returns one, or None
    _outermost_first: int  # if not 0, either limit may be a function of so many variables

    def __init__(self, description: Any) -> None:
        self.name, self._limits, self._limit_names, self._options, self._outermost_first = (
            description
        )
        self.loosest = Goal(0.0)

    def options(self, arguments: Any) -> Any:
        options = self._options(*arguments) if callable(self._options) else self._options
        if options is None:
            return None
        options = as_mapping(options)
        for key in options:
            if key not in OPTIONS:
                raise TypeError(f"opts has {key!r}, which is not one of: {', '.join(OPTIONS)}")
        return options

    def suits_grid(self) -> bool:
        """Return whether the options are the same all over, and leave the method to us."""
        if self._options is None:
            return True
        if callable(self._options):
            return False
        options = self.options(())
        plain = options.get("weight") is None and options.get("method", "auto") == "auto"
        return bool(plain and options.get("probe", True))

    def has_functions(self) -> bool:
        if self._outermost_first:
            return callable(self._limits[0]) or callable(self._limits[1])
        return callable(self._limits)

    def section(self, arguments: Any, goal: Goal) -> Section:
        """Return the integral over this variable, not yet begun."""
        low, high = self.limits(arguments)
        options = self.options(arguments)
        if options:
            problem = read_problem(low, high, goal, options.get("points"), options.get("exponents"))
        else:
            problem = read_problem(low, high, goal, None, None)
        section = Section(problem, DEFAULT_MAX_EVALS)
        section.arguments, section.sign = arguments, -1.0 if low > high else 1.0
        if options and low != high:
            self._apply(section, options)
        return section

    def limits(self, arguments: Any) -> tuple[float, float]:
        pair = self._limits(*arguments) if callable(self._limits) else self._limits
        try:
            low, high = pair
        except (TypeError, ValueError):
            raise TypeError(f"{self._limit_names[0]} must give two limits, not {pair!r}") from None
        return self._limit(low, 0, arguments), self._limit(high, 1, arguments)

    def _limit(self, limit: Any, side: int, arguments: Any) -> float:
        if self._outermost_first and callable(limit):
            one = self._outermost_first == 1
            limit = limit(arguments[0]) if one else limit(arguments[1], arguments[0])
        if type(limit) is complex:  # a negative float to a fractional power, perhaps by rounding
            raise ValueError(f"the limit {self._limit_names[side]} must be real, not {limit!r}")
        return limit_value(limit, self._limit_names[side])

    def _apply(self, section: Section, options: Any) -> None:
        problem, goal = section.problem, section.problem.goal
        if options.get("limit") is not None:
            section.limit = count_limit(options["limit"], "limit")
        problem.limit, problem.probe = section.limit or INF, bool(options.get("probe", True))
        problem.method = read_method(options.get("method", "auto"))
        if options.get("weight") is not None:
            low, high = problem.edges[0], problem.edges[-1]
            problem.weight = read_weight(options["weight"], options.get("wvar"), low, high)
        given = stated_goal(options)
        if given:
            goal.rtol, goal.atol = min(goal.rtol, given.rtol or INF), min(goal.atol, given.atol)
            self.loosest.rtol = max(self.loosest.rtol, given.rtol, given.fallback_rtol)
            self.loosest.atol = max(self.loosest.atol, given.atol, given.fallback_atol)


def as_mapping(options: Any) -> Any:
    """scipy takes whatever `dict` does."""
    if isinstance(options, Mapping):
        return options
    try:
        return dict(options)
    except (TypeError, ValueError):
        raise TypeError(f"opts must hold dictionaries, not {options!r}") from None


def stated_goal(options: Any) -> Goal | None:
    if not options or not any(options.get(key) is not None for key in TOLERANCES):
        return None
    return read_scipy_goal(options.get("tol"), options.get("epsabs"), options.get("epsrel"))
