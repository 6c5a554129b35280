"""Benchmark rows for one family of integrals, as a batch and as a vector, beside scipy's ways."""

import math
from functools import partial

import numpy as np
from scipy import integrate, special

import autocc

TOL = 1e-12
INF = math.inf
# The loop over scipy's quad is timed on one member in so many.
STRIDE = 20
# Integrand, limits, range of p, integral.
FAMILIES = {
    "exp(-px) cos x": (
        lambda x, p: np.exp(-p * x) * np.cos(x),
        (0, 1),
        (0.5, 3),
        lambda p: (np.expm1(1j - p) / (1j - p)).real,
    ),
    "1 / (p + x²)": (
        lambda x, p: 1 / (p + x * x),
        (0, 2),
        (0.5, 5),
        lambda p: np.arctan(2 / p**0.5) / p**0.5,
    ),
    "a peak at p": (
        lambda x, p: np.exp(-4 * (x - p) ** 2),
        (-4, 4),
        (-1, 1),
        lambda p: np.full_like(p, math.pi**0.5 / 2),
    ),
    "(1 - x)^p e^x": (
        lambda x, p: (1 - x) ** p * np.exp(x),
        (-1, 1),
        (0.1, 2),
        lambda p: math.e * special.gamma(p + 1) * special.gammainc(p + 1, 2),
    ),
    "x^p log x": (lambda x, p: x**p * np.log(x), (0, 1), (-0.5, 2), lambda p: -1 / (p + 1) ** 2),
    "x^p e^-x on a half line": (
        lambda x, p: x**p * np.exp(-x),
        (0, INF),
        (-0.5, 4),
        lambda p: special.gamma(p + 1),
    ),
    "(1 + x²)^-p on the line": (
        lambda x, p: (1 + x * x) ** -p,
        (-INF, INF),
        (0.7, 4),
        lambda p: special.beta(0.5, p - 0.5),
    ),
    "a kink at p": (
        lambda x, p: np.exp(-abs(x - p)),
        (0, 1),
        (0, 1),
        lambda p: 2 - np.exp(-p) - np.exp(p - 1),
    ),
}


def loop_over_quad(f, limits, p):
    options = {"epsabs": 0, "epsrel": TOL, "limit": 500}
    return [integrate.quad(f, *limits, one, **options) for one in p[::STRIDE].tolist()]


def batch_rows(race, rounds, size):
    print(f"| {size} integrals | each | evaluations | error | over `tanhsinh` | over a loop |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, (f, limits, span, exact) in FAMILIES.items():
        p = np.random.default_rng(0).uniform(*span, size)
        calls = [
            partial(autocc.integrate_many, f, *limits, args=(p,), tol=TOL),
            partial(loop_over_quad, f, limits, p),
        ]
        # tanhsinh needs scipy 1.15, and does not reach the tolerance across a kink.
        if hasattr(integrate, "tanhsinh") and "kink" not in name:
            calls.append(partial(integrate.tanhsinh, f, *limits, args=(p,), rtol=TOL))
        batch, (ours, looped, *batched) = calls[0](), race(calls, rounds)
        print(
            f"| {name} | {ours / size * 1e6:.1f} µs | {batch.neval.mean():.0f} "
            f"| {abs(batch.value / exact(p) - 1).max():.0e} "
            f"| {f'{ours / batched[0]:.2f}' if batched else ''} | {ours / looped / STRIDE:.3f} |"
        )


def vector_rows(race, rounds, size):
    """Both libraries at their defaults."""
    print(f"| {size} components | calls | scipy's | error | scipy's | over scipy's `quad_vec` |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, (f, limits, span, exact) in FAMILIES.items():
        p = np.random.default_rng(0).uniform(*span, size)
        calls = [
            partial(library.quad_vec, f, *limits, args=(p,), full_output=True)
            for library in (autocc, integrate)
        ]
        runs, (ours, theirs) = [call() for call in calls], race(calls, rounds)
        errors = [np.linalg.norm(run[0] - exact(p)) / np.linalg.norm(exact(p)) for run in runs]
        print(
            f"| {name} | {runs[0][2].neval} | {runs[1][2].neval} "
            f"| {errors[0]:.0e} | {errors[1]:.0e} | {ours / theirs:.2f} |"
        )
