"""Tell noise from a feature: noise stays rough at a spacing where any feature is smooth.

The test by high differences of close samples follows Moré and Wild's ECnoise.
"""

import math
from collections.abc import Iterable

import numpy as np

from .._numerics import chebyshev
from .._numerics.model import Model, polynomial
from .._numerics.rungs import Rung, upsets
from .._numerics.terms import FIT_LEVEL
from .assess import believe
from .gaps import departures
from .panel import BLUR_ULPS, Panel
from .run import Run

# Irregular, so that no sawtooth of rounding errors is in step with it.
CLUSTER = (1.0, 1.118, 1.207, 1.351, 1.442, 1.577, 1.663)
# The runs of five points in a cluster, each of which gives a fourth divided difference.
WINDOWS = np.arange(len(CLUSTER) - 4)[:, None] + np.arange(5)
DIAGONAL = np.eye(5)
# Roughness of this share of a departure explains it. Noise seldom seems so much smaller than it is.
EXPLAINS = 0.03
# Below this share of the values, a plateau may be float32 or a solver's tolerance.
FAINT = 1e-4
# The cluster's distance from a node, in node spacings. Loud noise is sought much closer up,
# since a fast oscillation looks just like it.
FAINT_OFFSET, LOUD_OFFSET = 0.02, 1e-6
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
# Relative widths of the two clusters at a rung. Only the coarse steps of loud noise need wide ones.
WIDE_CLUSTERS, NARROW_CLUSTERS = (0.25, 0.25), (0.02, 0.003)
# Clear of any peak that is narrow enough to look rough...
FURTHER_OUT = 1.6
# ...while the steepest noise is still this share of what it was, with a margin for chance.
QUIETER = FURTHER_OUT**-STEEPEST_NOISE / 4
# The nearest node weighs 2.5 gaps; the rest is a margin for a miss that was small by chance.
NODE_WEIGHT = 8.0
# The least distance of a cluster from its node, so that its points fall on distinct floats.
CLUSTER_ULPS = 64
# A test that fails by chance gets a second try from this level on.
RETEST_LEVEL = 256
# About how many rungs share the error allowed in a gap.
RUNGS = 8
# Beside a singularity, each difference of a cluster is at least this share of the one before.
FADING = 0.1
# Noise must be caught before it is much louder than this, or the formula freezes into steps.
LOUD = 1e-5


def is_faint(model: Model) -> bool:
    return model.tail < FAINT * model.mass


def leaves_only_noise(model: Model) -> bool:
    return model.tail < FAINT**2 * model.mass


def series_is_noise(run: Run, panel: Panel, node: int) -> bool:
    """Return whether noise explains the roughness of the series at a node."""
    assert panel.model
    level = panel.rule
    if not panel.first_try(("noise", level.n >= RETEST_LEVEL)):
        return False
    side = int(2 * node > level.n)
    depth = level.places.item(node, 1 - side)
    faint = is_faint(panel.model)
    offset = (
        math.pi / level.n * level.sines.item(node) / 2 * (FAINT_OFFSET if faint else LOUD_OFFSET)
    )
    offset = max(offset, min(CLUSTER_ULPS * panel.chart.grains[side], depth / 4))
    envelope = panel.model.envelope(level.t[node], level.t[level.n - node])
    height = (
        EXPLAINS * panel.model.roughness().item(node - 1) / level.sines.item(node) * abs(envelope)
    )
    clusters = ([depth + sign * offset * step for step in CLUSTER] for sign in (1, -1))
    return _all_rough(run, panel, side, clusters, height, panel.model, unless_fading=False)


def is_known_noise(run: Run, panel: Panel) -> bool:
    """Return whether the plateau is as high as noise already found, and as even."""
    assert panel.model
    if not run.noise or panel.chart.name != "linear":
        return False
    low, high = (run.noise * factor for factor in (1 / ALIKE, ALIKE))
    return low < panel.model.tail < high and panel.model.previous < high


def is_within_blur(panel: Panel) -> bool:
    """Return whether a fit leaves less than moving its singularity by an ulp would.

    A narrower panel would only have coarser floats.
    """
    assert panel.model
    blur = sum(
        abs(law.exponent * panel.values.item(-2 if side else 1)) * panel.chart.grains[side]
        for side, law in enumerate(panel.model.laws)
        if law
    )
    return panel.rule.n >= FIT_LEVEL and panel.error < panel.gain * blur


def fails_to_improve(panel: Panel) -> bool:
    """Return whether the last doubling gained less than it does at any integrable singularity."""
    assert panel.model
    if panel.model.method != "polynomial":
        return True
    return _error_at_half(panel) < 2 * panel.model.truncation


