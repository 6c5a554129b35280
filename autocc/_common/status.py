"""How a run can end. The compiled engine and the interpreted one share this class."""

import enum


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
