"""The Riemann problem of one class of the paper model, without relaxation (Aw and Rascle, 2000).

A shock or fan keeps w = w_L and leads to a middle state that moves at v_R; a contact at v_R follows.
If v_R ≥ w_L, or the right is empty, the fan runs out into a vacuum.
"""

from typing import NamedTuple

import numpy as np

from solver.inputs.profiles import Array
from solver.kernels.primitives import Values, elementwise, maximum, minimum, select
from solver.models.paper.equations import Law, density_at, first_wave_speed, is_empty, pressure


class Cell(NamedTuple):
    density: Values
    w: Values
    p: Values


@elementwise
def middle_pressure(law: Law, left: Cell, right: Cell) -> Values:
    """p of the middle state; 0 for a vacuum."""
    gap = left.w - maximum(right.w - right.p, 0.0)
    return select(is_empty(law, right.density), 0.0, maximum(gap, 0.0))


@elementwise
def fastest_wave(law: Law, left: Cell, right: Cell) -> Values:
    """No wave is faster than this. The middle state can be much faster than either cell."""
    v_left, v_right, vacuum = left.w - left.p, right.w - right.p, is_empty(law, right.density)
    # −λ₁ of the middle state, or else the speed of the front that runs into the vacuum.
    middle = select(vacuum, left.w, law.exponent * left.w - (1 + law.exponent) * maximum(v_right, 0.0))
    own = maximum(maximum(v_left, -first_wave_speed(law, v_left, left.p)), middle)
    return maximum(select(is_empty(law, left.density), 0.0, own), select(vacuum, 0.0, v_right))


@elementwise
def flux_at_origin(law: Law, left: Cell, right: Cell) -> Values:
    """ρv at x = 0: the lesser of what the left sends and what the middle state takes."""
    sonic = left.w / (1 + law.exponent)
    sending = minimum(left.p, sonic)
    taking = maximum(middle_pressure(law, left, right), sonic)
    demand = select(left.p <= sonic, left.density, density_at(law, sonic)) * (left.w - sending)
    supply = density_at(law, taking) * (left.w - taking)
    return select(is_empty(law, left.density), 0.0, minimum(demand, supply))


def _state(law: Law, density: float, speed: float) -> Cell:
    p = pressure(law, np.float64(density))
    return Cell(density, speed + p, p)


def solve(law: Law, left: tuple[float, float], right: tuple[float, float], ray: Array) -> tuple[Array, Array]:
    """Density and speed along x/t = `ray`, between two (density, speed) states. A vacuum has speed V."""
    behind, ahead = _state(law, *left), _state(law, *right)
    middle = middle_pressure(law, behind, ahead)
    if is_empty(law, behind.density):
        p = np.zeros_like(ray)
    elif middle > behind.p * (1 + 1e-12):
        packed = density_at(law, middle)
        shock_speed = (packed * right[1] - left[0] * left[1]) / (packed - left[0])
        p = select(ray < shock_speed, behind.p, middle)
    else:
        p = np.clip((behind.w - ray) / (1 + law.exponent), middle, behind.p)
    past_contact = (ray >= right[1]) & (not is_empty(law, ahead.density))
    density = np.where(past_contact, right[0], np.where(p > 0, density_at(law, p), 0.0))
    return density, np.where(past_contact, right[1], np.where(p > 0, behind.w - p, law.max_speed))


def rays(law: Law, left: tuple[float, float], right: tuple[float, float]) -> Array:
    """Rays on both sides of every jump, and so close within a fan that straight lines between them draw `solve`."""
    behind, ahead = _state(law, *left), _state(law, *right)
    middle = middle_pressure(law, behind, ahead)
    packed = density_at(law, middle) if middle > 0 else 0.0
    if middle > behind.p * (1 + 1e-12):
        first = np.array([(packed * right[1] - left[0] * left[1]) / (packed - left[0])])
    else:  # evenly spaced in density and in pressure, as either can be the steep one
        p = np.r_[pressure(law, np.linspace(packed, left[0], 500)), np.linspace(middle, behind.p, 200)]
        first = behind.w - (1 + law.exponent) * p
    edges = np.array([first.min(), first.max(), right[1]])
    return np.unique(np.r_[first, edges - 1e-10, edges + 1e-10])
