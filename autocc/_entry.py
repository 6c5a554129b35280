"""The engine's entry points. All that this module imports, however indirectly, is compiled."""

from autocc._cumulative.solver import solve_cells
from autocc._diagnostics.details import describe_panel
from autocc._fronts.dropin import solve_quad
from autocc._fronts.solvers import (
    check_batch,
    extrapolated,
    pieces_and_orders,
    sample_closed,
    solve_chunk,
    solve_one,
)
from autocc._nested.solver import solve_nested
from autocc._vector.solver import solve_vector

__all__ = [
    "check_batch",
    "describe_panel",
    "extrapolated",
    "pieces_and_orders",
    "sample_closed",
    "solve_cells",
    "solve_chunk",
    "solve_nested",
    "solve_one",
    "solve_quad",
    "solve_vector",
]
