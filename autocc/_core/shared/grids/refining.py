"""The loop for a tensor grid: size its axes, sample it, judge it, and perhaps size it anew."""

from typing import Any

import numpy as np

from autocc._core.engine.goal import SUSPICION, Goal
from autocc._core.engine.models.assess import INNOCENT
from autocc._core.numerics.floats import EPS, INF, ROUNDING, UNDERFLOW, all_finite, largest
from autocc._core.numerics.model import LOCAL
from autocc._core.numerics.rows import Row, dot, from_array, power
from autocc._core.shared.grids.decay import (
    LARGEST_SIZE,
    SAFETY,
    SKIRT,
    Decay,
    rounded_size,
)
from autocc._core.shared.grids.integrand import (
    FORESIGHT,
    FREE_POINTS,
    UNASKED_FACTOR,
    Aims,
    Answer,
    Integrand,
    aims_of,
)
from autocc._core.shared.grids.pieces import Axis, Piece, count_points
from autocc._core.shared.grids.tensor import Tensor

# A tensor grid is held whole, and its checks take as much again.
MOST_POINTS = 2.5e7
# Beyond this it is not enlarged for unasked digits, nor copied to look for noise.
LARGE = 4e6
# Each grid is discarded for the next, and a nest is surer than a fourth.
MOST_GRIDS = 3
# Each axis may at first be this much larger for unasked digits: it then has about two more.
UNASKED_PER_AXIS = 1.2
# A steep series sums about this much better than its error says, so no grid is repeated for less.
SLACK = 1e4
# A decay is not extrapolated to more than this many times its level.
FURTHEST = 3.0
# The level for a quiet piece that proves to hold mass.
WOKEN_SIZE = 24
# A witness may be missed by this many times the mean error, which is not spread evenly.
WITNESS_SLACK = 30.0
# Relative to the mass, a plateau above this is more likely to be waves that are not resolved.
FAINT_NOISE = 1e-6
# A power at an end leaves an algebraic decay, but this fast.
POWERED_DECAY = 0.15


def plan_sizes(axes: list[Axis], aims: Aims, mass: float) -> float:
    """Set the first sizes, and return the points. Unasked digits are taken while they are cheap."""
    target, wish = FORESIGHT * aims.enough / mass, FORESIGHT * aims.wish / mass
    factor = min(power(UNASKED_PER_AXIS, len(axes)), UNASKED_FACTOR)
    allowed = max(factor * _set_sizes(axes, target), FREE_POINTS)
    points = _set_sizes(axes, wish)
    while points > min(allowed, LARGE) and wish < target:
        wish = min(wish / FORESIGHT, target)
        points = _set_sizes(axes, wish)
    return points


def _set_sizes(axes: list[Axis], target: float) -> float:
    points = 1.0
    for axis in axes:
        for piece in axis:
            if piece.decay:
                size = piece.decay.size_for(target / len(axes))
                piece.n = max(rounded_size(size), piece.least)
                points *= 1.0 if piece.n <= LARGEST_SIZE else INF
        points *= count_points(axis)
    return points


class _Finding:
    """What a grid shows of one piece, as shares of the mass."""

    piece: Piece
    error: float = 0.0
    gaps: float = 0.0  # the part of it that only the probes see
    suspect: bool = False  # it may be the skirt of something larger
    noisy: bool = False  # a plateau that is spread all over
    local: bool = False  # one that is not
    decay: Decay | None = None

    def __init__(self, piece: Piece) -> None:
        self.piece = piece

    def likely(self) -> float:
        return self.error / SLACK if self.decay and self.decay.steep else self.error / SAFETY

    def doubt(self) -> float:
        return self.error * SUSPICION if self.suspect else self.error


def solve_on_tensor(integrand: Integrand, axes: list[Axis], goal: Goal) -> Answer | None:
    """Return an answer that will do, or None. The axes have their first sizes."""
    best: Answer | None = None
    for _ in range(MOST_GRIDS):
        tensor = Tensor(axes)
        tensor.sample(integrand)
        marginals = tensor.marginals()
        if not all_finite(marginals[0]):
            if not tensor.spare_missing():
                return None
            marginals = tensor.marginals()
        mass = _mass(axes[0], marginals[0])
        if not UNDERFLOW / EPS < mass < INF:
            return None
        findings = _examine(tensor, marginals, mass)
        error = sum(finding.error for finding in findings) + ROUNDING * len(axes)
        if any(_has_skirt(row, mass) for row in marginals) or _is_belied(tensor, error, mass):
            return None
        value = tensor.value()
        aims = aims_of(goal, float(abs(value)), mass, len(axes))
        doubt = mass * sum(finding.doubt() for finding in findings if finding.suspect)
        noisy = mass * sum(finding.error for finding in findings if finding.noisy)
        error *= mass
        enough = aims.enough
        if 2 * noisy > error:
            enough = max(enough, min(aims.acceptable, FAINT_NOISE * mass))
        best = Answer(value, error, mass, True) if max(error, doubt) <= enough else None
        if best and mass * sum(finding.likely() for finding in findings) <= aims.wish:
            return best
        target = (aims.wish if best else aims.enough) / mass / len(findings)
        points = _resize(findings, axes, target)
        allowed = max(UNASKED_FACTOR**2 * tensor.size, FREE_POINTS) if best else MOST_POINTS
        if not tensor.size < points <= (min(allowed, LARGE) if best else allowed):
            return best
    return best


