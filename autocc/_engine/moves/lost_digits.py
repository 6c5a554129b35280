"""Jumps that are the last digits of a formula that cancels: bridge them instead of locating them.

Away from such jumps the steps get finer, turn into noise, and fade until f is sound. True jumps
have no such flank.
"""

import attrs

from autocc._engine.asks import Asks
from autocc._engine.checks.clusters import relative_roughness
from autocc._engine.checks.noise import EXPLAINS
from autocc._engine.ends import PROBE_ULPS, End
from autocc._engine.maps import Map, Reciprocal
from autocc._engine.moves.denoising import ALL_OVER, accept_noise
from autocc._engine.panel import Panel, in_order
from autocc._engine.run import Move, Run
from autocc._engine.sampling import open_within
from autocc._numerics.chebyshev import PROBE_DEPTH
from autocc._numerics.continuation import SAMPLE_COUNT, continued_integral
from autocc._numerics.floats import EPS, INF, NAN, count_below, inward, peak
from autocc._numerics.ladders import Ladder
from autocc._numerics.rows import Row, copysign, isfinite, power, ulp
from autocc._status import Status

# More steps are near if the series beside a jump misses its probe by this share of the jump.
ROUGH_SIDE = 0.02
# Of such jumps the first is examined if f ends there, and then the 2nd, 8th, 32nd and so on.
EXAMINED_JUMPS = 0x2AAAA
# Relative noise below this is sound enough to integrate, and to extrapolate from.
SOUND = 1e-6
# A cluster's width, as a share of its distance from the jump or the limit; and a check's.
WIDTH = 0.02
NARROWER = 0.03
# From one station to the next, the noise of a cancellation falls at least this much.
QUIETER = 0.4
# Stations go this many times further from the jump than they are from a finite limit.
REACH = 2.0**11
MOST_STATIONS = 48
# On the mass among the steps, which is counted as error in case they are real after all.
SAFETY = 2.0


@attrs.define(eq=False)
class _Flank:
    loud: float  # the nearest place where f is noise rather than steps
    sound: float
    beyond: float


def is_doubtful_jump(run: Run, pieces: list[Panel], x: float) -> bool:
    """Return whether f is rough beside the jump that made these pieces, and a look is due."""
    heights: Row = []
    miss = 0.0
    for piece in pieces:
        for side, end in enumerate(piece.ends):
            if end.x == x and piece.model:
                heights.append(inward(piece.values, side, 0) * piece.map.scale / _density(piece, x))
                miss += abs(piece.model.misses[side]) * piece.map.scale / _density(piece, x)
    if len(heights) < 2 or not miss > ROUGH_SIDE * abs(heights[0] - heights[1]):
        return False
    run.jumps += 1
    if run.jumps == 1:
        return not (heights[0] and heights[1])
    return run.jumps & (run.jumps - 1) == 0 and bool(run.jumps & EXAMINED_JUMPS)


def _density(piece: Panel, x: float) -> float:
    density = piece.map.weigh([x], [piece.map.scale])
    return density[0]


def bridge_lost_digits(run: Run, panel: Panel, jump: float) -> Move:
    """Return what replaces the panels among the steps, or nothing if the steps are real."""
    edges = run.problem.edges
    index = count_below(edges, jump)
    low, high = edges[index - 1], edges[index]
    node = min(max(count_below(panel.x, jump), 2), panel.rule.n - 1)
    step = (panel.x[node] - panel.x[node - 1]) / 4
    below = yield from _flank(jump, low, step)
    above = yield from _flank(jump, high, step)
    if below is None and above is None:
        return []
    middle = below.loud / 2 + above.loud / 2 if below and above else low if above else high
    start, stop = below.sound if below else low, above.sound if above else high
    overlapping = [p for p in run.ledger.panels() if p.map.a < stop and p.map.b > start]
    covered = in_order([*overlapping, panel])
    first, last = covered[0].ends[0], covered[-1].ends[1]
    left, right = _seam(start, first, covered[0]), _seam(stop, last, covered[-1])
    pieces: list[Panel] = []
    centre = End(middle, seam=True) if below and above else left if above else right
    if below:
        pieces = yield from _remnant(run, first, left, covered[0])
        bridge = yield from _bridge(run, left, centre, below, low, panel)
        pieces.extend(bridge)
    if above:
        bridge = yield from _bridge(run, centre, right, above, high, panel)
        after = yield from _remnant(run, right, last, covered[-1])
        pieces.extend(bridge + after)
    run.ledger.remove(overlapping)
    panel.evaluations += sum(other.evaluations for other in overlapping)
    return pieces


