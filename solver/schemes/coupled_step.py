"""One step of the coupled model: forward Euler, or Heun's two stages, with exact relaxation.

A face never passes more than V·o of the cell behind it, nor more than V·(A − z) into the cell ahead, each at
that cell's own width. So densities stay positive and the road never overfills, up to a Courant number of 1
for flat cells and ½ for sloping ones, however sharply the width changes.
"""

import math
from collections.abc import Callable

from solver.engine.march import choose_step
from solver.engine.primitives import (
    TRACE,
    Index,
    Values,
    among,
    each,
    elementwise,
    fill_ghosts,
    kernel,
    maximum,
    select,
    shift,
)
from solver.engine.state import Plan, Road, Stream
from solver.models.coupled import Mix, speed
from solver.schemes.coupled_flux import busiest, entrance_supply, even_flux, junction_flux
from solver.schemes.coupled_state import Cells, ClassWork, Work
from solver.schemes.upwind import flatten

_AUTOMATIC_COURANT = 0.9  # of the limit
_NEAR_CRITICAL = 0.1  # this close to the critical occupancy, flow is within 1 % of capacity
_ROUNDING = 1e-9  # vehicles


@kernel
def _unpack(work: ClassWork, cells: Cells, shared: Work, ring: bool) -> None:
    """Occupancy and w from the conserved quantities."""
    law, end = work.law, len(work.flux)
    for i in each(1, end):
        work.occupancy[i] = cells.density[i] * law.area * shared.per_width[i]
    fill_ghosts(work.occupancy, ring)
    if shared.lagging:
        for i in each(1, end):
            lag = cells.deficit[i] / maximum(cells.density[i], TRACE * TRACE)
            work.w[i] = law.max_speed - select(work.occupancy[i] < TRACE, 0.0, lag)
        fill_ghosts(work.w, ring)


@elementwise
def _front(work: Work, i: Index) -> Mix:
    m, c = work.motorcycle, work.car
    return Mix(m.front_occupancy[i], m.front_w[i], c.front_occupancy[i], c.front_w[i])


@kernel
def _flatten_at_red_lights(road: Road, work: Work, plan: Plan, stop: int) -> None:
    """A slope taken across the stop line would keep the last cell of the queue from filling."""
    last = len(road.occupancy)
    for signal in range(len(road.signal_faces)):
        if plan.red[stop, signal]:
            face = road.signal_faces[signal]
            flatten(work, last if road.ring and face == 0 else face)
            flatten(work, 1 if road.ring and face == last else face + 1)


@kernel
def _find_fluxes(road: Road, work: Work) -> None:
    m, c, rear = work.motorcycle, work.car, work.rear_occupancy
    for values in (m.front_occupancy, m.front_w, c.front_occupancy, c.front_w, rear):
        fill_ghosts(values, road.ring)
    if work.fed:
        m.front_w[0], c.front_w[0], rear[len(rear) - 1] = m.law.max_speed, c.law.max_speed, 0.0
    per_area_m, per_area_c = 1 / m.law.area, 1 / c.law.area
    for i in each(0, len(m.flux)):
        area_m, area_c = even_flux(m.law, c.law, _front(work, i), rear[shift(i, 1)])
        m.flux[i], c.flux[i] = area_m * work.width[i] * per_area_m, area_c * work.width[i] * per_area_c
    for i in among(work.junctions):
        widening = work.width[i + 1] / work.width[i]
        area_m, area_c = junction_flux(m.law, c.law, _front(work, i), rear[i + 1], widening)
        m.flux[i], c.flux[i] = area_m * work.width[i] * per_area_m, area_c * work.width[i] * per_area_c


@kernel
def _apply_controls(road: Road, work: Work, plan: Plan, stop: int, offered_m: float, offered_c: float) -> None:
    """The entrance lets in what fits of the offered veh/s, and nothing passes a red light."""
    m, c, last = work.motorcycle, work.car, len(road.occupancy)
    if work.fed:
        ahead = work.rear_occupancy[1]
        room_m, room_c = entrance_supply(m.law, c.law, offered_m * m.law.area, offered_c * c.law.area, ahead)
        m.flux[0] = min(offered_m, room_m * work.width[1] / m.law.area)
        c.flux[0] = min(offered_c, room_c * work.width[1] / c.law.area)
    for signal in range(len(road.signal_faces)):
        if plan.red[stop, signal]:
            face = road.signal_faces[signal]
            m.flux[face] = c.flux[face] = 0.0
            if road.ring and face % last == 0:  # the ring's seam is one face under two numbers
                m.flux[last - face] = c.flux[last - face] = 0.0


@elementwise
def _carried_deficit(work: ClassWork, i: Index) -> Values:
    """The deficit that cell i loses through its two faces, per second."""
    behind, top = shift(i, -1), work.law.max_speed
    return work.flux[i] * (top - work.front_w[i]) - work.flux[behind] * (top - work.front_w[behind])


@kernel
def _first_stage(work: ClassWork, target: Cells, lagging: bool, step: float, ratio: float) -> None:
    now, flux = work.now, work.flux
    if lagging:
        decay = math.exp(-step * work.law.relaxation_rate)
        for i in each(1, len(flux)):
            target.deficit[i] = decay * (now.deficit[i] - ratio * _carried_deficit(work, i))
    for i in each(1, len(flux)):
        target.density[i] = now.density[i] - ratio * (flux[i] - flux[shift(i, -1)])