def _mass(axis: Axis, marginal: Row) -> float:
    mass, start = 0.0, 0
    for piece in axis:
        mass += dot(marginal[start:], piece.tables().rule.weights)
        start += piece.n + 1
    return mass


def _examine(tensor: Tensor, marginals: list[Row], mass: float) -> list[_Finding]:
    findings: list[_Finding] = []
    for variable, nodes in enumerate(tensor.nodes):
        for piece in nodes.axis:
            finding, start = _Finding(piece), nodes.start_of(piece)
            marginal, tables = marginals[variable], piece.tables()
            whole = 2 * dot(marginal[start:], from_array(tables.check_weights)) / mass
            finding.error = whole
            if tables.width and whole > EPS:
                _read_series(finding, tensor, variable, mass)
                finding.error = min(finding.error, whole)
            findings.append(finding)
    return findings


def _read_series(finding: _Finding, tensor: Tensor, variable: int, mass: float) -> None:
    piece = finding.piece
    checks, width = tensor.checks(variable, piece), piece.tables().width
    windows = [
        sum(checks[k] for k in range(window * width, (window + 1) * width)) / (width * mass)
        for window in range(3)
    ]
    finding.decay = decay = Decay(piece.n, windows[0], windows[1], windows[2])
    finding.gaps = (checks[-2] + checks[-1]) / mass
    finding.error = decay.error + finding.gaps
    if finding.gaps > max(decay.error, INNOCENT):
        finding.suspect = finding.local = True
    elif not (decay.is_settled() or (piece.is_powered() and decay.ratio < POWERED_DECAY)):
        # The plateau that a longer line showed may only just begin at this size.
        line = piece.decay
        if line and line.flat and decay.error < SAFETY * line.error:
            decay.flat = True
        if decay.flat:
            finding.local = tensor.size > LARGE or _stands_out(tensor.roughness(variable, piece))
        finding.noisy = decay.flat and not finding.local
        finding.suspect = not finding.noisy


def _stands_out(roughness: Any) -> bool:
    for axis in range(roughness.ndim):
        along = np.moveaxis(roughness, axis, 0).reshape(roughness.shape[axis], -1).sum(axis=1)
        if along.max() > LOCAL * np.median(along):
            return True
    return False


def _has_skirt(marginal: Row, mass: float) -> bool:
    """Return whether a negligible sample stands far above those on both sides of it."""
    for k in range(2, len(marginal) - 2):
        if UNDERFLOW < marginal[k] < FAINT_NOISE * mass:
            before, after = (
                min(marginal[k - 2], marginal[k - 1]),
                min(marginal[k + 1], marginal[k + 2]),
            )
            if marginal[k] > SKIRT * max(before, after):
                return True
    return False


def _is_belied(tensor: Tensor, error: float, mass: float) -> bool:
    """Return whether a point off the grid shows what the grid does not."""
    misses, sizes = tensor.witness_misses()
    allowed = max(WITNESS_SLACK * error, INNOCENT) * max(mass, largest(sizes))
    return not all(miss <= allowed for miss in misses)


def _resize(findings: list[_Finding], axes: list[Axis], target: float) -> float:
    """Grow the pieces that miss their share. Return the points, or infinity if there is no hope."""
    for finding in findings:
        piece, decay = finding.piece, finding.decay
        if finding.doubt() <= (target if decay else FORESIGHT * FORESIGHT * target):
            continue
        size = float(max(2 * piece.n, WOKEN_SIZE))
        if decay and not decay.flat:
            size = decay.size_for(FORESIGHT * target * decay.error / finding.doubt())
        elif finding.noisy and finding.error < FAINT_NOISE:
            continue
        if finding.local or (decay and size > FURTHEST * piece.n):
            return INF
        piece.n = max(rounded_size(size), piece.n + 2)
        if piece.n > LARGEST_SIZE:
            return INF
    points = 1.0
    for axis in axes:
        points *= count_points(axis)
    return points
