"""The weight 1, with cuts that many components make alike, so that they ask for the same points."""

from autocc._core.engine.ends import End
from autocc._core.engine.panel import Panel
from autocc._core.engine.weights.base import Weight
from autocc._core.numerics.chebyshev import FIRST_LEVEL
from autocc._core.numerics.rows import copysign, floor, isfinite, log, power
from autocc._core.numerics.series import is_faint

# A tail begins at a power of this from its anchor. A panel so much too long costs one doubling.
TAIL_STEP = 4.0
# A panel that has been worked on this often is the concern of three components or more.
CROWDED = 6
# Halving this often has not parted the components: their trouble is at one place.
MOST_HALVINGS = 24
# Roughness within so many nodes of an end belongs to that end.
END_NODES = 2


class Sharing(Weight):
    # Left to itself, each component locates its own peak and samples about it. That is cheapest if
    # their peaks are in few places. If not, they all halve their panels until they are alone.
    halves: bool = False
    _parted: float  # the generation by which evenly spread troubles have a panel each
    _visits: dict[float, int]  # by a panel's middle

    def __init__(self, components: int) -> None:
        self._visits, self._parted = {}, log(max(components, 1)) / log(2.0) + 1

    def prepare(self, ends: list[End]) -> list[End]:
        for index in range(1, len(ends) - 1):
            end = ends[index]
            if end.seam and end.is_anchored():
                steps = -floor(-log(abs(end.x - end.anchor)) / log(TAIL_STEP))
                x = end.anchor + copysign(power(TAIL_STEP, steps), end.x - end.anchor)
                if ends[index - 1].x < x < ends[index + 1].x and isfinite(x):
                    end.x = x
        return ends

    def cuts(self, panel: Panel) -> list[End] | None:
        model, n = panel.fitted(), panel.rule.n
        middle = panel.x[n >> 1]
        self._visits[middle] = visits = self._visits.get(middle, 0) + 1
        shared = visits >= CROWDED or panel.generation < self._parted
        if not (self.halves and shared and panel.generation < MOST_HALVINGS):
            return None
        if n == FIRST_LEVEL or model.steep or panel.noisy or is_faint(model):
            return None
        node = model.roughest_node()
        if min(node, n - node) <= END_NODES and not panel.ends[int(2 * node > n)].seam:
            return None
        return [End(middle, seam=True)]
