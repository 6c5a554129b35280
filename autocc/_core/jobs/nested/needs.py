"""What an outer integral needs of its inner ones: how accurate, and whether to search."""

from autocc._core.engine.budget import Budget
from autocc._core.engine.goal import FLOOR, RESOLVED, Goal
from autocc._core.engine.layout import VAST
from autocc._core.jobs.nested.sections import InnerRecord, Section
from autocc._core.numerics.floats import INF

# Of an integral's aim, the part that is left for the errors of its inner integrals.
INNER_SHARE = 0.25
# Their errors are noise to the outer integral, which takes noise above this for a feature...
QUIET = 2.5e-13
# ...unless it is this far below its aim.
NOISE_SHARE = 0.03
# A vast range counts as this many times the distance of a sample long: its mass may span decades.
E_FOLDS = 30.0
# Inner integrals that fall to this share of the whole are dying away. One that cancels, as 1 - F
# does, goes from a little above the rounding straight to zero.
FADED = 1e-8
# Each sample of an outer integral is an integral, so its unasked digits get only this share more.
OUTER_PATIENCE = 0.5


class OuterBudget(Budget):
    """The engine's least allowance, of some hundred samples, would be multiplied at each level."""

    def is_spent(self, goal: Goal, cost_of_one: float) -> bool:
        if goal.is_optional():
            return self.extra > OUTER_PATIENCE * self.needed
        return super().is_spent(goal, cost_of_one)


def inner_goal(outer: Section, record: InnerRecord, x: float, strictness: float) -> Goal:
    """Return the goal of the inner integral at x. Where that adds little, it may be rough."""
    goal = outer.run().goal
    value, mass = _so_far(outer, record)
    wish = min(goal.aim(value, mass), RESOLVED * mass) if mass else goal.atol
    relative = wish / mass if mass else min(goal.rtol, RESOLVED)
    share = strictness * min(INNER_SHARE, max(NOISE_SHARE, QUIET / max(relative, FLOOR)))
    length = _length(outer, record, x)
    return Goal(
        share * relative / 2,
        share * wish / length / 2,
        share * goal.fallback_rtol,
        share * goal.fallback_atol / length,
    )


def typical_mass(outer: Section, record: InnerRecord, x: float) -> float:
    """Return the mass that the inner integral at x would have, if that of the whole were even."""
    _, mass = _so_far(outer, record)
    return (mass + outer.outer_mass) / _length(outer, record, x)


def _so_far(outer: Section, record: InnerRecord) -> tuple[float, float]:
    """Return the value and the mass, with those of the panel that is being worked on."""
    run = outer.run()
    value, mass, panel = run.ledger.value, run.ledger.mass, run.in_hand
    if panel and panel.estimate.error < panel.estimate.mass:
        value, mass = value + panel.estimate.value, mass + panel.estimate.mass
    return (value, mass) if RESOLVED * record.size < mass < INF else (record.size, record.size)


def _length(outer: Section, record: InnerRecord, x: float) -> float:
    edges = outer.problem.edges
    if edges[-1] - edges[0] < VAST:
        return edges[-1] - edges[0]
    return E_FOLDS * max(outer.distance(x), record.size_distance or 1.0)


def has_faded(record: InnerRecord, x: float) -> bool:
    """Return whether the inner integrals die away on the way to x."""
    return not record.faded[0] <= x <= record.faded[1]


def note_size(outer: Section, record: InnerRecord, x: float, mass: float) -> None:
    size = mass * outer.distance(x)
    if record.size < size < INF:
        record.size, record.size_place, record.size_distance = size, x, outer.distance(x)
    if size > FADED * record.size and has_faded(record, x):
        record.faded = (-INF, INF)


def note_fading(outer: Section, record: InnerRecord, x: float, mass: float) -> None:
    """A mass that is tiny, rather than zero, shows that f was followed and did not slip away."""
    length = max(outer.distance(x), record.size_distance)
    if 0 < mass * length < FADED * record.size and not has_faded(record, x):
        record.faded = (x, record.faded[1]) if x < record.size_place else (record.faded[0], x)
