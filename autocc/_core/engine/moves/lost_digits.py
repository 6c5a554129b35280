"""Jumps that are the last digits of a formula that cancels: bridge them instead of locating them.

Away from such jumps the steps get finer, turn into noise, and fade until f is sound. True jumps
have no such flank.
"""

import attrs

from autocc._common.status import Status
from autocc._core.engine.asks import Asks
from autocc._core.engine.checks.clusters import relative_roughness
from autocc._core.engine.checks.noise import CLEAN, EXPLAINS, NARROW_ABOVE
from autocc._core.engine.ends import PROBE_ULPS, SHARP_ULPS, End
from autocc._core.engine.maps import Map, Reciprocal
from autocc._core.engine.moves.attempts import SPIKE_FOLLOWED, note_attempt
from autocc._core.engine.moves.denoising import ALL_OVER, accept_noise
from autocc._core.engine.panel import Panel, in_order
from autocc._core.engine.run import Move, Run
from autocc._core.engine.sampling import open_within
from autocc._core.engine.stock import is_harmless
from autocc._core.numerics.chebyshev import PROBE_DEPTH
from autocc._core.numerics.continuation import SAMPLE_COUNT, continued_integral
from autocc._core.numerics.floats import INF, NAN, count_below, inward, peak
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.rows import Row, copysign, isfinite, power, ulp

# More steps are near if the series beside a jump misses its probe by this share of the jump.
ROUGH_SIDE = 0.02
# Of such jumps the 1st, 4th, 16th and so on are examined.
EXAMINED_JUMPS = 0x55555
# f is sound where its noise is clean, yet above this, which is no ordinary rounding. So many
# bisections seek such a place.
AUDIBLE = 1e-11
SOUND_STEPS = 4
# What a cluster shows of a sound function's rounding.
ROUNDING_LEVEL = 3e-15
# A check's cluster is this much narrower than a station's.
NARROWER = 0.03
# So much further off, a cancellation's noise is this much less; that of real steps is not.
FURTHER = 8.0
QUIETER = 0.04
# Stations come this much nearer to a finite limit than the jump is, or go this much further out.
STATION_REACH = 2.0**11
MOST_STATIONS = 48
# Among the last steps before a formula freezes, so many may straddle one.
MOST_STRAY = 3
# Steps that end in zeros lose up to this many times the error that their roughness shows.
HIDDEN_LOSS = 12.0
# The mass among the steps, times this, counts as error in case they are real after all...
SAFETY = 2.0
# ...unless a model carries f across to within this share, and the stretch holds as little of it.
TIGHT = 1e-2


@attrs.define(eq=False)
class _Flank:
    loud: float  # the nearest place where f is noise rather than steps
    sound: float
    beyond: float
    rough_stations: int = 0

    def is_found(self) -> bool:
        return self.sound == self.sound


def is_among_steps(panel: Panel, pieces: list[Panel], x: float) -> bool:
    """Return whether f is rough beside the jump that made these pieces, as the panel was.

    A zoom on a kink may end at the rounding round it, in steps far too small to be the trouble.
    """
    heights: Row = []
    miss = 0.0
    for piece in pieces:
        for side, end in enumerate(piece.ends):
            if end.x == x and piece.model:
                heights.append(inward(piece.values, side, 0) * piece.map.scale / _density(piece, x))
                miss += abs(piece.model.misses[side]) * piece.map.scale / _density(piece, x)
    step = abs(heights[0] - heights[1]) if len(heights) > 1 else NAN
    return (
        miss > ROUGH_SIDE * step and step * _density(panel, x) > CLEAN * panel.estimate.truncation
    )


def _density(piece: Panel, x: float) -> float:
    density = piece.map.weigh([x], [piece.map.scale])
    return density[0]


