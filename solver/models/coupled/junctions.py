"""Demand and supply (Daganzo, 1994) at stop lines, changes of the road, its ends and side roads.

The mix φ and w are frozen from upstream. Demand and supply change sides at the sonic occupancy, where Σ φ·z·p′/v = 1.
"""

import numpy as np

from solver.kernels.primitives import TRACE, Values, clamp, count, each, elementwise, kernel, maximum
from solver.laws.law import ClassConstants, SpeedLaw, limited
from solver.models.coupled.equations import limited_speed, speed
from solver.models.coupled.free_flow import CLEARLY
from solver.models.coupled.state import SAMPLES, Work, constants, felt_by, felt_occupancies
from solver.stepping.ends import JOINED, LEFT
from solver.stepping.state import RunState

# The rows of `work.mix`. The first four are frozen for one cell; the others are veh/s.
_PART, _W, _LIMIT, _FELT, _RESULT, _THROUGH, _JOINING = range(7)
_PARTS = 2.0**20  # of a full road: the sonic occupancy is found to one of them
_SHARING_ROUNDS = 3  # sharing out changes the mix, and with it the supply
_CREEPING = 0.05  # of the maximum speed


@kernel
def _freeze(work: Work, face: int, cell: int, whole: float) -> None:
    """Take w from before the face and the road from `cell`. Scales the parts from their sum `whole` to a sum of 1."""
    mix = work.mix
    for k in range(len(work.flux)):
        mix[_PART, k], mix[_LIMIT, k] = mix[_PART, k] / max(whole, TRACE * TRACE), work.max_speed[k, cell]
        mix[_W, k] = work.front_w[k, face] - (constants(work, k).max_speed - mix[_LIMIT, k])
        mix[_FELT, k] = 1.0  # per unit of z
    if work.lane[cell] > 0:
        felt = felt_occupancies(1.0, mix[_PART, 0], work.lane[cell], work.width[cell])
        for k in range(len(work.flux)):
            mix[_FELT, k] = felt[1] if k else felt[0]


@elementwise
def _class(work: Work, k: int) -> ClassConstants:
    return limited(constants(work, k), work.mix[_LIMIT, k])


@elementwise
def _elasticity(law: SpeedLaw, own: ClassConstants, w: float, z: Values) -> Values:
    """z·p′/v. It rises with z, and is as good as infinite once the class has stopped."""
    return z * own.anticipation * law(own, z)[1] / maximum(speed(law, own, w, z), 1e-100)


@kernel
def _is_clearly_free(work: Work, z: float) -> bool:
    """Whether each class alone would be below capacity at z, also under a speed limit. Then any mix is."""
    return z < CLEARLY * work.least_critical and not (work.lagging or work.has_lanes)


@kernel
def _is_free(law: SpeedLaw, work: Work, z: float) -> bool:
    """Whether the frozen mix is below its sonic occupancy at z."""
    if _is_clearly_free(work, z):
        return True
    load, mix = 0.0, work.mix
    for k in range(len(work.flux)):
        if mix[_PART, k] > 0:
            load += mix[_PART, k] * _elasticity(law, _class(work, k), mix[_W, k], mix[_FELT, k] * z)
    return load <= 1


@kernel
def _sonic_occupancy(law: SpeedLaw, work: Work, cell: int) -> float:
    """The first round looks around the cell's last result. That saves most rounds, and cannot change what is found."""
    near, even, tried, load = work.samples[0], work.samples[1], work.samples[2], work.samples[3]
    unit, low, high, first = work.full_occupancy / _PARTS, 0.0, _PARTS, True
    while high - low > 1:
        for j in each(0, SAMPLES):
            wanted = work.sonic[cell] + near[j] if first else np.rint(low + (high - low) * even[j])
            tried[j], load[j] = clamp(wanted, low + 1, high - 1), 0.0
        for k in range(len(work.flux)):
            own, part, w, felt = _class(work, k), work.mix[_PART, k], work.mix[_W, k], work.mix[_FELT, k]
            if part > 0:
                for j in each(0, SAMPLES):
                    load[j] += part * _elasticity(law, own, w, felt * (unit * tried[j]))
        free, first = 0, False
        for j in each(0, SAMPLES):
            free += count(load[j] <= 1)
        low, high = tried[free - 1] if free else low, tried[free] if free < SAMPLES else high
    work.sonic[cell] = low
    return unit * (low + 0.5)


