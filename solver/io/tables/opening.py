"""Reading a table's file for a program, and mappings: the answers for one sheet, kept for the next."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w

from solver.errors import ScenarioError, require_function, require_path, require_type
from solver.io.files import decode, read_bytes, write_whole
from solver.io.tables import table
from solver.io.tables.questions import TABLES, Choices, checked_choices
from solver.io.tables.reader import Kind, Reader
from solver.io.toml_text import parse_toml
from solver.scenario import Scenario

_LARGEST_MAPPING = 1_000_000  # bytes
_OF_ONE_SHEET = ("day", "frame", "mapping")


def merged(under: Choices, over: Choices) -> dict[str, Any]:
    """The choices of `under`, with those of `over` in their place where both have one."""
    tables = {key: {**under.get(key, {}), **over.get(key, {})} for key in TABLES if key in under or key in over}
    return {**under, **over, **tables}


def load_mapping(path: Path) -> Choices:
    """The choices in a mapping file."""
    try:
        return reusable(checked_choices(parse_toml(decode(read_bytes(path, _LARGEST_MAPPING)))))
    except ValueError as error:
        raise ScenarioError(f"{path.name} cannot be used as a mapping: {error!s:.300}") from None


def reusable(choices: Choices) -> dict[str, Any]:
    """The choices that can hold for another sheet too."""
    return {key: each for key, each in choices.items() if key not in _OF_ONE_SHEET or each in ("busiest", "last")}


def save_mapping(choices: Choices, path: str | Path) -> None:
    """Write the reusable choices as a mapping file."""
    with write_whole(path) as file:
        file.write(b"# How Hetaro reads a table. Give this file as --mapping, or as `mapping` beside `file`.\n")
        file.write(tomli_w.dumps(reusable(choices)).encode())


def with_mapping(choices: Choices) -> Choices:
    """The answers of the mapping that `choices` name, under their own."""
    own = {key: answer for key, answer in choices.items() if key != "mapping"}
    return merged(load_mapping(Path(choices["mapping"])), own) if "mapping" in choices else own


def read_as(
    kind: Kind, path: str | Path, scenario: Scenario | None, warn: Callable[[str], None], choices: Choices
) -> Any:
    """Read a file as one kind of table. Whatever had to be assumed goes to `warn`."""
    require_path("path", path)
    if scenario is not None:
        require_type("scenario", scenario, Scenario)
    require_function("warn", warn)
    reader = Reader(table.read(Path(path)), kind, with_mapping(checked_choices(choices)))
    result = reader.read(scenario or Scenario())
    for remark in reader.remarks():
        warn(remark)
    return result
