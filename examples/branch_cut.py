"""A closed path round the origin, which crosses the cut of the square root."""

import matplotlib.pyplot as plt
import numpy as np
from _figures import finish

import autocc

CORNERS = [1 + 1j, -2 + 1j, -1 - 1j]
samples = []


def f(z):
    samples.append(np.ravel(z))
    return 1 / np.sqrt(z)


result = autocc.integrate(f, 1, 1, points=CORNERS)
exact = 4j * np.sqrt(1.5)  # the jump of 2 sqrt(z) at the crossing
print(f"{result.value:.15f} ± {result.error:.0e}, off by {abs(result.value - exact):.0e}")

figure, axes = plt.subplots(figsize=(6.5, 4), layout="constrained")
x, y = np.meshgrid(np.linspace(-2.3, 1.3, 200), np.linspace(-1.2, 1.2, 200))
phases = axes.contourf(x, y, np.angle(1 / np.sqrt(x + 1j * y)), 12, cmap="coolwarm", alpha=0.6)
figure.colorbar(phases, label=r"phase of $1/\sqrt{z}$")
z = np.concatenate(samples)
axes.plot(z.real, z.imag, "k.", ms=3, label=f"{result.neval} samples")
found = np.array([singularity.location for singularity in result.singularities])
axes.plot(found.real, found.imag, "o", ms=10, mfc="none", mec="C2", mew=2, label="the jump, found")
axes.set(xlabel="Re z", ylabel="Im z", aspect="equal")
axes.legend(loc="lower right")
finish(figure)
