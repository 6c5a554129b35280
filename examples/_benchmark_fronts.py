"""Benchmark rows for multiple integrals, vectors, antiderivatives, logs and paths."""

import math
import tracemalloc
from functools import partial
from statistics import geometric_mean

import numpy as np
from _benchmark_grids import cubes
from scipy import integrate, special

import autocc

INF, PI = math.inf, math.pi


def chord(x):
    return math.sqrt(1 - x * x)


def column(x, y):
    return math.sqrt(max(1 - x * x - y * y, 0))


SQUARE, QUADRANT, DISC = (0, 1, 0, 1), (0, INF, 0, INF), (-1, 1, lambda x: -chord(x), chord)
BALL = (*DISC, lambda x, y: -column(x, y), column)
# Formulas in the functions of `m`, which is math or NumPy, with their limits and integrals.
MULTIPLE = {
    "smooth": [
        ("m.exp(x + y)", (0, 1, 0, lambda x: 1 - x), 1),
        ("m.sin(x) * m.cos(y)", (0, PI, 0, 1), 2 * math.sin(1)),
        ("1 / (1 + x + y)", SQUARE, math.log(27 / 16)),
        ("m.cos(10 * (x + y))", SQUARE, (2 * math.cos(10) - 1 - math.cos(20)) / 100),
        ("m.exp(-x * x - y * y)", (-5, 5, -5, 5), PI * math.erf(5) ** 2),
        ("m.exp(x + y + z)", (*SQUARE, 0, 1), (math.e - 1) ** 3),
    ],
    "corners": [
        ("1 / m.hypot(x, y)", SQUARE, 2 * math.asinh(1)),
        ("1 / m.sqrt(x * y)", SQUARE, 4),
        ("m.log(x * x + y * y)", SQUARE, math.log(2) - 3 + PI / 2),
    ],
    # On the unit square, scipy samples the diagonal itself and fails.
    "diagonals": [
        ("m.log(abs(x - y))", (0, 1, 0, 1.1), 0.605 * math.log(1.1) + 0.005 * math.log(10) - 1.65),
        ("m.sqrt(abs(x - y))", SQUARE, 8 / 15),
    ],
    "discs and balls": [
        ("m.exp(-x * x - y * y)", DISC, PI * (1 - 1 / math.e)),
        ("m.sqrt(abs(1 - x * x - y * y))", DISC, 2 * PI / 3),
        ("m.exp(-x * x - y * y - z * z)", BALL, PI**1.5 * math.erf(1) - 2 * PI / math.e),
    ],
    "quadrants": [
        ("m.exp(-x * x - y * y)", QUADRANT, PI / 4),
        ("m.exp(-x - 2 * y)", QUADRANT, 0.5),
        ("m.hypot(1, m.hypot(x, y)) ** -4", QUADRANT, PI / 4),
    ],
}


def compare_multiple(race, rounds, formula, limits, exact):
    """Return the times over scipy's with math and with NumPy, and both relative errors."""
    name, variables = ("tplquad", "z, y, x") if len(limits) == 6 else ("dblquad", "y, x")
    row = []
    for module in (math, np):
        f = eval(f"lambda {variables}: {formula}", {"m": module})
        calls = [partial(getattr(library, name), f, *limits) for library in (autocc, integrate)]
        ours, theirs = race(calls, rounds)
        row.append(ours / theirs)
    return row + [abs(call()[0] / exact - 1) for call in calls]


def multiple_integrals(race, rounds):
    print("| multiple integrals | time, math | time, NumPy | worst error | scipy's |")
    print("|---|--:|--:|--:|--:|")
    groups = {
        name: [compare_multiple(race, rounds, *case) for case in cases]
        for name, cases in MULTIPLE.items()
    }
    groups["all"] = [row for rows in groups.values() for row in rows]
    for name, rows in groups.items():
        with_math, with_numpy, ours, theirs = zip(*rows, strict=True)
        print(
            f"| {name} ({len(rows)}) | {geometric_mean(with_math):.2f} "
            f"| {geometric_mean(with_numpy):.2f} | {max(ours):.0e} | {max(theirs):.0e} |"
        )


def vectors(race, rounds):
    def powers(count):
        p = np.linspace(-0.8, 2, count)
        exact = math.e * special.gammainc(p + 1, 2) * special.gamma(p + 1)
        return lambda x: (1 - x) ** p * np.exp(x), -1, exact

    def smooth(count):
        k = np.linspace(0.1, 1, count)
        return lambda x: np.exp(k * x), 0, np.expm1(k) / k

    def peaks(count):
        c = np.linspace(0.05, 0.95, count)
        exact = np.arctan((1 - c) / 0.01) + np.arctan(c / 0.01)
        return lambda x: 0.01 / ((x - c) ** 2 + 1e-4), 0, exact

    print("| quad_vec | calls | scipy's | error | scipy's | time | memory |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for family, count in ((powers, 40), (powers, 100), (powers, 1000), (smooth, 100), (peaks, 100)):
        f, a, exact = family(count)
        calls = [partial(q.quad_vec, f, a, 1, full_output=True) for q in (autocc, integrate)]
        tracemalloc.start()
        runs = [calls[0]()]
        memory = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        runs.append(calls[1]())
        ours, theirs = race(calls, rounds)
        print(
            f"| {count} {family.__name__} | {runs[0][2].neval} | {runs[1][2].neval} | "
            + " | ".join(f"{abs(run[0] / exact - 1).max():.0e}" for run in runs)
            + f" | {ours * 1e3:.1f} ms, {ours / theirs:.2f} of scipy's | {memory / 1e6:.1f} MB |"
        )


def antiderivatives(race, rounds):
    def f(x):
        return np.exp(-x) / np.sqrt(x)

    tops, x = np.linspace(0.01, 10, 1000), np.random.default_rng(0).uniform(0, 10, 10**6)
    apart, result = autocc.integrate_many(f, 0, tops), autocc.antiderivative(f, 0, 10)
    (seconds,) = race([partial(result, x)], rounds)
    error = abs(result(x) - math.sqrt(PI) * special.erf(np.sqrt(x))).max()
    print(
        f"antiderivative: {result.neval} evaluations, where 1,000 integrals take "
        f"{apart.neval.sum()}; a million points in {seconds:.2f} s, to {error:.0e}"
    )


def logs_and_paths():
    for height in (1200, -5000):
        result = autocc.integrate(
            lambda x, height: height - 1e8 * (x - 37) ** 2, -INF, INF, args=height, log=True
        )
        error = abs(result.value - height - math.log(PI * 1e-8) / 2)
        print(f"log=True, a narrow peak of e^{height}: {result.neval} evaluations, to {error:.0e}")
    result = autocc.integrate(np.log, 1, 1, points=[1j, -1 + 0.5j, -1 - 1j])
    error = abs(result.value + 2j * PI)
    print(f"log z round 0, across its cut: {result.neval} evaluations, to {error:.0e}")


def other_fronts(race, rounds):
    """Print every row. `race(calls, rounds)` returns each call's best time."""
    multiple_integrals(race, rounds)
    print()
    cubes(race, rounds)
    print()
    vectors(race, rounds)
    print()
    antiderivatives(race, rounds)
    logs_and_paths()
