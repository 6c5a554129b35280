"""Polynomials through a few uneven points, in Newton's form."""

from autocc._core.numerics.rows import Row, divide


def divided_differences(nodes: Row, values: Row) -> Row:
    newton = values.copy()
    for j in range(1, len(newton)):
        for k in range(len(newton) - 1, j - 1, -1):
            newton[k] = divide(newton[k] - newton[k - 1], nodes[k] - nodes[k - j])
    return newton


def newton_form(coefficients: Row, nodes: Row, x: float) -> float:
    value = 0.0
    for k in range(len(nodes) - 1, -1, -1):
        value = coefficients[k] + (x - nodes[k]) * value
    return value