def treat_lost_digits(run: Run, panel: Panel, jump: float) -> Move:
    """Return what replaces the panels among the steps, or nothing if the steps are real."""
    loss = HIDDEN_LOSS * panel.estimate.truncation
    if is_harmless(run, loss):  # then it does not matter whether they are
        return _keep_steps(run, panel, loss)
    run.jumps += 1
    if run.jumps & (run.jumps - 1) or not run.jumps & EXAMINED_JUMPS:
        return []
    edges = run.problem.edges
    index = count_below(edges, jump)
    low, high = edges[index - 1], edges[index]
    node = min(max(count_below(panel.x, jump), 2), panel.rule.n - 1)
    step = (panel.x[node] - panel.x[node - 1]) / 4
    below = yield from _flank(jump, low, step)
    above = yield from _flank(jump, high, step)
    on_left, on_right = below.is_found(), above.is_found()
    if not (on_left or on_right):
        return []
    # Towards a limit without a flank the formula must have frozen, unless that limit is so near
    # that the noise is its own.
    if (_is_stray(below) and jump - low > above.sound - jump) or (
        _is_stray(above) and high - jump > jump - below.sound
    ):
        return []
    start, stop = below.sound if on_left else low, above.sound if on_right else high
    overlapping = [p for p in run.ledger.panels() if p.map.a < stop and p.map.b > start]
    covered = in_order([*overlapping, panel])
    first, last = covered[0].ends[0], covered[-1].ends[1]
    if (on_left and first.x > start) or (on_right and last.x < stop):
        return []  # a flank lies in what was extrapolated already
    left, right = _seam(start, first, covered[0]), _seam(stop, last, covered[-1])
    pieces: list[Panel] = []
    centre = left if on_right else right
    if on_left and on_right:
        centre = End(below.loud / 2 + above.loud / 2, seam=True)
    if on_left:
        pieces = yield from _remnant(run, first, left, covered[0])
        bridge = yield from _bridge(run, left, centre, below, low, panel)
        if not len(bridge):
            return []
        pieces.extend(bridge)
    if on_right:
        bridge = yield from _bridge(run, centre, right, above, high, panel)
        if not len(bridge):
            return []
        after = yield from _remnant(run, right, last, covered[-1])
        pieces.extend(bridge + after)
    after_mass = sum(piece.estimate.mass + piece.estimate.error for piece in pieces)
    if sum(old.estimate.mass for old in covered) > SAFETY * after_mass:
        return []  # lost digits do not hide that much
    if loss < sum(piece.estimate.error for piece in pieces if piece.noisy):
        run.jumps = 0
        return _keep_steps(run, panel, loss)  # f has all but died where its digits run out
    run.ledger.remove(overlapping)
    panel.evaluations += sum(other.evaluations for other in overlapping)
    return pieces


def _keep_steps(run: Run, panel: Panel, loss: float) -> list[Panel]:
    panel.fitted().truncation = loss / panel.estimate.gain
    note_attempt(panel, SPIKE_FOLLOWED)
    accept_noise(run, panel, ALL_OVER)
    gaps_matter = panel.estimate.unseen() > loss  # a closer look may yet clear them
    return [panel] if gaps_matter else panel.settle(Status.NOISE)


def _is_stray(flank: _Flank) -> bool:
    """Return whether f is rough on this side, beyond the last steps, and never gets sound."""
    return not flank.is_found() and flank.rough_stations > MOST_STRAY


def _seam(x: float, outer: End, parent: Panel) -> End:
    outer.dead_side = outer.dead_side if outer.x != x else -1
    return outer if outer.x == x else End(x, seam=True, anchor=parent.map.anchor)


def _remnant(run: Run, left: End, right: End, parent: Panel) -> Move:
    if left is right:
        return []
    return (yield from open_within(run, [left, right], parent))


