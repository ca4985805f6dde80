"""What one model cannot hold, and how it returns with the other."""

from copy import deepcopy
from typing import Any

from solver import Scenario, ScenarioError
from solver.elements import ELEMENTS
from solver.scenario import drawing, keys, validation

_NAMES = {
    "pressure": "scaled pressure",
    "law": "speed law",
    "vehicle": "further classes",
    "opposite": "opposite direction",
    "demand_factor": "demand factor",
}


def names_in(scenario: Scenario | None, model: str) -> str:
    """What `scenario` has that `model` has not, such as "signals and inflow"."""
    foreign = validation.foreign_keys(scenario, model) if scenario else []
    return " and ".join(f"{key}s".replace("_", " ") if key in ELEMENTS else _NAMES.get(key, key) for key in foreign)


def _class_traffic(scenario: Scenario, tables: dict[str, Any]) -> dict[str, Any]:
    """The keys of `tables` that went with the further classes. The edits are None if they have changed since."""
    bare = keys.apply_changes(deepcopy(tables), {"vehicle": None})
    lost = {f"initial.{key}": value for key, value in tables["initial"].items() if key not in bare["initial"]}
    if tables.get("edit", []) != bare.get("edit", []):
        unchanged = scenario.edit == scenario.updated({"edit": bare["edit"]}).edit
        lost["edit"] = tables["edit"] if unchanged else None
    return lost


def restored(scenario: Scenario, earlier: Scenario, left: str) -> tuple[Scenario, list[str]]:
    """`scenario` with what `earlier` had and the model `left` could not hold, stretched with the road.

    Also returns what does not fit, with why.
    """
    tables = earlier.to_dict()
    if scenario.road.length != earlier.road.length:
        keys.apply_changes(tables, drawing.length_changes(earlier, scenario.road.length))
    left_out: list[str] = []

    def add(key: str, value: Any) -> str:
        nonlocal scenario
        try:
            scenario = scenario.updated({key: value})
        except ScenarioError as error:
            return f"{error.key.rpartition('.')[2]} {error.reason}" if "." in error.key else error.reason
        return ""

    for key in validation.foreign_keys(earlier, left) if earlier.model == scenario.model else ():
        if not (reason := add(key, tables[key])):
            for lost in _class_traffic(scenario, tables).items() if key == "vehicle" else ():
                if lost[1] is None or add(*lost):
                    left_out.append("the further classes' part of the edits" if lost[0] == "edit" else lost[0])
            continue
        if key not in ELEMENTS:
            left_out.append(f"the {_NAMES.get(key, key)} ({reason})")
            continue
        for table in tables[key]:
            if reason := add(key, [*scenario.to_dict().get(key, []), table]):
                left_out.append(f"the {key.replace('_', ' ')} at {table[ELEMENTS[key].places[0]]:g} m ({reason})")
    return scenario, left_out
