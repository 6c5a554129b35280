"""Sparse samples beyond the waves that were summed, and whether the lobes shrink out there.

The samples fall at unknown phases, so they are judged in blocks, by their envelope.
"""

from autocc._core.engine.asks import Asks
from autocc._core.engine.oscillations.course import Course, sample_heights
from autocc._core.engine.oscillations.limit import Limit
from autocc._core.engine.oscillations.train import Train
from autocc._core.numerics.floats import INF, PI, peak, peak_index
from autocc._core.numerics.rows import Row, argsort, divide, exp, isfinite, log

# So many samples are all but sure to include one near the envelope, even under beats.
BLOCK = 12
# The log of the ratio of phases between samples begins at this, widens by this, and ends at this.
FIRST_STEP = 0.02
WIDENING = 1.03
WIDEST_STEP = 0.7
# Beyond this many radians, floats no longer resolve a wave.
LAST_PHASE = 1e15
# Lobes that shrink faster than this power of the phase are summed...
SHRINKING = -0.04
# ...and those that shrink slower than this diverge. The samples cannot tell those between.
PERSISTING = -0.015
# From one far block to the next, lobes that have not levelled off shrink below this share.
LEVELLED = 0.8
# Lobes that still matter there are compared once more, at these phases.
REMOTE_PHASES: Row = [1e40, 1e100]
# Without probes, lobes that have shrunk by this power are trusted to go on.
CLEARLY_SHRINKING = -0.2


class Outlook:
    course: Course
    train: Train
    negligible: float
    positions: Row
    heights: Row
    level: float  # the envelope at the reach of the train, and its growth per e-fold
    growth: float
    ended: bool = False  # the lobes became negligible

    def __init__(self, course: Course, train: Train, negligible: float) -> None:
        self.course, self.train, self.negligible = course, train, negligible
        self.positions, self.heights = [], []
        self.level, self.growth = train.envelope()

    def add_samples(self, new_positions: Row, new_heights: Row) -> None:
        positions, heights = self.positions + new_positions, self.heights + new_heights
        reach = self.train.reach
        order = [k for k in argsort(positions) if positions[k] > reach and isfinite(heights[k])]
        self.positions, self.heights = [positions[k] for k in order], [heights[k] for k in order]

    def envelope(self, position: float) -> float:
        return self.level * exp(self.growth * (position - self.train.reach))

    def mean_at(self, limit: Limit, position: float) -> float:
        distance = position - self.train.reach
        return abs(limit.mean) * exp(limit.growth * distance) if limit.mean else 0.0

    def mean_beyond(self, limit: Limit, position: float) -> float:
        if not limit.mean:
            return 0.0
        return self.mean_at(limit, position) / -limit.growth if limit.growth < 0 else INF

    def far_growth(self) -> float:
        """Return the growth of the envelope per e-fold, over the farther half of the way."""
        positions, heights, count = self.positions, self.heights, len(self.heights)
        if count < 2 * BLOCK:
            return self.growth
        first = max(count - 4 * BLOCK, 0)
        # Once a rough growth is taken out, the highest sample of a block is on the envelope.
        growth = self.growth
        for _ in range(3):
            flat = [h * exp(growth * (positions[-1] - u)) for u, h in zip(positions, heights)]
            near = first + peak_index(flat[first : first + BLOCK])
            far = count - BLOCK + peak_index(flat[-BLOCK:])
            rise = log(abs(divide(heights[far], heights[near])))
            growth = divide(rise, positions[far] - positions[near])
        return growth

    def lobes_shrink(self) -> bool:
        steady = self._lobe_growth() < SHRINKING - self.train.pace_doubt()
        if self.ended:  # if the heights still grow, that rests on the pace
            return steady or not self.far_growth() > 0
        lobes = [self.train.lobe(u, height) for u, height in zip(self.positions, self.heights)]
        to_the_last = peak(lobes[-BLOCK:]) < LEVELLED * peak(lobes[-2 * BLOCK : -BLOCK])
        return steady and (to_the_last or len(lobes) < 2 * BLOCK)

    def lobes_persist(self) -> bool:
        return not self.ended and self._lobe_growth() > PERSISTING + self.train.pace_doubt()

    def _lobe_growth(self) -> float:
        return self.far_growth() / self.train.pace.power - 1


def survey(outlook: Outlook, limit: Limit, probe: bool, troubled: float) -> Asks[None]:
    """Sample ever further out, until neither the lobes nor their mean matter any more.

    An earlier sample shows that they still do at the position `troubled`.
    """
    train, position, step = outlook.train, outlook.train.reach, FIRST_STEP
    power, last = train.pace.power, outlook.course.last_position
    last = min(last, position + log(divide(LAST_PHASE, train.phase(position))) / power)
    outlook.ended = not probe and outlook.growth / power - 1 < CLEARLY_SHRINKING
    while (not outlook.ended or position < troubled) and position < last:
        block: Row = []
        start = position
        for _ in range(BLOCK):
            position, step = position + step / power, min(step * WIDENING, WIDEST_STEP)
            if position < last:
                block.append(position)
        heights = yield from sample_heights(outlook.course, block)
        outlook.add_samples(block, heights)
        lobe = train.lobe(position, peak(heights))
        outlook.ended = max(lobe, outlook.mean_beyond(limit, start)) < outlook.negligible


def lobes_keep_shrinking(outlook: Outlook) -> Asks[bool]:
    """Lobes that shrink slowly may level off long after floats have ceased to resolve them."""
    train, course = outlook.train, outlook.course
    if outlook.ended or not len(outlook.positions):
        return True
    if train.turned(train.reach, REMOTE_PHASES[1]) > course.last_position:
        return True
    sizes: Row = []
    for phase in REMOTE_PHASES:
        position = train.turned(train.reach, phase)
        heights = yield from sample_heights(course, [position - k / PI for k in range(BLOCK)])
        lobes = [train.lobe(position - k / PI, height) for k, height in enumerate(heights)]
        sizes.append(peak(lobes))
    return not outlook.negligible < LEVELLED * sizes[0] <= sizes[1] < INF
