"""Demand at the entrance from a count sheet. The steps are in `counts`."""

import warnings
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from solver.clock import DAY
from solver.inputs.profiles import Array
from solver.inputs.road import LONGEST_TIME
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.tables import roles, series
from solver.io.tables.counts import columns, flows, groups, intervals
from solver.io.tables.counts.amounts import Amount, amounts_of, without_total
from solver.io.tables.counts.blocks import flattened
from solver.io.tables.counts.demand import Demand
from solver.io.tables.counts.period import chosen_period
from solver.io.tables.counts.sequence import in_sequence, split
from solver.io.tables.counts.sources import sources_of
from solver.io.tables.counts.times import Times, times_of
from solver.io.tables.counts.unused import tell_what_is_left, unused_totals
from solver.io.tables.counts.vehicles import first_sightings, is_per_vehicle
from solver.io.tables.headers import COUNT, CUMULATIVE
from solver.io.tables.labels import distinct, numbered
from solver.io.tables.opening import read_as
from solver.io.tables.questions import as_flag
from solver.io.tables.reader import Kind, Reader
from solver.scenario import Scenario

_FLOWS = roles.with_classes("flow")


def _spans(reader: Reader, amounts: list[Amount], times: Times, group: Any, rows: Any) -> list[tuple[Array, Array]]:
    """For each amount, the start and the end of each row. A flow at an instant and a running count have no length."""
    if amounts[0].source.column is None:
        return [intervals.bins(reader, np.where(rows, times.start, np.nan), rows)] * len(amounts)
    ranges = not np.isnan(times.end).all() or "interval" in reader.choices
    instant = [flows.is_points(each, ranges) or (each.unit == CUMULATIVE and not ranges) for each in amounts]
    at = np.where(rows, times.start, np.nan)
    lasting = (at, at) if all(instant) else intervals.intervals(reader, times, group, rows)
    return [(at, at) if each else lasting for each in instant]


def _chosen_rows(reader: Reader, amounts: list[Amount], times: Times, group: Any, rows: Any) -> Any:
    """Those of the day and the hours that the user takes."""
    simulated = [each for each in amounts if each.source.vehicle != "other"]
    if not (counted := [each for each in simulated if each.source.vehicle != "total"] or simulated):
        reader.refuse(f"it counts no class that can be simulated; name one with {as_flag('classes', 'NAME=CLASS')}")
    start, end = _spans(reader, counted, times, group, rows)[0]
    traffic = np.nansum([flows.traffic(each, start, end, group) for each in counted], axis=0)
    return chosen_period(reader, times, start, end, traffic)


def _flows(
    reader: Reader, amounts: list[Amount], spans: list[tuple[Array, Array]], group: Any, rows: Any
) -> dict[str, flows.Flow]:
    """By class, the demand of all its columns and groups together."""
    found: dict[str, list[flows.Flow]] = {name: [] for name in ("total", *reader.classes.names)}
    for amount, (start, end) in zip(amounts, spans, strict=True):
        series.check_range(reader, "time", np.where(rows, end, np.nan), LONGEST_TIME, "s")
        for together in split(group, np.flatnonzero(rows & amount.source.rows & ~np.isnan(start))):
            if flow := flows.flow_of(reader, amount, start, end, together):
                found[amount.source.vehicle].append(flow)
    reader.require(any(found.values()))
    return {name: flows.added(reader, name, each) for name, each in found.items() if each}


def _read(reader: Reader, scenario: Scenario) -> Demand:
    times = times_of(reader)
    per_vehicle = is_per_vehicle(reader, times)
    every_source = sources_of(reader, per_vehicle)
    labels = np.zeros(len(times.start))
    if "class" in reader.columns and not per_vehicle:
        labels = distinct([str(cell) for cell in reader.cells("class")])[1]
    in_group, group, sources = groups.chosen_group(reader, times, every_source, labels, per_vehicle)
    times = in_sequence(reader, times, numbered(group, labels), in_group, per_vehicle)
    if per_vehicle and "id" in reader.columns:
        repeated = in_group & ~first_sightings(reader, times.start, in_group)
        in_group, times = in_group & ~repeated, times._replace(start=np.where(repeated, np.nan, times.start))
    amounts = amounts_of(reader, sources, times, in_group)
    rows = _chosen_rows(reader, amounts, times, group, in_group)
    unused, could_be_vehicles = unused_totals(reader, amounts, rows, per_vehicle)
    amounts = without_total(reader, amounts, could_be_vehicles, rows)

    spans, origin = _spans(reader, amounts, times, group, in_group), 0.0
    if times.clock or times.since_epoch or reader.answers.get("period", "all") != "all":
        origin = min(float(np.nanmin(start[rows])) for start, _ in spans)
        # Such large numbers carry rounding.
        spans = [(np.round(start - origin, 3), np.round(end - origin, 3)) for start, end in spans]
    found = _flows(reader, amounts, spans, group, rows)

    sure = "date_order" in reader.choices or "date_order" not in reader.answers
    told = reader.answers.get("day", "all") != "all"
    if sure and not told and times.day.any() and DAY <= origin < DAY * date.max.toordinal():
        reader.details.append(f"It begins on {date.fromordinal(int(origin // DAY))}.")
    if "total" in found:
        reader.details.append("The sheet does not tell motorcycles from cars, so the motorcycle share splits them.")
    if {"group", "detector", "day", "period"} & reader.answers.keys() and all(each.unit == COUNT for each in amounts):
        kinds = {*found} if "total" in found else {*reader.classes.names}  # also a class that only others have
        kinds = {"total"} if any(each.inferred for each in amounts) else kinds
        whole = [source for source in every_source if source.vehicle in kinds]
        tell_what_is_left(reader, whole, ~np.isnan(times.start), sum(flow.vehicles for flow in found.values()))
    return Demand(
        source=reader.table.source,
        # A further class with no vehicles would only crowd the scenario.
        flows={
            name: each.profile for name, each in found.items() if each.vehicles or name in ("total", *scenario.classes)
        },
        vehicles={name: each.vehicles for name, each in found.items()},
        sources={name: [each.source.title for each in amounts if each.source.vehicle == name] for name in found},
        unused=unused,
        duration=max(each.end for each in found.values()),
        clock_start=round(origin % DAY, 3) if times.clock else None,
        details=list(dict.fromkeys(reader.details)),
        further=tuple(name for name in scenario.classes if name not in BASE_CLASSES),
    )


INFLOW = Kind(
    "Inflow over time",
    ("time", "end", "duration", "date", "minute", *_FLOWS, "class", "group", "detector", "id"),
    "flow",
    (("time",),),
    _read,
    flattened,
    columns.find,
    (*_FLOWS, "class", "id"),
)


def read_counts(
    path: str | Path, scenario: Scenario | None = None, warn: Callable[[str], None] = warnings.warn, **choices: Any
) -> Demand:
    """The demand in a count sheet. Its `applied_to` puts it into a scenario, and its `balance` accounts for it.

    `choices` settle what the file leaves open, such as group="North". `warn` is told what is skipped or assumed.
    The classes of `scenario` are known by their names, beside the usual ones.
    """
    demand: Demand = read_as(INFLOW, path, scenario, warn, choices)
    return demand
