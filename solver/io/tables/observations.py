"""Speed observations from a table: occupancy or densities, with the speeds of one class or both."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from solver.analysis.observations import Observations
from solver.errors import ScenarioError, nearest
from solver.io.tables import series, table
from solver.io.tables.headers import UNITS, meaning_of
from solver.io.tables.questions import OPTIONS
from solver.io.tables.reader import Kind, Reader
from solver.io.tables.roles import with_classes
from solver.scenario import CLASSES, Scenario
from solver.scenario.fields import DENSEST, FASTEST
from solver.scenario.profiles import Array


def _within(reader: Reader, values: Array, most: float, *roles: str) -> Array:
    """Field data marks a missing value with −1 or 9999, so such a row is skipped, not refused."""
    outside = (values < 0) | (values > most)
    role, *others = (role for role in roles if role in reader.units)
    reader.skip(outside, role, ", out of range" + (" with the other class" if others and most == 1 else ""))
    return np.where(outside, np.nan, values)


def _speeds(reader: Reader) -> dict[str, Array]:
    found = series.by_class(reader, "speed")
    speeds = {name: _within(reader, values, FASTEST, f"{name}_speed", "speed") for name, values in found.items()}
    if list(speeds) != ["total"]:
        return {name: speeds[name] for name in CLASSES if name in speeds}
    counted = [name for name in CLASSES if f"{name}_density" in reader.columns]
    text, answers = f"{reader.title('speed')} names no class", ["car", "motorcycle", "both"]
    vehicle = reader.ask("vehicle", text, answers, "both" if len(counted) > 1 else [*counted, "car"][0])
    return {name: speeds["total"] for name in CLASSES if vehicle in (name, "both")}


def _measured_occupancy(reader: Reader) -> Array:
    name = reader.table.names[reader.index("occupancy")]
    values, own = reader.numbers("occupancy")
    stated = own or meaning_of(name, "occupancy").unit or "occupancy_unit" in reader.choices
    if not stated and not (values > 1).any():  # the usual way to write it, which needs no remark
        reader.choices = {**reader.choices, "occupancy_unit": UNITS["occupancy"]["fraction"].label}
    return _within(reader, reader.values("occupancy"), 1.0, "occupancy")


def _covered_area(reader: Reader, scenario: Scenario, observed: list[str]) -> Array:
    """The area that vehicles cover on a metre of road."""
    found = series.amounts(reader, "density")
    densities = {name: _within(reader, values, DENSEST, f"{name}_density", "density") for name, values in found.items()}
    if "total" in densities:
        if len(observed) == 1:
            return densities["total"] * scenario.vehicle(observed[0]).area
        reader.notes.append(f"The density is split by the motorcycle share, {scenario.motorcycle_share:g}.")
        return densities["total"] * scenario.mean_area()
    areas = np.array([values * scenario.vehicle(name).area for name, values in densities.items()])
    if "density" in reader.units and len(reader.columns.keys() & set(with_classes("density"))) == 1:
        reader.notes.append("Each row's occupancy counts its own class only.")
        return np.asarray(np.fmax.reduce(areas))
    if not set(observed) <= set(densities):
        reader.notes.append(f"The occupancy counts {next(iter(densities))}s only: no other density is given.")
    return np.asarray(areas.sum(axis=0))


def _share(reader: Reader) -> float | None:
    """Motorcycles' part of the two classes' density, where the table tells it without a question."""
    roles = [f"{name}_density" for name in CLASSES]
    if any(len(reader.columns.get(role, ())) != 1 for role in roles):
        return None
    side = Reader([reader.table], reader.kind._replace(read=lambda each, _: [*map(each.values, roles)]), reader.choices)
    try:
        densities = np.array(side.read(None))
    except ScenarioError:
        return None
    motorcycles, cars = densities[:, ((densities >= 0) & (densities <= DENSEST)).all(axis=0)].sum(axis=1)
    return float(motorcycles / (motorcycles + cars)) if motorcycles + cars > 0 else None


def _read(reader: Reader, scenario: Scenario) -> Observations:
    speeds = _speeds(reader)
    if "occupancy" in reader.columns:
        occupancy, width = _measured_occupancy(reader), None
    else:
        occupancy, width = _covered_area(reader, scenario, list(speeds)) / scenario.road.width, scenario.road.width
        if (occupancy <= 1).sum() > (
            occupancy > 1
        ).sum():  # or else the unit or the width is wrong, as the fit will say
            occupancy = _within(reader, occupancy, 1.0, *with_classes("density"))
    reader.settle()
    pairs = {}
    for name, speed in speeds.items():
        usable = ~np.isnan(occupancy) & ~np.isnan(speed)
        if len(reader.columns.get(role := f"{name}_density", ())) == 1:
            # Where a class is absent, the 0 or the lone vehicle's speed beside it was not observed.
            absent = usable & (reader.numbers(role)[0] == 0)
            reader.skip(absent, role, f", so no {name} was seen")
            usable &= ~absent
        if usable.any():
            order = np.lexsort((speed[usable], occupancy[usable]))  # so that the rows' order changes nothing
            pairs[name] = occupancy[usable][order], speed[usable][order]
    reader.require(len(pairs))
    return Observations(reader.table.source, pairs, width, _share(reader))


OBSERVATIONS = Kind(
    "Speed observations",
    ("occupancy", *with_classes("density"), *with_classes("speed"), "class"),
    "speed",
    ((*with_classes("density"), "occupancy"), with_classes("speed")),
    _read,
)


def read_observations(
    path: str | Path, scenario: Scenario | None = None, warn: Callable[[str], None] = warnings.warn, **choices: Any
) -> Observations:
    """The speeds in a CSV or xlsx file. Densities become occupancy by the road and the vehicles of `scenario`.

    `choices` settle what the file leaves open, such as speed_unit="km/h". `warn` is told what is skipped or assumed.
    """
    for option in choices.keys() - {*OPTIONS, "columns"}:
        raise ScenarioError(
            f"unknown option; the nearest known one is {nearest(option, [*OPTIONS, 'columns'])}", option
        )
    reader = Reader(table.read(Path(path)), OBSERVATIONS, choices)
    observations: Observations = reader.read(scenario or Scenario())
    for remark in reader.remarks():
        warn(remark)
    return observations
