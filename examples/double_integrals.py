"""Where dblquad samples: at a singular corner, along a kink, and over a disc."""

import matplotlib.pyplot as plt
import numpy as np
from _figures import finish

import autocc


def chord(x):
    return np.sqrt(1 - x * x)


CASES = {
    "1 / r": (lambda y, x: 1 / np.hypot(x, y), (0, 1, 0, 1), 2 * np.arcsinh(1)),
    "|x - y|": (lambda y, x: abs(x - y), (0, 1, 0, 1), 1 / 3),
    "a hemisphere": (
        lambda y, x: np.sqrt(1 - x * x - y * y),
        (-1, 1, lambda x: -chord(x), chord),
        2 * np.pi / 3,
    ),
}

figure, row = plt.subplots(1, 3, figsize=(10, 3.8), layout="constrained")
for axes, (name, (f, limits, exact)) in zip(row, CASES.items(), strict=True):
    samples = []

    def watched(y, x, f=f, samples=samples):
        samples.append(np.column_stack([x, y]))
        return f(y, x)

    value, error = autocc.dblquad(watched, *limits)
    x, y = np.vstack(samples).T
    print(f"{name}: {value!r} ± {error:.0e}, off by {abs(value - exact):.0e}; {len(x)} samples")
    axes.plot(x, y, ".", ms=1.5)
    title = f"{name}\n{len(x):,} samples in {len(samples)} calls"
    axes.set(title=title, xlabel="x", ylabel="y", aspect="equal")
finish(figure)
