"""Tell noise from a feature: noise stays rough at a spacing where any feature is smooth.

The test by high differences of close samples follows Moré and Wild's ECnoise.
"""

import math
from collections.abc import Iterable

from .._numerics import chebyshev
from .._numerics.model import Model, polynomial
from .assess import believe
from .gaps import departures
from .panel import BLUR_ULPS, Panel
from .run import Run

# Irregular, so that no sawtooth of rounding errors is in step with it.
CLUSTER = (1.0, 1.118, 1.207, 1.351, 1.442, 1.577, 1.663)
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
# Relative widths of a cluster at a rung. With no model to subtract, it must be narrow.
WIDE_CLUSTER, NARROW_CLUSTER = 0.25, 0.02
# A formula that cancels may freeze into smooth steps on this many of the lowest rungs.
FROZEN_RUNGS = 3
# The nearest node weighs 2.5 gaps; the rest is a margin for a miss that was small by chance.
NODE_WEIGHT = 8.0
# The least distance of a cluster from its node, so that its points fall on distinct floats.
CLUSTER_ULPS = 64
# About how many rungs share the error allowed in a gap.
RUNGS = 8
# Noise must be caught before it is much louder than this, or the formula freezes into steps.
LOUD = 1e-4


def is_faint(model: Model) -> bool:
    return model.tail < FAINT * model.mass


def leaves_only_noise(model: Model) -> bool:
    return model.tail < FAINT**2 * model.mass


def series_is_noise(run: Run, panel: Panel, node: int) -> bool:
    """Return whether noise explains the roughness of the series at a node."""
    assert panel.model
    level = panel.rule
    if not panel.first_try("noise"):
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
    return _all_rough(run, panel, side, clusters, height, panel.model)


def is_known_noise(run: Run, panel: Panel) -> bool:
    """Return whether the plateau is as high as noise already found, and as even."""
    assert panel.model
    if not run.noise or panel.chart.name != "linear":
        return False
    low, high = (run.noise * factor for factor in (1 / ALIKE, ALIKE))
    return low < panel.model.tail < high and panel.model.previous < high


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
    for depth, guess, miss, noise in departures(panel, panel.model, side, gap):
        drift = abs(guess) * law.uncertainty * math.log(1 / depth) if law else 0.0
        size = abs(guess) + nearest
        if miss > DEPARTS * (noise + drift):
            departing.append((depth, miss, size))
            # A departure too small to matter may be the model's own, so it decides nothing.
            if miss * above * panel.gain > run.share / RUNGS or miss > LOUD * size:
                break
        above = depth
    if not departing:
        return False
    depth, miss, size = departing[-1]
    clusters = _around(depth, WIDE_CLUSTER)
    if miss > size or not _all_rough(run, panel, side, clusters, EXPLAINS * miss, panel.model):
        return False
    gap.noise_depth = departing[0][0]
    # The nearest node has some of it too: typically less by the square of the distances.
    gap.noise_error = NODE_WEIGHT * miss * depth**2 / panel.rule.gap
    believe(panel, panel.model, run.weight)
    return True


def above_noise(
    run: Run, panel: Panel, side: int, rungs: list[tuple[float, float]]
) -> list[tuple[float, float]]:
    """Return the rungs down to the last that is free of noise, going by no model."""
    clean = len(rungs)
    for index in range(len(rungs) - 1, 0, -1):
        depth, value = rungs[index]
        height = abs(value) * (CLEAN + BLUR_ULPS * panel.chart.grains[side] / depth)
        if _all_rough(run, panel, side, _around(depth, NARROW_CLUSTER), height, None):
            clean = index
        elif clean < len(rungs) or index <= len(rungs) - FROZEN_RUNGS:
            break
    return rungs[:clean]


def _around(depth: float, width: float) -> list[list[float]]:
    return [[depth * (1 + sign * width * (step - 0.9)) for step in CLUSTER] for sign in (1, -1)]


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
) -> bool:
    """One rough cluster may just straddle a jump, so it takes one on each side."""
    return all(_roughness(run, panel, side, depths, model) > height for depths in clusters)


def _roughness(
    run: Run, panel: Panel, side: int, depths: list[float], model: Model | None
) -> float:
    """Return the largest fourth difference from the model, scaled to one sample's noise."""
    d, sampled = run.probe(panel, side, depths)
    found, values = d.tolist(), (sampled - model.from_end(side, d) if model else sampled).tolist()
    if len(set(found)) < len(found):
        return 0.0
    t = [(depth - found[0]) / (found[-1] - found[0]) for depth in found]
    largest = 0.0
    for window in (range(start, start + 5) for start in range(len(t) - 4)):
        weights = [1 / math.prod(t[i] - t[j] for j in window if j != i) for i in window]
        difference = sum(w * (values[i] - values[2]) for w, i in zip(weights, window, strict=True))
        largest = max(largest, abs(difference) / math.hypot(*weights))
    return largest
