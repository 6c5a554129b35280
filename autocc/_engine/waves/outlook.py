"""Whether the waves keep to their pattern beyond those that were summed, from sparse samples.

The samples fall at unknown phases, so they are judged in blocks, by their envelope. A smooth change
of the envelope does not matter to a windowed sum. A bump, a cut-off and a change in the part that
does not alternate do, and so do lobes that never shrink.
"""

import attrs

from autocc._engine.asks import Asks
from autocc._engine.waves.course import Course
from autocc._engine.waves.limit import Limit
from autocc._engine.waves.train import Train
from autocc._numerics.floats import INF, PI, count_below, largest, peak, peak_index, smallest
from autocc._numerics.rows import Row, argsort, copysign, divide, exp, isfinite, log

# So many samples are all but sure to include one near the envelope, even under beats.
BLOCK = 12
# The log of the ratio of phases between samples begins at this, widens by this, and ends at this.
FIRST_STEP = 0.02
WIDENING = 1.03
WIDEST_STEP = 0.7
# Beyond this many radians, floats no longer resolve a wave.
LAST_PHASE = 1e15
# Up to this many, any doubt is settled by going there.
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
# have quickened, and one of so many is smooth only if they have stopped...
CHECKED_PHASE = 1e10
FEW_RADIANS = 0.05
MANY_RADIANS = 30.0
# ...or if the part that does not alternate is more than this share of the envelope.
VISIBLE = 0.8
# A part that does not alternate has changed if the heights fall below this share of it...
FADED = 0.3
# ...or swing further to the other side than they did, by this share of their envelope.
SWING = 0.4
# After so many bisections towards its first zero, a function that fades is below this share.
EDGE_STEPS = 10
UNDERFLOWING = 1e-9
# Lobes that shrink faster than this power of the phase are summed...
SHRINKING = -0.04
# ...and those that shrink slower than this diverge. The samples cannot tell those between.
PERSISTING = -0.015
# From one far block to the next, lobes that have not levelled off shrink below this share.
LEVELLED = 0.8
# Without probes, lobes that have shrunk by this power are trusted to go on.
CLEARLY_SHRINKING = -0.2


@attrs.define(eq=False)
class Doubt:
    """A place where the pattern breaks, and how much that may add to the integral."""

    position: float
    stake: float


