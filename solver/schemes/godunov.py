"""The Godunov flux of the paper model: that of the exact Riemann solution at the face."""

from solver.engine.primitives import Values, elementwise
from solver.exact.aw_rascle import Cell, flux_at_origin
from solver.models.paper import Law


@elementwise
def flux(law: Law, left: Cell, right: Cell) -> tuple[Values, Values]:
    """Fluxes of ρ and X. Vehicles never reverse, so they bring the left cell's w."""
    vehicles = flux_at_origin(law, left, right)
    return vehicles, vehicles * left.w
