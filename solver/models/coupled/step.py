"""One step of the coupled model: forward Euler, or Heun's two stages (Shu and Osher, 1988), with exact relaxation.

    U* = U − Δt/Δx·(F₊(U) − F₋(U))        Uⁿ⁺¹ = ½(U + U* − Δt/Δx·(F₊(U*) − F₋(U*)))

A face never passes more than V·o of the cell behind it, nor more than V·(A − z) into the cell ahead, each at
that cell's own width. So densities stay positive and the road never overfills, up to a Courant number of 1
for flat cells and ½ for sloping ones, however sharply the width changes.
"""

import math
from typing import Any

from solver.kernels.primitives import (
    Index,
    Values,
    each,
    elementwise,
    fill_ghosts,
    kernel,
    maximum,
    minimum,
    running_maximum,
    select,
    shift,
)
from solver.laws.law import limited
from solver.models.coupled.equations import settled_lag
from solver.models.coupled.gates import flatten_at_closed_gates
from solver.models.coupled.measured_ends import hold_to_measured
from solver.models.coupled.state import STAGE, Work, constants, feel_means, felt_by, unpack
from solver.stepping.ends import JOINED, LEFT, hold_back
from solver.stepping.march import AUTOMATIC_COURANT, Kernel
from solver.stepping.state import RunState

_CLOSED = 1e-6  # m: the width that a closed road keeps, so that it has an occupancy


@kernel
def _fill_ghosts(law: Kernel, run: RunState, work: Work) -> None:
    for k in range(len(work.flux)):
        fill_ghosts(work.front_occupancy[k, : len(work.width)], run.ring)
        if work.lagging:  # or else w is V everywhere
            fill_ghosts(work.front_w[k, : len(work.width)], run.ring)
        if work.lagging and run.entrance.fed:
            own = constants(work, k)
            work.front_w[k, 0] = own.max_speed - settled_lag(
                law, limited(own, work.max_speed[k, 1]), work.total_occupancy[1]
            )
    fill_ghosts(work.rear_occupancy, run.ring)
    if run.exit.free:
        work.rear_occupancy[len(work.width) - 1] = 0.0


@elementwise
def _deficit_outflow(flux: Values, front_w: Values, max_speed: float, i: Index) -> Values:
    """The deficit that cell i loses through its two faces, per second."""
    behind = shift(i, -1)
    return flux[i] * (max_speed - front_w[i]) - flux[behind] * (max_speed - front_w[behind])


@elementwise
def _flushed(deficit: Values) -> Values:
    """0 once it is fully relaxed. Decaying further would only reach numbers that are slow to compute with."""
    return select(abs(deficit) < 1e-200, 0.0, deficit)


@kernel
def _first_stage(run: RunState, work: Work, k: int, target: int, dt: float) -> None:
    now, own, flux, dt_dx = run.clock["slot"], constants(work, k), work.flux[k], dt / run.cell_size
    old, new, before, after = work.density[now, k], work.density[target, k], run.passed[now, k], run.passed[1 - now, k]
    seconds = dt / work.stages
    after[0] = before[0] + seconds * flux[0]
    for i in each(1, len(work.width) - 1):
        new[i] = old[i] - dt_dx * (flux[i] - flux[shift(i, -1)])
        after[i] = before[i] + seconds * flux[i]
    if work.lagging:
        decay = math.exp(-dt * own.relaxation_rate)
        for i in each(1, len(work.width) - 1):
            carried = work.deficit[now, k, i] - dt_dx * _deficit_outflow(flux, work.front_w[k], own.max_speed, i)
            work.deficit[target, k, i] = _flushed(decay * carried)


@kernel
def _second_stage(run: RunState, work: Work, k: int, dt: float) -> None:
    now, own, flux, dt_dx = run.clock["slot"], constants(work, k), work.flux[k], dt / run.cell_size
    old, stage, new, passed = (
        work.density[now, k],
        work.density[STAGE, k],
        work.density[1 - now, k],
        run.passed[1 - now, k],
    )
    passed[0] += 0.5 * dt * flux[0]
    for i in each(1, len(work.width) - 1):
        new[i] = 0.5 * (old[i] + (stage[i] - dt_dx * (flux[i] - flux[shift(i, -1)])))
        passed[i] += 0.5 * dt * flux[i]
    if work.lagging:
        decay = math.exp(-dt * own.relaxation_rate)
        for i in each(1, len(work.width) - 1):
            carried = work.deficit[STAGE, k, i] - dt_dx * _deficit_outflow(flux, work.front_w[k], own.max_speed, i)
            work.deficit[1 - now, k, i] = _flushed(0.5 * (decay * work.deficit[now, k, i] + carried))


