"""Whether what a model leaves unexplained is noise: in its series, in a gap, or on a ladder."""

from autocc._core.engine.asks import Asks
from autocc._core.engine.checks.clusters import (
    CLUSTER,
    are_rough,
    cluster_beside,
    cluster_differences,
    has_steps,
)
from autocc._core.engine.checks.gaps import Departure, departures
from autocc._core.engine.ends import BLUR_ULPS
from autocc._core.engine.goal import SPECK
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Run
from autocc._core.numerics.chebyshev import rule
from autocc._core.numerics.floats import PI, inward, peak
from autocc._core.numerics.ladders import Ladder, upsets
from autocc._core.numerics.model import POLYNOMIAL, Model
from autocc._core.numerics.rows import Row, log, power
from autocc._core.numerics.series import FAINT, is_faint
from autocc._core.numerics.terms import FIT_LEVEL

# Roughness of this share of a departure explains it. Noise seldom seems so much smaller than it is.
EXPLAINS = 0.03
# The cluster's distance from a node, in node spacings. Loud noise is sought much closer up,
# since a fast oscillation looks just like it.
FAINT_OFFSET = 0.02
LOUD_OFFSET = 1e-6
# Between the knots of any table with less than a million of them, a cluster is this much narrower.
CLOSER = 1e-3
# A probe departs from the model, for this test, at this many times the model's own noise.
DEPARTS = 2.0
# Relative noise below this does a rung no harm: it may be single precision, all over.
CLEAN = 1e-6
# The norm of the tail of white noise does not depend on n, and varies by less than this.
ALIKE = 2.5
# Noise begins quietly: a first departure above this share of f is something else.
ONSET = 0.03
# It grows no faster than this power of the inverse distance; (1 - exp(-x^4)) / x^4 has 4.
STEEPEST_NOISE = 4.5
# Relative widths of the clusters above and below a rung.
NARROW_ABOVE = 0.02
NARROW_BELOW = 0.003
# Only the coarse steps of loud noise need wide ones.
WIDE = 0.25
# Clear of any peak that is narrow enough to look rough...
FURTHER_OUT = 1.6
# ...while the steepest noise is still this share of what it was, with a margin for chance.
QUIETER = FURTHER_OUT**-STEEPEST_NOISE / 4
# The nearest node weighs 2.5 gaps; the rest is a margin for a miss that was small by chance.
NODE_WEIGHT = 8.0
# The least distance of a cluster from its node, so that its points fall on distinct floats.
CLUSTER_ULPS = 64
# A formula that cancels breaks down no further than this from an end: the 4th root of EPS.
BREAKDOWN_DEPTH = 1e-4
# About how many rungs share the error allowed in a gap.
RUNGS = 8
# Noise must be caught before it is much louder than this, or the formula freezes into steps.
LOUD = 1e-5


def leaves_only_noise(model: Model) -> bool:
    return model.tail < FAINT**2 * model.mass


def series_is_noise(run: Run, panel: Panel, node: int) -> Asks[bool]:
    """Return whether noise explains the roughness of the series at a node."""
    model, level = panel.fitted(), panel.rule
    side = int(2 * node > level.n)
    depth, spacing = level.u[node] if side else level.t[node], PI / level.n * level.sines[node] / 2
    offset = spacing * (FAINT_OFFSET if is_faint(model) else LOUD_OFFSET)
    offset = max(offset, min(CLUSTER_ULPS * panel.map.grains[side], depth / 4))
    roughness, envelope = model.roughness(), model.envelope(level.t[node], level.u[node])
    height = EXPLAINS * roughness[node - 1] / level.sines[node] * abs(envelope)
    clusters = [[depth + sign * offset * step for step in CLUSTER] for sign in [1.0, -1.0]]
    if not (yield from are_rough(run, panel, side, clusters[:1], height, model, False)):
        return False
    if not is_faint(model) or run.excess < SPECK:
        return (yield from are_rough(run, panel, side, clusters[1:], height, model, False))
    # A dense table is as rough, but it is smooth between its knots, and has no steps.
    closer = [depth - offset - CLOSER * offset * step for step in CLUSTER]
    if (yield from are_rough(run, panel, side, [closer], height, model, False)):
        return True
    if run.has_knots:
        return False
    if not (yield from are_rough(run, panel, side, clusters[1:], height, model, False)):
        return False
    run.has_knots = not (
        yield from has_steps(run, panel, side, depth + offset, depth + offset * CLUSTER[-1], model)
    )
    return not run.has_knots


