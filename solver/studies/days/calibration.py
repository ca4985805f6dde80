"""Fitting the speed law of each class to a measured day, by simulation."""

from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solver import limits, style
from solver.analysis.day import Day
from solver.analysis.street_tables import Cell, Column, Table
from solver.errors import ScenarioError, nearest, require_function, require_type
from solver.inputs.profiles import Array
from solver.inputs.vehicles import STREET_VEHICLES, Vehicle
from solver.scenario import Scenario
from solver.scenario.keys import table_of
from solver.stepping.measured_ends import FREE_ABOVE
from solver.studies.days import search
from solver.studies.days.feeding import Fed, cells_for, feed, first_scored, likely_width, on_road_of
from solver.studies.days.replay import CALIBRATED, Replay, scored
from solver.studies.days.trials import Trials
from solver.studies.evaluator import Evaluator
from solver.units import unit_of

# What is searched: wide enough for bicycles and for freeways.
_RANGES = {"max_speed": (1.0, 60.0), "wave_speed": (0.5, 20.0), "max_occupancy": (0.02, 1.0)}
_LEAST_SPEEDS = 20  # measured between the ends, for a class to be fitted
_ABOUT_AS_WELL = 1.25  # in the squared error. Where there is free traffic, it grows several times over
_DETERMINED = "Determined means that a value a quarter higher, or a fifth lower, fits noticeably worse."
_NEEDS = {
    "max_speed": "It takes a day with free traffic.",
    "wave_speed": "It takes a day on which jams travel past the detectors.",
    "max_occupancy": "It takes a day with queues.",
}


class Parameter(NamedTuple):
    vehicle: str  # the class
    field: str  # "max_speed", "wave_speed" or "max_occupancy"
    start: float
    value: float
    could_be_lower: bool  # by a fifth, with the others fitted again, and fit as well
    could_be_higher: bool  # by a quarter

    @property
    def key(self) -> str:
        return f"{table_of(self.vehicle)}.{self.field}"

    @property
    def determined(self) -> bool:
        return not (self.could_be_lower or self.could_be_higher)

    @property
    def status(self) -> str:
        """What the data tell of it, in a few words."""
        if self.could_be_lower == self.could_be_higher:
            return "determined" if self.determined else "not determined"
        return f"not determined: could be {'lower' if self.could_be_lower else 'higher'}"


@dataclass(frozen=True, eq=False)
class Calibration:
    """`scenario` holds the fitted values, with the day's road and two ends, so that running it replays the day."""

    scenario: Scenario
    parameters: tuple[Parameter, ...]
    fit: Replay  # of the day that was fitted, so its errors are no test of the model
    notes: tuple[str, ...]
    runs: int

    @property
    def undetermined(self) -> list[str]:
        """The keys that the data cannot determine."""
        return [each.key for each in self.parameters if not each.determined]

    def fit_table(self, system: str = "traffic") -> Table:
        """The errors that are left, with a note that they are no test."""
        note = "The parameters were fitted to these same values. For a fair score, replay another day."
        return self.fit.table(system)._replace(title="Root mean square error of the fit", note=note)

    def table(self, system: str = "traffic") -> Table:
        """The parameters as people read them, each jam density after its max occupancy."""
        rows: list[list[Cell]] = []
        for each in self.parameters:
            number, vehicle = Vehicle.numbers()[each.field], self.scenario.vehicle(each.vehicle)
            shown = [(number.label, unit_of(number.unit, system), 1.0)]
            if each.field == "max_occupancy":
                shown.append(("Jam density", unit_of("density", system), self.scenario.road.width / vehicle.area))
            for label, unit, factor in shown:
                values = (f"{value * factor * unit.per_si:.4g}" for value in (each.start, each.value))
                title = f"{label} ({unit.label})" if unit.label else label
                rows.append([style.CLASS_NAMES[each.vehicle], title, *values, each.status])
        columns = [Column("Class"), Column("Parameter"), Column("Start", "", 0), Column("Fitted", "", 0)]
        return Table(f"The {self.scenario.law} law", [*columns, Column("Status")], rows, _DETERMINED)


