"""What an outer integral needs of its inner ones: how accurate, and whether to search."""

from autocc._core.engine.goal import FLOOR, RESOLVED, Goal
from autocc._core.engine.layout import VAST
from autocc._core.jobs.nested.sections import InnerRecord, Section
from autocc._core.numerics.floats import INF

# Of an integral's aim, the part that is left for the errors of its inner integrals.
INNER_SHARE = 0.25
# Their errors are noise to the outer integral, which takes noise above this for a feature...
QUIET = 2.5e-13
# ...unless it is this far below its aim.
NOISE_SHARE = 0.003
# A vast range counts as this many times the distance of a sample long: its mass may span decades.
E_FOLDS = 30.0


def inner_goal(outer: Section, record: InnerRecord, x: float, strictness: float) -> Goal:
    """Return the goal of the inner integral at x. Where that adds little, it may be rough."""
    run, edges = outer.run(), outer.problem.edges
    goal, value, mass = run.goal, run.ledger.value, run.ledger.mass
    if not 0 < mass < INF:
        value = mass = record.size
    wish = min(goal.aim(value, mass), RESOLVED * mass) if mass else goal.atol
    relative = wish / mass if mass else min(goal.rtol, RESOLVED)
    share = strictness * min(INNER_SHARE, max(NOISE_SHARE, QUIET / max(relative, FLOOR)))
    length = edges[-1] - edges[0]
    if not length < VAST:
        length = E_FOLDS * max(outer.distance(x), record.size_distance or 1.0)
    return Goal(
        share * relative / 2,
        share * wish / length / 2,
        share * goal.fallback_rtol,
        share * goal.fallback_atol / length,
    )


def has_faded(record: InnerRecord, x: float) -> bool:
    """Return whether the inner integrals die away on the way to x."""
    return not record.faded[0] <= x <= record.faded[1]


def note_size(outer: Section, record: InnerRecord, x: float, mass: float) -> None:
    size = mass * outer.distance(x)
    if record.size < size < INF:
        record.size, record.size_place, record.size_distance = size, x, outer.distance(x)
    if size > FLOOR * record.size and has_faded(record, x):
        record.faded = (-INF, INF)


def note_fading(outer: Section, record: InnerRecord, x: float, mass: float) -> None:
    """A mass that is tiny, rather than zero, shows that f was followed and did not slip away."""
    length = max(outer.distance(x), record.size_distance)
    if 0 < mass * length < FLOOR * record.size and not has_faded(record, x):
        record.faded = (x, record.faded[1]) if x < record.size_place else (record.faded[0], x)
