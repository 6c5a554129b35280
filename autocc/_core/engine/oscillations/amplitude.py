"""A step in the amplitude of a steady wave, beyond the part that was summed.

Five close samples give the amplitude whatever the phase and the mean, by the energy
operator of Teager and Kaiser on their second differences. A *level* is the log of that amplitude.
Under a smooth envelope, the levels on one side of a stretch or the other foretell its change. A
step is what neither side foretells, however short the stretch is made.
"""

from autocc._core.engine.asks import Asks
from autocc._core.engine.oscillations.course import sample_heights
from autocc._core.engine.oscillations.limit import Limit
from autocc._core.engine.oscillations.outlook import Outlook
from autocc._core.numerics.floats import INF, NAN, peak, peak_index
from autocc._core.numerics.rows import Row, divide, exp, log

# At this many radians between the samples, an error in the frequency matters least.
SPACING = 2.09
# What the differences and the operator then make of an amplitude of 1.
GAIN = 6.75
# The log of the ratio of phases from one level to the next, at first.
STRIDE = 1.5
# Beyond this phase, its rounding shows in the levels.
LAST_PHASE = 1e11
# A smaller change of level may come from the rounding of the phase, or from an overtone.
FAINTEST_STEP = 2e-3
# Beats have no level. A step is this many times the wavering of levels so many radians apart.
CLEAR = 10.0
STEADY_RADIANS: Row = [10.0, 11.0, 13.7, 18.0]  # the first is clear of a step
# A change within so few radians is not smooth to a window.
ABRUPT = 30.0
# Enough bisections to go from the last phase down to that, and as many again for the envelope.
MOST_BISECTIONS = 64


def find_step(outlook: Outlook, limit: Limit) -> Asks[tuple[float, float]]:
    """Return the position of a step that matters and what it may add; or NaN."""
    train, positions = outlook.train, _first_positions(outlook, limit)
    if len(positions) < 4:
        return NAN, NAN
    wavering = yield from _wavering(outlook, train.reach, -1.0)
    least = max(FAINTEST_STEP, CLEAR * wavering)
    levels = yield from _levels(outlook, positions)
    stakes = _stakes(outlook, limit, positions, levels, least)
    for _ in range(MOST_BISECTIONS):
        k = peak_index(stakes)
        if not stakes[k] > outlook.negligible:
            break
        near, far, stake = positions[k], positions[k + 1], stakes[k]
        if train.phase(far) - train.phase(near) < ABRUPT:
            before = yield from _wavering(outlook, near, -1.0)
            after = yield from _wavering(outlook, far, 1.0)
            if CLEAR * max(before, after) < abs(levels[k + 1] - levels[k]):
                return far, stake
            break
        positions.insert(k + 1, (near + far) / 2)
        levels.insert(k + 1, NAN)
        # If the step seems to be gone, the samples may have straddled it.
        for radians in [0.0, ABRUPT / 3]:
            positions[k + 1] = train.turned(positions[k + 1], radians)
            fresh = yield from _levels(outlook, [positions[k + 1]])
            levels[k + 1] = fresh[0]
            stakes = _stakes(outlook, limit, positions, levels, least)
            if max(stakes[k], stakes[k + 1]) > stake / CLEAR:
                break
    return NAN, NAN


def _first_positions(outlook: Outlook, limit: Limit) -> Row:
    """Begin among the waves that were summed, and go on as far as a step could matter."""
    train, stride = outlook.train, STRIDE / outlook.train.pace.power
    behind = min(stride, train.reach - train.start) / 4
    positions = [train.reach - 2 * behind, train.reach - behind, train.reach]
    for position, height in zip(outlook.positions, outlook.heights):
        stake = train.lobe(position, abs(height)) + outlook.mean_beyond(limit, position)
        matters = stake > outlook.negligible
        while matters and positions[-1] < position and train.phase(positions[-1]) < LAST_PHASE:
            positions.append(positions[-1] + stride)
    return [position for position in positions if position < outlook.course.last_position]


def _wavering(outlook: Outlook, position: float, way: float) -> Asks[float]:
    """Return how far the levels on one side of a position are from a straight line."""
    u = [outlook.train.turned(position, way * radians) for radians in STEADY_RADIANS]
    levels = yield from _levels(outlook, u)
    slope = divide(levels[-1] - levels[0], u[-1] - u[0])
    return sum(abs(y - levels[0] - slope * (x - u[0])) for x, y in zip(u, levels))


def _stakes(outlook: Outlook, limit: Limit, positions: Row, levels: Row, least: float) -> Row:
    """Return, for each stretch, what the change that neither side foretells may add."""
    train, count = outlook.train, len(positions) - 1
    widths = [positions[k + 1] - positions[k] for k in range(count)]
    slopes = [divide(levels[k + 1] - levels[k], widths[k]) for k in range(count)]
    # A power and a damping factor make the slope a straight line in the rate of the phase.
    phases = [train.phase(position) for position in positions]
    rates = [divide(phases[k + 1] - phases[k], widths[k]) for k in range(count)]
    stakes = [0.0] * count
    for k in range(2, count):
        before = _surprise(rates, slopes, k, -1)
        after = _surprise(rates, slopes, k, 1) if k + 2 < count else before
        step = min(abs(before), abs(after)) * widths[k] if before * after > 0 else 0.0
        if least < step < INF:
            lobe = train.lobe(positions[k], exp(max(levels[k], levels[k + 1])))
            stakes[k] = (lobe + outlook.mean_beyond(limit, positions[k])) * min(step, 1.0)
    return stakes


def _surprise(rates: Row, slopes: Row, k: int, way: int) -> float:
    near, far = k + way, k + 2 * way
    change = divide(slopes[near] - slopes[far], rates[near] - rates[far])
    return slopes[k] - slopes[near] - change * (rates[k] - rates[near])


def _levels(outlook: Outlook, positions: Row) -> Asks[Row]:
    points = [outlook.train.turned(u, SPACING * (k - 2)) for u in positions for k in range(5)]
    heights = yield from sample_heights(outlook.course, points)
    return [_level(heights[5 * k : 5 * k + 5]) for k in range(len(positions))]


def _level(heights: Row) -> float:
    size = peak(heights)
    bends = [divide(heights[k] - 2 * heights[k + 1] + heights[k + 2], size) for k in range(3)]
    return log(size) + log(abs(bends[1] * bends[1] - bends[0] * bends[2]) / GAIN) / 2
