"""The flux of any number of classes under any law.

At an ordinary face, each class leaves at the speed that the traffic ahead allows (Hilliges and Weidlich, 1995; for
several classes, Bürger, García, Karlsen and Towers, 2008):

    F = ρ_L·max(0, w_L − p(z_R))

That would let a queue discharge above capacity, so junctions pass the lesser of demand and supply instead.
"""

from typing import Any

from solver.kernels.primitives import clamp, each, kernel, maximum, minimum, shift
from solver.laws.law import SpeedLaw
from solver.models.coupled import junctions
from solver.models.coupled.equations import limited_speed
from solver.models.coupled.gates import close_gates, mark_shut_faces
from solver.models.coupled.state import Work, constants, feel_means, felt_by, w_at
from solver.stepping.state import RunState


@kernel
def _hold_to_the_room_left(work: Work) -> None:
    """Motorcycles that feel only their lane could otherwise overfill a cell within one step."""
    room, flux = work.scratch, work.flux
    for i in each(0, len(work.width) - 1):
        room[i] = work.fastest * (work.full_occupancy - work.rear_occupancy[shift(i, 1)]) * work.width[shift(i, 1)]
    for k in range(1, len(flux)):
        for i in each(0, len(work.width) - 1):
            room[i] -= flux[k, i] * constants(work, k).area
    for i in each(0, len(work.width) - 1):
        flux[0, i] = minimum(flux[0, i], maximum(room[i], 0.0) / constants(work, 0).area)


@kernel
def fill_fluxes(law: SpeedLaw, run: RunState, work: Work, closed: Any) -> None:
    """Fill in the veh/s of every class through every face, and at every side road."""
    if work.has_lanes:
        for i in each(0, len(work.width)):
            work.scratch[i] = clamp(2 * work.occupancy[0, i] - work.front_occupancy[0, i], 0.0, work.rear_occupancy[i])
    feel_means(work, work.rear_occupancy, work.scratch)
    for k in range(len(work.flux)):
        own, flux, occupancy, w = constants(work, k), work.flux[k], work.front_occupancy[k], work.front_w[k]
        per_area, limit, felt = 1 / own.area, work.max_speed[k], felt_by(work, k, work.rear_occupancy)
        for i in each(0, len(work.width) - 1):
            speed = limited_speed(law, own, limit[shift(i, 1)], w_at(work, own, w, i), felt[shift(i, 1)])
            flux[i] = occupancy[i] * work.width[i] * per_area * speed
    if work.has_lanes:
        _hold_to_the_room_left(work)
    mark_shut_faces(run, work, closed)
    for face in work.junctions:
        if not (work.shut[face] or (face == 0 and run.entrance.fed)):  # the entrance is a merge
            junctions.demand_and_supply(law, work, face, work.has_side_road[face])
    close_gates(run, work, closed)
    for entry in range(0 if run.entrance.fed else 1, len(run.entrance.offered)):
        junctions.merge(law, run, work, entry)
    close_gates(run, work, closed)  # again, for one at the entrance