@kernel
def _last_stage(work: ClassWork, lagging: bool, step: float, ratio: float, stages: int) -> None:
    now, stage, flux = work.now, work.stage, work.flux
    if stages == 1:
        for i in each(1, len(flux)):
            now.density[i] = stage.density[i]
    else:
        for i in each(1, len(flux)):
            now.density[i] = 0.5 * (now.density[i] + (stage.density[i] - ratio * (flux[i] - flux[shift(i, -1)])))
    if lagging:
        decay = math.exp(-step * work.law.relaxation_rate)
        for i in each(1, len(flux)):
            deficit = stage.deficit[i]
            if stages == 2:
                deficit = 0.5 * (decay * now.deficit[i] + (deficit - ratio * _carried_deficit(work, i)))
            # Fully relaxed: decaying further would only reach numbers that are slow to compute with.
            now.deficit[i] = select(abs(deficit) < 1e-200, 0.0, deficit)


@kernel
def _count_passed(work: ClassWork, stream: Stream, seconds: float) -> None:
    for i in each(0, len(work.flux)):
        stream.passed[i] += seconds * work.flux[i]


@elementwise
def _offered(stream: Stream, plan: Plan, stop: int, kind: int, span: float, step: float) -> float:
    """The veh/s that would empty the entrance within this step."""
    arriving = plan.demand[stop, kind, 0] + plan.demand[stop, kind, 1] * (0.5 * step - span)
    return max(arriving, 0.0) + stream.tally["waiting"] / step


@elementwise
def _keep_waiting(stream: Stream, refused: float, step: float) -> None:
    stream.tally["waited"] += 0.5 * step * (stream.tally["waiting"] + refused * step)
    stream.tally["waiting"] = refused * step


@kernel
def step(reconstruct: Callable[..., None], road: Road, work: Work, plan: Plan, stop: int, span: float) -> float:
    """Take one step of at most `span` and return its length."""
    m, c, stages = work.motorcycle, work.car, work.stages
    longest = road.cell_size / (work.fastest * stages)
    # A hair under the limit, so that rounding cannot take an emptied cell below zero.
    taken = choose_step(road, span, _AUTOMATIC_COURANT * longest, (1 - 1e-6) * longest)
    ratio = taken / road.cell_size
    offered_m = _offered(road.motorcycle, plan, stop, 0, span, taken)
    offered_c = _offered(road.car, plan, stop, 1, span, taken)
    refused_m = refused_c = 0.0
    for stage in range(stages):
        _unpack(m, m.stage if stage else m.now, work, road.ring)
        _unpack(c, c.stage if stage else c.now, work, road.ring)
        reconstruct(work, road.ring)
        _flatten_at_red_lights(road, work, plan, stop)
        _find_fluxes(road, work)
        _apply_controls(road, work, plan, stop, offered_m, offered_c)
        refused_m += (offered_m - m.flux[0]) / stages
        refused_c += (offered_c - c.flux[0]) / stages
        _count_passed(m, road.motorcycle, taken / stages)
        _count_passed(c, road.car, taken / stages)
        if stage == 0:
            _first_stage(m, m.stage, work.lagging, taken, ratio)
            _first_stage(c, c.stage, work.lagging, taken, ratio)
    _last_stage(m, work.lagging, taken, ratio, stages)
    _last_stage(c, work.lagging, taken, ratio, stages)
    if work.fed:
        _keep_waiting(road.motorcycle, refused_m, taken)
        _keep_waiting(road.car, refused_c, taken)
    road.clock["courant"] = ratio * work.fastest
    return taken


@kernel
def _observe_class(work: ClassWork, road: Road, stream: Stream) -> None:
    for i in each(0, len(stream.density)):
        inner = shift(i, 1)
        stream.density[i] = work.now.density[inner]
        stream.speed[i] = speed(work.law, work.w[inner], road.occupancy[i])


@kernel
def observe(road: Road, work: Work) -> None:
    m, c = work.motorcycle, work.car
    _unpack(m, m.now, work, road.ring)
    _unpack(c, c.now, work, road.ring)
    for i in each(0, len(road.occupancy)):
        road.occupancy[i] = m.occupancy[shift(i, 1)] + c.occupancy[shift(i, 1)]
    _observe_class(m, road, road.motorcycle)
    _observe_class(c, road, road.car)
    for signal in range(len(road.signal_faces)):
        i = road.signal_faces[signal]
        mix = Mix(m.occupancy[i], m.w[i], c.occupancy[i], c.w[i])
        critical = busiest(m.law, c.law, mix, 0.0, 2.0)
        queued = mix.o_m + mix.o_c > max((1 - _NEAR_CRITICAL) * critical, TRACE)
        blocked = m.occupancy[i + 1] + c.occupancy[i + 1] > (1 + _NEAR_CRITICAL) * critical
        if work.fed and i == 0:  # this signal's queue stands outside the entrance
            queued = road.motorcycle.tally["waiting"] + road.car.tally["waiting"] > _ROUNDING
        if work.fed and i == len(road.occupancy):
            blocked = False
        road.saturated[signal] = queued and not blocked
