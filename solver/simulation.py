"""Running a scenario."""

import itertools
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from solver import limits, measures
from solver.engine import choice
from solver.engine.march import photograph, survey
from solver.engine.state import Film, Plan, new_film, new_road
from solver.errors import ScenarioError, SimulationError
from solver.measures import Notice
from solver.results import Frames, Result
from solver.scenario import CLASSES, Scenario, profiles, timetable, validation
from solver.schemes import SCHEMES
from solver.version import __version__

_STOPS_PER_PLAN = 512
_CELLS_PER_FILM = 100_000


def _plans(scenario: Scenario) -> Iterator[Plan]:
    stops, previous = timetable.stops(scenario), 0.0
    demands = [scenario.demand_profile(name) for name in CLASSES]
    while batch := list(itertools.islice(stops, _STOPS_PER_PLAN)):
        end, recorded = (np.array(column) for column in zip(*batch, strict=True))
        start, previous = np.r_[previous, end[:-1]], end[-1]
        red = np.zeros((len(end), len(scenario.signal)), dtype=bool)
        for index, signal in enumerate(scenario.signal):
            red[:, index] = timetable.is_red(signal, 0.5 * (start + end))
        demand = np.zeros((len(end), 2, 2))
        for kind, profile in enumerate(demands if scenario.inflow else ()):
            demand[:, kind, 0] = profiles.evaluate(profile, end, from_left=True)
            demand[:, kind, 1] = (demand[:, kind, 0] - profiles.evaluate(profile, start)) / np.maximum(
                end - start, 1e-12
            )
        yield Plan(end, recorded, red, demand)


class Simulation:
    """A run in progress. Iterating over it yields frames in batches, some of them empty.

    Each batch takes about `slice_seconds` of work, so a caller can show progress or stop at any time.
    `watch_every` adds frames between the recorded ones, without changing any number.
    """

    def __init__(
        self, scenario: Scenario, engine: str = "auto", watch_every: float = math.inf, slice_seconds: float = 0.02
    ) -> None:
        validation.check(scenario)
        validation.check_start(scenario)
        self.scenario = scenario
        self.slice_seconds = slice_seconds
        self._scheme = SCHEMES[scenario.scheme]
        self._work, remarks = self._scheme.prepare(scenario)
        self._remarks = [Notice("start", text) for text in remarks]
        self._road = new_road(scenario, float(watch_every))
        self._engine = choice.Engine(engine, scenario)
        self._scheme.observe(self._road, self._work)
        survey(self._road, np.zeros(len(scenario.signal), dtype=bool))
        self._vehicles_start = {
            name: float(getattr(self._road, name).density.sum()) * scenario.cell_size for name in CLASSES
        }
        self._batches = self._run()

    def __iter__(self) -> Iterator[Frames]:
        return self._batches

    @property
    def time(self) -> float:
        return float(self._road.clock["time"])

    @property
    def courant(self) -> float:
        """The CFL number of the latest step."""
        return float(self._road.clock["courant"])

    @property
    def engine(self) -> str:
        """The engine now in use: "numpy" or "compiled"."""
        return self._engine.name

    @property
    def notices(self) -> list[Notice]:
        return self._remarks + measures.run_notices(self.scenario, self._road)

    def measures(self) -> dict[str, Any]:
        """The figures of the run so far."""
        scenario, road = self.scenario, self._road
        self._scheme.observe(road, self._work)
        figures = {
            name: measures.class_measures(scenario, road, getattr(road, name), self._vehicles_start[name])
            for name in CLASSES
        }
        signals = measures.signal_measures(scenario, road)
        return {**figures, "signals": signals, "time_s": self.time, "steps": int(road.clock["steps"])}

    def summary(self) -> dict[str, Any]:
        warnings = [notice.text for notice in self.notices]
        return {"version": __version__, "scenario": self.scenario.to_dict(), "warnings": warnings, **self.measures()}

    def _frames(self, film: Film, count: int) -> Frames:
        frames = Frames(self.scenario, *film).take(slice(count))
        if not np.isfinite(frames.cells).all():
            raise SimulationError(f"The run broke down by t = {self.time:g} s: a value is no longer finite.")
        return frames

    def _run(self) -> Iterator[Frames]:
        road, cells = self._road, self.scenario.run.cells
        film = new_film(road, 1)
        photograph(road, film, 0, True)
        yield self._frames(film, 1)
        steps = self._engine.steps_within(self.slice_seconds)
        for plan in _plans(self.scenario):
            stop = 0
            while stop < len(plan.time):
                film = new_film(road, max(1, min(_CELLS_PER_FILM // cells, steps, _STOPS_PER_PLAN)))
                began, steps_before = time.perf_counter(), float(road.clock["steps"])
                stop, count = self._engine.march(road, self._work, plan, stop, film, steps)
                pace = (float(road.clock["steps"]) - steps_before) / max(time.perf_counter() - began, 1e-6)
                steps = max(1, min(int(pace * self.slice_seconds), 10 * steps))
                yield self._frames(film, count)
                if stop < 0 or road.clock["steps"] > 2 * limits.STEPS:
                    raise SimulationError(
                        f"The run cannot go on at t = {self.time:g} s: its steps have become too short."
                    )


def simulate(scenario: Scenario, engine: str = "auto") -> Result:
    """Run to the end and keep every recorded frame. `engine` is "auto", "numpy" or "compiled"."""
    count = timetable.frame_count(scenario)
    if count * (scenario.run.cells + 2 * len(scenario.detector)) > limits.VALUES_IN_MEMORY:
        raise ScenarioError(
            f"{count:,} frames of {scenario.run.cells:,} cells are more than the {limits.VALUES_IN_MEMORY:,} values "
            "kept in memory. Record less often, or stream them with `hetaro run` or solver.Simulation",
            "run.record_every",
        )
    simulation = Simulation(scenario, engine, slice_seconds=0.1)
    film, filled = new_film(simulation._road, count), 0
    for batch in simulation:
        for whole, part in zip(film, (batch.time, batch.recorded, batch.cells, batch.gauges), strict=True):
            whole[filled : filled + len(batch)] = part
        filled += len(batch)
    return Result(scenario, *film, summary=simulation.summary())


def first_frame(scenario: Scenario) -> Frames:
    """The start alone. It is shown even where it overfills the road and a run would be refused."""
    scheme, road = SCHEMES[scenario.scheme], new_road(scenario, math.inf)
    scheme.observe(road, scheme.prepare(scenario)[0])
    film = new_film(road, 1)
    photograph(road, film, 0, True)
    return Frames(scenario, *film)
