"""The capacity of uniform mixed traffic, and how many cars a motorcycle stands for in it."""

from typing import NamedTuple

import numpy as np

from solver.analysis import equilibrium
from solver.scenario import CLASSES, Scenario, grid


class Flows(NamedTuple):
    """At capacity, in veh/s over the road's full width."""

    motorcycle: float
    car: float


def at_density_share(scenario: Scenario, share: float) -> Flows:
    flow = equilibrium.diagram(scenario, share).flow
    return Flows(*(float(flow[name][flow["total"].argmax()]) for name in CLASSES))


def at_flow_share(scenario: Scenario, share: float) -> Flows:
    """With parts f_i of the flow, q(z) = W·z / Σ f_i·a_i/v_i(z). Its inverse is convex, so it has one peak."""
    parts = {name: part for name, part in zip(CLASSES, (share, 1 - share), strict=True) if part > 0}
    low, high = 0.0, min(scenario.vehicle(name).max_occupancy for name in parts)
    for _ in range(6):  # each round narrows the bracket fiftyfold
        edges = np.linspace(low, high, 101)
        occupancy = edges[1:-1]
        area_seconds = sum(
            part * scenario.vehicle(name).area / equilibrium.speed_at(scenario, name, occupancy)
            for name, part in parts.items()
        )
        flow = scenario.road.width * occupancy / area_seconds
        peak = int(flow.argmax())
        low, high = edges[peak], edges[peak + 2]
    return Flows(share * float(flow[peak]), (1 - share) * float(flow[peak]))


def car_equivalent(mixed: Flows, cars_alone: float) -> float:
    """The cars that each motorcycle displaces: E in q_c + E·q_m = capacity for cars alone. NaN without motorcycles."""
    return (cars_alone - mixed.car) / mixed.motorcycle if mixed.motorcycle > 0 else np.nan


def narrowest_part(scenario: Scenario) -> float:
    """The narrowest place's part of the full width. Capacity is proportional to width."""
    return float(grid.widths(scenario).min()) / scenario.road.width


def signalled_part(scenario: Scenario) -> float:
    """The same, with the width at each stop line counted only for the green part of its cycle."""
    widths, part = grid.widths(scenario) / scenario.road.width, narrowest_part(scenario)
    for signal in scenario.signal:
        face = grid.nearest_face(scenario, signal.position)
        green = signal.green / (signal.red + signal.green) if signal.green else 0.0
        part = min(part, green * float(widths[max(face - 1, 0) : face + 1].min()))
    return part
