"""A program that knows only scipy, which gives about 0 for a total probability, with no warning.

python examples/unedited.py
python -m autocc examples/unedited.py
python -m autocc --audit examples/unedited.py
"""

import numpy as np
from scipy import integrate, stats

pressure = stats.norm(116, 3.81)
total, error = integrate.quad(pressure.pdf, 0, np.inf)
print(f"total probability: {total:.12g}")
