"""Where a class's figures lie on the diagram of total flow against total density, and what another place stands for."""

import numpy as np

from solver.analysis.engineering import EQUIVALENT_SHARE, equivalent_at, figures_of
from solver.analysis.equilibrium import peak_of, speed_at
from solver.inputs.profiles import Array
from solver.scenario import Scenario

_POINTS = 100  # on each side of a peak
_ON_THE_SLOPE = 0.7  # the part of the saturation flow at which the free speed is marked
_NEARLY_NONE = 1e-9


def _curve(scenario: Scenario, parts: dict[str, float]) -> tuple[Array, Array]:
    """Density and flow of uniform traffic whose classes carry these parts of the flow. The middle point is the peak."""

    def density_and_flow(z: Array) -> tuple[Array, Array]:
        per_flow = {name: part / speed_at(scenario, name, z) for name, part in parts.items()}
        flow = scenario.road.width * z / sum(scenario.vehicle(name).area * each for name, each in per_flow.items())
        return flow * sum(per_flow.values()), flow

    jam = (1 - _NEARLY_NONE) * min(scenario.vehicle(name).max_occupancy for name in parts)
    peak = peak_of(lambda z: density_and_flow(z)[1], 0.0, jam)
    return density_and_flow(np.interp(np.linspace(0, 2, 2 * _POINTS + 1), [0, 1, 2], [0, peak, jam]))


def marks(scenario: Scenario, name: str) -> tuple[list[tuple[Array, Array]], dict[str, Array]]:
    """The curves of the class alone and of its mix with cars, and by figure a point of density and flow."""
    figures, curves = figures_of(scenario, name), [_curve(scenario, {name: 1.0})]
    flow = _ON_THE_SLOPE * figures["saturation_flow"]
    points = {
        "saturation_flow": np.array(curves[0])[:, _POINTS],
        "jam_density": np.array([figures["jam_density"], 0.0]),
        "free_speed": np.array([flow / figures["free_speed"], flow]),
    }
    if "car_equivalent" in figures:
        curves.append(_curve(scenario, {name: EQUIVALENT_SHARE, "car": 1 - EQUIVALENT_SHARE}))
        points["car_equivalent"] = np.array(curves[1])[:, _POINTS]
    return curves, points


def value_at(scenario: Scenario, figure: str, density: float, flow: float) -> float:
    """The value that the figure has if its point is moved here."""
    density, flow = max(density, _NEARLY_NONE), max(flow, _NEARLY_NONE)
    if figure == "car_equivalent":
        return equivalent_at(flow / figures_of(scenario, "car")["saturation_flow"])
    return {"free_speed": flow / density, "saturation_flow": flow, "jam_density": density}[figure]
