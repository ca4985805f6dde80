"""The paper's Roe flux (Roe, 1981), with the entropy fix of Harten and Hyman (1983). Numbers are the paper's equations.

    (25)  F = ½(f_L + f_R) − ½ Σ |λ̄ₖ| sₖ rₖ                   f = (ρv, ρvw)
    (32)  w̄ = (√ρ_L·w_L + √ρ_R·w_R)/(√ρ_L + √ρ_R)            p̄ = (ψ(ρ_L + ρ_R)/2)^γ,  v̄ = w̄ − p̄
    (35)  λ̄₁ = v̄ − γp̄,  r₁ = (1, w̄)                          λ̄₂ = v̄,  r₂ = (1, w̄ + γp̄)
          s₂ = (ΔX − w̄Δρ)/(γp̄),  s₁ = Δρ − s₂

In thin traffic s₁ and s₂ are huge and opposite, so the sum over k is written out, and they cancel on paper:

    Σ |λ̄ₖ| sₖ rₖ = (D, D·w̄ + |λ̄₂|·γp̄s₂)                      D = |λ̄₁|·Δρ + (|λ̄₂| − |λ̄₁|)·s₂
"""

import numpy as np

from solver.kernels.primitives import TRACE, Values, each, elementwise, kernel, maximum, select, shift
from solver.models.paper import forward_waves
from solver.models.paper.equations import Law, first_wave_speed, pressure_base
from solver.models.paper.riemann import Cell
from solver.models.paper.state import Cells, ClassState, cell, look_up_pressures, tile_pressure
from solver.stepping.march import Kernel


@elementwise
def _entropy_fixed(mean: Values, left: Values, right: Values) -> Values:
    """|λ̄|, or δ = max(0, λ̄ − λ_L, λ_R − λ̄) where that is larger."""
    return maximum(np.abs(mean), maximum(mean - left, right - mean))


@elementwise
def flux(law: Law, left: Cell, right: Cell, p_bar: Values) -> tuple[Values, Values]:
    """The fluxes of ρ and X between two cells that are not empty."""
    v_left, v_right = left.w - left.p, right.w - right.p

    # (32), with w̄ multiplied through by √ρ_L. `contact` is γp̄s₂ = ΔX − w̄Δρ, which equals √(ρ_L·ρ_R)·Δw.
    root = np.sqrt(left.density * right.density)
    contact = root * (right.w - left.w)
    w_bar = left.w + contact / maximum(left.density + root, TRACE * TRACE)
    v_bar = w_bar - p_bar

    # (35), and the entropy fix
    lambda_1, lambda_2 = first_wave_speed(law, v_bar, p_bar), v_bar
    abs_1 = _entropy_fixed(lambda_1, first_wave_speed(law, v_left, left.p), first_wave_speed(law, v_right, right.p))
    abs_2 = _entropy_fixed(lambda_2, v_left, v_right)

    # (|λ̄₂| − |λ̄₁|)/(γp̄) is exactly 1 when both waves run forward and the fix does nothing.
    spread = select((abs_1 == lambda_1) & (abs_2 == lambda_2), 1.0, (abs_2 - abs_1) / (law.exponent * p_bar))
    damping = abs_1 * (right.density - left.density) + spread * contact

    # (25)
    q_left, q_right = left.density * v_left, right.density * v_right
    return (
        0.5 * (q_left + q_right - damping),
        0.5 * (q_left * left.w + q_right * right.w - (damping * w_bar + abs_2 * contact)),
    )


@kernel
def _fill_with(formula: Kernel, own: ClassState, now: Cells, start: int, stop: int) -> None:
    for i in each(start, stop):
        left, right, p_bar = cell(now, i), cell(now, shift(i, 1)), own.tile_pressure[shift(i, -start)]
        own.flux[i], own.momentum_flux[i] = formula(own.law, left, right, p_bar)


@kernel
def fill_fluxes(own: ClassState, now: Cells, start: int, stop: int) -> None:
    """For the faces of one tile."""
    law, p_bar = own.law, own.tile_pressure
    for i in each(start, stop):
        own.tile_occupancy[shift(i, -start)] = pressure_base(law, 0.5 * (now.density[i] + now.density[shift(i, 1)]))
    look_up_pressures(own, stop - start)
    for j in each(0, stop - start):
        p_bar[j] = tile_pressure(own, j)
    if forward_waves.fastest_if_all_forward(law, now, start, stop) > 0:
        _fill_with(forward_waves.roe_flux, own, now, start, stop)
    else:
        _fill_with(flux, own, now, start, stop)
