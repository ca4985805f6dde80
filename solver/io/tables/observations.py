"""Speed observations from a table: occupancy, densities or flows, with the speeds of one class or both."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from solver.analysis.observations import Observations
from solver.errors import ScenarioError
from solver.inputs.fields import DENSEST, FASTEST
from solver.inputs.profiles import Array
from solver.inputs.vehicles import BASE_CLASSES, READY_CLASSES
from solver.io.tables import series
from solver.io.tables.classes import spoken
from solver.io.tables.counts.intervals import length_asked
from solver.io.tables.headers import COUNT, CUMULATIVE, UNITS, meaning_of
from solver.io.tables.opening import read_as
from solver.io.tables.questions import listed
from solver.io.tables.reader import Kind, Reader
from solver.io.tables.roles import quantity_of, with_classes
from solver.scenario import Scenario


def _within(reader: Reader, values: Array, most: float, *roles: str) -> Array:
    """Field data marks a missing value with −1 or 9999, so such a row is skipped, not refused."""
    outside = (values < 0) | (values > most)
    role, *others = (role for role in roles if role in reader.units)
    reader.skip(
        outside, reader.columns[role][0], ", out of range" + (" with the other class" if others and most == 1 else "")
    )
    return np.where(outside, np.nan, values)


def _speeds(reader: Reader) -> dict[str, Array]:
    found = series.by_class(reader, "speed", BASE_CLASSES)
    speeds = {name: _within(reader, values, FASTEST, f"{name}_speed", "speed") for name, values in found.items()}
    if list(speeds) != ["total"]:
        return {name: speeds[name] for name in BASE_CLASSES if name in speeds}
    counted = [name for name in BASE_CLASSES if reader.columns.keys() & {f"{name}_density", f"{name}_flow"}]
    text, answers = f"{reader.title('speed')} names no class", ["car", "motorcycle", "both"]
    vehicle = reader.ask("vehicle", text, answers, "both" if len(counted) > 1 else [*counted, "car"][0])
    return {name: speeds["total"] for name in BASE_CLASSES if vehicle in (name, "both")}


def _measured_occupancy(reader: Reader) -> Array:
    name = reader.table.names[reader.index("occupancy")]
    values, own = reader.numbers(reader.index("occupancy"), "occupancy")
    stated = own or meaning_of(name, "occupancy").unit or "occupancy_unit" in reader.choices
    if not stated and not (values > 1).any():  # the usual way to write it, which needs no remark
        reader.choices = {**reader.choices, "occupancy_unit": UNITS["occupancy"]["fraction"].label}
    return _within(reader, reader.values("occupancy"), 1.0, "occupancy")


def _densities_from_flows(reader: Reader, speeds: dict[str, Array]) -> dict[str, Array]:
    """Flow over speed. A class with no speed of its own is taken to move with the cars, or else the motorcycles."""
    flows = series.amounts(reader, "flow", reader.classes.names)
    reader.settle()
    units = {unit for role, unit in reader.units.items() if quantity_of(role) == "flow"}
    if CUMULATIVE in units or (COUNT in units and len(units) > 1):
        reader.refuse("a density needs flows or counts, all in one way, and not a running count")
    seconds = length_asked(reader, "A count gives a flow only with its interval") if COUNT in units else 1.0
    common = speeds.get("car", next(iter(speeds.values())))
    if borrowed := [spoken(name) for name in flows if name not in (*speeds, "total") and "speed" not in reader.units]:
        reader.notes.append(f"The {listed(borrowed, 'and')} flow has no speed of its own, so the others' is used.")
    densities = {}
    for name, flow in flows.items():
        speed, role = speeds.get(name, common), f"{name}_speed" if f"{name}_speed" in reader.units else ""
        index = reader.columns[role or next(each for each in reader.units if quantity_of(each) == "speed")][0]
        reader.skip((speed == 0) & (flow != 0), index, ", which gives no density")
        densities[name] = np.divide(flow / seconds, speed, out=np.where(flow == 0, 0.0, np.nan), where=speed > 0)
    reader.details.append("The density is the flow over the speed.")
    if list(flows) == ["total"]:  # a detector that counted nothing saw no speed either
        densities["total"][flows["total"] == 0] = np.nan
        reader.skip(flows["total"] == 0, reader.columns["flow"][0], ", so nothing was seen")
    return densities


def _covered_area(reader: Reader, scenario: Scenario, speeds: dict[str, Array]) -> Array:
    """The area that vehicles cover on a metre of road."""
    quantity = "density" if _has(reader, "density") else "flow"
    if quantity == "density":
        found = series.amounts(reader, "density", reader.classes.names)
    else:
        found = _densities_from_flows(reader, speeds)
    densities = {name: _within(reader, each, DENSEST, f"{name}_{quantity}", quantity) for name, each in found.items()}
    if "total" in densities and len(speeds) > 1:
        reader.notes.append(f"The density is split by the motorcycle share, {scenario.motorcycle_share:g}.")
    sizes = {name: keys["length"] * keys["width"] for name, keys in READY_CLASSES.items()}
    sizes |= {name: vehicle.area for name, vehicle in scenario.vehicles.items()}
    sizes["total"] = scenario.mean_area() if len(speeds) > 1 else sizes[next(iter(speeds))]
    areas = np.array([values * sizes[name] for name, values in densities.items()])
    if "total" not in densities and [role for role in reader.columns if quantity_of(role) == quantity] == [quantity]:
        reader.notes.append("Each row's occupancy counts its own class only.")
        return np.asarray(np.fmax.reduce(areas))
    if "total" not in densities and not set(speeds) <= set(densities):
        counted = listed([*map(spoken, densities)], "and")
        reader.notes.append(f"The occupancy counts the {counted} {quantity} only: no other is given.")
    return np.asarray(areas.sum(axis=0))


def _has(reader: Reader, quantity: str) -> bool:
    return any(quantity_of(role) == quantity for role in reader.columns)


def _share(reader: Reader) -> float | None:
    """Motorcycles' part of the two classes' density, where the table tells it without a question."""
    roles = [f"{name}_density" for name in BASE_CLASSES]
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
    if _has(reader, "density") or _has(reader, "occupancy"):
        reader.columns = {role: indices for role, indices in reader.columns.items() if quantity_of(role) != "flow"}
    speeds = _speeds(reader)
    if "occupancy" in reader.columns:
        occupancy, width = _measured_occupancy(reader), None
    else:
        occupancy, width = _covered_area(reader, scenario, speeds) / scenario.road.width, scenario.road.width
        # Or else the unit or the width is wrong, as the fit will say.
        if (occupancy <= 1).sum() > (occupancy > 1).sum():
            occupancy = _within(reader, occupancy, 1.0, *(role for role in reader.units if "speed" not in role))
    reader.settle()
    pairs = {}
    for name, speed in speeds.items():
        usable = ~np.isnan(occupancy) & ~np.isnan(speed)
        for role in (each for each in (f"{name}_density", f"{name}_flow") if len(reader.columns.get(each, ())) == 1):
            # Where a class is absent, the 0 or the lone vehicle's speed beside it was not observed.
            absent = usable & (reader.numbers(reader.index(role), quantity_of(role))[0] == 0)
            reader.skip(absent, reader.index(role), f", so no {name} was seen")
            usable &= ~absent
        if usable.any():
            order = np.lexsort((speed[usable], occupancy[usable]))  # so that the rows' order changes nothing
            pairs[name] = occupancy[usable][order], speed[usable][order]
    reader.require(len(pairs))
    return Observations(reader.table.source, pairs, width, _share(reader))


OBSERVATIONS = Kind(
    "Speed observations",
    ("occupancy", *with_classes("density"), *with_classes("speed", BASE_CLASSES), *with_classes("flow"), "class"),
    "speed",
    ((*with_classes("flow"), *with_classes("density"), "occupancy"), with_classes("speed", BASE_CLASSES)),
    _read,
)


def read_observations(
    path: str | Path, scenario: Scenario | None = None, warn: Callable[[str], None] = warnings.warn, **choices: Any
) -> Observations:
    """The speeds in a CSV file or a workbook. Densities become occupancy by the road and the vehicles of `scenario`.

    `choices` settle what the file leaves open, such as speed_unit="km/h". `warn` is told what is skipped or assumed.
    """
    observations: Observations = read_as(OBSERVATIONS, path, scenario, warn, choices)
    return observations
