"""The runs of a calibration, and their errors."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from solver.analysis.day import QUANTITIES, Day, Quantity
from solver.errors import ScenarioError, SimulationError
from solver.inputs.profiles import Array
from solver.scenario.keys import table_of
from solver.studies.days import search
from solver.studies.days.feeding import Fed, first_scored, on_road_of, start_from_ends
from solver.studies.days.readings import read_run
from solver.studies.evaluator import Evaluator
from solver.studies.job import OfFrames

_FITTED: tuple[Quantity, ...] = ("speed", "flow")


class Trials:
    """Runs the day with other parameters, and compares the runs with what was measured."""

    def __init__(
        self, day: Day, fed: Fed, free: list[tuple[str, str]], evaluator: Evaluator, progress: Callable[[float], None]
    ) -> None:
        self._day, self._fed, self._evaluator, self._progress = day, fed, evaluator, progress
        self._keys, self.runs = [f"{table_of(name)}.{field}" for name, field in free], 0
        evaluator.expect(search.expected_runs(len(free)))  # or each small batch would seem not worth compiling for
        self._road = on_road_of(day, fed.scenario)[0]  # quick to change, since it has no series
        self._series, first = [], first_scored(day, fed.scenario)
        for name in dict.fromkeys(name for name, _ in free):
            for quantity in _FITTED if fed.ends.counted else _FITTED[:1]:
                known = ~np.isnan(measured := day.values(quantity, name).T)  # so that times follow each other
                known[[0, -1]] = known[:, :first] = False
                if measured[known].any():
                    place = QUANTITIES.index(quantity), fed.scenario.class_index(name)
                    self._series.append((place, known, measured[known]))
        self.levels = np.array([np.sqrt(np.mean(measured**2)) for _, _, measured in self._series])

    def changes(self, values: Sequence[float]) -> dict[str, Any]:
        """The keys that give the replay these values of the parameters, and a start that fits them."""
        changes = dict(zip(self._keys, values, strict=True))
        try:
            road = self._road.updated(changes)
        except ScenarioError as error:
            if not error.key.endswith("anticipation"):
                raise
            reason = "is too low for some values that the calibration tries. Calibrate with 1, and lower it later"
            raise ScenarioError(reason, error.key) from None
        return changes | start_from_ends(self._day, self._fed.ends, road)

    def readings(self, runs: list[dict[str, Any]]) -> list[Array]:
        """`Readings.values` of each run."""

        def report(fraction: float) -> None:
            done = (self.runs + fraction * len(runs)) / search.expected_runs(len(self._keys))
            self._progress(done if done < 0.8 else 1 - 0.2 * np.exp(4 - 5 * done))  # it may take more runs

        measure = OfFrames(partial(read_run, self._fed.gauges, self._day.cell_length is not None))
        outcomes = self._evaluator.evaluate(measure, runs, self._fed.scenario, report)
        self.runs += len(runs)
        for outcome in outcomes:
            if outcome.error:
                raise SimulationError(f"A run of the calibration failed: {outcome.error}")
        return [outcome.value for outcome in outcomes]

    def errors(self, points: Sequence[Array]) -> list[list[Array]]:
        """For each point, which holds the parameters' logarithms, the errors of each measured series."""
        runs = [self.changes(np.exp(point).tolist()) for point in points]
        return [
            [values[place].T[known] - measured for place, known, measured in self._series]
            for values in self.readings(runs)
        ]
