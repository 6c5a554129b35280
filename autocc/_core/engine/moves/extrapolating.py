"""Where no fit explains a panel's singular ends, extrapolate its sums, if that is cheap."""

from autocc._core.engine.asks import Asks
from autocc._core.engine.checks.witnesses import hear_witnesses
from autocc._core.engine.ends import SHARP_ULPS
from autocc._core.engine.goal import LOOSE
from autocc._core.engine.models.assess import assess
from autocc._core.engine.models.products import probed_law
from autocc._core.engine.models.tables import (
    SAFETY,
    adopt,
    extrapolate,
    has_plain_sums,
    level_sums,
    read_table,
)
from autocc._core.engine.moves.attempts import EXTRAPOLATION, is_untried, note_attempt
from autocc._core.engine.moves.probing import fill_ladder, is_singular
from autocc._core.engine.moves.refining import is_plain_default
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import AUTO, EPSILON, Move, Run
from autocc._core.engine.sampling import extend
from autocc._core.engine.stock import PANEL_SHARE, is_of_no_concern, rest
from autocc._core.numerics.chebyshev import FIRST_LEVEL
from autocc._core.numerics.expansions import Expansion, read_expansion
from autocc._core.numerics.floats import INF, PI, all_finite, inward, largest
from autocc._core.numerics.ladders import LAST_RUNGS, Ladder
from autocc._core.numerics.model import NO_LAWS, POLYNOMIAL
from autocc._core.numerics.powers import logarithmic_law
from autocc._core.numerics.rows import Row, divide, log, power, sin
from autocc._core.numerics.terms import FIT_LEVEL

# One step of Aitken's removes about a digit of the error, even where logs bend its decay.
AITKEN_GAIN = 10.0
# The levels up to which the table is followed: by choice, and when the caller chose the method.
CHEAP_LEVEL = 128
PATIENT_LEVEL = 1024
# A doubling shrinks the error about this many times, and at best the square of that.
GAIN = 100.0
# So many nodes at an end must agree with the rungs below them.
OUTER_NODES = 6
# With the right orders, Richardson does up to this much better than epsilon.
EDGE = 100.0
# A faint feature may cost this many times the table's error. That is reported, if the aim allows.
MARGIN = 5.0
# A singular end shows in the roughness of so many nodes, or of a quarter of them.
SKIRT = 10
# Roughness in the middle that is above this share of the ends' is trouble of its own.
QUIET_MIDDLE = 0.01


def can_extrapolate(run: Run, panel: Panel) -> bool:
    """At a tolerance that is not loose, grading needs fewer samples than the table does."""
    chosen = run.problem.method != AUTO and panel.rule.n >= FIT_LEVEL
    pays = chosen or run.share > LOOSE * panel.estimate.mass
    fresh = is_untried(panel, EXTRAPOLATION) and not (panel.noisy or panel.shunned)
    return pays and fresh and not panel.estimate.remainder and has_plain_sums(panel, run.weight)


def try_extrapolation(run: Run, panel: Panel) -> Move:
    """Read the terms at both ends off their ladders, and double n while the table looks hopeful."""
    method = run.problem.method
    top = CHEAP_LEVEL if method == AUTO else PATIENT_LEVEL
    while True:
        note_attempt(panel, EXTRAPOLATION)
        inside = _roughness_inside(panel)
        if inside == INF or _is_premature(run, panel):
            return [panel]
        left = yield from _expansion(run, panel, 0)
        right = yield from _expansion(run, panel, 1)
        laws = (
            left.laws[0] if len(left.laws) else None,
            right.laws[0] if len(right.laws) else None,
        )
        acceleration = extrapolate(panel, method, laws, left.laws[1:] + right.laws[1:])
        value, error = read_table(panel, acceleration)
        error += panel.map.scale * (2 * inside + left.unexplained + right.unexplained)
        error *= SAFETY  # no model vouches for the samples between the ends and the middle
        if error < min(run.share, panel.estimate.error) and (laws[0] or laws[1]):
            hear_witnesses(panel, run.weight)
            if not panel.estimate.witness:
                panel.estimate.gaps = (0.0, 0.0)
                adopt(panel, acceleration, value, max(error, min(MARGIN * error, run.share)))
            return [panel]
        hope = GAIN if method == AUTO else power(GAIN, 2 * log(top / panel.rule.n) / log(2.0))
        if not (error < hope * run.share and panel.can_double(top)):
            return [panel]
        yield from extend(run, panel, 2 * panel.rule.n)
        assess(panel, run.weight)
        if panel.model is None or panel.estimate.doubt < run.share:
            return [panel]


