"""Linear stability of uniform traffic at equilibrium.

Seen from the vehicles, a small wave of wave number k grows like exp(σt), where

    σ² + (1/τ − ikρp′)σ + ikρv_e′/τ = 0

No wave grows when p′ ≥ −v_e′. The paper prints the reverse. In the coupled model p′ = −v_e′ while a class moves:
its density waves travel at real speeds, and neither grow nor fade. With an anticipation below 1 they grow,
and the model then judges all its classes together.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.errors import ScenarioError
from solver.inputs.profiles import Array
from solver.scenario import Scenario

_WAVELENGTHS = np.logspace(0, 4, 9)  # m


class Verdict(NamedTuple):
    """Both slopes are per total density, in (m/s)/(veh/m), so they stay finite for a class with no share."""

    stable: bool  # no small wave grows; also true on an empty road and without relaxation, whatever the slopes
    stable_as_printed: bool | None  # by the paper's inequality; None for the coupled model
    pressure_slope: float  # dp/dρ
    speed_slope: float  # −dv_e/dρ; 0 once the class has stopped


def mean_density(scenario: Scenario) -> float:
    """The start's total density, averaged over the road."""
    return sum(float(scenario.initial_density(name).mean()) for name in scenario.classes)


def typical_density(scenario: Scenario) -> float:
    """The start's, or on a road that starts empty that of the mean demand at maximum speed."""
    arriving = (scenario.vehicles_in_run(name) / own.max_speed for name, own in scenario.vehicles.items())
    return mean_density(scenario) or sum(arriving) / scenario.run.duration


def _slopes(scenario: Scenario, name: str, total_density: float) -> tuple[float, float]:
    if not 0 <= total_density < math.inf:
        raise ScenarioError(f"must be 0 or more, and finite, not {total_density:g}", "total_density")
    return scenario.equations.slopes(name, total_density)


def verdict(scenario: Scenario, name: str, total_density: float) -> Verdict:
    """Whether the class `name` is stable in uniform traffic at the scenario's share, over the road's full width."""
    pressure_slope, speed_slope = _slopes(scenario, name, total_density)
    neutral = total_density == 0 or scenario.vehicle(name).relaxation_time == math.inf
    printed = scenario.equations.stable_as_printed(pressure_slope, speed_slope)
    joint = scenario.equations.joint_growth_rate(total_density, _WAVELENGTHS)
    stable = neutral or pressure_slope >= speed_slope if joint is None else joint.max() <= 0
    return Verdict(bool(stable), printed, pressure_slope, speed_slope)


def is_joint(scenario: Scenario) -> bool:
    """Whether waves grow in the traffic as a whole, so that every class has the same verdict and growth rate."""
    return scenario.equations.joint_growth_rate(0.0, _WAVELENGTHS[:1]) is not None


def growth_rate(scenario: Scenario, name: str, total_density: float, wavelength: Array) -> Array:
    """The larger real part of σ (1/s) for each wavelength (m). A negative rate is a wave that fades."""
    wavelength = np.asarray(wavelength, dtype=float)
    if not (wavelength > 0).all():
        raise ScenarioError("must be more than 0", "wavelength")
    pressure_slope, speed_slope = _slopes(scenario, name, total_density)
    if (joint := scenario.equations.joint_growth_rate(total_density, wavelength)) is not None:
        return joint
    r = 1 / scenario.vehicle(name).relaxation_time
    if r == 0:
        return np.zeros_like(wavelength)
    scale = 2 * np.pi * total_density / (wavelength * r)  # kρτ
    a, b = scale * pressure_slope, scale * speed_slope
    # Re σ = r(Re √D − 1)/2, rearranged so that nothing cancels for long waves and the sign is that of b − a.
    discriminant = 1 - a * a + 2j * (2 * b - a)
    return 4 * r * b * (b - a) / ((1 + a * a + np.abs(discriminant)) * (1 + np.sqrt(discriminant).real))
