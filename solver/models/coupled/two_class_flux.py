"""The flux of two classes under the linear law: Godunov's, as demand and supply (Daganzo, 1994; Lebacque, 1996).

At a face the mix and w come from upstream. With those frozen, the area flow G(z) is a function of the
occupancy alone, and its Godunov state sets the flux of both classes. G has one hump while both move, and
can have a second where only one still does; between them lies the occupancy at which the other stops.
Demand and supply taken class by class would converge to a wrong queue at a red light.

While both move, the flux changes sides where the slow wave stands still. That is close to the top of G, but changing
at the top would take a wave from the wrong side in between, and ripples would grow there.
"""

from typing import Any

import numpy as np

from solver.kernels.primitives import (
    TRACE,
    Index,
    Values,
    among,
    clamp,
    each,
    elementwise,
    highest,
    kernel,
    maximum,
    minimum,
    select,
    shift,
    short_tile_size,
)
from solver.laws.law import ClassConstants
from solver.models.coupled.free_flow import free_below
from solver.models.coupled.gates import close_gates
from solver.models.coupled.state import Work, constants, w_at
from solver.models.coupled.two_classes import (
    Mix,
    area_flow,
    critical_occupancy,
    has_two_humps,
    per_occupancy,
    sonic_occupancy,
    speed,
    stopping_occupancies,
)
from solver.stepping.march import Kernel
from solver.stepping.state import RunState


@elementwise
def _class_fluxes(m: ClassConstants, c: ClassConstants, mix: Mix, z: Values, packed: Values) -> tuple[Values, Values]:
    """Area per second and metre of width, with the speeds of z and the mix packed to `packed`. None outruns its w."""
    packing = packed * per_occupancy(mix)
    return (
        mix.o_m * minimum(packing * speed(m, mix.w_m, z), maximum(mix.w_m, 0.0)),
        mix.o_c * minimum(packing * speed(c, mix.w_c, z), maximum(mix.w_c, 0.0)),
    )


@elementwise
def discharge_occupancy(m: ClassConstants, c: ClassConstants, mix: Mix, low: Values, high: Values) -> Values:
    """The occupancy between `low` and `high` at which a queue of this mix discharges."""
    stop_m, stop_c = stopping_occupancies(m, c, mix)
    first = clamp(sonic_occupancy(mix, stop_m, stop_c), low, high)
    crest = 0.5 * maximum(stop_m, stop_c)
    second = clamp(crest, low, high)
    on_second_hump = minimum(crest, high) > minimum(stop_m, stop_c)
    return select(on_second_hump & (area_flow(m, c, mix, second) > area_flow(m, c, mix, first)), second, first)


@elementwise
def _uniform_width_flux(m: ClassConstants, c: ClassConstants, mix: Mix, ahead: Values) -> tuple[Values, Values]:
    """Where the width does not change: the side that a shock leaves at the face if `ahead` is fuller, else a fan."""
    stop_m, stop_c = stopping_occupancies(m, c, mix)
    # A class that is absent stops with the other, so that it adds no hump.
    stop_m, stop_c = select(mix.o_m > 0, stop_m, stop_c), select(mix.o_c > 0, stop_c, stop_m)
    sonic, first_stop, behind = sonic_occupancy(mix, stop_m, stop_c), minimum(stop_m, stop_c), mix.o_m + mix.o_c
    blocked = (ahead > first_stop) & (area_flow(m, c, mix, ahead) < area_flow(m, c, mix, behind))
    backwards = blocked | (behind + minimum(ahead, first_stop) > 2 * sonic)
    z = select(behind <= ahead, select(backwards, ahead, behind), clamp(sonic, ahead, behind))
    # Across a second hump a frozen mix is too far from the truth: queues would settle in a wrong state. There each
    # class keeps its own occupancy and takes the speed of the cell ahead, which is blunter but converges.
    plain = has_two_humps(stop_m, stop_c)
    return _class_fluxes(m, c, mix, select(plain, ahead, z), select(plain, behind, z))


@elementwise
def _mix_leaving_queue(m: ClassConstants, c: ClassConstants, mix: Mix, taking: Values, widening: Values) -> Mix:
    """The mix that carries into a narrowing the class flows of the queue before it.

    The classes speed up unequally as they leave the queue. Without this, its last cell would have to hold
    the narrowing's mix, and show a spike. The change fades as the narrowing itself fills.
    """
    critical = critical_occupancy(m, c, mix)
    queue = critical * (1 + np.sqrt(maximum(1 - widening, 0.0)))  # where the parabola G carries `widening` of its most
    openness = area_flow(m, c, mix, taking) / maximum(area_flow(m, c, mix, critical), TRACE * TRACE)
    stop_m, stop_c = stopping_occupancies(m, c, mix)
    weight = select(has_two_humps(stop_m, stop_c), 0.0, minimum(openness, 1.0))
    o_m = mix.o_m * (1 - weight + weight * speed(m, mix.w_m, queue) / maximum(speed(m, mix.w_m, critical), TRACE))
    o_c = mix.o_c * (1 - weight + weight * speed(c, mix.w_c, queue) / maximum(speed(c, mix.w_c, critical), TRACE))
    refill = (mix.o_m + mix.o_c) / maximum(o_m + o_c, TRACE * TRACE)
    return Mix(o_m * refill, mix.w_m, o_c * refill, mix.w_c)


