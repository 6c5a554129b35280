"""What the rounding of a log costs."""

from autocc._core.numerics.floats import EPS

# A log of size L is rounded by L times EPS, which is a relative error in f. This times L always
# counts as success, since a formula has several roundings, and noise needs a margin.
LOG_FLOOR = 8 * EPS
