"""What the observers and the frames see of the coupled model's state."""

from solver.kernels.primitives import TRACE, Index, Values, each, elementwise, kernel, maximum, minimum, select, shift
from solver.laws.law import ClassConstants, limited
from solver.models.coupled.equations import speed
from solver.models.coupled.state import Work, constants, feel_means, felt_by, unpack, w_at
from solver.stepping.march import Kernel
from solver.stepping.state import CONGESTION_MARGIN, RunState

_NEAR_CRITICAL = 0.1  # this close to the critical occupancy, flow is within 1 % of capacity under the linear law
_FILTERS_BELOW = 0.8  # of its own critical occupancy: such a class passes through the others' queue, and is not in it
_FOLLOWING = 0.7  # of a class's own maximum speed
_PRESENT = 0.01  # of the occupancy
_PAST_A_CORNER = 1.03
_STANDING = 0.01  # of the maximum speed
_ROUNDING = 1e-9  # vehicles


@elementwise
def _congestion(law: Kernel, own: ClassConstants, occupancy: Values, w: Values, z: Values) -> Values:
    """A class's term of Σ o·|dv_e/dz|/v. Where the sum is above 1, the slow wave runs backwards."""
    return occupancy * law(own, z)[1] / maximum(speed(law, own, w, z), _STANDING * own.max_speed)


@elementwise
def _is_congested_alone(law: Kernel, own: ClassConstants, w: Values, z: Values) -> Values:
    """Whether that term is above 1 for a class that has the road to itself."""
    return z * law(own, z)[1] > maximum(speed(law, own, w, z), _STANDING * own.max_speed)


@elementwise
def _local(work: Work, k: int, i: Index) -> tuple[ClassConstants, Values]:
    """The class k and its w in cell i, under the speed limit there."""
    own = constants(work, k)
    return limited(own, work.max_speed[k, i]), w_at(work, own, work.w[k], i) - (own.max_speed - work.max_speed[k, i])


@kernel
def _load_at(law: Kernel, work: Work, i: Index, z: Values) -> Values:
    """That sum for the mix of cell i, packed to the occupancy z."""
    packing, load = z / maximum(work.total_occupancy[i], TRACE), 0.0 * z
    for k in range(len(work.flux)):
        (own, w), felt = _local(work, k, i), felt_by(work, k, work.total_occupancy)[i]
        crowding = felt / maximum(work.total_occupancy[i], TRACE) if work.has_lanes else 1.0 + 0.0 * z
        load = load + _congestion(law, own, crowding * packing * work.occupancy[k, i], w, crowding * z)
    return load


@elementwise
def _is_slowed(work: Work, own: ClassConstants, v: Values) -> Values:
    """A platoon that follows a slightly slower class at its free speed can be past capacity, and yet it is no queue."""
    return v < minimum(maximum(work.slowest, _FOLLOWING * own.max_speed), own.max_speed) * (1 / CONGESTION_MARGIN)


@kernel
def _mark_discharging(law: Kernel, run: RunState, work: Work, slot: int) -> None:
    z, waiting = work.total_occupancy, 0.0
    for k in range(len(work.flux)):
        waiting += run.entrance.waiting[slot, 0, k]
    for gate in each(0, len(run.gate_faces)):
        i = run.gate_faces[gate]
        queued = _load_at(law, work, i, z[i] / (1 - _NEAR_CRITICAL)) > 1
        # Between the corners of two triangular laws, the flow of a mix can be at capacity over a wide range.
        queued = queued | (_load_at(law, work, i, _PAST_A_CORNER * z[i]) > 1 - _NEAR_CRITICAL)
        blocked = _load_at(law, work, i, z[i + 1] / (1 + _NEAR_CRITICAL)) > 1
        # A discharging mix can hold itself a little past capacity. That is not yet a queue from further on.
        crawling, all_past_capacity = blocked & False, blocked
        for k in range(len(work.flux)):
            (own, w), absent = _local(work, k, i + 1), work.occupancy[k, i + 1] < _PRESENT * z[i + 1]
            crawling = crawling | (~absent & (speed(law, own, w, felt_by(work, k, z)[i + 1]) < 0.5 * own.max_speed))
            all_past_capacity = all_past_capacity & (absent | (z[i + 1] > (1 + _NEAR_CRITICAL) * work.critical[k]))
        blocked = blocked & (crawling | all_past_capacity)
        queued = select(run.entrance.fed & (i == 0), waiting > _ROUNDING, queued)  # that queue stands outside
        run.discharging[gate] = queued & ((run.exit.free & (i == len(run.occupancy))) | ~blocked)


@kernel
def observe(law: Kernel, run: RunState, work: Work, slot: int) -> None:
    """Fill in what the run shows of a slot."""
    cells, load, z = len(run.occupancy), work.scratch, work.total_occupancy
    unpack(work, slot, run.ring)
    feel_means(work, z, work.occupancy[0])
    for i in each(0, cells):
        run.occupancy[i], load[i] = z[shift(i, 1)], 0.0
    for k in range(len(work.flux)):
        occupancy, felt = work.occupancy[k], felt_by(work, k, z)
        if work.has_lanes:  # the class is as much more crowded as the part of the road that it feels
            occupancy = work.spare[k]
            for i in each(1, cells + 1):
                occupancy[i] = work.occupancy[k, i] * felt[i] / maximum(z[i], TRACE)
        for i in each(0, cells):
            inner, thinner = shift(i, 1), 1 / CONGESTION_MARGIN
            own, w = _local(work, k, inner)
            run.density[k, i], run.speed[k, i] = work.density[slot, k, inner], speed(law, own, w, felt[inner])
            load[i] += _congestion(law, own, thinner * occupancy[inner], w, thinner * felt[inner])
    for k in range(len(work.flux)):
        for i in each(0, cells):
            own, w = _local(work, k, shift(i, 1))
            denser = felt_by(work, k, z)[shift(i, 1)] * (1 / _FILTERS_BELOW)
            held = _is_congested_alone(law, own, w, denser) & _is_slowed(work, own, run.speed[k, i])
            run.congested[k, i] = ((load[i] > 1) & held) | (run.speed[k, i] < _STANDING * own.max_speed)
    if len(run.gate_faces):
        _mark_discharging(law, run, work, slot)
