"""Dotted keys such as `road.width` or `signal.0.green`: finding, reading and changing them."""

import re
import tomllib
from collections.abc import Iterator
from typing import Any, get_args

from pydantic.fields import FieldInfo

from solver.errors import ScenarioError, nearest
from solver.scenario.fields import Section
from solver.scenario.schema import Scenario

FEATURES = ("detector", "signal", "narrowing")

# The keys that name a table and say how to read it. Loading replaces them with its numbers, so no Scenario has them.
_ANY_FILE = ("file", "sheet", "decimal", "columns")
FILE_KEYS = {
    "initial": (*_ANY_FILE, "position_unit", "density_unit", "speed_unit", "frame"),
    "inflow": (*_ANY_FILE, "time_unit", "flow_unit", "stamp", "detector"),
}
_DOTTED_FILE_KEYS = [f"{section}.{name}" for section, names in FILE_KEYS.items() for name in names]
REPLACED_BY_FILE = {
    "initial": ("total_density", "motorcycle_density", "car_density"),
    "inflow": ("total", "motorcycle", "car"),
}

# Setting one way of giving a thing drops the other ways.
_RIVALS = {
    "initial.file": (*REPLACED_BY_FILE["initial"], "motorcycle_speed", "car_speed"),
    "initial.total_density": ("motorcycle_density", "car_density", *FILE_KEYS["initial"]),
    "initial.motorcycle_density": ("total_density", *FILE_KEYS["initial"]),
    "initial.car_density": ("total_density", *FILE_KEYS["initial"]),
    "inflow.file": REPLACED_BY_FILE["inflow"],
    "inflow.total": ("motorcycle", "car", *FILE_KEYS["inflow"]),
    "inflow.motorcycle": ("total", *FILE_KEYS["inflow"]),
    "inflow.car": ("total", *FILE_KEYS["inflow"]),
}


def _walk(section: type[Section], prefix: str) -> Iterator[tuple[str, FieldInfo]]:
    for name, field in section.model_fields.items():
        yield prefix + name, field
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, Section):
                yield from _walk(kind, f"{prefix}{name}.")


FIELDS = dict(_walk(Scenario, ""))


def _parts(key: str) -> list[str]:
    return re.sub(r"\[(\d+)\]", r".\1", key.strip()).split(".")


def _is_index(part: str) -> bool:
    return re.fullmatch(r"[0-9]{1,9}", part) is not None


def unknown_key(key: str) -> ScenarioError:
    generic = ".".join(part for part in _parts(key) if not _is_index(part))
    if generic in _DOTTED_FILE_KEYS:
        return ScenarioError("is read only as a scenario loads: give it in the file, with --set or to solver.load", key)
    every = [*FIELDS, *_DOTTED_FILE_KEYS]
    # A right name in the wrong table is a likelier slip than a misspelling.
    misplaced = [known for known in every if known.split(".")[-1] == generic.split(".")[-1]]
    return ScenarioError(f"unknown key; the nearest known one is {nearest(generic, misplaced or every)}", key)


def field_of(key: str) -> FieldInfo:
    parts = _parts(key)
    if parts[0] in FEATURES and len(parts) > 1 and _is_index(parts[1]):
        del parts[1]
    if ".".join(parts) not in FIELDS:
        raise unknown_key(key)
    return FIELDS[".".join(parts)]


def value_of(scenario: Scenario, key: str) -> Any:
    """The value at `key`; None inside a table that is absent."""
    value: Any = scenario
    for part in _parts(key):
        if isinstance(value, tuple) and not _is_index(part):
            value = value[0] if value else None
        if value is not None:
            value = value[int(part)] if _is_index(part) else getattr(value, part)
    return value


def _tables_at(data: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The tables that hold the last part of `key`. `signal.green` reaches every signal."""
    head, *rest = _parts(key)
    if not rest:
        return [data]
    if head not in FEATURES:
        tables = [data.setdefault(head, {})]
    elif not isinstance(tables := data.get(head, []), list):
        raise ScenarioError(f"must be written as [[{head}]] tables", head)
    elif _is_index(rest[0]):
        if len(rest) == 1:
            raise ScenarioError(f"name one of its keys, such as {key}.{'width' if head == 'narrowing' else 'position'}")
        if int(rest[0]) == len(tables):
            tables = data[head] = [*tables, {}]
        if int(rest[0]) >= len(tables):
            raise ScenarioError(f"the scenario has {len(tables)} of them, counted from 0", key)
        tables = [tables[int(rest[0])]]
    elif not tables:
        raise ScenarioError(f"the scenario has no {head}", key)
    if not all(isinstance(table, dict) for table in tables):
        raise ScenarioError("must be a table", head)
    return tables


def _own_tables(value: Any) -> Any:
    """Tables as fresh dictionaries, so that a later change can reach into them and leaves the caller's alone."""
    if isinstance(value, dict | Section):
        return dict(value)
    if isinstance(value, list | tuple) and any(isinstance(item, dict | Section) for item in value[:1]):
        return [_own_tables(item) for item in value]
    return value


def apply_changes(data: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Change the tables of a scenario in place, and return them."""
    for key, value in changes.items():
        if key not in _DOTTED_FILE_KEYS:
            field_of(key)
        head, name = _parts(key)[0], _parts(key)[-1]
        if value is None and head not in data:
            continue  # nothing to remove, and an empty [inflow] must not appear
        for table in _tables_at(data, key):
            if value is None:
                table.pop(name, None)
                continue
            for rival in _RIVALS.get(f"{head}.{name}", ()):
                table.pop(rival, None)
            table[name] = _own_tables(value)
    return data


def parse_setting(text: str) -> tuple[str, Any]:
    """`KEY=VALUE` as typed after --set. The value is TOML, or else a bare word."""
    key, equals, raw = text.partition("=")
    if not equals:
        raise ScenarioError(f"--set takes KEY=VALUE, such as road.width=7, not {text!r}")
    key, raw = key.strip(), raw.strip()
    is_text = not key.endswith(".columns") if key in _DOTTED_FILE_KEYS else field_of(key).annotation is str
    if is_text and not raw.startswith(('"', "'")):
        return key, raw
    try:
        return key, tomllib.loads(f"value = {raw}")["value"]
    except (ValueError, RecursionError):
        try:
            return key, float(raw)  # ".5" is a number to a person, though not to TOML
        except ValueError:
            return key, raw
