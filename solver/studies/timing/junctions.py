"""The signals of a street as the formulas see them: demand, saturation flow, and the delay that follows."""

import math
from typing import NamedTuple

import numpy as np

from solver.capacity import capacity
from solver.elements.side_road import SideRoad
from solver.elements.signal import Signal
from solver.inputs import profiles
from solver.inputs.profiles import Array
from solver.scenario import Scenario
from solver.stepping.observers.approaches import random_delay

_SLICES = 96  # of the run, in each of which demand counts as steady


def measured_seconds(scenario: Scenario) -> float:
    """The time over which delay is counted."""
    return scenario.run.duration - scenario.run.warm_up


def demand_at(scenario: Scenario, entry: int) -> Array:
    """[class, slice of the time after the warm-up] in veh/s, at the entrance or a side road."""
    edges = np.linspace(scenario.run.warm_up, scenario.run.duration, _SLICES + 1)
    return np.array([profiles.cell_averages(scenario.demand_profile(name, entry), edges) for name in scenario.classes])


class Stream(NamedTuple):
    """The traffic that comes to a signal from one side."""

    demand: Array  # veh/s in each slice of the run
    saturation_flow: float
    wait: float  # s at the start of its green in which it does not pass
    arrival: float = 0.0  # s of free driving from its entrance

    @property
    def flow(self) -> float:
        return float(self.demand.mean())

    @property
    def ratio(self) -> float:
        return self.flow / self.saturation_flow

    def overflow(self, green: float, cycle: float, seconds: float) -> float:
        """The veh·s spent in a queue that outlasts the green."""
        step = seconds / len(self.demand)
        excess = step * np.cumsum([0.0, *(self.demand - self.saturation_flow * (green - self.wait) / cycle)])
        return float(np.trapezoid(excess - np.minimum.accumulate(excess), dx=step))

    def delay(self, green: float, cycle: float, seconds: float) -> float:
        """In veh·s: Webster's uniform delay, the random part and the overflow."""
        part = (green - self.wait) / cycle
        saturation = self.ratio / part
        uniform = 0.5 * cycle * (1 - part) ** 2 / (1 - part * min(saturation, 1))
        random = random_delay(saturation, part * self.saturation_flow, seconds)
        return self.flow * seconds * (uniform + random) + self.overflow(green, cycle, seconds)


class Junction(NamedTuple):
    """A signal with the traffic that it serves."""

    number: int  # among the scenario's signals
    signal: Signal
    road: list[Stream]  # forward, and then opposite if there is such a direction
    cross: Stream

    @property
    def name(self) -> str:
        return self.signal.name or f"Signal at {self.signal.position:g} m"

    def least_times(self, least_green: float, least_cross_green: float) -> tuple[int, int]:
        """The shortest green and red, in whole seconds. Each lets somebody pass."""
        lost = self.signal.lost_time
        return (
            max(math.ceil(least_green), math.floor(lost + self.signal.motorcycle_head_start) + 1),
            max(math.ceil(least_cross_green), math.floor(lost) + 1),
        )

    def needs(self, cycle: float) -> tuple[float, float]:
        """The green and the red that would just serve the mean demand."""
        return max(each.wait + each.ratio * cycle for each in self.road), self.cross.wait + self.cross.ratio * cycle

    def delay(self, green: float, cycle: float, seconds: float) -> float:
        """In veh·s, if traffic arrived evenly from all sides."""
        road = sum(each.delay(green, cycle, seconds) for each in self.road)
        return road + self.cross.delay(cycle - green, cycle, seconds)


def _stream(direction: Scenario, signal: Signal) -> Stream:
    grid, names, demand = direction.grid, direction.classes, demand_at(direction, 0)
    face, sides = grid.nearest_face(signal.position), direction.elements(SideRoad)
    for side_face, side in sorted((at, side) for side, at in enumerate(direction.side_faces())):
        if side_face < face:
            staying = np.array([[1 - sides[side].part_leaving(name)] for name in names])
            demand = demand * staying + demand_at(direction, side + 1)
    flows = demand.mean(axis=1) if demand.any() else np.array([direction.share(name) for name in names])
    mix, beside = dict(zip(names, flows.tolist(), strict=True)), slice(max(face - 1, 0), face + 1)
    speeds, areas = direction.max_speeds(), flows * [each.area for each in direction.vehicles.values()]
    section = direction.widths()[beside].min(), speeds.max(axis=0)[beside].min(), direction.lane_widths()[beside].max()
    wait = signal.lost_time + signal.motorcycle_head_start * (1 - areas[0] / areas.sum())
    arrival = grid.cell_size * np.average((1 / speeds[:, :face]).sum(axis=1), weights=flows)
    return Stream(demand.sum(axis=0), capacity(direction, mix, *map(float, section)), float(wait), float(arrival))


def junctions_of(scenario: Scenario, cross_saturation_flow: float | None) -> list[Junction]:
    """The signals that are red at times, in road order."""
    directions, found = [scenario, *([scenario.opposite_direction()] if scenario.opposite else [])], []
    for number, signal in enumerate(scenario.signal):
        if signal.red:
            road = [_stream(direction, direction.signal[number]) for direction in directions]
            most = cross_saturation_flow or road[0].saturation_flow
            demand = np.array([signal.cross_flow_ratio * scenario.demand_factor * most])
            found.append(Junction(number, signal, road, Stream(demand, most, signal.lost_time)))
    return sorted(found, key=lambda junction: junction.signal.position)
