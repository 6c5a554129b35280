"""The three figures of Wang's paper: errors of the rules against n, with the predicted slopes."""

import matplotlib.pyplot as plt
import mpmath as mp
import numpy as np
from _figures import finish
from scipy.special import roots_legendre

import autocc

# The integrand, its exponents, and d_0, d_1, d_2.
PANELS = [
    ("(1-x)**0.5 * exp(x)", {1: 0.5}, (2, 4, 6)),
    ("(1-x)**0.75 * (1+x)**0.25 * exp(x)", {1: 0.75, -1: 0.25}, (1.5, 2.5, 3.5)),
    ("(1-x) * log(1-x) * cos(x+1)", {1: (1, 1)}, (3, 5, 7)),
    ("(1-x) * (1+x)**0.5 * log(1-x) * cos(x+1)", {1: (1, 1), -1: 0.5}, (2, 3, 4)),
    ("acos(x**2)", {1: 0.5, -1: 0.5}, (2, 4, 6)),
    ("acos(x**6)", {1: 0.5, -1: 0.5}, (2, 4, 6)),
]
LEVELS = np.array([4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256])
mp.mp.dps = 30

figure, grid = plt.subplots(3, 2, figsize=(9, 10), sharex=True, sharey=True, layout="constrained")
for axes, (formula, exponents, d) in zip(grid.flat, PANELS, strict=True):
    f = eval(f"lambda x: {formula}", vars(np) | {"acos": np.arccos})
    exact = float(mp.quad(eval(f"lambda x: {formula}", dict(vars(mp))), [-1, 0, 1]))
    for q, name in enumerate(["Clenshaw-Curtis", "R(1, n)", "R(2, n)"]):
        errors = np.abs([autocc.richardson(f, n, q, exponents) - exact for n in LEVELS])
        axes.loglog(LEVELS, errors, "o", ms=4, color=f"C{q}", label=name)
        slope = errors[6] * (LEVELS / LEVELS[6]) ** -(d[q] + 1.0)
        axes.loglog(LEVELS, slope, lw=1, color=f"C{q}", label=f"$n^{{-{d[q] + 1}}}$")
    gauss = [abs(w @ f(x) - exact) for x, w in map(roots_legendre, LEVELS + 1)]
    axes.loglog(LEVELS, gauss, "k+", label="Gauss-Legendre")
    axes.set(title=formula, ylim=(1e-16, 30))
    axes.legend(fontsize="x-small", loc="upper right", ncols=4, columnspacing=0.8)
figure.supxlabel("n")
figure.supylabel("absolute error")
finish(figure)
