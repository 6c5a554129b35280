"""The limit of the windowed sums.

A smooth window leaves nothing of any wave that it holds some dozens of, whatever their number and
their frequencies (Ooura's continuous Euler transformation). What remains is the part that does not
alternate, as in sin(x)^2 / x^2. All windows have one shape, so each power in that part becomes a
geometric sequence, which Sidi's W algorithm or Wynn's epsilon removes.
"""

import attrs

from autocc._core.engine.oscillations.train import WINDOW_STEP, Train
from autocc._core.numerics.extrapolation import Table, epsilon_table, settled_limit, w_table
from autocc._core.numerics.floats import INF, NAN, ROUNDING, peak
from autocc._core.numerics.rows import divide, exp, log

# Steps that shrink less than this from one window to the next are not summed...
SHRINKING = 0.995
# ...nor are they extrapolated if their ratio changes by more than this.
REGULAR = 0.05
# If it changes less than this, they follow one power.
STEADY = 0.005
# On the last changes of the extrapolants, and on steps that are not regular.
SAFETY = 2.0
IRREGULAR_SAFETY = 8.0


@attrs.define(eq=False)
class Limit:
    value: float
    spread: float  # its error, but for that of the pieces; infinite if the sums do not settle
    table: Table
    mean: float = 0.0  # the height of the part that does not alternate, at the reach...
    growth: float = NAN  # ...and its growth per e-fold, if it follows a power


def windowed_limit(train: Train) -> Limit:
    last_height = peak(train.heights_between(train.reach - train.window_step(), INF))
    if last_height < ROUNDING * train.mass:  # f has died out, and needs no window
        return Limit(train.value, last_height, [[0.0]])
    sums = train.windowed_sums()
    limit = Limit(train.value + sums[-1] if len(sums) else train.value, INF, [sums])
    if len(sums) < 3:
        return limit
    step = train.window_step()
    noise = train.error_beyond(train.reach - 2 * step - train.window_width())
    last, before = sums[-1] - sums[-2], sums[-2] - sums[-3]
    if max(abs(last), abs(before)) <= noise:
        limit.spread = abs(last)
        return limit
    if len(sums) < 4:
        return limit
    ratio, earlier = divide(last, before), divide(before, sums[-3] - sums[-4])
    if not abs(ratio - earlier) < REGULAR * ratio:
        # A slow beat is dying away, or has yet to show what it is.
        if max(abs(ratio), abs(ratio * earlier)) < SHRINKING:
            limit.spread = IRREGULAR_SAFETY * max(abs(before), abs(sums[-3] - sums[-4]))
        return limit
    if abs(ratio - earlier) < STEADY * ratio or ratio < SHRINKING:
        limit.growth = log(ratio) / step
        # The last step weighs the heights about half a window back.
        limit.mean = last / step * exp(limit.growth * train.window_width() / 2)
    if not max(ratio, earlier) < SHRINKING:
        return limit
    # Extrapolation magnifies noise by the square of how far it reaches.
    reach = 1 / (1 - ratio)
    for table in [w_table(sums, exp(WINDOW_STEP)), epsilon_table(sums)]:
        value, change = settled_limit(table, noise * reach * reach)
        spread = SAFETY * change * (reach if change > noise * reach * reach else SAFETY)
        if spread < limit.spread:
            limit.value, limit.spread, limit.table = train.value + value, spread, table
    return limit
