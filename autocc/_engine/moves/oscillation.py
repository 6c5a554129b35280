"""A tail that oscillates for ever, at a frequency that nobody named, such as sin(x) / x.

Smooth windows cut the tail into overlapping octaves. An oscillation adds almost nothing to an
octave that holds many waves, and what does not oscillate is a series for the epsilon algorithm.
"""

import attrs

from autocc._engine.asks import Asks
from autocc._engine.checks.clusters import CLUSTER
from autocc._engine.estimate import Acceleration, Estimate
from autocc._engine.goal import Goal
from autocc._engine.maps import Map
from autocc._engine.moves.attempts import OSCILLATION, is_untried, note_attempt
from autocc._engine.outcome import conclude
from autocc._engine.panel import Panel
from autocc._engine.run import Move, Problem, Run
from autocc._engine.weights.base import Weight
from autocc._numerics.extrapolation import epsilon_table, steadiest
from autocc._numerics.floats import INF, NAN, peak
from autocc._numerics.model import NO_LAWS, Law
from autocc._numerics.rows import Row, divide, erfc, exp, log, multiply, power
from autocc._status import Status

# The tail's envelope is sampled at these multiples of its starting distance...
STATIONS: Row = [1e4, 1e8, 1e12]
# ...in clusters so narrow that any power looks straight.
CLUSTER_WIDTH = 0.01
# Roughness over such a cluster, relative to its size, that no smooth tail shows.
RIPPLE = 1e-3
# The windows are erfc(log(x / edge) / WIDTH) / 2, which is 1 or 0 at REACH widths.
WIDTH = 0.1
REACH = 6.0
# The lobes must shrink faster than this power of x, which the stations can just tell from none.
SLOWEST_FALL = -0.04
# The count of lobes is too rough to show waves shortening slower than this power of x.
SLOWEST_QUICKENING = 0.2
# No octave is begun after the tail has cost this much; each costs as much as all before it.
MOST_EVALS = 100_000
MOST_OCTAVES = 60
# An octave with this many turning points has averaged its oscillation out.
MANY_LOBES = 64
# Epsilon needs this many terms for two extrapolants to compare.
FEWEST_TERMS = 4
# Terms that shrink less than this per octave are not summed; more than this, they have collapsed.
SHRINKING = 0.99
COLLAPSED = 1e-3
# On the spread of the extrapolants.
SAFETY = 4.0
# An octave's tolerance, as a share of the tail's.
OCTAVE_SHARE = 0.01


@attrs.define(eq=False)
class _Octave:
    value: float
    error: float
    mass: float
    lobes: int


class _Window(Weight):
    """The given weight times a window that opens at half of `edge` and closes at `edge`."""

    _weight: Weight
    _anchor: float
    _edge: float
    _opens: bool

    def __init__(self, weight: Weight, anchor: float, edge: float, opens: bool) -> None:
        self._weight, self._anchor, self._edge, self._opens = weight, anchor, edge, opens

    def _height(self, x: float) -> float:
        position = log((x - self._anchor) / self._edge) / WIDTH
        return (erfc(position) - (erfc(position + log(2.0) / WIDTH) if self._opens else 0.0)) / 2

    def fold(self, placement: Map, points: Row, raw: Row) -> Row:
        heights = [self._height(x) for x in points]
        return multiply(self._weight.fold_whole(placement, points, raw), heights)


def may_oscillate(panel: Panel) -> bool:
    """Return whether the panel is a half line that has no law far out, and has not died."""
    far = int(panel.ends[0].is_finite())
    if panel.ends[far].is_finite() or not is_untried(panel, OSCILLATION):
        return False
    probes, laws = panel.gap(far).ladder.values, panel.laws()
    return 0 < abs(probes[-1]) < INF and not laws[far]


