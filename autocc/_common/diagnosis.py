"""How a run ended, as data: a status, a place and its facts. `_api.messages` has the words."""

import enum
from math import nan
from typing import Any, NamedTuple

from autocc._common.status import Status


class Detail(enum.Enum):
    """What a status alone does not tell."""

    NONE = enum.auto()
    ALL_ZERO = enum.auto()  # success, though no sample showed anything
    NO_SAMPLES = enum.auto()  # the budget did not allow the first
    NO_WEIGHT = enum.auto()  # its parameter is not finite
    LOST_DIGITS = enum.auto()  # over the stretch, which was extrapolated
    TOO_LARGE = enum.auto()  # the samples are finite, and their sum is not


class Diagnosis(NamedTuple):
    status: Status
    detail: Detail = Detail.NONE
    error: float = nan
    place: Any = nan  # the point to blame, if there is one...
    stretch: Any = None  # ...and the two ends of the trouble
    exponent: float = nan  # of a divergence, unless it overflows
    principal: tuple[float, float] | None = None  # value and error, if the poles are simple
    panels: int = 0  # how many there were


class NestedDiagnosis(NamedTuple):
    """That of one integral within a multiple one, or of a grid over all its variables."""

    cause: Diagnosis
    error: float  # of the whole
    variable: str | None  # of that integral; None for a grid
    fixed: list[tuple[str, float]]  # the other variables there, and their values
    limit: int  # on its panels, or 0
    raised: Any  # a `Raised`, if f's exception is to blame


class Complaint(NamedTuple):
    """What `quad` has to say, in place of its tuple. Each list has an item for each part of f."""

    value: Any
    error: Any
    diagnoses: list[Diagnosis | None]
    infos: list[dict[str, Any]] | None  # for `full_output`
    limit: int
    has_cycles: bool  # the weight is a wave on a half line


PLAIN_SUCCESS = Diagnosis(Status.CONVERGED)
