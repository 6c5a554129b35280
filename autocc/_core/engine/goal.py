"""How small the error should be."""

import attrs

DEFAULT_TOL = 1e-12
# Times the integral of |f|: what cancellation leaves unknowable, with a margin over rounding.
FLOOR = 1e-14
# Whatever the tolerance, the samples must resolve the mass that they show to this share of it:
# a tiny unresolved sample may be the skirt of a peak.
RESOLVED = 1e-3
# A relative tolerance above this is met by about half the nodes that the default needs.
LOOSE = 1e-9
# What the samples do not resolve may be the skirt of a much larger feature. Work goes on as if
# such an error were this many times larger, which is cheap since trouble is located, not bisected.
SUSPICION = 300.0
# An error this far below the acceptable one may be the rounding of an integral that is zero.
SPECK = 1e-4
# scipy's default for both of its tolerances.
SCIPY_TOL = 1.49e-8


@attrs.define
class Goal:
    """The aim, and the looser level that will do when the aim is out of reach."""

    rtol: float
    atol: float = 0.0
    fallback_rtol: float = 0.0
    fallback_atol: float = 0.0
    beside: float = 0.0  # the size of a complex integral's other part, if that is known

    def aim(self, value: float, mass: float) -> float:
        return max(self.rtol * abs(value), self.atol, FLOOR * mass)

    def acceptable(self, value: float, mass: float) -> float:
        size = max(abs(value), self.beside)
        return max(self.aim(value, mass), self.fallback_rtol * size, self.fallback_atol)

    def is_exacting(self) -> bool:
        return self.rtol < LOOSE and not self.atol

    def is_optional(self) -> bool:
        """Return whether the caller asked for no such aim, and will not hear if it is missed."""
        return self.fallback_atol > 0

    def asked(self, value: float, mass: float) -> float:
        """Return the error above which the caller hears of a failure."""
        return self.acceptable(value, mass) if self.is_optional() else self.aim(value, mass)
