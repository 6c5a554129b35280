"""An end that no model fits: follow it down until it is tame, and grade the nodes towards it."""

from autocc._common.status import Status
from autocc._core.engine.asks import Asks
from autocc._core.engine.checks.gaps import NEXT_TO_END, VANISHING, is_blurred
from autocc._core.engine.checks.noise import count_clean_rungs
from autocc._core.engine.ends import BLUR_ULPS, End, Remainder
from autocc._core.engine.goal import RESOLVED
from autocc._core.engine.maps import law_in_x
from autocc._core.engine.moves.denoising import ALL_OVER, accept_noise
from autocc._core.engine.moves.oscillation import has_finite_waves, rungs_oscillate, sum_rungs
from autocc._core.engine.moves.probing import (
    DEEPEST_CHECK,
    OUTER_NODES,
    deepen,
    fill_ladder,
    is_suspicious,
    ladder_with_nodes,
)
from autocc._core.engine.moves.spirals import spiral_cut
from autocc._core.engine.moves.stretching import can_stretch, stretch
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Move, Run, at_once
from autocc._core.engine.sampling import sample_depths, split
from autocc._core.numerics.continuation import SAMPLE_COUNT, continued_integral
from autocc._core.numerics.floats import INF, NAN, ROUNDING, largest
from autocc._core.numerics.ladders import (
    LAST_RUNGS,
    STEADY,
    Ladder,
    divergent_law,
    drift,
    follows_one_law,
    last_knee,
    last_law,
    mass_below,
    orders,
    rough_law,
    tame_depth,
)
from autocc._core.numerics.model import Law
from autocc._core.numerics.rows import divide, isfinite, log, log1p, power, sqrt, ulp
from autocc._core.numerics.scales import knee_depth

# What is left out of the grading is this far below the error allowed, so that it needs no work.
NEGLIGIBLE = 1e-3
# Next to a remainder, the rounding of the nodes must still be small enough to undo.
REMAINDER_ULPS = 2.0**16
# An end with an exponent below this is examined for divergence.
NEARLY_DIVERGENT = -0.8
# An end that turns tame with this many times the negligible mass above may have turned to noise.
ABRUPT = 100.0
# Extrapolating a remainder with much mass seldom does better than this, so a fit that does is kept.
BEYOND_EXTRAPOLATION = 1e-10
# x^10 overflows beyond this. A function that stops dead further out, or nearer 0 than its
# inverse, is taken to have overflowed there.
EXTREME = 1e30
# So many bisections place that edge within a factor 1.2, where a fading f has vanished.
EDGE_STEPS = 6
# The last rungs before such an edge may have lost their digits to gradual underflow.
UNDERFLOWING = 2
# Nothing is gained by looking nearer to 0 than this.
DEEPEST_X = 1e-200
# The ratio between the samples from which a noisy end is extrapolated.
CLOSE_SAMPLES = 2.0
# So many more of them may go down into the noise, until the error is this share of what was asked.
STEPS_INTO_NOISE = 8
ASKED_SHARE = 0.25
# Rungs that differ by less than this have levelled off: no divergent law grows so slowly.
LEVEL_OFF = 0.1
# From one rung to the next, the mass of an end that is nearly divergent keeps more than this share.
DYING = 0.1
# A change of law is cut off only if it is this far above the remainder, to leave room for nodes.
ROOM_BELOW_KNEE = 1e3
# Never cut further out than this, so that a split always makes progress.
WIDEST_CUT = 0.125
# Where the rungs follow no law, cut no deeper than this and look again from nearer.
BLIND_CUT = 1e-10


def grade(run: Run, panel: Panel, side: int) -> Move:
    yield from fill_ladder(run, panel, side)
    end, ladder = panel.ends[side], panel.gap(side).ladder
    negligible = divide(NEGLIGIBLE * run.share, panel.estimate.gain)
    while True:
        if rungs_oscillate(run, panel, side):
            return (yield from sum_rungs(run, panel, side))
        rungs = yield from _true_rungs(run, panel, side, negligible)
        tame = tame_depth(rungs, negligible)
        if tame or rungs.count() < ladder.count():
            break
        if not (yield from deepen(run, panel, side)):
            break
    if not (end.seam or has_finite_waves(panel, side)):
        clean = yield from _above_noise(run, panel, side, rungs, tame, negligible)
        if clean:
            return (yield from _stop_above_noise(run, panel, side, clean))
        if tame and end.graded is None:
            end.graded = rough_law(rungs)
    if can_stretch(run, panel, side):
        pieces = yield from stretch(run, panel, side)
        if pieces[0] is not panel:
            return pieces
    if tame:
        cut = _cut(panel, side, tame)
        cut.fades = not end.seam and not knee_depth(rungs)
        return (yield from split(run, panel, [cut]))
    if end.is_coarse() and not (end.seam or follows_one_law(rungs)):
        spiral = yield from spiral_cut(run, panel, side, REMAINDER_ULPS)
        if spiral and spiral.remainder and spiral.remainder.error == INF:
            return panel.diverge(end.x, None, NAN)
        if spiral:
            return (yield from _split_off(run, panel, side, spiral))
    return (yield from _untamed_move(run, panel, side, rungs))


