"""Samples that hint at a narrow peak or at lost digits, though they are negligible as they stand.

Each sample is accurate relative to its own size, so its evidence does not depend on the tolerance.
"""

from autocc._core.engine.goal import RESOLVED, SPECK
from autocc._core.engine.moves.attempts import SPIKE_FOLLOWED, is_untried
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Run
from autocc._core.numerics.floats import (
    INF,
    NAN,
    ROUNDING,
    TINY,
    UNDERFLOW,
    count_below,
    inward,
    peak,
    smallest,
)
from autocc._core.numerics.model import Model
from autocc._core.numerics.rows import Row, isfinite, log, sqrt

# No resolved function, nor noise, stands this far above the samples on both sides.
TOWERING = 1e6
# In a negligible panel less will do, and the foot may be this many samples away.
FAINT_TOWERING = 1e3
FAINT_REACH = 6
# Two bumps rise from zeros and return to them so often. More edges are the rounding of a zero.
MOST_EDGES = 4
# A double pole lifts log|f| at some node twice this far above the cubic through its neighbours.
CUSP = 0.25
# Away from the ends, whose powers do so too, a lift of this much is followed up...
FAINT_CUSP = 0.02
# ...if three or four nodes away it is less than this share of that.
ISOLATED = 0.3
# A node with such a cusp adds at least this share of its size, over root n, to the tail.
SHOWS_IN_TAIL = 0.01
# One sample out of line leaves a flat spectrum, and two leave one that falls by 0.35 a quarter.
LEVEL = 0.3
# A plateau this many roundings high is not the rounding.
ABOVE_ROUNDING = 300.0
# The last value before a kink to zero is less than this share of the one before it.
CLIFF = 0.55
# A tail that underflows is below this share of its height at the last scout before.
FADED = 1e-25
# A pole's mass may be this many times what the samples show of it.
HIDDEN_GAIN = 1e10


def suspect_spike(run: Run, panel: Panel) -> bool:
    """Treat a sign of a narrow peak as a contradiction, however small it is."""
    model, estimate, witnesses = panel.model, panel.estimate, panel.witnesses
    if model is None:
        return False
    if panel.noisy and sees_only_skirts(panel):
        panel.noisy, estimate.witness = False, 0.0
        return _contradict(panel, towering_sample(panel, False))
    if estimate.witness > run.share or (panel.noisy and estimate.mass < SPECK * run.asked):
        return False
    # Elsewhere, a towering sample matters as it stands, and has been refined like anything else.
    scouted = not panel.map.is_linear() and not panel.generation
    faint = estimate.mass < RESOLVED * run.ledger.mass
    place = towering_sample(panel, faint) if (scouted or faint) and not panel.noisy else NAN
    if place == place:
        return _contradict(panel, place)
    for side in (0, 1):
        if faint and not panel.noisy and _soars_into_gap(panel, side):
            estimate.gaps = (estimate.gaps[0], INF) if side else (INF, estimate.gaps[1])
            estimate.witness, estimate.doubt = estimate.witness + TINY, INF
            return True
    may_matter = HIDDEN_GAIN * estimate.truncation > run.share
    if not (may_matter and is_untried(panel, SPIKE_FOLLOWED)):
        return False
    witnesses.spike = node_at_cliff(panel, estimate.error)
    if not (witnesses.spike or panel.noisy):
        witnesses.spike = node_beside_pole(panel, model)
    return witnesses.spike > 0 and _contradict(panel, witnesses.worst)


def _contradict(panel: Panel, place: float) -> bool:
    estimate = panel.estimate
    panel.verdict, panel.witnesses.worst = None, place
    estimate.witness, estimate.doubt = estimate.error + TINY, INF
    return True


def sees_only_skirts(panel: Panel) -> bool:
    """Return whether the tallest sample is on a slope far too steep for noise.

    Such samples prove nothing about the mass uphill of them, however small they are.
    """
    heights = [abs(y) for y in panel.raw + panel.witnesses.raw if y]
    tallest = peak(heights)
    underflows = 2 * sum(y == 0 for y in panel.raw) > len(panel.raw) and tallest < FADED
    if not (underflows or smallest(heights) < FADED * tallest):
        return False
    return isfinite(towering_sample(panel, False))


def _soars_into_gap(panel: Panel, side: int) -> bool:
    """Return whether the nodes climb a skirt towards an end whose gap has not been looked into.

    The probe does not bound what is there: f may have a zero at the end.
    """
    gap, heights = panel.gaps[side], [abs(inward(panel.raw, side, k)) for k in range(3)]
    if panel.ends[side].seam or not panel.is_probed(side) or (gap and gap.dense):
        return False
    return max(heights[0], heights[1]) > max(TOWERING * heights[2], UNDERFLOW)


