"""Resolve the waves piece by piece, until their windowed sums settle and the outlook is clear."""

from autocc._common.status import Status
from autocc._core.engine.asks import Asks
from autocc._core.engine.checks.witnesses import hear_witnesses
from autocc._core.engine.estimate import WINDOWED_SUMS, Acceleration, Estimate
from autocc._core.engine.goal import FLOOR, Goal
from autocc._core.engine.oscillations.course import Course
from autocc._core.engine.oscillations.doubts import (
    end_of_waves,
    first_doubt,
    mean_persists,
    waves_quicken,
)
from autocc._core.engine.oscillations.limit import SHRINKING, Limit, windowed_limit
from autocc._core.engine.oscillations.outlook import Outlook, lobes_keep_shrinking, survey
from autocc._core.engine.oscillations.train import SLOWEST_PACE, Train
from autocc._core.engine.outcome import conclude
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Problem, Run
from autocc._core.engine.sampling import share_out
from autocc._core.numerics.floats import EPS, INF, NAN, count_below, peak, rounded
from autocc._core.numerics.model import NO_LAWS, Law
from autocc._core.numerics.rows import Row, argsort, divide, floor, isfinite, log

# The radians in a piece: the first fits the level n = 128, and the others n = 256.
FIRST_PIECE = 120.0
PIECE = 320.0
# Between looks at the sums the phase grows by this share, or by one piece.
GROWTH = 0.4
# The e-folds in the first piece, and the most in any. The envelope is often singular at the origin,
# which must not be too near.
FIRST_STRIDE = 0.4
LONGEST_STRIDE = 1.4
# Roughness that has shown no waves at this cost is something else.
MOST_BLIND_EVALS = 3000
# Noise is not taken for waves after so many e-folds towards an end, with at most so many turns.
CALM_STRETCH = 4.0
CALM_TURNS = 6
# No sum is believed on fewer radians. Three windows need most of them to be clean.
ENOUGH_PHASE = 300.0
# The work stops at this cost, unless it is known to end within this many radians.
MOST_EVALS = 100_000
LONGEST_PHASE = 6e5
# With an acceptable answer in hand, the cost may double, plus this much, for the sake of the aim.
PATIENCE = 1000
# Sums that never settled may be off by this many times their spread.
UNSETTLED = 4.0
# The exponent of a divergent envelope is known to about this.
EXPONENT_STEP = 1 / 32
# More waves do not make the pace much better known than this.
KNOWN_PACE = 0.01
# The sum's share of the aim. It is small since the rest of the integral may yet cancel it.
SHARE = 0.05
# The pieces are resolved this much finer, so that a faint part that does not alternate shows.
PIECE_SHARE = 1e-3
# Noise within this many times a piece's tolerance is accepted as it is.
NO_AVERAGING = 100.0
# A miss of an earlier sample that is within this many times the error of a piece is its noise.
CONTRADICTS = 10.0
# A phase is rounded in proportion to its size. This share of that shows in a piece's error.
PHASE_NOISE = 0.4