def _untamed_move(run: Run, panel: Panel, side: int, rungs: Ladder) -> Move:
    """The rungs have run out, or stopped at a bad sample, with mass still to come."""
    end, ladder = panel.ends[side], panel.gap(side).ladder
    first_bad = ladder.depths[rungs.count()] if rungs.count() < ladder.count() else 0.0
    if first_bad > NEXT_TO_END or rungs.count() < LAST_RUNGS - 1:
        return _cut_at(run, panel, side, first_bad or WIDEST_CUT)
    deepest, floor = rungs.depths[-1], _remainder_depth(panel, side, rungs)
    distance = abs(panel.map.point(side, deepest) - end.x)
    if not first_bad and (REMAINDER_ULPS * ulp(end.x) if end.x else DEEPEST_X) < distance < INF:
        return _cut_at(run, panel, side, deepest)  # t ran out before x did
    knee = last_knee(rungs, ROOM_BELOW_KNEE * floor) if end.is_coarse() else 0.0
    if knee:
        return _cut_at(run, panel, side, knee)  # below it, a fit may hold
    lawful = follows_one_law(rungs) and not _is_offset(panel, side, rungs)
    move = _bottom_out(run, panel, side, rungs) if lawful else None
    if move:
        return move
    if deepest < DEEPEST_CHECK:  # there is no nearer to look from
        return at_once(panel.settle(Status.UNRESOLVED, end.x))
    return _cut_at(run, panel, side, max(floor, BLIND_CUT))


def _is_offset(panel: Panel, side: int, rungs: Ladder) -> bool:
    """Return whether the last rung bends away more than the rounding of the end could make it.

    The singularity then lies beyond the end, and no extrapolation from above would show that.
    """
    found = orders(rungs.last(LAST_RUNGS))
    if len(found) < 3 or not panel.ends[side].is_coarse():
        return False
    bend = abs(found[-1] - found[-2]) - 2 * abs(found[-2] - found[-3])
    blur = abs(found[-2] - 1) * log1p(BLUR_ULPS * panel.map.grains[side] / rungs.depths[-1])
    return bend * log(rungs.depths[-2] / rungs.depths[-1]) > blur


def _above_noise(
    run: Run, panel: Panel, side: int, rungs: Ladder, tame: float, negligible: float
) -> Asks[Ladder | None]:
    """If the formula turns to noise while its mass still matters, return the ladder above that."""
    ladder = ladder_with_nodes(panel, side, rungs.count())
    masses = [
        ladder.mass(k)
        for k in range(ladder.count())
        if ladder.values[k] and ladder.depths[k] >= tame and not _is_leftover(ladder, k)
    ]
    if not len(masses) or masses[-1] < ABRUPT * negligible:
        return None
    harmless = max(negligible, ROUNDING * largest(masses))
    clean = yield from count_clean_rungs(run, panel, side, ladder, OUTER_NODES, harmless)
    # Missing samples next to the end may leave too few rungs to judge by without the nodes.
    below = panel.gap(side).ladder.depths[rungs.count() :]
    cut_short = len(below) > 0 and below[0] < NEXT_TO_END and 0 < rungs.count() <= LAST_RUNGS
    return ladder.part(0, clean) if clean < ladder.count() or cut_short else None


def _is_leftover(ladder: Ladder, k: int) -> bool:
    """Return whether f collapses at a rung and then goes on: one of its terms cancelled to 0."""
    if not 0 < k < ladder.count() - 1:
        return False
    above, here, below = abs(ladder.values[k - 1]), abs(ladder.values[k]), abs(ladder.values[k + 1])
    return divide(here, above) < VANISHING * min(divide(below, here), 1.0)


