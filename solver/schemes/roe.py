"""The paper's Roe flux with the Harten–Hyman entropy fix.

w̄ = (√ρ_L·w_L + √ρ_R·w_R)/(√ρ_L + √ρ_R)     p̄ = (ψ(ρ_L + ρ_R)/2)^γ     v̄ = w̄ − p̄
λ̄₁ = v̄ − γp̄,  r₁ = (1, w̄)                   λ̄₂ = v̄,  r₂ = (1, w̄ + γp̄)
s₂ = (ΔX − w̄Δρ)/(γp̄),  s₁ = Δρ − s₂
F = ½(f_L + f_R) − ½ Σ |λ̄ₖ|* sₖ rₖ
"""

import numpy as np

from solver.engine.power_table import refined_power, rough_power
from solver.engine.primitives import TRACE, Values, each, elementwise, kernel, maximum, select, shift
from solver.exact.aw_rascle import Cell
from solver.models.paper import Law, first_wave_speed, pressure_base
from solver.schemes.paper_state import Cells, ClassWork, cell


@elementwise
def _entropy_fixed(mean: Values, left: Values, right: Values) -> Values:
    return maximum(np.abs(mean), maximum(mean - left, right - mean))


@elementwise
def flux(law: Law, left: Cell, right: Cell, p: Values) -> tuple[Values, Values]:
    """Fluxes of ρ and X between two cells that are not empty; `p` is p̄."""
    v_left, v_right = left.w - left.p, right.w - right.p
    root = np.sqrt(left.density * right.density)
    contact = root * (right.w - left.w)  # equals ΔX − w̄Δρ, without its cancellation
    w = left.w + contact / maximum(left.density + root, TRACE * TRACE)
    v = w - p
    slow = first_wave_speed(law, v, p)
    first = _entropy_fixed(slow, first_wave_speed(law, v_left, left.p), first_wave_speed(law, v_right, right.p))
    second = _entropy_fixed(v, v_left, v_right)

    # s₁ and s₂ are huge and opposite in thin traffic. Summed by hand, they leave (|λ̄₂| − |λ̄₁|)/(γp̄),
    # which is exactly 1 when both waves run forward unfixed.
    spread = select((first == slow) & (second == v), 1.0, (second - first) / (law.exponent * p))
    damping = first * (right.density - left.density) + spread * contact
    q_left, q_right = left.density * v_left, right.density * v_right
    return (
        0.5 * (q_left + q_right - damping),
        0.5 * (q_left * left.w + q_right * right.w - (damping * w + second * contact)),
    )


@kernel
def fill_fluxes(work: ClassWork, now: Cells, start: int, stop: int) -> None:
    law = work.law
    base, p = work.flux, work.momentum_flux  # these serve as scratch until the last loop
    for i in each(start, stop):
        base[i] = pressure_base(law, 0.5 * (now.density[i] + now.density[shift(i, 1)]))
    for i in each(start, stop):
        p[i] = rough_power(work.pressures, base[i])
    for i in each(start, stop):
        p[i] = refined_power(work.pressures, base[i], p[i])
    for i in each(start, stop):
        work.flux[i], work.momentum_flux[i] = flux(law, cell(now, i), cell(now, shift(i, 1)), p[i])
