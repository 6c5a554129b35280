"""A gamma distribution's function, from one set of samples of its singular density."""

import matplotlib.pyplot as plt
import numpy as np
from _figures import finish
from scipy import special

import autocc

SHAPE = 0.3
cdf = autocc.antiderivative(
    lambda x: x ** (SHAPE - 1) * np.exp(-x) / special.gamma(SHAPE), 0, np.inf
)
x = np.geomspace(1e-30, 1e3, 600)
exact = special.gammainc(SHAPE, x)
errors = abs(cdf(x) - exact)
print(f"{cdf.neval} evaluations; error {errors.max():.0e}, estimated {cdf.error:.0e}")

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
left.loglog(x, cdf(x))
left.set(xlabel="x", ylabel="F(x)", title=f"From {cdf.neval} evaluations")
right.loglog(x, np.maximum(errors / exact, 1e-16), ".", ms=2, label="relative error")
right.axhline(cdf.error, color="C1", label="F.error, which is absolute")
right.set(xlabel="x", ylim=(5e-17, 1e-10))
right.legend(loc="upper left")
finish(figure)
