"""The loop for a multiple integral: the sections of each level advance together."""

from typing import Any

from autocc._common.status import Status
from autocc._core.calling.floats import Caller
from autocc._core.calling.task import Task
from autocc._core.engine.goal import FLOOR, Goal
from autocc._core.engine.outcome import Outcome
from autocc._core.engine.search import WIDE
from autocc._core.jobs.nested.innermost import Innermost
from autocc._core.jobs.nested.levels import Level
from autocc._core.jobs.nested.marks import add_cut
from autocc._core.jobs.nested.needs import (
    INNER_SHARE,
    OuterBudget,
    has_faded,
    inner_goal,
    note_fading,
    note_size,
    typical_mass,
)
from autocc._core.jobs.nested.sections import InnerRecord, Section, has_value, integrate_sizes
from autocc._core.numerics.floats import INF, NAN
from autocc._core.numerics.rows import Row

# So many sections of one level are open at a time: they fill an array, and stay in the cache.
MOST_OPEN = 400
# The inner errors are added up again whenever there are this many times more of them.
REVIEW_GROWTH = 1.25

# The turns in which a request's inner integrals are made. Each learns from those before it.
ORDINARY = 0
REMOTE = 1  # they are often the hardest, and need the least accuracy
SEARCHED = 2  # they came out blank, and did not search a wide range in case it was needless


class _Opener(Caller):
    """What a limit or an option raises is judged as if f had raised it."""

    level: Level

    def call(self, task: Task, x: float) -> Any:
        return self.level.section((x,) + self.args, Goal(0.0))

    def open(self, outer: Section, x: float, goal: Goal) -> Section | None:
        self.args = outer.arguments
        try:
            return self.level.section((x,) + outer.arguments, goal)
        except BaseException as error:
            self.excuse(outer, x, error)
        return None


class _Request:
    """The inner integrals that one section wants now."""

    outer: Section
    record: InnerRecord
    points: Row
    values: Row
    imaginary: Row | None = None
    turns: Row  # of each point
    allowance: float

    def __init__(self, outer: Section, record: InnerRecord, points: Row) -> None:
        self.outer, self.record, self.points = outer, record, points
        self.values, self.turns = [NAN] * len(points), [0.0] * len(points)
        if outer.both_parts:
            self.imaginary = [NAN] * len(points)
        self.allowance = (outer.allowance - outer.spent) / len(points)
        if not record.size:
            self.turns = [float(REMOTE if outer.is_remote(x) else ORDINARY) for x in points]


class Nest:
    levels: list[Level]  # the innermost first
    innermost: Innermost
    budget: float = 0.0  # of evaluations, for one pass
    sighting: Row | None = None  # a point with mass, at which every level is cut
    strictness: float = 1.0  # a factor on the inner tolerances

    def __init__(self, levels: list[Level], innermost: Innermost) -> None:
        self.levels, self.innermost = levels, innermost

    def solve(self, sections: list[Section], depth: int) -> None:
        sighting = self.sighting
        for section in sections:
            if sighting is not None:
                add_cut(section.problem.edges, sighting[depth])
            section.both_parts = self.innermost.is_complex
            _begin(section, depth)
        if not depth:
            self.innermost.solve(sections)
            return
        active = [section for section in sections if section.wanted is not None]
        while len(active):
            requests: list[_Request] = []
            size = 0
            for section in active:
                request = _next_request(section)
                if request:
                    requests.append(request)
                    size += len(request.points)
                if size >= MOST_OPEN:
                    self._serve(requests, depth - 1)
                    requests, size = [], 0
            self._serve(requests, depth - 1)
            active = [section for section in active if section.wanted is not None]
        for section in sections:
            _add_inner_errors(section)

    def _serve(self, requests: list[_Request], depth: int) -> None:
        opener = _Opener(None, (), False)
        opener.level = self.levels[depth]
        for turn in range(SEARCHED + 1):
            owners: list[_Request] = []
            sections: list[Section] = []
            for request in requests:
                for index in range(len(request.points)):
                    due = request.turns[index] == turn
                    section = self._open(opener, request, index, turn) if due else None
                    if section:
                        owners.append(request)
                        sections.append(section)
            if len(sections):
                self.solve(sections, depth)
            for owner, solved in zip(owners, sections):
                _take(owner, solved)
            for owner, solved in zip(owners, sections):
                note_fading(owner.outer, owner.record, solved.place, solved.outcome().mass)
        for request in requests:
            _answer(request)

    def _open(self, opener: _Opener, request: _Request, index: int, turn: int) -> Section | None:
        outer, record, x = request.outer, request.record, request.points[index]
        if turn == SEARCHED and has_faded(record, x):
            return None
        section = opener.open(outer, x, inner_goal(outer, record, x, self.strictness))
        if section:
            section.place, section.member, section.remote = x, index, outer.is_remote(x)
            section.allowance, edges = request.allowance, section.problem.edges
            section.outer_mass = typical_mass(outer, record, x)
            record.marks.cut(x, edges)
            section.searches = outer.searches and not outer.is_searching()
            if section.searches and turn != SEARCHED and edges[-1] - edges[0] > WIDE:
                section.searches, request.turns[index] = False, -1.0
        return section


