"""Second order for the coupled model: a limited straight line through every cell."""

import numpy as np

from solver.engine.primitives import (
    TRACE,
    Index,
    Values,
    clamp,
    each,
    elementwise,
    kernel,
    maximum,
    minimum,
    select,
    shift,
)
from solver.schemes.coupled_state import ClassWork, Work


@elementwise
def _rise_to_face(values: Values, i: Index) -> Values:
    """Half the monotonised central slope: the face value stays between the neighbouring cells."""
    behind, ahead = values[i] - values[shift(i, -1)], values[shift(i, 1)] - values[i]
    low, high = minimum(maximum(behind, ahead), 0.0), maximum(minimum(behind, ahead), 0.0)
    return clamp(0.25 * (behind + ahead), low, high)


@kernel
def _reconstruct_w(work: ClassWork) -> None:
    for i in each(1, len(work.flux)):
        front = work.front_occupancy[i]
        rear = 2 * work.occupancy[i] - front
        # If most of the cell may leave, those who stay must still have a w within their neighbours' range.
        work.front_w[i] = work.w[i] + _rise_to_face(work.w, i) * minimum(rear / maximum(front, TRACE), 1.0)


@kernel
def reconstruct(work: Work) -> None:
    m, c = work.motorcycle, work.car
    for i in each(1, len(m.flux)):
        o_m, o_c = m.occupancy[i], c.occupancy[i]
        rise_m, rise_c = _rise_to_face(m.occupancy, i), _rise_to_face(c.occupancy, i)
        # Two limited slopes can still add up to an overfull face, so both give way alike.
        room = maximum(work.full_occupancy - (o_m + o_c), 0.0)
        scale = minimum(room / maximum(np.abs(rise_m + rise_c), TRACE), 1.0)
        m.front_occupancy[i] = select(o_m < TRACE, 0.0, o_m + scale * rise_m)
        c.front_occupancy[i] = select(o_c < TRACE, 0.0, o_c + scale * rise_c)
        work.rear_occupancy[i] = (o_m + o_c) - scale * (rise_m + rise_c)
    if work.lagging:
        _reconstruct_w(m)
        _reconstruct_w(c)
