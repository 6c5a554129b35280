"""Seeded random families of integrals, one for each kind of trouble."""

import random

import mpmath as mp
from references import INF, Case, jacobi, power, two_sided

E = mp.e - 1


def _decades(rng, low, high):
    return 10 ** rng.uniform(low, high)


def _range_and_factor(rng):
    a = rng.choice([0.0, -1.0, rng.uniform(-3, 3)])
    b, rate = a + rng.uniform(0.5, 2), rng.uniform(-1.5, 1.5)
    return a, b, rate, f"exp({rate}*(x-{a}))"


def smooth(rng):
    a, b, rate, g = _range_and_factor(rng)
    return Case(g, a, b, jacobi(0, 0, rate, a, b))


def product(rng):
    a, b, rate, g = _range_and_factor(rng)
    p, q = rng.uniform(-0.9, 2), rng.choice([0, rng.uniform(-0.9, 2)])
    return Case(f"(x-{a})**{p}*({b}-x)**{q}*{g}", a, b, jacobi(p, q, rate, a, b))


def logarithm(rng):
    a, b, rate, g = _range_and_factor(rng)
    p, q = rng.choice([0, 1, rng.uniform(-0.3, 1.5)]), rng.choice([0, rng.uniform(0, 1.5)])
    exact = mp.diff(lambda s: jacobi(q, s, rate, a, b), p)
    return Case(f"({b}-x)**{p}*log({b}-x)*(x-{a})**{q}*{g}", a, b, exact)


def additive(rng):
    a, b, rate, g = _range_and_factor(rng)
    p = rng.choice([0.5, rng.uniform(-0.7, 1.5)])
    return Case(f"(1+(x-{a})**{p})*{g}", a, b, jacobi(0, 0, rate, a, b) + jacobi(p, 0, rate, a, b))


def two_powers(rng):
    p, q, d = rng.uniform(-0.6, 1.5), rng.uniform(-0.6, 1.5), rng.choice(["x", "(1-x)"])
    return Case(f"{d}**{p}+{d}**{q}", 0, 1, power(p, 0, 1) + power(q, 0, 1))


def log_squared(rng):
    p = rng.uniform(-0.9, 1.5)
    return Case(f"x**{p}*log(x)**2", 0, 1, 2 / (mp.mpf(p) + 1) ** 3)


def faint_end(rng):
    size, p = _decades(rng, -10, -2), rng.uniform(-0.95, -0.5)
    return Case(f"exp(x)+{size}*x**{p}", 0, 1, E + size * power(p, 0, 1))


def nearly_singular(rng):
    gap, p = _decades(rng, -30, -2), rng.uniform(-0.9, 0.5)
    return Case(f"(x+{gap})**{p}", 0, 1, power(p, gap, 1 + mp.mpf(gap)))


def cancelling(rng):
    c = rng.uniform(0.8, 4)
    return Case(f"(1-cos({c}*x))/x**2", 0, 1, c * mp.si(c) + mp.cos(c) - 1)


def interior(rng):
    c, p = rng.uniform(0.01, 0.99), rng.uniform(-0.9, 1.5)
    return Case(f"abs(x-{c})**{p}", 0, 1, two_sided(p, c))


def lopsided(rng):
    c, p = rng.uniform(0.05, 0.95), rng.uniform(-0.8, 1)
    exact = 3 * power(p, 0, 1 - mp.mpf(c)) - power(p, 0, c) + 20
    return Case(f"20+where(x>{c},3.0,-1.0)*abs(x-{c})**{p}", 0, 1, exact)


def beside_a_cut(rng):
    offset, p = _decades(rng, -11, -2), rng.choice([1, rng.uniform(-0.5, 0.9)])
    c = rng.choice([offset, 0.5 + offset, 1 - offset])
    return Case(f"1+abs(x-{c})**{p}", 0, 1, 1 + two_sided(p, c))


def jump(rng):
    c, height = rng.choice([rng.random(), _decades(rng, -12, -2)]), _decades(rng, -9, 0)
    return Case(f"exp(x)+{height}*(x>{c})", 0, 1, E + height * (1 - mp.mpf(c)))


def jump_at_a_zero(rng):
    c, p = _decades(rng, -5, -2), rng.choice([1, 2, rng.uniform(0, 1)])
    return Case(f"x**{p}*(x>{c})", 0, 1, power(p, c, 1))


def close_jumps(rng):
    c = rng.uniform(0.1, 0.8)
    d = c + _decades(rng, -9, -2)
    return Case(f"1.0*(x>{c})+2.0*(x>{d})", 0, 1, 3 - mp.mpf(c) - 2 * mp.mpf(d))


def peak(rng):
    c, width = rng.uniform(1, 2), _decades(rng, -6, -1)
    exact = mp.atan((2 - mp.mpf(c)) / width) + mp.atan((mp.mpf(c) - 1) / width)
    return Case(f"{width}/((x-{c})**2+{width}**2)", 1, 2, exact)


def wave_packet(rng):
    c, width, frequency = rng.random(), _decades(rng, -1.7, -1), _decades(rng, 1, 3)
    exact = width * mp.sqrt(mp.pi) * (1 + mp.exp(-((mp.mpf(frequency) * width) ** 2) / 4))
    return Case(f"exp(-((x-{c})/{width})**2)*(1+cos({frequency}*(x-{c})))", -0.7, 1.7, exact)


def tail(rng):
    p, scale, extra = rng.uniform(-0.8, 2), _decades(rng, -6, 6), rng.uniform(0.1, 3)
    q, order = p + 1 + extra, mp.mpf(p) + 1
    return Case(
        f"x**{p}/({scale}+x)**{q}", 0, INF, mp.beta(order, q - order) * mp.mpf(scale) ** (order - q)
    )


def two_tails(rng):
    p, q = rng.uniform(-3, -1.05), rng.uniform(-3, -1.05)
    return Case(f"x**{p}+x**{q}", 1, INF, -1 / (mp.mpf(p) + 1) - 1 / (mp.mpf(q) + 1))


def density(rng):
    width = _decades(rng, -4, 4)
    centre = width * rng.choice([-1, 1]) * _decades(rng, -1, 2.3)
    return Case(f"exp(-((x-{centre})/{width})**2)", -INF, INF, width * mp.sqrt(mp.pi))


def mixture(rng):
    return Case(
        f"exp(-x*x/2)+exp(-(x-{rng.uniform(1, 50)})**2/2)", -INF, INF, 2 * mp.sqrt(2 * mp.pi)
    )


def vast(rng):
    b = _decades(rng, 3, 300)
    return Case("1/(1+x*x)", -0.3 * b, b, mp.atan(b) + mp.atan(0.3 * b))


FAMILIES = [
    *(smooth, product, logarithm, additive, two_powers, log_squared, faint_end, nearly_singular),
    *(cancelling, interior, lopsided, beside_a_cut, jump, jump_at_a_zero, close_jumps, peak),
    *(wave_packet, tail, two_tails, density, mixture, vast),
]


def draws(family, count):
    rng = random.Random(family.__name__)
    return [family(rng) for _ in range(count)]
