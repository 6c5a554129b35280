"""What `integrate` returns. Diagnostics are worked out only when they are read."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from autocc._api.engine import describe_panel
from autocc._common.status import Status


@attrs.frozen
class Singularity:
    """The integrand goes like ``|x - location|**exponent * log|x - location|**log_power``.

    A jump has exponent 0 and a kink 1. At an infinite location the law is ``|x|**exponent``.
    """

    location: float
    exponent: float
    log_power: int
    uncertainty: float


class Level(NamedTuple):
    """One level of one panel."""

    n: int
    plain: float  # the plain Clenshaw-Curtis sum
    value: float  # with the fit or extrapolation that was in use
    error: float


class Step(NamedTuple):
    """The whole integral after one move of the driver."""

    neval: int
    value: float
    error: float


class View(NamedTuple):
    """One of the real integrals behind a result that is a log, or is along a path."""

    caption: str
    result: "Result"
    scale: float  # from its errors to the whole's, before any log is taken
    shift: float  # its integrand is exp(func - shift), if func is a log


def _triples(flat: list[float]) -> Iterator[tuple[float, float, float]]:
    return zip(flat[::3], flat[1::3], flat[2::3], strict=True)


class _Details:
    """The engine's panel until it is read or pickled, and plain data from then on."""

    def __init__(self, source: Any) -> None:
        self._source = source

    def read(self) -> dict[str, Any]:
        source = self._source
        if isinstance(source, tuple):
            with np.errstate(all="ignore"):
                source = self._source = describe_panel(*source)
        return source

    def __reduce__(self) -> tuple[Any, ...]:
        return _Details, (self.read(),)


@attrs.frozen
class PanelReport:
    """One stretch of the sorted range. The API reference describes the attributes."""

    a: float
    b: float
    value: float
    error: float
    neval: int
    part: str  # "real" or "imag"
    _details: _Details = attrs.field(repr=False, eq=False)

    @property
    def n(self) -> int:
        return self._details.read()["n"]

    @property
    def map(self) -> str:
        return self._details.read()["map"]

    @property
    def method(self) -> str:
        return self._details.read()["method"]

    @property
    def samples(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        return self._details.read()["x"].copy(), self._details.read()["raw"].copy()

    @property
    def coefficients(self) -> NDArray[np.float64]:
        return self._details.read()["coefficients"].copy()

    @property
    def model_coefficients(self) -> NDArray[np.float64]:
        return self._details.read()["model_coefficients"].copy()

    @property
    def d_k(self) -> tuple[float, ...]:
        return self._details.read()["d_k"]

    @property
    def table(self) -> tuple[tuple[float, ...], ...]:
        return self._details.read()["table"]

    @property
    def history(self) -> tuple[Level, ...]:
        details = self._details.read()
        sums = {2 << k: plain for k, plain in enumerate(details["sums"])}
        return tuple(
            Level(int(n), sums.get(int(n), math.nan), value, error)
            for n, value, error in _triples(details["history"])
        )

    @property
    def error_parts(self) -> dict[str, float]:
        return dict(self._details.read()["error_parts"])


@attrs.frozen
class Result:
    """The outcome of `integrate`. Printing it explains the run.

    Attributes
    ----------
    value : float or complex
        The best value found; infinite or NaN if the integral is divergent or undefined.
    error : float
        An estimate that is meant to bound ``abs(value - integral)``. With ``log=True`` it is
        the log of that, and the value is the log of the integral.
    neval : int
        The number of points at which the integrand was evaluated.
    success : bool
        Whether the tolerance was met.
    status : Status
    message : str
        On failure, what is wrong, where, and what to try.
    panels : tuple
        The pieces of the range, each with its method, coefficients and history.
    singularities : tuple
        Each with ``location``, ``exponent``, ``log_power`` and the exponent's ``uncertainty``.

    Examples
    --------
    >>> import autocc
    >>> result = autocc.integrate(lambda x: x**-0.25, 0, 1)
    >>> result.panels[0].method, result.singularities[0].exponent
    ('product fit', -0.25)
    """

    value: Any
    error: float
    neval: int
    success: bool
    status: Status
    message: str
    panels: tuple[PanelReport, ...] = attrs.field(repr=False)
    singularities: tuple[Singularity, ...]
    _trace: list[float] = attrs.field(repr=False, eq=False)
    _sign: float = attrs.field(repr=False, eq=False)
    _views: tuple[View, ...] = attrs.field(default=(), repr=False, eq=False)
    _shift: float | None = attrs.field(default=None, repr=False, eq=False)  # if it holds logs

    @property
    def history(self) -> tuple[Step, ...]:
        """Evaluations, value and error after each move (of the real part, if there are two)."""
        steps = [
            Step(int(n), self._sign * value, error) for n, value, error in _triples(self._trace)
        ]
        return (*steps[:-1], Step(self.neval, self.value.real, self.error))

    @property
    def error_parts(self) -> dict[str, float]:
        """The error by source: ``truncation``, ``fit``, ``rounding`` and ``noise``."""
        parts = [(view.scale, view.result.error_parts) for view in self._views]
        parts = parts or [(1.0, panel.error_parts) for panel in self.panels]
        names = ("truncation", "fit", "rounding", "noise")
        sums = {name: sum((scale * part[name] for scale, part in parts), 0.0) for name in names}
        if self._shift is None:
            return sums
        return {name: math.log(x) + self._shift if x else -math.inf for name, x in sums.items()}

    def __str__(self) -> str:
        from autocc._api.report import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from autocc._api.report import as_html

        return as_html(self)

    def plot(self, exact: complex | None = None) -> Any:
        """Draw the samples and panels, the decay of the coefficients, and the error's progress.

        Parameters
        ----------
        exact : float, optional
            The true integral. If given, the true error is drawn beside the estimate.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import autocc, matplotlib.pyplot as plt
        >>> figure = autocc.integrate(lambda x: x**0.5, 0, 1).plot(exact=2 / 3)
        >>> plt.close(figure)
        """
        from autocc._api.plot import plot

        return plot(self, exact)