class Summation:
    run: Run
    panel: Panel
    _original: Estimate
    course: Course
    train: Train
    known: Row  # the positions of the samples that the panel came with, in order
    known_heights: Row
    others: float  # the integral over the panels that are resolved, and their mass
    others_mass: float
    _edge: float  # the x at which the next piece begins
    must_pass: float = -INF  # the position of a doubt
    stake: float = 0.0
    last_wave: float = NAN  # about where it lies, if the waves proved to have an end

    def __init__(self, run: Run, panel: Panel, course: Course, start: float) -> None:
        self.run, self.panel, self._original, self.course = run, panel, panel.estimate, course
        self.train, self._edge = Train(course, course.position(start)), start
        x, raw = panel.x + panel.witnesses.x, panel.raw + panel.witnesses.raw
        positions, heights = [course.position(point) for point in x], course.heights(x, raw)
        order = argsort(positions)
        self.known = [positions[index] for index in order]
        self.known_heights = [heights[index] for index in order]
        resolved = [p.estimate for p in run.ledger.panels() if p.estimate.doubt < p.estimate.mass]
        self.others = sum(estimate.value for estimate in resolved)
        self.others_mass = sum(estimate.mass for estimate in resolved)

    def give_up(self) -> bool:
        self.panel.estimate, self.panel.witnesses.heard = self._original, False
        if self.train.has_waves:
            last = max(self.must_pass, self.train.reach)
            self.last_wave = min(last + log(self.train.phase(last)), self.course.last_position)
        return True

    def has_enough_waves(self) -> bool:
        train = self.train
        return train.has_waves and train.phase(train.reach) > ENOUGH_PHASE

    def error(self, limit: Limit) -> float:
        stake = self.stake if self.train.reach < self.must_pass else 0.0
        return self.train.error + limit.spread + stake if self.has_enough_waves() else INF

    def will_do(self, limit: Limit) -> bool:
        goal, mass = self.run.goal, self.others_mass + self.train.mass
        acceptable = goal.acceptable(self.others + limit.value, mass)
        return self.error(limit) < min(acceptable, goal.fallback_rtol * mass)

    def negligible(self, limit: Limit) -> float:
        mass = self.others_mass + self.train.mass
        value = min(abs(self.others + limit.value), mass)
        return max(SHARE * self.run.goal.aim(value, 0.0), FLOOR * mass / 4)

    def next_edges(self) -> Row:
        train, course, turns = self.train, self.course, self.train.turns
        phase, power = train.phase(train.reach), train.pace.power
        stride = min(max(2 * (train.reach - train.start), FIRST_STRIDE), LONGEST_STRIDE)
        if train.has_waves:
            stride = LONGEST_STRIDE / max(power, 1.0)
        elif len(turns) > 1:  # the pace is not known yet, and may be high
            stride = min(2 * FIRST_STRIDE, train.reach - turns[len(turns) >> 2])
        angle = PIECE if phase > FIRST_PIECE else FIRST_PIECE
        edges = [self._edge]
        for k in range(1, int(max(floor(min(GROWTH * phase, MOST_EVALS) / PIECE), 1.0)) + 1):
            step = train.turned(train.reach, k * angle) - train.reach
            edges.append(course.point(train.reach + min(step, stride)))
            if step > stride:
                break
        radians = train.phase(course.position(edges[-1])) - phase
        self._edge, course.frequency = edges[-1], divide(radians, abs(edges[-1] - edges[0]))
        return edges

    def unexplained(self, pieces: list[Panel], atol: float) -> float:
        """Return the x of an earlier sample that the pieces do not explain, or NaN."""
        panel = self.panel
        share_out(pieces, panel.x + panel.witnesses.x, panel.raw + panel.witnesses.raw)
        for piece in pieces:
            if not piece.witnesses.heard and not piece.estimate.witness:
                allowed = max(atol, CONTRADICTS * piece.estimate.error)
                hear_witnesses(piece, self.course)
                if piece.estimate.witness > allowed and not piece.noisy:
                    return piece.witnesses.worst
        return NAN

    def record(self, limit: Limit, checked: bool) -> None:
        """Keep the panel's estimate current, since the budget may run out at any time.

        Until the pattern has been checked further out, a whole lobe is in doubt.
        """
        train, estimate = self.train, Estimate()
        estimate.value, estimate.mass, estimate.truncation = limit.value, train.mass, train.error
        estimate.remainder = self.error(limit) - train.error
        if not checked:
            estimate.remainder += train.lobe(train.reach, train.envelope()[0])
        if not estimate.remainder < INF:
            estimate.remainder = INF
        estimate.error = estimate.doubt = estimate.sum_of_errors()
        table = [[train.value + entry for entry in column] for column in limit.table]
        estimate.acceleration = Acceleration(WINDOWED_SUMS, table, [], NO_LAWS)
        self.panel.estimate, self.panel.witnesses.heard = estimate, True

    def last_tall_lobe(self) -> float:
        """Return the last position at which an earlier sample shows a lobe larger than these."""
        train, last = self.train, -INF
        present = train.lobe(train.reach, train.envelope()[0])
        for position, height in zip(self.known, self.known_heights):
            if position > train.reach and train.lobe(position, abs(height)) > present:
                last = position
        return last

    def ends_soon(self, limit: Limit) -> bool:
        """Return whether a doubt, or else the last sample that matters, is within reach."""
        train = self.train
        last = self.must_pass + 2 * train.window_width()  # the windows must be clear of it
        if last < train.reach:
            alive, negligible = len(self.known) - 1, self.negligible(limit)
            while alive > 0 and not abs(self.known_heights[alive]) > negligible:
                alive -= 1
            last = (
                self.known[alive + 1] + train.window_step() if alive + 1 < len(self.known) else INF
            )
        return train.reach < last and train.phase(last) < LONGEST_PHASE


def sum_waves(work: Summation, rough: float) -> Asks[None]:
    """Give the panel a value or call it divergent, unless it proves to have no waves.

    At the position `rough`, f is known to be rough.
    """
    run, train = work.run, work.train
    begun, deadline, last_look = run.tally.count, INF, 0.0
    while True:
        resolved = yield from _resolve(work, work.next_edges())
        hopeless = train.reach > rough or run.tally.count - begun > MOST_BLIND_EVALS
        # Ordinary waves next to a finite end seem to slow down, on the way towards it.
        ordinary = isfinite(work.course.target) and train.pace.power == SLOWEST_PACE
        if not resolved or ordinary or (hopeless and not train.has_waves):
            work.give_up()
            return
        limit, spent = windowed_limit(train), run.tally.count - begun
        work.record(limit, False)
        deadline = min(deadline, 2.0 * spent + PATIENCE) if work.will_do(limit) else INF
        exhausted = spent > MOST_EVALS and not work.ends_soon(limit)
        exhausted = exhausted or train.reach + LONGEST_STRIDE > work.course.last_position
        settled = spent > deadline or limit.spread < max(work.negligible(limit), train.error)
        if train.reach < work.must_pass or not work.has_enough_waves():
            worth_a_look = False
        else:
            overdue = train.phase(train.reach) > 8 * max(last_look, PIECE)
            worth_a_look = overdue or (settled and not train.is_slowing())
        if worth_a_look or exhausted:
            last_look = train.phase(train.reach)
            if (yield from _look_ahead(work, limit, settled, exhausted)):
                return


