"""The weights sin(wx) and cos(wx), at a cost that does not grow with w.

A panel that holds more than about a wavelength models f alone, and the model is integrated
against the wave exactly, by modified moments in the manner of Filon and of QUADPACK's QAWO.
"""

from autocc._core.engine.ends import End
from autocc._core.engine.maps import Logarithmic, Map
from autocc._core.engine.panel import Panel, cover
from autocc._core.engine.weights.base import Weight
from autocc._core.numerics.chebyshev import FIRST_LEVEL, rule
from autocc._core.numerics.floats import EPS, INF, NAN, PI, inward, largest, peak, smallest
from autocc._core.numerics.model import POLYNOMIAL, Law, Model
from autocc._core.numerics.moments import fourier_mean
from autocc._core.numerics.powers import slope_between
from autocc._core.numerics.rows import (
    Row,
    chebyshev_series,
    copysign,
    cos,
    divide,
    dot,
    erfc,
    expm1,
    floor,
    isfinite,
    log,
    log1p,
    product_rounding,
    sin,
    sqrt,
)

# Up to this many radians in a panel, the wave is one more smooth factor.
GENTLE_ANGLE = 1.0
# A model that is not a polynomial in x is re-expanded on pieces that grow by this ratio...
PIECE_RATIO = 4.0
# ...down to this depth, where the wave is constant.
HEAD_DEPTH = 2.0**-60
# Relative to the mass: the rounding that re-expansion adds.
REEXPANSION = 16 * EPS
# The last panel of a half line begins at least this many radians out...
HORIZON_ANGLE = 400.0
# ...and spans this ratio.
HORIZON_RATIO = 1e8
# It is pushed out by this ratio when f proves not to be smooth there.
RETREAT = 8.0
# It stops here, so that its far end and the phases there are still floats.
FARTHEST = 1e100
# An erfc window this many radians wide leaks exp(-36)...
WINDOW_WIDTH = 12.0
# ...and is 1 or 0 at this many widths.
WINDOW_REACH = 6.0
WINDOW_LENGTH = 2 * WINDOW_REACH * WINDOW_WIDTH
# The mass out there may be infinite. For the floor of the tolerance it counts as four lobes.
LOBES_OF_MASS = 8.0
# f must fall at least like this power of x for the integral to exist.
SLOWEST_FALL = -1e-3


class Horizon(Logarithmic):
    """The far part of a half line, where f is so smooth that only its start contributes."""

    name = "horizon"

    def weigh(self, points: Row, values: Row) -> Row:
        return values


class _Window:
    """A rule for f(angle) exp(i angle), faded out (Ooura's continuous Euler transformation)."""

    angles: Row
    cosine_weights: Row
    sine_weights: Row

    def __init__(self) -> None:
        # f is a polynomial of low degree over the window, so a fine rule is folded into a coarse.
        coarse, fine = rule(2 * FIRST_LEVEL), rule(256)
        self.angles = [WINDOW_LENGTH * t for t in coarse.t]
        angles = [WINDOW_LENGTH * t for t in fine.t]
        faded = [
            WINDOW_LENGTH * weight * erfc(angle / WINDOW_WIDTH - WINDOW_REACH) / 2
            for angle, weight in zip(angles, fine.weights)
        ]
        cosines = [weight * cos(angle) for angle, weight in zip(angles, faded)]
        sines = [weight * sin(angle) for angle, weight in zip(angles, faded)]
        self.cosine_weights, self.sine_weights = [], []
        for node in range(coarse.n + 1):
            unit = [float(j == node) for j in range(coarse.n + 1)]
            cardinal = chebyshev_series(coarse.analyse(unit), fine.t)
            self.cosine_weights.append(dot(cardinal, cosines))
            self.sine_weights.append(dot(cardinal, sines))


_windows: list[_Window] = []


def _turned(angle: float) -> complex:
    return cos(angle) + 1j * sin(angle)


