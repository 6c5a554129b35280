"""A pendulum's period, integrated right up to the turning point, where its speed is zero."""

import matplotlib.pyplot as plt
import numpy as np
from _figures import finish
from scipy import integrate, special

import autocc


def time_per_angle(angle, amplitude):
    return 4 / np.sqrt(2 * (np.cos(angle) - np.cos(amplitude)))


amplitudes = np.linspace(0.2, 2.7, 26)
exact = 4 * special.ellipk(np.sin(amplitudes / 2) ** 2)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
left.plot(amplitudes, exact, "k", lw=1, label=r"$4K(\sin^2(\theta_0/2))$")
for name, quad in (("autocc", autocc.quad), ("scipy", integrate.quad)):
    runs = [quad(time_per_angle, 0, top, args=top, full_output=1) for top in amplitudes]
    periods, cost = np.array([(run[0], run[2]["neval"]) for run in runs]).T
    errors = np.maximum(abs(periods / exact - 1), 1e-16)
    right.semilogy(
        amplitudes, errors, "o", ms=4, label=f"{name}: {np.median(cost):.0f} evaluations"
    )
    print(f"{name}: largest error {errors.max():.0e}, median evaluations {np.median(cost):.0f}")
    if name == "autocc":
        left.plot(amplitudes, periods, "o", ms=4, label=name)
left.set(xlabel=r"amplitude $\theta_0$", ylabel="period")
right.set(
    xlabel=r"amplitude $\theta_0$", ylabel="relative error, default tolerances", ylim=(5e-17, 1e-8)
)
left.legend()
right.legend()
finish(figure)
