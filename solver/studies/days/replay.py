"""Replaying a measured day: the run is fed its two ends, and scored on what lies between."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solver.analysis.day import QUANTITIES, Day, Quantity
from solver.analysis.street_tables import Table
from solver.errors import require_function
from solver.inputs.profiles import Array
from solver.scenario import Scenario
from solver.simulation import Simulation
from solver.studies.days import scores
from solver.studies.days.ends import Ends
from solver.studies.days.feeding import Fed, feed, first_scored
from solver.studies.days.missed_queue import missed_queue_notes
from solver.studies.days.readings import Readings

CALIBRATED = "Calibrated on "  # how the title of a calibrated scenario begins
_SELDOM = 0.1
_UNIT_IN_KEY = {"speed": "m_s", "flow": "veh_s", "density": "veh_m"}


@dataclass(frozen=True, eq=False)
class Replay:
    """A day as it was measured and as it was simulated, on one grid, with the errors."""

    measured: Day
    simulated: Day
    scenario: Scenario  # as it was run, with the day's two ends
    scores: scores.Scores  # by class, then by "speed", "flow" or "density"
    scored_from: float  # s
    notes: tuple[str, ...]  # what was assumed or bridged; those of the reading are in `measured`
    ends: Ends

    def difference(self, quantity: Quantity, name: str) -> Array:
        """[interval, position]: simulated less measured; NaN where nothing was measured."""
        return self.simulated.values(quantity, name) - self.measured.values(quantity, name)

    def baseline(self, method: str, quantity: Quantity, name: str) -> Array:
        """[interval, position] by "interpolation" or by "smoothing"."""
        return scores.baseline(method, self.measured, self.ends, quantity, name)

    def verdict(self, system: str = "traffic") -> str:
        """Whether the model beats the baselines, in sentences."""
        return scores.verdict(self.scores, system)

    def table(self, system: str = "traffic") -> Table:
        """The scores as people read them."""
        return scores.score_table(self.scores, self.scored_from, system)

    def summary(self) -> dict[str, Any]:
        """The scores as `hetaro replay --summary` writes them under "replay"."""
        by_class = {
            name: {
                f"{quantity}_{_UNIT_IN_KEY[quantity]}": score._asdict() | {"loses_to": score.loses_to}
                for quantity, score in own.items()
            }
            for name, own in self.scores.items()
        }
        return {
            "day": self.measured.source,
            "origin_m": self.measured.origin,
            "scored_positions_m": self.measured.positions[1:-1].tolist(),
            "scored_from_s": self.scored_from,
            "scores": by_class,
            "verdict": self.verdict(),
            "notes": [*self.measured.notes, *self.notes],
        }


def scored(day: Day, fed: Fed, values: Array, notes: list[str]) -> Replay:
    """The replay whose run gave these `Readings.values`."""
    fields: dict[str, Any] = {
        quantity: {name: own[fed.scenario.class_index(name)] for name in day.classes}
        for quantity, own in zip(QUANTITIES, values, strict=True)
    }
    simulated, first = replace(day, **fields, notes=()), first_scored(day, fed.scenario)
    found = scores.scores_of(day, simulated, fed.ends, first)
    notes = [*missed_queue_notes(day, simulated, first), *notes]
    return Replay(day, simulated, fed.scenario, found, float(day.edges[first]), tuple(notes), fed.ends)


def _overfilled(fed: Fed) -> float:
    """The part of the ends' values in which the measured traffic would not fit on the road."""
    areas = np.sum([each * fed.scenario.vehicle(name).area for name, each in fed.ends.density.items()], axis=0)
    return float(np.mean(areas > max(map(fed.scenario.packing_limit, fed.ends.density)) * fed.scenario.road.width))


class Replaying:
    """For a caller that does the run itself: run `scenario`, give each batch to `add`, and ask for `result`."""

    def __init__(self, day: Day, scenario: Scenario) -> None:
        self._day, self._fed = day, feed(day, scenario)
        self.scenario = self._fed.scenario
        self._readings = Readings(self._fed.gauges, day.cell_length is not None)
        self.add, self.notes = self._readings.add, list(self._fed.notes)
        if _overfilled(self._fed) > _SELDOM:
            self.notes.append(
                f"The densities at the ends often exceed what the scenario's road of {scenario.road.width:g} m can "
                "hold. Check its width, or calibrate it."
            )
        if scenario.title.startswith(CALIBRATED) and scenario.outflow == self.scenario.outflow:
            self.notes.append(
                "The scenario was calibrated on this same day. The run was fed only the ends, but its parameters have "
                "seen the rest, so replay another day for a fair score."
            )

    def result(self) -> Replay:
        return scored(self._day, self._fed, self._readings.values(), self.notes)


def replay(
    day: Day, scenario: Scenario, engine: str = "auto", progress: Callable[[float], None] = lambda _: None
) -> Replay:
    """Run `scenario` on the day's road, fed with its first and last position, and score it on the positions between.

    The scenario gives the law, the vehicles, the width and the elements. Its times and positions count from the day's
    first. `progress` gets the fraction done, and may raise to cancel.
    """
    require_function("progress", progress)
    replaying = Replaying(day, scenario)
    simulation = Simulation(replaying.scenario, engine, slice_seconds=0.05)
    for batch in simulation:
        replaying.add(batch)
        progress(simulation.time / day.duration)
    result = replaying.result()
    return replace(result, notes=(*result.notes, *(notice.text for notice in simulation.notices)))
