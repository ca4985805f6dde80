"""From a column's amounts to a demand over time."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from solver.inputs import profiles
from solver.inputs.fields import BUSIEST
from solver.inputs.profiles import Array, Profile
from solver.io.tables import series
from solver.io.tables.classes import spoken
from solver.io.tables.counts.amounts import Amount
from solver.io.tables.counts.sequence import split
from solver.io.tables.headers import COUNT, CUMULATIVE, UNITS
from solver.io.tables.reader import Reader

_NONE = (["-"], ["–"], ["—"])


class Flow(NamedTuple):
    profile: Profile
    vehicles: float  # from the sheet's own numbers, not from the profile
    end: float


def is_points(amount: Amount, ranges: bool) -> bool:
    """Flows at instants are joined by lines. "veh/15 min" is a count, and a stated interval holds."""
    return not amount.counted and amount.unit in UNITS["flow"].values() and not ranges


def traffic(amount: Amount, start: Array, end: Array, group: Any) -> Array:
    """How busy each row is, to find the peak by."""
    values = np.where(amount.source.rows, amount.source.values, np.nan)
    if amount.unit == CUMULATIVE:
        for rows in split(group, np.flatnonzero(~np.isnan(start + values))):
            rows = rows[np.argsort(start[rows])]
            values[rows] = np.diff(values[rows], append=values[rows][-1])
    return values if amount.counted else values * np.where(end > start, end - start, 1.0)


def _steps(start: Array, end: Array, values: Array, counted: bool) -> Profile:
    """Each rate over its interval, and no demand outside them."""
    edges = np.union1d(start, end)
    rates = np.bincount(np.searchsorted(edges, start), values, len(edges) - 1) / (np.diff(edges) if counted else 1.0)
    x, levels = np.repeat(edges, 2), np.r_[0.0, np.repeat(rates, 2), 0.0]
    return profiles.from_knots(*((x[1:], levels[1:]) if edges[0] <= 0 else (x, levels)))


def _once_each(reader: Reader, times: Array, values: Array, rows: Any) -> Any:
    """The rows in the order of their times. A row that only says again what another did is left out."""
    rows = rows[np.argsort(times[rows], kind="stable")]
    again = np.r_[False, np.diff(times[rows]) == 0]
    for row, before in zip(rows[again], rows[np.flatnonzero(again) - 1], strict=True):
        cells, earlier = (reader.table.rows[each].cells for each in (row, before))
        if any(cells[at : at + 1] != earlier[at : at + 1] for at in reader.used):
            reader.refuse("this is a second count for the same time; add them up in one row", row)
        reader.skipped.setdefault(reader.table.rows[row].line, "the same counts and time as another row")
    return rows[~again]


def flow_of(reader: Reader, amount: Amount, start: Array, end: Array, rows: Any) -> Flow | None:
    """The demand from these rows of one series, or None if they hold no number."""
    reader.pause()
    source, name = amount.source, spoken(amount.source.vehicle)
    values = np.full(len(start), np.nan)
    values[rows] = source.values[rows]
    most, unit = (1e12, "veh") if amount.counted else (BUSIEST, "veh/s")
    series.check_range(reader, f"{name} demand", values, most, unit)
    if amount.unit == COUNT and source.column is not None:
        for row in rows[np.isnan(values[rows])]:
            if reader.table.rows[row].cells[source.column : source.column + 1] in _NONE:
                values[row] = 0.0
                reader.details.append("A dash is a count of 0.")
    missing, rows = rows[np.isnan(values[rows])], rows[~np.isnan(values[rows])]
    if missing.size and source.column is not None:
        reader.skip(np.isin(np.arange(len(start)), missing), source.column)
    if not rows.size:
        return None
    if amount.unit != CUMULATIVE and (start[rows] == end[rows]).all():
        at, rates = series.in_order(reader, start, values, "time")
        return Flow(profiles.from_knots(at, rates), float(np.trapezoid(rates, at) + rates[0] * at[0]), float(at[-1]))
    if source.column is not None:
        rows = _once_each(reader, start, values, rows)
    first, last, levels = start[rows], end[rows], values[rows]
    if amount.unit == CUMULATIVE:
        first, last, levels = (
            (last[:-1], last[1:], np.diff(levels))
            if (first == last).all()
            else (first, last, np.diff(levels, prepend=0.0))
        )
        if not levels.size or levels.min() < 0:
            reader.refuse(f"a cumulative {name} count needs two rows or more, and can never fall")
    elif missing.size:
        reader.notes.append(f"Where the {name} count is missing, the demand is 0.")
        first, last, levels = np.r_[first, start[missing]], np.r_[last, end[missing]], np.r_[levels, 0 * start[missing]]
    vehicles = levels.sum() if amount.counted else levels @ (last - first)
    return Flow(_steps(first, last, levels, amount.counted), float(vehicles), float(last.max()))


def added(reader: Reader, name: str, flows: list[Flow]) -> Flow:
    """The sum of several flows of the class `name`. It is refused if it passes the limit on demand."""
    profile = reduce(profiles.added, (flow.profile for flow in flows))
    if not (peak := profiles.knots(profile)[1].max()) <= BUSIEST:
        reader.refuse(f"the {spoken(name)} demand reaches {peak:.3g} veh/s; the limit is {BUSIEST:,.0f}")
    return Flow(profile, sum(flow.vehicles for flow in flows), max(flow.end for flow in flows))
