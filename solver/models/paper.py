"""The model of Nanyondo and Kasumba, as published. Each class obeys, by itself,

    ρ_t + (ρv)_x = 0        X_t + (Xv)_x = ρ(v_e − v)/τ
    X = ρw,  w = v + p,  p = (ψρ)^γ,  v_e = V·max(0, 1 − ψρ/A)

ψρ is the occupancy that the class infers from its own density and the constant share δ.
"""

from typing import NamedTuple

from solver.engine.power import power
from solver.engine.primitives import TRACE, Values, elementwise, maximum
from solver.scenario import CLASSES, Scenario, grid
from solver.scenario.profiles import Array

_NEGLIGIBLE_SHARE = 1e-9


class Law(NamedTuple):
    max_speed: float
    max_occupancy: float
    relaxation_rate: float  # 1/τ
    exponent: float
    psi: float


class Start(NamedTuple):
    law: Law
    density: Array
    speed: Array
    weight: float  # the class's true density is weight × density


@elementwise
def is_empty(law: Law, density: Values) -> Values:
    return density < TRACE / law.psi


@elementwise
def pressure_base(law: Law, density: Values) -> Values:
    return maximum(law.psi * density, TRACE)


@elementwise
def pressure(law: Law, density: Values) -> Values:
    return power(pressure_base(law, density), law.exponent)


@elementwise
def density_at(law: Law, p: Values) -> Values:
    """The inverse of `pressure`."""
    return power(maximum(p, 1e-300), 1 / law.exponent) / law.psi


@elementwise
def equilibrium_speed(law: Law, density: Values) -> Values:
    return maximum(law.max_speed - (law.max_speed * law.psi / law.max_occupancy) * density, 0.0)


@elementwise
def first_wave_speed(law: Law, speed: Values, p: Values) -> Values:
    """λ₁ = v − γp. The second wave, a contact, moves at v."""
    return speed - law.exponent * p


def law_of(scenario: Scenario, name: str, motorcycle_share: float, per_total_density: bool = False) -> Law:
    """With `per_total_density` the law takes ρ/share in place of ρ, which stays finite at a share of 0."""
    vehicle = scenario.vehicle(name)
    share = 1.0 if per_total_density else motorcycle_share if name == "motorcycle" else 1 - motorcycle_share
    psi = scenario.mean_area(motorcycle_share) / (scenario.road.width * share)
    return Law(vehicle.max_speed, vehicle.max_occupancy, 1 / vehicle.relaxation_time, vehicle.pressure_exponent, psi)


def share_in_force(scenario: Scenario) -> float:
    """δ. It is the scenario's, unless that says a class is absent which is drawn: ψρ would be infinite."""
    if scenario.initial.total_density is None and min(map(scenario.share, CLASSES)) < _NEGLIGIBLE_SHARE:
        counts = {name: float(grid.initial_density(scenario, name).sum()) for name in CLASSES}
        if counts[min(CLASSES, key=scenario.share)] > 0:
            return counts["motorcycle"] / sum(counts.values())
    return scenario.motorcycle_share


def start_of(scenario: Scenario, name: str) -> Start:
    delta = share_in_force(scenario)
    share = delta if name == "motorcycle" else 1 - delta
    absent = share < _NEGLIGIBLE_SHARE
    law = law_of(scenario, name, delta, per_total_density=absent)
    density = grid.initial_density(scenario, name)
    if absent:
        density = density + grid.initial_density(scenario, "car" if name == "motorcycle" else "motorcycle")
    drawn = grid.drawn_speed(scenario, name)
    return Start(law, density, equilibrium_speed(law, density) if drawn is None else drawn, share if absent else 1.0)