def _begin(section: Section, depth: int) -> None:
    section.depth = depth
    if depth:
        section.inner = InnerRecord()
    else:
        section.budget = int(min(section.budget, section.allowance))
    section.start()
    if section.wanted is None:
        return
    run, goal = section.run(), section.problem.goal
    run.may_search, run.outer_mass = run.may_search and section.searches, section.outer_mass
    if depth:
        own, run.budget = 1 - INNER_SHARE, OuterBudget()
        run.goal = Goal(
            own * goal.rtol, own * goal.atol, own * goal.fallback_rtol, own * goal.fallback_atol
        )


def _next_request(section: Section) -> _Request | None:
    """Return None, and end the section, if what it wants is likely to cost more than is left."""
    points, record, count = section.wanted, section.inner, section.tally.count
    assert points is not None and record
    if count and section.spent * (count + len(points)) > section.allowance * count:
        section.stop()
        return None
    section.tally.count += len(points)
    return _Request(section, record, points)


def _take(request: _Request, section: Section) -> None:
    outer, record, outcome, x = request.outer, request.record, section.outcome(), section.place
    outer.spent += section.spent
    imaginary, parts = request.imaginary, section.parts()
    if not has_value(outcome):
        record.broken[x], request.values[section.member] = section, NAN
        if imaginary is not None:
            imaginary[section.member] = NAN
        return
    if request.turns[section.member] < 0 and not outcome.mass and len(outcome.panels):
        request.turns[section.member] = SEARCHED
    error, residue = outcome.error, min(outcome.error, floor(section, outcome.mass))
    for index, part in enumerate(parts):
        value = section.sign * part.value
        if abs(value) <= residue:  # what is left of a cancellation
            value, error = 0.0, error + abs(value)
        row = imaginary if index and imaginary is not None else request.values
        row[section.member] = value
    record.errors[x], record.masses[x] = error, outcome.mass
    if outcome.mass:
        outer.run().may_search = False
        note_size(outer, record, x, outcome.mass)
    if len(outcome.panels) > 2:
        record.marks.note(x, outcome)
    goal = section.problem.goal
    if len(parts) > 1 or error > max(goal.rtol * abs(outcome.value), goal.atol):
        record.at_floor = True  # one part may be lost in the error of the other
    if outcome.status is not Status.CONVERGED and error * outer.distance(x) > record.culprit_cost:
        record.culprit, record.culprit_cost = section, error * outer.distance(x)


def _answer(request: _Request) -> None:
    """First see that the section does not strive for more than its samples hold."""
    outer, record = request.outer, request.record
    run = outer.run()
    if record.at_floor and outer.tally.count >= record.next_review:
        panels = run.ledger.panels()
        if run.in_hand:
            panels = panels + [run.in_hand]  # the list may be the ledger's own
        inherited = integrate_sizes(record.errors, panels, run.weight)
        run.goal.atol = max((1 - INNER_SHARE) * outer.problem.goal.atol, inherited)
        record.next_review = int(REVIEW_GROWTH * outer.tally.count) if len(panels) else 0
    outer.answer(request.values, request.imaginary)


def floor(section: Section, mass: float) -> float:
    """Return the error that always counts as success. Each level may add as much again."""
    return FLOOR * mass * (1 << section.depth)


def _add_inner_errors(section: Section) -> None:
    outcome, record, weight = section.outcome(), section.inner, section.problem.weight
    assert record
    if not len(outcome.panels):
        return
    record.own_error, inherited = outcome.error, 0.0
    for part in section.parts():
        inner = integrate_sizes(record.errors, part.panels, weight)
        part.error, inherited = part.error + inner, max(inherited, inner)
        outcome.mass = max(outcome.mass, integrate_sizes(record.masses, part.panels, weight))
    outcome.error = record.own_error + inherited
    record.errors, record.masses = {}, {}
    aim = max(section.problem.goal.aim(outcome.value, 0.0), floor(section, outcome.mass))
    if outcome.error <= aim < INF:
        outcome.status = Status.CONVERGED
    elif outcome.status is Status.CONVERGED:
        outcome.status = Status.NOISE
    _pass_on_breakage(outcome, record)


def _pass_on_breakage(outcome: Outcome, record: InnerRecord) -> None:
    """If inner integrals have no value over a stretch that matters, blame one of them."""
    void = outcome.blamed_panel() if outcome.status is Status.BAD_SAMPLES else None
    broken, record.broken = record.broken, {}
    if void is None:
        return
    record.culprit, middle = None, len(void.x) >> 1
    for x in void.x[middle:] + void.x[:middle]:
        if x in broken:
            record.culprit = broken[x]
            return