def sum_oscillation(run: Run, panel: Panel) -> Move:
    """If the tail does oscillate, give it a value or call it divergent."""
    note_attempt(panel, OSCILLATION)
    anchor, far = panel.map.anchor, int(panel.ends[0].is_finite())
    offset, limit = panel.ends[1 - far].x - anchor, panel.ends[far].x
    exponent = yield from _envelope_exponent(anchor, offset)
    if exponent != exponent:
        return [panel]
    octaves: list[_Octave] = []
    error, value, spent, averaged = INF, 0.0, run.tally.count, False
    while len(octaves) < MOST_OCTAVES and run.tally.count - spent <= MOST_EVALS:
        octave = yield from _octave(run, anchor, offset, len(octaves))
        if octave is None:
            break
        octaves.append(octave)
        averaged = len(octaves) >= FEWEST_TERMS and octaves[-2].lobes >= MANY_LOBES
        if not averaged:
            continue
        if _lobes_persist(exponent, octaves):
            return panel.diverge(limit, Law(exponent, 0, -SLOWEST_FALL), NAN)
        candidate, candidate_error = _limit(octaves)
        if candidate_error < error:
            value, error = candidate, candidate_error
        if error < max(run.share, SAFETY * _noise(octaves)):
            break
    if error == INF and averaged:
        earlier = divide(octaves[-2].value, octaves[-3].value)
        growth = divide(octaves[-1].value, octaves[-2].value)
        if max(earlier, growth, 1.0) * SHRINKING < min(earlier, growth):
            law = Law(log(growth) / log(2.0) - 1, 0, 1 - SHRINKING)
            return panel.diverge(limit, law, octaves[-1].value)
    sums, estimate = _partial_sums(octaves), Estimate()
    estimate.value = value if error < INF or not len(sums) else sums[-1]
    estimate.error = estimate.doubt = estimate.truncation = error + _noise(octaves)
    estimate.mass = sum(octave.mass for octave in octaves)
    estimate.acceleration = Acceleration("windows and epsilon", epsilon_table(sums), [], NO_LAWS)
    panel.estimate, panel.witnesses.heard = estimate, True
    return panel.settle(Status.UNRESOLVED, limit)


def _envelope_exponent(anchor: float, offset: float) -> Asks[float]:
    """Return the power of x that bounds the oscillation far out, or NaN if there is none."""
    sizes: Row = []
    for station in STATIONS:
        values = yield [anchor + offset * station * (1 + CLUSTER_WIDTH * step) for step in CLUSTER]
        sizes.append(sum(abs(y) for y in values) / len(values))
        slope = (values[-1] - values[0]) / (CLUSTER[-1] - CLUSTER[0])
        bends = [y - values[0] - slope * (step - CLUSTER[0]) for step, y in zip(CLUSTER, values)]
        if not 0 < RIPPLE * sizes[-1] < peak(bends) < INF:
            return NAN
    return (log(sizes[-1]) - log(sizes[0])) / log(STATIONS[-1] / STATIONS[0])


def _octave(run: Run, anchor: float, offset: float, index: int) -> Asks[_Octave | None]:
    margin = exp(REACH * WIDTH)
    edge = offset * margin * power(2.0, index)
    near, far = anchor + (edge / 2 / margin if index else offset), anchor + edge * margin
    window = _Window(run.weight, anchor, edge, index > 0)
    problem = Problem([min(near, far), max(near, far)], Goal(0.0, OCTAVE_SHARE * run.share), window)
    problem.between_seams = True
    inner = Run(problem, run.tally, run.solve)
    inner.may_search = False
    yield from run.solve(inner)
    outcome = conclude(inner)
    if outcome.status is not Status.CONVERGED and outcome.status is not Status.NOISE:
        return None
    # Only where the window is open are the waves sure to be resolved.
    raw = [
        y
        for piece in outcome.panels
        for x, y in zip(piece.x[1:-1], piece.raw[1:-1])
        if 0.5 < (x - anchor) / edge < 1
    ]
    return _Octave(outcome.value, outcome.error, outcome.mass, count_turns(raw))


def count_turns(values: Row) -> int:
    return sum(
        (values[k] > values[k - 1]) != (values[k + 1] > values[k])
        for k in range(1, len(values) - 1)
    )


def _lobes_persist(exponent: float, octaves: list[_Octave]) -> bool:
    """Return whether a lobe's area stays up: the envelope falls no faster than waves lengthen."""
    quickening = log((octaves[-1].lobes + 1) / octaves[-2].lobes) / log(2.0) - 1
    return exponent - (quickening if quickening > SLOWEST_QUICKENING else 0.0) > SLOWEST_FALL


def _noise(octaves: list[_Octave]) -> float:
    return sum(octave.error for octave in octaves)


def _partial_sums(octaves: list[_Octave]) -> Row:
    sums = [octave.value for octave in octaves]
    for k in range(1, len(sums)):
        sums[k] += sums[k - 1]
    return sums


def _limit(octaves: list[_Octave]) -> tuple[float, float]:
    """Return the sum of the series and an error, provided that its terms are shrinking."""
    sums, noise = _partial_sums(octaves), _noise(octaves)
    last, before = abs(octaves[-1].value), abs(octaves[-2].value)
    if max(last, before) <= noise or last < COLLAPSED * before < noise / COLLAPSED**2:
        return sums[-1], SAFETY * last
    if not last < SHRINKING * before:
        return 0.0, INF
    value, spread = steadiest(epsilon_table(sums), 2)
    check, _ = steadiest(epsilon_table(sums[:-1]), 2)
    return value, SAFETY * max(spread, abs(value - check))
