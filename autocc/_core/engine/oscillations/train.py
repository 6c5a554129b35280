"""The waves that have been resolved so far: their period, their envelope, and their sums."""

import attrs

from autocc._core.engine.oscillations.course import Course
from autocc._core.engine.panel import Panel
from autocc._core.numerics.chebyshev import rule
from autocc._core.numerics.floats import (
    INF,
    PI,
    ROUNDING,
    TINY,
    count_below,
    largest,
    peak,
    smallest,
    total,
)
from autocc._core.numerics.rows import Row, divide, dot, exp, expm1, hypot, log, log1p, multiply
from autocc._core.numerics.taper import LEVEL, smooth_step

# The turning points are those of the slope, in which even a faint ripple stands out. One counts
# once the slope has come back by this share of the height, which rounding does not make it do.
PROMINENCE = 1e-4
# A pause of this many half periods breaks the train, and the count begins anew.
PAUSE = 4.0
# The pace is measured from at least this many turning points...
FEWEST_TURNS = 12
# ...this many times, each a turning point earlier. Only a single steady wave gives one answer.
SHIFTS = 4
# On the spread of those answers.
SAFETY = 3.0
# No pace is known better than this.
SHARPEST_PACE = 2e-3
# A pace that changed as the phase doubled may go on to change this many times as much.
TO_COME = 3.0
# A slower pace than this is hardly a wave: the phase takes 7 e-folds to grow by one.
SLOWEST_PACE = 0.15
# Iterations for the pace. Each gains a factor of 30 or so.
PACE_STEPS = 4
# A window closes while the phase grows by this ratio. The widest are the soonest to be clean.
WINDOW_RATIO = 3.0
# The log of the ratio of phases from one window to the next. Closer ones magnify the rounding.
WINDOW_STEP = 0.35
# Enough for epsilon to remove four powers, and be checked.
MOST_WINDOWS = 11


@attrs.define(eq=False)
class Pace:
    """The phase grows like exp(power times position): 1 for sin(x), 2 for sin(x^2)."""

    power: float
    uncertainty: float