def _true_rungs(run: Run, panel: Panel, side: int, negligible: float) -> Asks[Ladder]:
    """Return the rungs above the first that is missing, or is zero only through overflow.

    x / (1 + x*x) is exactly 0 beyond 1e154. That differs from a function that fades, in that the
    last values before the zeros have the full mass, and from a real step by how extreme x is.
    """
    ladder, finite, count = panel.gap(side).ladder, 0, 0
    while finite < ladder.count() and isfinite(ladder.values[finite]):
        finite += 1
    while count < finite and ladder.values[count]:
        count += 1
    rungs = ladder.part(0, finite)
    if not LAST_RUNGS + UNDERFLOWING <= count < finite or any(g != 0 for g in rungs.values[count:]):
        return rungs
    good, height, bad = rungs.depths[count - 1], rungs.values[count - 1], rungs.depths[count]
    full = abs(good * height)
    if full < negligible or 1 / EXTREME < abs(panel.map.point(side, bad)) < EXTREME:
        return rungs
    for _ in range(EDGE_STEPS):
        middle = sqrt(good) * sqrt(bad)
        rung = yield from sample_depths(run, panel, side, [middle])
        if rung.values[0]:
            good, height = middle, rung.values[0]
        else:
            bad = middle
    return rungs if abs(good * height) < VANISHING * full else rungs.part(0, count - UNDERFLOWING)


def _stop_above_noise(run: Run, panel: Panel, side: int, rungs: Ladder) -> Move:
    """The formula turns to noise with mass to come. It levels off, diverges, or is extrapolated."""
    end, law, depth = panel.ends[side], _last_law(rungs), _remainder_depth(panel, side, rungs)
    ladder = panel.gap(side).ladder
    below = sum(d >= rungs.depths[-1] for d in ladder.depths)
    kept = (
        divide(ladder.mass(below), rungs.mass(rungs.count() - 1)) if below < ladder.count() else 0.0
    )
    if law.exponent < NEARLY_DIVERGENT and 0 < kept < DYING:
        # Noise does not make f so much smaller: it has peaked between the rungs, and is dying.
        return (yield from _cut_at(run, panel, side, ladder.depths[below]))
    plateau = _plateau_depth(ladder, rungs)
    if law.exponent < NEARLY_DIVERGENT and plateau:
        return (yield from _grade_through_noise(run, panel, side, depth, plateau))
    divergent = divergent_law(rungs, False) if law.exponent < NEARLY_DIVERGENT else None
    if divergent:
        return panel.diverge(end.x, law_in_x(divergent, end.x), rungs.values[-1])
    value, error = mass_below(rungs, depth)
    if not depth < WIDEST_CUT**2 or (value != value and law.exponent < NEARLY_DIVERGENT):
        return panel.settle(Status.NOISE)
    if value != value:  # f has a root among the rungs
        value, error = 0.0, INF
    # The rungs are too far apart to show more than a power: a log needs closer samples.
    ratio = min(CLOSE_SAMPLES, power(2 * WIDEST_CUT / depth, 1 / SAMPLE_COUNT))
    depths = [depth * power(ratio, SAMPLE_COUNT - k) for k in range(SAMPLE_COUNT)]
    close = yield from sample_depths(run, panel, side, depths)
    mean, spread = continued_integral(Ladder([d / depth for d in close.depths], close.values))
    if spread * depth < error and abs(mean * depth - value) < error + spread * depth:
        value, error = mean * depth, spread * depth
    # Some noise does less harm than a long extrapolation, as long as it leaves f its law.
    for _ in range(STEPS_INTO_NOISE):
        if not error * panel.estimate.gain > ASKED_SHARE * run.asked:
            break
        fresh = yield from sample_depths(run, panel, side, [close.depths[-1] / CLOSE_SAMPLES])
        close.add(fresh.depths[0], fresh.values[0])
        close, lowest = close.last(SAMPLE_COUNT), fresh.depths[0]
        mean, spread = continued_integral(Ladder([d / lowest for d in close.depths], close.values))
        if spread * lowest < error:
            depth, value, error = lowest, mean * lowest, spread * lowest
    if error == INF:
        return panel.settle(Status.NOISE)
    return (yield from _leave_remainder(run, panel, side, rungs, depth, value, error))


def _last_law(rungs: Ladder) -> Law:
    """Rungs that change sign show no exponent. It may be anything that is integrable."""
    return last_law(rungs) or Law(0.0, 0, 1.0)


