"""Small linear least-squares problems, by QR."""

from autocc._core.numerics.rows import Row, divide, triangulate


class LeastSquares:
    """The best combination of all the `columns` but the last, which is the target."""

    count: int
    solution: Row
    residual: float  # its norm
    _triangle: Row

    def __init__(self, columns: list[Row]) -> None:
        self.count = count = len(columns) - 1
        self._triangle = triangulate(columns)
        self.residual = abs(self.entry(count, count))
        self.solution = solution = [0.0] * count
        for i in range(count - 1, -1, -1):
            rest = self.entry(i, count)
            for j in range(i + 1, count):
                rest -= self.entry(i, j) * solution[j]
            solution[i] = divide(rest, self.entry(i, i))

    def entry(self, i: int, j: int) -> float:
        return self._triangle[j * (self.count + 1) + i]

    def leverages(self, effects: Row) -> Row:
        """Return how each independent part of the residual moves `effects` times the solution."""
        moved = [0.0] * self.count
        for j in range(self.count):
            rest = effects[j]
            for i in range(j):
                rest -= self.entry(i, j) * moved[i]
            moved[j] = divide(rest, self.entry(j, j))
        return moved