@elementwise
def _junction_flux(
    m: ClassConstants, c: ClassConstants, mix: Mix, ahead: Values, widening: Values
) -> tuple[Values, Values]:
    """Where the width changes by the factor `widening`: the lesser of demand and supply, per upstream width."""
    sending = discharge_occupancy(m, c, mix, 0.0, mix.o_m + mix.o_c)
    taking = discharge_occupancy(m, c, mix, ahead, 2.0)
    free = area_flow(m, c, mix, sending) <= widening * area_flow(m, c, mix, taking)
    sent_m, sent_c = _class_fluxes(m, c, mix, sending, sending)
    leaving = _mix_leaving_queue(m, c, mix, taking, widening)
    inside = discharge_occupancy(m, c, leaving, ahead, 2.0)
    taken_m, taken_c = _class_fluxes(m, c, leaving, inside, widening * inside)
    return (
        select(free, sent_m, minimum(taken_m, mix.o_m * maximum(mix.w_m, 0.0))),
        select(free, sent_c, minimum(taken_c, mix.o_c * maximum(mix.w_c, 0.0))),
    )


@elementwise
def _entrance_supply(
    m: ClassConstants, c: ClassConstants, offered_m: float, offered_c: float, ahead: float
) -> tuple[float, float]:
    """The area per second and metre of width that the first cell takes from a queue with this mix."""
    offered = max(offered_m + offered_c, TRACE * TRACE)
    mix = Mix(offered_m / offered, m.max_speed, offered_c / offered, c.max_speed)
    inside = discharge_occupancy(m, c, mix, ahead, 2.0)
    return _class_fluxes(m, c, mix, inside, inside)


@elementwise
def _upstream_mix(work: Work, m: ClassConstants, c: ClassConstants, i: Index) -> Mix:
    w_m, w_c = w_at(work, m, work.front_w[0], i), w_at(work, c, work.front_w[1], i)
    return Mix(work.front_occupancy[0, i], w_m, work.front_occupancy[1, i], w_c)


@kernel
def _fill_tile(work: Work, start: int, stop: int, free: float) -> None:
    """The faces of one tile, as if the width did not change."""
    m, c, rear, width = constants(work, 0), constants(work, 1), work.rear_occupancy, work.width
    flux_m, flux_c, per_area_m, per_area_c = work.flux[0], work.flux[1], 1 / m.area, 1 / c.area
    front_m, front_c, densest = work.front_occupancy[0], work.front_occupancy[1], 0.0
    for i in each(start, stop):
        densest = highest(densest, maximum(front_m[i] + front_c[i], rear[shift(i, 1)]))
    if densest < free:
        for i in each(start, stop):
            behind = front_m[i] + front_c[i]
            area_m, area_c = _class_fluxes(m, c, Mix(front_m[i], m.max_speed, front_c[i], c.max_speed), behind, behind)
            flux_m[i], flux_c[i] = area_m * width[i] * per_area_m, area_c * width[i] * per_area_c
    else:
        for i in each(start, stop):
            area_m, area_c = _uniform_width_flux(m, c, _upstream_mix(work, m, c, i), rear[shift(i, 1)])
            flux_m[i], flux_c[i] = area_m * width[i] * per_area_m, area_c * width[i] * per_area_c


@kernel
def fill_fluxes(law: Kernel, run: RunState, work: Work, closed: Any) -> None:
    """Fill in the veh/s of the first two classes through every face."""
    m, c, rear, width = constants(work, 0), constants(work, 1), work.rear_occupancy, work.width
    flux_m, flux_c, per_area_m, per_area_c = work.flux[0], work.flux[1], 1 / m.area, 1 / c.area
    faces, free = len(width) - 1, free_below(work)
    for start in range(0, faces, short_tile_size()):
        _fill_tile(work, start, min(start + short_tile_size(), faces), free)
    for i in among(work.junctions):
        area_m, area_c = _junction_flux(m, c, _upstream_mix(work, m, c, i), rear[i + 1], width[i + 1] / width[i])
        flux_m[i], flux_c[i] = area_m * width[i] * per_area_m, area_c * width[i] * per_area_c
    if run.entrance.fed:
        offered_m, offered_c = run.entrance.offered[0, 0], run.entrance.offered[0, 1]
        room_m, room_c = _entrance_supply(m, c, offered_m * m.area, offered_c * c.area, rear[1])
        flux_m[0], flux_c[0] = min(offered_m, room_m * width[1] / m.area), min(offered_c, room_c * width[1] / c.area)
    close_gates(run, work, closed)
