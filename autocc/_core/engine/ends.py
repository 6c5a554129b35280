"""Where a panel stops, and what is known of f next to that place."""

import attrs

from autocc._core.numerics.floats import INF, NAN
from autocc._core.numerics.ladders import Ladder
from autocc._core.numerics.model import Law
from autocc._core.numerics.rows import isfinite

# A singularity this many ulps from an end is at that end (pi/2 is not quite a pole of tan)...
BLUR_ULPS = 4
# ...so no probe goes nearer than twice that.
PROBE_ULPS = 2 * BLUR_ULPS
# A distance of so many ulps keeps enough digits, even in a formula such as sin(pi x).
SHARP_ULPS = 2.0**20


@attrs.define(eq=False)
class Remainder:
    """The last stretch before a singularity, which cannot be sampled and is extrapolated."""

    location: float
    law: Law
    value: float
    error: float


@attrs.define(eq=False)
class End:
    """Two neighbouring panels share one."""

    x: float
    seam: bool = False  # cut for convenience: nothing is known to happen here
    anchor: float = NAN  # trouble nearby, to crowd the nodes towards
    hint: Law | None = None  # what the caller says happens here
    found: Law | None = None  # what the search that put a cut here saw
    graded: Law | None = None  # what the probes showed, where no model fitted
    remainder: Remainder | None = None  # what lies beyond
    blurred: Law | None = None  # roughly, if f is a power of a distance that its formula rounds
    calm: bool = False  # a cluster far down showed no endless waves
    scales: tuple[float, float] = (INF, INF)  # of a knee below it and above it
    fades: bool = False  # towards the anchor, f has ever less mass and detail
    dead_side: int = -1  # 0 if f has died out below it, 1 if above
    shunned: bool = False  # not probed until the nodes show trouble here

    def grade(self, side: int, scale: float) -> None:
        self.scales = (self.scales[0], scale) if side else (scale, self.scales[1])

    def is_finite(self) -> bool:
        return isfinite(self.x)

    def is_anchored(self) -> bool:
        return self.anchor == self.anchor

    def is_coarse(self) -> bool:
        """Return whether the floats run out soon towards it, as they do not at 0 or infinity."""
        return self.is_finite() and self.x != 0


@attrs.define(eq=False)
class Gap:
    """The probes between an end and the nearest node."""

    ladder: Ladder
    triple: Ladder | None = None  # three of them that are evenly spaced
    law: Law | None = None  # the pure power that they show, if they do
    dense: bool = False  # every rung has been sampled
    noise_depth: float = 0.0  # from here down the formula is noise
    noise_share: float = 0.0  # the noise's share of f, times the square of the depth
    noise_error: float = 0.0  # what that noise may add to the mean