def towering_sample(panel: Panel, faint: bool) -> float:
    """Return the x of a sample that dwarfs one nearby on each side, or NaN."""
    heights, tallest, place = [abs(y) for y in panel.raw], 0.0, NAN
    if sum((one == 0) != (other == 0) for one, other in zip(heights, heights[1:])) > MOST_EDGES:
        return NAN
    for j in range(2, len(heights) - 2):
        if heights[j] > tallest and _towers(heights[j], heights, j - 1, j + 1, faint):
            tallest, place = heights[j], panel.x[j]
    for x, y in zip(panel.witnesses.x, panel.witnesses.raw):
        j = count_below(panel.x, x)
        if (
            1 < j < len(heights) - 1
            and abs(y) > tallest
            and _towers(abs(y), heights, j - 1, j, faint)
        ):
            tallest, place = abs(y), x
    return place


def _towers(height: float, heights: Row, before: int, after: int, faint: bool) -> bool:
    if not (heights[before] <= height >= heights[after] and UNDERFLOW < height < INF):
        return False
    reach, ratio = (FAINT_REACH, FAINT_TOWERING) if faint else (2, TOWERING)
    left, right = heights[max(before + 1 - reach, 0) : before + 1], heights[after : after + reach]
    return height > ratio * max(smallest(left), smallest(right))


def node_beside_pole(panel: Panel, model: Model) -> int:
    """Return a node at which log|f| has a cusp, or that alone lifts the coefficients; else 0."""
    n, faint = model.rule.n, sqrt(model.rule.n) * model.tail / SHOWS_IN_TAIL
    if model.tail > LEVEL * model.previous and model.tail > ABOVE_ROUNDING * ROUNDING * model.mass:
        node = model.roughest_node()
        if 2 < node < n - 2 and model.stands_out(node):
            return node
    if not any(0 < abs(model.smooth[j]) < faint for j in range(3, n - 2)):
        return 0
    lifts = _lifts(panel.raw)
    for j in range(3, n - 2):
        if lifts[j] > (FAINT_CUSP if 3 < j < n - 3 else CUSP) and _is_lone_cusp(lifts, j):
            return j
    return 0


def _is_lone_cusp(lifts: Row, j: int) -> bool:
    """A pole between two nodes lifts both, and lowers the next ones. A zero does the reverse."""
    lift, beside = lifts[j], max(lifts[j - 1], lifts[j + 1])
    if beside > lift or peak(lifts[j - 2 : j + 3]) > (2 * lift if beside > 0 else lift):
        return False
    return max(peak(lifts[max(j - 4, 0) : j - 2]), peak(lifts[j + 3 : j + 5])) < ISOLATED * lift


def node_at_cliff(panel: Panel, stake: float) -> int:
    """Return a node beside which f stops dead, if as much again would exceed `stake`; else 0."""
    values, level = panel.values, panel.rule
    for j in range(2, level.n - 1):
        if values[j] and not (
            (values[j - 1] or values[j - 2]) and (values[j + 1] or values[j + 2])
        ):
            beyond, inner = (level.t[j], j + 1) if values[j + 1] else (level.u[j], j - 1)
            abrupt = abs(values[j]) > CLIFF * abs(values[inner])
            if abrupt and abs(values[j]) * beyond * panel.estimate.gain > stake:
                return j
    return 0


def stops_dead(panel: Panel) -> bool:
    """Return whether a tail's samples end in zeros, and the last before them has not faded."""
    if isfinite(panel.map.b - panel.map.a):
        return False
    last = beyond = height = 0.0
    for x, y in zip(panel.x + panel.witnesses.x, panel.raw + panel.witnesses.raw):
        distance = abs(x - panel.map.anchor)
        beyond = max(beyond, distance)
        if y and distance > last:
            last, height = distance, abs(y)
    return last < beyond and height > FADED * peak(panel.raw)


def _lifts(raw: Row) -> Row:
    """Return how far log|f| is above its neighbours' cubic; infinity near a zero or a root."""
    logs, lifts = [log(abs(y)) for y in raw], [0.0] * len(raw)
    for j in range(3, len(raw) - 3):
        lift = logs[j] - (4 * (logs[j - 1] + logs[j + 1]) - logs[j - 2] - logs[j + 2]) / 6
        crosses = (raw[j - 1] > 0) != (raw[j + 1] > 0) and lift < CUSP
        lifts[j] = -INF if crosses or not (abs(lift) < INF and abs(raw[j]) > UNDERFLOW) else lift
    return lifts
