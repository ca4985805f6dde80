"""What a sheet's numbers are: counts, running counts or flows; and how its total agrees with its classes."""

import re
from typing import Any, NamedTuple

import numpy as np

from solver.clock import HOUR
from solver.inputs.profiles import Array
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.tables import series
from solver.io.tables.counts.demand import figure
from solver.io.tables.counts.intervals import usual_step
from solver.io.tables.counts.sources import Source
from solver.io.tables.counts.times import Times
from solver.io.tables.headers import COUNT, CUMULATIVE, UNITS, meaning_of, unit_named
from solver.io.tables.questions import listed
from solver.io.tables.reader import Reader, unit_of_cells
from solver.io.tables.vocabulary import plain, says, words_of
from solver.units import Unit

_RISING_ROWS = 10  # so many counts that never fall look like a running count


class Amount(NamedTuple):
    source: Source  # its values are now vehicles, or veh/s
    unit: Unit
    inferred: bool = False  # from the total

    @property
    def counted(self) -> bool:
        return self.unit in (COUNT, CUMULATIVE)


def _plainly_counts(reader: Reader, source: Source, times: Times) -> bool:
    """Whole numbers against intervals or clock times. "Flow" every 15 minutes may well be per hour."""
    name, ranges = reader.table.names[source.column or 0], not np.isnan(times.end).all()
    per = re.search(r"\bper (h|min|s|day|lane|ln|\d+)\b", plain(name))
    if (np.nan_to_num(source.values) % 1).any() or says(name, "equivalent") or per:
        return False
    rate = {"flow", "flows", "demand", "inflow", "rate", "q", "arus"} & set(words_of(name))
    return ranges or (times.clock and (not rate or usual_step(times.start)[0] == HOUR))


def _running(sources: list[Source], times: Times, rows: Any) -> bool:
    order = np.flatnonzero(rows)[np.argsort(times.start[rows], kind="stable")]
    columns = [source.values[order][np.broadcast_to(source.rows, len(rows))[order]] for source in sources]
    columns = [values[~np.isnan(values)] for values in columns]
    rising = [len(values) >= _RISING_ROWS and len(np.unique(values)) > 4 for values in columns]
    return any(rising) and all((np.diff(values) >= 0).all() for values in columns)


def _unit(reader: Reader, source: Source, times: Times, running: bool) -> Unit:
    if source.column is None:
        return COUNT
    own = unit_of_cells(source.values, source.own)
    stated = meaning_of(reader.table.names[source.column], "flow").unit or own
    given = unit_named(str(reader.choices.get("flow_unit", "")), "flow")
    counts = stated == COUNT or (stated is None and _plainly_counts(reader, source, times))
    if counts and (given == CUMULATIVE or (running and not given)):
        text = "The numbers never fall, and could be counts or a running count"
        return UNITS["flow"][reader.ask("flow_unit", text, ["count", "cumulative"], "count")]
    if stated is None and counts and "flow_unit" not in reader.choices:
        reader.offer("flow_unit", "What the numbers are", [each.label for each in UNITS["flow"].values()], "count")
        return COUNT
    return reader.unit(source.column, "flow", "", own)


def amounts_of(reader: Reader, sources: list[Source], times: Times, rows: Any) -> list[Amount]:
    """The sources in SI. A total beside both motorcycles and cars is only a check, so its unit is not asked for."""
    running, classes = _running(sources, times, rows), {source.vehicle for source in sources}
    found: list[Amount] = []
    for source in sorted(sources, key=lambda each: each.vehicle in ("total", "other")):
        stated = source.column is None or meaning_of(reader.table.names[source.column], "flow").unit
        if source.vehicle == "total" and found and not stated and not source.own and classes >= set(BASE_CLASSES):
            unit = found[0].unit
        else:
            unit = _unit(reader, source, times, running)
        values = (
            source.values if source.column is None else reader.in_si(source.column, source.values, source.own, unit)
        )
        found.append(Amount(source._replace(values=values), unit))
    reader.settle()
    return found


def _masked(amount: Amount, rows: Any) -> Array:
    return np.where(rows & amount.source.rows, amount.source.values, np.nan)


def _added(amounts: list[Amount], rows: Any) -> Array:
    values = np.array([_masked(each, rows) for each in amounts])
    return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))


def without_total(reader: Reader, amounts: list[Amount], others: list[Array], rows: Any) -> list[Amount]:
    """The classes, and what the total tells beyond them. `others` are the numeric columns that no class has."""
    totals = [each for each in amounts if each.source.vehicle == "total"]
    classes = [each for each in amounts if each.source.vehicle not in ("total", "other")]
    if not totals:
        return classes
    ways = {each.unit if each.counted else None for each in (*totals, *classes)}
    if not classes:
        return totals
    found = {
        each.source.vehicle: _added([c for c in classes if c.source.vehicle == each.source.vehicle], rows)
        for each in classes
    }
    titles, total = listed([each.source.title for each in totals], "and"), _added(totals, rows)
    if len(ways) > 1:
        if found.keys() >= set(BASE_CLASSES):
            reader.details.append(f"{titles} is not needed, and is counted in another way than the classes.")
            return classes
        reader.refuse("the total and the class are counted in different ways: give both classes, or use one unit")
    known, per_si = np.nansum(list(found.values()), axis=0), totals[0].unit.per_si
    beyond = np.round((total - known) * per_si, 6)
    others = [np.where(rows, np.nan_to_num(each), 0.0) for each in others]
    within = [each for each in others if each.any() and (each >= 0).all() and not (each > beyond).any()]
    if "class" not in reader.columns and (rest := series.rest_of_total(reader, found, total, bool(within), "flow")):
        ((name, values),) = rest.items()
        source = totals[0].source._replace(title=f"the rest of {titles}", vehicle=name, values=values, rows=rows)
        return [*classes, Amount(source, totals[0].unit, True)]
    stated, summed = (float(np.nansum(each[rows]) * per_si) for each in (total, known))
    unmotorised = [-np.nan_to_num(found.get("bicycle", np.zeros(1))) * per_si]  # as in "All motor vehicles"
    for more in ([], *([each] for each in others), within, others, unmotorised):
        if np.isclose(stated, summed + sum(each.sum() for each in more), rtol=1e-9):
            reader.details.append(f"{titles} agrees with the other counts, at {figure(stated)}.")
            return classes
    wrong = [reader.table.place(reader.table.rows[row].line) for row in np.flatnonzero(np.abs(beyond) > 0)[:1]]
    first = f", first on {wrong[0]}" if wrong and "class" not in reader.columns else ""
    reader.notes.append(f"{titles} comes to {figure(stated)} and the classes to {figure(summed)}; they differ{first}.")
    return classes
