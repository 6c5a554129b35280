"""The fixed rules of Wang's paper, exactly as it states them."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from ._arguments import Exponents, limit_value, read_ends, read_function, whole_number
from ._engine.sampler import Sampler
from ._numerics.chebyshev import closed_rule_mean
from ._numerics.extrapolation import decay_orders, richardson_table
from ._numerics.floats import Array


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
    return (b - a) * float(closed_rule_mean(_samples(func, whole_number(n, "n", 1), a, b)))


def richardson(
    func: Callable[[Any], Any], n: int, q: int, exponents: Exponents, a: float = -1, b: float = 1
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
    for left, right in pairwise(read_ends([min(a, b), max(a, b)], exponents)):
        values = _samples(func, n << q, left.x, right.x)
        sums = [float(closed_rule_mean(values[:: 1 << k])) for k in range(q, -1, -1)]
        table = richardson_table(sums, decay_orders((left.hint, right.hint), q))
        total += (right.x - left.x) * table[-1][-1]
    return total if a <= b else -total


def _finite_limits(a: Any, b: Any) -> tuple[float, float]:
    a, b = limit_value(a, "a"), limit_value(b, "b")
    if not math.isfinite(b - a):
        raise ValueError(f"the limits a and b must be finite, not {a} and {b}")
    return a, b


def _samples(func: Callable[[Any], Any], n: int, a: float, b: float) -> Array:
    t = np.sin(np.pi / 2 * np.arange(n + 1) / n) ** 2
    x = np.where(t < 0.5, a + (b - a) * t, b - (b - a) * t[::-1])
    sampler = Sampler(*read_function(func, (), None), budget=4 * n + 16, allow_complex=False)
    with np.errstate(all="ignore"):
        values = sampler(x)
    for point, failure in sampler.failures.items():
        if point not in (a, b) or isinstance(failure, TypeError):
            raise failure
    values[::n] = np.nan_to_num(values[::n], posinf=0, neginf=0)
    return values
