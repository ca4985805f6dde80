"""Which column plays which part in an import."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from solver.errors import ScenarioError, nearest
from solver.io.tables.classes import READY, spoken
from solver.io.tables.clocks import clock
from solver.io.tables.headers import Meaning, is_number, meaning_of
from solver.io.tables.numerals import Cell
from solver.io.tables.questions import listed
from solver.io.tables.table import Table
from solver.io.tables.vocabulary import phrases, plain, says

Columns = dict[str, list[int]]  # by role

_BY_CLASS = ("density", "speed", "flow")
_ALIASES = {"x": "position", "total_density": "density", "total": "flow", "total_flow": "flow", "start": "time"}


def with_classes(quantity: str, classes: Sequence[str] = READY) -> tuple[str, ...]:
    """The roles of a quantity: of each class, then of no class in particular."""
    return (*(f"{name}_{quantity}" for name in classes), quantity)


def quantity_of(role: str) -> str:
    """The quantity in a role's name, such as "speed" in "car_speed"."""
    return role.split("_")[-1]


def class_of(role: str) -> str:
    """The class in a role's name, or "total" if it names none."""
    return role.rpartition("_")[0] or "total"


def is_amount(cell: Cell) -> bool:
    """Whether the cell holds a number that is no clock time."""
    return is_number(cell) and not clock(cell)


def is_statistic(meaning: Meaning) -> bool:
    """Whether a heading names a statistic of other columns."""
    return says(" ".join(meaning.rest), "statistic")


def subclass_of(name: str, meaning: Meaning) -> tuple[str, ...]:
    """What tells "Small cars" from "Large cars" and "Taxis", but not from "Small car count"."""
    text = plain(name)
    sizes = re.findall(r"\d+(?= (?:or more )?(?:rigid |articulated )?(?:axl|wheel|sumbu|eixo|tire|tyre))", text)
    sizes += re.findall(r"[<>≤≥](?==? ?\d)", name)  # "<6 axles" is not ">6 axles"
    kinds = [key for key, _ in phrases("vehicles.kinds").found(text)]
    return (*(key for key, _ in meaning.names), *kinds, *sizes) if meaning.names else ()


def role_of(meaning: Meaning, bare: str) -> str:
    """A name that is only a class, such as "Cars", is of the quantity `bare`."""
    quantity = meaning.quantity or (bare if meaning.vehicle else "")
    if quantity != "time" and is_statistic(meaning):
        return ""
    if meaning.vehicle in ("", "total") or quantity not in (*_BY_CLASS, "occupancy"):
        return quantity
    return f"{meaning.vehicle}_{quantity}"


def _indices_of(table: Table, role: str, wanted: Any) -> list[int]:
    if isinstance(wanted, list | tuple):
        return list(dict.fromkeys(index for each in wanted for index in _indices_of(table, role, each)))
    text = str(wanted).strip()
    for same in (str.casefold, plain):
        named = [index for index, name in enumerate(table.names) if name and same(name) == same(text)]
        if len(named) == 1 and not isinstance(wanted, int):
            return named
    if text in map(str, range(1, len(table.names) + 1)):
        return [int(text) - 1]
    if "+" in text.strip("+"):
        return _indices_of(table, role, text.split("+"))
    titles = listed([table.title(index) for index in range(len(table.names))], "and", 12)
    raise ScenarioError(
        f"{table.source}: “{text[:60]}” does not name one column for the {spoken(role)}. "
        f"Give a name or a number from 1; the columns are {titles}"
    )


def role_named(name: str, roles: Collection[str], bare: str) -> str:
    """The role that the user means, or empty. A class alone is that class's `bare` quantity."""
    role = "_".join(str(name).lower().replace("-", " ").split())
    return next((each for each in (_ALIASES.get(role, role), f"{role}_{bare}") if each in roles), "")


def chosen_columns(table: Table, roles: Collection[str], bare: str, chosen: Mapping[str, Any]) -> Columns:
    """The columns that the user names. A role that is to have none has an empty list."""
    given = {}
    for name, wanted in chosen.items():
        if not (role := role_named(name, roles, bare)):
            raise ScenarioError(f"no column is read as {name!r:.40} here; the nearest role is {nearest(name, roles)}")
        given[role] = [] if wanted == "none" else _indices_of(table, role, wanted)
    return given


def by_name(table: Table, meanings: Sequence[Meaning], bare: str, free: Sequence[int]) -> Columns:
    """Those of the `free` columns that could play each role. One whose name is wholly understood comes first."""
    found: Columns = {}
    for index in free:
        found.setdefault(role_of(meanings[index], bare), []).append(index)
    for role, indices in found.items():
        exact = [index for index in indices if not meanings[index].rest]
        found[role] = [index for index in exact if meanings[index].quantity] or exact or indices
    return found


def could_be(table: Table, index: int, role: str) -> bool:
    """Whether it is sensible to offer a column that was not recognised for this role."""
    name, quantity = table.names[index], quantity_of(role)
    meaning = meaning_of(name)
    if meaning.quantity not in ("", quantity) or says(name, "measure") or (meaning.vehicle and quantity == "time"):
        return False
    return table.mostly(index, is_number if quantity == "time" else is_amount)
