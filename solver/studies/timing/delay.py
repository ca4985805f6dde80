"""The total delay of a timing: on the real scenario, and from a short, coarse run of it."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from solver.elements import ELEMENTS
from solver.elements.element import Timed
from solver.scenario import Scenario
from solver.simulation import Simulation
from solver.stepping.observers.approaches import random_delay
from solver.studies.job import Changes
from solver.studies.timing.junctions import Junction, demand_at, measured_seconds
from solver.studies.timing.plans import Plan, changes_for

_COARSE_CELL = 25.0  # m
_CELLS_PER_LINK = 4
_CYCLES_TO_SETTLE = 1
_CYCLES_UNLIKE = 6  # measured where signals have different cycles, so that no one cycle is like the next


class Delays(NamedTuple):
    """In vehicle-seconds, over the run after its warm-up."""

    forward: float  # simulated, with the waiting at the entrance and at side roads
    opposite: float
    random: float  # by formula, for both directions
    cross: tuple[float, ...]  # by formula, for each timed signal in road order

    @property
    def total(self) -> float:
        return self.forward + self.opposite + self.random + sum(self.cross)


def road_delays(seconds: float, simulation: Simulation) -> tuple[float, float, float]:
    """The first three of `Delays`, for a run that stands for so many seconds."""
    scenario, measures = simulation.scenario, simulation.measures()
    simulated, random = [0.0, 0.0], 0.0
    for index, direction in enumerate([measures, *([measures["opposite"]] if scenario.opposite else [])]):
        lost = sum(direction[name]["total_delay_s"] for name in scenario.classes)
        simulated[index] = lost * seconds / measured_seconds(scenario)
        for signal, figures in zip(scenario.signal, direction["signals"], strict=True):
            saturation, most = figures["degree_of_saturation"], figures["capacity_veh_s"]
            if signal.red and saturation:
                random += saturation * most * seconds * random_delay(saturation, most, seconds)
    return simulated[0], simulated[1], random


def cross_delays(junctions: list[Junction], plan: Plan, seconds: float) -> tuple[float, ...]:
    """The last of `Delays`."""
    return tuple(each.cross.delay(own.red, own.cycle, seconds) for each, own in zip(junctions, plan, strict=True))


def _mean_demand(direction: Scenario, entry: int) -> dict[str, float]:
    return dict(zip(direction.classes, demand_at(direction, entry).mean(axis=1).tolist(), strict=True))


def _steady(scenario: Scenario) -> Scenario:
    """With the mean demand, an empty start, and nothing that begins or ends."""
    tables: dict[str, Any] = {name: list(getattr(scenario, name)) for name in ELEMENTS}
    for name, elements in tables.items():
        tables[name] = [each for each in elements if not isinstance(each, Timed) or each.is_permanent]
    tables |= {"edit": [], "detector": [], "side_road": [], "initial": {"total_density": 0.0}, "demand_factor": 1.0}
    for key, side in (("inflow", "forward"), ("opposite", "opposite")):
        if scenario.value(key) is not None:
            direction = scenario if side == "forward" else scenario.opposite_direction()
            tables[key] = _mean_demand(direction, 0)
            tables["side_road"] += [
                road.model_dump(exclude={"joining", "leaving"})
                | {"direction": side, "joining": _mean_demand(direction, entry)}
                | {"leaving": {name: road.part_leaving(name) for name in scenario.classes}}
                for entry, road in enumerate((each for each in scenario.side_road if each.applies_to(side)), start=1)
            ]
    # In two steps, since a table that is given changes only the keys that it names.
    return scenario.with_options(()).updated(dict.fromkeys(("initial", "inflow", "opposite"))).updated(tables)


class ShortRuns:
    """A few cycles of steady traffic on a coarse grid, whose delay stands for that of the whole run."""

    def __init__(self, scenario: Scenario, junctions: list[Junction]) -> None:
        self._junctions, self._seconds, length = junctions, measured_seconds(scenario), scenario.road.length
        links = np.diff(np.unique([junction.signal.position for junction in junctions]))
        cell = min(_COARSE_CELL, links.min(initial=length / _CELLS_PER_LINK) / _CELLS_PER_LINK)
        cells = min(scenario.run.cells, max(math.ceil(length / cell), 2 * len(scenario.side_road)))
        self.base = _steady(scenario).updated({"run.cells": cells, "run.time_step": "auto"})
        self.measure = partial(road_delays, self._seconds)
        self._crossing = max(each.arrival for junction in junctions for each in junction.road)

    def changes(self, plan: Plan) -> Changes:
        """From `base` to the run of one plan."""
        cycle = max(timing.cycle for timing in plan)
        # Traffic may stop at every signal before the last one sees it.
        warm_up = self._crossing + sum(timing.red for timing in plan) + _CYCLES_TO_SETTLE * cycle
        duration = warm_up + cycle * (1 if all(timing.cycle == cycle for timing in plan) else _CYCLES_UNLIKE)
        run = {"run.warm_up": warm_up, "run.duration": duration, "run.record_every": duration}
        return changes_for(self._junctions, plan) | run

    def total(self, plan: Plan, measured: tuple[float, float, float]) -> float:
        """A steady run has no peak, so the queue that one leaves behind is added by formula."""
        peaks = (
            each.overflow(timing.green, timing.cycle, self._seconds)
            for junction, timing in zip(self._junctions, plan, strict=True)
            for each in junction.road
        )
        return sum(measured) + sum(cross_delays(self._junctions, plan, self._seconds)) + sum(peaks)
