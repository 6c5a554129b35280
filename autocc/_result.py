"""What `integrate` returns. Diagnostics are worked out only when they are read."""

import math
from typing import Any, NamedTuple

import attrs

from ._engine.accelerate import extrapolate, level_sums
from ._engine.goal import Goal, Status
from ._engine.outcome import Outcome, combine
from ._engine.panel import Acceleration, Panel
from ._findings import Singularity, explain, singularities
from ._numerics.floats import Array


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


@attrs.frozen
class PanelReport:
    """One stretch of the sorted range. The API reference describes the attributes."""

    a: float
    b: float
    value: float
    error: float
    neval: int
    part: str  # "real" or "imag"
    _panel: Panel = attrs.field(repr=False, eq=False)

    @property
    def n(self) -> int:
        return self._panel.rule.n

    @property
    def map(self) -> str:
        return self._panel.chart.name

    @property
    def method(self) -> str:
        panel = self._panel
        if panel.verdict is Status.DIVERGENT:
            return "divergent"
        if panel.acceleration:
            return panel.acceleration.method
        if panel.model:
            return panel.model.method
        return "few floats" if panel.mass else "no values"

    @property
    def samples(self) -> tuple[Array, Array]:
        return self._panel.x.copy(), self._panel.raw.copy()

    @property
    def coefficients(self) -> Array:
        panel = self._panel
        return panel.rule.analyse(panel.values)[: self.n - 1] if panel.model else panel.x[:0]

    @property
    def model_coefficients(self) -> Array:
        model = self._panel.model
        return model.coefficients.copy() if model else self._panel.x[:0]

    @property
    def d_k(self) -> tuple[float, ...]:
        return tuple(self._extrapolation.orders)

    @property
    def table(self) -> tuple[tuple[float, ...], ...]:
        return tuple(map(tuple, self._extrapolation.table))

    @property
    def history(self) -> tuple[Level, ...]:
        sums = self._sums
        return tuple(
            Level(n, sums.get(n, math.nan), value, error) for n, value, error in self._panel.history
        )

    @property
    def error_parts(self) -> dict[str, float]:
        panel = self._panel
        fit = panel.misfit + panel.tip_error
        unseen = sum(panel.gap_errors) + panel.witness_error
        series = max(self.error - fit - unseen - panel.rounding, 0.0)
        noisy = panel.noisy or panel.verdict is Status.NOISE
        return {
            "truncation": unseen + (0.0 if noisy else series),
            "fit": fit,
            "rounding": panel.rounding,
            "noise": series if noisy else 0.0,
        }

    @property
    def _sums(self) -> dict[int, float]:
        sums = level_sums(self._panel) if self._panel.has_plain_sums else []
        return {2 ** (k + 1): value for k, value in enumerate(sums)}

    @property
    def _extrapolation(self) -> Acceleration:
        panel = self._panel
        if panel.acceleration or not panel.has_plain_sums:
            return panel.acceleration or Acceleration("", [], [], (None, None))
        return extrapolate(panel, "richardson", panel.laws)


@attrs.frozen
class Result:
    """The outcome of `integrate`. Printing it explains the run.

    Attributes
    ----------
    value : float or complex
        The best value found; infinite or NaN if the integral is divergent or undefined.
    error : float
        An estimate that is meant to bound ``abs(value - integral)``.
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
    _trace: list[tuple[int, float, float]] = attrs.field(repr=False, eq=False)
    _sign: float = attrs.field(repr=False, eq=False)

    @property
    def history(self) -> tuple[Step, ...]:
        """Evaluations, value and error after each move (of the real part, if there are two)."""
        steps = [Step(neval, self._sign * value, error) for neval, value, error in self._trace]
        return (*steps[:-1], Step(self.neval, self.value.real, self.error))

    @property
    def error_parts(self) -> dict[str, float]:
        """The error by source: ``truncation``, ``fit``, ``rounding`` and ``noise``."""
        parts = [panel.error_parts for panel in self.panels]
        names = ("truncation", "fit", "rounding", "noise")
        return {name: sum((part[name] for part in parts), 0.0) for name in names}

    def __str__(self) -> str:
        from ._report import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from ._report import as_html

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
        from ._plot import plot

        return plot(self, exact)


def make_result(outcomes: list[Outcome], goal: Goal, sign: float, neval: int) -> Result:
    value, error, decisive = combine(outcomes, goal, sign)
    panels = tuple(
        PanelReport(p.ends[0].x, p.ends[1].x, p.value, p.error, p.evaluations, part, p)
        for part, outcome in zip(("real", "imag"), outcomes, strict=False)
        for p in outcome.panels
    )
    found = singularities([panel for outcome in outcomes for panel in outcome.panels])
    status = decisive.status
    success = status is Status.CONVERGED
    trace = outcomes[0].trace
    return Result(
        value, error, neval, success, status, explain(decisive), panels, found, trace, sign
    )