def _resolve(work: Summation, edges: Row) -> Asks[bool]:
    """Integrate between the edges, and add that to the train; return whether it went well."""
    run, train, course = work.run, work.train, work.course
    reach = course.position(edges[-1])
    recent = peak(train.heights_between(train.reach - train.window_step(), INF))
    noise = PHASE_NOISE * EPS * train.phase(reach) * recent * (reach - train.reach)
    # The phase may be counted from x = 0, however far from that the origin is.
    offset = max(abs(divide(edges[-1], edges[-1] - course.origin)), 1.0)
    noise *= offset
    aim = run.goal.aim(min(abs(work.others), train.mass), 0.0)
    atol = max(PIECE_SHARE * aim, FLOOR * (work.others_mass + train.mass) / 16, noise)
    edges = [edges[index] for index in argsort(edges)]
    if not all(low < high for low, high in zip(edges, edges[1:])):
        return False  # the turns are closer than floats are, so they are no waves
    while True:
        problem = Problem(edges, Goal(EPS * offset, atol, 0.0, NO_AVERAGING * atol), course)
        problem.between_seams = True
        inner = Run(problem, run.tally, run.solve)
        inner.may_search, inner.outer_mass = False, run.mass
        yield from run.solve(inner)
        outcome = conclude(inner)
        if not (outcome.error < INF and len(outcome.panels)):
            return False
        far_in = isfinite(course.target) and train.reach - train.start > CALM_STRETCH
        if far_in and not len(train.turns) > CALM_TURNS and any(p.noisy for p in outcome.panels):
            return False  # what looked like waves at the end is a formula that cancels there
        missed = work.unexplained(outcome.panels, atol)
        if missed != missed:
            train.extend(outcome.panels, reach)
            return True
        edges.insert(count_below(edges, missed), missed)


def _look_ahead(work: Summation, limit: Limit, settled: bool, exhausted: bool) -> Asks[bool]:
    """Check the pattern further out; return whether the work is over."""
    course, train, panel = work.course, work.train, work.panel
    outlook = Outlook(course, train, work.negligible(limit))
    yield from survey(outlook, limit, work.run.problem.probe, work.last_tall_lobe())
    shrink = outlook.lobes_shrink()
    if shrink and work.run.problem.probe:
        shrink = yield from lobes_keep_shrinking(outlook)
    quicken = False
    if not shrink:
        quicken = yield from waves_quicken(outlook)
    if not quicken and outlook.lobes_persist():
        panel.diverge(course.target, _law(course, outlook.far_growth()), NAN)
        return True
    if limit.growth * train.window_step() > log(SHRINKING) and mean_persists(outlook, limit):
        panel.diverge(course.target, _law(course, limit.growth), limit.mean)
        return True
    undecided = quicken or (not shrink and train.pace_doubt() > KNOWN_PACE)
    if not exhausted and (undecided or not settled):
        return False
    doubt = yield from end_of_waves(outlook)
    if doubt and train.phase(doubt.position) < LONGEST_PHASE:
        work.must_pass = doubt.position
        return work.give_up()  # the other moves can resolve them all
    if doubt is None:
        doubt = yield from first_doubt(outlook, limit, work.known, work.known_heights)
    if doubt:
        work.must_pass, work.stake = doubt.position + train.window_step(), doubt.stake
        if not exhausted and train.phase(work.must_pass) < LONGEST_PHASE:
            work.record(limit, False)
            return False
    elif train.is_slowing() and not exhausted:
        return False
    if not shrink or train.is_slowing():
        limit.spread = INF
    elif not settled:
        limit.spread *= UNSETTLED
    # A change in the mean further out was not looked for where it is negligible.
    limit.spread += min(outlook.mean_beyond(limit, train.reach), outlook.negligible)
    work.record(limit, True)
    noisy = settled and shrink and not doubt
    panel.settle(Status.NOISE if noisy else Status.UNRESOLVED, course.target)
    return True


def _law(course: Course, growth: float) -> Law:
    return Law(rounded(course.exponent(growth) / EXPONENT_STEP) * EXPONENT_STEP, 0, EXPONENT_STEP)