@kernel
def _flow_at(law: SpeedLaw, work: Work, z: float) -> tuple[float, bool]:
    """The area flow of the frozen mix per metre of width, and whether a class in it has stopped."""
    mix, flow, stopped = work.mix, 0.0, False
    for k in range(len(work.flux)):
        if mix[_PART, k] > 0:
            moving = speed(law, _class(work, k), mix[_W, k], mix[_FELT, k] * z)
            flow, stopped = flow + z * mix[_PART, k] * moving, stopped or moving == 0
    return flow, stopped


@kernel
def _best_occupancy(law: SpeedLaw, work: Work, cell: int, low: float, high: float) -> float:
    """That between `low` and `high` at which the frozen mix discharges.

    Where one class has stopped, another can go on, and the flow has a second hump near that one's own capacity.
    """
    first = best = min(max(_sonic_occupancy(law, work, cell), low), high)
    most = -1.0
    for hump in range(len(work.flux)):
        z = min(max(work.critical[hump], low), high)
        if work.mix[_PART, hump] > 0 and z > first:
            flow, stopped = _flow_at(law, work, z)
            if stopped and most < 0:
                most = _flow_at(law, work, first)[0]
            if stopped and flow > most:
                best, most = z, flow
    return best


@kernel
def _discharge(law: SpeedLaw, work: Work, z: float, width: float) -> float:
    """Put the veh/s of the frozen mix at the occupancy z in the result row. Returns their area."""
    mix, flow = work.mix, 0.0
    for k in range(len(work.flux)):
        own = _class(work, k)
        carried = mix[_PART, k] * z * speed(law, own, mix[_W, k], mix[_FELT, k] * z)
        mix[_RESULT, k], flow = carried * width / own.area, flow + carried
    return flow * width


@kernel
def _supply(law: SpeedLaw, work: Work, face: int) -> float:
    """The same for what the cell after the face takes of the frozen mix."""
    ahead, width = work.rear_occupancy[face + 1], min(work.due_width[face + 1], work.width[face + 1])
    supply = _discharge(law, work, _best_occupancy(law, work, face + 1, ahead, 2.0), width)
    if work.has_lanes:  # the frozen mix may not show how full each part of that cell is
        scale = min(work.fastest * max(work.full_occupancy - ahead, 0.0) * width / max(supply, TRACE), 1.0)
        for k in range(len(work.flux)):
            own, felt = _class(work, k), felt_by(work, k, work.rear_occupancy)[face + 1]
            room = speed(law, own, work.mix[_W, k], felt) * work.full_occupancy
            work.mix[_RESULT, k] = min(scale * work.mix[_RESULT, k], room * width / own.area)
    return supply


@kernel
def demand_and_supply(law: SpeedLaw, work: Work, face: int, demand_only: bool) -> None:
    """Set the fluxes at one face to the lesser of the two."""
    mix, classes, behind = work.mix, len(work.flux), 0.0
    alike = work.due_width[face + 1] >= work.width[face] and work.lane[face + 1] == work.lane[face] == 0
    for k in range(classes):
        mix[_PART, k], behind = work.front_occupancy[k, face], behind + work.front_occupancy[k, face]
        alike = alike and work.max_speed[k, face + 1] == work.max_speed[k, face]
    unhindered = demand_only or (alike and _is_clearly_free(work, work.rear_occupancy[face + 1]))
    if unhindered and _is_clearly_free(work, behind):  # most faces, most of the time: each class keeps its speed
        for k in range(classes):
            own = limited(constants(work, k), work.max_speed[k, face])
            work.flux[k, face] = mix[_PART, k] * (work.width[face] / own.area) * speed(law, own, own.max_speed, behind)
        return
    _freeze(work, face, face, behind)
    sending = behind if _is_free(law, work, behind) else _best_occupancy(law, work, face, 0.0, behind)
    demand = _discharge(law, work, sending, work.width[face])
    for k in range(classes):
        mix[_THROUGH, k] = mix[_RESULT, k]
    limits = not demand_only and behind > 0 and not (alike and _is_free(law, work, work.rear_occupancy[face + 1]))
    if limits:
        _freeze(work, face, face + 1, 1.0)
        limits = _supply(law, work, face) < demand or work.has_lanes
    for k in range(classes):
        flux = mix[_RESULT, k] if limits else mix[_THROUGH, k]
        flux = min(flux, mix[_THROUGH, k]) if work.has_lanes else flux
        # No class outruns its w, or it could leave its cell with less than nothing.
        most = (
            work.front_occupancy[k, face] * work.width[face] / constants(work, k).area * max(work.front_w[k, face], 0.0)
        )
        work.flux[k, face] = min(flux, most)


