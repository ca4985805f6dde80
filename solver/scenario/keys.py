"""Dotted keys such as `road.width` or `signal.0.green`: finding, reading and changing them."""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, get_args

from pydantic.fields import FieldInfo

from solver.elements import ELEMENTS
from solver.errors import ScenarioError, nearest, require_type
from solver.inputs.fields import Section
from solver.inputs.traffic import ByClass, Inflow, Initial, MainInflow
from solver.inputs.vehicles import BASE_CLASSES
from solver.scenario.schema import Schema

# The keys that name a table and say how to read it. Loading replaces them with its numbers, so no Scenario has them.
_ANY_FILE = ("file", "sheet", "decimal", "columns", "classes", "mapping")
_COUNTS = ("interval", "date_order", "group", "day", "period", "rows", "codes")
FILE_KEYS = {
    "initial": (*_ANY_FILE, "position_unit", "density_unit", "speed_unit", "frame"),
    "inflow": (*_ANY_FILE, "time_unit", "flow_unit", "stamp", "detector", *_COUNTS),
}
_DOTTED_FILE_KEYS = [f"{section}.{name}" for section, names in FILE_KEYS.items() for name in names]
REPLACED_BY_FILE = {
    "initial": ("total_density", "motorcycle_density", "car_density"),
    "inflow": ("total", "motorcycle", "car"),
}

# Setting one way of giving a thing drops the other ways.
_TOTALS = {"edit": REPLACED_BY_FILE["initial"], **dict.fromkeys(("opposite", "joining"), REPLACED_BY_FILE["inflow"])}
_RIVALS = {
    "initial.file": (*REPLACED_BY_FILE["initial"], "motorcycle_speed", "car_speed"),
    "inflow.file": REPLACED_BY_FILE["inflow"],
    **{
        f"{table}.{name}": (*(by_class if name == total else [total]), *FILE_KEYS.get(table, ()))
        for table, (total, *by_class) in (REPLACED_BY_FILE | _TOTALS).items()
        for name in (total, *by_class)
    },
}
# By the table's own name.
_BY_CLASS: dict[str, type[ByClass]] = {
    "initial": Initial,
    "edit": Initial,
    "inflow": MainInflow,
    **dict.fromkeys(("opposite", "joining", "leaving"), Inflow),
}


def _walk(section: type[Section], prefix: str) -> Iterator[tuple[str, FieldInfo]]:
    for name, field in section.model_fields.items():
        yield prefix + (field.alias or name), field
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, Section):
                yield from _walk(kind, f"{prefix}{name}.")


FIELDS = dict(_walk(Schema, ""))


def _parts(key: str) -> list[str]:
    return (re.sub(r"\[(\d+)\]", r".\1", key) if "[" in key else key).strip().split(".")


def _is_index(part: str) -> bool:
    return part.isascii() and part.isdigit() and len(part) <= 9


def unknown_key(key: str) -> ScenarioError:
    """The error for a key that no scenario has, with the nearest one."""
    generic = ".".join(part for part in _parts(key) if not _is_index(part))
    if generic in _DOTTED_FILE_KEYS:
        return ScenarioError("is read only as a scenario loads: give it in the file, with --set or to solver.load", key)
    every = [*FIELDS, *_DOTTED_FILE_KEYS]
    # A right name in the wrong table is a likelier slip than a misspelling.
    misplaced = [known for known in every if known.split(".")[-1] == generic.split(".")[-1]]
    return ScenarioError(f"unknown key; the nearest known one is {nearest(generic, misplaced or every)}", key)


def field_of(key: str) -> FieldInfo:
    """The declaration of a key. A further class's keys are declared as the cars' are."""
    *tables, name = _parts(key)
    if len(tables) > 1 and tables[0] in ELEMENTS and _is_index(tables[1]):
        del tables[1]
    elif tables and tables[0] in ELEMENTS and _is_index(name):
        name = tables.pop()
    if tables[:1] == ["vehicle"]:
        tables, name = (["car", *tables[2:]], name) if tables[1:] else ([], "car")
    elif tables[-1:] == ["leaving"]:
        name = tables.pop()
    elif tables and tables[-1] in _BY_CLASS and ".".join([*tables, name]) not in (*FIELDS, *_DOTTED_FILE_KEYS):
        name = f"car{parts[1]}" if (parts := _BY_CLASS[tables[-1]].split(name)) else name
    if ".".join([*tables, name]) not in FIELDS:
        raise unknown_key(key)
    return FIELDS[".".join([*tables, name])]


def table_of(name: str) -> str:
    """The table that holds the keys of the class `name`."""
    return name if name in BASE_CLASSES else f"vehicle.{name}"


def value_of(scenario: Schema, key: str) -> Any:
    """The value at `key`; None inside a table that is absent. A further class has all the keys of a class."""
    value: Any = scenario
    for part in _parts(key):
        if isinstance(value, tuple) and not _is_index(part):
            value = value[0] if value else None
        if value is scenario and part == "vehicle":
            value = {name: scenario.vehicle(name) for name, _ in scenario.further}
        elif isinstance(value, tuple):
            value = value[int(part)]
        elif isinstance(value, dict | Section):
            value = value.get(part) if isinstance(value, dict) else value.value(part)
    return value