@kernel
def _turn(run: RunState, work: Work, k: int, target: int, dt: float, first: bool) -> None:
    """Traffic leaves the cell before a side road, and joins the cell after it with the w of the traffic there."""
    now, sides, own = run.clock["slot"], run.sides, constants(work, k)
    for side in range(len(sides.faces)):
        face, joined, left = sides.faces[side], sides.flows[side, JOINED, k], sides.flows[side, LEFT, k]
        weight = dt / run.cell_size * (1.0 if first else 0.5)
        work.density[target, k, face + 1] += weight * joined
        work.density[target, k, face] -= weight * left
        if work.lagging:
            decay = math.exp(-dt * own.relaxation_rate) if first else 1.0
            work.deficit[target, k, face + 1] += weight * decay * joined * (own.max_speed - work.w[k, face + 1])
            work.deficit[target, k, face] -= weight * decay * left * (own.max_speed - work.front_w[k, face])
        for way, flow in ((JOINED, joined), (LEFT, left)):
            before = sides.turned[now if first else 1 - now, side, way, k]
            sides.turned[1 - now, side, way, k] = before + dt / work.stages * flow
        run.passed[1 - now, k, face] += dt / work.stages * left  # a count at this face includes those who turn off
        hold_back(run.entrance, now, 1 + side, k, joined, dt / work.stages, first)


@kernel
def _take_hold(run: RunState, work: Work) -> None:
    """A timed narrowing closes in behind the vehicles that it finds, and never packs them past capacity."""
    now, needed, width = run.clock["slot"], work.scratch, work.width
    for n in range(len(work.timed)):
        start, stop = work.timed[n, 0], work.timed[n, 1]
        for k in range(len(work.flux)):
            per_vehicle = constants(work, k).area / work.least_critical
            for i in each(start, stop):
                needed[i] = (needed[i] if k else 0.0) + work.density[now, k, i] * per_vehicle
        running_maximum(needed[start:stop])  # those further back must get through as well
        for i in each(start, stop):
            width[i] = maximum(maximum(work.due_width[i], _CLOSED), minimum(width[i], needed[i]))
            work.per_width[i] = 1 / width[i]
    if len(work.timed):
        fill_ghosts(width, run.ring)


@kernel
def _add_settled_deficit(law: Kernel, run: RunState, work: Work, source: int, target: int, dt: float) -> None:
    """The stages let the deficit decay. With β below 1 it must tend to that of equilibrium, here of the slot `source`.

    The first stage adds that of its own result and the second half that of the old state, which is second order.
    """
    z, end = work.scratch, len(work.width) - 1
    for k in range(len(work.flux)):
        area = constants(work, k).area
        for i in each(1, end):
            work.spare[k, i] = work.density[source, k, i] * area * work.per_width[i]
            z[i] = (z[i] if k else 0.0) + work.spare[k, i]
    feel_means(work, z, work.spare[0])
    for k in range(len(work.flux)):
        own = constants(work, k)
        weight = (1 - math.exp(-dt * own.relaxation_rate)) * (1.0 if source == target else 0.5)
        for i in each(1, end):
            work.deficit[target, k, i] += (
                weight
                * work.density[source, k, i]
                * settled_lag(law, limited(own, work.max_speed[k, i]), felt_by(work, k, z)[i])
            )


@kernel
def begin_step(fill_fluxes: Kernel, run: RunState, work: Work) -> tuple[float, float]:
    """The automatic step and the longest stable one."""
    longest = run.cell_size / (work.fastest * work.crossings)
    # A hair under the limit, so that rounding cannot take an emptied cell below zero.
    return AUTOMATIC_COURANT * longest, (1 - 1e-6) * longest


@kernel
def advance(
    fill_fluxes: Kernel, reconstruct: Kernel, law: Kernel, run: RunState, work: Work, closed: Any, dt: float
) -> float:
    """Write the state after `dt` to the other slot, and return `dt`."""
    now = run.clock["slot"]
    first_target = STAGE if work.stages == 2 else 1 - now
    _take_hold(run, work)
    for stage in range(work.stages):
        if stage or len(work.timed) or not run.clock["observed"]:  # `observe` unpacks too
            unpack(work, STAGE if stage else now, run.ring)
        reconstruct(work, run.ring)
        flatten_at_closed_gates(run, work, closed)
        _fill_ghosts(law, run, work)
        fill_fluxes(law, run, work, closed)
        hold_to_measured(run, work, closed)
        for k in range(len(work.flux)):
            if stage == 0:
                _first_stage(run, work, k, first_target, dt)
            else:
                _second_stage(run, work, k, dt)
            if run.entrance.fed:
                hold_back(run.entrance, now, 0, k, work.flux[k, 0], dt / work.stages, stage == 0)
            if len(run.sides.faces):
                _turn(run, work, k, 1 - now if stage else first_target, dt, stage == 0)
        if work.anticipating:
            _add_settled_deficit(law, run, work, now if stage else first_target, 1 - now if stage else first_target, dt)
    run.clock["courant"] = dt / run.cell_size * work.fastest
    return dt
