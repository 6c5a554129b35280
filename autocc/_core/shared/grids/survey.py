"""Plan the axes of a grid from a few lines through the box, or find that no grid will do."""

from autocc._core.engine.goal import FLOOR, RESOLVED, Goal
from autocc._core.engine.layout import VAST
from autocc._core.engine.maps import Map
from autocc._core.engine.models.assess import INNOCENT
from autocc._core.engine.outcome import Outcome
from autocc._core.engine.run import Problem
from autocc._core.engine.search import WIDE
from autocc._core.numerics.floats import INF, UNDERFLOW
from autocc._core.numerics.model import PRODUCT_FIT
from autocc._core.numerics.rows import Row
from autocc._core.shared.grids.decay import LARGEST_SIZE, SAFETY, Decay, rounded_size
from autocc._core.shared.grids.hierarchy import PAIRS
from autocc._core.shared.grids.integrand import Integrand
from autocc._core.shared.grids.lines import Line, sample_lines
from autocc._core.shared.grids.pieces import Axis, Piece
from autocc._core.shared.grids.pilots import Spread, blind_axis, fly_pilot, lay_out
from autocc._core.shared.grids.spacings import Tilted
from autocc._core.shared.grids.tables import HIGHEST_ORDER, generic_share

# A range that holds 0 and is wider than this probably has its mass near 0.
ROOMY = 20.0
# A pilot must find the tails and the laws at the ends, whatever the tolerance.
LOOSEST_PILOT = 1e-6
# What is set apart as quiet holds this share of the error that is wished for.
QUIET_SHARE = 0.01
# The first level on a piece that a pilot has laid out.
TRIAL_SIZE = 48
# Coefficients that fall by less than this over a quarter are not worth a second level.
PROMISING = 0.15
# The outposts stand at this quantile of an axis's mass, and at its complement.
OFF_CENTRE = 0.9993
# A grid can wake a quiet piece, if that holds no more than this share of an outpost's line.
SPILL = 0.02


def anchor_in(a: float, b: float, variable: int) -> float:
    """Return a place in a range that is likely to see mass, and is on no line of symmetry."""
    share = 0.3 + 0.4 * generic_share(2 * variable + 1)
    if b - a < ROOMY or (b - a < VAST and not a <= 0 <= b):
        return a + share * (b - a)
    if a <= 0 <= b:
        return share * min(b, 1.0) if b > -a else share * max(a, -1.0)
    return a + share * max(1.0, a / VAST) if a > 0 else b - share * max(1.0, -b / VAST)