def _flank(jump: float, limit: float, step: float) -> Asks[_Flank]:
    """Walk away from the jump, in ever longer strides, until noise has come and gone."""
    flank, last_rough = _Flank(NAN, NAN, NAN), NAN
    room = abs(limit - jump)
    offset = yield from _first_offset(jump, limit, min(step, room / 2))
    farthest = STATION_REACH * (room if room < INF else abs(jump) + 1)
    for _ in range(MOST_STATIONS):
        if offset > farthest:
            break
        x = jump + copysign(offset / (1 + offset / room), limit - jump)
        offset *= 2
        roughness = yield from relative_roughness(x, _width(x, jump, limit), False)
        if roughness > CLEAN:
            flank.rough_stations += 1
            flank.loud, last_rough = x if last_rough != last_rough else flank.loud, x
        elif last_rough == last_rough:
            flank.sound = yield from _sound_place(last_rough, x, roughness, jump, limit)
            flank.beyond = jump + copysign(offset / (1 + offset / room), limit - jump)
            if flank.is_found():
                break
            last_rough = NAN
    return flank


def _first_offset(jump: float, limit: float, offset: float) -> Asks[float]:
    """Move in towards the jump for as long as faint noise grows."""
    noise, nearest = 0.0, SHARP_ULPS * ulp(jump)
    while offset > nearest:
        x = jump + copysign(offset, limit - jump)
        louder = yield from relative_roughness(x, _width(x, jump, limit), False)
        if not max(2 * noise, ROUNDING_LEVEL) < louder:
            break
        noise, offset = louder, offset / 4
    return max(offset, nearest)


def _width(x: float, jump: float, limit: float) -> float:
    return NARROW_ABOVE * min(abs(x - jump), abs(limit - x))


def _sound_place(
    rough: float, quiet: float, roughness: float, jump: float, limit: float
) -> Asks[float]:
    """Return a place between the two at which faint noise is confirmed, and fading; or NaN."""
    x = quiet
    for _ in range(SOUND_STEPS):
        if AUDIBLE < roughness <= CLEAN:
            break
        rough, quiet = (x, quiet) if roughness > CLEAN else (rough, x)
        x = (rough + quiet) / 2
        roughness = yield from relative_roughness(x, _width(x, jump, limit), False)
    if not AUDIBLE < roughness <= CLEAN:
        return NAN
    noise = yield from relative_roughness(x, NARROWER * _width(x, jump, limit), True)
    if not noise > max(EXPLAINS * roughness, AUDIBLE / 10):
        return NAN
    further = x + copysign(
        (FURTHER - 1) * min(abs(x - jump), abs(limit - x) / FURTHER), limit - jump
    )
    beyond = yield from relative_roughness(further, NARROWER * _width(further, jump, limit), True)
    return x if 0 < beyond < QUIETER * max(noise, roughness) else NAN


def _bridge(run: Run, left: End, right: End, flank: _Flank, origin: float, parent: Panel) -> Move:
    """Return a panel without nodes, whose value is extrapolated from the sound side; or none."""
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
    inside = yield [
        placement.point(far, PROBE_DEPTH + PROBE_ULPS * placement.grains[far]),
        flank.loud,
    ]
    size = peak(raw[-2:])
    if (2 * size if error < height else 0.0) < abs(inside[0]) < INF or abs(
        inside[1]
    ) > size / TIGHT:
        return (yield from _as_computed(run, left, right, parent))
    if any(left.x < at < right.x and abs(y) > size / TIGHT for at, y in zip(parent.x, parent.raw)):
        return []  # f is alive in there, so the noise was that of a zero beside a real jump
    if not error < height:
        value, error = values[-1], 2 * SAFETY * peak(values)
    total = run.ledger.mass + parent.estimate.mass
    if not (error < TIGHT * abs(value) and placement.scale * abs(value) < TIGHT * total):
        error += SAFETY * height * placement.depth(far, flank.loud)
    estimate.value, estimate.mass = placement.scale * value, placement.scale * abs(value)
    estimate.error = estimate.doubt = estimate.truncation = placement.scale * error
    bridge.noisy = bridge.bridged = True
    return bridge.settle(Status.NOISE)


def _as_computed(run: Run, left: End, right: End, parent: Panel) -> Move:
    """f keeps a value through its steps, and that says more than any model."""
    pieces = yield from open_within(run, [left, right], parent)
    for piece in pieces:
        if piece.model:
            accept_noise(run, piece, ALL_OVER)
    return pieces
