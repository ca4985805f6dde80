"""Scenario files and presets."""

import itertools
import os
import re
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from solver import limits
from solver.elements import ELEMENTS
from solver.errors import ScenarioError, WriteError, nearest, require_function, require_path, require_type
from solver.io.files import check_unprotected, decode, read_bytes, write_whole
from solver.io.tables.counts.demand import Demand
from solver.io.tables.linked import KINDS, linked_path, take_link, with_link
from solver.io.tables.questions import Choices, checked_choices, flag_of
from solver.io.tables.table import PACKED, SUFFIXES
from solver.io.toml_text import parse_toml
from solver.resources import RESOURCES
from solver.scenario import Scenario, build
from solver.scenario.keys import apply_changes
from solver.scenario.validation import check

STREET = "city-street"  # the preset that a new street begins as
FIRST_STREET = "signalised-street"  # `hetaro fit` without --law was released with this one
_PRESETS = RESOURCES / "presets"
_POINTS_ON_ONE_LINE = 6
_NUMBERS_PER_PAUSE = 1000
_QUICK_BYTES = 100_000
_HINTS = {
    r"[\u00a0\u2009\u200b\u202f]": "that is a special space, as word processors write: retype it",
    r"[“”„‘’]": 'use straight quotes (")',
    r"```": "remove the lines of backticks that came with the copy",
    r",\d": "write decimals with a point, not a comma",
}


def presets() -> list[str]:
    """The names that `load` takes in place of a path."""
    return sorted(path.stem for path in _PRESETS.glob("*.toml"))


def locate(source: str | Path) -> Path:
    """The file of a preset's name or a path."""
    if isinstance(source, str) and source in presets():
        return _PRESETS / f"{source}.toml"
    path = Path(source)
    if not path.suffix and len(path.parts) == 1 and len(path.name) < 200 and not path.exists():
        raise ScenarioError(
            f"there is no file or preset named {str(source)!r}; the nearest preset is {nearest(path.name, presets())}"
        )
    return path


def _hint(text: str, error: Exception) -> str:
    """The likely cause of a syntax error, where it is one that the parser's message hides."""
    if "Unescaped '\\'" in str(error) or "Invalid hex value" in str(error):
        return "; write a path with / in place of \\, or put it in single quotes"
    place = re.search(r"at line (\d+), column (\d+)", str(error))
    rest = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :] if place else ""
    for pattern, advice in _HINTS.items():
        if re.match(pattern, rest):
            return f"; {advice}"
    return ""


def _tables_in(path: Path, pause: Callable[[], None]) -> dict[str, Any]:
    text, numbers = decode(read_bytes(path, limits.FILE_BYTES)), itertools.count(1)
    for kind in ELEMENTS:
        # Parsing a great many would take long. The margin is for a title or description that quotes the header.
        if text.count(f"\n[[{kind}]]") > 3 * limits.FEATURES:
            raise ScenarioError(f"at most {limits.FEATURES} are allowed", kind)
    if text.count("\n[[option]]") > limits.KEPT_OPTIONS:
        raise ScenarioError(f"a scenario keeps at most {limits.KEPT_OPTIONS} options", "option")

    def number(digits: str) -> float:
        if next(numbers) % _NUMBERS_PER_PAUSE == 0:
            pause()
        return float(digits)

    try:
        return parse_toml(text, number)
    except ValueError as error:
        if path.suffix.lower() in SUFFIXES and not re.search(r"(?m)^\w+ = ", text):
            raise ScenarioError(
                f"{path.name} is a table, not a scenario: import it in the window, give it to `hetaro counts` or "
                "`hetaro fit`, or name it as a scenario's initial.file or inflow.file"
            ) from None
        raise ScenarioError(
            f"{path.name} is not a valid scenario file (TOML): {error!s:.200}{_hint(text, error)}"
        ) from None


def load(
    source: str | Path,
    changes: dict[str, Any] | None = None,
    *,
    choices: Choices | None = None,
    warn: Callable[[str], None] = warnings.warn,
) -> Scenario:
    """The scenario in a file or preset, with the dotted keys in `changes` overridden.

    The tables that it names are read into it. `choices` settle what they leave open, such as {"speed_unit": "km/h"},
    and `warn` is told what is skipped or assumed.
    """
    require_type("source", source, str | os.PathLike, "a preset's name, a file's name or a Path")
    require_type("changes", changes, Mapping | None, 'a dict, such as {"road.width": 7}')
    for key in changes or ():
        require_type("changes", key, str, 'keyed by names such as "road.width"')
    require_function("warn", warn)
    return read(locate(source), changes or {}, {} if choices is None else checked_choices(choices), warn, lambda: None)


