"""A tail that oscillates for ever, at a frequency that nobody named, such as sin(x) / x.

Smooth windows cut the tail into overlapping octaves. An oscillation adds almost nothing to an
octave that holds many waves, and what does not oscillate is a series for the epsilon algorithm.
"""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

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

# The tail's envelope is sampled at these multiples of its starting distance, in clusters so
# narrow that any power looks straight.
STATIONS, CLUSTER_WIDTH = (1e4, 1e8, 1e12), 0.01
# Roughness over such a cluster, relative to its size, that no smooth tail shows.
RIPPLE = 1e-3
# The windows are erfc(log(x / edge) / WIDTH) / 2, which is 1 or 0 at REACH widths.
WIDTH, REACH = 0.1, 6.0
# The lobes must shrink faster than this power of x, which the stations can just tell from none.
SLOWEST_FALL = -0.04
# The count of lobes is too rough to show waves shortening slower than this power of x.
SLOWEST_QUICKENING = 0.2
# No octave is begun after the tail has cost this much; each costs as much as all before it.
MOST_EVALS, MOST_OCTAVES = 100_000, 60
# An octave with this many turning points has averaged its oscillation out.
MANY_LOBES = 64
# Epsilon needs this many terms for two extrapolants to compare.
FEWEST_TERMS = 4
# Terms that shrink less than this per octave are not summed; more than this, they have collapsed.
SHRINKING, COLLAPSED = 0.99, 1e-3
# On the spread of the extrapolants, and between an octave's tolerance and the tail's.
SAFETY, OCTAVE_SHARE = 4.0, 0.01


class _Octave(NamedTuple):
    value: float
    error: float
    mass: float
    lobes: int


def settle_ripples(run: Run, panel: Panel) -> list[Panel] | None:
    """If the panel is a half line that ripples, give it a value or call it divergent."""
    anchor, far = panel.chart.anchor, int(panel.ends[0].is_finite)
    if panel.ends[far].is_finite or anchor is None or not panel.first_try("ripples"):
        return None
    if not 0 < abs(panel.gap(far).values[-1]) < math.inf or panel.laws[far]:
        return None
    offset = panel.ends[1 - far].x - anchor
    exponent = _envelope_exponent(run, anchor, offset)
    if exponent is None:
        return None

    octaves: list[_Octave] = []
    error, value, limit = math.inf, 0.0, panel.ends[far].x
    for octave in _octaves(run, anchor, offset):
        octaves.append(octave)
        if len(octaves) < FEWEST_TERMS or octaves[-2].lobes < MANY_LOBES:
            continue
        if _lobes_persist(exponent, octaves):
            return panel.diverge(limit, Law(exponent, 0, -SLOWEST_FALL), math.nan)
        error, value = min((error, value), _limit(octaves))
        if error < max(run.share, SAFETY * sum(octave.error for octave in octaves)):
            break
    terms = [octave.value for octave in octaves]
    if error == math.inf and len(terms) >= FEWEST_TERMS and octaves[-2].lobes >= MANY_LOBES:
        growth = [terms[k] / terms[k - 1] if terms[k - 1] else 0.0 for k in (-2, -1)]
        if min(growth) > SHRINKING and max(growth) * SHRINKING < min(growth):
            return panel.diverge(limit, Law(math.log2(growth[1]) - 1, 0, 1 - SHRINKING), terms[-1])

    panel.value = value if error < math.inf else sum(terms)
    panel.error = panel.doubt = panel.truncation = error + sum(octave.error for octave in octaves)
    panel.mass = sum(octave.mass for octave in octaves)
    panel.misfit = panel.rounding = panel.witness_error = 0.0
    panel.gap_errors, panel.pointwise, panel.examined = (0.0, 0.0), False, True
    table = epsilon_table(list(accumulate(terms))) if terms else []
    panel.acceleration = Acceleration("windows and epsilon", table, [], (None, None))
    panel.culprit = (limit, None)
    return panel.settle(Status.UNRESOLVED)


def _envelope_exponent(run: Run, anchor: float, offset: float) -> float | None:
    """Return the power of x that bounds the ripples far out, or None if there are none."""
    steps, sizes = np.array(CLUSTER), []
    for station in STATIONS:
        values = run.source(anchor + offset * station * (1 + CLUSTER_WIDTH * steps))
        sizes.append(float(abs(values).mean()))
        chord = np.interp(steps, steps[[0, -1]], values[[0, -1]])
        if not 0 < RIPPLE * sizes[-1] < abs(values - chord).max() < math.inf:
            return None
    return (math.log(sizes[-1]) - math.log(sizes[0])) / math.log(STATIONS[-1] / STATIONS[0])


@attrs.frozen
class _Window(Weight):
    """The given weight times a window that opens at half of `edge` and closes at `edge`."""

    weight: Weight
    anchor: float
    edge: float
    opens: bool

    def fold(self, chart: Chart, x: Lanes, raw: Lanes) -> Lanes:
        from scipy.special import erfc

        position = np.log((x - self.anchor) / self.edge) / WIDTH
        window = erfc(position) / 2
        if self.opens:
            window = window - erfc(position + math.log(2) / WIDTH) / 2
        return self.weight.fold_whole(chart, x, raw) * window


def _octaves(run: Run, anchor: float, offset: float) -> Iterator[_Octave]:
    spent, margin = run.source.count, math.exp(REACH * WIDTH)
    for index in range(MOST_OCTAVES):
        edge = offset * margin * 2**index
        a, b = sorted((anchor + (edge / 2 / margin if index else offset), anchor + edge * margin))
        window = _Window(run.weight, anchor, edge, opens=index > 0)
        pieces = run.subsolve(a, b, window, OCTAVE_SHARE * run.share)
        if not pieces:
            return
        x, raw = np.concatenate([(piece.x[1:-1], piece.raw[1:-1]) for piece in pieces], axis=1)
        # Only where the window is open are the waves sure to be resolved.
        position = (x - anchor) / edge
        slopes = np.diff(raw[(position > 0.5) & (position < 1)])
        totals = np.sum([(piece.value, piece.error, piece.mass) for piece in pieces], axis=0)
        value, error, mass = totals.tolist()
        yield _Octave(value, error, mass, int(np.count_nonzero(np.diff(np.sign(slopes)))))
        if run.source.count - spent > MOST_EVALS:
            return


def _lobes_persist(exponent: float, octaves: list[_Octave]) -> bool:
    """Return whether a lobe's area stays up: the envelope falls no faster than waves lengthen."""
    quickening = math.log2((octaves[-1].lobes + 1) / octaves[-2].lobes) - 1
    return exponent - (quickening if quickening > SLOWEST_QUICKENING else 0) > SLOWEST_FALL


def _limit(octaves: list[_Octave]) -> tuple[float, float]:
    """Return an error and the sum of the series, provided that its terms are shrinking."""
    sums = list(accumulate(octave.value for octave in octaves))
    noise = sum(octave.error for octave in octaves)
    last, before = abs(octaves[-1].value), abs(octaves[-2].value)
    if max(last, before) <= noise or last < COLLAPSED * before < noise / COLLAPSED**2:
        return SAFETY * last, sums[-1]
    if not last < SHRINKING * before:
        return math.inf, 0.0
    value, spread = steadiest(epsilon_table(sums), 2)
    check, _ = steadiest(epsilon_table(sums[:-1]), 2)
    return SAFETY * max(spread, abs(value - check)), value
