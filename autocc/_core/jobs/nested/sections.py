"""One of the one-dimensional integrals of a multiple integral, and what it takes from its own."""

from typing import Any

from autocc._core.calling.steered import SteeredTask
from autocc._core.engine.outcome import Outcome, decisive_part
from autocc._core.engine.panel import Panel
from autocc._core.engine.weights.base import Weight
from autocc._core.jobs.nested.marks import Marks
from autocc._core.numerics.floats import INF, NAN, peak
from autocc._core.numerics.rows import absolute_dot, hypot


class Section(SteeredTask):
    """The integral over one variable, with those outside it fixed."""

    depth: int = 0  # how many integrals lie inside it
    arguments: Any  # the fixed variables, from the inside out, and then the caller's args
    place: float = NAN  # the first of those
    sign: float = 1.0
    limit: int = 0  # the caller's, on its panels
    remote: bool = False  # a fixed variable is right next to an end, or far out
    searches: bool = True  # for mass, if every sample is zero
    outer_mass: float = 0.0  # beside which its own may be negligible
    allowance: float = 0.0  # of evaluations of f, for it and all within it
    spent: float = 0.0
    inner: "InnerRecord | None" = None
    _joined: Outcome | None = None

    def outcome(self) -> Outcome:
        """Return that of the whole. If it is complex, the value is its modulus."""
        real, imaginary = self.real, self.imaginary
        assert real
        if imaginary is None:
            return real
        joined = self._joined
        if joined is None:
            self._joined = joined = decisive_part(real, imaginary, self.problem.goal)
            joined.value = hypot(real.value, imaginary.value)
        return joined

    def parts(self) -> list[Outcome]:
        assert self.real
        return [self.real, self.imaginary] if self.imaginary else [self.real]

    def is_remote(self, x: float) -> bool:
        return self.remote or super().is_remote(x)

    def distance(self, x: float) -> float:
        """Return the length that a sample stands for: to the nearest limit, or else to 0."""
        edges = self.problem.edges
        distance = min(x - edges[0], edges[-1] - x)
        return distance if distance < INF else abs(x)


class InnerRecord:
    """What the inner integrals of a section have told it besides their values, by their place."""

    errors: dict[float, float]
    masses: dict[float, float]  # the integrals of |f|
    broken: dict[float, Section]  # those that have no value
    culprit: Section | None = None  # of the others that failed, the one that costs most
    culprit_cost: float = 0.0
    own_error: float = 0.0  # the section's, before theirs are added
    size: float = 0.0  # the largest value times its distance: a first guess at the integral
    size_distance: float = 0.0
    size_place: float = NAN
    faded: tuple[float, float] = (-INF, INF)  # the nearest on either side with next to no mass
    at_floor: bool = False  # some could not be as accurate as was wanted
    next_review: int = 0  # when there are this many, see how accurate the section can be
    marks: Marks

    def __init__(self) -> None:
        self.errors, self.masses, self.broken = {}, {}, {}
        self.marks = Marks()


def integrate_sizes(sizes: dict[float, float], panels: list[Panel], weight: Weight) -> float:
    """Return about the integral of something positive that is known where the panels have nodes."""
    return sum(_over_panel(sizes, panel, weight) for panel in panels)


def _over_panel(sizes: dict[float, float], panel: Panel, weight: Weight) -> float:
    estimate, level = panel.estimate, panel.rule
    row = [sizes.get(x, 0.0) for x in panel.x]
    if panel.model is None or len(row) != level.n + 1:
        width = panel.map.b - panel.map.a
        return peak(row) * width if width < INF else 0.0
    weighted = weight.apply(panel.map, panel.x, row)
    mean = absolute_dot(weighted, level.weights)
    plain = absolute_dot(panel.values, level.weights)
    # A singular end or a remainder holds more than the rule sees, in the same proportion.
    proportional = mean / plain * max(estimate.mass, abs(estimate.value)) if plain else 0.0
    # The probes have no weight, but each speaks for what lies beyond it.
    mean += abs(weighted[0]) * panel.probe_depth(0) + abs(weighted[-1]) * panel.probe_depth(1)
    return max(estimate.gain * mean, proportional if proportional < INF else 0.0)


def has_value(outcome: Outcome) -> bool:
    return abs(outcome.value) + outcome.error < INF