class Fourier(Weight):
    _frequency: float
    _turn: complex  # the weight is the real part of this times exp(i |w| x)

    def __init__(self, frequency: float, sine: bool) -> None:
        self._frequency = abs(frequency)
        self._turn = -1j * copysign(1.0, frequency) if sine else 1 + 0j

    def _phase(self, x: float) -> complex:
        """Return exp(i w x), with the product w x carried to twice the precision."""
        angle = self._frequency * x
        if not isfinite(angle):
            return NAN + 0j
        return _turned(angle) * _turned(product_rounding(self._frequency, x))

    def is_pointwise(self, placement: Map) -> bool:
        return self._frequency * (placement.b - placement.a) <= GENTLE_ANGLE

    def fold(self, placement: Map, points: Row, raw: Row) -> Row:
        return self.fold_whole(placement, points, raw) if self.is_pointwise(placement) else raw

    def fold_whole(self, placement: Map, points: Row, raw: Row) -> Row:
        start = min(max(placement.a, 0.0), placement.b)
        phase = self._turn * self._phase(start)
        return [
            y * (phase * _turned(self._frequency * (x - start))).real for x, y in zip(points, raw)
        ]

    def cover(self, left: End, right: End) -> list[Panel]:
        if left.is_finite() and right.is_finite():
            return cover(left, right)
        rightward = right.x == INF
        start = left if rightward else right
        anchor = start.anchor
        before: list[Panel] = []
        if abs(start.x - anchor) * self._frequency < HORIZON_ANGLE / 2:
            distance = copysign(HORIZON_ANGLE / self._frequency, start.x - anchor)
            start = End(anchor + distance, seam=True, anchor=anchor)
            before = cover(left, start) if rightward else cover(start, right)
        far = anchor + (start.x - anchor) * HORIZON_RATIO
        if rightward:
            return [*before, Panel(start, right, Horizon(start.x, far, anchor))]
        return [Panel(left, start, Horizon(far, start.x, anchor)), *before]

    def cuts(self, panel: Panel) -> list[End] | None:
        if not isinstance(panel.map, Horizon):
            return None
        anchor, start = panel.map.anchor, panel.ends[panel.ends[1].is_finite()].x
        x = anchor + (start - anchor) * RETREAT
        return [End(x, seam=True, anchor=anchor)] if abs(x) < FARTHEST else []

    def before_grading(self, panel: Panel, side: int) -> End | None:
        """Only with the wave folded in can an end be judged: sin(x) / x does not diverge."""
        if self.is_pointwise(panel.map):
            return None
        x, distance = panel.ends[side].x, GENTLE_ANGLE / self._frequency / 2
        return End(x - distance if side else x + distance, seam=True, anchor=x)

    def integrate(self, panel: Panel, model: Model) -> tuple[float, float, float]:
        placement = panel.map
        if isinstance(placement, Horizon):
            return self._beyond_horizon(panel, model)
        value, mass, gain = super().integrate(panel, model)
        if self.is_pointwise(placement):
            return value, mass, gain
        if placement.is_linear() and model.form == POLYNOMIAL:
            start, stop = self._phase(placement.a), self._phase(placement.b)
            integral = placement.scale * self._mean(
                model.coefficients, placement.scale, start, stop
            )
        else:
            integral = self._by_pieces(panel, model, 0) + self._by_pieces(panel, model, 1)
            model.misfit = max(model.misfit, REEXPANSION * mass / gain)
        # 2 / pi is the mean of |sin|.
        return (self._turn * integral).real, mass * 2 / PI, gain

    def _mean(self, coefficients: Row, width: float, start: complex, stop: complex) -> complex:
        """Return the mean of a series times the wave, over a piece with these end phases."""
        angle, count = self._frequency * width, len(coefficients)
        if abs(angle) > 2 * count:
            return fourier_mean(coefficients, angle, start, stop)
        # Too few turns for the recurrence, and so few that a finer rule is exact.
        fine = rule((count + 1) * (2 if abs(angle) < count - FIRST_LEVEL else 4))
        series = fine.synthesise(coefficients + [0.0] * (fine.n - 1 - count))
        mean = 0j
        for j in range(1, fine.n):
            mean += series[j - 1] * fine.weights[j] / fine.sines[j] * _turned(angle * fine.t[j])
        return start * mean

    def _by_pieces(self, panel: Panel, model: Model, side: int) -> complex:
        """Integrate half a panel, on pieces so graded that the model is a polynomial on each."""
        placement, level = panel.map, rule(max(64, 2 * model.rule.n))
        end, sense = (placement.b, -1.0) if side else (placement.a, 1.0)
        half, linear, integral = placement.scale / 2, placement.is_linear(), 0j
        offset, outward = abs(end - placement.anchor), sense * copysign(1.0, end - placement.anchor)
        edges = [0.0, half]
        if not linear:
            count = -int(floor(-half / log(PIECE_RATIO)))
            edges = [abs(offset * expm1(outward * half * k / count)) for k in range(count)]
            edges.append(abs(placement.point(0, 0.5) - end))
        if model.laws[side]:
            head = HEAD_DEPTH * min(edges[-1], 1 / self._frequency)
            while edges[1] > head:
                edges.insert(1, edges[1] / PIECE_RATIO)
            edges = edges[1:]
            depth = _exact_depth(placement, offset, outward, edges[0])
            integral += placement.scale * model.head(side, depth)
        for near, far in zip(edges, edges[1:]):
            distances = [near * u + far * t for t, u in zip(level.t, level.u)]
            depths = [_exact_depth(placement, offset, outward, d) for d in distances]
            values = model.from_end(side, depths)
            if not linear:
                values = [divide(y, offset + outward * d) for y, d in zip(values, distances)]
            start, stop = self._phase(sense * near), self._phase(sense * far)
            coefficients = level.analyse(values)
            integral += (far - near) * self._mean(coefficients, sense * (far - near), start, stop)
        return self._phase(end) * integral

    def _beyond_horizon(self, panel: Panel, model: Model) -> tuple[float, float, float]:
        if not len(_windows):
            _windows.append(_Window())
        window, side = _windows[0], int(panel.ends[1].is_finite())
        start, scale = panel.ends[side].x, panel.map.scale
        offset = abs(start - panel.map.anchor)
        depths = [log1p(angle / self._frequency / offset) / scale for angle in window.angles]
        values = model.from_end(side, depths)
        # The window's own sum is known to be i, so only the change in f meets its rounding.
        changes = [value - values[0] for value in values]
        sine = dot(changes, window.sine_weights) + values[0]
        faded = dot(changes, window.cosine_weights) + 1j * (-sine if side else sine)
        _check_decay(panel, 1 - side)
        # Unless f is smooth, it may be oscillating too, and resonate.
        smooth = model.truncation < sqrt(EPS) * model.mass
        gain = model.rule.n / self._frequency if smooth else offset
        mass = LOBES_OF_MASS * peak(panel.values) / self._frequency
        value = (self._turn * self._phase(start) * faded).real / self._frequency
        return NAN if panel.verdict else value, mass, gain


def _exact_depth(placement: Map, offset: float, outward: float, distance: float) -> float:
    """As the map would give it, but from an exact distance instead of a rounded x."""
    if placement.is_linear():
        return distance / placement.scale
    return abs(log1p(outward * distance / offset)) / placement.scale


def _check_decay(panel: Panel, far_side: int) -> None:
    x = [abs(inward(panel.x, far_side, k) - panel.map.anchor) for k in range(4)]
    f = [inward(panel.values, far_side, k) for k in range(4)]
    exponents = [slope_between(x[k], f[k], x[k + 1], f[k + 1]) for k in range(3)]
    # One that oscillates has no steady exponent, and is left to be summed as an oscillation.
    steady = largest(exponents) - smallest(exponents) < -SLOWEST_FALL
    if steady and all(exponent > SLOWEST_FALL for exponent in exponents):
        panel.diverge(panel.ends[far_side].x, Law(exponents[0]), NAN)
