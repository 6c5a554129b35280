"""Evaluations, time and wrong answers beside other integrators, interleaved in one run."""

import argparse
import math
import subprocess
import sys
import time
import tracemalloc
import warnings
from functools import partial
from statistics import geometric_mean

import numpy as np
from _benchmark_fronts import other_fronts
from _benchmark_shared import batch_rows, vector_rows
from _everyday import EVERYDAY
from _peers import PEERS, attempt
from _problems import GROUPS, draw
from scipy import integrate, stats

import autocc

TOL = 1e-12


def race(calls, rounds):
    """Return each call's best time, taking turns so that all meet the same machine."""
    best = [math.inf] * len(calls)
    for _ in range(rounds):
        for index, call in enumerate(calls):
            if rounds > 1:
                call()  # another call has had the caches since
            start = time.perf_counter()
            call()
            best[index] = min(best[index], time.perf_counter() - start)
    return np.array(best)


def contenders(problem, style):
    """The two quads are called bare, since catching their warnings would add to both times."""
    f, span = problem.function(style), {"a": problem.a, "b": problem.b, "points": problem.points}
    calls = [
        partial(autocc.quad, f, **span, tol=TOL),
        partial(integrate.quad, f, **span, epsabs=0, epsrel=TOL, limit=500),
    ]
    others = list(PEERS.values())[2:] if style == "numpy" else []
    return calls + [partial(peer, f, problem, TOL) for peer in others]


def time_ratios(problems, style, rounds):
    ratios = []
    for problem in problems:
        try:
            times = race(contenders(problem, style), rounds)
        except ArithmeticError:  # scipy sampled a pole, and has no time to compare with
            continue
        ratios.append(times / times[1])
    return [f"{geometric_mean(column):.2f}" for column in zip(*ratios, strict=True)]


def single_integrals(count, rounds):
    print(
        "| integrands | integrator | evaluations | time, NumPy | time, math | missed | silently |"
    )
    print("|---|---|--:|--:|--:|--:|--:|")
    for group, families in GROUPS.items():
        problems = draw(families, count)
        with_numpy, with_math = (time_ratios(problems, s, rounds) for s in ("numpy", "math"))
        for index, peer in enumerate(PEERS):
            true, _, cost, claimed = np.array([attempt(peer, p, TOL) for p in problems]).T
            missed = ~(true <= TOL)
            cells = [
                "" if index else f"{group} ({len(problems)})",
                peer,
                round(geometric_mean(cost)),
                with_numpy[index],
                with_math[index] if index < len(with_math) else "",
                missed.sum(),
                (missed & (claimed > 0)).sum(),
            ]
            print("|", " | ".join(map(str, cells)), "|")


def costly_calls(rounds):
    densities = [
        stats.norm(1, 2),
        stats.gamma(2.5),
        stats.t(3),
        stats.lognorm(0.7),
        stats.beta(2.5, 0.6),
    ]
    ranges = {"their supports": lambda d: d.support(), "the middle 98%": lambda d: d.interval(0.98)}
    for name, limits in ranges.items():
        gains = []
        for density in densities:
            quads = (autocc.quad, integrate.quad)
            ours, theirs = race([partial(q, density.pdf, *limits(density)) for q in quads], rounds)
            gains.append(theirs / ours)
        print(f"scipy.stats densities over {name}: {geometric_mean(gains):.1f} times scipy's speed")


def everyday_calls(rounds):
    print("| calls | time over scipy's | slowest |\n|---|--:|--:|")
    ratios = {}
    for group, calls in EVERYDAY.items():
        times = [
            race([partial(c, q) for q in (autocc.quad, integrate.quad)], 5 * rounds) for c in calls
        ]
        ratios[group] = [ours / theirs for ours, theirs in times]
    ratios["all"] = [ratio for group in ratios.values() for ratio in group]
    for group, row in ratios.items():
        print(f"| {group} ({len(row)}) | {geometric_mean(row):.2f} | {max(row):.1f} |")


def peak_megabytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def many_panels(count):
    for steps in (count // 10, count):
        points = np.arange(steps) / steps
        call = partial(
            autocc.integrate, lambda x, k: np.floor(k * x), 0, 1, args=steps, points=points
        )
        print(f"{steps} points: {race([call], 2)[0]:.2f} s, {peak_megabytes(call):.0f} MB")


def family(x, p):
    return (1 - x) ** p * np.exp(x)


def batches(size, rounds):
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        batch_rows(race, rounds, size // 5)
        print()
        vector_rows(race, min(rounds, 3), size // 50)
    sizes = (size // 10, size, 100 * size)
    calls = [
        partial(autocc.integrate_many, family, -1, 1, args=np.linspace(0.1, 2, count))
        for count in sizes
    ]
    print()
    for count, seconds in zip(sizes, race(calls, min(rounds, 2)), strict=True):
        print(f"integrate_many: {count} integrals take {seconds / count * 1e6:.1f} µs each")
    print(f"integrate_many: {sizes[-1]} integrals need {peak_megabytes(calls[-1]):.0f} MB")


def slow(x):
    """A scalar integrand that keeps a core busy for 10 ms."""
    value, stop = math.cos(30 * x), time.process_time() + 0.01
    while time.process_time() < stop:
        pass
    return value


def two_workers():
    """The first call, which starts the server of processes, is not counted."""
    for front, b in ((autocc.integrate, 1), (autocc.integrate_many, np.linspace(0.2, 0.3, 4))):
        serial, shared = race([partial(front, slow, 0, b, workers=count) for count in (1, 2)], 2)
        print(
            f"{front.__name__}, 10 ms integrand: {serial / shared:.2f} times as fast on 2 workers"
        )


def importing(rounds):
    commands = ([sys.executable, "-c", f"import {names}"] for names in ("autocc", "numpy, attrs"))
    ours, theirs = race([partial(subprocess.run, c, check=True) for c in commands], rounds)
    print(f"import autocc: {ours / theirs:.2f} times as long as numpy and attrs")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only check that everything runs")
    count, rounds, batch = (2, 1, 100) if parser.parse_args().quick else (40, 7, 10_000)
    print(f"Compiled: {autocc.COMPILED}. Geometric means; times are over scipy quad's.\n")
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        everyday_calls(rounds)
        print()
        single_integrals(count, rounds)
    print()
    costly_calls(rounds)
    many_panels(batch)
    batches(batch, rounds)
    two_workers()
    importing(rounds)
    print()
    with np.errstate(all="ignore"):
        other_fronts(race, rounds)


if __name__ == "__main__":
    main()
