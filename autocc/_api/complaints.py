"""Turn what `quad` has to say into scipy's warnings, or into its longer tuples."""

from typing import Any

from autocc._api.messages import as_returned, as_scipy, warn
from autocc._common.diagnosis import Complaint

CYCLE_EXPLANATIONS = {
    1: "The maximum number of subdivisions was reached on this piece.",
    2: "The occurrence of roundoff error kept this piece from the tolerance.",
    3: "Extremely bad integrand behavior was met on this piece.",
    4: "The integral over this piece does not converge to the tolerance.",
    5: "The integral over this piece is probably divergent.",
}


def deliver(complaint: Complaint) -> tuple[Any, ...]:
    value, error, diagnoses, infos, limit, has_cycles = complaint
    word = as_scipy if infos is None else as_returned
    messages = [found and word(found, limit, has_cycles) for found in diagnoses]
    if infos is None:
        for message in filter(None, messages):
            warn(message, stacklevel=3)
        return value, error
    extras: list[tuple[Any, ...]] = [
        (info, message, dict(CYCLE_EXPLANATIONS))[: (3 if has_cycles else 2) if message else 1]
        for info, message in zip(infos, messages, strict=True)
    ]
    if len(extras) == 1:
        return value, error, *extras[0]
    return value, error, {"real": extras[0], "imag": extras[1]}
