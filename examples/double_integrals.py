"""Where dblquad samples: on a grid if f is smooth, and else where nested integrals lead."""

import matplotlib.pyplot as plt
import numpy as np
from _figures import finish

import autocc


def chord(x):
    return np.sqrt(1 - x * x)


def top(x):
    return 1 - x


SQUARE, DISC = (0, 1, 0, 1), (-1, 1, lambda x: -chord(x), chord)
CASES = {
    "grid: cos 30x on a triangle": (
        lambda y, x: np.cos(30 * x),
        (0, 1, 0, top),
        (1 - np.cos(30)) / 900,
    ),
    "grid: a hemisphere": (lambda y, x: np.sqrt(1 - x * x - y * y), DISC, 2 * np.pi / 3),
    "grid: a peak in a wide box": (
        lambda y, x: np.exp(-((x - 8) ** 2) - y * y),
        (-20, 20, -20, 20),
        np.pi,
    ),
    "nest: 1 / r": (lambda y, x: 1 / np.hypot(x, y), SQUARE, 2 * np.arcsinh(1)),
    "nest: |x - y|": (lambda y, x: abs(x - y), SQUARE, 1 / 3),
    "nest: a quarter disc": (lambda y, x: 1.0 * (x * x + y * y < 0.7), SQUARE, 0.175 * np.pi),
}

figure, panes = plt.subplots(2, 3, figsize=(10, 7.4), layout="constrained")
for axes, (name, (f, limits, exact)) in zip(panes.flat, CASES.items(), strict=True):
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
