"""Accounting for what does not become demand: other columns, other classes, and the rows that are not taken."""

from typing import Any

import numpy as np

from solver.inputs.profiles import Array
from solver.io.tables import roles
from solver.io.tables.counts.amounts import Amount
from solver.io.tables.counts.demand import figure
from solver.io.tables.counts.sources import Source
from solver.io.tables.questions import listed
from solver.io.tables.reader import Reader
from solver.io.tables.vocabulary import says

_LABELS = ("time", "end", "duration", "minute", "date", "detector", "group", "id")


def _could_be_vehicles(reader: Reader, index: int) -> bool:
    name, meaning = reader.table.names[index], reader.meanings[index]
    if meaning.quantity in ("speed", "density", "occupancy") or says(name, "measure") or says(name, "equivalent"):
        return False
    if meaning.names:
        return True
    average = name and not (meaning.quantity or meaning.vehicle or meaning.rest)  # "Mean"
    return meaning.quantity in ("", "flow") and "id" not in meaning.rest and not average


def _once_per_line(values: Array, lines: Any) -> Array:
    """Where the times run across, a line becomes many rows, which all repeat the numbers that label it."""
    again = np.diff(lines, prepend=-1) == 0
    repeats = np.array_equal(values[again], np.roll(values, 1)[again], equal_nan=True)
    return np.where(again, np.nan, values) if repeats else values


def unused_totals(
    reader: Reader, amounts: list[Amount], rows: Any, per_vehicle: bool
) -> tuple[dict[str, float], list[Array]]:
    """The totals of the numeric columns and the labels that no class has; and those of them that could be vehicles."""
    taken = reader.used | {index for role in _LABELS for index in reader.columns.get(role, ())}
    quiet = Reader([reader.table], reader.kind, reader.choices)  # a column that is not used raises no question
    found: list[tuple[str, Array, bool]] = []
    lines = np.array([row.line for row in reader.table.rows])
    for index in range(len(reader.table.names)):
        if index not in taken and any(map(roles.is_amount, reader.table.sample(index))):
            values = _once_per_line(quiet.numbers(index)[0], lines)
            found.append((reader.table.title(index), values, not per_vehicle and _could_be_vehicles(reader, index)))
    for source, unit, _ in (each for each in amounts if each.source.vehicle == "other"):
        found.append((source.title, np.where(source.rows, source.values * unit.per_si, np.nan), True))
    totals = dict.fromkeys((title for title, _, _ in found), 0.0)
    for title, values, _ in found:
        totals[title] += float(np.nansum(values[rows]))
    if told := {f"{title} ({figure(totals[title])})": 0 for title, _, vehicles in found if vehicles and totals[title]}:
        text = f"Not used, with {'its total' if len(told) == 1 else 'their totals'}: {listed([*told], 'and', 30)}."
        reader.note(text, "count one as a class", "classes", "NAME=CLASS")
    return totals, [values for _, values, vehicles in found if vehicles]


def tell_what_is_left(reader: Reader, sources: list[Source], usable: Any, taken: float) -> None:
    """How many vehicles the other groups, days and hours hold. `sources` are those of the whole sheet."""
    parted = {source.vehicle for source in sources if source.parts}
    counted = [source for source in sources if source.parts or source.vehicle not in parted]
    whole = sum(float(np.nansum(source.values[source.rows & usable])) for source in counted)
    if whole - taken > 1e-6:
        reader.details.append(f"The rows and columns that are not taken hold {figure(whole - taken)} more vehicles.")
