"""A detector table as a measured day."""

from typing import Any, NamedTuple

import numpy as np

from solver import limits
from solver.analysis.day import Day
from solver.inputs.fields import BUSIEST, DENSEST
from solver.inputs.profiles import Array
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.tables import series
from solver.io.tables.classes import spoken
from solver.io.tables.detectors import columns, faults, places, wide
from solver.io.tables.detectors.timing import timing_of
from solver.io.tables.headers import COUNT, CUMULATIVE
from solver.io.tables.labels import distinct, numbered
from solver.io.tables.questions import listed
from solver.io.tables.reader import Kind, Reader
from solver.io.tables.roles import class_of, quantity_of, with_classes
from solver.scenario import Scenario

_WALKING = 1.0  # m/s; below this, a count over a speed says little of the density
# Loggers mark a missing value with −1, 255 or 9999. The highest speed is 250 km/h.
_MOST = {"speed": 69.5, "flow": BUSIEST / 50, "density": DENSEST / 50}
Fields = dict[str, Array]  # by class, or "total"


class _Layout(NamedTuple):
    """Where each row goes in arrays of [interval, position, series there]. Lanes are such series."""

    rows: Any
    cells: Any  # by row that is taken: its flat index
    shape: tuple[int, int, int]


def _one_direction(reader: Reader) -> Any:
    labels = places.labels_of(reader, "group")
    if len(names := [name for name in dict.fromkeys(labels.tolist()) if name]) < 2:
        return np.ones(len(labels), dtype=bool)
    return labels == reader.ask("group", f"It holds {len(names)} directions", names)


def _by_row(reader: Reader, quantity: str, interval: float) -> Fields:
    if not any(quantity_of(role) == quantity for role in reader.columns):
        return {}
    found = (series.by_class if quantity == "speed" else series.amounts)(reader, quantity, reader.classes.names)
    reader.settle()
    units = {role: unit for role, unit in reader.units.items() if quantity_of(role) == quantity}
    if CUMULATIVE in units.values() or (COUNT in units.values() and len(set(units.values())) > 1):
        reader.refuse("it needs flows or counts, all in one way, and not a running count")
    for name, values in found.items():
        values = values / interval if COUNT in units.values() else values
        outside = (values < 0) | (values > _MOST[quantity])
        role = next((role for role in units if class_of(role) == name), next(iter(units)))
        if 2 * np.count_nonzero(values > _MOST[quantity]) > np.count_nonzero(values > 0):
            reader.refuse(f"most of {reader.table.title(reader.columns[role][0])} is too high for {units[role].label}")
        reader.skip(outside, reader.columns[role][0], ", out of range")
        found[name] = np.where(outside, np.nan, values)
    return found


def _on_grid(reader: Reader, layout: _Layout, values: Array) -> Array:
    rows = np.flatnonzero(layout.rows)[known := ~np.isnan(values[layout.rows])]
    grid = np.full(np.prod(layout.shape), np.nan)
    grid[layout.cells[known][::-1]] = values[rows][::-1]
    for row in rows[grid[layout.cells[known]] != values[rows]][:1]:
        reader.refuse(
            "an earlier row has other values for the same detector and time. If a column tells them apart, name it "
            "with --column lane=NAME, group=NAME or date=NAME",
            row,
        )
    if len(rows) > np.count_nonzero(~np.isnan(grid)):
        reader.notes.append("Rows that repeat another row are counted once.")
    return grid.reshape(layout.shape)


def _summed(lanes: Array) -> Array:
    """Over the lanes that work. A sum that misses one of them is no sum."""
    working = ~np.isnan(lanes).all(axis=0)
    return np.where(working.any(axis=-1), np.where(working, lanes, 0.0).sum(axis=-1), np.nan)


def _of_class(density: Array, flow: Array, speed: Array) -> tuple[Array, Array, Array]:
    """The three over the whole width, from what is given of them lane by lane."""
    speed = np.where((density == 0) | ((flow == 0) & ~(density > 0)), np.nan, speed)  # nobody's speed
    speed = np.where((speed == 0) & (flow > 0), np.nan, speed)
    implied = np.divide(flow, speed, out=np.where(flow == 0, 0.0, np.nan), where=speed > 0)
    density = np.where(np.isnan(density), implied, density)
    flow = np.where(np.isnan(flow), np.where(density == 0, 0.0, density * speed), flow)
    weights = np.where(np.isnan(speed), 0.0, np.where(density > 0, density, 1e-12))
    whole = weights.sum(axis=-1, keepdims=True)
    mean = np.where(whole[..., 0] > 0, np.nansum(speed * (weights / np.maximum(whole, 1e-300)), axis=-1), np.nan)
    if speed.shape[-1] == 1:
        return density[..., 0], flow[..., 0], mean
    # A lane that counts but gives no speed is taken to move with the others.
    with_others = np.divide(flow, mean[..., None], out=np.full(flow.shape, np.nan), where=mean[..., None] > 0)
    return _summed(np.where(np.isnan(density), with_others, density)), _summed(flow), mean


