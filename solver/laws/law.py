"""What a speed law is: the equilibrium speed of one class as a function of the area occupancy z."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solver.inputs.vehicles import Vehicle
from solver.kernels.primitives import Values, elementwise


class ClassConstants(NamedTuple):
    """One class, as the kernels of the coupled model and its laws see it."""

    max_speed: float  # V
    max_occupancy: float  # A
    stiffness: float  # V/A
    relaxation_rate: float  # 1/τ
    area: float
    wave_speed: float  # C
    anticipation: float  # β


# Gives ṽ(z), which is the equilibrium speed continued below 0 past A, and −dṽ/dz. The flow z·ṽ must be concave.
SpeedLaw = Callable[[ClassConstants, Values], tuple[Values, Values]]


class Law(NamedTuple):
    title: str
    formula: str  # of ṽ, as Help shows it
    speed_and_slope: SpeedLaw
    # The time step allows for waves that run back at this speed, or at V if that is more.
    backward_speed: Callable[[ClassConstants], float] = lambda own: 0.0
    has_wave_speed: bool = False  # whether it reads C


def constants_of(vehicle: Vehicle) -> ClassConstants:
    """The constants of a class with these keys."""
    top, jam = vehicle.max_speed, vehicle.max_occupancy
    return ClassConstants(
        top, jam, top / jam, 1 / vehicle.relaxation_time, vehicle.area, vehicle.wave_speed, vehicle.anticipation
    )


@elementwise
def limited(own: ClassConstants, max_speed: Values) -> ClassConstants:
    """The class where its maximum speed is another."""
    jam = own.max_occupancy
    return ClassConstants(
        max_speed, jam, max_speed / jam, own.relaxation_rate, own.area, own.wave_speed, own.anticipation
    )


def last_occupancies(holds: Callable[[Values], Values], high: float, count: int) -> Values:
    """`last_occupancy` of `count` conditions at once. `holds` gets a row of occupancies for each."""
    low, span = np.zeros(count), high
    for _ in range(9):  # each round gives six more bits
        span /= 64
        low += span * np.minimum(holds(low[:, None] + span * np.arange(1, 65)).sum(axis=1), 63)
    return low


def last_occupancy(holds: Callable[[Values], Values], high: float) -> float:
    """The occupancy up to which `holds` is true, if it is true from 0 on and then false; `high` at most."""
    return float(last_occupancies(holds, high, 1)[0])


@lru_cache(maxsize=64)
def critical_occupancy(law: SpeedLaw, own: ClassConstants) -> float:
    """Where the flow of this class alone is greatest."""
    return last_occupancy(lambda z: law(own, z)[0] > z * law(own, z)[1], own.max_occupancy)


def least_anticipation(law: SpeedLaw, own: ClassConstants) -> float:
    """Below this β, a jam would pack beyond a fully covered road."""
    return min(own.max_speed / float(own.max_speed - law(own, np.float64(1.0))[0]), 1.0)


@lru_cache(maxsize=64)
def packing_limit(law: SpeedLaw, own: ClassConstants) -> float:
    """The occupancy at which the pressure β·(V − ṽ) reaches V, and so stops every driver. It is A if β is 1."""
    if own.anticipation == 1:
        return own.max_occupancy
    return last_occupancy(lambda z: own.anticipation * (own.max_speed - law(own, z)[0]) <= own.max_speed, 1.0)
