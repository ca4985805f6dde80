"""Second order for the coupled model: a limited straight line through every cell."""

import numpy as np

from solver.engine.primitives import (
    TRACE,
    Index,
    Values,
    among,
    clamp,
    each,
    elementwise,
    fill_ghosts,
    kernel,
    maximum,
    minimum,
    select,
    shift,
)
from solver.models.coupled import Mix, stopping_occupancies
from solver.schemes.coupled_state import ClassWork, Work
from solver.schemes.upwind import flatten


@elementwise
def _within_both(x: Values, a: Values, b: Values) -> Values:
    """x, limited to the lesser of a and b, or to 0 where their signs differ."""
    return clamp(x, minimum(maximum(a, b), 0.0), maximum(minimum(a, b), 0.0))


@elementwise
def _rise_to_face(values: Values, i: Index) -> Values:
    """Half the monotonised central slope: the face value stays between the neighbouring cells."""
    behind, ahead = values[i] - values[shift(i, -1)], values[shift(i, 1)] - values[i]
    return _within_both(0.25 * (behind + ahead), behind, ahead)


@elementwise
def _rise_over_crests(values: Values, curvature: Values, i: Index) -> Values:
    """As `_rise_to_face`, but where three cells curve alike, a crest or a trough keeps its slope."""
    behind, ahead = values[i] - values[shift(i, -1)], values[shift(i, 1)] - values[i]
    bend = 0.5 * _within_both(curvature[i], curvature[shift(i, -1)], curvature[shift(i, 1)])
    return _within_both(0.25 * (behind + ahead), behind + bend, ahead - bend)


@kernel
def _reconstruct_w(work: ClassWork, ring: bool) -> None:
    """A flattened crest of w travels with the traffic and disturbs its density: the order would drop to 1.6."""
    w, end = work.w, len(work.flux)
    for i in each(1, end):
        work.w_curvature[i] = (w[shift(i, 1)] - w[i]) - (w[i] - w[shift(i, -1)])
    fill_ghosts(work.w_curvature, ring)
    for i in each(1, end):
        room = maximum(minimum(w[i], work.law.max_speed - w[i]), 0.0)
        rise = clamp(_rise_over_crests(w, work.w_curvature, i), -room, room)
        front = work.front_occupancy[i]
        rear = 2 * work.occupancy[i] - front
        # If most of the cell may leave, those who stay must still have a w from 0 to V.
        work.front_w[i] = w[i] + rise * minimum(rear / maximum(front, TRACE), 1.0)


@elementwise
def _one_class_stops_within(m: ClassWork, c: ClassWork, i: Index) -> Values:
    """Such a cell stays flat. Sharpened, the tail of a queue can swallow the second front behind which all stand."""
    mix = Mix(m.occupancy[i], m.w[i], c.occupancy[i], c.w[i])
    stop_m, stop_c = stopping_occupancies(m.law, c.law, mix)
    behind, ahead, stop = shift(i, -1), shift(i, 1), minimum(stop_m, stop_c)
    crossing = (m.occupancy[behind] + c.occupancy[behind] < stop) & (stop < m.occupancy[ahead] + c.occupancy[ahead])
    return crossing & (minimum(mix.o_m, mix.o_c) > 0)


@kernel
def reconstruct(work: Work, ring: bool) -> None:
    m, c = work.motorcycle, work.car
    for i in each(1, len(m.flux)):
        o_m, o_c = m.occupancy[i], c.occupancy[i]
        rise_m, rise_c = _rise_to_face(m.occupancy, i), _rise_to_face(c.occupancy, i)
        # Two limited slopes can still add up to an overfull face, so both give way alike.
        room = maximum(work.full_occupancy - (o_m + o_c), 0.0)
        scale = minimum(room / maximum(np.abs(rise_m + rise_c), TRACE), 1.0)
        scale = select(_one_class_stops_within(m, c, i), 0.0, scale)
        m.front_occupancy[i] = select(o_m < TRACE, 0.0, o_m + scale * rise_m)
        c.front_occupancy[i] = select(o_c < TRACE, 0.0, o_c + scale * rise_c)
        work.rear_occupancy[i] = (o_m + o_c) - scale * (rise_m + rise_c)
    # Occupancy jumps where the width does. A slope taken across that jump would cost a narrowing capacity.
    for face in among(work.junctions):
        flatten(work, face)
        flatten(work, face + 1)
    if work.lagging:
        _reconstruct_w(m, ring)
        _reconstruct_w(c, ring)
