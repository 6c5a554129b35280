"""Alan Genz's families of integrands on the unit cube (1984), each with its integral."""

import cmath
import itertools
import math
import random
from fractions import Fraction
from math import prod

import numpy as np

SMOOTH = ("oscillatory", "product", "corner", "gaussian")


def bell_integral(centre, width):
    halves = math.erf((1 - centre) / width) + math.erf(centre / width)
    return width * math.sqrt(math.pi) / 2 * halves


def genz(family, variables, seed):
    rng = random.Random(f"{family} {variables} {seed}")
    hardness = {"corner": 0.6, "jump": 1.0}.get(family, 2.0)
    a = [hardness * rng.uniform(0.2, 1.8) for _ in range(variables)]
    u = [rng.uniform(0.1, 0.9) for _ in range(variables)]
    pairs = list(zip(a, u, strict=True))

    def line(x):
        return sum(c * t for c, t in zip(a, x, strict=True))

    def offsets(x):
        return [c * (t - m) for (c, m), t in zip(pairs, x, strict=True)]

    if family == "oscillatory":
        wave = cmath.exp(6j * u[0]) * prod((cmath.exp(1j * c) - 1) / (1j * c) for c in a)
        return lambda *x: 2 + np.cos(6 * u[0] + line(x)), 2 + wave.real
    if family == "product":
        exact = prod((math.atan(c * (1 - m)) + math.atan(c * m)) / c for c, m in pairs)
        return lambda *x: 1 / prod(1 + z * z for z in offsets(x)), exact
    if family == "corner":
        rates = [Fraction(c) for c in a]
        corners = itertools.product((0, 1), repeat=variables)
        total = sum(
            (-1) ** sum(v) / sum(itertools.compress(rates, v), Fraction(1)) for v in corners
        )
        exact = float(total / math.factorial(variables) / prod(rates))
        return lambda *x: (1 + line(x)) ** -(variables + 1), exact
    if family == "gaussian":
        exact = prod(bell_integral(m, 1 / c) for c, m in pairs)
        return lambda *x: np.exp(-sum(z * z for z in offsets(x))), exact
    if family == "kink":
        exact = prod((2 - math.exp(-c * m) - math.exp(-c * (1 - m))) / c for c, m in pairs)
        return lambda *x: np.exp(-sum(abs(z) for z in offsets(x))), exact
    exact = prod(math.expm1(c * (m if k < 2 else 1)) / c for k, (c, m) in enumerate(pairs))
    return lambda *x: np.exp(line(x)) * (x[0] < u[0]) * (x[1] < u[1]), exact
