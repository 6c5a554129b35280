"""The functions by which interpreted code enters the compiled."""

from autocc._core.jobs.cumulative.solver import solve_cells
from autocc._core.jobs.many.sharing import share_chunk
from autocc._core.jobs.many.solver import check_batch, solve_chunk
from autocc._core.jobs.nested.solver import solve_nested
from autocc._core.jobs.one import solve_one
from autocc._core.jobs.paper import extrapolated, pieces_and_orders, sample_closed
from autocc._core.jobs.quad import solve_quad
from autocc._core.jobs.vector.solver import solve_vector
from autocc._core.reporting.details import describe_panel

__all__ = [
    "check_batch",
    "describe_panel",
    "extrapolated",
    "pieces_and_orders",
    "sample_closed",
    "share_chunk",
    "solve_cells",
    "solve_chunk",
    "solve_nested",
    "solve_one",
    "solve_quad",
    "solve_vector",
]
