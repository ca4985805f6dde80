"""Second order for the coupled model: a limited straight line through every cell (MUSCL; van Leer, 1979)."""

import numpy as np

from solver.kernels.limiters import extremum_preserving, monotonised_central
from solver.kernels.primitives import (
    TRACE,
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
from solver.models.coupled.state import Work, constants, w_at
from solver.models.coupled.two_classes import Mix, stopping_occupancies
from solver.models.coupled.upwind import flatten


@kernel
def _reconstruct_w(work: Work, k: int, ring: bool) -> None:
    """MC would flatten a maximum of w. That error travels with the traffic, and the order would drop to 1.6."""
    w, curvature, end, top = work.w[k], work.scratch, len(work.width) - 1, constants(work, k).max_speed
    for i in each(1, end):
        curvature[i] = (w[shift(i, 1)] - w[i]) - (w[i] - w[shift(i, -1)])
    fill_ghosts(curvature, ring)
    for i in each(1, end):
        room = maximum(minimum(w[i], top - w[i]), 0.0)
        rise = clamp(extremum_preserving(w, curvature, i), -room, room)
        front = work.front_occupancy[k, i]
        rear = 2 * work.occupancy[k, i] - front
        # Most of a cell may leave in one step. The vehicles that stay must still have a w from 0 to V.
        work.front_w[k, i] = w[i] + rise * minimum(rear / maximum(front, TRACE), 1.0)


@elementwise
def _scale_to_fit(work: Work, z: Values, rise: Values) -> Values:
    """Limited slopes can still add up to an overfull face, so all are scaled by this same factor."""
    return minimum(maximum(work.full_occupancy - z, 0.0) / maximum(np.abs(rise), TRACE), 1.0)


@kernel
def _finish(work: Work, ring: bool) -> None:
    # Occupancy can jump at a junction. A slope taken across that jump would cost it capacity.
    for face in among(work.junctions):
        flatten(work, face)
        flatten(work, face + 1)
    if work.lagging:
        for k in range(len(work.flux)):
            _reconstruct_w(work, k, ring)


@kernel
def reconstruct(work: Work, ring: bool) -> None:
    """Fill in the values at the faces of every cell."""
    end, total_rise, scale = len(work.width) - 1, work.total_rise, work.scratch
    for k in range(len(work.flux)):
        occupancy, rise = work.occupancy[k], work.front_occupancy[k]  # which holds the rise until it is scaled
        for i in each(1, end):
            rise[i] = monotonised_central(occupancy, i)
            total_rise[i] = total_rise[i] + rise[i] if k else rise[i]
    for i in each(1, end):
        scale[i] = _scale_to_fit(work, work.total_occupancy[i], total_rise[i])
        work.rear_occupancy[i] = work.total_occupancy[i] - scale[i] * total_rise[i]
    for k in range(len(work.flux)):
        occupancy, front = work.occupancy[k], work.front_occupancy[k]
        for i in each(1, end):
            front[i] = select(occupancy[i] < TRACE, 0.0, occupancy[i] + scale[i] * front[i])
    _finish(work, ring)


@kernel
def reconstruct_two_classes(work: Work, ring: bool) -> None:
    """The same for the two-class flux, where a cell within which one class comes to a stop stays flat.

    With a slope there, the two shocks at the tail of a mixed queue can merge into a wrong one.
    """
    m, c, z = constants(work, 0), constants(work, 1), work.total_occupancy
    motorcycles, cars, front_m, front_c = (
        work.occupancy[0],
        work.occupancy[1],
        work.front_occupancy[0],
        work.front_occupancy[1],
    )
    for i in each(1, len(z) - 1):
        o_m, o_c = motorcycles[i], cars[i]
        rise_m, rise_c = monotonised_central(motorcycles, i), monotonised_central(cars, i)
        w_m, w_c = w_at(work, m, work.w[0], i), w_at(work, c, work.w[1], i)
        stop_m, stop_c = stopping_occupancies(m, c, Mix(o_m, w_m, o_c, w_c))
        stop = minimum(stop_m, stop_c)
        flat = (z[shift(i, -1)] < stop) & (stop < z[shift(i, 1)]) & (minimum(o_m, o_c) > 0)
        scale = select(flat, 0.0, _scale_to_fit(work, z[i], rise_m + rise_c))
        front_m[i] = select(o_m < TRACE, 0.0, o_m + scale * rise_m)
        front_c[i] = select(o_c < TRACE, 0.0, o_c + scale * rise_c)
        work.rear_occupancy[i] = z[i] - scale * (rise_m + rise_c)
    _finish(work, ring)
