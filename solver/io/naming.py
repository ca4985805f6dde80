"""What to call a scenario. A preset's own words stop being true once its traffic or its road is changed."""

from functools import cache

from solver.io.scenario_file import load, presets
from solver.scenario import Scenario

_BESIDE_THE_POINT = ("title", "description", "run", "detector")


@cache
def _presets() -> list[Scenario]:
    return [load(name) for name in presets()]


def _is_stale(scenario: Scenario, key: str) -> bool:
    owners = [preset for preset in _presets() if getattr(preset, key) == getattr(scenario, key)]
    return bool(owners) and not any(
        scenario.model_copy(update={name: getattr(preset, name) for name in _BESIDE_THE_POINT}) == preset
        for preset in owners
    )


def title_of(scenario: Scenario) -> str:
    return f"{scenario.model.capitalize()} model" if _is_stale(scenario, "title") else scenario.title


def description_of(scenario: Scenario) -> str:
    return "" if _is_stale(scenario, "description") else scenario.description
