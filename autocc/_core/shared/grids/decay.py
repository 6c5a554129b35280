"""What the coefficients along an axis say of its error, and of the size that it needs."""

from autocc._core.engine.models.assess import INNOCENT
from autocc._core.numerics.floats import INF, TINY
from autocc._core.numerics.rows import Row, log, power

# A kink moves the integral by about one of the last coefficients, which aliasing may have thinned.
SAFETY = 10.0
# Decay by this factor over a quarter of the coefficients is taken for geometric.
STEEP = 0.05
# Decay that has slowed by this factor from one quarter to the next is meeting a plateau.
SLOWED = 10.0
# Coefficients that fall by less than this over their upper half are a plateau.
FLAT = 0.1
# Where f is negligible, a sample that is so many times those near it may be the skirt of a peak.
SKIRT = 1e4
# Beyond this level a nest does better, since it can split.
LARGEST_SIZE = 256


class Decay:
    """From the mean sizes of three windows of coefficients, as shares of the mass."""

    n: int
    error: float
    ratio: float  # over the last quarter
    steep: bool
    flat: bool
    smaller: Row  # if known, the error at each level up to n

    def __init__(self, n: int, early: float, middle: float, last: float) -> None:
        self.n, self.smaller = n, []
        self.ratio = ratio = last / (middle + TINY)
        # The slower the decay, the likelier that the last few are small by accident.
        self.error = SAFETY * min(last * (1 + ratio / STEEP), max(middle, last))
        self.steep = ratio < STEEP and last * early < SLOWED * middle * middle
        self.flat = last > FLAT * early

    def is_settled(self) -> bool:
        return self.steep or self.error <= INNOCENT

    def size_for(self, target: float) -> float:
        """Return the level at which the error would be the target, if the decay is geometric."""
        if self.flat or (self.error <= INNOCENT and not self.steep):
            target = max(target, 2 * self.error)
        if self.error <= target:
            size, smaller = self.n, self.smaller
            while 0 < size <= len(smaller) and smaller[size - 1] <= target:
                size -= 1
            return size
        if not self.ratio < 1:
            return INF
        return self.n * (1 + log(target / self.error) / log(self.ratio) / 4)


def line_decay(coefficients: Row, width: int, mass: float) -> Decay:
    """All the coefficients of one line also show what smaller levels would have done."""
    n = len(coefficients) + 1
    sizes = [abs(b) / mass for b in coefficients]
    early, middle = _window(sizes, n - (n >> 1), width), _window(sizes, n - (n >> 2), width)
    decay = Decay(n, early, middle, _window(sizes, n, width))
    smaller, worst = [INF] * n, 0.0
    for level in range(n - 1, 7, -1):
        few = min(max(level >> 3, 2), 4)
        last, middle = _window(sizes, level, few), _window(sizes, level - (level >> 2), few)
        worst = max(
            worst, SAFETY * min(last + last * last / (STEEP * middle + TINY), max(middle, last))
        )
        smaller[level] = worst
    decay.smaller = smaller
    return decay


def _window(sizes: Row, level: int, width: int) -> float:
    return sum(sizes[k] for k in range(level - 1 - width, level - 1)) / width


def rounded_size(size: float) -> int:
    """Return an even level, from few enough that their tables can be kept."""
    step = 2 if size <= 40 else 4 if size <= 80 else 16
    return step * int(min(size, power(2.0, 20.0)) / step + 0.9)