class Outlook:
    _course: Course
    _train: Train
    _negligible: float
    _positions: Row
    _heights: Row
    _level: float  # the envelope at the reach of the train, and its growth per e-fold
    _growth: float
    _ended: bool = False  # the lobes became negligible

    def __init__(self, course: Course, train: Train, negligible: float) -> None:
        self._course, self._train, self._negligible = course, train, negligible
        self._positions, self._heights = [], []
        self._level, self._growth = train.envelope()

    def survey(self, limit: Limit, probe: bool) -> Asks[None]:
        """Sample ever further out, until neither the lobes nor their mean matter any more."""
        train, position, step = self._train, self._train.reach, FIRST_STEP
        power, last = train.pace.power, self._course.last_position
        last = min(last, position + log(divide(LAST_PHASE, train.phase(position))) / power)
        self._ended = not probe and self._growth / power - 1 < CLEARLY_SHRINKING
        while not self._ended and position < last:
            block: Row = []
            start = position
            for _ in range(BLOCK):
                position, step = position + step / power, min(step * WIDENING, WIDEST_STEP)
                if position < last:
                    block.append(position)
            heights = yield from self._course.sample(block)
            self._include(block, heights)
            lobe = self._lobe(position, peak(heights))
            self._ended = max(lobe, self._mean_beyond(limit, start)) < self._negligible
            if not probe and len(self._heights) > BLOCK:
                self._ended = self._ended or lobe < FADED * self._lobe(train.reach, self._level)

    def _include(self, new_positions: Row, new_heights: Row) -> None:
        positions, heights = self._positions + new_positions, self._heights + new_heights
        reach = self._train.reach
        order = [k for k in argsort(positions) if positions[k] > reach and isfinite(heights[k])]
        self._positions, self._heights = [positions[k] for k in order], [heights[k] for k in order]

    def _lobe(self, position: float, height: float) -> float:
        """Return the area of half a period, and what a cut-off there would cost."""
        return divide(2 * height, self._train.phase(position) * self._train.pace.power)

    def _mean_at(self, limit: Limit, position: float) -> float:
        distance = position - self._train.reach
        return abs(limit.mean) * exp(limit.growth * distance) if limit.mean else 0.0

    def _mean_beyond(self, limit: Limit, position: float) -> float:
        if not limit.mean:
            return 0.0
        return self._mean_at(limit, position) / -limit.growth if limit.growth < 0 else INF

    def far_growth(self) -> float:
        """Return the growth of the envelope per e-fold, over the farther half of the way."""
        positions, heights, count = self._positions, self._heights, len(self._heights)
        if count < 2 * BLOCK:
            return self._growth
        first = max(count - 4 * BLOCK, 0)
        # Once a rough growth is taken out, the highest sample of a block is on the envelope.
        growth = self._growth
        for _ in range(3):
            flat = [h * exp(growth * (positions[-1] - u)) for u, h in zip(positions, heights)]
            near = first + peak_index(flat[first : first + BLOCK])
            far = count - BLOCK + peak_index(flat[-BLOCK:])
            rise = log(abs(divide(heights[far], heights[near])))
            growth = divide(rise, positions[far] - positions[near])
        return growth

    def lobes_shrink(self) -> bool:
        if self._ended:
            return True
        lobes = [self._lobe(u, height) for u, height in zip(self._positions, self._heights)]
        to_the_last = peak(lobes[-BLOCK:]) < LEVELLED * peak(lobes[-2 * BLOCK : -BLOCK])
        steady = self._lobe_growth() < SHRINKING - self._pace_doubt()
        return steady and (to_the_last or len(lobes) < 2 * BLOCK)

    def waves_quicken(self) -> Asks[bool]:
        """Return whether the waves far out are much shorter than their present pace foretells."""
        return self._is_rough(self._train.turned(self._train.reach, CHECKED_PHASE), FEW_RADIANS)

    def _is_rough(self, position: float, radians: float) -> Asks[bool]:
        position = min(position, self._course.last_position)
        return self._course.is_rough(position, self._train.turned(position, radians) - position)

    def end_of_waves(self, limit: Limit) -> Asks[Doubt | None]:
        """Return where the waves stop while they still matter, as those of sin(1 / (x + a)) do."""
        positions, heights, count = self._positions, self._heights, 0
        for k, position in enumerate(positions):
            shows = self._mean_at(limit, position) < VISIBLE * self._envelope(position)
            if not (shows and self._train.phase(position) < CHECKED_PHASE):
                break
            if self._lobe(position, abs(heights[k])) > self._negligible:
                count = k + 1
        wavy, calm, k = -1, count, count - 1
        while calm - wavy > 1:
            rough = yield from self._is_rough(positions[k], MANY_RADIANS)
            if not rough:  # the cluster may have been in step with them
                rough = yield from self._is_rough(positions[k], PI * MANY_RADIANS)
            wavy, calm = (k, calm) if rough else (wavy, k)
            k = (wavy + calm) >> 1
        if calm == count:
            return None
        first = max(calm - BLOCK, 0)
        lobes = [self._lobe(positions[j], heights[j]) for j in range(first, calm + 1)]
        return Doubt(positions[calm], peak(lobes))

    def lobes_persist(self) -> bool:
        return not self._ended and self._lobe_growth() > PERSISTING + self._pace_doubt()

    def _lobe_growth(self) -> float:
        return self.far_growth() / self._train.pace.power - 1

    def _pace_doubt(self) -> float:
        pace = self._train.pace
        return 0.0 if pace.power == 1 else pace.uncertainty / pace.power

    def mean_persists(self, limit: Limit) -> bool:
        """Return whether the samples bear out a mean that does not shrink."""
        last = self._heights[-BLOCK:]
        if len(last) < BLOCK or peak(last) < FADED * self._mean_at(limit, self._positions[-BLOCK]):
            return False
        one_sign = smallest([divide(height, limit.mean) for height in last]) > FADED
        return one_sign or self._changed_mean(limit) is None

    def first_doubt(self, limit: Limit, known: Row, known_heights: Row) -> Asks[Doubt | None]:
        """`known` holds the positions of earlier samples, which may have seen something too."""
        positions, heights = self._positions, self._heights
        doubt = self._changed_mean(limit)
        self._include(known, known_heights)
        doubt = self._bump() or doubt
        if doubt is None:
            doubt = yield from self._cut_off()
        if doubt is None:
            doubt = yield from self._faint_bump(limit, positions, heights)
        return doubt or self._bulk()

    def _envelope(self, position: float) -> float:
        return self._level * exp(self._growth * (position - self._train.reach))

    def _bump(self) -> Doubt | None:
        train, positions, heights = self._train, self._positions, self._heights
        ratios = [abs(divide(height, self._envelope(u))) for u, height in zip(positions, heights)]
        for k, position in enumerate(positions):
            if not (ratios[k] > EXCESS and abs(heights[k]) > self._negligible):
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

    def _faint_bump(self, limit: Limit, positions: Row, heights: Row) -> Asks[Doubt | None]:
        """Look under a steady wave, by cancelling it with samples half a period to either side."""
        train = self._train
        near = [k for k in range(1, len(positions), 2) if train.phase(positions[k]) < NEAR_PHASE]
        if train.pace.uncertainty > STEADY_PACE or len(near) <= 2 * OUTERMOST:
            return None
        u = [positions[k] for k in near]
        before = yield from self._course.sample([train.turned(x, -PI) for x in u])
        after = yield from self._course.sample([train.turned(x, PI) for x in u])
        left = [(before[j] + after[j]) / 4 + heights[k] / 2 for j, k in enumerate(near)]
        left = [abs(h - copysign(self._mean_at(limit, x), limit.mean)) for x, h in zip(u, left)]
        shares = [divide(height, self._envelope(x)) for x, height in zip(u, left)]
        usual, k = peak(shares[:OUTERMOST] + shares[-OUTERMOST:]), peak_index(shares)
        if shares[k] > max(CANCELLED, STANDS_OUT * usual) and left[k] > self._negligible:
            return Doubt(u[k], left[k])
        return None

    def _bulk(self) -> Doubt | None:
        """A damped wave is followed through its bulk, if that is near. Nothing is known to be
        wrong there, so nothing is at stake.
        """
        heights, train = self._heights, self._train
        least = BULK * max(peak(heights), peak(train.heights_between(-INF, INF)))
        alive = len(heights) - 1
        while alive >= 0 and not abs(heights[alive]) > least:
            alive -= 1
        if alive < 0 or not train.phase(self._positions[alive] + BULK_MARGIN) < NEAR_PHASE:
            return None
        later = heights[count_below(self._positions, self._positions[alive] + DYING_SPAN) :]
        if peak(later) < DYING * least and alive < len(heights) - 1:
            return Doubt(self._positions[alive] + BULK_MARGIN, 0.0)
        return None

    def _changed_mean(self, limit: Limit) -> Doubt | None:
        train, sign = self._train, copysign(1.0, limit.mean)
        recent = train.heights_between(train.reach - train.window_step(), INF)
        lowest = divide(smallest([sign * height for height in recent]), peak(recent))
        for first in range(0, len(self._heights) - BLOCK + 1, BLOCK >> 2):
            positions = self._positions[first : first + BLOCK]
            start, stake = positions[0], self._mean_beyond(limit, positions[0])
            if not stake > self._negligible:
                break
            flat = [
                sign * height * exp(self._growth * (start - u))
                for u, height in zip(positions, self._heights[first : first + BLOCK])
            ]
            expected = self._mean_at(limit, start) * exp(-BEND * (positions[-1] - train.reach))
            expected *= min(exp((limit.growth - self._growth) * (positions[-1] - start)), 1.0)
            swung = lowest > -SWING and smallest(flat) < (min(lowest, 0.0) - SWING) * peak(flat)
            if swung or peak(flat) < FADED * expected:
                earlier = self._positions[max(first - (BLOCK >> 1), 0)]
                return Doubt(positions[-1], max(stake, self._mean_beyond(limit, earlier)))
        return None

    def _cut_off(self) -> Asks[Doubt | None]:
        """If the samples end in zeros, find out whether f faded or was cut off."""
        heights, count = self._heights, len(self._heights)
        while count and not heights[count - 1]:
            count -= 1
        if count == len(heights):
            return None
        good = self._positions[count - 1] if count else self._train.reach
        size = peak(heights[max(count - BLOCK, 0) : count]) if count else self._level
        bad, height = self._positions[count], heights[count - 1] if count else size
        stake = self._lobe(good, size)
        for _ in range(EDGE_STEPS):
            if not (abs(height) > UNDERFLOWING * size and stake > self._negligible):
                return None
            middle = yield from self._course.sample([(good + bad) / 2])
            if middle[0]:
                good, height = (good + bad) / 2, middle[0]
            else:
                bad = (good + bad) / 2
        return Doubt(bad, stake)
