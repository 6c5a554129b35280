"""Cells as NumPy arrays, from which the integral up to many points is read at once."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

EPS = float(np.finfo(float).eps)
# The points in one pass, so that its arrays stay in the cache.
BLOCK = 1 << 13
KINDS = ("none", "linear", "logarithmic", "iterated", "reciprocal", "tail")


class Cell(NamedTuple):
    """See `cells`, which makes them."""

    low: float
    high: float
    kind: str  # how the depth follows from x
    side: int  # 1 if the depth grows as x falls
    end: float  # the x of depth 0
    anchor: float
    length: float
    bend: float
    start: float  # the depths that it covers
    width: float
    whole: float  # its integral, if it has no components
    components: list[tuple[float, bool, Any]]  # exponent, whether with a log, and q at its points


class _Singular(NamedTuple):
    """The integral d^order (plain(d) + logged(d) log d), with Chebyshev series in one cell."""

    order: float
    plain: Any
    logged: Any


@cache
def _operators(size: int) -> tuple[Any, Any]:
    """Return the matrices from values to a Chebyshev series on [0, 1], and from h to s h'."""
    odd = 2 * np.arange(size)[::-1] + 1
    turns = np.outer(np.arange(size), odd) % (4 * size)  # reduced exactly, for accurate cosines
    analysis = np.cos(np.pi * np.minimum(turns, 4 * size - turns) / (2 * size)) * 2 / size
    analysis[0] /= 2
    euler = np.triu(np.tile(2.0 * np.arange(size), (size, 1)), 1) + np.diag(np.arange(size))
    euler[0] /= 2
    return analysis, euler


def _solve(order: float, series: Any) -> Any:
    """Return the h for which s^order h(s) has the derivative s^(order - 1) times the series."""
    euler = _operators(len(series))[1]
    return np.linalg.solve(euler + order * np.eye(len(series)), series)


def _series(values: Any) -> Any:
    """The mean is set aside first, so that its rounding does not spread to the other terms."""
    middle = values[len(values) // 2]
    series = _operators(len(values))[0] @ (values - middle)
    series[0] += middle
    return series


def _singular(exponent: float, has_log: bool, values: Any) -> _Singular:
    order = exponent + 1
    first = _solve(order, _series(values))
    return _Singular(order, _solve(order, -first), first) if has_log else _Singular(order, first, 0)


def _running_sums(terms: Any) -> Any:
    """Add back what each addition lost, found by Knuth's two-sum: Ogita, Rump and Oishi's way."""
    sums = np.cumsum(terms)
    before = np.concatenate([[0.0], sums[:-1]])
    added = sums - before
    lost = (before - (sums - added)) + (terms - added)
    return sums + np.cumsum(np.where(np.isfinite(lost), lost, 0.0))


class Table:
    """The integral from one end of the cells. `from_high` starts at the upper one."""

    is_monotonic = False  # also for a table that was pickled without it

    def __init__(self, rows: list[Any], from_high: bool) -> None:
        cells = sorted((Cell(*row) for row in rows), key=lambda cell: (cell.low, cell.high))
        self.low, self.high = cells[0].low, cells[-1].high
        self._cuts = np.array([cell.low for cell in cells[1:]])
        self._tie: Any = "right" if from_high else "left"  # a cut goes with the cell before it
        self._kinds = np.array([KINDS.index(cell.kind) for cell in cells])
        self._geometry = np.array([cell[4:10] for cell in cells]).T.copy()
        self._fit(cells)
        wholes = self._from_origin(np.arange(len(cells)), self._geometry[-1])
        wholes = np.where(self._kinds > 0, wholes, [cell.whole for cell in cells])
        sums = _running_sums(-wholes[::-1] if from_high else wholes)
        at_cuts = np.concatenate([[0.0], sums])[:: -1 if from_high else 1]
        sides = np.array([cell.side for cell in cells])
        self._bases, self._directions = at_cuts[np.arange(len(cells)) + sides], 1 - 2 * sides
        self.total, self.largest = float(sums[-1]), float(np.abs(at_cuts).max())
        self.rounding = (2 * EPS + (len(cells) * EPS) ** 2) * self.largest

    def _fit(self, cells: list[Cell]) -> None:
        size = max((len(part[2]) for cell in cells for part in cell.components), default=1)
        values = np.zeros((size, len(cells)))
        self._singular: dict[int, list[_Singular]] = {}
        for index, cell in enumerate(cells):
            for exponent, has_log, samples in cell.components:
                if exponent or has_log:
                    self._singular.setdefault(index, []).append(
                        _singular(exponent, has_log, samples)
                    )
                else:
                    values[:, index] += samples
        self._smooth = _solve(1.0, _series(values))
        self._is_singular = np.isin(np.arange(len(cells)), list(self._singular))

    def __call__(self, x: Any) -> Any:
        """Evaluate a flat array of points that lie within the cells."""
        result = np.empty(len(x))
        for start in range(0, len(x), BLOCK):
            block = x[start : start + BLOCK]
            index = np.searchsorted(self._cuts, block, self._tie)
            part = self._from_origin(index, self._offsets(index, block))
            result[start : start + BLOCK] = self._bases[index] + self._directions[index] * part
        return result

    def _offsets(self, index: Any, x: Any) -> Any:
        """Return how much deeper each point is than the start of its cell."""
        end, anchor, length, bend, start, _ = self._geometry[:, index]
        kinds, distance, to_anchor = self._kinds[index], np.abs(x - end), np.abs(x - anchor)
        depths = distance / length
        if (kinds != 1).any():
            nearer = np.minimum(np.abs(end - anchor), to_anchor)
            e_folds = np.log1p(distance / nearer)
            graded = e_folds / length, np.abs(np.log1p(e_folds / bend)) / length
            reciprocal = distance / to_anchor, length / to_anchor
            depths = np.choose(kinds, (np.nan, depths, *graded, *reciprocal))
        return depths - start

    def _from_origin(self, index: Any, offsets: Any) -> Any:
        place = 2 * offsets / self._geometry[-1, index] - 1
        twice, newer, older = 2 * place, np.zeros(len(index)), np.zeros(len(index))
        for row in self._smooth[:0:-1]:  # Clenshaw's recurrence, each point with its own series
            newer, older = row.take(index) + twice * newer - older, newer
        parts = offsets * (self._smooth[0].take(index) + place * newer - older)
        (chosen,) = np.nonzero(self._is_singular[index] & (offsets > 0))
        chosen = chosen[np.argsort(index[chosen], kind="stable")]
        for group in np.split(chosen, np.flatnonzero(np.diff(index[chosen])) + 1):
            for order, plain, logged in self._singular[index[group[0]]] if len(group) else ():
                depths, height = offsets[group], chebyshev.chebval(place[group], plain)
                height += chebyshev.chebval(place[group], logged) * np.log(depths)
                parts[group] += depths**order * height
        return parts
