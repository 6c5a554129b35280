"""A singularity inside the range: found by the search, and more cheaply when it is named."""

import numpy as np
from _figures import finish

import autocc

place, exponent = 1 / np.pi, -0.4
exact = (place ** (exponent + 1) + (1 - place) ** (exponent + 1)) / (exponent + 1)


def f(x):
    return np.abs(x - place) ** exponent


found, named = autocc.integrate(f, 0, 1), autocc.integrate(f, 0, 1, points=[place])
print(f"Found:\n{found}\n\nNamed:\n{named}")

figure = found.plot(exact=exact)
progress = figure.axes[2]
progress.plot(named.neval, named.error, "*", ms=12, label="estimate, with the point named")
progress.legend(fontsize="small")
finish(figure)
