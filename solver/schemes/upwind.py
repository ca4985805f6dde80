"""First order for the coupled model: every cell is flat."""

from solver.engine.primitives import TRACE, each, kernel, select
from solver.schemes.coupled_state import Work


@kernel
def reconstruct(work: Work) -> None:
    m, c = work.motorcycle, work.car
    for i in each(1, len(m.flux)):
        o_m, o_c = m.occupancy[i], c.occupancy[i]
        m.front_occupancy[i] = select(o_m < TRACE, 0.0, o_m)
        c.front_occupancy[i] = select(o_c < TRACE, 0.0, o_c)
        work.rear_occupancy[i] = o_m + o_c
    if work.lagging:
        for i in each(1, len(m.flux)):
            m.front_w[i] = m.w[i]
            c.front_w[i] = c.w[i]
