"""A normal density over [0, inf), as its centre moves out: one call, before and after a patch."""

import matplotlib.pyplot as plt
import numpy as np
from _figures import finish
from scipy import integrate, stats

import autocc

CENTRE, WIDTH = 116, 3.81


def total_probability(centre):
    """It stands for a library's code, which knows only scipy."""
    return integrate.quad(stats.norm(centre, WIDTH).pdf, 0, np.inf)[0]


centres = np.arange(20, 300, 4)
figure, axes = plt.subplots(figsize=(7, 3.2), layout="constrained")
print(f"centred at {CENTRE}, scipy gives {total_probability(CENTRE):.3g}")
axes.plot(centres, [total_probability(centre) for centre in centres], "x", label="scipy")
with autocc.patch_scipy():
    print(f"and patched, {total_probability(CENTRE):.12g}")
    axes.plot(centres, [total_probability(centre) for centre in centres], label="patched")
axes.axvline(CENTRE, color="grey", lw=0.5)
axes.set(xlabel=f"centre of a normal density of width {WIDTH}", ylabel="integral over [0, inf)")
axes.legend()
finish(figure)
