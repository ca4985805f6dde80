"""First order for the coupled model: every cell is flat (Godunov, 1959)."""

from solver.kernels.primitives import TRACE, Index, each, kernel, select
from solver.models.coupled.state import Work


@kernel
def flatten(work: Work, i: Index) -> None:
    """Give both faces of cell i the cell's own occupancies."""
    for k in range(len(work.flux)):
        work.front_occupancy[k, i] = select(work.occupancy[k, i] < TRACE, 0.0, work.occupancy[k, i])
    work.rear_occupancy[i] = work.total_occupancy[i]


@kernel
def reconstruct(work: Work, ring: bool) -> None:
    """Fill in the values at the faces of every cell."""
    end = len(work.width) - 1
    for k in range(len(work.flux)):
        for i in each(1, end):
            work.front_occupancy[k, i] = select(work.occupancy[k, i] < TRACE, 0.0, work.occupancy[k, i])
        if work.lagging:
            for i in each(1, end):
                work.front_w[k, i] = work.w[k, i]
    for i in each(1, end):
        work.rear_occupancy[i] = work.total_occupancy[i]
