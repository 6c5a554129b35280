"""Coefficients that decay slowly or not at all: find where the trouble is, and act on it."""

import math

import numpy as np

from .._numerics.floats import TINY
from .._numerics.model import Model
from .._numerics.terms import FIT_LEVEL
from . import noise
from .end_moves import SLOW_DECAY, treat_end
from .locate import locate
from .panel import TOP_LEVEL, End, Panel
from .ripples import settle_ripples
from .run import Run

# Trouble is local if the roughness at one node is this many times the median (noise reaches 5)...
LOCAL = 10.0
# ...and this many times that at all but a few nodes, which a burst of oscillation is not.
ABOVE_CROWD, FEW_NODES = 4.0, 14
# The roughest node is no further than this from the trouble.
REACH = 2
# Coefficients that fall less than this per quarter are unresolved: a kink gives 0.36.
FLAT = 0.5
# Algebraic decay slows down by more than this from one quarter to the next.
SLOWING = 1.2
# Up to this level, doubling is cheaper than a split for an oscillation or a wide peak.
PATIENT_LEVEL = TOP_LEVEL // 2
# An error this far below the acceptable one is tested for noise at once.
SPECK = 1e-4
# A peak wider than this share of its panel is wide.
WIDE_PEAK = 0.02
# A bracket whose halves differ by more than this cannot be searched on one even lattice.
UNEVEN = 4.0


def treat_series(run: Run, panel: Panel, model: Model) -> list[Panel]:
    n = panel.rule.n
    second_quarter = math.hypot(*model.coefficients[n // 4 - 1 : n // 2 - 1].tolist())
    decay = model.tail / (model.previous + TINY)
    earlier_decay = model.previous / (second_quarter + TINY)
    faint = noise.is_faint(model)
    unresolved = earlier_decay > FLAT and not faint

    if noise.is_known_noise(run, panel) or (decay > FLAT and noise.is_within_blur(panel)):
        return noise.accept_noise(run, panel, None)
    if settled := settle_ripples(run, panel):
        return settled
    if unresolved and _is_wavy(panel):
        patient = panel.can_double(PATIENT_LEVEL)
        # What is far within an absolute tolerance may be the rounding of an integral that is zero.
        if (not patient or run.excess < SPECK) and noise.series_is_noise(
            run, panel, model.roughest_node()
        ):
            return noise.accept_noise(run, panel, None)
        if patient:
            return run.double(panel)

    node, ranked = model.roughest_node(), sorted(model.roughness().tolist())
    local = ranked[-1] > max(LOCAL * ranked[n // 2], ABOVE_CROWD * ranked[-FEW_NODES])
    side, from_end = int(2 * node > n), min(node, n - node)
    for end, gap in enumerate(panel.gaps):
        blamed = model.laws[end] or (end == side and from_end <= n // 8)
        if gap and gap.noise_depth and blamed and noise.leaves_only_noise(model):
            return noise.accept_noise(run, panel, end)
    if local and from_end <= REACH:
        return treat_end(run, panel, model, side)
    if decay < min(SLOW_DECAY, SLOWING * earlier_decay) and panel.can_double():
        return run.double(panel)
    if faint and n >= FIT_LEVEL and noise.series_is_noise(run, panel, node):
        return noise.accept_noise(run, panel, None)
    if local and ("wide peak" not in panel.tried or n >= PATIENT_LEVEL):
        return _treat_spot(run, panel, node)
    if panel.can_double(TOP_LEVEL if local or unresolved else FIT_LEVEL):
        return run.double(panel)
    # Slow decay with no one cause is a crowd of kinks, so it is cut into even quarters.
    return run.split_at(panel, [n // 2] if unresolved else [n // 3, n // 2, n - n // 3])


def _is_wavy(panel: Panel) -> bool:
    rising = panel.values[1:] > panel.values[:-1]
    return bool(np.count_nonzero(rising[1:] != rising[:-1]) > panel.rule.n / 4)


def _treat_spot(run: Run, panel: Panel, node: int) -> list[Panel]:
    """Cut at a singularity, or on both flanks of a peak with the nodes graded towards it."""
    n = panel.rule.n
    bracket = [max(node - REACH - 1, 1), min(node + REACH + 1, n - 1)]
    low, centre, high = (panel.x.item(index) for index in (bracket[0], node, bracket[1]))
    if max(high - centre, centre - low) > UNEVEN * min(high - centre, centre - low):
        return run.split_at(panel, bracket)
    spot = locate(run.source, low, high)
    if spot and not spot.width:
        return run.split(panel, [End(spot.x, found=spot.law)])
    bracket_share = panel.rule.t[bracket[1]] - panel.rule.t[bracket[0]]
    narrow = spot and spot.width / (high - low) * bracket_share < WIDE_PEAK
    if not narrow and panel.can_double(PATIENT_LEVEL):
        panel.tried |= {"wide peak"}
        return run.double(panel)
    if spot:
        flanks = (spot.x - spot.width, spot.x + spot.width)
        return run.split(panel, [End(x, seam=True, anchor=spot.x) for x in flanks])
    return run.split_at(panel, bracket)
