"""Sample a long stretch across the decades, to find where its mass lies and how its tail goes.

A scout's *mass* is its distance from the start times |f|: the integral per e-fold there.
"""

from autocc._core.engine.asks import Asks
from autocc._core.engine.ends import End
from autocc._core.engine.panel import Witnesses
from autocc._core.engine.run import Run
from autocc._core.engine.weights.base import UNWEIGHTED
from autocc._core.numerics.floats import EPS, INF, LARGEST, NAN, TINY, UNDERFLOW, peak, peak_index
from autocc._core.numerics.rows import Row, divide, exp, isfinite, log, power, sqrt
from autocc._core.numerics.scales import bends, final_knee, first_knee, lone_knee

# Mass this far below the largest is dead...
DEAD = EPS / 16
# ...and no scout goes on beyond mass that is this share of the tolerance.
NEEDLESS = 1e-5
# A function that changes sign is one finite panel only if it dies within this many times the
# distance of its peak. Otherwise it has too many waves.
QUICK_DEATH = 100.0
# This many scouts beyond the largest show that the mass has turned...
FALLING_SCOUTS = 4
# ...if they all fall by this share each, or are all below this share of it.
FALL = 1e-3
# Dead mass that shrinks less than this from scout to scout may still add up.
FADING = 0.5
# So many bisections seek a value between the last living scout and one that underflowed.
DEATH_STEPS = 2
# exp(-x) needs the fewest nodes when they crowd towards a point this share of its reach behind.
GENTLE_GRADING = 0.5
# Two knees further apart than this are worth a map between them.
FAR_APART = 8.0

# From each of the nearer scouts to the next.
SCOUT_RATIO = sqrt(10.0)

DISTANCES: Row = (
    [power(10.0, -2 + k / 2) for k in range(17)]
    + [power(10.0, 7.0 + k) for k in range(24)]
    + [power(10.0, 36.0 + 4 * k) for k in range(62)]
)
# The counts of scouts after which it is decided whether to go on. Without probes the first...
UNPROBED = 9
# ...and otherwise up to 1,000, then up to 1e6 unless f has died, then while the mass grows.
NEAR = 11
EVENLY_SPACED = 17
STAGES = [UNPROBED, NEAR, 13, 15, EVENLY_SPACED, 41, len(DISTANCES)]


class Scouts:
    start: End
    unit: float  # it points the way
    limit: float
    distances: Row  # in units
    values: Row
    masses: Row  # 0 for a missing sample

    def __init__(self, start: End, unit: float, limit: float) -> None:
        self.start, self.unit, self.limit = start, unit, limit
        self.distances, self.values, self.masses = [], [], []

    def place(self, distance: float) -> float:
        return max(-LARGEST, min(self.start.x + self.unit * distance, LARGEST))


def _mass(distance: float, value: float) -> float:
    return abs(distance * value) if abs(distance * value) < INF else 0.0


def send_scouts(run: Run, scouts: Scouts) -> Asks[None]:
    start, probe, sent = scouts.start.x, run.problem.probe, 0
    farthest = min(abs(scouts.limit - start), LARGEST - abs(start)) / 2 / abs(scouts.unit)
    for stage in range(probe, len(STAGES)):
        count = STAGES[stage]
        distances = [distance for distance in DISTANCES[sent:count] if distance < farthest]
        fresh = yield [scouts.place(distance) for distance in distances]
        scouts.distances.extend(distances)
        scouts.values.extend(fresh)
        scouts.masses.extend([_mass(d, value) for d, value in zip(distances, fresh)])
        sent, masses = count, scouts.masses
        if len(masses) < count or _has_died(scouts, _needless(run)):
            break
        turned = not masses[-1] or len(masses) - peak_index(masses) > FALLING_SCOUTS
        if turned and (count >= EVENLY_SPACED or not probe):
            break


def _needless(run: Run) -> float:
    return max(EPS, NEEDLESS * min(run.goal.rtol, FALL))


def _has_died(scouts: Scouts, level: float) -> bool:
    """Return whether the mass has faded below this share of its peak, rather than been cut off."""
    masses, top = scouts.masses, peak(scouts.masses)
    living = [mass for mass in masses if mass > 0]
    if not top > UNDERFLOW or abs(scouts.values[-1]) == INF or len(masses) < 2:
        return False
    return living[-1] < level * top and masses[-1] <= FADING * masses[-2]


