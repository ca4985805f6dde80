"""Demand at the entrance from a table: time, then counts or flows."""

from typing import Any, NamedTuple

import numpy as np

from solver.io.tables import series
from solver.io.tables.headers import COUNT, CUMULATIVE, UNITS, words_of
from solver.io.tables.numerals import clock
from solver.io.tables.reader import Kind, Reader
from solver.io.tables.roles import with_classes
from solver.scenario import CLASSES, Scenario, profiles
from solver.scenario.fields import BUSIEST
from solver.scenario.profiles import Array, Profile
from solver.scenario.schema import LONGEST_TIME

_DAY = 86400.0


class Demand(NamedTuple):
    changes: dict[str, Any]  # the keys of [inflow]
    duration: float  # how far the table reaches


def _clock_times(reader: Reader) -> Array | None:
    clocks = [clock(cell) for cell in reader.cells("time")]
    found = [each for each in clocks if each]
    if 2 * len(found) <= len(clocks):
        return None
    if len({each.day for each in found}) > 1:
        reader.refuse(f"write the dates under {reader.title('time')} year first, as in 2024-03-01 08:00")
    times = np.array([each.seconds if each else np.nan for each in clocks])
    reader.skip(np.isnan(times), "time")
    if all(each.short for each in found):
        words = words_of(reader.table.names[reader.index("time")])
        text = f"Times such as {reader.cells('time')[clocks.index(found[0])]} could be in hours or in minutes"
        if "ss" in words or (
            "hh" not in words and reader.ask("time_unit", text, ["h:min", "min:s"], "h:min") != "h:min"
        ):
            return times / 60
    ordered = np.unique(times[~np.isnan(times)])
    if ordered[-1] < _DAY and (gaps := np.diff(ordered)).size and gaps.max() > _DAY / 2:  # it runs past midnight
        return np.where(times <= ordered[gaps.argmax()], times + _DAY, times)
    return times


def _edges(reader: Reader, times: Array, from_clock: bool) -> Array:
    """The ends of the intervals that the rows count."""
    if len(times) < 2:
        reader.refuse("one count does not tell how long its interval is: give two rows, or a flow such as veh/h")
    steps, words = np.diff(times), set(words_of(reader.table.names[reader.index("time")]))
    even = np.allclose(steps, steps[0], rtol=1e-3)
    evident = words & {"start", "end"} or (even if from_clock else times[0] == 0)
    if "stamp" in reader.choices or not evident:
        stamp = reader.ask("stamp", "A time could mark the start or the end of its count", ["start", "end"])
    else:
        stamp = "end" if "end" in words else "start"
    if not even:
        reader.notes.append(f"The intervals are uneven, from {steps.min():g} s to {steps.max():g} s.")
    if stamp == "start":
        return np.r_[times, times[-1] + steps[-1]]
    return np.r_[times[0] - steps[0], times] + (steps[0] if from_clock else 0.0)


def _steps(edges: Array, rates: Array) -> Profile:
    """Each rate over its interval, and no demand outside them."""
    x, levels = np.repeat(edges, 2), np.r_[0.0, np.repeat(rates, 2), 0.0]
    return profiles.from_knots(*((x[1:], levels[1:]) if edges[0] <= 0 else (x, levels)))


def _counted(reader: Reader, times: Array, values: Array) -> tuple[Array, Array]:
    """A value for each time, and NaN where it was skipped."""
    rows = np.flatnonzero(~np.isnan(times) & ~np.isnan(values))
    reader.require(len(rows))
    rows = rows[np.argsort(times[rows], kind="stable")]
    for row in rows[1:][np.diff(times[rows]) == 0][:1]:
        reader.refuse("this is a second count for the same time; add them up in one row", row)
    every = np.unique(times[~np.isnan(times)])
    counts = np.full(len(every), np.nan)
    counts[np.searchsorted(every, times[rows])] = values[rows]
    return every, counts


def _demand(reader: Reader, name: str, times: Array, values: Array, from_clock: bool) -> tuple[Profile, float]:
    unit = reader.units.get(f"{name}_flow") or reader.units["flow"]
    counts = unit in (COUNT, CUMULATIVE)
    series.check_range(reader, f"{name} demand", values, 1e12 if counts else BUSIEST, "veh" if counts else "veh/s")
    if not counts and unit in UNITS["flow"].values():
        at, rates = series.in_order(reader, times, values, "time")
        return profiles.from_knots(at, rates), at[-1]
    at, levels = _counted(reader, times, values)
    if unit == CUMULATIVE:
        edges, levels = at[~np.isnan(levels)], np.diff(levels[~np.isnan(levels)])
        if not levels.size or levels.min() < 0:
            reader.refuse(f"a cumulative {name} count needs two rows or more, and can never fall")
    else:
        edges = _edges(reader, at, from_clock)
        if np.isnan(levels).any():
            reader.notes.append(f"Where the {name} count is missing, the demand is 0.")
    rates = np.nan_to_num(levels, nan=0.0, posinf=np.inf) / (np.diff(edges) if counts else 1.0)
    if rates.max() > BUSIEST:
        reader.refuse(f"the {name} demand reaches {rates.max():.3g} veh/s; the limit is {BUSIEST:,.0f}")
    return _steps(edges, rates), edges[-1]


def _prefer_cumulative(reader: Reader) -> None:
    """Hetaro's own detector file gives each count three ways, of which the cumulative one needs no question."""
    for name in CLASSES:
        for index in reader.columns.get(f"{name}_flow", []):
            if reader.table.names[index] == f"{name}_cumulative_veh":
                reader.columns[f"{name}_flow"] = [index]


def _read(reader: Reader, scenario: Scenario) -> Demand:
    _prefer_cumulative(reader)
    at_detector = series.one_part(reader, "detector", "detector", "detectors")
    times = _clock_times(reader)
    from_clock = times is not None
    times = np.where(at_detector, reader.values("time") if times is None else times, np.nan)
    flows = series.amounts(reader, "flow")
    reader.settle()
    ways = {unit if unit in (COUNT, CUMULATIVE) else None for role, unit in reader.units.items() if role != "time"}
    if "flow" in reader.units and len(ways) > 1:
        reader.refuse("the total and the class are counted in different ways: give both classes, or use one unit")
    reader.require(~np.isnan(times))
    series.check_range(reader, "time", times, 1e12, "s")
    if from_clock := from_clock or bool(np.nanmin(times) > LONGEST_TIME):  # or seconds since 1970
        if np.nanmin(times) > 0:
            reader.notes.append(f"The run starts at the first time, {reader.cells('time')[np.nanargmin(times)]}.")
        times = np.round(times - np.nanmin(times), 3)  # such large numbers carry rounding
    series.check_range(reader, "time", times, LONGEST_TIME, "s")
    demands = {name: _demand(reader, name, times, values, from_clock) for name, values in flows.items()}
    changes = {"inflow": {name: profile for name, (profile, _) in demands.items()}}
    return Demand(changes, float(max(end for _, end in demands.values())))


INFLOW = Kind(
    "Inflow over time",
    ("time", *with_classes("flow"), "detector", "class"),
    "flow",
    (("time",), with_classes("flow")),
    _read,
)
