"""Places beyond the waves that were summed, where their pattern seems to break.

A smooth change of the envelope does not matter to a windowed sum. A bump does, and a step, a
cut-off, an end to the waves, and a change in the part that does not alternate.
"""

import attrs

from autocc._core.engine.asks import Asks
from autocc._core.engine.oscillations.amplitude import find_step
from autocc._core.engine.oscillations.course import is_rough, sample_heights
from autocc._core.engine.oscillations.limit import Limit
from autocc._core.engine.oscillations.outlook import BLOCK, Outlook
from autocc._core.numerics.floats import INF, PI, count_below, largest, peak, peak_index, smallest
from autocc._core.numerics.rows import Row, copysign, divide, exp, sqrt

# Up to this many radians, any doubt is settled by going there.
NEAR_PHASE = 2e4
# A sample that is this many times the envelope, which may bend by this power, raises a doubt.
EXCESS = 1.5
BEND = 0.15
# Further out it must be this many times all the samples from so many to so many e-folds away.
SPIKE = 4.0
BUMP_WIDTH = 1.5
SURROUNDINGS = 10.0
# Where the heights are above this share of their peak, features are most likely. That bulk is
# followed for this many e-folds more, if this many further on the heights are below this share.
BULK = 0.3
BULK_MARGIN = 0.7
DYING_SPAN = 4.0
DYING = 0.1
# Samples half a period apart cancel a wave that is this steady, to within this share of its height.
STEADY_PACE = 0.02
CANCELLED = 1e-3
# What is left is a feature if it is this many times what so many first and last samples leave.
STANDS_OUT = 8.0
OUTERMOST = 4
# Up to this phase, clusters test the wavelength. One of so few radians is rough only if the waves
# have quickened, and one of so many, or of so many e-folds, is smooth only if they have stopped.
CHECKED_PHASE = 1e10
FEW_RADIANS = 0.05
MANY_RADIANS = 100.0
WIDE_CLUSTER = 0.2
# Waves have been slowing for this many e-folds before a cluster shows it, so they are tested until
# their lobes are this share of what is negligible.
SLOWING_SPAN = 2.5
LATE_SIGN = 0.003
# A part that does not alternate has changed if the heights fall below this share of it...
FADED = 0.3
# ...or swing further to the other side than they did, by this share of their envelope.
SWING = 0.4
# After so many bisections towards its first zero, a function that fades is below this share.
EDGE_STEPS = 10
UNDERFLOWING = 1e-9


@attrs.define(eq=False)
class Doubt:
    """A place where the pattern breaks, and how much that may add to the integral."""

    position: float
    stake: float


def first_doubt(
    outlook: Outlook, limit: Limit, known: Row, known_heights: Row
) -> Asks[Doubt | None]:
    """`known` holds the positions of earlier samples, which may have seen something too."""
    positions, heights = outlook.positions, outlook.heights
    doubt = _changed_mean(outlook, limit)
    outlook.add_samples(known, known_heights)
    doubt = _bump(outlook) or doubt
    if doubt is None:
        doubt = yield from _cut_off(outlook)
    if doubt is None:
        doubt = yield from _faint_bump(outlook, limit, positions, heights)
    if doubt is None:
        position, stake = yield from find_step(outlook, limit)
        doubt = Doubt(position, stake) if stake > 0 else None
    return doubt or _bulk(outlook)


def _bump(outlook: Outlook) -> Doubt | None:
    train, positions, heights = outlook.train, outlook.positions, outlook.heights
    ratios = [
        abs(divide(height, max(outlook.envelope(u), outlook.negligible)))
        for u, height in zip(positions, heights)
    ]
    for k, position in enumerate(positions):
        if not (ratios[k] > EXCESS and abs(heights[k]) > outlook.negligible):
            continue
        low = count_below(positions, position - BUMP_WIDTH)
        high = count_below(positions, position + BUMP_WIDTH)
        if train.phase(position) < NEAR_PHASE:
            least = EXCESS * exp(BEND * train.pace.power * (position - train.reach))
        else:
            before = ratios[count_below(positions, position - SURROUNDINGS) : low]
            after = ratios[high : count_below(positions, position + SURROUNDINGS)]
            least = SPIKE * largest(before + after) if 2 * len(after) > BLOCK else INF
        if ratios[k] > least:
            return Doubt(position, peak(heights[low:high]))
    return None


def _faint_bump(outlook: Outlook, limit: Limit, positions: Row, heights: Row) -> Asks[Doubt | None]:
    """Look under a steady wave, by cancelling it with samples half a period to either side."""
    train = outlook.train
    near = [k for k in range(1, len(positions), 2) if train.phase(positions[k]) < NEAR_PHASE]
    if train.pace.uncertainty > STEADY_PACE or len(near) <= 2 * OUTERMOST:
        return None
    u = [positions[k] for k in near]
    before = yield from sample_heights(outlook.course, [train.turned(x, -PI) for x in u])
    after = yield from sample_heights(outlook.course, [train.turned(x, PI) for x in u])
    left = [(before[j] + after[j]) / 4 + heights[k] / 2 for j, k in enumerate(near)]
    left = [abs(h - copysign(outlook.mean_at(limit, x), limit.mean)) for x, h in zip(u, left)]
    shares = [divide(height, outlook.envelope(x)) for x, height in zip(u, left)]
    usual, k = peak(shares[:OUTERMOST] + shares[-OUTERMOST:]), peak_index(shares)
    if shares[k] > max(CANCELLED, STANDS_OUT * usual) and left[k] > outlook.negligible:
        return Doubt(u[k], left[k])
    return None


