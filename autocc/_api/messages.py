"""The words for a `Diagnosis`, in the caller's terms.

Programs search messages for "divergent" and "maximum number", as they do scipy's, and conclude that
an integral is infinite. So no other cause may use those words.
"""

import cmath
import math
import warnings
from typing import Any, NamedTuple

from autocc._common.diagnosis import Detail, Diagnosis, NestedDiagnosis
from autocc._common.status import Status

MET = "The tolerance was met."
# scipy's default, which its message quotes.
SCIPY_LIMIT = 50
# A power of the log moves the exponent of a far tail by less than this.
NEARLY_LOG = 0.01

ADVICE = {
    Status.BUDGET: "Name any singularities in points, or pass an oscillating factor as a sin or "
    "cos weight.",
    Status.NOISE: "Ask for less, or compute the integrand more accurately, "
    "for instance by rewriting a formula that cancels.",
    Status.UNRESOLVED: "Remove the trouble by a change of variable or a weight; "
    "floats are densest at {variable} = 0.",
    Status.DIVERGENT: "Check the integrand and limits; a principal value needs weight='cauchy'.",
    Status.BAD_SAMPLES: "Narrow the limits to the integrand's domain, or rewrite what overflows.",
}
# A complex path takes no weight.
PATH_ADVICE = ADVICE | {
    Status.BUDGET: "Name any singularities in points, or move the path away from the trouble.",
    Status.UNRESOLVED: "Remove the trouble by a change of variable; "
    "floats are densest at {variable} = 0.",
    Status.DIVERGENT: "Check the integrand and limits, or go round the pole.",
}
CAUSES = {
    Status.BUDGET: "The work allowed ran out",
    Status.NOISE: "Noise or rounding in the integrand stopped progress",
    Status.UNRESOLVED: "Floating-point numbers cannot resolve the integrand",
}


class Terms(NamedTuple):
    cap: str = ""  # the argument that limits the work, if there is one
    variable: str = "x"
    on_path: bool = False
    shift: float | None = None  # the log of the error's unit, for a caller who works in logs

    def size(self, error: float) -> str:
        if self.shift is None or not 0 < error < math.inf:
            return f"{error:.1e}"
        return f"exp({math.log(error) + self.shift:.1f})"


def explain(found: Diagnosis, terms: Terms) -> str:
    """Say how a run ended and, if it failed, where the trouble is and what to try."""
    if found.detail is Detail.ALL_ZERO:
        return "Every sample was zero, and a search found nothing; a narrow peak could hide."
    if found.status is Status.CONVERGED:
        return MET
    if found.detail is Detail.NO_SAMPLES:
        return f"{terms.cap or 'The budget'} is too small for the first samples."
    if found.detail is Detail.NO_WEIGHT:
        return "wvar is not finite."
    if found.principal:
        unit = "" if terms.shift is None else f", in units of exp({terms.shift!r})"
        kind = "principal value" if round(found.exponent) == -1 else "finite part"
        return (
            f"{_trouble(found, terms)} From the lower limit to the upper, its {kind} "
            f"is {found.principal[0]!r} +- {found.principal[1]:.0e}{unit}."
        )
    advice = (PATH_ADVICE if terms.on_path else ADVICE)[found.status]
    if terms.cap and found.status is Status.BUDGET:
        advice += f" Or allow more work with {terms.cap}."
    return f"{_trouble(found, terms)} {advice.format(variable=terms.variable)}"


def _trouble(found: Diagnosis, terms: Terms) -> str:
    name, place, error = terms.variable, found.place, terms.size(found.error)
    if found.status is Status.DIVERGENT:
        how = f"goes like |{_distance(name, place)}|^{round(found.exponent, 6) + 0:.6g}"
        how = "overflows" if math.isnan(found.exponent) else how
        return f"The integral is divergent at {name} = {place:.16g}, where the integrand {how}."
    if found.detail is Detail.TOO_LARGE:
        return f"The integrand is too large to sum near {name} = {place!r}."
    a, b = found.stretch
    if found.status is Status.BAD_SAMPLES:
        return (
            f"The integrand is NaN or infinite at {name} = {place!r} "
            f"and over about [{a:.6g}, {b:.6g}]."
        )
    if found.detail is Detail.LOST_DIGITS:
        return (
            f"The integrand loses its digits to cancellation over about [{a:.6g}, {b:.6g}], "
            f"and was extrapolated there: the error is {error}."
        )
    where = f"in [{a:.16g}, {b:.16g}]" if cmath.isnan(place) else f"near {name} = {place:.16g}"
    return f"{CAUSES[found.status]}: the error is {error}, and is largest {where}."


