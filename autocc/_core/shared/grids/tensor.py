"""The samples of f on a product of axes, and what they show along each.

The error along an axis comes from the coefficients of every line, each taken absolutely before
they are summed over the other axes: what cancels in that sum is still seen.
"""

from typing import Any

import numpy as np

from autocc._core.calling.scattered import LONGEST_BLOCK
from autocc._core.numerics.rows import Row, check_signals, from_array, multiply, to_array
from autocc._core.shared.grids.integrand import Integrand
from autocc._core.shared.grids.pieces import Axis, Piece
from autocc._core.shared.grids.tables import WITNESS_PLACES, WITNESSES, generic_share

# Absolute values are taken of about so many samples at a time, which spares a copy of them all.
LONGEST_SLAB = 1 << 16

_PLACES: Row = [generic_share(k) for k in range(WITNESS_PLACES)]


class Nodes:
    """An axis at its present sizes."""

    axis: Axis
    size: int
    x: Any
    density: Row
    weights: Any
    check_weights: Any
    witness_x: Row
    witness_density: Row
    at_witnesses: Any

    def __init__(self, axis: Axis, variable: int) -> None:
        x: Row = []
        weights: Any = []
        check_weights: Any = []
        self.axis, self.density = axis, []
        for piece in axis:
            tables = piece.tables()
            points, density = piece.place(tables.t, tables.u)
            x.extend(points)
            self.density.extend(density)
            weights.append(tables.weights)
            check_weights.append(tables.check_weights)
        self.size, self.x = len(x), to_array(x)
        self.weights, self.check_weights = _joined(weights), _joined(check_weights)
        self._place_witnesses(3 * variable % (WITNESS_PLACES - WITNESSES), variable)

    def _place_witnesses(self, first: int, variable: int) -> None:
        t = _PLACES[first : first + WITNESSES]
        u = [1 - share for share in t]
        if len(self.axis) == 1:
            piece = self.axis[0]
            self.witness_x, self.witness_density = piece.place(t, u)
            self.at_witnesses = piece.tables().at_witnesses[first : first + WITNESSES]
            return
        self.at_witnesses = np.zeros((WITNESSES, self.size))
        self.witness_x, self.witness_density = [], []
        busy = [piece for piece in self.axis if not piece.quiet]
        for k in range(WITNESSES):
            piece = busy[(k >> (variable % 3)) % len(busy)]
            x, density = piece.place([t[k]], [u[k]])
            self.witness_x.extend(x)
            self.witness_density.extend(density)
            start, row = self.start_of(piece), piece.tables().at_witnesses[first + k]
            self.at_witnesses[k, start : start + piece.n + 1] = row

    def is_even(self) -> bool:
        density = self.density
        return all(entry == density[0] for entry in density)

    def start_of(self, piece: Piece) -> int:
        start = 0
        for other in self.axis:
            if other is piece:
                break
            start += other.n + 1
        return start

    def spared(self) -> Any:
        """Return where a missing sample may count as zero: the checks then price that."""
        spared, start = np.zeros(self.size, bool), 0
        for piece in self.axis:
            spared[start] = spared[start + piece.n] = True
            if piece.is_tail():
                spared[start : start + piece.n] = True
            start += piece.n + 1
        return spared


def _joined(arrays: Any) -> Any:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


