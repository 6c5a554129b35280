"""The Bose integral of x^(s-1) / (e^x - 1), which is singular at 0 and overflows far out."""

import matplotlib.pyplot as plt
import numpy as np
from _figures import finish
from scipy import special

import autocc

orders = np.linspace(1.1, 6, 40)
exact = special.gamma(orders) * special.zeta(orders)
runs = [
    autocc.integrate(lambda x, s: x ** (s - 1) / np.expm1(x), 0, np.inf, args=s) for s in orders
]
values, errors = np.array([(run.value, run.error) for run in runs]).T
print(runs[0])

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
left.semilogy(orders, exact, "k", lw=1, label=r"$\Gamma(s)\,\zeta(s)$")
left.semilogy(orders, values, "o", ms=4, label="autocc")
right.semilogy(orders, errors / exact, "o", ms=4, label="estimate")
right.semilogy(orders, np.maximum(abs(values / exact - 1), 1e-16), "x", label="true")
left.set(xlabel="s", ylabel="integral")
right.set(xlabel="s", ylabel="relative error")
left.legend()
right.legend()
finish(figure)
