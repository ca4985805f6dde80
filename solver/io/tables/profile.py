"""An initial state from a table: position, then densities and perhaps speeds."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from solver.inputs import profiles
from solver.inputs.fields import DENSEST, FASTEST
from solver.inputs.profiles import Array, Profile
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.tables import series
from solver.io.tables.clocks import clock
from solver.io.tables.reader import Kind, Reader
from solver.io.tables.roles import with_classes
from solver.scenario import Scenario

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


def _time_of_day(label: str) -> tuple[str, float]:
    """As text, 9:55 would come after 10:00."""
    return (found.day, found.start) if (found := clock(label)) else (label, 0.0)


def _one_frame(reader: Reader) -> Any:
    """A mask of the rows of the frame that the user takes."""
    cells, numbers = reader.cells("time"), reader.numbers(reader.index("time"), "time")[0]
    numeric = not np.isnan(numbers).all()
    labels = np.array([f"{each:.15g}" for each in numbers.tolist()] if numeric else [*map(str, cells)], dtype=object)
    usable = ~np.isnan(numbers) if numeric else labels != ""
    reader.skip(~usable, reader.index("time"))
    reader.require(usable)
    frames = sorted(dict.fromkeys(labels[usable].tolist()), key=float if numeric else _time_of_day)
    if len(frames) == 1 and "frame" not in reader.choices:
        return usable
    if numeric and isinstance(given := reader.choices.get("frame"), str | float):
        with suppress(ValueError):
            reader.choices = {**reader.choices, "frame": f"{float(given):.15g}"}
    ends = {"last": frames[-1], "first": frames[0]}
    answer = reader.ask("frame", f"It holds {len(frames):,} frames", [*ends, *frames])
    return labels == ends.get(answer, answer)


def _note_share(reader: Reader, scenario: Scenario, densities: dict[str, Any]) -> None:
    if scenario.equations.classes_interact or "total" in densities:
        return
    motorcycles, cars = (profiles.cell_averages(densities.get(name, 0.0), scenario.grid.faces) for name in BASE_CLASSES)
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
        in_frame = _one_frame(reader)
    classes = reader.classes.names if scenario.equations.classes_interact else BASE_CLASSES
    densities = series.amounts(
        reader, "density", classes, lambda largest: "veh/m" if largest <= _PLAINLY_PER_METRE else ""
    )
    top_speed = scenario.top_speed
    all_si = "density_unit" in reader.assumed
    speeds = series.by_class(reader, "speed", classes, lambda largest: "m/s" if all_si and largest <= top_speed else "")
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
    every = list(dict.fromkeys(name for name in (*scenario.classes, *drawn) if name != "total"))
    changes: dict[str, Any] = {f"vehicle.{name}": {} for name in every if name not in scenario.classes}
    changes |= {f"initial.{name}_density": drawn.get(name) for name in ("total", *every)}
    for name in every:
        values = speeds.get(name, speeds.get("total"))
        changes[f"initial.{name}_speed"] = None if values is None else profile(values, "speed", FASTEST, "m/s")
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
