"""Caputo derivatives of sin t, for 10,000 pairs of order and time, in one call."""

import matplotlib.pyplot as plt
import numpy as np
from _figures import finish
from scipy import special

import autocc

order, t = np.linspace(0.05, 0.95, 50)[:, None], np.linspace(0.03, 6, 200)

# The derivative passes through zero, where only an absolute tolerance makes sense.
batch = autocc.integrate_many(
    lambda s, t, order: np.cos(s) * (t - s) ** -order, 0, t, args=(t, order), atol=1e-12
)
derivative = batch.value / special.gamma(1 - order)

# Term by term, the derivative of t^k is k! t^(k - order) / gamma(k + 1 - order).
exact = sum(
    (-1) ** (k // 2) * t ** (k - order) / special.gamma(k + 1 - order) for k in range(1, 60, 2)
)
print(
    f"{batch.success.sum()} of {batch.success.size} converged, "
    f"from {batch.neval.mean():.0f} evaluations each"
)
print(f"largest difference from the series: {abs(derivative - exact).max():.0e}")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.5), layout="constrained")
for row in (0, 16, 33, 49):
    left.plot(t, derivative[row], label=f"order {order[row, 0]:.2f}")
    left.plot(t[::10], exact[row, ::10], "k.", ms=4, label=None if row < 49 else "series")
left.set(xlabel="t", ylabel="derivative of sin t")
left.legend(fontsize="small")
mesh = right.pcolormesh(t, order[:, 0], batch.neval)
right.set(xlabel="t", ylabel="order")
figure.colorbar(mesh, label="evaluations")
finish(figure)
