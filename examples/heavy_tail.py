"""The mean of |X| for Student's t with 1.1 degrees of freedom: the integrand falls like x^-1.1."""

import numpy as np
from _figures import finish
from scipy import special, stats

import autocc

nu = 1.1
density = stats.t(nu).pdf
exact = 2 * np.sqrt(nu) / (nu - 1) / special.beta(nu / 2, 0.5)

result = autocc.integrate(lambda x: 2 * x * density(x), 0, np.inf)
print(result)
print(f"exact: {exact}")
finish(result.plot(exact=exact))
