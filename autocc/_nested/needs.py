"""What an outer integral needs of its inner ones: how accurate, and where to look."""

from autocc._engine.goal import FLOOR, RESOLVED, Goal
from autocc._engine.layout import VAST
from autocc._engine.panel import Panel
from autocc._nested.sections import InnerRecord, Section
from autocc._numerics.floats import INF, count_below

# Of an integral's aim, the part that is left for the errors of its inner integrals.
INNER_SHARE = 0.25
# Their errors are noise to the outer integral, which takes noise above this for a feature...
QUIET = 2.5e-13
# ...unless it is this far below its aim.
NOISE_SHARE = 0.003
# A vast range counts as this many times the distance of a sample long: its mass may span decades.
E_FOLDS = 30.0
# Two jumps or kinks closer than this share of the range could fall between a section's nodes.
CLOSE_PAIR = 0.5
# More marks than this are a crowd, which is found without help.
MOST_MARKS = 8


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


def note_marks(record: InnerRecord, x: float, panels: list[Panel]) -> None:
    """Keep the middles of narrow bands between jumps or kinks, for the neighbours to look at.

    As a band closes, such as the chord of a disc, they would lose it between their nodes.
    """
    a, b = panels[0].ends[0].x, panels[-1].ends[1].x
    cuts = [panel.ends[0].x for panel in panels if panel.ends[0].found]
    marks = [p / 2 + q / 2 for p, q in zip(cuts, cuts[1:]) if q - p < CLOSE_PAIR * (b - a)]
    if 0 < len(marks) <= MOST_MARKS:
        index = count_below(record.marked_places, x)
        record.marked_places.insert(index, x)
        record.marks.insert(index, marks)


def follow_marks(record: InnerRecord, x: float, section: Section) -> None:
    """Cut the section at x where the nearest that has marks found them."""
    places, edges = record.marked_places, section.problem.edges
    index = count_below(places, x)
    if index == len(places) or (index and x - places[index - 1] < places[index] - x):
        index -= 1
    for mark in record.marks[index]:
        position = count_below(edges, mark)
        if 0 < position < len(edges) and mark < edges[position]:
            edges.insert(position, mark)