def street_for(day: Day, changes: dict[str, Any] | None = None, ends_only: bool = False) -> Scenario:
    """Where a calibration starts unless it is given a scenario: street vehicles on the day's road, with `changes`.

    They are made as fast as the day's traffic. With `ends_only`, that knows nothing of what a replay scores.
    """
    require_type("day", day, Day, "what solver.read_day returns")
    seen, changes = day.at([0, len(day.positions) - 1]) if ends_only else day, changes or {}
    street = Scenario().updated({"model": "coupled", "law": "triangular", **STREET_VEHICLES})
    street = on_road_of(day, street.updated({"road.width": day.road_width or likely_width(seen)}))[0]
    speeds = {name: float(np.nanquantile(each, 0.9)) for name, each in seen.speed.items() if not np.isnan(each).all()}
    faster = {name: speed for name, speed in speeds.items() if speed > street.vehicle(name).max_speed}
    street = street.updated({f"{table_of(name)}.max_speed": round(each, 1) for name, each in faster.items()} | changes)
    return street if "run.cells" in changes else street.updated({"run.cells": cells_for(day, bool(street.signal))})


def _check_size(day: Day) -> None:
    require_type("day", day, Day, "what solver.read_day returns")
    if (values := len(day.times) * len(day.positions) * len(day.classes)) > limits.CALIBRATED_VALUES:
        raise ScenarioError(
            f"{day.source} has {values:,} intervals × positions × classes, and a calibration takes up to "
            f"{limits.CALIBRATED_VALUES:,}. Take a part of the day, or longer intervals"
        )


def _free_parameters(day: Day, fed: Fed, first: int, keep: Collection[str]) -> tuple[list[tuple[str, str]], list[str]]:
    fields = [field for field in _RANGES if fed.scenario.equations.reads(field)]
    known = [f"{table_of(name)}.{field}" for name in fed.scenario.classes for field in _RANGES]
    for key in keep:
        if key not in known:
            raise ScenarioError(f"{key!r:.40} is not fitted; the nearest key is {nearest(str(key), known)}", "keep")
    free, notes = [], []
    if not fed.ends.counted:
        fields.remove("max_occupancy")
        notes.append("Without flows, the data cannot determine the max occupancy, so it is not fitted.")
    for name in day.classes:
        if (count := np.count_nonzero(~np.isnan(day.speed[name][first:, 1:-1]))) >= _LEAST_SPEEDS:
            free += [(name, field) for field in fields if f"{table_of(name)}.{field}" not in keep]
        else:
            notes.append(
                f"{style.CLASS_NAMES[name]} are not fitted: {count} of their speeds were measured between the two ends "
                f"after the first {day.edges[first]:g} s, and it takes {_LEAST_SPEEDS}."
            )
    if not free:
        reason = " ".join(notes) or "Every parameter is kept."
        reason = "It takes a third detector, between the two ends." if len(day.positions) < 3 else reason
        raise ScenarioError(f"{day.source}: there is nothing to calibrate. {reason.removesuffix('.')}")
    return free, notes


def _remarks(parameters: Sequence[Parameter], fitted: Scenario, day: Day) -> list[str]:
    said = []
    for each in (each for each in parameters if not each.determined):
        number, (low, high) = Vehicle.numbers()[each.field], _RANGES[each.field]
        text = f"The data cannot determine the {style.one_of(each.vehicle).lower()} {number.label.lower()} ({each.key})"
        if not 1.01 * low < each.value < 0.99 * high:
            said.append(
                f"{text}: it went to the end of its range. Check the units, the direction and the road's width."
            )
        else:
            kept = "It keeps its starting value." if each.value == each.start else "Other values fit as well."
            said.append(f"{text}. {kept} {_NEEDS[each.field]}")
    for each in (each for each in parameters if each.determined and each.field == "max_speed"):
        if np.nanmax(day.speed[each.vehicle]) < FREE_ABOVE * each.value:
            said.append(
                f"No {style.one_of(each.vehicle).lower()} was measured near its max speed, so that value rests only on "
                f"the shape of the {fitted.law} law."
            )
    return said


