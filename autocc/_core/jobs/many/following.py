"""The loop for a block of a batch: each member stays on a plan only while the plan serves it."""

from typing import Any

import numpy as np

from autocc._core.engine.goal import FLOOR
from autocc._core.jobs.many.batch import Batch
from autocc._core.jobs.many.chunk import Chunk
from autocc._core.numerics.rows import from_array
from autocc._core.shared.account import Account, probe_ends, sample_plan
from autocc._core.shared.block import Block, every, some
from autocc._core.shared.pieces import Piece
from autocc._core.shared.plans import sort_out
from autocc._core.shared.steps import take_plain_step

# Fewer members than this are solved sooner by the engine than by pilots and a plan.
FEWEST = 12
# To keep a block together, a member takes up to this share more samples than it asks for.
FOR_COMPANY = 0.25


def follow(chunk: Chunk, batch: Batch, block: Block, plan: list[Piece]) -> list[Block]:
    """Record the members that the plan serves, and return blocks of the others."""
    plan = [piece.copy() for piece in plan]
    left: list[Block] = []
    while block.width():
        if not sample_plan(block, plan):
            return [*left, block]
        account = Account(block, plan)
        rtol, atols = batch.goal.rtol, [0.0] * block.width()
        if batch.goal.atol:
            atols = from_array(batch.goal.atol / batch.units(block.members))
        loosest = [max(max(rtol, FLOOR) * mass, atol) for mass, atol in zip(account.masses, atols)]
        if take_plain_step(block, account.readings, loosest, True):
            continue
        account.complete()
        wish, sound = account.wish(rtol, atols), account.sound
        met = sound & (account.doubt <= wish)
        done, unmet = met & ~account.spiked(met, wish), sound & ~met
        if some(done):
            chunk.accept(batch, account, done)
        if every(done):
            break
        ends = account.ends_to_probe(unmet, wish)
        wanted = unmet[None] if len(ends) else account.doublings(unmet, wish)
        staying = wanted.any(axis=0)
        if not (done | staying).all():
            left.append(sort_out(account, ~(done | staying), ~(met | account.blank)))
        block = block.take(staying)
        if len(ends):
            if not probe_ends(block, plan, ends):
                return [*left, block]
        elif block.width():
            wanted = wanted[:, staying]
            apart = _apart(block, plan, wanted) if len(plan) > 1 else False
            if some(apart):
                others = follow(chunk, batch, block.take(apart), _doubled(plan, wanted[:, apart]))
                left.extend(others)
                block, wanted = block.take(~apart), wanted[:, ~apart]
            plan = _doubled(plan, wanted)
    return left


def _apart(block: Block, plan: list[Piece], wanted: Any) -> Any:
    """Return the members that would pay too much for the pieces that the others want."""
    costs = np.array([piece.n for piece in plan]) * wanted.any(axis=1)
    own = costs.dot(wanted)
    apart = costs.sum() - own > FOR_COMPANY * (len(block.x) + own)
    return ~wanted[wanted.sum(axis=1).argmax()] if apart.all() else apart


def _doubled(plan: list[Piece], wanted: Any) -> list[Piece]:
    pieces = [piece.copy() for piece in plan]
    for index, piece in enumerate(pieces):
        piece.n = 2 * piece.n if wanted[index].any() else piece.n
    return pieces
