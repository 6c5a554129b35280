"""The first cuts: at the caller's points, and where a half line hands over to its tail."""

from autocc._engine.asks import Asks
from autocc._engine.ends import End
from autocc._engine.panel import Witnesses
from autocc._engine.run import Run
from autocc._numerics.floats import EPS, INF, LARGEST, NAN, TINY, UNDERFLOW, peak, peak_index
from autocc._numerics.rows import Row, copysign, divide, exp, isfinite, log, power

# In a range wider than this, the first probe would overlook what happens at the scale of 1.
VAST = 1e10
# The nearest scout must be clear of the rounding of its starting point by this much, relatively.
CLEARANCE = 1e-6
# Mass per decade this far below the largest is dead.
DEAD = EPS / 16
# A function that dies within this many times the distance of its peak is one finite panel.
QUICK_DEATH = 100.0
# A half line that starts further than this before the origin is cut there: mass tends to be near.
FAR_FROM_ORIGIN = 10.0
# This many scouts beyond the largest show that the mass has turned...
FALLING_SCOUTS = 4
# ...if they all fall by this share each, or are all below this share of it.
FALL = 1e-3


def _decades(first: float, step: float, count: int) -> Row:
    return [power(10.0, first + k * step) for k in range(count)]


# Distances at which a half line is scouted, a block at a time. The second is skipped if f has
# underflowed by then; the others are used only while the mass per decade keeps growing.
SCOUTS: list[Row] = [
    _decades(-2, 0.5, 11),
    _decades(3.5, 0.5, 6),
    _decades(7, 1, 24),
    _decades(36, 4, 62),
]


def named_ends(run: Run) -> list[End]:
    ends, hints = [End(x, run.problem.between_seams) for x in run.problem.edges], run.problem.hints
    if hints:
        for end in ends:
            end.hint = hints.get(end.x)
    return ends


def is_vast(run: Run) -> bool:
    return not run.problem.edges[-1] - run.problem.edges[0] < VAST


def scout_range(run: Run, named: list[End], scouts: Witnesses) -> Asks[list[End]]:
    """Return the ends with a cut where the mass of each vast stretch gives way to its tail."""
    if named[0].x < 0 < named[-1].x and all(abs(end.x) > FAR_FROM_ORIGIN for end in named):
        named.insert(sum(end.x < 0 for end in named), End(0.0))
    ends = [named[0]]
    for right in named[1:]:
        left = ends[-1]
        start, limit = (left.x, right.x) if abs(left.x) <= abs(right.x) else (right.x, left.x)
        unit = copysign(max(1.0, CLEARANCE * abs(start)), limit - start)
        if not (limit - start) / unit < VAST:
            x = yield from _find_tail(run, start, unit, limit, scouts)
            if left.x < x < right.x:
                ends.append(End(x, seam=True, anchor=start))
        ends.append(right)
    return ends


def _find_tail(run: Run, start: float, unit: float, limit: float, scouts: Witnesses) -> Asks[float]:
    """Return where the tail begins, or NaN if a finite stretch is better left whole."""
    d: Row = []
    values: Row = []
    masses: Row = []
    farthest = min(abs(limit - start), LARGEST - abs(start)) / 2 / abs(unit)
    for index, block in enumerate(SCOUTS):
        offsets = [unit * distance for distance in block if distance < farthest]
        fresh = yield [start + offset for offset in offsets]
        d.extend(offsets)
        values.extend(fresh)
        masses = [abs(x * y) if abs(x * y) < INF else 0.0 for x, y in zip(d, values)]
        if _is_scouted(index, masses, values):
            break
    reach, kept = _reach(d, masses), len(d)
    if reach != reach:  # the later scouts chased a growth that may end in overflow or noise
        kept = min(kept, len(SCOUTS[0]) + len(SCOUTS[1]))
    elif len(d) == len(SCOUTS[0]) and not isfinite(limit):
        edge = start + unit * SCOUTS[1][1]
        run.support = (run.support[0], edge) if limit > 0 else (edge, run.support[1])
    for k in range(kept):
        scouts.add(start + d[k], values[k])
    if reach != reach:
        if isfinite(limit) and any(value != 0 for value in values[:kept]):
            return NAN
        reach = unit
    return max(-LARGEST, min(start + reach, LARGEST))


def _is_scouted(block: int, masses: Row, values: Row) -> bool:
    if not len(masses):
        return True
    if block == 0:
        return peak(masses) > UNDERFLOW and _has_died(masses, values)
    return not masses[-1] or len(masses) - peak_index(masses) > FALLING_SCOUTS


def _has_died(masses: Row, values: Row) -> bool:
    """Return whether f ends in zero, having faded first rather than being cut off."""
    living = [mass for mass in masses if mass > 0]
    return living[-1] < EPS * peak(masses) and not masses[-1] and abs(values[-1]) != INF


def _reach(offsets: Row, all_masses: Row) -> float:
    """Return the offset at which the finite panel should end, or NaN if the mass never turns."""
    top = peak_index(all_masses)
    if len(all_masses) - top < 2 or all_masses[top] < UNDERFLOW:
        return NAN
    d, masses = offsets[top:], [mass / all_masses[top] for mass in all_masses[top:]]
    # The scouts of an oscillating tail have a largest too, but do not fall away from it.
    falls = all(after <= (1 - FALL) * before for before, after in zip(masses, masses[1:]))
    falls = falls or peak(masses[max(len(masses) - FALLING_SCOUTS, 1) :]) < FALL
    # Nor does a formula that overflows or cancels: it holds up, and then is exactly zero.
    fades = masses[-1] > 0 or any(0 < mass < FALL for mass in masses)
    if not (falls and fades):
        return NAN
    alive = len(masses) - 1
    while not masses[alive] > DEAD:
        alive -= 1
    if alive + 1 == len(d) or d[alive + 1] / d[0] > QUICK_DEATH:
        return d[0]
    inner, outer = -log(masses[alive]), -log(masses[alive + 1] + TINY)
    if inner < 1 or not masses[alive + 1]:
        return d[alive + 1]
    # For exp(-x^p), the log of the fall in e-folds is linear in log(x).
    share = divide(log(-log(DEAD) / inner), log(outer / inner))
    return d[alive] * exp(share * log(d[alive + 1] / d[alive]))
