"""One integration: what is asked, and the state that its moves share."""

from collections.abc import Callable
from typing import TypeAlias

import attrs

from autocc._common.status import Status
from autocc._core.engine.asks import Asks, Tally
from autocc._core.engine.budget import Budget
from autocc._core.engine.goal import Goal
from autocc._core.engine.ledger import Ledger
from autocc._core.engine.panel import Panel
from autocc._core.engine.weights.base import Weight
from autocc._core.numerics.floats import INF, NAN
from autocc._core.numerics.model import Law
from autocc._core.numerics.rows import Row

# The methods that a caller may choose.
AUTO = 0
RICHARDSON = 1
EPSILON = 2

# A move asks for samples, and returns what takes a panel's place: perhaps the panel itself.
Move: TypeAlias = Asks[list[Panel]]


@attrs.define(eq=False)
class Problem:
    edges: Row  # the limits and the break points, in order
    goal: Goal
    weight: Weight
    hints: dict[float, Law] | None = None  # what the caller says happens at the edges
    method: int = AUTO
    limit: float = INF  # on the number of panels
    probe: bool = True
    between_seams: bool = False  # the limits are cuts in a larger range
    opened: Panel | None = None  # the whole range, if it has been sampled already


class Run:
    problem: Problem
    goal: Goal
    weight: Weight
    tally: Tally
    ledger: Ledger
    # The driver, for a move that needs a whole integral of the same f.
    solve: Callable[["Run"], Asks[None]]

    # Written by the driver.
    share: float = 0.0  # an error that is not worth more work, for now
    excess: float = INF  # the total error over what would be acceptable
    in_hand: Panel | None = None  # the panel that a move is working on
    spent_before: int
    will_do: bool = False  # the error is acceptable, and not merely for being tiny
    error: float = INF
    mass: float = 0.0  # with the next
    outer_mass: float = 0.0  # of the rest of the call, if this run is a part of a larger one
    enough: float = 0.0  # the error that will do
    asked: float = 0.0  # the error above which the caller hears of a failure
    value_in_hand: float = NAN  # when the error first would do
    budget: Budget
    stopped: Status | None = None  # why work ended while some panels could still be improved
    trace: Row  # evaluations, value and error after each move
    spikes_followed: int = 0

    # Written by the moves.
    room: float  # how many more panels there may be
    noise: float = 0.0  # the norm of the tail of a panel that was found to be noisy all over
    bad_places: int = 0
    recut_tails: int = 0  # a bit for each side on which a half line of waves was cut anew
    crowding: int = 0  # the signs so far of a crowd of kinks
    jumps: int = 0
    has_knots: bool = False  # what looked like noise was a dense table
    peaks: list[tuple[float, float]]  # the place and width of each that was located
    principal: tuple[float, float] = (NAN, NAN)  # value and error, at named simple poles

    # Shared with the layer that calls f.
    support: tuple[float, float] = (-INF, INF)  # beyond it f has died out, and is taken to be 0
    may_search: bool = True  # for mass, if every sample is zero
    searching: bool = False
    # The real part's peaks. If the imaginary part cuts at them too, it has its samples already.
    foreseen: list[tuple[float, float]]

    def __init__(
        self, problem: Problem, tally: Tally, solve: Callable[["Run"], Asks[None]]
    ) -> None:
        self.problem, self.goal, self.weight = problem, problem.goal, problem.weight
        self.tally, self.spent_before, self.solve = tally, tally.count, solve
        self.ledger, self.trace, self.room = Ledger(), [], problem.limit
        self.budget, self.peaks, self.foreseen = Budget(), [], []


def at_once(pieces: list[Panel]) -> Move:
    """A move that needs no samples."""
    return pieces
    yield []
