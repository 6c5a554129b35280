"""Integrals with known values, and the means to judge an answer."""

import math
from dataclasses import dataclass, field

import mpmath as mp
import numpy as np
from scipy import special

mp.mp.dps = 30
INF = math.inf

_NAMES = [
    "exp",
    "expm1",
    "log",
    "log1p",
    "sqrt",
    "sin",
    "cos",
    "tan",
    "cosh",
    "tanh",
    "floor",
    "pi",
]
_SPECIAL = {"j0": special.j0, "erfc": special.erfc}
STYLES = {
    "numpy": {name: getattr(np, name) for name in _NAMES}
    | _SPECIAL
    | {"acos": np.arccos, "where": np.where},
    "math": {name: getattr(math, name) for name in [*_NAMES, "acos"]}
    | _SPECIAL
    | {"where": lambda test, yes, no: yes if test else no},
}


@dataclass
class Case:
    formula: str
    a: float
    b: float
    exact: object
    options: dict = field(default_factory=dict)

    def __str__(self):
        return f"{self.formula} on [{self.a}, {self.b}]"

    def function(self, style="numpy"):
        return eval(f"lambda x: {self.formula}", dict(STYLES[style]))

    def miss(self, value):
        """The true error, less the rounding of the reference to a float."""
        return float(abs(value - self.exact) - 2.3e-16 * abs(self.exact))


class Recorder:
    """Wraps an integrand and keeps every point at which it gave a value."""

    def __init__(self, func):
        self.func, self.points, self.calls = func, [], 0

    def __call__(self, x, *args):
        value = self.func(x, *args)
        self.points += np.ravel(x).tolist()
        self.calls += 1
        return value


def jacobi(left, right, rate, a, b):
    """The integral of (x-a)^left (b-x)^right exp(rate (x-a)); the rate may be complex."""
    left, right, width = mp.mpf(left), mp.mpf(right), mp.mpf(b) - a
    total = left + right + 2
    return (
        width ** (total - 1)
        * mp.beta(left + 1, right + 1)
        * mp.hyp1f1(left + 1, total, rate * width)
    )


def power(p, a, b):
    """The integral of x^p."""
    order = mp.mpf(p) + 1
    return (mp.mpf(b) ** order - mp.mpf(a) ** order) / order


def two_sided(p, c):
    """The integral of |x - c|^p over [0, 1]."""
    return power(p, 0, c) + power(p, 0, 1 - mp.mpf(c))


def barely_convergent(x):
    """Its integral over [0, 1] is 1, and follows no one power of the log."""
    u = 1 - np.log(x)
    return (2 / u**3 + 1 / u**2) / (2 * x)
