"""Seeded random integrals with exact values, for the benchmark and the gallery."""

import math
import random
from typing import NamedTuple

import mpmath as mp
import numpy as np

mp.mp.dps = 30


class Problem(NamedTuple):
    formula: str
    a: float
    b: float
    exact: object
    points: list | None = None

    def function(self, style="numpy"):
        module = np if style == "numpy" else math
        return eval(
            f"lambda x: {self.formula}", {n: getattr(module, n) for n in ("exp", "log", "cos")}
        )


def _jacobi(p, q, rate):
    """The integral of x^p (1-x)^q exp(rate x) over [0, 1]."""
    p, q = mp.mpf(p), mp.mpf(q)
    return mp.beta(p + 1, q + 1) * mp.hyp1f1(p + 1, p + q + 2, rate)


def _factor(rng):
    """Return a smooth factor, and its integral against x^p (1-x)^q."""
    c = rng.uniform(0.3, 2.5)
    return rng.choice(
        [
            (f"exp({c}*x)", lambda p, q: _jacobi(p, q, c)),
            (f"(2+cos({2 * c}*x))", lambda p, q: 2 * _jacobi(p, q, 0) + _jacobi(p, q, 2j * c).real),
        ]
    )


def _about(c, p):
    """The integral of |x - c|^p over [0, 1]."""
    order = mp.mpf(p) + 1
    return (mp.mpf(c) ** order + (1 - mp.mpf(c)) ** order) / order


def smooth(rng):
    g, moment = _factor(rng)
    return Problem(g, 0, 1, moment(0, 0))


def power(rng):
    (g, moment), p, q = _factor(rng), rng.uniform(-0.9, 2), rng.uniform(-0.9, 2)
    if rng.random() < 0.5:
        return Problem(f"(1-x)**{q}*{g}", 0, 1, moment(0, q))
    return Problem(f"x**{p}*(1-x)**{q}*{g}", 0, 1, moment(p, q))


def logarithm(rng):
    (g, moment), p = _factor(rng), rng.choice([0, 1, rng.uniform(-0.5, 1.5)])
    return Problem(f"x**{p}*log(x)*{g}", 0, 1, mp.diff(lambda s: moment(s, 0), p))


def additive(rng):
    (g, moment), p = _factor(rng), rng.choice([0.5, rng.uniform(-0.7, 1.5)])
    return Problem(f"(1+x**{p})*{g}", 0, 1, moment(0, 0) + moment(p, 0))


def composed(rng):
    p = rng.uniform(0.2, 1.8)
    return Problem(f"exp(-x**{p})", 0, 1, mp.gammainc(1 / mp.mpf(p), 0, 1) / p)


def pole(rng, named=False):
    c, p = rng.uniform(0.01, 0.99), rng.uniform(-0.5, 0)
    return Problem(f"abs(x-{c})**{p}", 0, 1, _about(c, p), [c] if named else None)


def named_pole(rng):
    return pole(rng, named=True)


def jump(rng):
    c = rng.random()
    return Problem(f"(x>{c})*exp(x)", 0, 1, mp.e - mp.exp(c))


def kink(rng):
    c = rng.random()
    return Problem(f"exp(-abs(x-{c}))", 0, 1, 2 - mp.exp(-c) - mp.exp(mp.mpf(c) - 1))


def peak(rng):
    c, width = rng.random(), 10 ** rng.uniform(-6, -2)
    exact = mp.atan((1 - mp.mpf(c)) / width) + mp.atan(mp.mpf(c) / width)
    return Problem(f"{width}/((x-{c})**2+{width}**2)", 0, 1, exact)


def oscillation(rng):
    w = rng.uniform(30, 200)
    return Problem(f"1+cos({w}*x)", 0, 1, 1 + mp.sin(w) / w)


def nearly_singular(rng):
    gap, p = 10 ** rng.uniform(-14, -2), rng.uniform(-0.9, 0.5)
    order = mp.mpf(p) + 1
    return Problem(
        f"(x+{gap})**{p}", 0, 1, ((1 + mp.mpf(gap)) ** order - mp.mpf(gap) ** order) / order
    )


def tail(rng):
    p, rate = rng.uniform(-0.8, 3), 10 ** rng.uniform(-3, 3)
    order = mp.mpf(p) + 1
    return Problem(f"x**{p}*exp(-{rate}*x)", 0, math.inf, mp.gamma(order) / mp.mpf(rate) ** order)


def bump(rng):
    width = 10 ** rng.uniform(-3, 3)
    centre = width * 10 ** rng.uniform(-1, 2)
    return Problem(f"exp(-((x-{centre})/{width})**2)", -math.inf, math.inf, width * mp.sqrt(mp.pi))


GROUPS = {
    "smooth": [smooth],
    "endpoint": [power, logarithm, additive, composed, named_pole],
    "interior": [pole, jump, kink, peak, oscillation],
    "nearly singular": [nearly_singular],
    "infinite": [tail, bump],
}


def draw(families, count, seed=0):
    rng = random.Random(seed)
    return [family(rng) for family in families for _ in range(count)]