@kernel
def _mix_arrivals(law: SpeedLaw, work: Work, face: int) -> float:
    """Set the parts to the occupancies that the through and joining flows would have ahead. Returns their sum."""
    width, whole = max(min(work.due_width[face + 1], work.width[face + 1]), TRACE), 0.0
    for k in range(len(work.flux)):
        own, limit = constants(work, k), work.max_speed[k, face + 1]
        ahead = felt_by(work, k, work.rear_occupancy)[face + 1]
        moving = max(limited_speed(law, own, limit, work.front_w[k, face], ahead), _CREEPING * limit)
        work.mix[_PART, k] = (work.mix[_THROUGH, k] + work.mix[_JOINING, k]) * own.area / (moving * width)
        whole += work.mix[_PART, k]
    return whole


@kernel
def _scale_to(work: Work, row: int, most: float) -> float:
    """Scale a row of flows down to an area of `most` a second, if it is more. Returns its area then."""
    area = 0.0
    for k in range(len(work.flux)):
        area += work.mix[row, k] * constants(work, k).area
    for k in range(len(work.flux) if area > most else 0):
        work.mix[row, k] *= most / area
    return min(area, most)


@kernel
def merge(law: SpeedLaw, run: RunState, work: Work, entry: int) -> None:
    """Let in the demand of the entrance or a side road (Daganzo, 1995). `work.flux` must hold the main road's demand.

    Past capacity, joining traffic gets its priority's part of the supply, and each stream what the other leaves.
    A class turns off in step with its through flow, so a queue on the main road holds up those who would leave too.
    """
    mix, classes, sides, side = work.mix, len(work.flux), run.sides, entry - 1
    face, priority = (sides.faces[side], sides.priority[side]) if entry else (0, 1.0)
    supply, through, free = 0.0, 0.0, True
    for sharing in range(_SHARING_ROUNDS + 1 if entry else 1):
        for k in range(classes):
            mix[_THROUGH, k] = work.flux[k, face] * (1 - sides.leaving[side, k]) if entry else 0.0
            mix[_JOINING, k] = run.entrance.offered[entry, k]
        if sharing:
            through = _scale_to(work, _THROUGH, 1e300)
            _scale_to(
                work, _THROUGH, max(supply - _scale_to(work, _JOINING, max(supply - through, priority * supply)), 0.0)
            )
        z = _mix_arrivals(law, work, face)
        ahead = max(z, work.rear_occupancy[face + 1])
        free = not sharing and _is_clearly_free(work, ahead)
        if not free:
            _freeze(work, face, face + 1, z)
            free = not (sharing or work.has_lanes) and z < work.full_occupancy and _is_free(law, work, ahead)
        if free:
            break
        supply = _supply(law, work, face)
    for k in range(classes):
        wanted = mix[_THROUGH, k] + mix[_JOINING, k]
        part = 1.0 if free or wanted <= mix[_RESULT, k] else mix[_RESULT, k] / wanted
        if entry:
            leaving, sent = sides.leaving[side, k], part * mix[_THROUGH, k]
            sides.flows[side, LEFT, k] = sent * leaving / (1 - leaving) if leaving < 1 else work.flux[k, face]
            sides.flows[side, JOINED, k], work.flux[k, face] = part * mix[_JOINING, k], sent
        else:
            work.flux[k, 0] = part * mix[_JOINING, k]
