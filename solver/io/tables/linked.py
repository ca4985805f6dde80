"""The tables that a scenario file names: `initial.file` and `inflow.file`."""

import os
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from solver.errors import ScenarioError
from solver.io.tables import table
from solver.io.tables.counts.demand import Demand
from solver.io.tables.inflow import INFLOW
from solver.io.tables.opening import merged, with_mapping
from solver.io.tables.profile import PROFILE
from solver.io.tables.questions import TABLES, Choices, Unsettled, listed
from solver.io.tables.reader import Kind, Reader
from solver.io.tables.roles import role_named
from solver.scenario import Scenario
from solver.scenario.keys import FILE_KEYS, REPLACED_BY_FILE

KINDS = {"initial": PROFILE, "inflow": INFLOW}


class Link(NamedTuple):
    section: str
    path: Path
    choices: Choices
    kept: tuple[str, ...]  # keys given beside the file, which stand in place of its columns


class UnsettledLink(Unsettled):
    """Carries what a window needs to show the table and ask."""

    def __init__(self, error: Unsettled, section: str, reader: Reader, scenario: Scenario) -> None:
        super().__init__(error.source, error.questions, f"{section}.file")
        self.section, self.reader, self.scenario = section, reader, scenario


def _checked(key: str, value: Any) -> Any:
    if (option := key.partition(".")[2]) in TABLES:
        if not isinstance(value, dict):
            raise ScenarioError('must be a table, such as {{ {1} = "{2}" }}'.format(*TABLES[option]), key)
    elif isinstance(value, date):
        return str(value)
    elif option in ("file", "mapping"):
        if not isinstance(value, str | Path) or not str(value).strip():
            raise ScenarioError("must be a file's name in quotes", key)
    elif not isinstance(value, str | int | float):
        raise ScenarioError("must be text in quotes", key)
    return value


def linked_path(folder: Path, name: str) -> Path:
    """Where a table lies, also if its name was written on Windows or begins with ~."""
    if not os.path.lexists(folder / name):
        name = os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111 (Path's raises for an unknown user)
    return folder / name


def take_link(data: dict[str, Any], section: str, folder: Path) -> Link | None:
    """Remove the keys about a file from a scenario's tables."""
    if not isinstance(keys := data.get(section), dict):
        return None
    choices = {name: _checked(f"{section}.{name}", keys.pop(name)) for name in FILE_KEYS[section] if name in keys}
    if "file" not in choices:
        for name in choices:
            raise ScenarioError(
                f"applies only to {section}.file; the scenario's own numbers are in SI", f"{section}.{name}"
            )
        return None
    for name in REPLACED_BY_FILE[section]:
        if name in keys:
            raise ScenarioError(f"give file or {name}, but not both", section)
    path = linked_path(folder, str(choices.pop("file")))
    if "mapping" in choices:
        choices["mapping"] = linked_path(folder, str(choices["mapping"]))
    return Link(section, path, choices, tuple(f"{section}.{key}" for key in keys))


def _remarks(link: Link, reader: Reader, found: Any, scenario: Scenario) -> list[str]:
    if link.section == "inflow":
        return found.remarks(scenario, "period" in reader.questions)
    road = listed([f"{key} = {value:.12g}" for key, value in found.road(scenario).items()], "and")
    what = (
        "It is a frame on another grid; to read it exactly" if found.cells else "It goes past the road; to use it all"
    )
    return [f"{what}, set {road}."] * bool(road)


def _for_kind(choices: Choices, kind: Kind) -> Choices:
    """The command's columns are for both files, and each takes the roles that it has."""
    foreign = {
        role
        for role in choices.get("columns", {})
        if not role_named(role, kind.roles, kind.bare)
        and any(role_named(role, other.roles, other.bare) for other in KINDS.values())
    }
    return {
        **choices,
        "columns": {role: name for role, name in choices.get("columns", {}).items() if role not in foreign},
    }


def with_link(
    scenario: Scenario,
    link: Link,
    choices: Choices,
    warn: Callable[[str], None],
    pause: Callable[[], None],
    tell: Callable[[Demand, Scenario], None],
) -> Scenario:
    """The scenario with the file's numbers in it. `choices` override those that the scenario gave."""
    kind = KINDS[link.section]
    try:
        if os.path.exists(link.path) and not link.path.is_file():  # noqa: PTH110 (Path's raises for a long name)
            raise ScenarioError(f"{link.path} is not a file")  # reading a pipe could wait for ever
        answers = merged(with_mapping(link.choices), _for_kind(with_mapping(choices), kind))
        reader = Reader(table.read(link.path, pause), kind, answers, pause)
        found = reader.read(scenario)
        result = scenario.updated({key: value for key, value in found.changes.items() if key not in link.kept})
    except Unsettled as error:
        raise UnsettledLink(error, link.section, reader, scenario) from None
    except ScenarioError as error:
        raise ScenarioError(str(error), f"{link.section}.file") from None
    reader.notes += _remarks(link, reader, found, scenario)
    for remark in reader.remarks():
        warn(remark)
    if isinstance(found, Demand):
        tell(found, result)
    return result
