"""Climb to the peaks of log f. Its slope shows them from afar, where f itself is only zeros."""

from autocc._core.engine.ends import PROBE_ULPS
from autocc._core.jobs.logs.rounding import LOG_FLOOR
from autocc._core.numerics.chebyshev import PROBE_DEPTH
from autocc._core.numerics.floats import INF, LARGEST, NAN, PI, count_below, largest
from autocc._core.numerics.rows import Row, argsort, divide, isfinite, log, power, sin, ulp

# The first grid has this many cells: on a half line, from 0.01 to 1e6 away.
FIRST_GRID = 32
# It is doubled, up to here, until it has so many cells for each sharp peak that was found.
FINEST_GRID = 4096
CELLS_PER_PEAK = 8
# A peak is resolved once its neighbours are within this many e-folds of it.
FLAT = 10.0
# One that will be cut at is climbed until they are this near: a cut beside a pole would hide it.
LEVEL = 0.1
# A slope that this share of the grid shows is one that the engine's own nodes show too.
BROAD = 0.25
# What is this many e-folds below the top is under the rounding of the integral.
DEAD = 45.0
# So is a step whose mass is this many below another's, even if there are hundreds like it.
NEGLIGIBLE = 40.0
# A gap between samples is wide if it is above this share of its distance from the nearest peak...
WIDE_GAP = 0.5
# ...and is filled, out to this many times the peaks' own distance from 0, or from 1 if less.
NEIGHBOURHOOD = 100.0
# So many summits are all climbed, however low: a peak with heavy tails rises far above them.
FEW_SUMMITS = 12
# Otherwise, between samples, log f may rise by this many times its fall to the next one.
OVERSHOOT = 8.0
# A summit stands out from the rounding of the logs by this factor.
ROUGHNESS = 100.0
# An edge of f's support is placed to this share of the step on its other side.
CLIFF = 1e-3
# A pole's power is at least this share of what it is further out; a peak's falls towards 0.
STEADY = 0.9
# Each narrows a bracket threefold. A hundred decades are more than any peak needs.
MOST_ROUNDS = 200
# Near a limit, the grid has these depths as well.
DEPTHS: Row = [PROBE_DEPTH, 1e-10, 1e-6, 1e-4]
# Where the mass still grows at the last sample, these distances follow it to the end of the floats.
OUTWARD: Row = [power(10.0, 7.0 + k) for k in range(24)] + [
    power(10.0, 36.0 + 8 * k) for k in range(34)
]
INWARD: Row = [power(10.0, -16.0 - 8 * k) for k in range(35)]
# A climb towards 0 takes steps of this ratio, and ends here.
STRIDE = INWARD[1] / INWARD[0]
NEAREST = INWARD[-1]


