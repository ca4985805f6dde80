"""Changing the initial state as a person does: one stretch of one curve at a time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.scenario import grid, profiles
from solver.scenario.profiles import Profile
from solver.scenario.schema import CLASSES, PAPER_DENSITY_LIMIT, Scenario


def _other(name: str) -> str:
    return "car" if name == "motorcycle" else "motorcycle"


def _lower(first: Profile, second: Profile) -> Profile:
    """A profile under both, which meets the lower one at each of their points."""
    x = np.union1d(profiles.knots(first)[0], profiles.knots(second)[0])
    sides = [
        np.minimum(profiles.evaluate(first, x, left), profiles.evaluate(second, x, left)) for left in (True, False)
    ]
    return profiles.from_knots(np.repeat(x, 2), np.maximum(np.column_stack(sides).ravel(), 0.0))


def density_of(scenario: Scenario, name: str) -> Profile:
    """`name` is a class, or "total"."""
    if name != "total":
        return scenario.density_profile(name)
    if scenario.initial.total_density is not None:
        return scenario.initial.total_density
    return profiles.added(*map(scenario.density_profile, CLASSES))


def density_limit(scenario: Scenario, name: str) -> tuple[Profile, str]:
    """The most that can be drawn along the road, and what sets it."""
    area = profiles.from_cells(grid.faces(scenario), scenario.full_occupancy * grid.widths(scenario))
    paper_limit: Profile = PAPER_DENSITY_LIMIT
    if name == "total":
        full = profiles.scaled(area, 1 / scenario.mean_area())
    else:
        other = scenario.density_profile(_other(name))
        free = profiles.added(area, profiles.scaled(other, -scenario.vehicle(_other(name)).area))
        full = profiles.scaled(free, 1 / scenario.vehicle(name).area)
        paper_limit = profiles.added(paper_limit, profiles.scaled(other, -1.0))
    if scenario.model == "paper" and profiles.knots(paper_limit)[1].max() < profiles.knots(full)[1].max():
        return _lower(full, paper_limit), "the paper's limit"
    return _lower(full, full), "road full"


def held_under(limit: Profile, x: ArrayLike, values: ArrayLike) -> tuple[ArrayLike, ArrayLike]:
    """The points of a stroke, lowered where they pass the limit."""
    x = np.asarray(x, dtype=float)
    held = _lower(tuple(zip(x.tolist(), np.asarray(values).tolist(), strict=True)), limit)
    at, level = profiles.knots(held)
    inside = (at > x[0]) & (at < x[-1])
    ends = profiles.evaluate(held, x[0]), profiles.evaluate(held, x[-1], from_left=True)
    return np.r_[x[0], at[inside], x[-1]], np.r_[ends[0], level[inside], ends[1]]


def density_changes(scenario: Scenario, name: str, x: ArrayLike, values: ArrayLike) -> dict[str, Any]:
    """The keys to change for a stretch of density. Outside the stretch, both classes stay as they are."""
    if name == "total" and scenario.initial.total_density is not None:
        return {"initial.total_density": profiles.spliced(scenario.initial.total_density, x, values)}
    changes = {}
    for each in CLASSES:
        profile = scenario.density_profile(each)
        if name in (each, "total"):
            part = scenario.share(each) if name == "total" else 1.0
            profile = profiles.spliced(profile, x, part * np.asarray(values))
        changes[f"initial.{each}_density"] = profile
    return changes


def length_changes(scenario: Scenario, length: float) -> dict[str, Any]:
    """The keys to change for a new road length that stretches everything on the road with it."""

    def moved(x: float) -> float:
        return length if x == scenario.road.length else float(f"{x * length / scenario.road.length:.12g}")

    changes: dict[str, Any] = {"road.length": length}
    for key, profile in scenario.initial:
        if isinstance(profile, tuple):
            changes[f"initial.{key}"] = [(moved(x), value) for x, value in profile]
    for kind, keys in (("detector", ["position"]), ("signal", ["position"]), ("narrowing", ["start", "end"])):
        for index, feature in enumerate(getattr(scenario, kind)):
            changes |= {f"{kind}.{index}.{key}": moved(getattr(feature, key)) for key in keys}
    return changes