def _tables_at(data: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The tables that hold the last part of `key`. `signal.green` reaches every signal."""
    head, *rest = _parts(key)
    if not rest:
        return [data]
    if head not in ELEMENTS:
        tables = [data.setdefault(head, {})]
    elif not isinstance(tables := data.get(head, []), list):
        raise ScenarioError(f"must be written as [[{head}]] tables", head)
    elif _is_index(rest[0]):
        if len(rest) == 1:
            raise ScenarioError(f"name one of its keys, such as {key}.{ELEMENTS[head].places[0]}")
        if int(rest[0]) == len(tables):
            tables = data[head] = [*tables, {}]
        if int(rest[0]) >= len(tables):
            raise ScenarioError(f"the scenario has {len(tables)} of them, counted from 0", key)
        tables = [tables[int(rest[0])]]
    elif not tables:
        raise ScenarioError(f"the scenario has no {head}", key)
    for inner in (part for part in rest[:-1] if not _is_index(part)):
        tables = [table.setdefault(inner, {}) if isinstance(table, dict) else table for table in tables]
    if not all(isinstance(table, dict) for table in tables):
        raise ScenarioError("must be a table", ".".join([head, *rest[:-1]]))
    return tables


def _own_tables(value: Any) -> Any:
    """Tables as fresh dictionaries, so that a later change can reach into them and leaves the caller's alone."""
    if isinstance(value, dict | Section):
        return {key: _own_tables(item) for key, item in dict(value).items()}
    if isinstance(value, list | tuple) and any(isinstance(item, dict | Section) for item in value[:1]):
        return [_own_tables(item) for item in value]
    return value


def _merge(table: dict[str, Any], head: str, changes: dict[str, Any]) -> None:
    """Set some keys of the table called `head`. A value that is a table itself changes only the keys that it names."""
    for name in (name for name, value in changes.items() if value is not None):
        for rival in _RIVALS.get(f"{head}.{name}", ()):
            table.pop(rival, None)
    for name, value in changes.items():
        if value is None:
            table.pop(name, None)
        elif isinstance(value, dict | Section):
            table[name] = table[name] if isinstance(table.get(name), dict) else {}
            _merge(table[name], name, dict(value))
        else:
            table[name] = _own_tables(value)


def _drop_traffic_of_gone_classes(data: dict[str, Any]) -> None:
    kept = ("total", *BASE_CLASSES, *data.get("vehicle", ()))
    pending = list(data.items())
    while pending:
        name, table = pending.pop()
        if isinstance(table, list) and name in ELEMENTS:
            pending += [(name, each) for each in table]
        elif isinstance(table, dict):
            for key in [key for key in table if name in _BY_CLASS and key not in FILE_KEYS.get(name, ())]:
                if (parts := _BY_CLASS[name].split(key)) and parts[0] not in kept:
                    del table[key]
            pending += table.items()
    if "edit" in data:
        data["edit"] = [table for table in data["edit"] if any(map(Initial.split, table))]
    if "initial" in data and not any(key == "file" or key.endswith("_density") for key in data["initial"]):
        data["initial"]["total_density"] = 0.0


def _require_changes(changes: Any) -> None:
    require_type("changes", changes, Mapping, 'a dict, such as {"road.width": 7}')
    for key in changes:
        require_type("changes", key, str, 'keyed by names such as "road.width"')


def reached_by(changes: dict[str, Any]) -> Callable[[str, int], bool]:
    """Tells from the name of an element's table and its number whether these changes could alter it."""
    _require_changes(changes)
    reached = {(head, int(rest[0]) if rest and _is_index(rest[0]) else None) for head, *rest in map(_parts, changes)}
    classes_change = ("vehicle", None) in reached  # the traffic of a class goes with it
    return lambda name, number: classes_change or (name, None) in reached or (name, number) in reached


def apply_changes(data: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Change the tables of a scenario in place, and return them."""
    _require_changes(changes)
    for key, value in changes.items():
        if key not in _DOTTED_FILE_KEYS:
            field_of(key)
        head, name = _parts(key)[0], _parts(key)[-1]
        if value is not None or head in data:  # removing from an absent [inflow] must not make one appear
            for table in _tables_at(data, key):
                _merge(table, next((part for part in _parts(key)[-2::-1] if not _is_index(part)), ""), {name: value})
        if value is None and head == "vehicle" and len(_parts(key)) < 3:
            _drop_traffic_of_gone_classes(data)
    return data


def parse_setting(text: str) -> tuple[str, Any]:
    """`KEY=VALUE` as typed after --set. The value is TOML, or else a bare word."""
    key, equals, raw = text.partition("=")
    if not equals:
        raise ScenarioError(f"--set takes KEY=VALUE, such as road.width=7, not {text!r}")
    key, raw = key.strip(), raw.strip()
    is_text = (
        not key.endswith((".columns", ".classes")) if key in _DOTTED_FILE_KEYS else field_of(key).annotation is str
    )
    if is_text and not raw.startswith(('"', "'")):
        return key, raw
    try:
        return key, tomllib.loads(f"value = {raw}")["value"]
    except (ValueError, RecursionError):
        try:
            return key, float(raw)  # ".5" is a number to a person, though not to TOML
        except ValueError:
            return key, raw
