"""The model of Nanyondo and Kasumba, as published. Each class obeys, by itself,

    ρ_t + (ρv)_x = 0        X_t + (Xv)_x = ρ(v_e − v)/τ
    X = ρw,  w = v + p,  p = (ψρ)^γ,  v_e = V·max(0, 1 − ψρ/A)

ψρ is the occupancy that the class infers from its own density and the constant share δ.
The scaled pressure p = V·(ψρ/A)^γ is not the paper's. It changes nothing else.
"""

from typing import NamedTuple

import numpy as np

from solver.inputs.profiles import Array
from solver.kernels.power import power
from solver.kernels.primitives import TRACE, Values, elementwise, maximum
from solver.problem import Problem

DENSITY_LIMIT = 1.0  # veh/m, both classes together
NEGLIGIBLE_SHARE = 1e-9


class Law(NamedTuple):
    """The constants of one class."""

    max_speed: float
    max_occupancy: float
    relaxation_rate: float  # 1/τ
    exponent: float
    psi: float
    pressure_unit: float = 1.0  # V when scaled
    pressure_occupancy: float = 1.0  # A when scaled


class Start(NamedTuple):
    law: Law
    density: Array
    speed: Array
    weight: float  # the class's true density is weight × density


@elementwise
def is_empty(law: Law, density: Values) -> Values:
    """Whether the class counts as absent."""
    return density < TRACE / law.psi


@elementwise
def pressure_base(law: Law, density: Values) -> Values:
    """ψρ, or ψρ/A when scaled, kept above 0 so that it has a power."""
    return maximum(law.psi / law.pressure_occupancy * density, TRACE)


@elementwise
def pressure(law: Law, density: Values) -> Values:
    """p = (ψρ)^γ."""
    return law.pressure_unit * power(pressure_base(law, density), law.exponent)


@elementwise
def density_at(law: Law, p: Values) -> Values:
    """The inverse of `pressure`."""
    return power(maximum(p / law.pressure_unit, 1e-300), 1 / law.exponent) * law.pressure_occupancy / law.psi


@elementwise
def equilibrium_speed(law: Law, density: Values) -> Values:
    """v_e = V·max(0, 1 − ψρ/A)."""
    return maximum(law.max_speed - (law.max_speed * law.psi / law.max_occupancy) * density, 0.0)


@elementwise
def first_wave_speed(law: Law, speed: Values, p: Values) -> Values:
    """λ₁ = v − γp. The second wave, a contact, moves at v."""
    return speed - law.exponent * p


def law_of(problem: Problem, name: str, motorcycle_share: float, per_total_density: bool = False) -> Law:
    """With `per_total_density` the law takes ρ/share in place of ρ, which stays finite at a share of 0."""
    vehicle, share = problem.vehicle(name), 1.0 if per_total_density else problem.share(name, motorcycle_share)
    psi = problem.mean_area(motorcycle_share) / (problem.road.width * share)
    law = Law(vehicle.max_speed, vehicle.max_occupancy, 1 / vehicle.relaxation_time, vehicle.pressure_exponent, psi)
    return (
        law._replace(pressure_unit=law.max_speed, pressure_occupancy=law.max_occupancy)
        if problem.pressure == "scaled"
        else law
    )


def share_in_force(problem: Problem) -> float:
    """δ. It is the scenario's, unless that says a class is absent which is drawn: ψρ would be infinite."""
    if problem.initial.total_density is None and min(map(problem.share, problem.classes)) < NEGLIGIBLE_SHARE:
        counts = {name: float(problem.initial_density(name).sum()) for name in problem.classes}
        if counts[min(problem.classes, key=problem.share)] > 0:
            return counts["motorcycle"] / sum(counts.values())
    return problem.motorcycle_share


def start_of(problem: Problem, name: str) -> Start:
    """A class at time 0. One with no share is solved for its density divided by that share."""
    delta = share_in_force(problem)
    share = problem.share(name, delta)
    absent = share < NEGLIGIBLE_SHARE
    law, drawn = law_of(problem, name, delta, per_total_density=absent), problem.initial_speed(name)
    density = np.sum([problem.initial_density(each) for each in (problem.classes if absent else [name])], axis=0)
    return Start(law, density, equilibrium_speed(law, density) if drawn is None else drawn, share if absent else 1.0)
