"""The fundamental diagram: speed and flow of uniform traffic at equilibrium. Both models have the same one."""

from typing import NamedTuple

import numpy as np

from solver.errors import ScenarioError
from solver.models import coupled
from solver.scenario import CLASSES, Scenario
from solver.scenario.profiles import Array

_POINTS_PER_PIECE = 60


class Diagram(NamedTuple):
    """In SI units, over the road's full width. Every density is that of both classes together."""

    share: float  # motorcycles' part of the density
    density: Array  # from 0 to the jam density, with the kinks and the peak among its points
    speed: dict[str, Array]  # by class; an absent class has the speed of a lone vehicle
    flow: dict[str, Array]  # by class, and "total"
    capacity: float
    critical_density: float
    jam_density: float  # where everything present has stopped


def speed_at(scenario: Scenario, name: str, occupancy: Array | float) -> Array:
    """The equilibrium speed of the class `name` at this area occupancy."""
    law = coupled.law_of(scenario, name)
    occupancy = np.asarray(occupancy, dtype=float)
    # The formula may leave a rounding error where the class stops.
    stopped = occupancy >= scenario.vehicle(name).max_occupancy
    return np.where(stopped, 0.0, coupled.speed(law, law.max_speed, occupancy))


def _peaks(scenario: Scenario, share: float) -> list[float]:
    """The occupancies at which the total flow can peak: with both classes moving, or with one alone."""
    m, c = (coupled.law_of(scenario, name) for name in CLASSES)
    # Weighted by numbers instead of areas, the mix's flow is one of vehicles.
    mixes = (coupled.Mix(part, m.max_speed, 1 - part, c.max_speed) for part in (share, 0.0, 1.0))
    return [float(coupled.critical_occupancy(m, c, mix)) for mix in mixes]


def diagram(scenario: Scenario, share: float) -> Diagram:
    if not 0 <= share <= 1:
        raise ScenarioError(f"must be from 0 to 1, not {share:g}", "share")
    shares = {"motorcycle": share, "car": 1 - share}
    stops = {name: scenario.vehicle(name).max_occupancy for name in CLASSES}
    jam = max(stops[name] for name in CLASSES if shares[name] > 0)
    marks = np.unique([z for z in (0.0, *stops.values(), *_peaks(scenario, share)) if z <= jam])
    # Each piece gets its own points, so that a narrow hump is drawn as smoothly as a wide one.
    occupancy = np.linspace(marks[:-1], marks[1:], _POINTS_PER_PIECE + 1).ravel()
    density, kept = np.unique(occupancy * scenario.road.width / scenario.mean_area(share), return_index=True)
    speed = {name: speed_at(scenario, name, occupancy[kept]) for name in CLASSES}
    flow = {name: shares[name] * density * speed[name] for name in CLASSES}
    flow["total"] = flow["motorcycle"] + flow["car"]
    peak = int(flow["total"].argmax())
    return Diagram(share, density, speed, flow, float(flow["total"][peak]), float(density[peak]), float(density[-1]))
