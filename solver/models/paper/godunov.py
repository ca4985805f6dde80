"""The Godunov flux of the paper model: that of the exact Riemann solution at the face (Godunov, 1959)."""

from solver.kernels.primitives import Values, each, elementwise, kernel, shift
from solver.models.paper.equations import Law
from solver.models.paper.riemann import Cell, flux_at_origin
from solver.models.paper.state import Cells, ClassState, cell


@elementwise
def flux(law: Law, left: Cell, right: Cell) -> tuple[Values, Values]:
    """Fluxes of ρ and X. Vehicles never reverse, so they bring the left cell's w."""
    vehicles = flux_at_origin(law, left, right)
    return vehicles, vehicles * left.w


@kernel
def fill_fluxes(own: ClassState, now: Cells, start: int, stop: int) -> None:
    """For the faces of one tile."""
    for i in each(start, stop):
        own.flux[i], own.momentum_flux[i] = flux(own.law, cell(now, i), cell(now, shift(i, 1)))