def is_known_noise(run: Run, panel: Panel) -> bool:
    """Return whether the plateau is as high as noise already found, and as even."""
    model, highest = panel.fitted(), run.noise * ALIKE
    return panel.map.is_linear() and run.noise / ALIKE < model.tail < highest > model.previous


def is_within_blur(panel: Panel) -> bool:
    """Return whether a fit leaves less than moving its singularity by an ulp would.

    A narrower panel would only have coarser floats.
    """
    blur = 0.0
    for side, law in enumerate(panel.fitted().laws):
        if law:
            blur += abs(law.exponent * inward(panel.values, side, 1)) * panel.map.grains[side]
    return panel.rule.n >= FIT_LEVEL and panel.estimate.error < panel.estimate.gain * blur


def error_at_half(panel: Panel) -> float:
    return Model(rule(panel.rule.n >> 1), panel.values[::2]).truncation


def fails_to_improve(panel: Panel) -> bool:
    """Return whether the last doubling gained less than it does at any integrable singularity."""
    model = panel.fitted()
    return model.form != POLYNOMIAL or error_at_half(panel) < 2 * model.truncation


def find_gap_noise(run: Run, panel: Panel, side: int) -> Asks[bool]:
    """If the probes leave the model by noise, note in the gap from where down, and return True.

    Rounding noise sets in gradually and erratically; a jump or a near singularity does not.
    """
    model, gap = panel.fitted(), panel.gap(side)
    law, nearest, above = model.laws[side], abs(inward(panel.values, side, 1)), panel.rule.gap
    misses = Ladder([], [])
    sizes: Row = []
    # With no allowance for the end's place, which would hide how gently the noise sets in.
    rows = departures(panel, model, side, 0)
    for row in rows:
        drift = abs(row.expected) * law.uncertainty * log(1 / row.depth) if law else 0.0
        if row.miss > DEPARTS * (row.noise + drift):
            misses.add(row.depth, row.miss)
            sizes.append(abs(row.expected) + nearest)
            # A departure too small to matter may be the model's own, so it decides nothing.
            matters = row.miss * above * panel.estimate.gain > run.share / RUNGS
            if matters or row.miss > LOUD * sizes[-1]:
                break
        above = row.depth
    if not len(sizes):
        return False
    frozen = misses.depths[0] == rows[0].depth and misses.values[0] > ONSET * abs(rows[0].expected)
    if frozen:
        frozen = yield from _is_frozen_below_nodes(run, panel, side)
    if frozen:
        return True
    if misses.values[0] > ONSET * sizes[0]:
        return False
    # Loud noise may have frozen into steps; then the rung above must show it coming.
    for k in range(len(sizes) - 1, max(len(sizes) - 3, -1), -1):
        depth, miss = misses.depths[k], misses.values[k]
        if misses.values[-1] * power(misses.depths[-1] / depth, STEEPEST_NOISE) > miss:
            continue
        noisy = _breaks_down(rows)
        if not noisy:
            clusters = _around(depth, not miss < LOUD * sizes[k])
            noisy = yield from are_rough(run, panel, side, clusters, EXPLAINS * miss, model)
        if noisy:
            gap.noise_depth, gap.noise_share = misses.depths[0], miss / sizes[k] * depth * depth
            # The nearest node has some of it too: typically less by the square of the distances.
            gap.noise_error = NODE_WEIGHT * miss * depth * depth / panel.rule.gap
            if RUNGS * gap.noise_error * panel.estimate.gain > run.asked:
                noise = yield from _noise_at_node(run, panel, side)
                gap.noise_error = min(gap.noise_error, NODE_WEIGHT * noise * panel.rule.gap)
            return True
    return False


def _breaks_down(rows: list[Departure]) -> bool:
    """Return whether the departure leads straight to missing samples, which is proof enough."""
    loud = 0
    for row in rows:
        if row.miss != row.miss:
            return loud < 2 and row.depth < BREAKDOWN_DEPTH
        loud += row.miss > ONSET * abs(row.expected)
    return False


