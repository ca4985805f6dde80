"""An initial state from a table: position, then densities and perhaps speeds."""

from typing import Any, NamedTuple

import numpy as np

from solver.io.tables import series
from solver.io.tables.reader import Kind, Reader
from solver.io.tables.roles import with_classes
from solver.scenario import CLASSES, Scenario, grid, profiles
from solver.scenario.fields import DENSEST, FASTEST
from solver.scenario.profiles import Array, Profile

_PLAINLY_PER_METRE = 2.0  # as veh/km, a road that never exceeds this would be all but empty
_ROUNDING = 1e-9  # m/s; a standing jam's speed can be exported as −1e-16


class Start(NamedTuple):
    changes: dict[str, Any]  # the keys of [initial]
    length: float  # how far the table reaches
    cells: int  # of a frame; 0 for points joined by lines

    def road(self, scenario: Scenario) -> dict[str, Any]:
        """The keys to change for the road to hold all of it, and a frame exactly."""
        changes: dict[str, Any] = {}
        if self.length > scenario.road.length or (self.cells and self.length != scenario.road.length):
            changes["road.length"] = self.length
        if self.cells and self.cells != scenario.run.cells:
            changes["run.cells"] = self.cells
        return changes


def _frame_length(reader: Reader, x: Array, scenario: Scenario) -> float:
    """The length of the road whose cell centres these are; 0 if they are just points."""
    if len(x) < 2 or not np.allclose(x, (x[0] + x[-1]) * (np.arange(len(x)) + 0.5) / len(x), rtol=1e-5, atol=0):
        return 0.0
    if np.isclose(x[0] + x[-1], scenario.road.length, rtol=1e-5) and len(x) == scenario.run.cells:
        return scenario.road.length
    return float(f"{x[0] + x[-1]:.12g}") if "time" in reader.columns else 0.0


def _repeats(reader: Reader, x: Array) -> bool:
    """Whether the rows are frames. One frame counts too, so that a choice of frame is checked."""
    return "frame" in reader.choices or len(np.unique(x)) < len(x)


def _note_share(reader: Reader, scenario: Scenario, densities: dict[str, Any]) -> None:
    if scenario.model != "paper" or "total" in densities:
        return
    motorcycles, cars = (profiles.cell_averages(densities.get(name, 0.0), grid.faces(scenario)) for name in CLASSES)
    if (total := motorcycles.sum() + cars.sum()) > 0 and abs(
        motorcycles.sum() / total - scenario.motorcycle_share
    ) > 0.01:
        reader.notes.append(
            f"Motorcycles are {motorcycles.sum() / total:.2f} of this traffic, but the paper model takes their share "
            f"from motorcycle_share, which is {scenario.motorcycle_share:g}."
        )


def _read(reader: Reader, scenario: Scenario) -> Start:
    in_frame = np.ones(len(reader.table.rows), dtype=bool)
    x = reader.values("position", lambda largest: "m" if largest >= min(20, scenario.road.length / 10) else "")
    # A survey along the road has a time for each place, and is still one profile.
    if "time" in reader.columns and len(set(reader.cells("time"))) <= len(x) / 2 and _repeats(reader, x):
        in_frame = series.one_part(reader, "time", "frame", "frames")
    densities = series.amounts(reader, "density", lambda largest: "veh/m" if largest <= _PLAINLY_PER_METRE else "")
    top_speed = max(scenario.vehicle(name).max_speed for name in CLASSES)
    all_si = "density_unit" in reader.assumed
    speeds = series.by_class(reader, "speed", lambda largest: "m/s" if all_si and largest <= top_speed else "")
    reader.settle()

    x = np.where(in_frame, x, np.nan)
    series.check_range(reader, "position", x, 1e9, "m", -1e9)
    reader.require(~np.isnan(x))
    places = np.unique(x[~np.isnan(x)])
    length = _frame_length(reader, places, scenario)

    def profile(values: Array, what: str, most: float, unit: str) -> Profile:
        values = np.where(in_frame, np.where((values < 0) & (values > -_ROUNDING), 0.0, values), np.nan)
        series.check_range(reader, what, values, most, unit)
        at, levels = series.in_order(reader, x, values, "position")
        if not length or len(np.unique(at)) < len(at):
            return profiles.from_knots(at, levels)
        faces = length * np.arange(len(places) + 1) / len(places)
        return profiles.from_cells(faces, np.interp(places, at, levels))

    drawn = {name: profile(values, f"{name} density", DENSEST, "veh/m") for name, values in densities.items()}
    changes: dict[str, Any] = {f"initial.{name}_density": drawn.get(name) for name in ("total", *CLASSES)}
    for name in CLASSES:
        values = speeds.get(name, speeds.get("total"))
        changes[f"initial.{name}_speed"] = "equilibrium" if values is None else profile(values, "speed", FASTEST, "m/s")
    if not length and places[0] >= scenario.road.length / 2 and len(places) > 1:
        reader.notes.append(f"Its positions begin at {places[0]:g} m; the first values fill the road before that.")
    if places[0] < 0:
        reader.notes.append(f"Its positions begin at {places[0]:g} m; what lies before 0 is not on the road.")
    _note_share(reader, scenario, drawn)
    return Start(changes, length or float(places[-1]), len(places) if length else 0)


PROFILE = Kind(
    "Initial profile",
    ("position", *with_classes("density"), *with_classes("speed"), "time", "class"),
    "density",
    (("position",), with_classes("density")),
    _read,
)
