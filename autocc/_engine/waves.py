"""The weights sin(wx) and cos(wx), at a cost that does not grow with w.

A panel that holds more than about a wavelength models f alone, and the model is integrated
against the wave exactly, by modified moments in the manner of Filon and of QUADPACK's QAWO.
"""

import cmath
import math
from functools import cache
from itertools import pairwise

import numpy as np

from .._numerics import chebyshev
from .._numerics.floats import EPS, Array, Lanes
from .._numerics.model import Law, Model
from .._numerics.moments import fourier_moments
from .charts import Chart, Linear, Logarithmic
from .panel import End, Panel, cover
from .weights import Weight

# Up to this many radians in a panel, the wave is one more smooth factor.
GENTLE_ANGLE = 1.0
# A model that is not a polynomial in x is re-expanded on pieces that grow by this ratio...
PIECE_RATIO = 4.0
# ...down to this depth, where the wave is constant.
HEAD_DEPTH = 2.0**-60
# Relative to the mass: the rounding that re-expansion adds.
REEXPANSION = 16 * EPS
# The last panel of a half line begins at least this many radians out, and spans this ratio.
HORIZON_ANGLE, HORIZON_RATIO = 400.0, 1e8
# It is pushed out by this ratio when f proves not to be smooth there.
RETREAT = 8.0
# It stops here, so that its far end and the phases there are still floats.
FARTHEST = 1e100
# An erfc window this many radians wide leaks exp(-36), and is 1 or 0 at this many widths.
WINDOW_WIDTH, WINDOW_REACH = 12.0, 6.0
# The mass out there may be infinite. For the floor of the tolerance it counts as four lobes.
LOBES_OF_MASS = 8.0
# f must fall at least like this power of x for the integral to exist.
SLOWEST_FALL = -1e-3


class Horizon(Logarithmic):
    """The far part of a half line, where f is so smooth that only its start contributes."""

    name = "horizon"

    def weigh(self, x: Lanes, values: Lanes) -> Lanes:
        return values


