"""Richardson extrapolation and the epsilon algorithm on a panel's sums at n, n/2, n/4, ..."""

import math

import numpy as np

from .._numerics import chebyshev
from .._numerics.extrapolation import decay_orders, epsilon_table, richardson_table, steadiest
from .._numerics.model import Law
from .._numerics.rungs import clear_steps, orders
from .goal import LOOSE, Status
from .ladder import fill_ladder
from .panel import Acceleration, Panel
from .run import Run
from .witnesses import hear_witnesses

# Epsilon needs this level for two unrelated exponents; beyond it, rounding in the nodes wins.
TOP_LEVEL = 8192
# The spread of extrapolants understates their error, by up to this when the orders are incomplete.
SAFETY = 4.0
# How far the exponents shown by successive rungs may differ for an end to follow one law.
STEADY = 0.01
# A step this small, relative to f, may be the last that is clear of rounding.
FADED = 1e-8
# Below about this exponent, too much of the mass lies under the deepest rung.
STRONGEST = -0.51
# Roughness in the middle half that is above this share of the ends' is trouble of its own.
QUIET_MIDDLE = 0.01


def level_sums(panel: Panel) -> list[float]:
    """Return the plain sums at n = 2, 4, 8, ..., which the nested samples give for free."""
    n, scale = panel.rule.n, panel.chart.scale
    levels = (2**k for k in range(1, n.bit_length()))
    return [scale * float(panel.values[:: n // m].dot(chebyshev.rule(m).weights)) for m in levels]


def extrapolate(panel: Panel, method: str, laws: tuple[Law | None, Law | None]) -> Acceleration:
    sums = level_sums(panel)
    if method == "epsilon":
        return Acceleration(method, epsilon_table(sums), [], laws)
    d_k = decay_orders(laws, len(sums) - 1)
    return Acceleration(method, richardson_table(sums, d_k), d_k, laws)


def try_extrapolation(run: Run, panel: Panel) -> bool:
    """Where no fit explains the samples, extrapolate by Richardson, checked by epsilon."""
    loose = run.share > LOOSE * panel.mass and not panel.noisy
    if not (loose and panel.has_plain_sums and panel.first_try(("sums", panel.rule.n))):
        return False
    n = panel.rule.n
    roughness = panel.expand(panel.values).roughness()
    inside = float(roughness[n // 4 : -n // 4].max())
    if not (inside < QUIET_MIDDLE * roughness.max() and SAFETY * panel.gain * inside < run.share):
        return False
    left, right = (_steady_law(run, panel, side) for side in (0, 1))
    if left is None or right is None:
        return False
    richardson = extrapolate(panel, "richardson", (_singular(left), _singular(right)))
    best, spread = steadiest(richardson.table, 3)
    check, check_spread = steadiest(extrapolate(panel, "epsilon", (None, None)).table, 2)
    error = SAFETY * (spread + panel.gain * inside)
    error += _unbridged(panel, 0, left) + _unbridged(panel, 1, right)
    if not (
        error < min(run.share, panel.error) and abs(best - check) < SAFETY * check_spread + error
    ):
        return False
    hear_witnesses(panel, run.weight)
    if panel.witness_error or panel.tip_error:
        return False
    panel.gap_errors, panel.misfit = (0.0, 0.0), 0.0
    _adopt(panel, richardson, best, error)
    return True


def _steady_law(run: Run, panel: Panel, side: int) -> Law | None:
    """Return the power of d by which f changes on every rung, until that is lost in rounding."""
    gap = fill_ladder(run, panel, side)
    differences = clear_steps(list(zip(gap.depths, gap.values, strict=True)))
    exponents = [order - 1 for order in orders(differences)]
    # The steps must go on to the last rung, or else fade away rather than stop.
    complete = len(differences) == len(gap.depths) - 1
    if len(exponents) < 2 or not (
        complete or abs(differences[-1][1]) < FADED * abs(gap.values[-1])
    ):
        return None
    spread, hint = max(exponents) - min(exponents), panel.ends[side].hint
    exponent = (
        hint.exponent if hint and abs(hint.exponent - exponents[-1]) < STEADY else exponents[-1]
    )
    return Law(exponent, 0, spread) if spread < STEADY and exponent > STRONGEST else None


def _unbridged(panel: Panel, side: int, law: Law) -> float:
    """Bound a kink or a jump between the rungs and the nodes, by how their law misses node 2."""
    from scipy.special import boxcox

    gap = panel.gap(side)
    depths = np.array([panel.rule.t[2], *gap.depths[:2]]) / gap.depths[0]
    node, top, below = boxcox(depths, law.exponent).tolist()  # a power, or a log for exponent 0
    slope = (gap.values[0] - gap.values[1]) / (top - below)
    miss = panel.values.item(-3 if side else 2) - gap.values[0] - slope * (node - top)
    return abs(miss) * panel.rule.gap * panel.gain


def _singular(law: Law) -> Law | None:
    whole = round(law.exponent)
    if abs(law.exponent - whole) > STEADY:
        return law
    return None if whole else Law(0.0, 1, law.uncertainty)  # equal steps are a log's


def force(run: Run, panel: Panel, method: str, allowed: float) -> None:
    """Replace a singular panel's value by an extrapolated one, doubling n until it is good enough.

    The fit, which has passed every check, supplies the exponents and certifies the error.
    """
    laws = panel.laws
    if not any(laws) or panel.tip_error or not panel.has_plain_sums:
        return
    certified, best = panel.value, math.inf
    base = panel.truncation
    while True:
        acceleration = extrapolate(panel, method, laws)
        latest = (column[-1] for column in acceleration.table)
        misses = [(abs(v - certified), v) for v in latest if math.isfinite(v)]
        distance, value = min(misses, default=(math.inf, certified))
        if distance < best:
            best = distance
            _adopt(panel, acceleration, value, base + distance)
        n = 2 * panel.rule.n
        if best <= allowed or n > TOP_LEVEL or not panel.can_hold(n):
            break
        run.extend(panel)
    if best > allowed:
        panel.verdict = Status.NOISE


def _adopt(panel: Panel, acceleration: Acceleration, value: float, truncation: float) -> None:
    panel.acceleration, panel.value, panel.truncation = acceleration, value, truncation
    others = panel.misfit + panel.rounding + sum(panel.gap_errors) + panel.witness_error
    panel.error = panel.doubt = truncation + others
    panel.history = [row for row in panel.history if row[0] < panel.rule.n]
    panel.history.append((panel.rule.n, value, panel.error))
