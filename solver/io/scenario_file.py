"""Scenario files and presets."""

import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from solver.errors import ScenarioError, nearest
from solver.io.files import decode, read_bytes, write_whole
from solver.resources import RESOURCES
from solver.scenario import Scenario
from solver.scenario.keys import FEATURES, apply_changes
from solver.scenario.validation import build

_PRESETS = RESOURCES / "presets"
_POINTS_ON_ONE_LINE = 6
_HINTS = {
    r"[\u00a0\u2009\u200b\u202f]": "that is a special space, as word processors write: retype it",
    r"[“”„‘’]": 'use straight quotes (")',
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
    place = re.search(r"at line (\d+), column (\d+)", str(error))
    rest = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :] if place else ""
    for pattern, advice in _HINTS.items():
        if re.match(pattern, rest):
            return f"; {advice}"
    return ""


def load(source: str | Path, changes: dict[str, Any] | None = None) -> Scenario:
    """The scenario in a file or preset, with the dotted keys in `changes` overridden."""
    path = locate(source)
    text = decode(read_bytes(path))
    try:
        data = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ScenarioError(
            f"{path.name} is not a valid scenario file (TOML): {error!s:.200}{_hint(text, error)}"
        ) from None
    return build(apply_changes(data, changes or {}))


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
