"""Where curves, cells, shocks and observations lie on a fundamental diagram.

`whose` is a class, or "total" for both together. It sets the density along the axis, and whose flow is shown.
Densities and flows in a narrowing are scaled to the full width of the road.
"""

import numpy as np

from solver.analysis.equilibrium import Diagram
from solver.analysis.observations import Observations
from solver.analysis.shocks import Shock
from solver.results import Frames
from solver.scenario import CLASSES, Scenario, grid
from solver.scenario.profiles import Array

Points = dict[str, tuple[Array, Array]]  # density and value, by class or for "total"


def _names(whose: str) -> tuple[str, ...]:
    return CLASSES if whose == "total" else (whose,)


def part_of(whose: str, share: float) -> float:
    return {"total": 1.0, "motorcycle": share, "car": 1 - share}[whose]


def curves(diagram: Diagram, whose: str, quantity: str) -> Points:
    """They end at the jam density, which for one class is where it stops."""
    moving = slice(None if whose == "total" else np.count_nonzero(diagram.speed[whose]) + 1)
    density = diagram.density[moving] * part_of(whose, diagram.share)
    if quantity == "flow":
        return {whose: (density, diagram.flow[whose][moving])}
    return {name: (density, diagram.speed[name][moving]) for name in _names(whose)}


def cells(frame: Frames, whose: str, quantity: str) -> Points:
    widening = frame.scenario.road.width / grid.widths(frame.scenario)
    density = widening * sum(frame.field(name, "density")[0] for name in _names(whose))
    if quantity == "flow":
        return {whose: (density, widening * sum(frame.field(name, "flow")[0] for name in _names(whose)))}
    return {name: (density, frame.field(name, "speed")[0]) for name in _names(whose)}


def chord(scenario: Scenario, shock: Shock, index: int, whose: str) -> tuple[Array, Array] | None:
    """Density and flow on both sides; the slope between them is the shock's speed. None for another class's shock."""
    if not set(_names(whose)) <= shock.left.keys():
        return None
    cell = min(int(shock.position[index] / scenario.cell_size), scenario.run.cells - 1)
    sides = [
        [side[name][kind][index] for name in _names(whose)] for kind in (0, 1) for side in (shock.left, shock.right)
    ]
    density, flow = np.sum(sides, axis=1).reshape(2, 2) * scenario.road.width / grid.widths(scenario)[cell]
    return density, flow


def observed(scenario: Scenario, observations: Observations, whose: str) -> Points:
    """Speeds, at the density that gives the observed occupancy with the scenario's share."""
    share, observations = scenario.motorcycle_share, observations.on_road(scenario.road.width)
    per_occupancy = part_of(whose, share) * scenario.road.width / scenario.mean_area(share)
    pairs = {name: observations.points(name) for name in _names(whose)}
    return {name: (occupancy * per_occupancy, speed) for name, (occupancy, speed) in pairs.items()}
