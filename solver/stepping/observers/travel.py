"""Distance driven and time spent, and what follows from them: mean speed, flow, travel time and delay."""

from typing import Any

import numpy as np

from solver.inputs.profiles import Array
from solver.kernels.primitives import dot, kernel, total
from solver.problem import Problem
from solver.stepping.ends import JOINED, LEFT
from solver.stepping.observers.observer import Figure, Observer, crossings, still_waiting, vehicles_on_road
from solver.stepping.state import RunState

_DISTANCE, _VEHICLE_TIME, _LONE_DISTANCE = range(3)  # each from the samples
_NOBODY = 1e-12
_SAMPLING_ERROR = 0.03  # of the delay: within this, the two ways to find the distance agree
_FIGURES = {
    "mean_speed_m_s": Figure(
        "Mean speed", "speed", "Distance driven by all, over the time that they spent on the road.", adds_up=False
    ),
    "mean_flow_veh_s": Figure("Mean flow", "flow"),
    "total_delay_s": Figure("Total delay", "veh·s", "Time lost against maximum speed, with waiting at the entrance."),
    "mean_delay_s": Figure("Delay per vehicle", "s", "Total delay over all vehicles, those still waiting included."),
    "throughput_veh_s": Figure("Throughput", "flow", "Vehicles past the end of the road, per unit of time."),
    "travel_time_s": Figure("Travel time", "s", "The length of the road over the mean speed.", adds_up=False),
}


@kernel
def _sample(run: RunState, totals: Array, closed: Any, elapsed: float) -> None:
    for k in range(len(run.placed)):
        vehicles = vehicles_on_road(run, run.clock["slot"], k)
        if vehicles > _NOBODY:
            totals[_DISTANCE, k, 0] += elapsed * run.cell_size * dot(run.density[k], run.speed[k])
            totals[_VEHICLE_TIME, k, 0] += elapsed * vehicles
        if not run.time_on_road[k] > _NOBODY:
            totals[_LONE_DISTANCE, k, 0] += elapsed * total(run.speed[k]) / len(run.occupancy)


def _net(run: RunState, k: int) -> Array:
    """By side road, those who joined less those who left."""
    turned = run.sides.turned[run.clock["slot"], :, :, k]
    return turned[:, JOINED] - turned[:, LEFT]


def _free_speed(run: RunState, k: int, max_speed: float) -> float:
    """That at which the distance would be driven on an empty road. Keeping to a permanent speed limit is no delay."""
    passed, pace = run.passed[run.clock["slot"], k], run.pace[k]
    through = passed[:-1] + passed[1:]
    through[run.sides.faces] += _net(run, k)
    return float(through.sum() / (through @ pace)) if (pace != 1 / max_speed).any() and through.any() else max_speed


def _distance(run: RunState, totals: Array, k: int, max_speed: float) -> float:
    """From the counts at the faces, as far as the cells' own speeds bear them out.

    The counts are exact for a vehicle that has driven the whole road. But they put one that has just entered in the
    middle of its cell, which on long cells is further than it can have come. The speeds have no such fault, but are
    too high in a cell that holds a shock or stands at a red light. So each is a limit for the other.
    """
    counted = float(
        np.trapezoid(run.passed[run.clock["slot"], k], dx=run.cell_size) + 0.5 * run.cell_size * _net(run, k).sum()
    )
    sampled_time, time_on_road = totals[_VEHICLE_TIME, k, 0], run.time_on_road[k]
    if run.ring and counted <= max_speed * time_on_road:
        return counted
    speed = totals[_DISTANCE, k, 0] / sampled_time if sampled_time else max_speed
    return min(counted, float(min(speed + _SAMPLING_ERROR * (max_speed - speed), max_speed) * time_on_road))


def _class_figures(problem: Problem, run: RunState, totals: Array, k: int) -> tuple[float | None, ...]:
    time, slot, length = float(run.clock["time"] - run.clock["since"]), run.clock["slot"], problem.road.length
    max_speed, time_on_road = (
        _free_speed(run, k, problem.vehicle(problem.classes[k]).max_speed),
        float(run.time_on_road[k]),
    )
    distance = _distance(run, totals, k, max_speed)
    delay = time_on_road - distance / max_speed + float(run.entrance.waited[:, k].sum())
    vehicles = float(run.placed[k] + run.edited[1, k] + crossings(run, k)[0] + still_waiting(run, k))
    if time_on_road > _NOBODY:
        speed = distance / time_on_road
    else:  # what a lone vehicle would do
        speed = float(totals[_LONE_DISTANCE, k, 0] / time if time else run.speed[k].mean())
    return (
        speed,
        distance / (length * time) if time else 0.0,
        delay,
        delay / vehicles if vehicles > _NOBODY else 0.0,
        float(run.passed[slot, k, -1]) / time if time else 0.0,
        length / speed if speed > 1e-9 else None,
    )


def _report(problem: Problem, run: RunState, totals: Array) -> dict[str, Any]:
    return {
        name: dict(zip(_FIGURES, _class_figures(problem, run, totals, k), strict=True))
        for k, name in enumerate(problem.classes)
    }


TRAVEL = Observer(_FIGURES, _report, _sample, rows=3)
