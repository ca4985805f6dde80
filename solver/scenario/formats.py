"""The formats of scenario files. A scenario is saved in the oldest format that can hold it.

Format 2 only adds keys and kinds of value to format 1, so both are read alike.
"""

from collections.abc import Callable
from itertools import starmap
from typing import Any

from solver.elements import ELEMENTS
from solver.errors import ScenarioError
from solver.inputs.fields import Section, derived
from solver.inputs.formulas import Formula

NEWEST = 2
_VEHICLE = "max_speed max_occupancy relaxation_time pressure_exponent length width"
_FORMAT_1 = {
    table: frozenset(names.split())
    for table, names in {
        "": "format title description model motorcycle_share road motorcycle car initial run detector signal "
        "narrowing inflow",
        "road": "length width ends",
        "motorcycle": _VEHICLE,
        "car": _VEHICLE,
        "initial": "total_density motorcycle_density car_density motorcycle_speed car_speed",
        "run": "duration cells time_step record_every scheme",
        "detector": "position",
        "signal": "position red green offset",
        "narrowing": "start end width",
        "inflow": "total motorcycle car",
    }.items()
}
_ENDS = ("inflow", "outflow", "opposite")
_FIRST = ("format", "title", "description", "model")


def check_readable(tables: dict[str, Any]) -> None:
    """Refuse a file whose format this version does not know."""
    version = tables.get("format", NEWEST)
    if isinstance(version, int) and NEWEST < version < 2**63:
        reason = f"this is format {version}, from a newer Hetaro; this one reads up to format {NEWEST}"
        raise ScenarioError(reason, "format")
    if isinstance(version, bool) or not isinstance(version, int | float) or version not in (1, NEWEST):
        raise ScenarioError(f"must be 1 or {NEWEST}, a plain number without quotes", "format")


def _table(section: Section, name: str, newer: list[str]) -> dict[str, Any]:
    """Keys that format 1 lacks are left out at their defaults. Those that are written are added to `newer`.

    Elements stay as they are, in lists.
    """
    table, old, fields = {}, _FORMAT_1.get(name, frozenset()), type(section).model_fields
    for key, value in section:
        field, is_table = fields.get(key), isinstance(value, Section)
        if (not is_table and value in (None, (), "")) or (field and key not in old and value == field.default):
            continue
        if key not in old or isinstance(value, Formula):
            newer.append(key)
        if key == "option" and not name:
            continue
        if is_table:
            value = _table(value, key if field and not name else "a newer table", newer)
        elif key in ELEMENTS and not name:
            value = list(value)
        table[(field and field.alias) or key] = str(value) if isinstance(value, Formula) else value
    return table


@derived
def _is_newer(element: Section, name: str) -> bool:
    newer: list[str] = []
    _table(element, name, newer)
    return bool(newer)


def tables_to_change(scenario: Section, opened: Callable[[str, int], bool]) -> dict[str, Any]:
    """The tables of its file, less its options. An element that is not `opened` stands in place of its table."""
    tables = _table(scenario, "", [])
    for name in ELEMENTS.keys() & tables.keys():
        tables[name] = [_table(each, name, []) if opened(name, n) else each for n, each in enumerate(tables[name])]
    return tables


def tables_of(scenario: Section) -> dict[str, Any]:
    """All of those, in the order in which they are written: plain keys come first."""
    tables = tables_to_change(scenario, lambda name, number: True) | {"format": format_of(scenario)}

    def place(key: str) -> tuple[bool, bool, bool, bool]:
        return key not in _FIRST, isinstance(tables[key], dict | list), key in _ENDS, key in ELEMENTS

    return {key: tables[key] for key in sorted(tables, key=place)}


def format_of(scenario: Section) -> int:
    """The oldest format that can hold it."""
    tables = _table(scenario, "", newer := list[str]())
    newer += ["width" for each in tables.get("narrowing", ()) if not 0.001 <= each.width <= tables["road"]["width"]]
    elements = ((each, name) for name in ELEMENTS for each in tables.get(name, ()))
    return NEWEST if newer or any(starmap(_is_newer, elements)) else 1
