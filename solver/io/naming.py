"""What to call a scenario. A preset's own words stop being true once its traffic or its road is changed."""

import re
from functools import cache, lru_cache

from solver.io.scenario_file import load
from solver.resources import RESOURCES
from solver.scenario import Scenario
from solver.style import model_name, scheme_name

NEW_STREET_HINT = "Place signals and side roads with the tools above the plan, and set the inflow on the left."
_BESIDE_THE_POINT = ("title", "description", "run", "detector", "view", "option", "format")


@cache
def _preset_texts() -> dict[str, str]:
    return {path.stem: path.read_text(encoding="utf-8") for path in (RESOURCES / "presets").glob("*.toml")}


@cache
def _preset(name: str) -> Scenario:
    return load(name)


@lru_cache(maxsize=16)
def _presets_saying(key: str, text: str) -> list[Scenario]:
    words = max(re.findall(r"[\w ]+", text), key=len, default="")  # a part that no escape or line break divides
    likely = (_preset(name) for name, written in _preset_texts().items() if words in written)
    return [preset for preset in likely if getattr(preset, key) == text]


def _is_stale(scenario: Scenario, key: str) -> bool:
    owners = _presets_saying(key, getattr(scenario, key))
    return bool(owners) and not any(
        scenario.model_copy(update={name: getattr(preset, name) for name in _BESIDE_THE_POINT}) == preset
        for preset in owners
    )


def is_built_in(description: str) -> bool:
    """Whether this description is a preset's or a new street's, and not the user's own."""
    return description == NEW_STREET_HINT or bool(_presets_saying("description", description))


def _model_of(scenario: Scenario) -> str:
    return model_name(scenario.model).capitalize() + " with scaled pressure" * (scenario.pressure == "scaled")


def title_of(scenario: Scenario) -> str:
    """The scenario's title, or its model's name if the title is that of a preset which has been changed."""
    return _model_of(scenario) if _is_stale(scenario, "title") else scenario.title


def method_of(scenario: Scenario) -> str:
    """How a run is computed, for the foot of a figure."""
    cells = f"{scenario.run.cells:,} cells of {scenario.cell_size:.4g} m"
    return f"{_model_of(scenario)}, {scheme_name(scenario.scheme)}, {cells}"


def description_of(scenario: Scenario) -> str:
    """The scenario's description, or nothing if it is that of a preset which has been changed."""
    return "" if _is_stale(scenario, "description") else scenario.description
