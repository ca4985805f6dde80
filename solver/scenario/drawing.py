"""Changing the initial state as a person does: one stretch of one curve at a time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.elements import ELEMENTS
from solver.inputs import profiles
from solver.inputs.profiles import Profile
from solver.inputs.vehicles import BASE_CLASSES
from solver.scenario.scenario import Scenario


def density_of(scenario: Scenario, name: str) -> Profile:
    """The density at the start of a class, or for "total" that of motorcycles and cars together."""
    if name != "total":
        return scenario.density_profile(name)
    if scenario.initial.total_density is not None:
        return scenario.as_points(scenario.initial.total_density)
    return profiles.added(*map(scenario.density_profile, BASE_CLASSES))


def density_limit(scenario: Scenario, name: str) -> tuple[Profile, str]:
    """The most that can be drawn along the road, and what sets it."""
    drawn = BASE_CLASSES if name == "total" else (name,)
    others = {each: scenario.density_profile(each) for each in scenario.classes if each not in drawn}
    area = profiles.from_cells(scenario.grid.faces, scenario.full_occupancy * scenario.widths())
    free = profiles.added(area, *(profiles.scaled(others[each], -scenario.vehicle(each).area) for each in others))
    full = profiles.scaled(free, 1 / (scenario.mean_area() if name == "total" else scenario.vehicle(name).area))
    if (jam := scenario.equations.highest_density(name)) < profiles.knots(full)[1].max():
        return profiles.lower(full, jam), "jam density"
    if (most := scenario.equations.density_limit) < np.inf:
        allowed = profiles.added(most, *(profiles.scaled(other, -1.0) for other in others.values()))
        if profiles.knots(allowed)[1].max() < profiles.knots(full)[1].max():
            return profiles.lower(full, allowed), "the paper's limit"
    return profiles.lower(full, full), "road full"


def held_under(limit: Profile, x: ArrayLike, values: ArrayLike) -> tuple[ArrayLike, ArrayLike]:
    """The points of a stroke, lowered where they pass the limit."""
    x = np.asarray(x, dtype=float)
    held = profiles.lower(tuple(zip(x.tolist(), np.asarray(values).tolist(), strict=True)), limit)
    return profiles.section(held, x[0], x[-1])


def density_changes(scenario: Scenario, name: str, x: ArrayLike, values: ArrayLike) -> dict[str, Any]:
    """The keys to change for a stretch of density. Outside the stretch, all classes stay as they are."""
    if name == "total" and scenario.initial.total_density is not None:
        return {"initial.total_density": profiles.spliced(density_of(scenario, name), x, values)}
    changes = {}
    for each in BASE_CLASSES if name in ("total", *BASE_CLASSES) else (name,):
        profile = scenario.density_profile(each)
        if name in (each, "total"):
            part = scenario.share(each) if name == "total" else 1.0
            changes[f"initial.{each}_density"] = profiles.spliced(profile, x, part * np.asarray(values))
        elif scenario.initial.total_density is not None:
            changes[f"initial.{each}_density"] = profile
    return changes


def length_changes(scenario: Scenario, length: float) -> dict[str, Any]:
    """The keys to change for a new road length that stretches everything on the road with it."""

    def moved(x: float) -> float:
        return length if x == scenario.road.length else float(f"{x * length / scenario.road.length:.12g}")

    changes: dict[str, Any] = {"road.length": length}
    for name, table in {
        "initial": scenario.initial,
        **{f"edit.{i}": edit for i, edit in enumerate(scenario.edit)},
    }.items():
        for key, profile in table:
            if isinstance(profile, tuple):
                changes[f"{name}.{key}"] = [(moved(x), value) for x, value in profile]
    for kind in ELEMENTS:
        for index, element in enumerate(getattr(scenario, kind)):
            changes |= {f"{kind}.{index}.{key}": moved(getattr(element, key)) for key in element.places}
    return changes


def starts_empty(scenario: Scenario) -> bool:
    """Whether there is no traffic on the road at the start."""
    return all(profiles.is_zero(scenario.density_profile(name)) for name in scenario.classes)


def is_street(scenario: Scenario) -> bool:
    """Whether the road starts empty and fills from its entrance. There is then no drawing to show."""
    return scenario.inflow is not None and starts_empty(scenario)