def gap_turns_to_noise(run: Run, panel: Panel, side: int) -> bool:
    """If the probes leave the model by noise, disregard them from there down.

    Rounding noise sets in gradually and erratically; a jump or a near singularity does not.
    """
    assert panel.model
    gap, law = panel.gap(side), panel.model.laws[side]
    nearest, above = abs(panel.values.item(-2 if side else 1)), panel.rule.gap
    departing = []
    # With no allowance for the end's place, which would hide how gently the noise sets in.
    for depth, guess, miss, noise in departures(panel, panel.model, side, gap, ulps=0):
        drift = abs(guess) * law.uncertainty * math.log(1 / depth) if law else 0.0
        size = abs(guess) + nearest
        if miss > DEPARTS * (noise + drift):
            departing.append((depth, miss, size))
            # A departure too small to matter may be the model's own, so it decides nothing.
            if miss * above * panel.gain > run.share / RUNGS or miss > LOUD * size:
                break
        above = depth
    if not departing or departing[0][1] > ONSET * departing[0][2]:
        return False
    # Loud noise may have frozen into steps; then the rung above must show it coming.
    deepest, loudest, _ = departing[-1]
    for depth, miss, size in departing[:-3:-1]:
        widths = NARROW_CLUSTERS if miss < LOUD * size else WIDE_CLUSTERS
        coming = loudest * (deepest / depth) ** STEEPEST_NOISE <= miss
        clusters = _around(depth, widths)
        if coming and _all_rough(run, panel, side, clusters, EXPLAINS * miss, panel.model):
            break
    else:
        return False
    gap.noise_depth = departing[0][0]
    # The nearest node has some of it too: typically less by the square of the distances.
    gap.noise_error = NODE_WEIGHT * miss * depth**2 / panel.rule.gap
    gap.noise_share = miss / size * depth**2
    believe(panel, panel.model, run.weight)
    return True


def above_noise(
    run: Run, panel: Panel, side: int, rungs: list[Rung], first: int, harmless: float
) -> list[Rung]:
    """Return the rungs above the first whose noise has more than `harmless` mass, by no model.

    A formula that cancels gets noisy, upsets the ladder, and freezes into something smooth again,
    so the noise is sought just above an upset. Those before index `first` are the smooth part's.
    """

    def is_noisy(index: int) -> bool:
        depth, value = rungs[index]
        height = abs(value) * (CLEAN + BLUR_ULPS * panel.chart.grains[side] / depth)
        if not value:
            return False
        if _is_rough_at(run, panel, side, depth, NARROW_CLUSTERS, height + harmless / depth):
            return True
        # Loud noise comes in steps too coarse for narrow clusters.
        height += FAINT * abs(value)
        return index in loud and _is_rough_at(run, panel, side, depth, WIDE_CLUSTERS, height)

    loud = {max(index - 1, 1) for index in upsets(rungs, first)}
    for index in sorted({max(index - 1, 1) for index in loud} | loud):
        if is_noisy(index):
            while index > 1 and is_noisy(index - 1):
                index -= 1
            return rungs[:index]
    return rungs


def _is_rough_at(
    run: Run, panel: Panel, side: int, depth: float, widths: tuple[float, float], height: float
) -> bool:
    """A peak on the rung may roughen the clusters on both sides, but not a third further out."""
    if not _all_rough(run, panel, side, _around(depth, widths), height, None):
        return False
    third = _around(FURTHER_OUT * depth, widths)[:1]
    return _all_rough(run, panel, side, third, height * QUIETER, None, unless_fading=False)


def _around(depth: float, widths: tuple[float, float]) -> list[list[float]]:
    """Return a cluster above the depth and one below it."""
    signed = (widths[0], -widths[1])
    return [[depth * (1 + width * (step - 0.9)) for step in CLUSTER] for width in signed]


def accept_noise(run: Run, panel: Panel, side: int | None) -> list[Panel]:
    """Mark a panel as noisy: all over, or towards one end."""
    assert panel.model
    panel.noisy = True
    if side is None and panel.chart.name == "linear" and not run.noise:
        run.noise = panel.model.tail
    if side is not None:
        panel.tried |= {"averaging"}  # more nodes would only go deeper into the noise
        panel.gap(side).noise_depth = panel.rule.gap
        if not any(panel.model.laws) and _error_at_half(panel) < panel.model.truncation:
            panel.rule = chebyshev.rule(panel.rule.n // 2)
            panel.x, panel.raw = panel.x[::2], panel.raw[::2]
            panel.history.pop()
            run.adopt(panel)
    believe(panel, panel.model, run.weight)
    return [panel]


def _error_at_half(panel: Panel) -> float:
    return polynomial(chebyshev.rule(panel.rule.n // 2), panel.values[::2]).truncation


def _all_rough(
    run: Run,
    panel: Panel,
    side: int,
    clusters: Iterable[list[float]],
    height: float,
    model: Model | None,
    unless_fading: bool = True,
) -> bool:
    """One rough cluster may just straddle a jump, so it takes one on each side."""
    for depths in clusters:
        differences = _differences(run, panel, side, depths, model)
        if not max(map(abs, differences)) > height or (unless_fading and _fades(differences)):
            return False
    return True


def _differences(
    run: Run, panel: Panel, side: int, depths: list[float], model: Model | None
) -> list[float]:
    """Return the fourth differences from the model, scaled to one sample's noise."""
    d, sampled = run.probe(panel, side, depths)
    if model:
        sampled = sampled - model.from_end(side, d)
    elif (sampled / sampled[0] > 0).all():  # in logs, even a steep tail is smooth
        sampled = abs(sampled).min() * np.log(sampled / sampled[0])
    if len(set(d.tolist())) < len(d):
        return [0.0]
    t = ((d - d[0]) / (d[-1] - d[0]))[WINDOWS]
    weights = 1 / (t[:, :, None] - t[:, None, :] + DIAGONAL).prod(axis=2)
    differences = (weights * (sampled - sampled[2])[WINDOWS]).sum(axis=1)
    return (differences / np.hypot.reduce(weights, axis=1)).tolist()


def _fades(differences: list[float]) -> bool:
    """Return whether they shrink steadily, as beside a singularity; those of noise alternate."""
    first, middle, last = differences
    if not (first and last):
        return False
    low, high = sorted((middle / first, middle / last))
    return FADING < low < 1 < high
