"""The scenario that replays a day: its road, its grid, its two ends and its start."""

import math
from typing import Any, NamedTuple

import numpy as np

from solver import limits, style
from solver.analysis.day import Day
from solver.clock import DAY
from solver.elements.element import Element, Stretch
from solver.errors import ScenarioError, require_type
from solver.inputs import profiles
from solver.inputs.profiles import Array
from solver.inputs.road import LONGEST_ROAD, LONGEST_TIME
from solver.inputs.vehicles import READY_CLASSES
from solver.scenario import Scenario, validation
from solver.studies.days.ends import Ends, ends_of

_SLOW_WAVE = 15 / 3.6  # m/s
_CELLS = (20, 400)
_FINEST = 5.0  # m: about one car. A queue at a signal needs cells this short
_LANE, _LANE_CAPACITY = 3.5, 0.55  # m, and cars a second
_NEARLY_FULL = 0.999


class Fed(NamedTuple):
    scenario: Scenario
    ends: Ends
    gauges: Any  # [position, n]: the numbers of the scenario's detectors that together stand for each position
    notes: list[str]


def _with_classes(scenario: Scenario, day: Day) -> Scenario:
    added: dict[str, Any] = {f"vehicle.{name}": {} for name in day.classes if name not in scenario.classes}
    return scenario.updated(validation.model_changes(scenario, "coupled") | added)


def likely_width(day: Day) -> float:
    """The whole lanes that carry the day's high flows, in metres. Only its product with `max_occupancy` matters."""
    sizes = {name: keys["length"] * keys["width"] / 6.4 for name, keys in READY_CLASSES.items()} | {"motorcycle": 0.25}
    cars = np.nansum([flow * sizes.get(name, 1.0) for name, flow in day.flow.items()], axis=0)
    return _LANE * (math.ceil(np.quantile(cars, 0.9) / _LANE_CAPACITY) or 2)


def cells_for(day: Day, signals: bool) -> int:
    """Cells that a slow wave crosses in one interval, as the data show nothing finer. Positions fall close to faces."""
    size = _FINEST if signals else max(_SLOW_WAVE * day.interval, _FINEST)
    least = int(np.clip(math.ceil(day.length / min(size, np.diff(day.positions).min() / 2) - 1e-6), *_CELLS))
    counts = np.arange(least, int(1.5 * least) + 1)[:, None]
    faces = day.positions / day.length * counts
    return int(counts[(np.abs(faces - np.rint(faces)) / counts).max(axis=1).round(4).argmin(), 0])


def _elements_within(scenario: Scenario, length: float) -> tuple[dict[str, Any], list[str]]:
    kept: dict[str, Any] = {table: [] for table, _, _ in scenario.numbered(Element)}
    notes = []
    for table, _, element in scenario.numbered(Element):
        first, last, kind = element.positions[0], element.positions[-1], table.replace("_", " ")
        if last <= length and not (first == length and table == "side_road"):
            kept[table].append(element)
        elif isinstance(element, Stretch) and first < length:
            kept[table].append(element.model_copy(update={"end": length}))
        elif table != "detector":
            notes.append(f"The {kind} at {first:g} m is left out, because the measured road ends at {length:g} m.")
    return kept, notes


def on_road_of(day: Day, scenario: Scenario) -> tuple[Scenario, list[str]]:
    """`scenario` with the day's classes, length and time, and no traffic yet; and what had to be changed for that.

    A scenario that has the day's length already keeps its cells.
    """
    require_type("day", day, Day, "what solver.read_day returns")
    require_type("scenario", scenario, Scenario)
    if len(day.positions) < 2 or len(day.times) < 2:
        raise ScenarioError(f"{day.source}: a replay needs two positions and two intervals at least")
    if day.duration > LONGEST_TIME or day.length > LONGEST_ROAD:
        raise ScenarioError(
            f"{day.source} covers {day.duration:,.0f} s and {day.length:,.0f} m, and a run can cover "
            f"{LONGEST_TIME:,.0f} s and {LONGEST_ROAD:,.0f} m. Take a part of it, or check its units"
        )
    elements, notes = _elements_within(scenario, day.length)
    if not scenario.equations.describes_streets:
        notes.append("Only the coupled model can follow measured ends, so it is used in place of the scenario's.")
    if day.origin and any(element.acts for element in scenario.elements(Element)):
        notes.append(f"The scenario's positions count from the day's first, which is {day.origin:.6g} m in the file.")
    same_road = math.isclose(scenario.road.length, day.length, rel_tol=1e-3)
    changes = {
        **dict.fromkeys(("option", "initial", "inflow", "outflow", "opposite")),
        **elements,
        "initial.total_density": 0.0,
        "road": {"length": day.length, "ends": "open"},
        "run.duration": day.duration,
        "run.record_every": day.interval,
        "run.cells": scenario.run.cells if same_road else cells_for(day, bool(elements.get("signal"))),
        "run.clock_start": None if day.clock_start is None else day.clock_start % DAY,
        "run.warm_up": scenario.run.warm_up if scenario.run.warm_up < day.duration else 0.0,
    }
    if scenario.run.warm_up >= day.duration:
        notes.append(f"The scenario's warm-up of {scenario.run.warm_up:g} s is longer than the day, and is not used.")
    return _with_classes(scenario, day).updated(changes), notes


