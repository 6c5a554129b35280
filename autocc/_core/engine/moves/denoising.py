"""Moves that test for noise, and that stop work where it is found."""

from autocc._common.status import Status
from autocc._core.engine.checks.clusters import has_steps
from autocc._core.engine.checks.noise import error_at_half, find_gap_noise, series_is_noise
from autocc._core.engine.goal import SPECK
from autocc._core.engine.models.assess import believe
from autocc._core.engine.moves.attempts import (
    AVERAGING,
    GAP_NOISE,
    SERIES_NOISE,
    STAIRS,
    is_untried,
    note_attempt,
)
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Move, Run
from autocc._core.engine.sampling import lower_level
from autocc._core.numerics.floats import INF, peak
from autocc._core.numerics.rows import absolute_dot, lowest_bit
from autocc._core.numerics.series import WAVE_LEVEL

# A test that fails by chance gets a second try from this level on.
RETEST_LEVEL = 256
# Typical noise at an end, which grows like 1/d^2, costs half as many nodes this much less.
HALVING_GAIN = 4.0
# In place of a side.
ALL_OVER = -1
# Over a longer range, relative to x or to 1, rounding makes too many steps to be seen as such.
SHORT_RANGE = 1e-3
# Values below this, on such a range, have probably lost most of their digits.
CANCELLED = 1e-9
# A difference of numbers of everyday sizes, from 1e-7 to 1e5, is a multiple of such a quantum.
FINEST_QUANTUM = 2.0**-76
COARSEST_QUANTUM = 2.0**-35
# Fewer steps are cheap to locate, and with more the rounding is no more than usual.
FEWEST_CHANGES = 3
MOST_QUANTA = 2.0**46
# Rounding to a quantum gives an estimate of less than this many.
QUANTA_OF_ERROR = 2.0


def _series_flag(panel: Panel) -> int:
    return SERIES_NOISE << int(panel.rule.n >= RETEST_LEVEL)


def can_test_series(panel: Panel) -> bool:
    return is_untried(panel, _series_flag(panel))


def test_series(run: Run, panel: Panel, node: int, side: int) -> Move:
    """Accept the series as noise, if it is that at the node."""
    note_attempt(panel, _series_flag(panel))
    if (yield from series_is_noise(run, panel, node)):
        accept_noise(run, panel, side)
    return [panel]


def may_be_stairs(run: Run, panel: Panel) -> bool:
    """On a very short range, such as an outer probe leaves, rounding makes f a staircase."""
    a, b = run.problem.edges[0], run.problem.edges[-1]
    short = b - a < SHORT_RANGE * max(abs(a), 1.0) < INF
    tiny = run.excess < SPECK or peak(panel.raw) < CANCELLED
    return short and tiny and panel.rule.n >= WAVE_LEVEL and is_untried(panel, STAIRS)


def test_stairs(run: Run, panel: Panel) -> Move:
    """Accept the series as noise if there is a jump beside each of three nodes."""
    note_attempt(panel, STAIRS)
    model, t = panel.fitted(), panel.rule.t
    middle = min(max(model.roughest_node(), 6), panel.rule.n - 6)
    for node in [middle + 3, middle - 3, middle]:
        if not (yield from has_steps(run, panel, 0, t[node - 1], t[node + 1], model)):
            return [panel]
    return accept_noise(run, panel, ALL_OVER)


def _gap_flag(panel: Panel, side: int) -> int:
    return GAP_NOISE << (2 * panel.fitted().form + side)


def can_test_gap(panel: Panel, side: int) -> bool:
    return is_untried(panel, _gap_flag(panel, side))


def test_gap(run: Run, panel: Panel, side: int) -> Move:
    """Disregard the probes from where they turn to noise, if they do."""
    note_attempt(panel, _gap_flag(panel, side))
    if (yield from find_gap_noise(run, panel, side)):
        believe(panel, panel.fitted(), run.weight)
    return [panel]


def accept_noise(run: Run, panel: Panel, side: int) -> list[Panel]:
    """Mark a panel as noisy: ALL_OVER, or towards one end."""
    model = panel.fitted()
    panel.noisy = True
    if side != ALL_OVER:
        note_attempt(panel, AVERAGING)  # more nodes would only go deeper into the noise
        panel.gap(side).noise_depth = panel.rule.gap
        if not model.is_singular() and error_at_half(panel) < model.truncation:
            lower_level(run, panel, 2)
            if panel.model:  # its own tail may be small by chance
                panel.model.truncation = max(
                    panel.model.truncation, model.truncation / HALVING_GAIN
                )
    elif panel.map.is_linear() and not run.noise:
        run.noise = model.tail
    believe(panel, panel.fitted(), run.weight)
    return [panel]


def _quantum_error(panel: Panel) -> float:
    """Return what rounding to a tiny quantum does to the integral; 0 if the values have none."""
    quantum, top = INF, peak(panel.raw)
    if not (panel.map.is_linear() and top < MOST_QUANTA * COARSEST_QUANTUM):
        return 0.0
    for value in panel.raw:
        quantum = min(quantum, lowest_bit(value)) if value else quantum
        if not quantum > FINEST_QUANTUM or quantum * MOST_QUANTA < top:
            return 0.0
    changes = sum(one != other for one, other in zip(panel.raw, panel.raw[1:]))
    if not quantum < COARSEST_QUANTUM or changes < FEWEST_CHANGES:
        return 0.0
    return quantum * panel.estimate.mass / absolute_dot(panel.raw, panel.rule.weights)


def is_quantised(panel: Panel) -> bool:
    """Return whether the values are multiples of one tiny quantum, which explains every miss."""
    estimate, model = panel.estimate, panel.fitted()
    at_probes = estimate.gain * max(abs(model.misses[0]), abs(model.misses[1])) / model.rule.n
    return max(estimate.series(), at_probes, estimate.witness) < QUANTA_OF_ERROR * _quantum_error(
        panel
    )


def accept_quantum(panel: Panel) -> list[Panel]:
    estimate = panel.estimate
    estimate.rounding += _quantum_error(panel)
    estimate.gaps = (min(estimate.gaps[0], estimate.mass), min(estimate.gaps[1], estimate.mass))
    estimate.error = estimate.doubt = estimate.sum_of_errors()
    panel.noisy = True
    return panel.settle(Status.NOISE)