def _classes(reader: Reader, scenario: Scenario, grids: dict[str, Fields]) -> dict[str, tuple[Array, Array, Array]]:
    """Density, flow and speed for each class that the table counts or times."""
    speeds, unknown = grids["speed"], np.full(next(iter(grids["speed"].values())).shape, np.nan)
    timed = [name for name in speeds if name != "total"]
    for amounts in (grids["flow"], grids["density"]):
        if "total" in amounts and set(timed) >= set(BASE_CLASSES):
            reader.notes.append(f"The total is split by the motorcycle share, {scenario.motorcycle_share:g}.")
            amounts |= {name: amounts["total"] * scenario.share(name) for name in BASE_CLASSES}
        elif "total" in amounts:
            amounts[timed[0] if len(timed) == 1 and len(amounts) == 1 else "car"] = amounts["total"]
        amounts.pop("total", None)
    counted = [*grids["flow"], *grids["density"]]
    names = [name for name in reader.classes.names if name in (counted or timed or ["car"])]
    if uncounted := [spoken(name) for name in timed if name not in names]:
        reader.notes.append(f"The {listed(uncounted, 'and')} speed has no flow or density beside it, and is left out.")
    if len(names) > 1 and (borrowed := [spoken(name) for name in names if name not in speeds]):
        reader.notes.append(f"The {listed(borrowed, 'and')} speed is not given, so that of the other traffic is used.")
    common, found = speeds.get("total", speeds.get("car", next(iter(speeds.values())))), {}
    for name in names:
        own = _of_class(grids["density"].get(name, unknown), grids["flow"].get(name, unknown), speeds.get(name, common))
        if not counted or (own[0] > 0).any() or (own[1] > 0).any():
            found[name] = own
    if not found:
        reader.refuse("no detector has counted any traffic")
    # A detector counts nobody on an empty road, and under a standing queue too.
    nobody = np.all([flow == 0 for _, flow, _ in found.values()], axis=0)
    for name, (density, flow, _) in found.items():
        standing = np.fmax.reduce(speeds.get(name, common), axis=-1) < _WALKING
        doubtful = standing | ((flow == 0) if name in grids["density"] else nobody)
        density[doubtful & np.isnan(grids["density"].get(name, unknown)).all(axis=-1)] = np.nan
    return found


def _is_own_output(reader: Reader) -> bool:
    """Whether it is a run's --detectors file, whose times are the ends of their intervals and start with an empty 0."""
    flows = [index for index, name in enumerate(reader.table.names) if name.endswith("_flow_veh_s")]
    if not flows or reader.table.names[reader.index("time")] != "time_s":
        return False
    first = reader.numbers(reader.index("time"), "time")[0] == 0
    return bool(first.any()) and not any(reader.numbers(index, "flow")[0][first].any() for index in flows)


def _read(reader: Reader, scenario: Scenario) -> Day:
    positions, rows = places.positions_of(reader), _one_direction(reader)
    reader.settle()
    reader.require(rows := rows & ~np.isnan(positions))
    if own_output := _is_own_output(reader):
        rows &= reader.numbers(reader.index("time"), "time")[0] > 0
    detectors, lanes, kinds = (places.labels_of(reader, role) for role in ("detector", "lane", "class"))
    # Two detectors at one place are lanes. So are "Car" and "Taxi", which add up to one class.
    numbers = numbered(np.nan_to_num(positions), *(distinct(each)[1] for each in (detectors, lanes, kinds)))
    timing = timing_of(reader, numbers, rows, own_output)
    rows, sign = timing.slots >= 0, -1 if places.runs_backwards(reader, positions[rows]) else 1
    along, column = np.unique(sign * positions[rows], return_inverse=True)
    pairs, pair = np.unique(np.c_[column, numbers[rows]], axis=0, return_inverse=True)
    lane = (np.arange(len(pairs)) - np.searchsorted(pairs[:, 0], pairs[:, 0]))[pair.ravel()]
    shape = int(timing.slots.max()) + 1, len(along), int(lane.max()) + 1
    if len(along) < 2:
        reader.refuse("a day needs detectors at two places at least, and it has one")
    if np.prod(shape) > limits.DAY_VALUES:
        reader.refuse(
            f"{shape[0]:,} intervals at {shape[1]:,} places are more than the limit of {limits.DAY_VALUES:,} values"
        )
    layout = _Layout(rows, np.ravel_multi_index((timing.slots[rows], column, lane), shape), shape)
    before = set(reader.skipped)
    by_row = {quantity: _by_row(reader, quantity, timing.interval) for quantity in _MOST}
    # An empty cell is a gap, and the notes of each detector tell of those.
    reader.skipped = {
        line: why for line, why in reader.skipped.items() if line in before or not why.startswith("nothing")
    }
    grids = {q: {name: _on_grid(reader, layout, each) for name, each in own.items()} for q, own in by_row.items()}
    if "class" in reader.columns:  # a class that has no row where others have was not there
        listed_rows = _on_grid(reader, layout, np.zeros(len(rows))) == 0
        for own in (each for quantity in ("flow", "density") for each in grids[quantity].values()):
            own[~listed_rows & listed_rows.any(axis=-1, keepdims=True) & ~np.isnan(own).all(axis=0)] = 0.0
    found = _classes(reader, scenario, grids)
    if shape[2] > 1 and "class" not in reader.columns:
        reader.details.append("The lanes at each place are added up.")
    named = "detector" in reader.columns and "positions" in reader.choices
    firsts = np.unique(column, return_index=True)[1]
    density, flow, speed = ({name: own[at] for name, own in found.items()} for at in range(3))
    day = Day(
        reader.table.source,
        timing.interval * np.arange(shape[0] + 1, dtype=float),
        (along - along[0]).round(6),
        density,
        flow,
        speed,
        clock_start=timing.clock_start,
        origin=float(sign * along[0]),
        names=tuple(detectors[rows][firsts].tolist()) if named else (),
    )
    day = faults.without_faults(day, sign)
    reader.notes += day.notes
    return day


_AMOUNTS = (*with_classes("flow"), *with_classes("density"))
DETECTORS = Kind(
    "Detectors along a road",
    (
        "time",
        "end",
        "date",
        "minute",
        "duration",
        "position",
        "detector",
        "lane",
        "group",
        "class",
        *with_classes("speed"),
        *_AMOUNTS,
    ),
    "flow",
    (("time",), ("detector", "position"), with_classes("speed")),
    _read,
    wide.lengthened,
    columns.find,
)
