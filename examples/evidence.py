"""The evidence for a Cauchy model of 2,000 data: about e^-5000, all from one narrow peak."""

import matplotlib.pyplot as plt
import numpy as np
from _figures import finish

import autocc

data = 37 + np.random.default_rng(1).standard_cauchy(2000)
samples = []


def log_posterior(centre):
    """A Cauchy likelihood, with a normal prior of width 100."""
    prior = -((centre / 100) ** 2) / 2 - np.log(100 * np.sqrt(2 * np.pi))
    samples.append((centre, prior - np.log(np.pi * (1 + (data - centre) ** 2)).sum()))
    return samples[-1][1]


result = autocc.integrate(log_posterior, -np.inf, np.inf, log=True, vectorized=False)
print(f"log evidence {result.value:.9f}, from {result.neval} evaluations")

x, height = np.array(samples).T
figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
seen, near = abs(x) < 300, height > height.max() - 40
left.plot(x[seen], height[seen], ".", ms=4)
left.set(xlabel="centre", ylabel="log posterior", title="The slope leads to the peak")
right.plot(x[near], np.exp(height[near] - result.value), ".", ms=4)
right.set(xlabel="centre", ylabel="posterior density", title=f"log evidence {result.value:.6f}")
finish(figure)
