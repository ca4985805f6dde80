"""The capacity of uniform mixed traffic, and how many cars a motorcycle stands for in it."""

from typing import NamedTuple

import numpy as np

from solver.analysis import equilibrium
from solver.inputs.profiles import Array
from solver.inputs.vehicles import BASE_CLASSES, FurtherClasses
from solver.scenario import Scenario


class Flows(NamedTuple):
    """At capacity, in veh/s over the road's full width."""

    motorcycle: float
    car: float


def at_density_share(scenario: Scenario, share: float) -> Flows:
    """With this share of motorcycles in the density."""
    flow = equilibrium.diagram(scenario.model_copy(update={"further": FurtherClasses()}), share).flow
    return Flows(*(float(flow[name][flow["total"].argmax()]) for name in BASE_CLASSES))


def at_flow_share(scenario: Scenario, share: float) -> Flows:
    """With parts f_i of the flow, q(z) = W·z / Σ f_i·a_i/v_i(z). Its inverse is convex, so it has one peak."""
    parts = {name: part for name, part in zip(BASE_CLASSES, (share, 1 - share), strict=True) if part > 0}

    def flow(z: Array) -> Array:
        area_seconds = sum(
            f * scenario.vehicle(k).area / equilibrium.speed_at(scenario, k, z) for k, f in parts.items()
        )
        return scenario.road.width * z / area_seconds

    most = flow(np.array(equilibrium.peak_of(flow, 0.0, min(scenario.vehicle(name).max_occupancy for name in parts))))
    return Flows(share * float(most), (1 - share) * float(most))


def car_equivalent(mixed: Flows, cars_alone: float) -> float:
    """The cars that each motorcycle displaces: E in q_c + E·q_m = capacity for cars alone. NaN without motorcycles."""
    return (cars_alone - mixed.car) / mixed.motorcycle if mixed.motorcycle > 0 else np.nan


def narrowest_part(scenario: Scenario) -> float:
    """The narrowest place's part of the full width. Capacity is proportional to width."""
    return float(scenario.widths().min()) / scenario.road.width


def signalled_part(scenario: Scenario) -> float:
    """The same, with the width at each stop line counted only for the effective green's part of its cycle."""
    widths, part = scenario.widths() / scenario.road.width, narrowest_part(scenario)
    for signal in scenario.signal:
        face = scenario.grid.nearest_face(signal.position)
        green = signal.effective_green("motorcycle")  # the line is in use during their head start
        part = min(part, green * float(widths[max(face - 1, 0) : face + 1].min()))
    return part
