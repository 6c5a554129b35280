"""The first plan, and those that are taken from a pilot: a member that the engine has solved."""

from typing import Any

import numpy as np

from autocc._common.status import Status
from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.engine.goal import FLOOR
from autocc._core.engine.maps import IteratedLog, Logarithmic, Map, Reciprocal
from autocc._core.engine.panel import Panel
from autocc._core.numerics.chebyshev import FIRST_LEVEL, PROBE_DEPTH, rule
from autocc._core.numerics.model import POLYNOMIAL, PRODUCT_FIT
from autocc._core.numerics.rows import Row, divide, log, to_array
from autocc._core.shared.account import Account
from autocc._core.shared.block import Block
from autocc._core.shared.pieces import Graded, Piece

# What a graded piece leaves out is this share of the tolerance.
LEFT_OUT = 1e-4
# A power with less mass per e-fold than this goes deeper than formulas can be sampled.
LEAST_ORDER = 0.125
# Below this it needs so deep a floor that it is kept apart from milder ones.
LOW_ORDER = 0.4
# A graded piece begins at these levels, for a loose tolerance and for a tight one.
GRADED_LEVELS = (32, 48)
# The kinds of trouble at a piece's ends are digits in this base, modulo a prime.
KIND_BASE = 5
KIND_MODULUS = 100_000_007


def first_plan(edges: Row) -> list[Piece]:
    """Return what the engine begins with on a finite range, or nothing if a piece is a sliver."""
    plan = [Piece(Map(a, b), True, True) for a, b in zip(edges, edges[1:])]
    return plan if all(piece.can_hold(FIRST_LEVEL) for piece in plan) else []


def sort_out(account: Account, leaving: Any, hopeful: Any) -> Block:
    """Return the block of those that leave a plan, with the kind of trouble that each has.

    Those that are not `hopeful` have what no plan can deal with.
    """
    block, columns = account.block.take(leaving), np.flatnonzero(leaving).tolist()
    kinds, severities, orders = [0.0] * len(columns), [0.0] * len(columns), [1.0] * len(columns)
    for reading in account.readings:
        for k in range(len(columns) if reading.series else 0):
            index: int = columns[k]
            column = reading.fitted().columns[index]
            severities[k] += divide(column.series_error, account.masses[index])
            for side in (0, 1):
                laws, digit = reading.laws[side], int(column.is_one_sided(side))
                if laws and laws.is_lawless(index):
                    order = max(laws.slope(index) + 1, LEAST_ORDER)
                    digit, orders[k] = (
                        2 + int(order < 1) + int(order < LOW_ORDER),
                        min(orders[k], order),
                    )
                kinds[k] = float((int(kinds[k]) * KIND_BASE + digit) % KIND_MODULUS)
    codes = np.where(account.sound[leaving], block.either(to_array(kinds)), KIND_MODULUS)
    block.kinds = np.where(hopeful[leaving], codes, -1)
    block.severities = block.either(to_array(severities))
    block.depths = np.exp(log(LEFT_OUT * max(block.family.goal.rtol, FLOOR)) / to_array(orders))
    return block


def plan_of(
    panels: list[Panel], origin: float, unit: float, floor: float, tight: bool
) -> list[Piece]:
    """Return a pilot's plan on the reference range, or nothing if others could not follow it.

    The pilot's x is `origin` plus `unit` times the reference's. A graded piece ends at `floor`.
    """
    plan: list[Piece] = []
    for panel in panels:
        placement = _on_reference(panel.map, origin, unit)
        if placement is None or not _is_plain(panel):
            return []
        piece = Piece(placement, not panel.ends[0].seam, not panel.ends[1].seam)
        piece.generation, piece.n = panel.generation, panel.rule.n
        piece.patience = max(piece.patience, panel.rule.n)
        model = panel.model
        if len(panel.x) <= panel.rule.n:
            piece.checks = [(x - origin) / unit for x in panel.x]
        elif panel.estimate.acceleration or (model and model.form not in (POLYNOMIAL, PRODUCT_FIT)):
            graded = _graded(piece, panel, floor, GRADED_LEVELS[int(tight)])
            if not len(graded):
                return []
            # Graded nodes are sparse away from the end. Half of the pilot's make up for that.
            half = rule(max(panel.rule.n >> 1, FIRST_LEVEL))
            graded[0].witnesses = placement.place(half.t[1:-1], half.u[1:-1])
            plan.extend(graded)
            continue
        plan.append(piece)
    return plan if all(piece.can_hold(piece.n) for piece in plan) else []


def _is_plain(panel: Panel) -> bool:
    if panel.bridged or panel.ends[0].remainder or panel.ends[1].remainder:
        return False
    return panel.verdict is None or panel.has_status(Status.NOISE)


def _on_reference(placement: Map, origin: float, unit: float) -> Map | None:
    if origin == 0 and unit == 1:
        return placement
    a, b = (placement.a - origin) / unit, (placement.b - origin) / unit
    anchor = (placement.anchor - origin) / unit
    if not a < b or not (anchor - a and anchor - b):
        return None
    if isinstance(placement, IteratedLog):
        return IteratedLog(a, b, anchor)
    if isinstance(placement, Logarithmic):
        return Logarithmic(a, b, anchor)
    if isinstance(placement, Reciprocal):
        return Reciprocal(a, b, anchor)
    return Map(a, b) if placement.is_linear() else None


def _graded(piece: Piece, panel: Panel, floor: float, n: int) -> list[Piece]:
    """Return pieces that are graded towards the ends at which the pilot found a law."""
    placement, laws = piece.map, panel.laws()
    if laws[0] and laws[1] and placement.is_linear():
        middle = placement.point(0, 0.5)
        left, right = Map(placement.a, middle), Map(middle, placement.b)
        return [_towards(left, 0, floor, n), _towards(right, 1, floor, n)]
    if (laws[0] is None) == (laws[1] is None):
        return []
    return [_towards(placement, int(laws[0] is None), floor, n)]


def _towards(base: Map, side: int, floor: float, n: int) -> Piece:
    finest = PROBE_ULPS * base.grains[side]
    piece = Piece(Graded(base, side, max(min(floor, PROBE_DEPTH), finest)), False, False)
    piece.n, piece.patience, piece.generation = n, n, 1
    return piece