class Tensor:
    nodes: list[Nodes]
    size: int
    samples: Any  # times the density; flat, with the first variable running fastest
    _witnessed: Any  # the same at the points off the grid
    # The products of the check weights of the axes within each one, and of those outside it.
    _within: Any
    _outside: Any

    def __init__(self, axes: list[Axis]) -> None:
        self.nodes, self.size = [Nodes(axis, k) for k, axis in enumerate(axes)], 1
        for nodes in self.nodes:
            self.size *= nodes.size
        self._within, self._outside = (
            _products(self.nodes, True),
            _products(self.nodes[::-1], False),
        )
        self._outside.reverse()

    def sample(self, integrand: Integrand) -> None:
        length = self.nodes[0].size
        count, step = self.size // length, max(LONGEST_BLOCK // length, 1)
        outer: Any = []
        repeats, scale = 1, 1.0
        for nodes in self.nodes[1:]:
            column = nodes.x
            if nodes.size < count:
                column = column.repeat(repeats)[None].repeat(count // (repeats * nodes.size), 0)
            outer.append(column.reshape(count, 1))
            repeats *= nodes.size
        for nodes in self.nodes:
            scale *= nodes.density[0] if nodes.is_even() else 1.0
        for start in range(0, count, step):
            check_signals()
            stop = min(start + step, count)
            values = self._block(integrand, outer, start, stop)
            if not start:
                self.samples = np.empty(self.size, values.dtype)
            elif values.dtype.kind == "c":
                self.samples = self.samples.astype(complex, copy=False)
            np.multiply(values, scale, self.samples[start * length : stop * length])
        repeats = 1
        for nodes in self.nodes:
            if not nodes.is_even():
                lines = self.samples.reshape(-1, nodes.size, repeats)
                np.multiply(lines, to_array(nodes.density)[:, None], lines)
            repeats *= nodes.size

    def _block(self, integrand: Integrand, outer: Any, start: int, stop: int) -> Any:
        """The first block also takes the witnesses."""
        size = (stop - start) * self.nodes[0].size
        points = np.empty((len(self.nodes), size + (0 if start else WITNESSES)))
        lines = points[:, :size].reshape(len(self.nodes), stop - start, -1)
        lines[0] = self.nodes[0].x
        for k in range(1, len(self.nodes)):
            lines[k] = outer[k - 1][start:stop]
        if start:
            return integrand.at(points)
        off_grid: Row = []
        density = [1.0] * WITNESSES
        for nodes in self.nodes:
            off_grid.extend(nodes.witness_x)
            density = multiply(density, nodes.witness_density)
        points[:, size:] = to_array(off_grid).reshape(-1, WITNESSES)
        values = integrand.at(points)
        self._witnessed = values[size:] * to_array(density)
        return values[:size]

    def spare_missing(self) -> bool:
        """Put zeros for missing samples. Return whether f has a value wherever one is needed."""
        spared = self.nodes[0].spared()
        for nodes in self.nodes[1:]:
            spared = np.logical_or.outer(nodes.spared(), spared).ravel()
        missing = ~np.isfinite(self.samples)
        self.samples[missing] = 0.0
        return not (missing & ~spared).any()

    def value(self) -> Any:
        summed = self.samples
        for nodes in self.nodes:
            summed = summed.reshape(-1, nodes.size).dot(nodes.weights)
        return summed.item()

    def marginals(self) -> list[Row]:
        """Return |f| at each node of each axis, integrated over the others."""
        last = self.nodes[-1]
        slabs = self.samples.reshape(last.size, -1)
        outermost: Row = []
        summed: Any = None
        step = max(LONGEST_SLAB * last.size // self.size, 1)
        for start in range(0, last.size, step):
            sizes = abs(slabs[start : start + step])
            outermost.extend(from_array(sizes.dot(self._within[-1])))
            part = last.check_weights[start : start + step].dot(sizes)
            summed = summed + part if start else part
        marginals = [outermost]
        for variable in range(len(self.nodes) - 2, 0, -1):
            sizes = summed.reshape(self.nodes[variable].size, -1)
            marginals.insert(0, from_array(sizes.dot(self._within[variable])))
            summed = self.nodes[variable].check_weights.dot(sizes)
        marginals.insert(0, from_array(summed))
        return marginals

    def checks(self, variable: int, piece: Piece) -> Row:
        """Return a piece's checks, each integrated absolutely over the other axes."""
        results = self._apply(piece.tables().checks, variable, piece)
        return from_array(self._sum_over_others(results, variable))

    def roughness(self, variable: int, piece: Piece) -> Any:
        """Return what the upper half of a piece's series adds at each point, with an axis each."""
        rough = self._apply(piece.tables().high_pass, variable, piece)
        shape: Any = []
        for k, nodes in enumerate(self.nodes):
            shape.insert(0, piece.n + 1 if k == variable else nodes.size)
        rough = rough.reshape(-1, piece.n + 1, 1 if not variable else len(self._within[variable]))
        if variable:
            rough = rough * self._within[variable]
        if variable < len(self.nodes) - 1:
            rough = rough * self._outside[variable][:, None, None]
        return rough.reshape(shape)

    def _apply(self, table: Any, variable: int, piece: Piece) -> Any:
        nodes = self.nodes[variable]
        start = nodes.start_of(piece)
        stop = start + piece.n + 1
        if not variable:
            return abs(self.samples.reshape(-1, nodes.size)[:, start:stop].dot(table.T))
        lines = self.samples.reshape(-1, nodes.size, len(self._within[variable]))
        return abs(np.matmul(table, lines[:, start:stop]))

    def _sum_over_others(self, sizes: Any, variable: int) -> Any:
        if variable < len(self.nodes) - 1:
            outside = self._outside[variable]
            sizes = outside.dot(sizes.reshape(len(outside), -1))
        if variable:
            within = self._within[variable]
            sizes = sizes.reshape(-1, len(within)).dot(within)
        return sizes

    def witness_misses(self) -> tuple[Row, Row]:
        """Return by how much the interpolant misses each witness, and the witnesses' sizes."""
        last = self.nodes[-1]
        expected = last.at_witnesses.dot(self.samples.reshape(last.size, -1))
        for variable in range(len(self.nodes) - 2, -1, -1):
            nodes = self.nodes[variable]
            lines = expected.reshape(WITNESSES, nodes.size, -1)
            expected = np.matmul(nodes.at_witnesses[:, None], lines)
        found = self._witnessed
        return from_array(abs(found - expected.ravel())), from_array(abs(found))


def _products(nodes: list[Nodes], new_is_slowest: bool) -> Any:
    """Return, for each axis, the flat outer product of the check weights of those before it."""
    products: Any = [None, nodes[0].check_weights]
    for k in range(1, len(nodes) - 1):
        new, old = nodes[k].check_weights, products[k]
        products.append((new[:, None] * old if new_is_slowest else old[:, None] * new).ravel())
    return products
