"""The first cuts: at the caller's points, and where a half line hands over to its tail."""

from autocc._core.engine.asks import Asks
from autocc._core.engine.ends import End
from autocc._core.engine.panel import Witnesses
from autocc._core.engine.run import Run
from autocc._core.engine.scouts import Scouts, place_tail, send_scouts
from autocc._core.numerics.rows import copysign

# In a range wider than this, the first probe would overlook what happens at the scale of 1.
VAST = 1e10
# The nearest scout must be clear of the rounding of its starting point by this much, relatively.
CLEARANCE = 1e-6
# A half line that starts further than this before the origin is cut there: mass tends to be near.
FAR_FROM_ORIGIN = 10.0


def named_ends(run: Run) -> list[End]:
    problem = run.problem
    ends, hints = [End(x, problem.between_seams) for x in problem.edges], problem.hints
    if hints or not problem.probe:
        for end in ends:
            end.hint = hints.get(end.x) if hints else None
            end.shunned = not (problem.probe or end.hint or end.seam)
    return ends


def is_vast(run: Run) -> bool:
    return not run.problem.edges[-1] - run.problem.edges[0] < VAST


def scout_range(run: Run, named: list[End], witnesses: Witnesses) -> Asks[list[End]]:
    """Return the ends with any cut where the mass of a vast stretch gives way to its tail."""
    if named[0].x < 0 < named[-1].x and all(abs(end.x) > FAR_FROM_ORIGIN for end in named):
        named.insert(sum(end.x < 0 for end in named), End(0.0, shunned=not run.problem.probe))
    ends = [named[0]]
    for right in named[1:]:
        left = ends[-1]
        start, limit = (left, right) if abs(left.x) <= abs(right.x) else (right, left)
        unit = copysign(max(1.0, CLEARANCE * abs(start.x)), limit.x - start.x)
        if not (limit.x - start.x) / unit < VAST:
            scouts = Scouts(start, unit, limit.x)
            yield from send_scouts(run, scouts)
            cut = yield from place_tail(run, scouts, witnesses)
            if cut and left.x < cut.x < right.x:
                ends.append(cut)
        ends.append(right)
    return ends
