"""Scenario files and presets."""

import itertools
import re
import tomllib
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tomli_w

from solver import limits
from solver.errors import ScenarioError, nearest
from solver.io.files import decode, read_bytes, write_whole
from solver.io.tables.linked import KINDS, take_link, with_link
from solver.io.tables.questions import Choices, flag_of
from solver.io.tables.table import SUFFIXES
from solver.resources import RESOURCES
from solver.scenario import Scenario
from solver.scenario.keys import FEATURES, apply_changes
from solver.scenario.validation import build

STREET = "signalised-street"  # the preset that a fit is tried on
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
    for kind in FEATURES:
        # Parsing a great many would take long. The margin is for a title or description that quotes the header.
        if text.count(f"\n[[{kind}]]") > 3 * limits.FEATURES:
            raise ScenarioError(f"at most {limits.FEATURES} are allowed", kind)

    def number(digits: str) -> float:
        if next(numbers) % _NUMBERS_PER_PAUSE == 0:
            pause()
        return float(digits)

    try:
        return tomllib.loads(text, parse_float=number)
    except (ValueError, RecursionError) as error:
        if path.suffix.lower() in SUFFIXES and not re.search(r"(?m)^\w+ = ", text):
            raise ScenarioError(
                f"{path.name} is a table, not a scenario: import it in the window, give it to `hetaro fit`, "
                "or name it as a scenario's initial.file or inflow.file"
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
    return read(locate(source), changes or {}, choices or {}, warn, lambda: None)


def read(
    path: Path, changes: dict[str, Any], choices: Choices, warn: Callable[[str], None], pause: Callable[[], None]
) -> Scenario:
    """`load` for a thread: `pause` is called often, and may raise to cancel."""
    data = apply_changes(_tables_in(path, pause), changes)
    # A name in the file is relative to the file, and one that overrides it, to where the user is.
    folders = {section: Path() if {section, f"{section}.file"} & set(changes) else path.parent for section in KINDS}
    links = [link for section in KINDS if (link := take_link(data, section, folders[section]))]
    if choices and not links:
        raise ScenarioError(f"{flag_of(next(iter(choices)))} is for initial.file or inflow.file, and there is neither")
    scenario = build(data)
    for link in links:
        scenario = with_link(scenario, link, choices, warn, pause)
    return scenario


def is_slow(path: Path) -> bool:
    """Whether the file, or a table that it names, is too large to read in a moment."""
    try:
        if path.stat().st_size > _QUICK_BYTES:
            return True
        data = _tables_in(path, lambda: None)
        links = [take_link(data, section, path.parent) for section in KINDS]
        return any(link and link.path.stat().st_size > _QUICK_BYTES for link in links)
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


def to_text(scenario: Scenario) -> str:
    parts = []
    for key, value in scenario.to_dict().items():
        if not isinstance(value, dict | list):
            parts.append(_entry(key, value))
            continue
        for table in value if isinstance(value, list) else [value]:
            parts.append(f"\n[[{key}]]\n" if key in FEATURES else f"\n[{key}]\n")
            parts.extend(_entry(name, item) for name, item in table.items())
    return "".join(parts)


def save(scenario: Scenario, path: str | Path) -> None:
    with write_whole(path) as file:
        file.write(to_text(scenario).encode())
