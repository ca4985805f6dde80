"""Where traffic enters and leaves. On a ring the two ends are joined. An open end continues the state beside it, unless
there is an inflow: then demand arrives at the entrance and waits there if it must, and the exit is free.
Side roads are further entries. measured_ends.py lets the two ends follow measured speeds.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.elements.side_road import SideRoad
from solver.inputs.profiles import Array
from solver.kernels.primitives import kernel
from solver.problem import Problem

JOINED, LEFT = range(2)


class Entrance(NamedTuple):
    """Entry 0 is the start of the road, and each side road follows."""

    fed: bool  # whether demand arrives at the start of the road
    waiting: Array  # [slot, entry, class]: vehicles outside
    waited: Array  # [entry, class]: ∫ waiting dt
    offered: Array  # [entry, class]: the veh/s that would empty it within the present step
    queued: Array  # one value: 1 while a measured queue stands at the start of the road, and else 0


class Exit(NamedTuple):
    free: bool  # whether the road beyond it is empty
    measured: bool
    speed: Array  # one value: the measured speed in the present step


class SideRoads(NamedTuple):
    faces: Any
    leaving: Array  # [side road, class]: the part of the flow
    priority: Array
    flows: Array  # [side road, (JOINED, LEFT), class]: veh/s in the present stage of a step
    turned: Array  # [slot, side road, (JOINED, LEFT), class]: vehicles so far


def new_ends(problem: Problem) -> tuple[Entrance, Exit, SideRoads]:
    """As they are at the start."""
    names, roads, fed = problem.classes, problem.elements(SideRoad), problem.inflow is not None
    waiting = np.array([[problem.waiting_at_start(name, entry) for name in names] for entry in range(len(roads) + 1)])
    sides = SideRoads(
        np.array(problem.side_faces(), dtype=np.int64),
        np.array([[road.part_leaving(name) for name in names] for road in roads]).reshape(len(roads), len(names)),
        np.array([road.priority for road in roads]),
        np.zeros((len(roads), 2, len(names))),
        np.zeros((2, len(roads), 2, len(names))),
    )
    entrance = Entrance(fed, np.stack([waiting] * 2), np.zeros_like(waiting), np.zeros_like(waiting), np.zeros(1))
    measured = problem.outflow is not None
    return entrance, Exit(fed or measured, measured, np.zeros(1)), sides


@kernel
def follow_measured(entrance: Entrance, end: Exit, measured: Array, until_target: float, dt: float) -> None:
    """Set both ends for a step from a row of `Plan.measured`."""
    entrance.queued[0] = measured[0]
    end.speed[0] = max(measured[1] + measured[2] * (0.5 * dt - until_target), 0.0)


@kernel
def offer(entrance: Entrance, now: int, demand: Array, until_target: float, dt: float) -> None:
    """Set what is offered in a step. `demand` holds the veh/s at the plan's target, and its slope."""
    for entry in range(0 if entrance.fed else 1, len(demand)):
        for k in range(len(demand[entry])):
            arriving = demand[entry, k, 0] + demand[entry, k, 1] * (0.5 * dt - until_target)
            entrance.offered[entry, k] = max(arriving, 0.0) + entrance.waiting[now, entry, k] / dt


@kernel
def hold_back(entrance: Entrance, now: int, entry: int, k: int, admitted: float, seconds: float, first: bool) -> None:
    """What the road did not admit of the class's offer, in veh/s during a stage of a step, waits for the next step."""
    before = 0.0 if first else entrance.waiting[1 - now, entry, k]
    entrance.waiting[1 - now, entry, k] = before + (entrance.offered[entry, k] - admitted) * seconds
    if entry == 0 and entrance.queued[0] > 0:  # that queue ends when the measured one does, so it is not counted
        entrance.waiting[1 - now, entry, k] = 0.0
