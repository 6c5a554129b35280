"""Waves that were summed as a whole have no parts. If they die out, they can be resolved."""

from autocc._core.calling.floats import Caller
from autocc._core.calling.task import Task
from autocc._core.engine.estimate import WINDOWED_SUMS
from autocc._core.engine.goal import FLOOR
from autocc._core.engine.panel import Panel
from autocc._core.numerics.floats import NAN, largest
from autocc._core.numerics.rows import Row, power, sqrt

# The depths of the samples in each octave, in no rational ratio: they cannot all be at zeros.
SHARES: Row = [power(0.5, sqrt(k / 5.3)) for k in range(1, 6)]
# Further than this, there are too many waves to resolve.
MOST_OCTAVES = 24


def wave_ends(task: Task, caller: Caller) -> Row:
    """Return where the waves have died out, for each panel of them in which they do."""
    places: Row = []
    mass = task.outcome().mass + (task.imaginary.mass if task.imaginary else 0.0)
    negligible = max(FLOOR * mass, task.problem.goal.atol) / MOST_OCTAVES
    for part in (task.real, task.imaginary):
        for panel in part.panels if part else task.outcome().panels[:0]:
            summed = panel.estimate.acceleration
            if summed and summed.method == WINDOWED_SUMS and panel.verdict:
                side = int(panel.verdict.place == panel.ends[1].x)
                places.append(_wave_end(task, caller, panel, side, negligible))
    return [x for x in places if x == x]


def _wave_end(task: Task, caller: Caller, panel: Panel, side: int, negligible: float) -> float:
    """It takes two quiet octaves in a row, so the place is the start of the second."""
    depth, was_quiet = 1.0, False
    for _ in range(MOST_OCTAVES):
        if task.room() < len(SHARES):
            break
        x = [panel.map.point(side, depth * share) for share in SHARES]
        values = caller.serve(task, x)
        if len(values.real) < len(x):
            break
        size = largest([values.size_at(k) for k in range(len(x))])
        quiet = 2 * size * abs(x[-1] - x[0]) < negligible
        if quiet and was_quiet:
            return panel.map.point(side, depth)
        depth, was_quiet = depth / 2, quiet
    return NAN