def _all_congested(
    searching: search.Search, best: Array, day: Day, free: list[tuple[str, str]], start: Array
) -> search.Found | None:
    """The fit in which all measured traffic is a queue, if its waves explain the day about as well as the best fit.

    Without free traffic, a search abuses the max speed to trim the model's highest speeds, which bends the rest.
    """
    tops, waves = (np.array([field == wanted for _, field in free]) for wanted in ("max_speed", "wave_speed"))
    if not (tops.any() and waves.any()):
        return None
    beyond = np.maximum(start, [np.nanquantile(day.speed[name], 0.999) / FREE_ABOVE for name, _ in free])
    point = searching.refitted(np.where(tops, np.log(beyond), best), ~tops)
    if searching.cost(point) > _ABOUT_AS_WELL * searching.cost(best):
        return None
    found = searching.judged(point, ~tops)
    return None if (found.free_below | found.free_above)[waves].all() else found


def calibrate(
    day: Day,
    scenario: Scenario | None = None,
    *,
    keep: Collection[str] = (),
    engine: str = "auto",
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] = lambda _: None,
) -> Calibration:
    """Fit each class's max speed, wave speed and max occupancy to the speeds and flows between the day's two ends.

    `scenario` gives the law, the width, the elements and the values to start from. The keys in `keep`, such as
    "car.max_speed", are not fitted. `progress` gets the fraction done, and may raise to cancel.
    """
    require_function("progress", progress)
    require_type("keep", keep, list | tuple | set, 'a list of keys, such as ["car.max_speed"]')
    _check_size(day)
    fed = feed(day, street_for(day) if scenario is None else scenario)
    free, notes = _free_parameters(day, fed, first_scored(day, fed.scenario), keep)
    if scenario is None and day.road_width is None:
        notes.insert(0, width_note(fed.scenario))
    start = np.array([getattr(fed.scenario.vehicle(name), field) for name, field in free])
    low, high = np.array([_RANGES[field] for _, field in free]).T
    with Evaluator(engine, workers, executor, scheduler) as evaluator:
        trials = Trials(day, fed, free, evaluator, progress)
        searching = search.Search(trials.errors, trials.levels, np.log(start), np.log(low), np.log(high))
        point = searching.best()
        found = _all_congested(searching, point, day, free, start) or searching.judged(point, start > 0)
        values = [
            old if np.isclose(old, new) else float(f"{new:.4g}")
            for old, new in zip(start.tolist(), np.exp(found.point), strict=True)
        ]
        readings = trials.readings([changes := trials.changes(values)])[0]
    rows = zip(free, start.tolist(), values, found.free_below.tolist(), found.free_above.tolist(), strict=True)
    parameters = tuple(Parameter(*key, old, new, lower, higher) for key, old, new, lower, higher in rows)
    remarks = _remarks(parameters, fed.scenario.updated(changes), day)
    words = {"title": CALIBRATED + day.source, "description": " ".join(["Running it replays that day.", *remarks])}
    fitted = fed.scenario.updated(changes | words)
    progress(1.0)
    fit = scored(day, fed._replace(scenario=fitted), readings, fed.notes)
    if any("interpolation" in own["speed"].loses_to for own in fit.scores.values() if "speed" in own):
        remarks.append(
            "Even on the day that it was fitted to, the model is further off than a straight line between the ends. "
            "Look for a wrong direction of travel, or for a signal or a narrowing that the scenario lacks."
        )
    return Calibration(fitted, parameters, fit, (*fit.notes, *notes, *remarks), trials.runs)


def width_note(scenario: Scenario) -> str:
    """What to say where the road's width was guessed."""
    return (
        f"The road's width is not known, so {scenario.road.width:g} m is assumed (road.width). Another width changes "
        "the max occupancy in proportion, and no speed or flow."
    )
