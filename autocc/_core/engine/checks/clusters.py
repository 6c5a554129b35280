"""Tell noise from a feature: noise stays rough at a spacing where any feature is smooth.

The test by high differences of close samples follows Moré and Wild's ECnoise.
"""

from autocc._core.engine.asks import Asks
from autocc._core.engine.panel import Panel
from autocc._core.engine.run import Run
from autocc._core.engine.sampling import sample_depths
from autocc._core.numerics.chebyshev import refined
from autocc._core.numerics.floats import INF, UNDERFLOW, peak, peak_index, smallest
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.model import Model
from autocc._core.numerics.rows import Row, divide, dot, log, norm

# Irregular, so that no sawtooth of rounding errors is in step with it.
CLUSTER: Row = [1.0, 1.118, 1.207, 1.351, 1.442, 1.577, 1.663]
# Beside a singularity, each difference of a cluster is at least this share of the one before.
FADING = 0.1
# Over so many halvings the bend at a kink falls below this share, and that at a jump does not.
ZOOMS = 10
LASTING = 0.02


def cluster_beside(depth: float, width: float) -> Row:
    """Return a cluster above the depth, or below it for a negative relative width."""
    return [depth * (1 + width * (step - 0.9)) for step in CLUSTER]


def are_rough(
    run: Run,
    panel: Panel,
    side: int,
    clusters: list[Row],
    height: float,
    model: Model | None,
    unless_fading: bool = True,
) -> Asks[bool]:
    """One rough cluster may just straddle a jump, so it takes one on each side."""
    for depths in clusters:
        differences = yield from cluster_differences(run, panel, side, depths, model)
        if not peak(differences) > height or (unless_fading and _fades(differences)):
            return False
    return True


def cluster_differences(
    run: Run, panel: Panel, side: int, depths: Row, model: Model | None
) -> Asks[Row]:
    samples = yield from sample_depths(run, panel, side, depths)
    return fourth_differences(samples.depths, _detrended(samples, model, side))


def _detrended(samples: Ladder, model: Model | None, side: int) -> Row:
    values = samples.values
    if model:
        return [y - guess for y, guess in zip(values, model.from_end(side, samples.depths))]
    if all(divide(y, values[0]) > 0 for y in values):  # in logs, even a steep tail is smooth
        least = smallest([abs(y) for y in values])
        return [least * log(y / values[0]) for y in values]
    return values


def fourth_differences(points: Row, values: Row) -> Row:
    """Return the divided difference of each five points in a row, scaled to one sample's noise."""
    t = [divide(x - points[0], points[-1] - points[0]) for x in points]
    differences: Row = []
    for start in range(len(t) - 4):
        weights = [1.0] * 5
        for i in range(5):
            for j in range(5):
                if i != j:
                    weights[i] = divide(weights[i], t[start + i] - t[start + j])
        centred = [y - values[2] for y in values[start : start + 5]]
        differences.append(divide(dot(weights, centred), norm(weights, 0, 5)))
    return differences if all(x == x for x in differences) else [0.0] * len(differences)


def _fades(differences: Row) -> bool:
    """Return whether they shrink steadily, as beside a singularity; those of noise alternate."""
    if not (differences[0] and differences[2]):
        return False
    one, other = differences[1] / differences[0], differences[1] / differences[2]
    return FADING < min(one, other) < 1 < max(one, other)


def has_steps(
    run: Run, panel: Panel, side: int, near: float, far: float, model: Model
) -> Asks[bool]:
    """Return whether f jumps between two depths: the change across one outlasts any zoom."""
    samples = yield from sample_depths(run, panel, side, [near, (near + far) / 2, far])
    depths, values, first = samples.depths, _detrended(samples, model, side), 0.0
    for _ in range(ZOOMS):
        middles = [(depths[0] + depths[1]) / 2, (depths[1] + depths[2]) / 2]
        samples = yield from sample_depths(run, panel, side, middles)
        depths = refined(depths, samples.depths, 2)
        values = refined(values, _detrended(samples, model, side), 2)
        bends = [values[k] - 2 * values[k + 1] + values[k + 2] for k in range(3)]
        first, k = max(first, peak(bends)), peak_index(bends)
        if not peak(bends) > LASTING * first:
            return False
        depths, values = depths[k : k + 3], values[k : k + 3]
    return True


def relative_roughness(x: float, width: float, known_nonzero: bool) -> Asks[float]:
    """Return the noise in f near x, relative to its size; 0 where f is zero or missing."""
    if not known_nonzero:
        values = yield [x]
        if not 0 < abs(values[0]) < INF:
            return 0.0
    points = [x + width * (step - CLUSTER[3]) for step in CLUSTER]
    values = yield points
    size = smallest([abs(y) for y in values])
    roughness = peak(fourth_differences(points, _detrended(Ladder(points, values), None, 0)))
    roughness = min(roughness, peak(fourth_differences(points, values)))  # logs bend at a root
    return roughness / size if UNDERFLOW < size < INF else 0.0
