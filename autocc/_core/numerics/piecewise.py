"""Integrate uneven samples of a function with many kinks or jumps, cell by cell.

Each cell takes the polynomial from its smoother side, as in the essentially non-oscillatory schemes
of Harten, Engquist, Osher and Chakravarthy. Only a cell that holds a kink has no such side.
"""

from autocc._core.numerics.floats import INF, largest, total
from autocc._core.numerics.newton import divided_differences, newton_form
from autocc._core.numerics.rows import Row, divide, sqrt

# Of the polynomials. A higher degree needs more samples between two kinks.
DEGREE = 5
# A jump anywhere in a cell is worth less than this, times its height and the cell's width.
JUMP_SHARE = 0.75
# A cell that is this many times steeper than both its neighbours holds a jump.
SHEER = 1e3
# Two jumps are a close pair if they are nearer than this share of the mean spacing of them all.
CLOSE = 0.25


class Piecewise:
    """The cells between ascending points `t`, of which there are more than twice the degree."""

    t: Row
    errors: Row
    _values: Row
    _starts: Row  # of each cell's stencil

    def __init__(self, t: Row, values: Row) -> None:
        self.t, self._values, self.errors, self._starts = t, values, [], []
        differences = values
        for order in range(1, DEGREE + 1):
            differences = [
                divide(differences[k + 1] - differences[k], t[k + order] - t[k])
                for k in range(len(differences) - 1)
            ]
        for cell in range(len(t) - 1):
            # By how much the polynomial from either side misses the cell's far end.
            start = cell + 1 - DEGREE
            left = abs(differences[start]) if start >= 0 else INF
            right = abs(differences[cell]) if cell < len(differences) else INF
            for k in range(1, DEGREE + 1):
                left *= t[cell + 1] - t[max(cell + 1 - k, 0)]
                right *= t[min(cell + k, len(t) - 1)] - t[cell]
            self._starts.append(start if left < right else cell)
            self.errors.append(JUMP_SHARE * min(left, right) * (t[cell + 1] - t[cell]))

    def integral(self) -> float:
        """Sum by Gauss's rule of three points, which is exact for the degree."""
        t, parts, offset = self.t, self.t[:0], sqrt(0.15)
        for cell, start in enumerate(self._starts):
            nodes = [x - t[cell] for x in t[int(start) : int(start) + DEGREE + 1]]
            newton = divided_differences(nodes, self._values[int(start) : int(start) + DEGREE + 1])
            width = t[cell + 1] - t[cell]
            sides = newton_form(newton, nodes, (0.5 - offset) * width)
            sides += newton_form(newton, nodes, (0.5 + offset) * width)
            parts.append(width * (5 * sides + 8 * newton_form(newton, nodes, width / 2)) / 18)
        return total(parts)

    def opposite_jumps(self) -> tuple[int, float]:
        """Return how often a jump undoes the one before, and what such pairs may hold unseen.

        As many could lie within one cell as were seen to be close.
        """
        t, values, places, heights = self.t, self._values, self.t[:0], self.t[:0]
        slopes = [abs(values[k + 1] - values[k]) / (t[k + 1] - t[k]) for k in range(len(t) - 1)]
        for k in range(1, len(slopes) - 1):
            if slopes[k] > SHEER * max(slopes[k - 1], slopes[k + 1]):
                places.append(t[k])
                heights.append(values[k + 1] - values[k])
        pairs = [k for k in range(1, len(places)) if heights[k] * heights[k - 1] < 0]
        close = [k for k in pairs if (places[k] - places[k - 1]) * len(places) < CLOSE]
        widest = largest([after - before for before, after in zip(t, t[1:])])
        return len(pairs), widest * sum(min(abs(heights[k]), abs(heights[k - 1])) for k in close)
