"""The Godunov flux of the paper model: that of the exact Riemann solution at the face."""

from solver.engine.primitives import Values, each, elementwise, kernel, shift
from solver.exact.aw_rascle import Cell, flux_at_origin
from solver.models.paper import Law
from solver.schemes.paper_state import Cells, ClassWork, cell


@elementwise
def flux(law: Law, left: Cell, right: Cell) -> tuple[Values, Values]:
    """Fluxes of ρ and X. Vehicles never reverse, so they bring the left cell's w."""
    vehicles = flux_at_origin(law, left, right)
    return vehicles, vehicles * left.w


@kernel
def fill_fluxes(work: ClassWork, now: Cells, start: int, stop: int) -> None:
    for i in each(start, stop):
        work.flux[i], work.momentum_flux[i] = flux(work.law, cell(now, i), cell(now, shift(i, 1)))