def _seam(x: float, outer: End, parent: Panel) -> End:
    outer.dead_side = outer.dead_side if outer.x != x else -1
    return outer if outer.x == x else End(x, seam=True, anchor=parent.map.anchor)


def _remnant(run: Run, left: End, right: End, parent: Panel) -> Move:
    if left is right:
        return []
    return (yield from open_within(run, [left, right], parent))


def _flank(jump: float, limit: float, step: float) -> Asks[_Flank | None]:
    """Walk away from the jump, in ever longer strides, until noise has come and gone."""
    loud = sound = noise = NAN
    room, offset = abs(limit - jump), max(step, 1e6 * ulp(jump))
    for _ in range(MOST_STATIONS):
        if offset > REACH * (room if room < INF else abs(jump) + 1):
            break
        x = jump + copysign(offset / (1 + offset / room), limit - jump)
        width = WIDTH * min(abs(x - jump), abs(limit - x))
        offset *= 2
        roughness = yield from relative_roughness(x, width, sound == sound)
        if sound == sound:
            return _Flank(loud, sound, x) if roughness < QUIETER * noise + 64 * EPS else None
        if roughness > SOUND:
            loud = loud if loud == loud else x
        elif loud == loud:
            noise = yield from relative_roughness(x, NARROWER * width, True)
            if noise > EXPLAINS * roughness and noise > 256 * EPS:
                sound, noise = x, max(noise, roughness)
            else:
                loud = NAN
    return None


def _bridge(run: Run, left: End, right: End, flank: _Flank, origin: float, parent: Panel) -> Move:
    """Return a panel without nodes, whose value is extrapolated from the sound side."""
    far, placement = int(left.x == flank.sound), Map(left.x, right.x)
    if not isfinite(right.x - left.x):
        anchor = origin if isfinite(origin) else 2 * flank.beyond - flank.sound
        placement = Reciprocal(left.x, right.x, anchor)
    bridge, ratio = Panel(left, right, placement), placement.depth(far, flank.beyond)
    depths: Row = [power(ratio, k / (SAMPLE_COUNT - 1)) for k in range(SAMPLE_COUNT)]
    x = [placement.point(far, depth) for depth in depths[::-1]]
    raw = yield x
    values = placement.weigh(x, run.weight.fold_whole(placement, x, raw))
    value, error = continued_integral(Ladder(depths[::-1], values))
    height, estimate = (
        max(peak(values[-2:]), abs(value) if error < abs(value) else 0.0),
        bridge.estimate,
    )
    if not error < height:
        frozen = yield [placement.point(far, PROBE_DEPTH + PROBE_ULPS * placement.grains[far])]
        if 2 * peak(raw[-2:]) < abs(frozen[0]) < INF:
            return (yield from _as_computed(run, left, right, parent))
        value, error = values[-1], 2 * SAFETY * peak(values)
    error += SAFETY * height * placement.depth(far, flank.loud)
    estimate.value, estimate.mass = placement.scale * value, placement.scale * abs(value)
    estimate.error = estimate.doubt = estimate.truncation = placement.scale * error
    bridge.noisy = bridge.bridged = True
    return bridge.settle(Status.NOISE)


def _as_computed(run: Run, left: End, right: End, parent: Panel) -> Move:
    """f grows on through its steps to a peak, so that its values say more than any model."""
    pieces = yield from open_within(run, [left, right], parent)
    for piece in pieces:
        if piece.model:
            accept_noise(run, piece, ALL_OVER)
    return pieces