def _named_tables(tables: dict[str, Any], path: Path) -> list[Path]:
    names = [keys.get("file") for section in KINDS if isinstance(keys := tables.get(section), dict)]
    return [linked_path(path.parent, name) for name in names if isinstance(name, str)]


def read(
    path: Path,
    changes: dict[str, Any],
    choices: Choices,
    warn: Callable[[str], None],
    pause: Callable[[], None],
    used: list[Path] | None = None,
    tell: Callable[[Demand, Scenario], None] = lambda demand, scenario: None,
) -> Scenario:
    """`load` for a thread: `pause` is called often, and may raise to cancel.

    The file and the tables that it names are added to `used`, for `check_outputs`. `tell` gets the counts of
    `inflow.file`, for their balance.
    """
    if not (tables := _tables_in(path, pause)):
        warn(f"{path.name} is empty, or holds only comments, so the default scenario is used.")
    named = _named_tables(tables, path)  # a table that `changes` set aside for this run is still the file's own
    data = apply_changes(tables, changes)
    # A name in the file is relative to the file, and one that overrides it, to where the user is.
    folders = {section: Path() if {section, f"{section}.file"} & set(changes) else path.parent for section in KINDS}
    links = [link for section in KINDS if (link := take_link(data, section, folders[section]))]
    if used is not None:
        mappings = [Path(each["mapping"]) for each in (choices, *(link.choices for link in links)) if "mapping" in each]
        used += dict.fromkeys(each.absolute() for each in (path, *named, *(link.path for link in links), *mappings))
    if choices and not links:
        raise ScenarioError(f"{flag_of(next(iter(choices)))} is for initial.file or inflow.file, and there is neither")
    scenario = build(data)
    for link in links:
        scenario = with_link(scenario, link, choices, warn, pause, tell)
    return scenario


def is_slow(path: Path) -> bool:
    """Whether the file, or a table that it names, is too large to read in a moment."""
    try:
        if path.stat().st_size > _QUICK_BYTES:
            return True
        named = _named_tables(_tables_in(path, lambda: None), path)
        return any(each.stat().st_size > _QUICK_BYTES or each.suffix.lower() in PACKED for each in named)
    except (OSError, ValueError):  # reading it will soon say what is wrong
        return False


def _entry(key: str, value: Any) -> str:
    if not isinstance(value, tuple):
        return tomli_w.dumps({key: value})
    # The TOML writer would give every number of a profile a line of its own.
    points = [f"[{x!r}, {level!r}]" for x, level in value]
    if len(points) <= _POINTS_ON_ONE_LINE:
        return f"{key} = [{', '.join(points)}]\n"
    return f"{key} = [\n" + "".join(f"    {point},\n" for point in points) + "]\n"


def _table_text(table: dict[str, Any], prefix: str = "", root: str = "") -> str:
    parts = []
    for key, value in sorted(table.items(), key=lambda item: isinstance(item[1], dict | list)):
        if not isinstance(value, dict | list) or (prefix and isinstance(value, list)):
            parts.append(_entry(key, value))
            continue
        header = (
            f"\n[[{root}{key}]]\n"
            if isinstance(value, list)
            else ""
            if key == "vehicle" and not prefix
            else f"\n[{root}{prefix}{key}]\n"
        )
        parts += [
            header + _table_text(each, f"{key}.", root) for each in (value if isinstance(value, list) else [value])
        ]
    return "".join(parts)


def to_text(scenario: Scenario) -> str:
    """The text of its file."""
    tables = scenario.to_dict()
    options = [f"\n[[option]]\n{_table_text(each, root='option.')}" for each in tables.pop("option", ())]
    return _table_text(tables) + "".join(options)


def save(scenario: Scenario, path: str | Path) -> None:
    """Write a file that `load` reads back exactly. One that it could not read is refused, and nothing is replaced."""
    require_type("scenario", scenario, Scenario)
    require_path("path", path)
    check(scenario)
    check_unprotected(path)
    data = to_text(scenario).encode()
    if len(data) > limits.FILE_BYTES:
        raise WriteError(
            f"cannot write {path}: it would take {len(data) / 10**6:,.1f} MB, and a scenario file above "
            f"{limits.FILE_BYTES // 10**6} MB cannot be opened again. Use profiles with fewer points"
        )
    with write_whole(path) as file:
        file.write(data)