class Train:
    start: float
    reach: float  # the position up to which it is resolved
    value: float = 0.0  # of the plain integral so far
    error: float = 0.0
    mass: float = 0.0
    turns: Row  # the positions of the turning points, since the last pause
    has_waves: bool = False
    pace: Pace
    _scatter: float = 0.0
    _course: Course
    # A rule with twice the nodes of the panels', which can integrate their series times a window.
    _positions: Row
    _heights: Row
    _parts: Row
    _errors: Row  # of the panels, spread over their nodes
    _blurs: Row  # how far the slope of the heights may be off
    _mark: tuple[float, float] = (0.0, 0.0)  # a position, and the phase there
    _extreme: int = 1  # the node before which the slope is steepest, in the present lobe
    _rising: bool = True

    def __init__(self, course: Course, start: float) -> None:
        self._course, self.start, self.reach, self.pace = course, start, start, Pace(1.0, INF)
        self.turns, self._positions, self._heights, self._parts = [], [], [], []
        self._errors, self._blurs = [], []

    def extend(self, panels: list[Panel], reach: float) -> None:
        """Add resolved panels, in order along x, that go on from the last."""
        course, known = self._course, len(self._positions)
        forward = course.point(reach) > course.point(self.reach)
        for index in range(len(panels)):
            self._add(panels[index if forward else len(panels) - 1 - index], forward)
        self.reach = reach
        self._find_turns(max(known, 2))
        turns = self.turns
        if len(turns) >= FEWEST_TURNS:
            self.has_waves, pace = True, self.pace_at(len(turns))
            if pace.uncertainty < max(pace.power, self.pace.uncertainty):
                self.pace = pace
        if len(turns) >= (FEWEST_TURNS if self.has_waves else 3):
            count = max(2 * (len(turns) >> 2), 2)  # whole periods
            share = -expm1(self.pace.power * (turns[-1 - count] - turns[-1]))
            self._mark = (turns[-1], divide(PI * count, share))

    def _add(self, panel: Panel, forward: bool) -> None:
        estimate, placement, course = panel.estimate, panel.map, self._course
        level = rule(2 * max(panel.rule.n, LEVEL))
        x, values = placement.place(level.t, level.u)[1:-1], _finer_values(panel, level.n)
        parts = [placement.scale * part for part in multiply(values, level.weights[1:-1])]
        densities = placement.weigh(x, [1.0] * len(x))
        heights = [divide(y * abs(at - course.origin), d) for at, y, d in zip(x, values, densities)]
        positions = [course.position(point) for point in x]
        # What the rule misses at a singular end belongs somewhere in the panel.
        missed = estimate.value - total(parts)
        parts[len(parts) >> 1] += missed
        span = abs(positions[-1] - positions[0])
        error = estimate.error + abs(missed) * min(span, 1.0)
        self._blurs.extend([error * divide(panel.rule.n, span) ** 2] * len(x))
        self._positions.extend(positions if forward else positions[::-1])
        self._heights.extend(heights if forward else heights[::-1])
        self._parts.extend(parts if forward else parts[::-1])
        self._errors.extend([error / len(x)] * len(x))
        self.value += estimate.value
        self.mass += estimate.mass
        # The pieces err independently, mostly through the rounding of their phases.
        self._scatter = hypot(self._scatter, error)
        self.error = self._scatter + ROUNDING * self.mass

    def _slope(self, k: int) -> float:
        u, h = self._positions, self._heights
        return divide(h[k] - h[k - 1], u[k] - u[k - 1])

    def _find_turns(self, first: int) -> None:
        heights, top = self._heights, self._slope(self._extreme)
        for k in range(first, len(heights)):
            slope = self._slope(k)
            gain = slope - top if self._rising else top - slope
            if -gain > PROMINENCE * (abs(top) + abs(heights[k])) + self._blurs[k]:
                if self._extreme > 1:
                    self._note_turn(self._vertex(self._extreme))
                self._rising = not self._rising
            elif not gain > 0:
                continue
            self._extreme, top = k, slope

    def _note_turn(self, position: float) -> None:
        turns = self.turns
        if len(turns) > FEWEST_TURNS:
            spacing = (turns[-1] - turns[-1 - FEWEST_TURNS]) / FEWEST_TURNS
            if position - turns[-1] > PAUSE * spacing:
                self.turns = []
        self.turns.append(position)

    def _vertex(self, k: int) -> float:
        """Return where the parabola through an extreme slope and its neighbours turns."""
        u = [(self._positions[j - 1] + self._positions[j]) / 2 for j in range(k - 1, k + 2)]
        before = divide(self._slope(k) - self._slope(k - 1), u[1] - u[0])
        share = divide(before, before - divide(self._slope(k + 1) - self._slope(k), u[2] - u[1]))
        return (u[0] + u[1] + share * (u[2] - u[0])) / 2 if 0 <= share <= 1 else u[1]

    def pace_at(self, count: int) -> Pace:
        """Return the pace over the later half of the first `count` turning points."""
        if count < FEWEST_TURNS:
            return Pace(1.0, INF)
        stride, turns = 2 * (count >> 3), self.turns  # whole periods
        powers = [
            _even_power(turns[last - 2 * stride], turns[last - stride], turns[last])
            for last in range(count - SHIFTS, count)
        ]
        power = total(powers) / SHIFTS
        uncertainty = SAFETY * (largest(powers) - smallest(powers)) + SHARPEST_PACE
        if not abs(power - 1) > uncertainty:
            power = 1.0
        return Pace(max(power, SLOWEST_PACE), uncertainty)

    def is_slowing(self) -> bool:
        """Return whether the pace falls ever faster, as it does before a stationary point."""
        count = len(self.turns)
        now, before, at_first = (
            self.pace_at(count),
            self.pace_at(count >> 1),
            self.pace_at(count >> 2),
        )
        fall = before.power - now.power
        steady = at_first.power - before.power + SHARPEST_PACE
        stalled = now.power == SLOWEST_PACE and now.uncertainty < 1
        return stalled or fall > max(now.uncertainty + before.uncertainty, steady)

    def pace_doubt(self) -> float:
        """Return how far the pace may be from its final value, relatively."""
        now, before = self.pace, self.pace_at(len(self.turns) >> 1)
        if now.power == 1 == before.power:
            return 0.0
        return (now.uncertainty + TO_COME * abs(before.power - now.power)) / now.power

    def phase(self, position: float) -> float:
        """Return the radians that the waves turn by up to a position, if they keep their pace."""
        where, phase = self._mark
        return phase * exp(self.pace.power * (position - where)) if phase else 0.0

    def turned(self, position: float, radians: float) -> float:
        """Return the position at which the waves are so many radians further on."""
        return position + log1p(divide(radians, self.phase(position))) / self.pace.power

    def lobe(self, position: float, height: float) -> float:
        """Return the area of half a period, which is what a cut-off there would cost."""
        return divide(2 * height, self.phase(position) * self.pace.power)

    def heights_between(self, low: float, high: float) -> Row:
        return self._heights[count_below(self._positions, low) : count_below(self._positions, high)]

    def envelope(self) -> tuple[float, float]:
        """Return the height of the waves at the reach, and its growth per e-fold."""
        span = log(2.0) / self.pace.power
        middle, low = self.reach - span, self.reach - 2 * span
        later, earlier = self.heights_between(middle, INF), self.heights_between(low, middle)
        growth = (log(peak(later) + TINY) - log(peak(earlier) + TINY)) / span
        return peak(later) * exp(min(growth, 0.0) * span), growth

    def error_beyond(self, position: float) -> float:
        return total(self._errors[count_below(self._positions, position) :])

    def window_step(self) -> float:
        return WINDOW_STEP / self.pace.power

    def window_width(self) -> float:
        return log(WINDOW_RATIO) / self.pace.power

    def windowed_sums(self) -> Row:
        """Return the integrals under windows that close at even steps up to the reach.

        They are given less `value`, which would only add its rounding.
        """
        sums: Row = []
        positions, parts, power = self._positions, self._parts, self.pace.power
        for index in range(MOST_WINDOWS):
            edge = self.reach - index * self.window_step()
            if edge - self.window_width() < self.start:
                break
            low = count_below(positions, edge - self.window_width())
            high = count_below(positions, edge)
            phases = [WINDOW_RATIO * exp(power * (u - edge)) for u in positions[low:high]]
            shut = smooth_step([min((phase - 1) / (WINDOW_RATIO - 1), 1.0) for phase in phases])
            sums.insert(0, -dot(parts[low:high], shut) - total(parts[high:]))
        return sums


def _finer_values(panel: Panel, n: int) -> Row:
    """Return a panel's model at the nodes of a higher level."""
    model, level = panel.model, rule(n)
    if model is None:
        return [panel.estimate.value / panel.map.scale] * (n - 1)
    if model.is_singular():
        return model.at(level.t[1:-1], level.u[1:-1])
    series = level.synthesise(model.coefficients + [0.0] * (n - model.rule.n))
    return [y / sine for y, sine in zip(series, level.sines[1:-1])]


def _even_power(first: float, middle: float, last: float) -> float:
    """Return the power for which exp(power times position) takes two equal steps."""
    power = divide(2 * log(divide(middle - first, last - middle)), last - first)
    for _ in range(PACE_STEPS):
        ratio = divide(-expm1(power * (first - middle)), expm1(power * (last - middle)))
        power += divide(2 * log(ratio), last - first)
    return power if abs(power) < INF else 0.0
