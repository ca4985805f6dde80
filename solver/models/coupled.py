"""The two-class Aw-Rascle-Zhang model, in which both classes feel the local area occupancy z:

    z = (a_m·ρ_m + a_c·ρ_c)/W(x)      p = V·z/A      v = max(0, w − p)
    ρ_t + (ρv)_x = 0                  (ρw)_t + (ρwv)_x = ρ(V − w)/τ

Started at equilibrium, w stays V and this is the multi-class LWR model.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.primitives import TRACE, Values, elementwise, maximum
from solver.scenario import Scenario, grid
from solver.scenario.profiles import Array


class Law(NamedTuple):
    max_speed: float
    stiffness: float  # V/A: the speed lost per unit of occupancy
    relaxation_rate: float  # 1/τ
    area: float


class Mix(NamedTuple):
    """Traffic at a place: the occupancy o and the free speed w of motorcycles and of cars."""

    o_m: Values
    w_m: Values
    o_c: Values
    w_c: Values


@elementwise
def speed(law: Law, w: Values, occupancy: Values) -> Values:
    return maximum(w - law.stiffness * occupancy, 0.0)


@elementwise
def area_flow(m: Law, c: Law, mix: Mix, occupancy: Values) -> Values:
    """Σ o·v·z: up to a constant factor, the area that this mix carries when packed to `occupancy`."""
    return occupancy * (mix.o_m * speed(m, mix.w_m, occupancy) + mix.o_c * speed(c, mix.w_c, occupancy))


@elementwise
def critical_occupancy(m: Law, c: Law, mix: Mix) -> Values:
    """Where `area_flow` peaks while both classes move."""
    drive = mix.o_m * mix.w_m + mix.o_c * mix.w_c
    return drive / maximum(2 * m.stiffness * mix.o_m + 2 * c.stiffness * mix.o_c, TRACE * TRACE)


@elementwise
def stopping_occupancies(m: Law, c: Law, mix: Mix) -> tuple[Values, Values]:
    return mix.w_m * (1 / m.stiffness), mix.w_c * (1 / c.stiffness)


@elementwise
def per_occupancy(mix: Mix) -> Values:
    return 1 / maximum(mix.o_m + mix.o_c, TRACE)


@elementwise
def sonic_occupancy(m: Law, c: Law, mix: Mix) -> Values:
    """Where the slow wave of this mix stands still: the lesser root of Σ φ·z/(stop − z) = 1, with φ = o/Σo.

    For one class this is the critical occupancy. For two it is not, since a wave changes the mix as well.
    """
    stop_m, stop_c = stopping_occupancies(m, c, mix)
    linear = (stop_m + stop_c) + (mix.o_m * stop_c + mix.o_c * stop_m) * per_occupancy(mix)
    return 0.25 * (linear - np.sqrt(maximum(linear * linear - 8 * stop_m * stop_c, 0.0)))


def wave_speeds(m: Law, c: Law, mix: Mix) -> tuple[Array, Array]:
    """The slow and the fast speed of density waves. Changes in w travel with the vehicles."""
    occupancy = mix.o_m + mix.o_c
    v_m, v_c = speed(m, mix.w_m, occupancy), speed(c, mix.w_c, occupancy)
    b_m = np.where(mix.w_m >= m.stiffness * occupancy, m.stiffness * mix.o_m, 0.0)
    b_c = np.where(mix.w_c >= c.stiffness * occupancy, c.stiffness * mix.o_c, 0.0)
    c_m, c_c = v_m - b_m, v_c - b_c
    spread = np.sqrt((c_m - c_c) ** 2 + 4 * b_m * b_c)
    return 0.5 * (c_m + c_c - spread), 0.5 * (c_m + c_c + spread)


def law_of(scenario: Scenario, name: str) -> Law:
    vehicle = scenario.vehicle(name)
    stiffness = vehicle.max_speed / vehicle.max_occupancy
    return Law(vehicle.max_speed, stiffness, 1 / vehicle.relaxation_time, vehicle.area)


def initial_lag(scenario: Scenario, name: str) -> Array:
    """V − w by cell: how far the drawn speed lies below equilibrium. Negative where it lies above."""
    law, drawn = law_of(scenario, name), grid.drawn_speed(scenario, name)
    if drawn is None:
        return np.zeros(scenario.run.cells)
    lag = speed(law, law.max_speed, grid.initial_occupancy(scenario)) - drawn
    return np.where(np.abs(lag) < 1e-12 * law.max_speed, 0.0, lag)
