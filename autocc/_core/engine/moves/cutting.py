"""Find the trouble beside a node, and cut the panel there."""

from autocc._core.engine.ends import End
from autocc._core.engine.models.assess import believe
from autocc._core.engine.moves.attempts import (
    SPIKE_FOLLOWED,
    WIDE_PEAK,
    note_attempt,
)
from autocc._core.engine.moves.locating import Spot, locate
from autocc._core.engine.moves.lost_digits import is_among_steps, treat_lost_digits
from autocc._core.engine.panel import TOP_LEVEL, Panel
from autocc._core.engine.run import Move, Run
from autocc._core.engine.sampling import double, split, split_at
from autocc._core.numerics.series import REACH

# Up to this level, doubling is cheaper than a split for an oscillation or a wide peak.
PATIENT_LEVEL = TOP_LEVEL // 2
# A peak wider than this share of its panel is wide.
WIDE_PEAK_SHARE = 0.02
# A bracket whose halves differ by more than this cannot be searched on one even lattice.
UNEVEN = 4.0
# Beyond this exponent a kink is most likely the knot of a spline.
WEAK_KINK = 1.5
# A spike that proves to be a kink counts as this many: there are likely more, and no pole.
HARMLESS_SPIKE = 10


def cut_at_spot(run: Run, panel: Panel, node: int) -> Move:
    """Cut at a singularity, or on both flanks of a peak with the nodes graded towards it."""
    first, last = max(node - REACH - 1, 1), min(node + REACH + 1, panel.rule.n - 1)
    low, centre, high = panel.x[first], panel.x[node], panel.x[last]
    if max(high - centre, centre - low) > UNEVEN * min(high - centre, centre - low):
        return (yield from split_at(run, panel, [first, last]))
    spot = _foreseen_peak(run, low, high)
    if spot is None:
        spot = yield from locate(low, high)
    if spot:
        if not spot.width:
            return (yield from _cut_at(run, panel, spot))
        run.peaks.append((spot.x, spot.width))
    share = panel.rule.t[last] - panel.rule.t[first]
    narrow = spot is not None and spot.width / (high - low) * share < WIDE_PEAK_SHARE
    if not narrow and panel.can_double(PATIENT_LEVEL):
        note_attempt(panel, WIDE_PEAK)
        return (yield from double(run, panel))
    if spot is None:
        return (yield from split_at(run, panel, [first, last]))
    return (yield from _cut_at(run, panel, spot))


def _foreseen_peak(run: Run, low: float, high: float) -> Spot | None:
    """Each is used once: if it was not the trouble, a search follows."""
    for index, known in enumerate(run.foreseen):
        if low < known[0] < high:
            run.foreseen = run.foreseen[:index] + run.foreseen[index + 1 :]
            return Spot(known[0], width=known[1])
    return None


def follow_spike(run: Run, panel: Panel) -> Move:
    """Look for a pole or a jump beside the node that was suspected."""
    node = panel.witnesses.spike
    panel.witnesses.spike = 0
    note_attempt(panel, SPIKE_FOLLOWED)
    spot = yield from locate(
        panel.x[max(node - REACH, 1)], panel.x[min(node + REACH, panel.rule.n - 1)]
    )
    if spot:
        run.spikes_followed += HARMLESS_SPIKE if spot.law and spot.law.exponent > 0 else 0
        return (yield from _cut_at(run, panel, spot))
    believe(panel, panel.fitted(), run.weight)
    return [panel]


def _cut_at(run: Run, panel: Panel, spot: Spot) -> Move:
    if spot.width:
        flanks = [End(spot.x + sign * spot.width, seam=True, anchor=spot.x) for sign in [-1.0, 1.0]]
        return (yield from split(run, panel, flanks))
    run.crowding += spot.law is not None and spot.law.exponent > WEAK_KINK
    pieces = yield from split(run, panel, [End(spot.x, found=spot.law)])
    if not (spot.law and not spot.law.exponent and is_among_steps(panel, pieces, spot.x)):
        return pieces
    bridged = yield from treat_lost_digits(run, panel, spot.x)
    run.spikes_followed += HARMLESS_SPIKE if len(bridged) else 0
    return bridged if len(bridged) else pieces
