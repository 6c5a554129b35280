"""Run both libraries at their defaults, and say which is right where they disagree."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from scipy import integrate

import autocc
from hunt import referee

# What scipy aims at. Its absolute tolerance is no excuse for missing a small integral altogether.
TOLERANCE = 1.49e-8
# A ruling in floats may be off by this many times its error, if the formula cancels.
MARGIN = 10
AGREED, RIGHT, WARY, FLAGGED, SILENT, RAISED, UNSETTLED = (
    *("agreed", "right", "wary", "flagged", "silent", "raised", "unsettled"),
)


@dataclass(frozen=True)
class Answer:
    value: float = math.nan
    error: float = math.nan
    complaint: str = ""
    raised: bool = False

    def is_quiet(self):
        return not self.complaint

    def is_near(self, value, mass):
        return abs(self.value - value) <= allowance(value, mass)


def allowance(value, mass):
    return max(TOLERANCE * max(abs(value), min(mass, 1)), 1e-13 * mass)


def ask(solve, *arguments, **options):
    """Call something that returns a value and an error, and warns if it doubts them."""
    with warnings.catch_warnings(record=True) as caught, np.errstate(all="ignore"):
        warnings.simplefilter("always")
        try:
            value, error = solve(*arguments, **options)
        except Exception as exception:
            return Answer(complaint=repr(exception), raised=True)
    doubts = [w for w in caught if issubclass(w.category, integrate.IntegrationWarning)]
    return Answer(value, error, " ".join(str(doubts[0].message).split()) if doubts else "")


@dataclass(frozen=True)
class Comparison:
    ours: Answer
    theirs: Answer
    ruling: referee.Ruling | None = None

    def verdicts(self):
        """Return autocc's and scipy's. Wary is right with a warning, and flagged wrong with one."""
        return self._verdict(self.ours), self._verdict(self.theirs)

    def _verdict(self, answer):
        if answer.raised:
            return RAISED
        if self.ruling is None:
            return AGREED if answer.is_quiet() else FLAGGED
        if not _is_sure(self.ruling):
            return UNSETTLED if answer.is_quiet() else FLAGGED
        if answer.is_near(self.ruling.value, self.ruling.mass):
            return RIGHT if answer.is_quiet() else WARY
        return SILENT if answer.is_quiet() else FLAGGED

    def is_loss(self):
        """Return whether scipy is right, and we are silently wrong or raise."""
        ours, theirs = self.verdicts()
        return theirs in (RIGHT, WARY) and ours in (SILENT, RAISED)

    def is_new_warning(self):
        ours, theirs = self.verdicts()
        return theirs == RIGHT and ours in (WARY, FLAGGED)


def _is_sure(ruling):
    return ruling.error <= allowance(ruling.value, ruling.mass) / 10 < math.inf


def compare(integral):
    problem = integral.function(), integral.a, integral.b
    ours, theirs = ask(autocc.quad, *problem), ask(integrate.quad, *problem)
    if ours.is_quiet() and theirs.is_quiet() and ours.is_near(theirs.value, 0):
        return Comparison(ours, theirs)
    if not (ours.is_quiet() or math.isfinite(theirs.value)):
        return Comparison(ours, theirs)
    ruling = referee.in_floats(integral)
    # High precision is slow, so it is kept for where scipy may be right and we may not.
    margin = MARGIN * (ruling.error + allowance(ruling.value, ruling.mass))
    cleared = _is_sure(ruling) and ours.is_quiet() and ours.is_near(ruling.value, ruling.mass)
    in_the_running = theirs.is_quiet() or _is_sure(ruling)
    if not cleared and in_the_running and abs(theirs.value - ruling.value) <= margin:
        precise = referee.precisely(integral)
        ruling = precise if _is_sure(precise) or not _is_sure(ruling) else ruling
    return Comparison(ours, theirs, ruling)