def _plateau_depth(ladder: Ladder, clean: Ladder) -> float:
    """Return the depth from which f, having grown through the noise, is level to the last rung."""
    values, k = ladder.values, ladder.count() - 1
    if not divide(values[k], clean.values[-1]) > 1 - LEVEL_OFF:
        return 0.0
    while k and abs(values[k - 1] - values[-1]) < LEVEL_OFF * abs(values[-1]) < INF:
        k -= 1
    return (
        ladder.depths[k] if k < ladder.count() - 1 and ladder.depths[k] < clean.depths[-1] else 0.0
    )


def _grade_through_noise(run: Run, panel: Panel, side: int, sound: float, plateau: float) -> Move:
    end = panel.ends[side]
    pieces = yield from split(run, panel, [_cut(panel, side, sound), _cut(panel, side, plateau)])
    reach = abs(panel.map.point(side, min(sound, WIDEST_CUT)) - end.x)
    for piece in pieces:
        if piece.model and max(abs(piece.map.a - end.x), abs(piece.map.b - end.x)) <= reach:
            accept_noise(run, piece, ALL_OVER)
    return pieces


def _bottom_out(run: Run, panel: Panel, side: int, rungs: Ladder) -> Move | None:
    """The rungs have run out with mass to come: it diverges, or is extrapolated."""
    end, law = panel.ends[side], last_law(rungs)
    if law is None:
        return None
    divergent = divergent_law(rungs, True) if law.exponent < NEARLY_DIVERGENT else None
    if divergent:
        return at_once(panel.diverge(end.x, law_in_x(divergent, end.x), rungs.values[-1]))
    depth = _remainder_depth(panel, side, rungs)
    value, error = mass_below(rungs, depth) if depth < WIDEST_CUT**2 else (NAN, NAN)
    if end.is_coarse():  # a formula that rounds its distance from the end spoils the last rung most
        check, _ = mass_below(rungs.part(0, rungs.count() - 1), depth)
        error += 2 * abs(value - check) if check == check else 0.0
    if not error <= abs(value):
        return None
    return _leave_remainder(run, panel, side, rungs, depth, value, error)


def _leave_remainder(
    run: Run, panel: Panel, side: int, rungs: Ladder, depth: float, value: float, error: float
) -> Move:
    end, law = panel.ends[side], _last_law(rungs)
    value, error, laws = panel.map.scale * value, panel.map.scale * error, panel.laws()
    if laws[side] and _beats_extrapolation(panel, side, abs(value)):
        return at_once(panel.settle(Status.UNRESOLVED))
    cut = _cut(panel, side, depth)
    cut.remainder = Remainder(end.x, law_in_x(law, end.x), value, error)
    cut.fades = abs(error) < BEYOND_EXTRAPOLATION * abs(value) and drift(rungs) > STEADY
    return _split_off(run, panel, side, cut)


def _split_off(run: Run, panel: Panel, side: int, cut: End) -> Move:
    """Leave out what lies beyond a cut that has a remainder."""
    cuts = [cut]
    # The extrapolation needs a plain series, so a singular far end gets a panel of its own.
    if is_suspicious(panel, 1 - side):
        cuts.append(End(panel.map.point(side, 0.5), seam=True))
    return split(run, panel, cuts, without=panel.ends[side])


def _beats_extrapolation(panel: Panel, side: int, mass: float) -> bool:
    """Return whether the panel's fit is better than a remainder of this mass is likely to be."""
    estimate = panel.estimate
    if estimate.error < BEYOND_EXTRAPOLATION * min(estimate.mass, mass / RESOLVED):
        return True
    coarse = panel.ends[side].is_coarse()
    return coarse and estimate.error < mass / REMAINDER_ULPS and is_blurred(panel, side)


def _remainder_depth(panel: Panel, side: int, rungs: Ladder) -> float:
    floats_end = REMAINDER_ULPS * panel.map.grains[side] if panel.ends[side].is_finite() else 0.0
    return max(rungs.depths[-1], floats_end)


def _cut(panel: Panel, side: int, depth: float) -> End:
    end, x = panel.ends[side], panel.map.point(side, min(depth, WIDEST_CUT))
    return End(x, seam=True, anchor=end.x if end.is_finite() else NAN)


def _cut_at(run: Run, panel: Panel, side: int, depth: float) -> Move:
    return split(run, panel, [_cut(panel, side, depth)])