class Wave(Weight):
    def __init__(self, frequency: float, sine: bool) -> None:
        self._frequency = abs(frequency)
        # The weight is the real part of this times exp(i |w| x).
        self._turn = -1j * math.copysign(1, frequency) if sine else 1.0

    def _phase(self, x: float) -> complex:
        """Return exp(i w x), with the product w x carried to twice the precision."""
        from fractions import Fraction

        angle = self._frequency * x
        if math.isinf(angle):
            return complex(math.nan)
        lost = float(Fraction(self._frequency) * Fraction(x) - Fraction(angle))
        return cmath.rect(1, angle) * cmath.rect(1, lost)

    def is_pointwise(self, chart: Chart) -> bool:
        return self._frequency * (chart.b - chart.a) <= GENTLE_ANGLE

    def fold(self, chart: Chart, x: Lanes, raw: Lanes) -> Lanes:
        return self.fold_whole(chart, x, raw) if self.is_pointwise(chart) else raw

    def fold_whole(self, chart: Chart, x: Lanes, raw: Lanes) -> Lanes:
        start = min(max(chart.a, 0.0), chart.b)
        wave = self._turn * self._phase(start) * np.exp(1j * self._frequency * (x - start))
        return raw * wave.real

    def cover(self, left: End, right: End) -> list[Panel] | None:
        if math.isfinite(left.x) and math.isfinite(right.x):
            return None
        rightward = right.x == math.inf
        start = left if rightward else right
        anchor, before = start.anchor, []
        assert anchor is not None
        if abs(start.x - anchor) * self._frequency < HORIZON_ANGLE / 2:
            distance = math.copysign(HORIZON_ANGLE / self._frequency, start.x - anchor)
            start = End(anchor + distance, seam=True, anchor=anchor)
            before = cover(left, start) if rightward else cover(start, right)
        far = anchor + (start.x - anchor) * HORIZON_RATIO
        if rightward:
            return [*before, Panel(start, right, Horizon(start.x, far, anchor))]
        return [Panel(left, start, Horizon(far, start.x, anchor)), *before]

    def cuts(self, panel: Panel) -> list[End] | None:
        anchor = panel.chart.anchor
        if not isinstance(panel.chart, Horizon) or anchor is None:
            return None
        start = panel.ends[panel.ends[1].x < math.inf].x
        x = anchor + (start - anchor) * RETREAT
        return [End(x, seam=True, anchor=anchor)] if abs(x) < FARTHEST else []

    def before_grading(self, panel: Panel, side: int) -> End | None:
        """Only with the wave folded in can an end be judged: sin(x) / x does not diverge."""
        if self.is_pointwise(panel.chart):
            return None
        x = panel.ends[side].x
        distance = GENTLE_ANGLE / self._frequency / 2
        return End(x - distance if side else x + distance, seam=True, anchor=x)

    def integrate(self, panel: Panel, model: Model) -> tuple[float, float, float]:
        chart = panel.chart
        if isinstance(chart, Horizon):
            return self._beyond_horizon(panel, model)
        value, mass, gain = super().integrate(panel, model)
        if self.is_pointwise(chart):
            return value, mass, gain
        if isinstance(chart, Linear) and model.method == "polynomial":
            phases = self._phase(chart.a), self._phase(chart.b)
            integral = chart.scale * self._mean(model.coefficients, chart.scale, *phases)
        else:
            integral = self._by_pieces(panel, model, 0) + self._by_pieces(panel, model, 1)
            model.misfit = max(model.misfit, REEXPANSION * mass / gain)
        # 2 / pi is the mean of |sin|.
        return (self._turn * integral).real, mass * 2 / math.pi, gain

    def _mean(self, coefficients: Array, width: float, start: complex, stop: complex) -> complex:
        """Return the mean of a series times the wave, over a piece with these end phases."""
        angle, count = self._frequency * width, len(coefficients)
        if abs(angle) > 2 * count:
            return complex(coefficients.dot(fourier_moments(angle, start, stop, count)))
        # Too few turns for the recurrence, and so few that a finer rule is exact.
        fine = chebyshev.rule(4 * (count + 1))
        series = fine.synthesise(np.append(coefficients, np.zeros(fine.n - 1 - count)))
        weights = fine.weights[1:-1] / fine.sines[1:-1]
        return start * complex((series * weights).dot(np.exp(1j * angle * fine.t[1:-1])))

    def _by_pieces(self, panel: Panel, model: Model, side: int) -> complex:
        """Integrate half a panel, on pieces so graded that the model is a polynomial on each."""
        chart, level = panel.chart, chebyshev.rule(max(64, 2 * model.rule.n))
        end, inward = (chart.b, -1.0) if side else (chart.a, 1.0)
        half, total = chart.scale / 2, 0j
        edges = [0.0, half]
        if chart.anchor is not None:
            offset = abs(end - chart.anchor)
            outward = inward * math.copysign(1, end - chart.anchor)
            steps = np.linspace(0, half, math.ceil(half / math.log(PIECE_RATIO)), endpoint=False)
            edges = [
                *abs(offset * np.expm1(outward * steps)).tolist(),
                abs(chart.point(0, 0.5) - end),
            ]

        def depth_and_density(d: Lanes) -> tuple[Lanes, Lanes]:
            """As the chart would give them, but from exact distances instead of a rounded x."""
            if chart.anchor is None:
                return d / chart.scale, 1.0
            return abs(np.log1p(outward * d / offset)) / chart.scale, offset + outward * d

        if model.laws[side]:
            head = HEAD_DEPTH * min(edges[-1], 1 / self._frequency)
            while edges[1] > head:
                edges.insert(1, edges[1] / PIECE_RATIO)
            del edges[0]
            total += chart.scale * model.head(side, float(depth_and_density(edges[0])[0]))
        for near, far in pairwise(edges):
            depth, density = depth_and_density(level.places.dot((near, far)))
            coefficients = level.analyse(model.from_end(side, depth) / density)[: chebyshev.MEAN]
            phases = self._phase(inward * near), self._phase(inward * far)
            total += (far - near) * self._mean(coefficients, inward * (far - near), *phases)
        return self._phase(end) * total

    def _beyond_horizon(self, panel: Panel, model: Model) -> tuple[float, float, float]:
        """Fade the model out with a smooth window (Ooura's continuous Euler transformation)."""
        side = int(panel.ends[1].x < math.inf)
        start = panel.ends[side].x
        angles, weights = _window()
        assert panel.chart.anchor is not None
        offset = abs(start - panel.chart.anchor)
        t = np.log1p(angles / self._frequency / offset) / panel.chart.scale
        values = model.from_end(side, t)
        # The window's own sum is known to be i, so only the change in f meets its rounding.
        integral = (values - values[0]).dot(weights) + 1j * values[0]
        integral = self._phase(start) * (integral.conjugate() if side else integral)
        self._check_decay(panel, 1 - side, panel.chart.anchor)
        if model.truncation < math.sqrt(EPS) * model.mass:
            gain = model.rule.n / self._frequency
        else:  # f may be oscillating too, and resonate
            gain = offset
        mass = LOBES_OF_MASS * float(abs(panel.values).max()) / self._frequency
        value = math.nan if panel.culprit else (self._turn * integral).real / self._frequency
        return value, mass, gain

    def _check_decay(self, panel: Panel, far_side: int, anchor: float) -> None:
        outermost = slice(-4, None) if far_side else slice(3, None, -1)
        f, x = abs(panel.values[outermost]), abs(panel.x[outermost] - anchor)
        exponents = np.diff(np.log(f)) / np.diff(np.log(x))
        # One that oscillates has no steady exponent, and is left to be summed as ripples.
        if exponents.min() > SLOWEST_FALL and np.ptp(exponents) < -SLOWEST_FALL:
            panel.diverge(panel.ends[far_side].x, Law(exponents.item(-1)), math.nan)


@cache
def _window() -> tuple[Array, Lanes]:
    from scipy.special import erfc

    level, length = chebyshev.rule(256), 2 * WINDOW_REACH * WINDOW_WIDTH
    angles = length * level.t
    fade = erfc(angles / WINDOW_WIDTH - WINDOW_REACH) / 2
    return angles, length * level.weights * fade * np.exp(1j * angles)