class Survey:
    axes: list[Axis]
    mass: float = 0.0  # a first guess at that of the whole
    is_blank: bool = True  # if an axis has no plan: no line has seen any mass
    unresolved: float = 0.0  # the share of it that is lost on axes that have no good plan
    _integrand: Integrand
    _goal: Goal
    _anchor: Row
    _outposts: list[Row]  # two more anchors, far out on either side
    _lines: list[Line]  # of the first look
    _sparse: bool  # each axis should have few pieces, and there is no cheaper way than a grid

    def __init__(self, integrand: Integrand, goal: Goal, anchor: Row, sparse: bool) -> None:
        self._integrand, self._goal, self._sparse = integrand, goal, sparse
        self._anchor = anchor.copy()
        self._outposts = [_beside(anchor, integrand.ranges, sign) for sign in [-1.0, 1.0]]
        self.axes = []

    def run(self) -> bool:
        """Return whether every axis has a plan. Most need only one look, which all take at once."""
        ranges = self._integrand.ranges
        self._lines = self._first_lines()
        self._look(self._lines)
        if any(line.mass == 0 for line in self._lines):
            self._move_to_mass()
        if any(line.lacks_middle() for line in self._lines):
            self._halve()
        self._take_roots()
        plain: list[Line] = []
        unplanned: list[int] = []
        for variable in range(len(ranges) - 1, -1, -1):
            own = [line for line in self._lines if line.variable == variable]
            if len(own) and self._learn(own, False):
                plain.extend(own)
            else:
                unplanned.append(variable)
        planned = True
        for variable in unplanned:
            outcome = self._fly(variable)
            if not self._plan_by_pilot(variable, outcome):
                if not self._sparse:
                    return False
                planned = False
                if not len(self.axes[variable]):
                    self.axes[variable] = blind_axis(ranges[variable].edges)
                for piece in self.axes[variable]:
                    piece.decay, piece.quiet = None, False
            if self._sparse and any(self._outgrows(piece) for piece in self.axes[variable]):
                self.unresolved += self._shortfall(variable, outcome)
        if len(unplanned):
            self._look_again([line for line in plain if self._is_vast_beyond(line.variable)])
        return planned

    def _outgrows(self, piece: Piece) -> bool:
        """Return whether a piece may need more nodes than a sparse grid can give it."""
        if piece.decay is None:
            return not piece.quiet
        return piece.decay.size_for(self.wish()) > 2 * PAIRS

    def _look(self, lines: list[Line]) -> None:
        if len(lines):
            sample_lines(self._integrand, lines)

    def _move_to_mass(self) -> None:
        """The anchor may lie where f is 0, though a line through it meets some mass."""
        for line in self._lines:
            if UNDERFLOW < line.mass < INF:
                self._anchor[line.variable] = line.piece.map.point(0, line.median())
                self._look(self._lines)
                return

    def _halve(self) -> None:
        lines: list[Line] = []
        for line in self._lines:
            a, b = line.piece.map.a, line.piece.map.b
            edges = [a, a / 2 + b / 2, b] if line.lacks_middle() else [a, b]
            for low, high in zip(edges, edges[1:]):
                lines.append(Line(Piece(Map(low, high)), line.variable, line.anchor))
        for variable in range(len(self.axes)):
            self.axes[variable] = [line.piece for line in lines if line.variable == variable]
        self._lines = lines
        self._look(lines)

    def _take_roots(self) -> None:
        """Square roots at the ends are so common, from curved limits, that they need no pilot."""
        rooted: list[Line] = []
        for line in self._lines:
            left, right = line.has_root(0), line.has_root(1)
            if left or right:
                line.piece.powers = (1 + int(left), 1 + int(right))
                line.piece.orders = (HIGHEST_ORDER * int(left), HIGHEST_ORDER * int(right))
                rooted.append(line)
        self._look(rooted)

    def _is_vast_beyond(self, variable: int) -> bool:
        return any(piece.is_tail() for axis in self.axes[variable + 1 :] for piece in axis)

    def _look_again(self, lines: list[Line]) -> None:
        """A range that grows with an infinite one has most detail far out in that."""
        others = [Line(line.piece, line.variable, far) for far in self._outposts for line in lines]
        self._look(others)
        for line in others:
            if UNDERFLOW < line.mass < INF:
                _keep_slower(line.piece, line.decay(line.mass))

    def wish(self) -> float:
        """Return the error that is aimed at, as a share of the mass."""
        mass = max(self.mass, UNDERFLOW)
        return min(self._goal.aim(mass, mass) / mass, RESOLVED)

    def tilted_axes(self) -> list[Axis]:
        """Return the axes with the middle of each plain piece moved to the middle of its mass."""
        return [[self._tilted(piece) for piece in axis] for axis in self.axes]

    def _tilted(self, piece: Piece) -> Piece:
        for line in self._lines:
            if line.piece is piece and not piece.is_powered() and UNDERFLOW < line.mass < INF:
                return Piece(Tilted(piece.map.a, piece.map.b, line.median()))
        return piece

    def _first_lines(self) -> list[Line]:
        lines: list[Line] = []
        for variable, problem in enumerate(self._integrand.ranges):
            edges = problem.edges
            axis: Axis = []
            if edges[-1] - edges[0] <= WIDE:  # else a pilot also looks where mass tends to be
                axis = [Piece(Map(a, b)) for a, b in zip(edges, edges[1:])]
            self.axes.append(axis)
            lines.extend([Line(piece, variable, self._anchor) for piece in axis])
        return lines

    def _learn(self, lines: list[Line], may_be_noisy: bool) -> bool:
        """Give the pieces of one line their decays and orders, if they are resolved."""
        mass = sum(line.mass for line in lines)
        if not UNDERFLOW < mass < INF:
            return False
        decays = [line.decay(mass) for line in lines]
        for line, decay in zip(lines, decays):
            if not self._will_do(line, decay, may_be_noisy):
                return False
            if not line.gap_error() <= mass * max(SAFETY * decay.error, INNOCENT):
                return False
        for line, decay in zip(lines, decays):
            line.piece.decay, line.piece.orders = decay, (line.order(0), line.order(1))
        self._note_mass(mass, lines[0].variable)
        return True

    def _will_do(self, line: Line, decay: Decay, may_be_noisy: bool) -> bool:
        if decay.is_settled() or (line.piece.is_powered() and decay.ratio < PROMISING):
            return True
        return may_be_noisy and decay.error < self._goal.acceptable(1.0, 1.0)

    def _note_mass(self, mass: float, variable: int) -> None:
        for other, problem in enumerate(self._integrand.ranges):
            width = problem.edges[-1] - problem.edges[0]
            mass *= width if other != variable and width < VAST else 1.0
        self.mass = max(self.mass, mass)

    def _pilot_tolerance(self) -> float:
        return min(self._goal.rtol or self._goal.atol / max(self.mass, 1.0), LOOSEST_PILOT)

    def _fly(self, variable: int) -> Outcome:
        given, goal, rtol = self._integrand.ranges[variable], self._goal, self._pilot_tolerance()
        aim = Goal(rtol, 0.0, max(goal.fallback_rtol, rtol), goal.fallback_atol * FLOOR)
        problem = Problem(given.edges, aim, given.weight, given.hints)
        problem.limit = given.limit
        return fly_pilot(self._integrand, variable, self._anchor, problem)

    def _shortfall(self, variable: int, outcome: Outcome) -> float:
        """Return the share of a pilot's integral that the finest sparse grid would miss."""
        lines = [Line(piece, variable, self._anchor) for piece in self.axes[variable]]
        for line in lines:
            line.piece.n, line.piece.decay = 2 * PAIRS, None
        sample_lines(self._integrand, lines)
        miss = abs(sum(line.mean for line in lines) - outcome.value) + outcome.error
        return SAFETY * miss / (outcome.mass + UNDERFLOW) if miss < INF else INF

    def _plan_by_pilot(self, variable: int, outcome: Outcome) -> bool:
        self.is_blank = self.is_blank and outcome.mass <= UNDERFLOW and not self.mass
        if not (UNDERFLOW < outcome.mass < INF and outcome.error < RESOLVED * outcome.mass):
            return False
        negligible = QUIET_SHARE * max(self._pilot_tolerance(), FLOOR)
        edges = self._integrand.ranges[variable].edges
        axis = lay_out(outcome, edges, negligible, not self._sparse)
        if not len(axis) or (not self._sparse and _nest_is_leaner(axis, outcome)):
            return False
        self.axes[variable] = axis
        if not (self._holds_mass(axis, variable) and self._size(axis, variable, outcome)):
            return False
        spread = Spread(outcome.panels)
        self._anchor[variable] = spread.quantile(0.3 + 0.4 * generic_share(variable))
        for side, share in enumerate([1 - OFF_CENTRE, OFF_CENTRE]):
            outpost = self._outposts[side]
            outpost[variable] = spread.quantile(share)
        return True

    def _holds_mass(self, axis: Axis, variable: int) -> bool:
        """Return whether other lines leave the quiet pieces quiet, or can be made to."""
        if not any(piece.quiet for piece in axis) or not self._spills(axis, variable):
            return True
        if len(axis) != 2 or not (axis[0].is_tail() or axis[1].is_tail()):
            return False
        core = axis[int(axis[0].quiet)]
        core.map = Map(core.map.a, core.map.b)
        return self._integrand.pin(variable, core.map.scale) and not self._spills(axis, variable)

    def _spills(self, axis: Axis, variable: int) -> bool:
        lines = [Line(piece, variable, outpost) for outpost in self._outposts for piece in axis]
        sample_lines(self._integrand, lines)
        for start in [0, len(axis)]:
            own = lines[start : start + len(axis)]
            spilt = sum(line.mass for line in own if line.piece.quiet)
            if spilt > SPILL * sum(line.mass for line in own) + INNOCENT * self.mass:
                return True
        return False

    def _size(self, axis: Axis, variable: int, outcome: Outcome) -> bool:
        """Sample the pilot's line on the new pieces, and other lines, to see that they suit it."""
        pieces = [piece for piece in axis if not piece.quiet]
        if not len(pieces):
            return False
        samples = sum(len(panel.x) for panel in outcome.panels) / len(pieces)
        n = min(rounded_size(max(float(TRIAL_SIZE), samples / 2)), LARGEST_SIZE)
        outposts = self._outposts[int(not self._is_vast_beyond(variable)) :]
        while True:
            for piece in pieces:
                piece.n = n
            lines = [Line(piece, variable, self._anchor) for piece in pieces]
            others = [Line(piece, variable, outpost) for outpost in outposts for piece in pieces]
            sample_lines(self._integrand, lines + others)
            mass = max(sum(line.mass for line in others), outcome.mass)
            if not mass < INF:
                return False
            rivals = [line.decay(mass) for line in others]
            suited = all(self._will_do(line, decay, True) for line, decay in zip(others, rivals))
            if suited and self._learn(lines, True):
                break
            if n == LARGEST_SIZE or (n > samples and any(_is_stuck(decay) for decay in rivals)):
                return False
            n = min(rounded_size(2.0 * n), LARGEST_SIZE)
        error = outcome.error / outcome.mass + INNOCENT
        error += sum(line.decay(outcome.mass).error for line in lines)
        for line, rival in zip(others, rivals):
            _keep_slower(line.piece, rival)
        # The pilot may have found what these nodes pass over.
        return abs(sum(line.mean for line in lines) - outcome.value) <= error * outcome.mass


def _beside(anchor: Row, ranges: list[Problem], sign: float) -> Row:
    """Return a point that differs from the anchor in every variable, each by its own share."""
    point = anchor.copy()
    for variable, x in enumerate(anchor):
        edges = ranges[variable].edges
        room = min(edges[-1] - x, x - edges[0], 2 * abs(x) + 1)
        point[variable] = x + sign * generic_share(variable + 2) * room
    return point


def _keep_slower(piece: Piece, rival: Decay) -> None:
    own = piece.decay
    if own and own.size_for(INNOCENT) < rival.size_for(INNOCENT) < LARGEST_SIZE:
        piece.decay = rival


def _is_stuck(decay: Decay) -> bool:
    return not (decay.is_settled() or decay.ratio < PROMISING)


def _nest_is_leaner(axis: Axis, outcome: Outcome) -> bool:
    """A product fit takes a third of the nodes that a high power does."""
    panels = outcome.panels
    model = panels[0].model
    if len(panels) > 1 or model is None or model.form != PRODUCT_FIT:
        return False
    return max(axis[0].powers[0], axis[-1].powers[1]) > 2
