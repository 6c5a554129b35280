"""Forty integrals of (1 - x)^p exp(x), each with its own exponent, from one set of samples."""

import matplotlib.pyplot as plt
import numpy as np
from _figures import finish
from scipy import integrate, special

import autocc

p = np.linspace(-0.8, 2, 40)
exact = np.e * special.gammainc(p + 1, 2) * special.gamma(p + 1)

figure, axes = plt.subplots(figsize=(6.5, 3.5), layout="constrained")
for name, quad_vec in (("autocc", autocc.quad_vec), ("scipy", integrate.quad_vec)):
    with np.errstate(all="ignore"):  # scipy comes to sample x = 1
        value, _, info = quad_vec(lambda x: (1 - x) ** p * np.exp(x), -1, 1, full_output=True)
    errors, lost = np.maximum(abs(value / exact - 1), 1e-16), ~np.isfinite(value)
    label = f"{name}: {info.neval:,} calls" + f", {lost.sum()} values not finite" * int(lost.any())
    (line,) = axes.semilogy(p, errors, "o", ms=4, label=label)
    axes.semilogy(p[lost], np.ones(lost.sum()), "x", color=line.get_color())
    print(f"{label}; largest error {errors.max():.0e}")
axes.set(xlabel="p", ylabel="relative error, default tolerances")
axes.legend()
finish(figure)
