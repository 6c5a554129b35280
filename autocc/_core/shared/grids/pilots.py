"""Let the engine integrate along one line, and lay out an axis by what it met there."""

from typing import Any

from autocc._core.calling.floats import Caller
from autocc._core.calling.single import finish
from autocc._core.calling.steered import SteeredTask
from autocc._core.calling.task import Task
from autocc._core.calling.values import Values
from autocc._core.engine.ends import End
from autocc._core.engine.maps import Map, Reciprocal
from autocc._core.engine.outcome import Outcome
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Problem
from autocc._core.numerics.floats import INF, NAN, count_below, off_whole
from autocc._core.numerics.model import Law
from autocc._core.numerics.rows import Row, argsort, floor, sqrt
from autocc._core.shared.grids.decay import rounded_size
from autocc._core.shared.grids.integrand import Integrand
from autocc._core.shared.grids.lines import no_points, through, values_at
from autocc._core.shared.grids.pieces import LEAST_SIZE, Axis, Piece
from autocc._core.shared.grids.spacings import Hyperbolic, WholeLine
from autocc._core.shared.grids.tables import HIGHEST_ORDER

# A line that costs the engine more than this has more detail than a grid could hold.
PILOT_BUDGET = 1500
# An exponent this near to a multiple of a half is taken for it. The grid's checks will tell.
NEAR_HALF = 0.01
# Any other law is flattened until its mass vanishes to this order...
FLATTENED = 7.0
# ...if this power will do.
HIGHEST_POWER = 24
# The stretch that holds the mass is widened by this share on either side, for other lines' sake.
MARGIN = 0.12
# A finite end is cut off only if that saves this share of the range.
WORTH_TRIMMING = 0.15
# A tail that still matters so many spreads from the middle of the mass falls like a power.
LONG_TAIL = 1e3
# Nodes are evenly spaced to so many times the width of the middle half of the mass...
EVEN_PART = 2.0
# ...if the piece is more than so many times as long as that.
WORTH_GRADING = 3.0
# On the whole line, this share of that width puts the first three nodes about where Gauss would.
LINE_SPREAD = 0.25
# The level of a tail in which f has died out.
TAIL_SIZE = 4


class _LineCaller(Caller):
    integrand: Integrand
    variable: int
    anchor: Row

    def serve(self, task: Task, points: Row) -> Values:
        task.tally.count += len(points)
        rows = no_points(len(self.anchor))
        through(self.anchor, self.variable, points, rows)
        return Values(values_at(self.integrand, rows))


def fly_pilot(integrand: Integrand, variable: int, anchor: Row, problem: Problem) -> Outcome:
    nothing: Any = None
    caller, task = _LineCaller(nothing, (), False), SteeredTask(problem, PILOT_BUDGET)
    caller.integrand, caller.variable, caller.anchor = integrand, variable, anchor
    task.start()
    task.run().may_search = False  # a search of the box does better than one of a line
    finish(task, caller)
    return task.outcome()


class Spread:
    """Where the mass is in a run of panels, roughly."""

    x: Row
    below: Row  # the mass up to each x, and from it on
    above: Row

    def __init__(self, panels: list[Panel]) -> None:
        points: Row = []
        raw: Row = []
        for panel in panels:
            points.extend(panel.x)
            raw.extend(panel.raw)
        order = argsort(points)
        self.x = x = [points[k] for k in order]
        sizes = [abs(raw[k]) if abs(raw[k]) < INF else 0.0 for k in order]
        below, above = [0.0] * len(x), [0.0] * len(x)
        for k in range(1, len(x)):
            below[k] = below[k - 1] + _between(sizes[k - 1], sizes[k], x[k] - x[k - 1])
        for k in range(len(x) - 2, -1, -1):
            above[k] = above[k + 1] + _between(sizes[k], sizes[k + 1], x[k + 1] - x[k])
        self.below, self.above = below, above

    def mass(self) -> float:
        return self.below[-1]

    def quantile(self, share: float) -> float:
        x, below = self.x, self.below
        index = min(max(count_below(below, share * below[-1]), 1), len(x) - 1)
        step = below[index] - below[index - 1]
        part = (share * below[-1] - below[index - 1]) / step if step else 0.5
        return x[index - 1] + part * (x[index] - x[index - 1])

    def support(self, negligible: float) -> tuple[float, float]:
        x = self.x
        first = max(count_below(self.below, negligible) - 1, 0)
        last = len(x) - max(count_below(self.above[::-1], negligible), 1)
        margin = MARGIN * (x[last] - x[first])
        return x[first] - margin, x[last] + margin


def _between(left: float, right: float, width: float) -> float:
    """The lesser height, since the greater may be a probe's at a singular end."""
    return min(left, right) * width if left and right else 0.0


