"""The last stretch before a singularity that is not at 0, as nearly a power over each octave.

The engine extrapolates it as a whole. It holds some 65,000 floats, so a dozen samples span it.
"""

import attrs

from autocc._core.calling.floats import Caller
from autocc._core.calling.task import Task
from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import Row, divide, expm1, log, ulp

# A stretch with more octaves than this ends where f turns to noise, not where the floats do.
MOST_OCTAVES = 16
# The mass is uneven over an octave, which changes the mean of a bend by up to this share.
SKEW = 0.01


@attrs.define(eq=False)
class Octave:
    near: float  # the x of its two ends
    far: float
    height: float  # f at the far one
    exponent: float
    bend: float  # the coefficient of the square, in log f against the log of the distance
    value: float
    error: float


@attrs.define(eq=False)
class Sampler:
    task: Task
    caller: Caller
    imaginary: bool

    def octaves(self, place: float, cut: float) -> list[Octave]:
        """Return them from the cut inwards, or none if f is no power between its samples."""
        x: Row = [cut]
        while abs(x[-1] - place) >= 2 * PROBE_ULPS * ulp(place) and len(x) <= MOST_OCTAVES:
            x.append(place + (x[-1] - place) / 2)
        found: list[Octave] = []
        if not 3 < len(x) <= min(MOST_OCTAVES, self.task.room()):
            return found
        values = self.caller.serve(self.task, x)
        y = [values.imaginary_at(k) if self.imaginary else v for k, v in enumerate(values.real)]
        folds = [log((far - place) / (near - place)) for far, near in zip(x, x[1:])]
        powers = [log(divide(y[k], y[k + 1])) / folds[k] for k in range(len(y) - 1)]
        # In logs each is a parabola, with the mean of the curvatures at its two ends.
        bends = [
            (powers[k] - powers[k + 1]) / (folds[k] + folds[k + 1]) for k in range(len(powers) - 1)
        ]
        for k, power in enumerate(powers):
            inner = min(max(k, 1), len(bends) - 1)
            bend, order = (bends[inner - 1] + bends[inner]) / 2, power + 1
            chord = y[k] * abs(x[k] - place) * divide(-expm1(-order * folds[k]), order)
            sag = chord * folds[k] ** 2 / 6  # the mean of the parabola, for a bend of 1
            error = abs(sag) * (abs(bends[inner] - bends[inner - 1]) + SKEW * abs(bend) * order**2)
            found.append(Octave(x[k + 1], x[k], y[k], power, bend, chord - bend * sag, error))
        return found if sum(octave.error for octave in found) < INF else found[:0]