def _is_frozen_below_nodes(run: Run, panel: Panel, side: int) -> Asks[bool]:
    """Steep noise is all steps by the first rung, and shows only at the nearest node."""
    gap, model = panel.gap(side), panel.fitted()
    if not model.steep or model.laws[side]:
        return False
    noise = yield from _noise_at_node(run, panel, side)
    if not noise > CLEAN * abs(inward(panel.values, side, 1)):
        return False
    # A kink or a steep bump in the gap may roughen that cluster, but no narrow one beyond the node.
    above, height = [cluster_beside(panel.rule.gap, NARROW_ABOVE)], EXPLAINS * QUIETER * noise
    if not (yield from are_rough(run, panel, side, above, height, model, False)):
        return False
    # Where f has died out, what is rough may be the ringing of the model.
    if not (yield from are_rough(run, panel, side, above, height, None, False)):
        return False
    gap.noise_depth, gap.noise_error = panel.rule.gap, NODE_WEIGHT * noise * panel.rule.gap
    return True


def _noise_at_node(run: Run, panel: Panel, side: int) -> Asks[float]:
    depths = cluster_beside(panel.rule.gap, -WIDE)
    differences = yield from cluster_differences(run, panel, side, depths, panel.fitted())
    return peak(differences)


def is_noisy_above(run: Run, panel: Panel, side: int, ladder: Ladder, knee: float) -> Asks[bool]:
    """A formula that cancels freezes, and that looks like a knee. It is noisy just above."""
    if not knee < BREAKDOWN_DEPTH:
        return False
    index = sum(depth > 2 * knee for depth in ladder.depths) - 1
    return (yield from _is_noisy_rung(run, panel, side, ladder, max(index, 0), 0.0, False))


def count_clean_rungs(
    run: Run, panel: Panel, side: int, ladder: Ladder, first: int, harmless: float
) -> Asks[int]:
    """Count the rungs above the first whose noise has more than `harmless` mass, by no model.

    A formula that cancels gets noisy, upsets the ladder, and freezes into something smooth again,
    so the noise is sought just above an upset. Those before index `first` are the smooth part's.
    """
    upset, end = upsets(ladder, first)
    suspects = (max(upset - 1, 1), max(end - 1, 1))
    for index in range(1, suspects[1] + 1):
        loud = index == suspects[0] or index == suspects[1]
        if not (loud or index + 1 == suspects[0] or index + 1 == suspects[1]):
            continue
        clean = index + 1
        while clean > 1:
            loud = clean - 1 == suspects[0] or clean - 1 == suspects[1]
            if not (yield from _is_noisy_rung(run, panel, side, ladder, clean - 1, harmless, loud)):
                break
            clean -= 1
        if clean <= index:
            return clean
    return ladder.count()


def _is_noisy_rung(
    run: Run, panel: Panel, side: int, ladder: Ladder, index: int, harmless: float, loud: bool
) -> Asks[bool]:
    depth, size = ladder.depths[index], abs(ladder.values[index])
    height = size * (CLEAN + BLUR_ULPS * panel.map.grains[side] / depth)
    if not size:
        return False
    if (yield from _is_rough_at(run, panel, side, depth, False, height + harmless / depth)):
        return True
    if not loud:
        return False
    # Loud noise comes in steps too coarse for narrow clusters.
    return (yield from _is_rough_at(run, panel, side, depth, True, height + FAINT * size))


def _is_rough_at(
    run: Run, panel: Panel, side: int, depth: float, wide: bool, height: float
) -> Asks[bool]:
    """A peak on the rung may roughen the clusters on both sides, but not a third further out."""
    if not (yield from are_rough(run, panel, side, _around(depth, wide), height, None)):
        return False
    third = _around(FURTHER_OUT * depth, wide)[:1]
    return (yield from are_rough(run, panel, side, third, height * QUIETER, None, False))


def _around(depth: float, wide: bool) -> list[Row]:
    above, below = (WIDE, WIDE) if wide else (NARROW_ABOVE, NARROW_BELOW)
    return [cluster_beside(depth, above), cluster_beside(depth, -below)]