def lay_out(outcome: Outcome, edges: Row, negligible: float, trims: bool) -> Axis:
    """Return pieces between the named and the found cuts, or none if an end cannot be smoothed.

    With `trims`, what holds less than the `negligible` share of the mass is set apart.
    """
    axis: Axis = []
    panels, start = outcome.panels, 0
    for index, panel in enumerate(panels):
        end = panel.ends[1]
        if end.found or index == len(panels) - 1 or edges[count_below(edges, end.x)] == end.x:
            a, b = _location(panels[start].ends[0]), _location(end)
            run = panels[start : index + 1]
            pieces = _stretch(a, b, Spread(run), negligible * outcome.mass, trims)
            if not (_smooth_end(pieces[0], run[0], 0) and _smooth_end(pieces[-1], panel, 1)):
                return []
            axis.extend(pieces)
            start = index + 1
    for piece in axis:
        share = (piece.map.b - piece.map.a) / (edges[-1] - edges[0])
        if piece.quiet and piece.is_tail():
            piece.least = TAIL_SIZE
        elif piece.quiet:
            piece.least = max(rounded_size(LEAST_SIZE * sqrt(share)), LEAST_SIZE >> 1)
        piece.n = piece.least
    return axis


def blind_axis(edges: Row) -> Axis:
    """Return pieces for a range of which nothing is known."""
    if len(edges) == 2 and edges[0] == -INF and edges[1] == INF:
        return [Piece(WholeLine(0.0, 1.0))]
    return [_quiet(a, b, NAN) for a, b in zip(edges, edges[1:])]


def _location(end: End) -> float:
    return end.remainder.location if end.remainder else end.x


def _stretch(a: float, b: float, spread: Spread, negligible: float, trims: bool) -> Axis:
    if not spread.mass() > negligible:
        return blind_axis([a, b])
    middle, width = spread.quantile(0.5), spread.quantile(0.75) - spread.quantile(0.25)
    low, high = spread.support(negligible)
    if b - a == INF and not (trims and low < middle < high < low + LONG_TAIL * width):
        if a == -INF and b == INF:
            return [Piece(WholeLine(middle, LINE_SPREAD * width))]
        start = a if b == INF else b
        return [Piece(Reciprocal(a, b, start + 2 * (start - middle)))]
    trims = trims and low < middle < high
    saving = WORTH_TRIMMING * (b - a if b - a < INF else high - low)
    low = low if trims and low - a > saving else a
    high = high if trims and b - high > saving else b
    pieces = [Piece(Map(low, high))]
    if 0 < WORTH_GRADING * EVEN_PART * width < high - low:
        pieces[0].map = Hyperbolic(low, high, middle, EVEN_PART * width)
    if low > a:
        pieces.insert(0, _quiet(a, low, middle))
    if high < b:
        pieces.append(_quiet(high, b, middle))
    return pieces


def _quiet(a: float, b: float, source: float) -> Piece:
    if b - a < INF:
        piece = Piece(Map(a, b))
    else:
        if source != source:
            source = a - max(abs(a), 1.0) if b == INF else b + max(abs(b), 1.0)
        piece = Piece(Reciprocal(a, b, source))
    piece.source = source
    piece.quiet, piece.orders = True, (HIGHEST_ORDER * (a == -INF), HIGHEST_ORDER * (b == INF))
    return piece


def _smooth_end(piece: Piece, panel: Panel, side: int) -> bool:
    """Choose the power at an end from its law. Return whether any will do."""
    end = panel.ends[side]
    law = end.remainder.law if end.remainder else panel.laws()[side]
    if law is None:
        law = end.graded
    if piece.quiet:
        return True
    raised = _power_for(law, end) if law else 1
    order = HIGHEST_ORDER if raised > 1 or not abs(end.x) < INF else 0
    piece.powers = (piece.powers[0], raised) if side else (raised, piece.powers[1])
    piece.orders = (piece.orders[0], order) if side else (order, piece.orders[1])
    return raised > 0


def _power_for(law: Law, end: End) -> int:
    """Return 0 if none will do."""
    exponent = law.exponent
    if not exponent > -1:
        return 0
    if not law.log_power and off_whole(2 * exponent) < 2 * NEAR_HALF and exponent > -0.75:
        if off_whole(exponent) > 0.25:
            return 2
        if off_whole(exponent) <= law.uncertainty:
            return 1
    location = _location(end)
    if exponent < 0 and 0 < abs(location) < INF:  # too much mass lies within the last few floats
        return 0
    raised = max(-floor(-FLATTENED / (exponent + 1)), 2.0)
    return int(raised) if raised <= HIGHEST_POWER else 0
