"""Evaluations against the accuracy reached, as the tolerance is tightened."""

import math

import matplotlib.pyplot as plt
import mpmath as mp
import numpy as np
from _figures import finish
from _peers import PEERS, attempt
from _problems import Problem

PROBLEMS = [
    Problem("1/(1+25*x*x)", -1, 1, 2 * mp.atan(5) / 5),
    Problem("(1-x)**-0.7*exp(x)", 0, 1, mp.e * mp.gammainc(1 - mp.mpf(0.7), 0, 1)),
    Problem("log(x)*cos(x)", 0, 1, -mp.si(1)),
    Problem("abs(x-0.3)**-0.4", 0, 1, (mp.mpf(0.3) ** 0.6 + (1 - mp.mpf(0.3)) ** 0.6) / 0.6),
    Problem("1e-4/((x-0.3)**2+1e-8)", 0, 1, mp.atan(3000) + mp.atan(7000)),
    Problem("x**-0.5/(1+x)", 0, math.inf, mp.pi),
]

figure, grid = plt.subplots(2, 3, figsize=(11, 6), sharex=True, sharey=True, layout="constrained")
for axes, problem in zip(grid.flat, PROBLEMS, strict=True):
    for peer, marker in zip([name for name in PEERS if "GSL" not in name], "os^", strict=False):
        true, _, cost, _ = np.array([attempt(peer, problem, 10.0**-k) for k in range(2, 14)]).T
        axes.loglog(cost, np.maximum(true, 1e-16), marker + "-", ms=5, lw=1, label=peer)
    axes.set_title(f"{problem.formula} on [{problem.a}, {problem.b}]", fontsize="medium")
grid[0, 0].legend()
figure.supxlabel("evaluations")
figure.supylabel("true relative error")
finish(figure)
