"""Linear stability of uniform traffic at equilibrium.

Seen from the vehicles, a small wave of wave number k grows like exp(σt), where

    σ² + (1/τ − ikρp′)σ + ikρv_e′/τ = 0

No wave grows when p′ ≥ −v_e′. The paper prints the reverse. In the coupled model p′ = −v_e′ while a class moves:
its density waves travel at real speeds, and neither grow nor fade.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.engine.primitives import TRACE
from solver.errors import ScenarioError
from solver.models import coupled, paper
from solver.scenario import CLASSES, Scenario, grid
from solver.scenario.profiles import Array


class Verdict(NamedTuple):
    """Both slopes are per total density, in (m/s)/(veh/m), so they stay finite for a class with no share."""

    stable: bool  # no small wave grows; also true on an empty road and without relaxation, whatever the slopes
    stable_as_printed: bool | None  # by the paper's inequality; None for the coupled model
    pressure_slope: float  # dp/dρ
    speed_slope: float  # −dv_e/dρ; 0 once the class has stopped


def mean_density(scenario: Scenario) -> float:
    """The start's total density, averaged over the road."""
    return sum(float(grid.initial_density(scenario, name).mean()) for name in CLASSES)


def _slopes(scenario: Scenario, name: str, total_density: float) -> tuple[float, float]:
    if not 0 <= total_density < math.inf:
        raise ScenarioError(f"must be 0 or more, and finite, not {total_density:g}", "total_density")
    share = paper.share_in_force(scenario) if scenario.model == "paper" else scenario.motorcycle_share
    law = paper.law_of(scenario, name, share, per_total_density=True)
    occupancy = law.psi * total_density
    pressure_slope = steepness = coupled.law_of(scenario, name).stiffness * law.psi
    if scenario.model == "paper":
        pressure = float(paper.pressure(law, np.float64(total_density)))
        pressure_slope = law.exponent * pressure * law.psi / max(occupancy, TRACE)
    return pressure_slope, steepness if occupancy < law.max_occupancy else 0.0


def verdict(scenario: Scenario, name: str, total_density: float) -> Verdict:
    """Whether the class `name` is stable in uniform traffic at the scenario's share, over the road's full width."""
    pressure_slope, speed_slope = _slopes(scenario, name, total_density)
    neutral = total_density == 0 or scenario.vehicle(name).relaxation_time == math.inf
    printed = speed_slope > pressure_slope if scenario.model == "paper" else None
    return Verdict(bool(neutral or pressure_slope >= speed_slope), printed, pressure_slope, speed_slope)


def growth_rate(scenario: Scenario, name: str, total_density: float, wavelength: Array) -> Array:
    """The larger real part of σ (1/s) for each wavelength (m). A negative rate is a wave that fades."""
    wavelength = np.asarray(wavelength, dtype=float)
    if not (wavelength > 0).all():
        raise ScenarioError("must be more than 0", "wavelength")
    pressure_slope, speed_slope = _slopes(scenario, name, total_density)
    r = 1 / scenario.vehicle(name).relaxation_time
    if r == 0:
        return np.zeros_like(wavelength)
    scale = 2 * np.pi * total_density / (wavelength * r)  # kρτ
    a, b = scale * pressure_slope, scale * speed_slope
    # Re σ = r(Re √D − 1)/2, rearranged so that nothing cancels for long waves and the sign is that of b − a.
    discriminant = 1 - a * a + 2j * (2 * b - a)
    return 4 * r * b * (b - a) / ((1 + a * a + np.abs(discriminant)) * (1 + np.sqrt(discriminant).real))
