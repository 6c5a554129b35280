"""Tell an inner integral where its neighbours found something that is easily missed."""

from autocc._core.engine.outcome import Outcome
from autocc._core.engine.search import WIDE
from autocc._core.numerics.floats import INF, count_below, peak_index
from autocc._core.numerics.rows import Row

# Two jumps or kinks closer than this share of the range could fall between a section's nodes.
CLOSE_PAIR = 0.5
# More marks than this are a crowd, which is found without help.
MOST_MARKS = 8
# In a wide range, a peak is narrow below this share of its distance from the limits and from 0.
NARROW = 0.1


class Marks:
    """Places in the inner variable, by the value of the outer one."""

    _places: Row  # in order
    _marks: list[Row]

    def __init__(self) -> None:
        self._places, self._marks = [], []

    def note(self, x: float, outcome: Outcome) -> None:
        marks = _narrow_bands(outcome)
        if not len(marks):
            marks = _narrow_peak(outcome)
        places = self._places
        index = count_below(places, x)
        if 0 < len(marks) <= MOST_MARKS and not (index < len(places) and places[index] == x):
            self._places.insert(index, x)
            self._marks.insert(index, marks)

    def cut(self, x: float, edges: Row) -> None:
        """Add the marks that are expected at x to a section's edges."""
        if not len(self._places):
            return
        for mark in self._expected(x):
            add_cut(edges, mark)

    def _expected(self, x: float) -> Row:
        """Draw lines from the nearest marks: to the next beyond x, or else to some far behind."""
        places, count = self._places, len(self._places)
        index = count_below(places, x)
        near, far = min(index, count - 1), count >> 1
        if 0 < index < count:
            near = index - int(x - places[index - 1] < places[index] - x)
            far = 2 * index - 1 - near
        nearest, other = self._marks[near], self._marks[far]
        if near == far or len(nearest) != len(other):
            return nearest
        share = (x - places[near]) / (places[far] - places[near])
        return [p + share * (q - p) for p, q in zip(nearest, other)]


def add_cut(edges: Row, x: float) -> None:
    position = count_below(edges, x)
    if 0 < position < len(edges) and x < edges[position]:
        edges.insert(position, x)


def _narrow_bands(outcome: Outcome) -> Row:
    """As a band closes, such as the chord of a disc, it would be lost between the nodes."""
    panels = outcome.panels
    width = panels[-1].ends[1].x - panels[0].ends[0].x
    cuts = [panel.ends[0].x for panel in panels if panel.ends[0].found]
    return [p / 2 + q / 2 for p, q in zip(cuts, cuts[1:]) if q - p < CLOSE_PAIR * width]


def _narrow_peak(outcome: Outcome) -> Row:
    """A ridge, such as a correlated density's, runs out to where no search would meet it."""
    panels = outcome.panels
    a, b = panels[0].ends[0].x, panels[-1].ends[1].x
    heaviest = panels[peak_index([panel.estimate.mass for panel in panels])]
    if not (b - a > WIDE and heaviest.model):
        return []
    index = peak_index(heaviest.raw)
    x, height = heaviest.x[index], abs(heaviest.raw[index])
    narrow = 0 < outcome.mass < NARROW * height * min(x - a, b - x, abs(x)) < INF
    return [x] if narrow and not heaviest.fitted().is_singular() else []