class Survey:
    edges: Row
    x: Row  # in order
    logs: Row  # -inf where there is no value
    growth: float = 0.0  # in e-folds, of mass that never turns on its way to a limit...
    growing_side: int = 0  # ...and which one
    _overflowed: bool = False
    _grid: int = 0
    _grid_points: dict[float, bool]
    _followed: int = 0  # how many of the two limits have been considered
    _rounds: int = 0

    def __init__(self, edges: Row) -> None:
        self.edges, self.x, self.logs, self._grid_points = edges, [], [], {}

    def top(self) -> float:
        """Return the log of f's scale. A pole at 0 would set it hundreds of e-folds too high."""
        if self._has_pole_at_zero():
            order = argsort([self.mass(x, y) if x else -INF for x, y in zip(self.x, self.logs)])
            return self.logs[order[-1]]
        return largest(self.logs)

    def mass(self, x: float, height: float) -> float:
        """Return the log of f times the distance to where it might be singular."""
        edges = self.edges
        index = min(max(count_below(edges, x), 1), len(edges) - 1)
        distance = min(x - edges[index - 1], edges[index] - x, abs(x) or INF)
        return height + log(distance if distance < INF else 1.0)

    def top_mass(self) -> float:
        return largest([self.mass(x, height) for x, height in zip(self.x, self.logs)])

    def add(self, points: Row, logs: Row) -> None:
        self._overflowed = self._overflowed or largest(logs) == INF
        x = self.x + points
        heights = self.logs + [height if height < INF else -INF for height in logs]
        self.x, self.logs = [], []
        for index in argsort(x):
            if not (len(self.x) and x[index] == self.x[-1]):
                self.x.append(x[index])
                self.logs.append(heights[index])

    def take(self, points: Row, logs: Row) -> None:
        """Add the answer to `wanted`, unless it shows mass that grows all the way to a limit."""
        side = self._followed - 1
        if self._rounds == 0 and side >= 0:
            masses = [self.mass(x, y) for x, y in zip(points, logs) if y < INF]
            growth = masses[-1] - self._outer_mass(side, 0) if len(masses) else 0.0
            if not len(masses) or masses[-1] >= largest(masses) - 1 > -INF:
                if growth > self.growth:
                    self.growth, self.growing_side = growth, side
                return
        self.add(points, logs)

    def wanted(self) -> Row:
        """Return the next points, or none if the peaks are known."""
        points: Row = [] if self._grid else self._finer_grid()
        while not len(points) and self._followed < 2:
            points = self._inside(self._towards_limit(self._followed))
            self._followed += 1
        if not len(points) and self._rounds < MOST_ROUNDS:
            self._rounds += 1
            points = self._inside(self._climb())
            if not len(points):
                points = self._inside(self._between_peaks())
            crowded = CELLS_PER_PEAK * len(self._sharp_peaks()) > self._grid
            if not len(points) and crowded and self._grid < FINEST_GRID:
                points = self._finer_grid()
        return points

    def _inside(self, points: Row) -> Row:
        edges = self.edges
        return [x for x in points if edges[0] < x < edges[-1] and edges[count_below(edges, x)] != x]

    def _finer_grid(self) -> Row:
        a, b = self.edges[0], self.edges[-1]
        self._grid = n = 2 * self._grid or FIRST_GRID
        points: Row = []
        if b - a < INF:
            # From the middle, so that f's first argument is an ordinary one.
            shares = [sin(PI * k / n / 2) ** 2 for k in range(n >> 1, 0, -1)] + DEPTHS
            points = _from(a, b - a, shares) + _from(b, a - b, shares[1:])
        else:
            distances = [power(10.0, 8.0 * k / n - 2) for k in range(n + 1)] + DEPTHS
            for origin in [a, b] + ([0.0] if a < 0 < b else []):
                if isfinite(origin):
                    points.extend(_from(origin, 1.0, distances) + _from(origin, -1.0, distances))
        fresh: Row = []
        for x in self._inside(points):
            if x not in self._grid_points:
                self._grid_points[x] = True
                fresh.append(x)
        return fresh

    def _outer_mass(self, side: int, inward: int) -> float:
        index = len(self.x) - 1 - inward if side else inward
        return self.mass(self.x[index], self.logs[index])

    def _towards_limit(self, side: int) -> Row:
        if len(self.x) < 2 or not self._outer_mass(side, 1) <= self._outer_mass(side, 0) > -INF:
            return []
        limit, last = self.edges[-side], self.x[-side]
        if not isfinite(limit):
            outward = 1.0 if side else -1.0
            return [last + outward * d for d in OUTWARD if abs(last) + d < LARGEST]
        reach = (last - limit) / PROBE_DEPTH
        return [x for x in _from(limit, reach, INWARD) if x != last]

    def _summits(self) -> list[int]:
        """Return the samples that are above their neighbours; of a crowd, only the promising."""
        logs, last, top = self.logs, len(self.x) - 1, largest(self.logs)
        summits: list[int] = []
        promising: list[int] = []
        for k, height in enumerate(logs):
            left, right = logs[max(k - 1, 0)], logs[min(k + 1, last)]
            fall = height - min(left, right)
            stands_out = fall > ROUGHNESS * LOG_FLOOR * abs(height)
            if stands_out and (height > left or not k) and height >= right:
                summits.append(k)
                if height + OVERSHOOT * fall > top - 2 * DEAD:
                    promising.append(k)
        return summits if len(summits) <= FEW_SUMMITS else promising

    def _climb(self) -> Row:
        x, points, summits = self.x, self.x[:0], self._summits()
        for k in summits:
            beside = [max(k - 1, 0), min(k + 1, len(x) - 1)]
            steps, falls = (
                [x[j] - x[k] for j in beside],
                [self.logs[k] - self.logs[j] for j in beside],
            )
            exact = len(summits) <= FEW_SUMMITS and self._is_cut_at(k)
            flat = max(LEVEL, ROUGHNESS * LOG_FLOOR * abs(self.logs[k])) if exact else FLAT
            flat, before = min(flat, FLAT), len(points)
            for side in (0, 1):
                step, other = steps[side], abs(steps[1 - side])
                # A steep fall over a short step means that the top lies within the long one.
                telling = (0.0 if exact else 1.0) < falls[1 - side] < INF
                steep = telling and falls[1 - side] * abs(step) > flat * other
                if falls[side] < INF:
                    steep = steep or falls[side] > flat
                elif not self._is_broad(k):  # otherwise the cliff may be a formula's last digit
                    steep = True
                at_cliff = falls[side] == INF and abs(step) < CLIFF * other
                finest = _grain(x[k]) * (1 if exact else PROBE_ULPS)
                if steep and not at_cliff and abs(step) > finest:
                    points.extend([x[k] + step / 3, x[k] + step / 1.5])
            if len(points) > before and self._holds(k, 0.0) and NEAREST < abs(x[k]) < PROBE_DEPTH:
                points.extend([STRIDE * x[k], -STRIDE * x[k]])
        return points

    def _is_broad(self, summit: int) -> bool:
        x, logs, count = self.x, self.logs, 0
        for step in [-1, 1]:
            k = summit + step
            while 0 <= k < len(x) and logs[k] > logs[summit] - DEAD:
                count, k = count + (x[k] in self._grid_points), k + step
        return count >= BROAD * self._grid

    def _holds(self, summit: int, place: float) -> bool:
        """Return whether a place lies between a summit's neighbours."""
        return self.x[max(summit - 1, 0)] <= place <= self.x[min(summit + 1, len(self.x) - 1)]

    def _is_cut_at(self, summit: int) -> bool:
        if not 0 < summit < len(self.x) - 1:
            return False
        if self.x[summit] not in self._grid_points:
            return True
        at_cliff = min(self.logs[summit - 1], self.logs[summit + 1]) == -INF
        return len(self._flanks(summit)) > 0 and not (at_cliff and self._is_broad(summit))

    def _place(self, summit: int) -> float:
        """Return where to cut for a summit. Next to it may be a better place for a pole."""
        x = self.x
        for place in self.edges + [0.0]:
            if self._holds(summit, place):
                return place
        for k in [summit - 1, summit + 1]:
            if self.logs[k] == -INF and abs(x[k] - x[summit]) <= _grain(x[k]):
                return x[k]
        return x[summit]

    def poles(self) -> Row:
        """Return the places of the summits that were still steep when the floats ran out."""
        x, logs, poles = self.x, self.logs, self.x[:0]
        for k in self._summits():
            narrow = 0 < k < len(x) - 1 and x[k + 1] - x[k - 1] <= PROBE_ULPS * _grain(x[k])
            if narrow and logs[k] - min(logs[k - 1], logs[k + 1]) > LEVEL:
                poles.append(self._place(k))
        return poles

    def _has_pole_at_zero(self) -> bool:
        return any(pole == 0 for pole in self.poles())

    def power_at(self, pole: float, step: int) -> float:
        """Return the power of the distance that f goes like on one side, or NaN if it eases off."""
        x, k = self.x, count_below(self.x, pole) - (step < 0)
        distances: Row = []
        heights: Row = []
        while 0 <= k < len(x) and len(distances) < 3:
            least = distances[-1] / CLIFF if len(distances) else PROBE_ULPS * _grain(pole)
            if abs(x[k] - pole) >= least:
                distances.append(abs(x[k] - pole))
                heights.append(self.logs[k])
            k += step
        if len(distances) < 3 or not heights[2] > -INF:
            return NAN
        powers = [
            (heights[j + 1] - heights[j]) / log(distances[j + 1] / distances[j]) for j in range(2)
        ]
        return powers[0] if powers[0] < STEADY * powers[1] else NAN

    def _between_peaks(self) -> Row:
        """Fill the gaps that are wide beside their distance from a peak.

        A second peak, as narrow as the first, then stands above the samples between the two.
        """
        x, logs, dead = self.x, self.logs, self.top() - DEAD
        peaks, points = [x[k] for k in self._peaks()], self.x[:0]
        strides = self._has_pole_at_zero()  # which left hundreds of decades of wide gaps
        for k in range(1, len(x) if len(peaks) else 0):
            index = count_below(peaks, x[k])
            behind = x[k - 1] - peaks[index - 1] if index else INF
            distance = min(behind, peaks[index] - x[k] if index < len(peaks) else INF)
            scale = max(abs(peaks[0]), abs(peaks[-1]), 1.0)
            wide = x[k] - x[k - 1] > WIDE_GAP * distance and distance < NEIGHBOURHOOD * scale
            wide = wide and not (strides and abs(x[k - 1]) + abs(x[k]) < PROBE_DEPTH)
            if wide and -INF < min(logs[k - 1], logs[k]) <= max(logs[k - 1], logs[k]) < dead:
                points.append(x[k - 1] / 2 + x[k] / 2)
        return points

    def _peaks(self) -> list[int]:
        top = self.top()
        return [k for k in self._summits() if self.logs[k] > top - 2 * DEAD]

    def _sharp_peaks(self) -> list[int]:
        return [k for k in self._peaks() if self.x[k] not in self._grid_points]

    def cuts(self) -> Row:
        """Return the narrow peaks, and where each has died out on either side."""
        cuts: Row = []
        for k in self._peaks():
            cuts.extend(self._flanks(k))
            if self._is_cut_at(k):
                cuts.append(self._place(k))
        return cuts

    def is_dead_beyond(self, cut: float, side: int) -> bool:
        """Return whether the steps between the samples from a cut to a limit hold no mass."""
        x, logs, index = self.x, self.logs, count_below(self.x, cut)
        if self.growth > 0 or self._overflowed or index == len(x) or x[index] != cut:
            return False
        steps = [max(logs[k - 1], logs[k]) + log(x[k] - x[k - 1]) for k in range(1, len(x))]
        least = [min(logs[k - 1], logs[k]) + log(x[k] - x[k - 1]) for k in range(1, len(x))]
        beyond = (steps[index:] if side else steps[:index]) + [self._outer_mass(side, 0)]
        return largest(beyond) < largest(least) - NEGLIGIBLE

    def _flanks(self, summit: int) -> Row:
        return [x for x in [self._flank(summit, -1), self._flank(summit, 1)] if x == x]

    def _flank(self, summit: int, step: int) -> float:
        """Return the first dead sample, if f falls to it soon after it has begun to fall."""
        logs, k = self.logs, summit + step
        while 0 < k < len(logs) - 1 and logs[k] <= logs[k - step]:
            if logs[k] < logs[summit] - DEAD:
                strides = abs(self.x[k - step]) < PROBE_DEPTH and self._holds(summit, 0.0)
                # Over a stride towards 0, a mere power falls far.
                folds = log(abs(divide(self.x[k], self.x[k - step]))) if strides else 1.0
                sudden = logs[k - step] - logs[k] > FLAT * max(folds, 1.0) and logs[k] > -INF
                return self.x[k] if sudden else NAN
            k += step
        return NAN


def _grain(x: float) -> float:
    return max(ulp(x), NEAREST)


def _from(origin: float, unit: float, distances: Row) -> Row:
    """Return the points at these distances, no nearer than the floats there allow."""
    least = PROBE_ULPS * ulp(origin) / abs(unit)
    return [origin + unit * max(distance, least) for distance in distances]