def place_tail(run: Run, scouts: Scouts, witnesses: Witnesses) -> Asks[End | None]:
    """Return where the tail begins, or None if the stretch is better left whole."""
    masses, start, side = scouts.masses, scouts.start, int(scouts.unit > 0)
    turned = _has_turned(scouts)
    # Otherwise the later scouts chased a growth that may end in overflow or noise.
    kept = len(masses) if turned else min(len(masses), EVENLY_SPACED)
    for k in range(kept):
        witnesses.add(scouts.place(scouts.distances[k]), scouts.values[k])
    cut = End(scouts.place(1.0), seam=True, anchor=start.x)
    if not turned:
        whole = isfinite(scouts.limit) and any(value != 0 for value in scouts.values[:kept])
        return None if whole else cut
    if kept == NEAR and not masses[-1] and not isfinite(scouts.limit):
        edge = scouts.place(DISTANCES[NEAR + 1])
        run.support = (run.support[0], edge) if side else (edge, run.support[1])
    top, plain = peak_index(masses), run.weight is UNWEIGHTED
    level = DEAD if masses[-1] <= DEAD * masses[top] else _needless(run)
    reach = yield from _death(scouts, top, level * masses[top])
    shaped = plain and kept <= EVENLY_SPACED
    one_sign = not (any(y > 0 for y in scouts.values) and any(y < 0 for y in scouts.values))
    bent = bends(scouts.values[:EVENLY_SPACED])
    centre = lone_knee(bent) if shaped and one_sign and reach == INF else NAN
    # The fit of a heavier tail magnifies any noise in f, and is better kept apart.
    if centre == centre and not isfinite(scouts.limit) and masses[-1] < FADING * masses[-2]:
        start.grade(side, abs(scouts.unit) * DISTANCES[0] * power(SCOUT_RATIO, centre))
        return None
    knee = first_knee(bent) if one_sign else -1
    scale = scouts.distances[knee] if knee >= 0 else INF
    if reach < QUICK_DEATH * scouts.distances[top] or (shaped and one_sign and reach < INF):
        scale = min(scale, GENTLE_GRADING * reach)
        cut.dead_side = side if plain and not isfinite(scouts.limit) else -1
    else:
        knee = final_knee(bent) if shaped and reach == INF else -1
        reach = scouts.distances[knee if knee >= 0 else top]
        scale = scale if knee >= 0 and scale < reach / FAR_APART else INF
    if shaped:
        start.grade(side, scale * abs(scouts.unit))
    cut.x = scouts.place(reach)
    return cut


def _has_turned(scouts: Scouts) -> bool:
    all_masses, top = scouts.masses, peak_index(scouts.masses)
    if len(all_masses) - top < 2 or all_masses[top] < UNDERFLOW:
        return False
    masses = [mass / all_masses[top] for mass in all_masses[top:]]
    # The scouts of an oscillating tail have a largest too, but do not fall away from it.
    falls = all(after <= (1 - FALL) * before for before, after in zip(masses, masses[1:]))
    falls = falls or peak(masses[max(len(masses) - FALLING_SCOUTS, 1) :]) < FALL
    # Nor does a formula that overflows or cancels: it holds up, and then is exactly zero.
    fades = masses[-1] > 0 or any(0 < mass < FALL for mass in masses)
    ends_soon = len(masses) > FALLING_SCOUTS and not masses[FALLING_SCOUTS - 1] and top < NEAR
    return falls and (fades or (ends_soon and _ends_in_zero(scouts, top)))


def _ends_in_zero(scouts: Scouts, top: int) -> bool:
    for value, mass in zip(scouts.values[top:], scouts.masses[top:]):
        if not mass:
            return value == 0
    return False


def _death(scouts: Scouts, top: int, dead: float) -> Asks[float]:
    """Return the distance at which the mass falls to `dead` for good; infinity if it does not."""
    masses, alive = scouts.masses, len(scouts.masses) - 1
    while not masses[alive] > dead:
        alive -= 1
    if alive + 1 == len(masses):
        return INF
    near, far = scouts.distances[alive], scouts.distances[alive + 1]
    near_mass, far_mass = masses[alive], masses[alive + 1]
    slow = far > QUICK_DEATH * scouts.distances[top] and near_mass > FALL * FALL * masses[alive - 1]
    if slow and not far_mass:
        return INF  # it stops dead, since the formula overflows or cancels
    for _ in range(DEATH_STEPS):
        if far_mass and near_mass < masses[top] / 2:
            break
        middle = sqrt(near) * sqrt(far)
        fresh = yield [scouts.place(middle)]
        if _mass(middle, fresh[0]) > dead:
            near, near_mass = middle, _mass(middle, fresh[0])
        else:
            far, far_mass = middle, _mass(middle, fresh[0])
    inner, outer = -log(near_mass / masses[top]), -log(far_mass / masses[top] + TINY)
    if inner < 1 or not far_mass:
        return far
    # For exp(-x^p), the log of the fall in e-folds is linear in log(x).
    share = divide(log(-log(dead / masses[top] + TINY) / inner), log(outer / inner))
    return near * exp(min(share, 1.0) * log(far / near))
