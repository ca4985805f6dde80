"""What to call a scenario. A preset's own words stop being true once its traffic or its road is changed."""

from functools import cache

from solver.io.scenario_file import load, presets
from solver.scenario import Scenario


@cache
def _presets() -> list[Scenario]:
    return [load(name) for name in presets()]


def _is_stale(scenario: Scenario, key: str) -> bool:
    for preset in _presets() if getattr(scenario, key) else ():
        if getattr(preset, key) == getattr(scenario, key):
            unimportant = {name: getattr(preset, name) for name in ("title", "description", "run", "detector")}
            return scenario.model_copy(update=unimportant) != preset
    return False


def title_of(scenario: Scenario) -> str:
    return f"{scenario.model.capitalize()} model" if _is_stale(scenario, "title") else scenario.title


def description_of(scenario: Scenario) -> str:
    return "" if _is_stale(scenario, "description") else scenario.description
