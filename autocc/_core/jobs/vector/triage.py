"""Sort the components of a block by what the norm of the whole still needs from each."""

from typing import Any

import numpy as np

from autocc._core.engine.goal import RESOLVED, Goal
from autocc._core.jobs.vector.rounding import Outline, are_ragged, may_diverge
from autocc._core.numerics.chebyshev import FIRST_LEVEL
from autocc._core.numerics.floats import INF
from autocc._core.numerics.rows import to_array
from autocc._core.shared.account import Account
from autocc._core.shared.block import every, some

# If this share of the components in doubt are plainly noisy, f rounds, and so do the others.
PLAINLY_NOISY = 0.25
# Errors within this factor of such noise are taken to have its cause.
SAME_NOISE = 10.0
# More components than this are a crowd.
RARE = 2


class Triage:
    """Masks over the columns. Those in none of the last four have all that the norm needs."""

    account: Account
    wish: Any  # the doubt at which a component has its own digits
    enough: Any  # and at which it has what the norm needs
    finished: Any  # with its own digits
    will_do: Any  # if no better is to be had
    skirt: Any  # its largest samples are on the way up to something unseen
    is_noisy: bool = False  # f has shown its rounding

    blank: Any
    broken: Any  # with a missing sample
    needy: Any
    suspect: Any  # good enough as sampled, but it may show the skirt of something larger

    def __init__(self, account: Account, goal: Goal, negligible: float, bearable: float) -> None:
        """In the norm, a `negligible` error meets the aim, and a `bearable` one will do."""
        negligible, bearable = max(goal.atol, negligible), max(goal.atol, bearable)
        self.account, self.wish = (
            account,
            account.wish(goal.rtol, [goal.atol] * len(account.masses)),
        )
        self.enough = account.wish(goal.rtol, [negligible] * len(account.masses))
        self.blank, sound = account.blank, account.sound
        self.broken = ~(sound | self.blank)
        met = sound & (account.doubt <= self.enough)
        self.needy, self.suspect = sound & ~met, account.spiked(met, self.enough)
        self.finished = sound & (account.doubt <= self.wish) & ~self.suspect
        self.skirt, self.will_do = self.suspect, sound
        if every(self.finished):
            return
        self.skirt = np.zeros(len(met), bool)
        errors, aim = account.error, np.maximum(negligible, self.wish)
        self.will_do = will_do = errors <= np.maximum(
            np.maximum(aim, bearable), goal.fallback_rtol * account.size
        )
        if some((self.needy | self.suspect) & will_do):
            self._excuse(errors, aim, will_do)

    def settled(self) -> Any:
        return ~(self.blank | self.broken | self.needy | self.suspect)

    def _excuse(self, errors: Any, aim: Any, will_do: Any) -> None:
        """Noise that can be borne is the end. So is a crowd of specks with nothing uphill."""
        account, block = self.account, self.account.block
        outline, slight = Outline(account), errors <= aim
        doubted, unfinished = (
            (self.needy | self.suspect) & will_do,
            will_do & ~(self.finished | self.blank),
        )
        speck = account.mass + errors <= aim
        skirt = (errors > RESOLVED * account.mass) & block.either(outline.summit & ~outline.flips)
        for reading in account.readings:
            skirt = skirt | block.either(may_diverge(reading))
        self.skirt = skirt
        plateau = ~self.suspect & self._are_plateaus(unfinished, slight)
        noisy = unfinished & ~skirt & (plateau | (slight & block.either(outline.flips)))
        self.is_noisy = bool(noisy.any() and noisy.sum() >= PLAINLY_NOISY * unfinished.sum())
        if self.is_noisy:
            as_low = errors <= SAME_NOISE * errors[noisy].max()
            alike = (block.either(~outline.one_signed) & (slight | as_low)) | (
                as_low & ~self.suspect
            )
            noisy = noisy | (doubted & alike & ~skirt)
        fading = doubted & speck & (account.doubt < INF) & ~(skirt | self.suspect)
        excused = noisy | (fading & (fading.sum() > RARE * block.family.parts))
        self.suspect = doubted & slight & ~excused
        self.needy = self.needy & ~(slight | excused)

    def _are_plateaus(self, asked: Any, slight: Any) -> Any:
        """Return where every piece that falls short is ragged. The first level proves too little
        to give up digits of the norm for.
        """
        share, smooth = self.account.share(self.wish), np.zeros(len(slight), bool)
        ragged = smooth
        for reading in self.account.readings:
            short = ~(to_array(reading.doubts if reading.series else reading.errors) <= share)
            if reading.series and short.any():
                proven = slight | (reading.piece.n > FIRST_LEVEL)
                rough = are_ragged(reading.series, short & proven & asked)
                short, ragged = short & ~rough, ragged | self.account.block.either(rough)
            smooth = smooth | short
        return ragged & ~self.account.block.either(smooth)
