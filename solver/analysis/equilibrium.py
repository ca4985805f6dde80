"""The fundamental diagram: speed and flow of uniform traffic at equilibrium."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.scenario import Scenario

_POINTS_PER_PIECE = 60


class Diagram(NamedTuple):
    """In SI units, over the road's full width. Every density is that of all classes together."""

    share: float  # motorcycles' part of the density of motorcycles and cars
    density: Array  # from 0 to the jam density, with the kinks and the peak among its points
    speed: dict[str, Array]  # by class; an absent class has the speed of a lone vehicle
    flow: dict[str, Array]  # by class, and "total"
    capacity: float
    critical_density: float
    jam_density: float  # where everything present has stopped

    @property
    def parts(self) -> dict[str, float]:
        """Each class's part of the density."""
        return {name: float(self.flow[name][1] / (self.density[1] * speed[1])) for name, speed in self.speed.items()}


def speed_at(scenario: Scenario, name: str, occupancy: Array | float) -> Array:
    """The equilibrium speed of the class `name` at this area occupancy."""
    occupancy = np.asarray(occupancy, dtype=float)
    # The formula may leave a rounding error where the class stops.
    stopped = occupancy >= scenario.vehicle(name).max_occupancy
    return np.where(stopped, 0.0, scenario.equations.equilibrium_speed(name, occupancy))


def peak_of(flow: Callable[[Array], Array], low: float, high: float) -> float:
    """The occupancy between `low` and `high` at which a flow with one peak is greatest."""
    reach = 1e-4 * (high - low)
    for _ in range(8):  # each round narrows the bracket fiftyfold
        edges = np.linspace(low, high, 101)
        peak = int(flow(edges[1:-1]).argmax())
        low, high = edges[peak], edges[peak + 2]
    # Rounding hides the top of a smooth peak, so a parabola through three points finds that. A corner stays as it is.
    before, top, after = flow(low + reach * np.array([-1.0, 0.0, 1.0]))
    vertex = low + 0.5 * reach * (after - before) / (2 * top - before - after) if top > max(before, after) else low
    return float(vertex if flow(np.array([vertex]))[0] >= top * (1 - 1e-14) else low)


def diagram(scenario: Scenario, share: float) -> Diagram:
    """With this share of motorcycles among motorcycles and cars. Further classes keep their part of the traffic."""
    if not 0 <= share <= 1:
        raise ScenarioError(f"must be from 0 to 1, not {share:g}", "share")
    shares = scenario.mix(share)
    stops = {name: scenario.vehicle(name).max_occupancy for name in shares}
    jam = max(stops[name] for name in shares if shares[name] > 0)
    kinks = np.unique([z for z in (0.0, *stops.values()) if z <= jam])

    def total_flow(z: Array) -> Array:
        return z * sum(part * speed_at(scenario, name, z) for name, part in shares.items())

    peaks = [peak_of(total_flow, low, high) for low, high in pairwise(kinks)]
    marks = np.unique([*kinks, *(z for z in peaks if np.abs(kinks - z).min() > 1e-9)])
    area = sum(part * scenario.vehicle(name).area for name, part in shares.items())
    # Each piece gets its own points, so that a narrow hump is drawn as smoothly as a wide one.
    occupancy = np.linspace(marks[:-1], marks[1:], _POINTS_PER_PIECE + 1).ravel()
    density, kept = np.unique(occupancy * scenario.road.width / area, return_index=True)
    speed = {name: speed_at(scenario, name, occupancy[kept]) for name in shares}
    flow = {name: shares[name] * density * speed[name] for name in shares}
    flow["total"] = np.sum(list(flow.values()), axis=0)
    peak = int(flow["total"].argmax())
    return Diagram(share, density, speed, flow, float(flow["total"][peak]), float(density[peak]), float(density[-1]))
