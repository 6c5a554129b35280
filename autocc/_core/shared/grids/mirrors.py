"""Sample f at all the mirror images of a point, in every piece of every axis, and take the mean."""

from typing import Any

import numpy as np

from autocc._core.calling.scattered import LONGEST_BLOCK
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import Row, check_signals, to_array
from autocc._core.shared.grids.integrand import Integrand
from autocc._core.shared.grids.pieces import Axis
from autocc._core.shared.grids.tables import generic_share

# A missing sample is isolated if f has a value this far away, as a share of the way to a witness.
NUDGE = 1e-3
# So many of a block's missing samples are tried for that.
MOST_NUDGED = 8


class Mirrors:
    """A point is given by a place on each axis: an index into that axis's depths."""

    spent: int = 0
    void: Any = None  # a point in a stretch where f has no value
    _integrand: Integrand
    _pieces: Any  # how many each axis has
    _x: Any  # for each axis, by place and then by image
    _density: Any
    _generic: Any

    def __init__(self, integrand: Integrand, axes: list[Axis], depths: list[Row]) -> None:
        """Depth 0 must be the middle, which is its own image."""
        self._integrand, self._x, self._density = integrand, [], []
        self._pieces = np.array([len(axis) for axis in axes])
        generic: Row = []
        for k, axis in enumerate(axes):
            t, u = depths[k], [1 - depth for depth in depths[k]]
            x: Any = []
            density: Any = []
            for side in (0, 1):
                for piece in axis:
                    points, densities = piece.place(u, t) if side else piece.place(t, u)
                    densities[0] *= 2
                    x.append(to_array(points))
                    density.append(to_array(densities) / 2)
            self._x.append(np.array(x).T.ravel())
            self._density.append(np.array(density).T.ravel())
            points, densities = axis[0].place([generic_share(k)], [1 - generic_share(k)])
            generic.extend(points)
        self._generic = to_array(generic)[:, None]

    def images(self, places: Any) -> Any:
        """Return how many each point has on each axis."""
        return self._pieces * (1 + (places > 0))

    def means(self, places: Any, may_miss: bool) -> tuple[Any, Any]:
        """Return the means of f and of |f|, times the density."""
        images = self.images(places)
        totals = images.prod(axis=1)
        ends = totals.cumsum()
        means, sizes = np.zeros(len(places)), np.zeros(len(places))
        for start in range(0, int(ends[-1]), LONGEST_BLOCK):
            check_signals()
            numbers = np.arange(start, min(start + LONGEST_BLOCK, int(ends[-1])))
            owners = ends.searchsorted(numbers, "right")
            first, last = int(owners[0]), int(owners[-1]) + 1
            ranks = (numbers - (ends[first:last] - totals[first:last])[owners - first]).astype(
                np.int32
            )
            counts = np.bincount(owners - first)
            values = self._sample(places[first:last], images[first:last], counts, ranks, may_miss)
            means = means.astype(np.result_type(means, values), copy=False)
            starts = counts.cumsum() - counts
            means[first:last] = means[first:last] + np.add.reduceat(values, starts)
            sizes[first:last] = sizes[first:last] + np.add.reduceat(abs(values), starts)
        return means, sizes

    def _sample(self, places: Any, images: Any, counts: Any, ranks: Any, may_miss: bool) -> Any:
        points, density = np.empty((len(self._x), len(ranks))), np.ones(len(ranks))
        offsets, images = 2 * self._pieces * places, images.astype(np.int32)
        for k in range(len(self._x)):
            ranks, image = np.divmod(ranks, images[:, k].repeat(counts))
            entries = offsets[:, k].repeat(counts) + image
            points[k], density = self._x[k].take(entries), density * self._density[k].take(entries)
        self.spent += len(density)
        values = self._integrand.at(points) * density
        missing = ~(abs(values) < INF)
        if missing.any() and not may_miss:
            self._look_around(points[:, missing][:, :MOST_NUDGED])
            values[missing] = 0.0
        return values

    def _look_around(self, missing: Any) -> None:
        nudged = missing + NUDGE * (self._generic - missing)
        void = ~(abs(self._integrand.at(nudged)) < INF)
        if void.any() and self.void is None:
            self.void = nudged[:, void][:, :1]