def first_scored(day: Day, scenario: Scenario) -> int:
    """The first interval after the warm-up. Without one, that is the time that a slow wave takes along the road."""
    seconds = scenario.run.warm_up or min(day.length / _SLOW_WAVE, day.duration / 3)
    return min(math.ceil(seconds / day.interval - 1e-9), len(day.times) - 1)


def start_changes(scenario: Scenario, positions: Array, densities: dict[str, Array]) -> tuple[dict[str, Any], float]:
    """The keys that start a run with these densities, lowered where they do not fit; and the least factor used."""
    areas = np.sum([each * scenario.vehicle(name).area for name, each in densities.items()], axis=0)
    room = _NEARLY_FULL * max(map(scenario.packing_limit, ["car", *densities])) * scenario.widths()
    grid, fitting = scenario.grid, np.minimum(room.max() / np.maximum(areas, 1e-300), 1.0)
    points = {name: profiles.from_knots(positions, each * fitting) for name, each in densities.items()}
    covered = profiles.averages_of_knots(positions, areas * fitting, grid.faces)
    if (narrow := np.minimum(room / np.maximum(covered, 1e-300), 1.0)).min() < 1 - 1e-9:
        points = {
            name: profiles.from_cells(grid.faces, profiles.cell_averages(each, grid.faces) * narrow)
            for name, each in points.items()
        }
    changes = {"initial": None, **{f"initial.{name}_density": each for name, each in points.items()}}
    return changes, float(min(fitting.min(), narrow.min()))


def start_from_ends(day: Day, ends: Ends, scenario: Scenario) -> dict[str, Any]:
    """A start that knows nothing of what is scored. The warm-up forgets it."""
    return start_changes(scenario, day.positions[[0, -1]], {name: each[0] for name, each in ends.density.items()})[0]


def end_changes(day: Day, ends: Ends) -> dict[str, Any]:
    """The keys of both ends. Flows are steps, so that every counted vehicle arrives, and speeds are lines."""
    entrance, leaving = (profiles.from_knots(day.times, each.round(6)) for each in ends.mean_speed.T)
    flows = {f"inflow.{name}": profiles.from_cells(day.edges, each[:, 0].round(9)) for name, each in ends.flow.items()}
    return {**flows, "inflow.speed": entrance, "outflow.speed": leaving}


def _detectors(day: Day, scenario: Scenario) -> tuple[list[Any], Any]:
    """The scenario's own and those that the day needs. Each reads two cells, so a longer cell of a day takes more."""
    grid, detectors = scenario.grid, list[Any](scenario.detector)
    most = (limits.FEATURES - len(detectors)) // len(day.positions)
    if most < 1:
        raise ScenarioError(
            f"{day.source} has {len(day.positions):,} positions, and a run can have {limits.FEATURES:,} detectors. "
            "Take a shorter road or longer cells"
        )
    count = int(np.clip(round((span := day.cell_length or 0.0) / (2 * grid.cell_size)), 1, most))
    places = (day.positions[:, None] + span * ((np.arange(count) + 0.5) / count - 0.5)).clip(0, day.length)
    numbers = {grid.nearest_face(each.position): number for number, each in enumerate(detectors)}
    for place in places.ravel().tolist():
        if numbers.setdefault(grid.nearest_face(place), len(detectors)) == len(detectors):
            detectors.append({"position": min(round(place, 6), day.length)})
    return detectors, np.array([[numbers[grid.nearest_face(place)] for place in row] for row in places])


def feed(day: Day, scenario: Scenario) -> Fed:
    """The replay of a day with the law, the vehicles and the elements of `scenario`."""
    road, notes = on_road_of(day, scenario)
    if new := [style.CLASS_NAMES[name].lower() for name in road.classes if name not in scenario.classes]:
        notes.append(f"The scenario has no {' or '.join(new)}, so they get typical values.")
    ends, (detectors, gauges) = ends_of(day, road), _detectors(day, road)
    changes = {**end_changes(day, ends), **start_from_ends(day, ends, road), "detector": detectors}
    return Fed(road.updated(changes), ends, gauges, notes + ends.notes)
