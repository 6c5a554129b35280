"""What a series of coefficients says of f. The idea is that of Chebfun's `standardChop`
(Aurentz and Trefethen), with one more outcome: a plateau may have a single cause.
"""

from autocc._core.numerics.floats import ROUNDING, TINY, count_turns, largest, smallest
from autocc._core.numerics.model import Model
from autocc._core.numerics.rows import norm

CONVERGED = 0  # only rounding is left
FALLING = 1  # geometrically, so that more nodes will do
ONE_SPOT = 2  # what is left comes from one place: a singularity, a kink, or the skirt of a peak
PLATEAU = 3  # it comes from all over: noise, a crowd of kinks, or waves that are not resolved

# Coefficients that fall less than this per quarter are unresolved: a kink gives 0.36.
FLAT = 0.5
# Coefficients that fall this much per quarter need about two more doublings.
SLOW_DECAY = 0.3
# Algebraic decay slows down by more than this from one quarter to the next.
SLOWING = 1.2
# The roughest node is no further than this from the trouble.
REACH = 2
# Below this share of the values, a plateau may be float32 or a solver's tolerance.
FAINT = 1e-4
# An oscillation can be told from a few peaks from this level on.
WAVE_LEVEL = 64
# The waves themselves are the roughness, if that is this share of their swing.
UNRESOLVED_SWING = 0.05


def judge_series(model: Model) -> int:
    if model.tail <= ROUNDING * model.mass:
        return CONVERGED
    if model.steep:
        return FALLING
    node = model.roughest_node()
    local = model.stands_out(node) and not is_wavy(model)
    if local and is_at_end(model):
        return ONE_SPOT
    if last_decay(model) < min(SLOW_DECAY, SLOWING * earlier_decay(model)):
        return FALLING
    if local:
        return ONE_SPOT
    # So few coefficients cannot tell a decay that slows down from one that levels off.
    return FALLING if model.rule.n < WAVE_LEVEL and last_decay(model) < SLOW_DECAY else PLATEAU


def last_decay(model: Model) -> float:
    """Return the norm of the last quarter of the coefficients, over that of the one before."""
    return model.tail / (model.previous + TINY)


def earlier_decay(model: Model) -> float:
    n = model.rule.n
    return model.previous / (norm(model.coefficients, (n >> 2) - 1, (n >> 1) - 1) + TINY)


def is_faint(model: Model) -> bool:
    return model.tail < FAINT * model.mass


def is_at_end(model: Model) -> bool:
    node = model.roughest_node()
    return min(node, model.rule.n - node) <= REACH


def is_wavy(model: Model) -> bool:
    """Return whether f swings up and down about its roughest node, as no skirt of a peak does."""
    level = model.rule
    if level.n < WAVE_LEVEL:
        return False
    roughness, roughest = model.roughness(), model.roughest_node()
    node = min(max(roughest, 6), level.n - 6)
    near = model.smooth[node - 5 : node + 6]
    swing = (largest(near) - smallest(near)) * level.sines[roughest]
    return count_turns(near) > 3 and roughness[roughest - 1] > UNRESOLVED_SWING * swing
