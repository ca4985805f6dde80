"""First order for the coupled model: every cell is flat."""

from solver.engine.primitives import TRACE, Index, each, elementwise, kernel, select
from solver.schemes.coupled_state import Work


@elementwise
def flatten(work: Work, i: Index) -> None:
    """Give both faces of cell i the cell's own occupancy."""
    m, c = work.motorcycle, work.car
    o_m, o_c = m.occupancy[i], c.occupancy[i]
    m.front_occupancy[i] = select(o_m < TRACE, 0.0, o_m)
    c.front_occupancy[i] = select(o_c < TRACE, 0.0, o_c)
    work.rear_occupancy[i] = o_m + o_c


@kernel
def reconstruct(work: Work, ring: bool) -> None:
    m, c = work.motorcycle, work.car
    for i in each(1, len(m.flux)):
        flatten(work, i)
    if work.lagging:
        for i in each(1, len(m.flux)):
            m.front_w[i] = m.w[i]
            c.front_w[i] = c.w[i]
