"""A scenario laid onto its cells."""

from functools import lru_cache

import numpy as np

from solver.scenario import profiles
from solver.scenario.profiles import Array, Profile
from solver.scenario.schema import CLASSES, Narrowing, Scenario


def _faces(length: float, cells: int) -> Array:
    return length * np.arange(cells + 1) / cells


@lru_cache(maxsize=4)  # one edit asks for the same ones several times, and on a fine grid they take long
def _averages(profile: Profile, length: float, cells: int) -> Array:
    return profiles.cell_averages(profile, _faces(length, cells))


def faces(scenario: Scenario) -> Array:
    return _faces(scenario.road.length, scenario.run.cells)


def centres(scenario: Scenario) -> Array:
    return scenario.road.length * (np.arange(scenario.run.cells) + 0.5) / scenario.run.cells


def nearest_face(scenario: Scenario, position: float) -> int:
    return int(position / scenario.cell_size + 0.5)


def snapped(scenario: Scenario, position: float) -> float:
    return scenario.road.length * nearest_face(scenario, position) / scenario.run.cells


def narrowed_cells(scenario: Scenario, narrowing: Narrowing) -> slice:
    """A narrowing covers one cell at least, so a coarse grid cannot lose it."""
    start = min(nearest_face(scenario, narrowing.start), scenario.run.cells - 1)
    return slice(start, max(nearest_face(scenario, narrowing.end), start + 1))


def widths(scenario: Scenario) -> Array:
    width = np.full(scenario.run.cells, scenario.road.width)
    for narrowing in scenario.narrowing:
        cells = narrowed_cells(scenario, narrowing)
        width[cells] = np.minimum(width[cells], narrowing.width)
    return width


def initial_density(scenario: Scenario, name: str) -> Array:
    return _averages(scenario.density_profile(name), scenario.road.length, scenario.run.cells).copy()


def initial_occupancy(scenario: Scenario) -> Array:
    return sum(scenario.vehicle(name).area * initial_density(scenario, name) for name in CLASSES) / widths(scenario)


def drawn_speed(scenario: Scenario, name: str) -> Array | None:
    """Initial speeds by cell, or None where they are left at equilibrium."""
    profile = getattr(scenario.initial, f"{name}_speed")
    return None if profile == "equilibrium" else _averages(profile, scenario.road.length, scenario.run.cells).copy()
