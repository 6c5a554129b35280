"""Error against evaluations: plain Clenshaw-Curtis, its two accelerators, and the fit."""

import matplotlib.pyplot as plt
import mpmath as mp
import numpy as np
from _figures import finish

import autocc

FORMULAS = [
    "(1-x)**0.75 * (1+x)**0.25 * exp(x)",
    "(1-x) * log(1-x) * cos(x+1)",
    "exp(-(1+x)**0.37)",
]
METHODS = {"richardson": "Richardson", "epsilon": "epsilon", "auto": "automatic"}
TOLERANCES = np.logspace(-2, -13, 23)
# An error of exactly zero is drawn here.
ROUNDING = 1e-16
mp.mp.dps = 30

figure, grid = plt.subplots(1, 3, figsize=(11, 4), sharex=True, sharey=True, layout="constrained")
for axes, formula in zip(grid, FORMULAS, strict=True):
    f = eval(f"lambda x: {formula}", dict(vars(np)))
    exact = float(mp.quad(eval(f"lambda x: {formula}", dict(vars(mp))), [-1, 0, 1]))
    levels = 2 ** np.arange(4, 13)
    errors = [abs(autocc.clenshaw_curtis(f, n) / exact - 1) for n in levels]
    axes.loglog(levels + 1, np.maximum(errors, ROUNDING), "k.-", label="Clenshaw-Curtis")
    for (method, name), marker in zip(METHODS.items(), "s^o", strict=True):
        results = [autocc.integrate(f, -1, 1, tol=tol, method=method) for tol in TOLERANCES]
        points = sorted({(r.neval, max(abs(r.value / exact - 1), ROUNDING)) for r in results})
        if method == "auto":
            fitted = "fit" in results[-1].panels[0].method
            name += " (fit)" if fitted and len(results[-1].panels) == 1 else " (no fit holds)"
        axes.loglog(*zip(*points, strict=True), marker=marker, ms=5, label=name)
    axes.set_title(formula, fontsize="medium")
    axes.legend(fontsize="small", loc="upper right")
figure.supxlabel("evaluations")
figure.supylabel("relative error")
finish(figure)
