"""What the imports share: columns by class, one part of a long table, and rows as points in order."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from solver.io.tables.headers import meaning_of
from solver.io.tables.questions import listed
from solver.io.tables.reader import Reader
from solver.scenario import CLASSES
from solver.scenario.profiles import Array


def rows_by_class(reader: Reader) -> dict[str, Any]:
    """Masks of each class's rows, where a column names the class row by row."""
    if "class" not in reader.columns:
        return {}
    vehicles = np.array([meaning_of(str(cell)).vehicle for cell in reader.cells("class")])
    masks = {name: vehicles == name for name in CLASSES if name in vehicles}
    if masks:  # or else it is some other class or type, such as the road's
        reader.skip(~np.isin(vehicles, CLASSES), "class", ", neither motorcycle nor car")
    return masks


def by_class(reader: Reader, quantity: str, assume: Callable[[float], str] = lambda _: "") -> dict[str, Array]:
    """The columns of `quantity` in SI, under the class's name, or under "total" where it is of none in particular."""
    found = {name: reader.values(role, assume) for name in CLASSES if (role := f"{name}_{quantity}") in reader.columns}
    if len(found) == len(CLASSES) or quantity not in reader.columns:
        return found
    loose = all(meaning_of(reader.table.names[index]).rest for index in reader.columns[quantity])
    if found and loose and quantity not in reader.choices.get("columns", {}):
        return found  # "Mopeds (veh/km)" is not the total
    values = reader.values(quantity, assume)
    if not found and (masks := rows_by_class(reader)):
        return {name: np.where(mask, values, np.nan) for name, mask in masks.items()}
    return found | {"total": values}


def amounts(reader: Reader, quantity: str, assume: Callable[[float], str] = lambda _: "") -> dict[str, Array]:
    """As `by_class`, for what adds up over the classes: either the total alone, or classes alone."""
    found = by_class(reader, quantity, assume)
    if len(found) == 2 and "total" in found:
        total, (name,) = found.pop("total"), found
        other = next(each for each in CLASSES if each != name)
        found[other] = np.where(np.isclose(total, found[name], rtol=1e-12, atol=0), 0.0, total - found[name])
        reader.notes.append(f"The {other} {quantity} is taken as the total less the {name} {quantity}.")
    used = {reader.index(role) for role in reader.units}
    ignored = [
        reader.table.title(index)
        for index, meaning in enumerate(map(meaning_of, reader.table.names))
        if index not in used
        and meaning.quantity in (quantity, "")
        and (meaning.vehicle == "other" or (meaning.quantity and meaning.rest))
    ]
    if ignored:
        reader.notes.append(f"Only motorcycles and cars are counted, not {listed(ignored)}.")
    return found


def check_range(reader: Reader, what: str, values: Array, most: float, unit: str, least: float = 0.0) -> None:
    for row in np.flatnonzero((values < least) | (values > most))[:1]:
        reader.refuse(f"the {what} must be from {least:,.10g} to {most:,.10g} {unit}, not {values[row]:.6g}", row)


def one_part(reader: Reader, role: str, option: str, plural: str) -> Any:
    """A mask of the rows of one frame or one detector, where the table holds several."""
    if role not in reader.columns:
        return np.ones(len(reader.table.rows), dtype=bool)
    cells, numbers = reader.cells(role), reader.numbers(role)[0]
    numeric = not np.isnan(numbers).all()
    labels = np.array([f"{number:.15g}" for number in numbers.tolist()] if numeric else [str(cell) for cell in cells])
    usable = ~np.isnan(numbers) if numeric else labels != ""
    reader.skip(~usable, role)
    reader.require(usable)
    parts = sorted(set(labels[usable].tolist()), key=float if numeric else str)
    if len(parts) == 1 and option not in reader.choices:
        return usable
    if numeric and isinstance(given := reader.choices.get(option), str | float):
        with suppress(ValueError):
            reader.choices = {**reader.choices, option: f"{float(given):.15g}"}
    ends = {"last": parts[-1], "first": parts[0]} if role == "time" else {}
    answer = reader.ask(option, f"It holds {len(parts):,} {plural}", [*ends, *parts])
    return labels == ends.get(answer, answer)


def in_order(reader: Reader, along: Array, values: Array, what: str) -> tuple[Array, Array]:
    """The rows that have both numbers, in rising order. Two at one place are a jump."""
    rows = np.flatnonzero(~np.isnan(along) & ~np.isnan(values))
    reader.require(len(rows))
    steps = np.diff(along[rows])
    if (steps <= 0).all() and steps.any():
        rows = rows[::-1]
    rows = rows[np.argsort(along[rows], kind="stable")]
    rows = rows[np.r_[True, (np.diff(along[rows]) != 0) | (np.diff(values[rows]) != 0)]]
    x, levels = along[rows], values[rows]
    for third in np.flatnonzero(x[2:] == x[:-2])[:1] + 2:
        reader.refuse(f"this is a third value at the {what} {x[third]:g}; a jump takes two", rows[third])
    jumps = np.flatnonzero(np.diff(x) == 0)
    if jumps.size and (steps < 0).any() and (steps > 0).any():
        reader.notes.append(
            f"The rows are not in order, so the two values at a repeated {what} are each joined to the nearer side."
        )
        for at in jumps:
            before, after = (
                levels[max(at - 1, 0) : at],
                levels[at + 2 : at + 4][x[at + 2 : at + 4] == x[at + 2 : at + 3]],
            )
            first, second = levels[at : at + 2]
            if _gap(before, second) + _gap(after, first) < _gap(before, first) + _gap(after, second):
                levels[at : at + 2] = second, first
    return x, levels


def _gap(neighbours: Array, level: float) -> float:
    return float(np.abs(neighbours - level).min()) if neighbours.size else 0.0