def can_polish(run: Run, panel: Panel) -> bool:
    """Return whether a weak singularity leaves only unasked digits, which the sums give freely."""
    model, estimate = panel.fitted(), panel.estimate
    plain = is_plain_default(run) and model.form == POLYNOMIAL and not estimate.acceleration
    if not (plain and run.will_do and panel.rule.n >= FIT_LEVEL and is_of_no_concern(run, panel)):
        return False
    step = abs(_aitken_step(level_sums(panel)))
    return MARGIN * step < estimate.truncation and step < AITKEN_GAIN * run.share / PANEL_SHARE


def polish(panel: Panel) -> list[Panel]:
    """Take one step of Aitken's. The error stays the series' own, which is far larger."""
    panel.estimate.value += _aitken_step(level_sums(panel))
    return rest(panel)


def _aitken_step(sums: Row) -> float:
    last, before = sums[-1] - sums[-2], sums[-2] - sums[-3]
    return divide(last * last, before - last)


def _roughness_inside(panel: Panel) -> float:
    """Return the roughness of the middle; infinity if it is not far below that of the ends."""
    level, skirt = panel.rule, max(panel.rule.n >> 2, min(SKIRT, (panel.rule.n >> 1) - 2))
    # The further the ends are, in nodes, the smoother a filter it takes to keep them out.
    sharpness = 2 * log(level.n / FIRST_LEVEL) / log(2.0)
    coefficients = [
        b * power(sin(PI * max((k + 1) / level.n - 0.5, 0.0)), sharpness)
        for k, b in enumerate(level.analyse(panel.values))
    ]
    roughness = level.roughness(coefficients)
    inside = largest(roughness[skirt:-skirt])
    return inside if inside < QUIET_MIDDLE * largest(roughness) else INF


def _is_premature(run: Run, panel: Panel) -> bool:
    """A fit at one end has its chance at the next level. Epsilon, which needs no rungs, tells
    whether the table can forestall it.
    """
    if panel.rule.n >= FIT_LEVEL or (is_singular(panel, 0) and is_singular(panel, 1)):
        return False
    return not read_table(panel, extrapolate(panel, EPSILON, NO_LAWS, []))[1] < EDGE * run.share


def _expansion(run: Run, panel: Panel, side: int) -> Asks[Expansion]:
    """Read an end's terms off its ladder."""
    if not panel.gap(side).dense:
        yield from fill_ladder(run, panel, side)
    nodes, rungs, ladder = Ladder([], []), Ladder([], []), panel.gap(side).ladder
    for k in range(1, OUTER_NODES + 1):
        nodes.add(panel.map.depth(side, inward(panel.x, side, k)), inward(panel.values, side, k))
    for depth, value in zip(ladder.depths, ladder.values):
        if depth < panel.rule.gap / 2:
            rungs.add(depth, value)
    if not (rungs.count() and all_finite(rungs.values)):
        return Expansion([], INF)
    triple = panel.gap(side).triple
    law = probed_law(panel, side) or (logarithmic_law(triple) if triple else None)
    hint, sharp = law or panel.ends[side].hint, 0
    found = read_expansion(rungs, nodes, hint)
    while sharp < rungs.count() and rungs.depths[sharp] > SHARP_ULPS * panel.map.grains[side]:
        sharp += 1
    if LAST_RUNGS <= sharp < rungs.count():
        other = read_expansion(rungs.part(0, sharp), nodes, hint)
        return other if other.unexplained < found.unexplained else found
    return found
