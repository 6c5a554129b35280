"""The fixed rules of Wang's paper, exactly as it states them."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from autocc._api.engine import extrapolated, pieces_and_orders, sample_closed
from autocc._core.arguments.numbers import limit_value, whole_number


def clenshaw_curtis(func: Callable[[Any], Any], n: int, a: float = -1, b: float = 1) -> float:
    """Apply the closed (n + 1)-point Clenshaw-Curtis rule, by FFT.

    Parameters
    ----------
    func : callable
        It is evaluated at the limits too, where a value that is not finite counts as 0.
    n : int
        The degree, at least 1.
    a, b : float, optional
        Finite limits.

    Returns
    -------
    float

    Examples
    --------
    >>> import autocc
    >>> round(autocc.clenshaw_curtis(lambda x: x**4, 4), 14)
    0.4
    """
    a, b = _finite_limits(a, b)
    return (b - a) * _closed_rule_mean(_samples(func, whole_number(n, "n", 1), a, b))


def richardson(
    func: Callable[[Any], Any],
    n: int,
    q: int,
    exponents: Mapping[Any, Any],
    a: float = -1,
    b: float = 1,
) -> float:
    """Return R(q, n): q steps of Richardson extrapolation on the rules n, 2n, ..., 2^q n.

    This is Algorithm 1 of H. Wang, "Convergence rate and acceleration of Clenshaw-Curtis
    quadrature for functions with endpoint singularities". The error is O(n^-(d_q + 1)).

    Parameters
    ----------
    func : callable
        As for `clenshaw_curtis`.
    n : int
        The coarsest degree. The theory needs it to be even.
    q : int
        The number of steps; 0 gives the plain rule.
    exponents : dict
        The behaviour at each singular place, as for `quad`, from which the d_k follow. Places left
        out are taken to be smooth. At an interior key the range is split.
    a, b : float, optional
        Finite limits.

    Returns
    -------
    float

    Examples
    --------
    >>> import autocc
    >>> value = autocc.richardson(lambda x: (1 - x) ** 0.5, 16, 2, {1: 0.5})
    >>> abs(value - 2**2.5 / 3) < 1e-9
    True
    """
    a, b = _finite_limits(a, b)
    n, q = whole_number(n, "n", 1), whole_number(q, "q", 0)
    total = 0.0
    for left, right, orders in pieces_and_orders(a, b, exponents, q):
        values = _samples(func, n << q, left, right)
        sums = [_closed_rule_mean(values[:: 1 << k]) for k in range(q, -1, -1)]
        total += (right - left) * extrapolated(sums, orders)
    return total if a <= b else -total


def _finite_limits(a: Any, b: Any) -> tuple[float, float]:
    a, b = limit_value(a, "a"), limit_value(b, "b")
    if not math.isfinite(b - a):
        raise ValueError(f"the limits a and b must be finite, not {a} and {b}")
    return a, b


def _samples(func: Callable[[Any], Any], n: int, a: float, b: float) -> Any:
    t = np.sin(np.pi / 2 * np.arange(n + 1) / n) ** 2
    x = np.where(t < 0.5, a + (b - a) * t, b - (b - a) * t[::-1])
    values = sample_closed(func, x)
    values[::n] = np.nan_to_num(values[::n], posinf=0, neginf=0)
    return values


def _closed_rule_mean(values: Any) -> float:
    """Return the Clenshaw-Curtis mean of samples at all n + 1 Chebyshev points, by FFT."""
    from scipy.fft import dct

    n = len(values) - 1
    coefficients = dct(values, type=1) / n
    coefficients[::n] /= 2
    return float(coefficients[::2].dot(1 / (1 - np.arange(0.0, n + 1, 2) ** 2)))
