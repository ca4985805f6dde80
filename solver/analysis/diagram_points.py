"""Where curves, cells, shocks and observations lie on a fundamental diagram.

`whose` is a class, or "total" for all together. It sets the density along the axis, and whose flow is shown.
Densities and flows in a narrowing are scaled to the full width of the road.
"""

from collections.abc import Iterable

import numpy as np

from solver.analysis.equilibrium import Diagram
from solver.analysis.observations import Observations
from solver.analysis.presence import NOBODY
from solver.analysis.shocks import Shock
from solver.inputs.profiles import Array
from solver.inputs.vehicles import BASE_CLASSES
from solver.results import Frames
from solver.scenario import Scenario

Points = dict[str, tuple[Array, Array]]  # density and value, by class or for "total"


def _names(whose: str, classes: Iterable[str]) -> list[str]:
    return [name for name in classes if whose in (name, "total")]


def curves(diagram: Diagram, whose: str, quantity: str) -> Points:
    """They end at the jam density, which for one class is where it stops. An absent class has no speed."""
    moving = slice(None if whose == "total" else np.count_nonzero(diagram.speed[whose]) + 1)
    parts = diagram.parts
    density = diagram.density[moving] * parts.get(whose, 1.0)
    if quantity == "flow":
        return {whose: (density, diagram.flow[whose][moving])}
    return {name: (density, diagram.speed[name][moving]) for name in _names(whose, parts) if parts[name]}


def cells(frame: Frames, whose: str, quantity: str) -> Points:
    """A point of the diagram for each cell of the frame, with densities scaled to the road's full width."""
    widening, names = frame.scenario.road.width / frame.scenario.widths(), _names(whose, frame.scenario.classes)
    density = widening * sum(frame.field(name, "density")[0] for name in names)
    if quantity == "flow":
        return {whose: (density, widening * sum(frame.field(name, "flow")[0] for name in names))}
    present = {name: frame.field(name, "density")[0] >= NOBODY for name in names}
    return {name: (density[where], frame.field(name, "speed")[0, where]) for name, where in present.items()}


def chord(scenario: Scenario, shock: Shock, index: int, whose: str) -> tuple[Array, Array] | None:
    """Density and flow on both sides; the slope between them is the shock's speed. None for another class's shock."""
    names = _names(whose, scenario.classes)
    if not set(names) <= shock.left.keys():
        return None
    cell = min(int(shock.position[index] / scenario.cell_size), scenario.run.cells - 1)
    sides = [[side[name][kind][index] for name in names] for kind in (0, 1) for side in (shock.left, shock.right)]
    density, flow = np.sum(sides, axis=1).reshape(2, 2) * scenario.road.width / scenario.widths()[cell]
    return density, flow


def observed(scenario: Scenario, observations: Observations, whose: str) -> Points:
    """Speeds, at the density that gives the observed occupancy with the scenario's share."""
    parts, observations = scenario.mix(), observations.on_road(scenario.road.width)
    area = sum(part * scenario.vehicle(name).area for name, part in parts.items())
    per_occupancy = parts.get(whose, 1.0) * scenario.road.width / area
    pairs = {name: observations.points(name) for name in _names(whose, BASE_CLASSES)}
    return {name: (occupancy * per_occupancy, speed) for name, (occupancy, speed) in pairs.items()}
