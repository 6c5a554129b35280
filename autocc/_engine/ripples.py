"""A tail that oscillates for ever, at a frequency that nobody named, such as sin(x) / x.

Smooth windows cut the tail into overlapping octaves. An oscillation adds almost nothing to an
octave that holds many waves, and what does not oscillate is a series for the epsilon algorithm.
"""

import math
from itertools import accumulate

import attrs
import numpy as np

from .._numerics.extrapolation import epsilon_table, steadiest
from .._numerics.floats import Lanes
from .._numerics.model import Law
from .charts import Chart
from .goal import Status
from .noise import CLUSTER
from .panel import Acceleration, Panel
from .run import Run
from .weights import Weight

# The tail's envelope is sampled at these multiples of its starting distance.
STATIONS = (1e4, 1e8, 1e12)
# Roughness over a station's cluster, relative to its size, that no smooth tail shows.
RIPPLE = 1e-3
# The windows are erfc(log(x / edge) / WIDTH) / 2, which is 1 or 0 at REACH widths.
WIDTH, REACH = 0.1, 6.0
# The lobes must shrink faster than this power of x, which the stations can just tell from none.
SLOWEST_FALL = -0.04
# No octave is begun after the tail has cost this much; each costs as much as all before it.
MOST_EVALS = 100_000
MOST_OCTAVES = 60
# An octave with this many sign changes has averaged its oscillation out.
MANY_LOBES = 64
# On the spread of the extrapolants, and between an octave's tolerance and the tail's.
SAFETY, OCTAVE_SHARE = 4.0, 0.01


def envelope_exponent(run: Run, panel: Panel) -> float | None:
    """Return the power of x that bounds a half line's ripples, or None if it has none."""
    if panel.chart.name != "reciprocal" or not panel.first_try("ripples"):
        return None
    far, sizes = int(panel.ends[1].x == math.inf), []
    probe, law = panel.gap(far).values[-1], panel.model.laws[far] if panel.model else None
    if not 0 < abs(probe) < math.inf or law:
        return None
    for station in STATIONS:
        # Close enough for any power to look straight, yet wide apart in waves.
        depths, values = run.probe(panel, far, [(1 + step / 100) / station for step in CLUSTER])
        size = float(abs(values).mean())
        chord = np.interp(depths, depths[[0, -1]], values[[0, -1]])
        if not 0 < RIPPLE * size < abs(values - chord).max() < math.inf:
            return None
        sizes.append(size)
    return math.log(sizes[-1] / sizes[0]) / math.log(STATIONS[-1] / STATIONS[0]) - 2


@attrs.frozen
class _Octave(Weight):
    """The given weight times a window that opens at half of `edge` and closes at `edge`."""

    weight: Weight
    anchor: float
    edge: float
    opens: bool

    def fold(self, chart: Chart, x: Lanes, raw: Lanes) -> Lanes:
        from scipy.special import erfc

        position = np.log(abs(x - self.anchor) / self.edge) / WIDTH
        window = erfc(position) / 2
        if self.opens:
            window = window - erfc(position + math.log(2) / WIDTH) / 2
        return self.weight.fold(chart, x, raw) * window


def sum_ripples(run: Run, panel: Panel, exponent: float) -> None:
    """Settle a rippling tail: with a value, or as divergent."""
    anchor, far = panel.chart.anchor, int(panel.ends[1].x == math.inf)
    assert anchor is not None
    start, margin = panel.ends[1 - far].x, math.exp(REACH * WIDTH)
    direction, edge = math.copysign(1, start - anchor), abs(start - anchor) * margin
    terms, masses, lobes = [], [], []
    spent, errors, best = run.source.count, 0.0, (math.inf, 0.0)
    while len(terms) < MOST_OCTAVES and run.source.count - spent < MOST_EVALS:
        near = anchor + direction * edge / 2 / margin if terms else start
        a, b = sorted((near, anchor + direction * edge * margin))
        weight = _Octave(run.weight, anchor, edge, opens=bool(terms))
        pieces = run.subsolve(a, b, weight, OCTAVE_SHARE * run.share)
        if not pieces:
            break
        terms.append(sum(piece.value for piece in pieces))
        masses.append(sum(piece.mass for piece in pieces))
        errors += sum(piece.error for piece in pieces)
        x, raw = np.concatenate([(piece.x[1:-1], piece.raw[1:-1]) for piece in pieces], axis=1)
        slopes = np.diff(raw[abs(abs(x - anchor) / edge - 0.75) < 0.25])
        lobes.append(np.count_nonzero(np.diff(np.sign(slopes))))
        edge *= 2
        if len(terms) > 3 and lobes[-2] >= MANY_LOBES:
            best = min(best, _limit(terms, errors))
            if best[0] < max(run.share, SAFETY * errors) or _lobes_persist(exponent, lobes):
                break
    panel.verdict, panel.culprit = Status.UNRESOLVED, (panel.ends[far].x, None)
    if len(lobes) > 1 and lobes[-2] >= MANY_LOBES and _lobes_persist(exponent, lobes):
        panel.verdict, panel.value = Status.DIVERGENT, math.nan
        panel.culprit = (panel.ends[far].x, Law(exponent, 0, -SLOWEST_FALL))
        return
    if best[0] == math.inf and len(terms) > 3 and min(np.array(terms[-3:]) / terms[-2]) > 0:
        if abs(terms[-1]) >= 0.999 * abs(terms[-2]) > errors:
            panel.verdict, panel.value = Status.DIVERGENT, math.copysign(math.inf, terms[-1])
            panel.culprit = (panel.ends[far].x, Law(math.log2(terms[-1] / terms[-2]) - 1, 0, 0.01))
            return
    panel.truncation, panel.value = best if best[0] < math.inf else (math.inf, sum(terms))
    panel.mass, panel.pointwise, panel.examined = sum(masses), False, True
    panel.misfit = panel.rounding = panel.witness_error = 0.0
    panel.gap_errors = (0.0, 0.0)
    panel.error = panel.doubt = panel.truncation + errors
    table = epsilon_table(list(accumulate(terms))) if terms else []
    panel.acceleration = Acceleration("windows, with epsilon", table, [], (None, None))


def _lobes_persist(exponent: float, lobes: list[int]) -> bool:
    """Return whether the area of a lobe stays up: the envelope falls no faster than waves shorten."""
    quickening = math.log2(lobes[-1] / lobes[-2]) - 1
    return exponent - (quickening if quickening > 0.2 else 0) > SLOWEST_FALL


def _limit(terms: list[float], errors: float) -> tuple[float, float]:
    """Return an error and the sum of the series, provided that its terms are shrinking."""
    sums = list(accumulate(terms))
    last, before = abs(terms[-1]), abs(terms[-2])
    if max(last, before) <= errors or last < 1e-3 * before < errors * 1e6:
        return SAFETY * last + errors, sums[-1]
    if not last < 0.99 * before:
        return math.inf, 0.0
    value, spread = steadiest(epsilon_table(sums), 2)
    check, _ = steadiest(epsilon_table(sums[:-1]), 2)
    return SAFETY * max(spread, abs(value - check)), value