def _distance(name: str, place: Any) -> str:
    if not (place and cmath.isfinite(place)):
        return name
    if isinstance(place, complex):
        return f"{name} - ({place:.16g})"
    return f"{name} {'+' if place < 0 else '-'} {abs(place):.16g}"


def as_scipy(found: Diagnosis, limit: int, has_cycles: bool = False, variable: str = "x") -> str:
    """Open with scipy's sentence, line breaks and all, since filters match on it; then explain."""
    cap = "limit" if 0 < limit <= found.panels + 2 else ""
    return f"{_opening(found, limit, has_cycles)}\n  {explain(found, Terms(cap, variable))}"


def as_returned(found: Diagnosis, limit: int, has_cycles: bool) -> str:
    """The message of ``full_output``, which programs search for words.

    scipy never calls a tail like 1/x divergent, and they rely on that: a mass that grows only as a
    log leaves a potential that is finite.
    """
    is_log_tail = cmath.isinf(found.place) and abs(found.exponent + 1) < NEARLY_LOG
    if found.status is not Status.DIVERGENT or has_cycles or not is_log_tail:
        return as_scipy(found, limit, has_cycles)
    return (
        f"{_opening(found._replace(status=Status.BUDGET), limit, False)}\n  The integral grows "
        f"without bound towards x = {found.place}, where the integrand goes like 1/x."
    )


def _opening(found: Diagnosis, limit: int, has_cycles: bool) -> str:
    if found.status is Status.DIVERGENT:
        return "The integral is probably divergent, or slowly convergent."
    if has_cycles and found.status is Status.BUDGET:
        return "The maximum number of cycles allowed has been achieved."
    if has_cycles:
        return "Bad integrand behavior occurs within one or more of the cycles."
    if found.status is Status.BUDGET:
        return f"The maximum number of subdivisions ({limit or SCIPY_LIMIT}) has been achieved."
    if found.status is not Status.UNRESOLVED:
        return (
            "The occurrence of roundoff error is detected, which prevents \n"
            "  the requested tolerance from being achieved."
        )
    if not math.isnan(found.place):
        return "The algorithm does not converge."
    return "Extremely bad integrand behavior occurs at some points of the\n  integration interval."


def nested_message(found: NestedDiagnosis, neval: int) -> str:
    whole = f"The error of the whole is {found.error:.1e}."
    if found.variable:
        inner = as_scipy(found.cause, found.limit, variable=found.variable)
        return f"{inner}\n  This is in {_inner_integral(found)}. {whole}"
    trouble = f"The integrand is NaN or infinite around {_fixed(found)}."
    if found.cause.status is Status.BUDGET:
        trouble = f"A sparse grid did not reach the tolerance in {neval} evaluations. {whole}"
    return f"{_opening(found.cause, found.limit, False)}\n  {trouble}"


def place_in_nest(found: NestedDiagnosis) -> str:
    """Say where f raised."""
    if found.variable:
        return f"{found.variable} = {found.raised.x!r}, in {_inner_integral(found)}"
    return _fixed(found)


def _inner_integral(found: NestedDiagnosis) -> str:
    return f"the integral over {found.variable}" + (f" at {_fixed(found)}" if found.fixed else "")


def _fixed(found: NestedDiagnosis) -> str:
    return ", ".join(f"{name} = {value!r}" for name, value in found.fixed)


def warn(message: str, stacklevel: int) -> None:
    """`stacklevel` counts from the caller of this."""
    from scipy.integrate import IntegrationWarning

    warnings.warn(message, IntegrationWarning, stacklevel=stacklevel + 1)
