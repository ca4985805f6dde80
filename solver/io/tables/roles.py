"""Which column plays which part in an import."""

from collections.abc import Collection, Mapping
from typing import Any

from solver.errors import ScenarioError, nearest
from solver.io.tables.headers import meaning_of, words_of
from solver.io.tables.questions import listed
from solver.io.tables.table import Table
from solver.scenario import CLASSES

_BY_CLASS = ("density", "speed", "flow")
_STATISTICS = {"limit", "max", "maximum", "min", "minimum", "std", "sd", "stdev", "deviation", "variance", "error"}
_ALIASES = {"x": "position", "total_density": "density", "total": "flow"}


def with_classes(quantity: str) -> tuple[str, ...]:
    """The roles of a quantity: of each class, then of no class in particular."""
    return (*(f"{name}_{quantity}" for name in CLASSES), quantity)


def quantity_of(role: str) -> str:
    return role.split("_")[-1]


def spoken(role: str) -> str:
    return role.replace("_", " ")


def is_loose(name: str) -> bool:
    """Whether the name says more, or less, than a quantity, a class and a unit."""
    meaning = meaning_of(name)
    return bool(meaning.rest) or not meaning.quantity


def _role_of(name: str, bare: str) -> str:
    quantity, vehicle, _, rest = meaning_of(name)
    if quantity != "time" and _STATISTICS & set(rest):
        return ""
    quantity = quantity or (bare if vehicle else "")
    if vehicle in ("", "total") or quantity not in (*_BY_CLASS, "occupancy"):
        return quantity
    return f"{vehicle}_{quantity}"


def _index_of(table: Table, role: str, wanted: Any) -> int:
    text = str(wanted).strip()
    for same in (str.casefold, words_of):
        named = [index for index, name in enumerate(table.names) if name and same(name) == same(text)]
        if len(named) == 1 and not isinstance(wanted, int):
            return named[0]
    if text in map(str, range(1, len(table.names) + 1)):
        return int(text) - 1
    titles = listed([table.title(index) for index in range(len(table.names))], "and", 12)
    raise ScenarioError(
        f"{table.source}: “{text[:60]}” does not name one column for the {spoken(role)}. "
        f"Give a name or a number from 1; the columns are {titles}"
    )


def candidates(table: Table, roles: Collection[str], bare: str, chosen: Mapping[str, Any]) -> dict[str, list[int]]:
    """The columns that could play each role. A name that is only a class, such as "Cars", is of the quantity `bare`."""
    given: dict[str, list[int]] = {}
    for name, wanted in chosen.items():
        role = "_".join(str(name).lower().replace("-", " ").split())
        if (role := _ALIASES.get(role, role)) not in roles:
            raise ScenarioError(f"no column is read as {name!r:.40} here; the nearest role is {nearest(role, roles)}")
        given[role] = [] if wanted == "none" else [_index_of(table, role, wanted)]
    found: dict[str, list[int]] = {}
    for index, name in enumerate(table.names):
        role = _role_of(name, bare)
        if role in roles and [index] not in given.values() and any(cell != "" for cell in table.column(index)):
            found.setdefault(role, []).append(index)
    for role, indices in found.items():
        found[role] = [index for index in indices if not is_loose(table.names[index])] or indices
    return {role: indices for role, indices in (found | given).items() if indices}
