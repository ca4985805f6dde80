"""What the imports share: columns by class, and rows as points in order."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from solver.inputs.profiles import Array
from solver.inputs.vehicles import BASE_CLASSES
from solver.io.tables import roles
from solver.io.tables.classes import spoken
from solver.io.tables.labels import distinct
from solver.io.tables.questions import listed
from solver.io.tables.reader import Reader

Assume = Callable[[float], str]


def rows_by_class(reader: Reader, classes: Sequence[str]) -> dict[str, Any]:
    """Masks of each class's rows, where a column names the class row by row."""
    if "class" not in reader.columns:
        return {}
    labels, at = distinct([str(cell) for cell in reader.cells("class")])
    vehicles = np.array([meaning.vehicle for meaning in reader.classes.meanings(labels)])[at]
    masks = {name: vehicles == name for name in classes if name in vehicles}
    if masks:  # or else it is some other class or type, such as the road's
        reader.skip(~np.isin(vehicles, classes), reader.index("class"), ", not a class that is read here")
        for label in labels:
            reader.note_class(label)
    return masks


def _of_class(reader: Reader, role: str, assume: Assume) -> Array:
    """The densities of "Cars" and "Taxis" add up. Two speeds do not, and nor does one density that is given twice."""
    indices = reader.columns[role]
    kinds = {roles.subclass_of(reader.table.names[index], reader.meanings[index]) for index in indices}
    apart = len(kinds) == len(indices) and not any(reader.meanings[index].rest for index in indices)
    if roles.quantity_of(role) == "speed" or not (apart or role in reader.chosen):
        return reader.values(role, assume)
    return np.asarray(np.sum([reader.values(role, assume, index) for index in indices], axis=0))


def by_class(reader: Reader, quantity: str, classes: Sequence[str], assume: Assume = lambda _: "") -> dict[str, Array]:
    """The columns of `quantity` in SI, under the class's name, or under "total" where it is of none in particular."""
    found = {
        name: _of_class(reader, role, assume) for name in classes if (role := f"{name}_{quantity}") in reader.columns
    }
    if found.keys() >= set(BASE_CLASSES) or quantity not in reader.columns:
        return found
    loose = all(reader.meanings[index].rest for index in reader.columns[quantity])
    if found and loose and quantity not in reader.chosen:
        return found  # "Hovercraft (veh/km)" is not the total
    values = reader.values(quantity, assume)
    if not found and (masks := rows_by_class(reader, classes)):
        return {name: np.where(mask, values, np.nan) for name, mask in masks.items()}
    return found | {"total": values}


def rest_of_total(reader: Reader, found: dict[str, Array], total: Array, others: bool, what: str) -> dict[str, Array]:
    """What a total holds beyond the classes that are given: the missing one of the pair, or both as "total".

    `others` says that a column which is not used could account for the difference.
    """
    # Where the motorcycles or the cars were not written down, the total cannot tell the other.
    known = np.sum([each if name in BASE_CLASSES else np.nan_to_num(each) for name, each in found.items()], axis=0)
    rest = np.where(np.isclose(total, known, rtol=1e-12, atol=0), 0.0, total - known)
    missing = [name for name in BASE_CLASSES if name not in found]
    seldom = 2 * (rest > 0).sum() <= (~np.isnan(rest)).sum()
    if not missing or others or not (rest > 0).any():
        return {}
    # A survey that lists buses or trucks would list its motorcycles too. A stray difference is a slip of the pen.
    if found.keys() - set(BASE_CLASSES) and (missing == ["motorcycle"] or seldom):
        return {}
    less = listed([*map(spoken, found)], "and")
    reader.notes.append(f"The {listed(missing, 'and')} {what} is taken as the total less the {less} {what}.")
    return {missing[0] if len(missing) == 1 else "total": rest}


def amounts(reader: Reader, quantity: str, classes: Sequence[str], assume: Assume = lambda _: "") -> dict[str, Array]:
    """As `by_class`, for what adds up over the classes. "total" is then of motorcycles and cars alone."""
    found = by_class(reader, quantity, classes, assume)
    ignored = [
        reader.table.title(index)
        for index, meaning in enumerate(reader.meanings)
        if index not in reader.used
        and meaning.quantity in (quantity, "")
        and (meaning.vehicle not in ("", "total", *classes) or (meaning.rest and (meaning.quantity or meaning.names)))
    ]
    if len(found) > 1 and "total" in found:
        total = found.pop("total")
        found |= rest_of_total(reader, found, total, bool(ignored), quantity)
    if ignored:
        counted = listed([spoken(name) for name in found], "and", 9)
        reader.notes.append(f"The {counted} {quantity} is counted, not {listed(ignored)}.")
    return found


def check_range(reader: Reader, what: str, values: Array, most: float, unit: str, least: float = 0.0) -> None:
    """Refuse the first row whose value is out of range."""
    for row in np.flatnonzero((values < least) | (values > most))[:1]:
        reader.refuse(f"the {what} must be from {least:,.10g} to {most:,.10g} {unit}, not {values[row]:.6g}", row)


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