def _bulk(outlook: Outlook) -> Doubt | None:
    """A damped wave is followed through its bulk, if that is near. Nothing is known to be
    wrong there, so nothing is at stake.
    """
    heights, train = outlook.heights, outlook.train
    least = BULK * max(peak(heights), peak(train.heights_between(-INF, INF)))
    alive = len(heights) - 1
    while alive >= 0 and not abs(heights[alive]) > least:
        alive -= 1
    if alive < 0 or not train.phase(outlook.positions[alive] + BULK_MARGIN) < NEAR_PHASE:
        return None
    later = heights[count_below(outlook.positions, outlook.positions[alive] + DYING_SPAN) :]
    if peak(later) < DYING * least and alive < len(heights) - 1:
        return Doubt(outlook.positions[alive] + BULK_MARGIN, 0.0)
    return None


def _changed_mean(outlook: Outlook, limit: Limit) -> Doubt | None:
    train, sign = outlook.train, copysign(1.0, limit.mean)
    recent = train.heights_between(train.reach - train.window_step(), INF)
    lowest = divide(smallest([sign * height for height in recent]), peak(recent))
    for first in range(0, len(outlook.heights) - BLOCK + 1, BLOCK >> 2):
        positions = outlook.positions[first : first + BLOCK]
        start, stake = positions[0], outlook.mean_beyond(limit, positions[0])
        if not stake > outlook.negligible:
            break
        flat = [
            sign * height * exp(outlook.growth * (start - u))
            for u, height in zip(positions, outlook.heights[first : first + BLOCK])
        ]
        expected = outlook.mean_at(limit, start) * exp(-BEND * (positions[-1] - train.reach))
        expected *= min(exp((limit.growth - outlook.growth) * (positions[-1] - start)), 1.0)
        swung = lowest > -SWING and smallest(flat) < (min(lowest, 0.0) - SWING) * peak(flat)
        if swung or peak(flat) < FADED * expected:
            earlier = outlook.positions[max(first - (BLOCK >> 1), 0)]
            return Doubt(positions[-1], max(stake, outlook.mean_beyond(limit, earlier)))
    return None


def _cut_off(outlook: Outlook) -> Asks[Doubt | None]:
    """If the samples end in zeros, find out whether f faded or was cut off."""
    heights, count = outlook.heights, len(outlook.heights)
    while count and not heights[count - 1]:
        count -= 1
    if count == len(heights):
        return None
    good = outlook.positions[count - 1] if count else outlook.train.reach
    size = peak(heights[max(count - BLOCK, 0) : count]) if count else outlook.level
    bad, height = outlook.positions[count], heights[count - 1] if count else size
    stake = outlook.train.lobe(good, size)
    for _ in range(EDGE_STEPS):
        if not (abs(height) > UNDERFLOWING * size and stake > outlook.negligible):
            return None
        middle = yield from sample_heights(outlook.course, [(good + bad) / 2])
        if middle[0]:
            good, height = (good + bad) / 2, middle[0]
        else:
            bad = (good + bad) / 2
    return Doubt(bad, stake)


def mean_persists(outlook: Outlook, limit: Limit) -> bool:
    """Return whether the samples bear out a mean that does not shrink."""
    last = outlook.heights[-BLOCK:]
    if len(last) < BLOCK or peak(last) < FADED * outlook.mean_at(limit, outlook.positions[-BLOCK]):
        return False
    one_sign = smallest([divide(height, limit.mean) for height in last]) > FADED
    return one_sign or _changed_mean(outlook, limit) is None


def waves_quicken(outlook: Outlook) -> Asks[bool]:
    """Return whether the waves far out are much shorter than their present pace foretells."""
    train = outlook.train
    position = min(train.turned(train.reach, CHECKED_PHASE), outlook.course.last_position)
    return is_rough(outlook.course, position, train.turned(position, FEW_RADIANS) - position)


def end_of_waves(outlook: Outlook) -> Asks[Doubt | None]:
    """Return where the waves stop while they still matter, as those of sin(1 / (x + a)) do."""
    train, positions, heights, count = outlook.train, outlook.positions, outlook.heights, 0
    for k, position in enumerate(positions):
        if outlook.train.lobe(position, abs(heights[k])) > LATE_SIGN * outlook.negligible:
            count = k + 1
    wavy, calm, k = -1, count, count - 1
    while calm - wavy > 1:
        # The phase so far out is known only as well as the pace is.
        slack = exp(train.pace_doubt() * train.pace.power * (positions[k] - train.reach))
        width = min(train.turned(positions[k], MANY_RADIANS * slack) - positions[k], WIDE_CLUSTER)
        width = max(width, outlook.course.finest_width(positions[k]))
        rough = yield from is_rough(outlook.course, positions[k], width)
        if not rough:  # the cluster may have been in step with them
            rough = yield from is_rough(outlook.course, positions[k], sqrt(2.0) * width)
        wavy, calm = (k, calm) if rough else (wavy, k)
        k = (wavy + calm) >> 1
    if calm == count:
        return None
    first = count_below(positions, positions[calm] - SLOWING_SPAN / train.pace.power)
    stake = 2 * peak([train.lobe(positions[j], heights[j]) for j in range(first, calm + 1)])
    return Doubt(positions[first], stake) if stake > outlook.negligible else None
