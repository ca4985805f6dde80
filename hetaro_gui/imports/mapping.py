"""How a change of a column's role in the preview becomes answers that another sheet can use too."""

from typing import Any

from solver.io.tables import roles
from solver.io.tables.inflow import INFLOW
from solver.io.tables.reader import Reader

_SEVERAL = ("group",)  # roles that any number of columns can have


def _is_unique(reader: Reader, index: int) -> bool:
    name = reader.table.names[index]
    return any(map(str.isalpha, name)) and [each.casefold() for each in reader.table.names].count(name.casefold()) == 1


def _named(reader: Reader, indices: list[int]) -> Any:
    names = [reader.table.names[index] if _is_unique(reader, index) else index + 1 for index in indices]
    return names if len(names) > 1 else next(iter(names), "none")


def reassigned(reader: Reader, choices: dict[str, Any], index: int, old: str, new: str) -> dict[str, Any]:
    """The answers, with a column in a new role. An empty role is none."""
    columns, classes = dict(choices.get("columns", {})), dict(choices.get("classes", {}))
    key = reader.table.names[index] if _is_unique(reader, index) else f"column {index + 1}"
    # A count is given a class, not a role, so that its direction and the other columns of that class stay as they are.
    was_count, is_count = (reader.kind is INFLOW and roles.quantity_of(role) == "flow" for role in (old, new))
    classes.pop(key, None)
    if is_count or (was_count and not new):
        classes[key] = roles.class_of(new) if new else "none"
    for role in {old} - {""} if not was_count or old in reader.chosen else ():
        columns[role] = _named(reader, [each for each in reader.columns.get(role, ()) if each != index])
    if new and not is_count:
        columns[new] = _named(reader, [*(reader.columns.get(new, ()) if new in _SEVERAL else ()), index])
    # Answers about units, frames and groups were about the columns as they were.
    stale = {"frame", "detector", "columns", "classes", *({"group"} & {old, new})}
    stale |= {f"{roles.quantity_of(role)}_unit" for role in (old, new) if old and not (was_count and is_count)}
    kept = {option: answer for option, answer in choices.items() if option not in stale}
    return kept | {option: table for option, table in (("columns", columns), ("classes", classes)) if table}
