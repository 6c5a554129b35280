"""autocc beside scipy on an integrand that is singular at both ends."""

import numpy as np
from scipy import integrate

import autocc


def f(x):
    return (x - 2) ** -0.4173 * (5 - x) ** 0.2291 * np.cos(x / 4)


ours = autocc.integrate(f, 2, 5, tol=1e-12)
value, error, info, *_ = integrate.quad(f, 2, 5, epsabs=0, epsrel=1e-12, limit=200, full_output=1)

print("Integral of (x-2)^-0.4173 (5-x)^0.2291 cos(x/4) over [2, 5], to 1e-12\n")
print(f"{'':8}{'value':>20}{'error':>10}{'evaluations':>13}")
print(f"{'autocc':8}{ours.value:20.15f}{ours.error:10.1e}{ours.neval:13}")
print(f"{'scipy':8}{value:20.15f}{error:10.1e}{info['neval']:13}\n")
for found in ours.singularities:
    print(f"exponent at x = {found.location:g}: {found.exponent:.12f} +- {found.uncertainty:.0e}")
if not autocc.COMPILED:
    print("\nThe engine is interpreted, and so slow. `pip install -v .` tells why.")
