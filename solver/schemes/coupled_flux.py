"""Fluxes of the coupled model.

At a face the mix and w come from upstream. With those frozen, the area flow G(z) is a function of the
occupancy alone, and its Godunov state sets the flux of both classes. G has one hump while both move, and
can have a second where only one still does; between them lies the occupancy at which the other stops.
Demand and supply taken class by class would converge to a wrong queue at a red light.
"""

import numpy as np

from solver.engine.primitives import TRACE, Values, clamp, elementwise, maximum, minimum, select
from solver.models.coupled import Law, Mix, area_flow, critical_occupancy, speed, stopping_occupancies


@elementwise
def _class_fluxes(m: Law, c: Law, mix: Mix, z: Values, scale: Values) -> tuple[Values, Values]:
    """Area per second and metre of width with the mix packed to z. Nobody leaves faster than w."""
    packing = scale * z / maximum(mix.o_m + mix.o_c, TRACE)
    return (
        mix.o_m * minimum(packing * speed(m, mix.w_m, z), maximum(mix.w_m, 0.0)),
        mix.o_c * minimum(packing * speed(c, mix.w_c, z), maximum(mix.w_c, 0.0)),
    )


@elementwise
def busiest(m: Law, c: Law, mix: Mix, low: Values, high: Values) -> Values:
    """The occupancy between `low` and `high` at which this mix carries most."""
    stop_m, stop_c = stopping_occupancies(m, c, mix)
    first = clamp(critical_occupancy(m, c, mix), low, high)
    second = clamp(0.5 * maximum(stop_m, stop_c), low, high)
    return select(area_flow(m, c, mix, second) > area_flow(m, c, mix, first), second, first)


@elementwise
def even_flux(m: Law, c: Law, mix: Mix, ahead: Values) -> tuple[Values, Values]:
    """Where the width does not change: the least G between the two sides if `ahead` is fuller, else the most."""
    behind = mix.o_m + mix.o_c
    stop_m, stop_c = stopping_occupancies(m, c, mix)
    valley = clamp(minimum(stop_m, stop_c), behind, ahead)
    at_valley, at_ahead = area_flow(m, c, mix, valley), area_flow(m, c, mix, ahead)
    taking = select(at_valley < at_ahead, valley, ahead)
    rising = select(area_flow(m, c, mix, behind) <= minimum(at_valley, at_ahead), behind, taking)
    return _class_fluxes(m, c, mix, select(behind <= ahead, rising, busiest(m, c, mix, ahead, behind)), 1.0)


@elementwise
def _mix_leaving_queue(m: Law, c: Law, mix: Mix, taking: Values, widening: Values) -> Mix:
    """The mix that carries into a narrowing the class flows of the queue before it.

    The classes speed up unequally as they leave the queue. Without this, its last cell would have to hold
    the narrowing's mix, and show a spike. The change fades as the narrowing itself fills.
    """
    stop_m, stop_c = stopping_occupancies(m, c, mix)
    one_hump = maximum(stop_m, stop_c) < 2 * minimum(stop_m, stop_c)
    critical = critical_occupancy(m, c, mix)
    queue = critical * (1 + np.sqrt(maximum(1 - widening, 0.0)))  # where the parabola G carries `widening` of its most
    openness = area_flow(m, c, mix, taking) / maximum(area_flow(m, c, mix, critical), TRACE * TRACE)
    weight = select(one_hump, minimum(openness, 1.0), 0.0)
    o_m = mix.o_m * (1 - weight + weight * speed(m, mix.w_m, queue) / maximum(speed(m, mix.w_m, critical), TRACE))
    o_c = mix.o_c * (1 - weight + weight * speed(c, mix.w_c, queue) / maximum(speed(c, mix.w_c, critical), TRACE))
    refill = (mix.o_m + mix.o_c) / maximum(o_m + o_c, TRACE * TRACE)
    return Mix(o_m * refill, mix.w_m, o_c * refill, mix.w_c)


@elementwise
def junction_flux(m: Law, c: Law, mix: Mix, ahead: Values, widening: Values) -> tuple[Values, Values]:
    """Where the width changes by the factor `widening`: the lesser of demand and supply, per upstream width."""
    sending = busiest(m, c, mix, 0.0, mix.o_m + mix.o_c)
    taking = busiest(m, c, mix, ahead, 2.0)
    free = area_flow(m, c, mix, sending) <= widening * area_flow(m, c, mix, taking)
    sent_m, sent_c = _class_fluxes(m, c, mix, sending, 1.0)
    leaving = _mix_leaving_queue(m, c, mix, taking, widening)
    taken_m, taken_c = _class_fluxes(m, c, leaving, busiest(m, c, leaving, ahead, 2.0), widening)
    return (
        select(free, sent_m, minimum(taken_m, mix.o_m * maximum(mix.w_m, 0.0))),
        select(free, sent_c, minimum(taken_c, mix.o_c * maximum(mix.w_c, 0.0))),
    )


@elementwise
def entrance_supply(m: Law, c: Law, offered_m: float, offered_c: float, ahead: float) -> tuple[float, float]:
    """The area per second and metre of width that the first cell takes from a queue with this mix."""
    offered = max(offered_m + offered_c, TRACE * TRACE)
    mix = Mix(offered_m / offered, m.max_speed, offered_c / offered, c.max_speed)
    return _class_fluxes(m, c, mix, busiest(m, c, mix, ahead, 2.0), 1.0)
