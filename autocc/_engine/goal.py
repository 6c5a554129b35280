"""How small the error should be, and how a run can end."""

import enum

import attrs

DEFAULT_TOL = 1e-12
# Times the integral of |f|: what cancellation leaves unknowable, with a margin over rounding.
FLOOR = 1e-14
# Whatever the tolerance, the samples must resolve the mass that they show to this share of it:
# a tiny unresolved sample may be the skirt of a peak.
RESOLVED = 1e-3
# A relative tolerance above this is met by about half the nodes that the default needs.
LOOSE = 1e-9
# scipy's default for both of its tolerances.
SCIPY_TOL = 1.49e-8
# Enough for a table with thousands of knots, yet spent within seconds on a cheap integrand.
DEFAULT_MAX_EVALS = 1_000_000


class Status(enum.IntEnum):
    """How an integration ended. Only ``CONVERGED`` is success.

    Examples
    --------
    >>> import autocc
    >>> autocc.integrate(lambda x: 1 / x, 0, 1).status
    <Status.DIVERGENT: 4>
    """

    CONVERGED = 0
    """The error is within the tolerance."""
    BUDGET = 1
    """``max_evals``, or `quad`'s ``limit``, ran out."""
    NOISE = 2
    """Noise or rounding in the integrand's values is above the tolerance."""
    UNRESOLVED = 3
    """The trouble is at a point or in a tail that floating-point numbers cannot resolve."""
    DIVERGENT = 4
    """The integral does not exist."""
    BAD_SAMPLES = 5
    """The integrand is NaN or infinite over a stretch that matters."""


@attrs.define
class Goal:
    """The aim, and the looser level that will do when the aim is out of reach."""

    rtol: float
    atol: float = 0.0
    fallback_rtol: float = 0.0
    fallback_atol: float = 0.0

    def aim(self, value: float, mass: float) -> float:
        return max(self.rtol * abs(value), self.atol, FLOOR * mass)

    def acceptable(self, value: float, mass: float) -> float:
        return max(self.aim(value, mass), self.fallback_rtol * abs(value), self.fallback_atol)
