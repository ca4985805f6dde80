"""Ready sets of vehicles: a speed law, with the keys of motorcycles and cars that go with it."""

import math
from typing import Any, NamedTuple

from solver.analysis.engineering import LAW_WITH_WAVE_SPEED, figures_of
from solver.inputs import profiles
from solver.inputs.formulas import Formula
from solver.inputs.vehicles import PAPER_VEHICLES, STREET_VEHICLES, Vehicle
from solver.scenario import Scenario, validation
from solver.style import model_name

LANE_WIDTH = 3.5  # m


class VehicleSet(NamedTuple):
    law: str
    vehicles: dict[str, Vehicle]


SETS = {"paper": VehicleSet("linear", PAPER_VEHICLES), "street": VehicleSet(LAW_WITH_WAVE_SPEED, STREET_VEHICLES)}


def set_of(scenario: Scenario) -> str | None:
    """The name of the set that the scenario has, or None for values of its own. Keys without effect are ignored."""
    read = [key for key in Vehicle.numbers() if scenario.equations.reads(key)]
    for name, (law, vehicles) in SETS.items():
        same = (scenario.vehicle(k).value(key) == vehicle.value(key) for k, vehicle in vehicles.items() for key in read)
        if scenario.law == law and all(same):
            return name
    return None


def law_changes(scenario: Scenario, law: str) -> dict[str, Any]:
    """The changes that give the scenario this law, and the model that has it if its own does not."""
    if law == scenario.law or not (model := validation.model_needed("law", scenario.model)):
        return {"law": law}
    return validation.model_changes(scenario, model) | {"law": law}


def _fits(scenario: Scenario) -> bool:
    return bool(scenario.initial_occupancy().max() <= scenario.full_occupancy)


def with_set(scenario: Scenario, name: str) -> tuple[Scenario, list[str]]:
    """The scenario with the set `name`, and what else that changes. Further classes keep their own keys.

    A start that would no longer fit on the road is lowered as the jam densities are.
    """
    after, remarks = scenario.updated(law_changes(scenario, SETS[name].law) | SETS[name].vehicles), []
    if after.model != scenario.model:
        remarks.append(f"The {name} vehicles need the {model_name(after.model)}, which is now on.")
    if _fits(scenario) and not _fits(after):
        jams = [[figures_of(each, k)["jam_density"] for each in (after, scenario)] for k in scenario.classes]
        factor = math.floor(100 * min(new / old for new, old in jams)) / 100
        drawn = {key: value for key, value in scenario.initial if key.endswith("_density") and value is not None}
        lowered = {
            key: f"{factor}*({value})" if isinstance(value, Formula) else profiles.scaled(value, factor)
            for key, value in drawn.items()
        }
        after = after.updated({"initial": lowered})
        remarks.append(f"They need more room, so the initial density is lowered to {100 * factor:g} % of what it was.")
    return after, remarks


def cars_per_lane(scenario: Scenario) -> float:
    """The cars' saturation flow in one lane's width, in veh/s."""
    return figures_of(scenario, "car")["saturation_flow"] * LANE_WIDTH / scenario.road.width
