"""A divergent integral, explained. Extrapolation alone would give it a finite value."""

import numpy as np
from _figures import finish
from scipy import integrate

import autocc


def f(x):
    return np.cos(x) / (1 - x) ** 1.5


result = autocc.integrate(f, 0, 1)
print(result)
print(f"scipy's value for this positive integrand: {integrate.quad(f, 0, 1, full_output=1)[0]}")
finish(result.plot())
