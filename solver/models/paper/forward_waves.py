"""Where every wave runs forward, at much the same speed. A scheme may there skip its tests, which would change no bit.

The published pressure is so weak that this holds for all of the paper's own cases.
"""

import numpy as np

from solver.kernels.primitives import TRACE, Values, each, elementwise, highest, kernel, maximum
from solver.models.paper.equations import Law, first_wave_speed, is_empty
from solver.models.paper.riemann import Cell
from solver.models.paper.state import Cells

_WIDEST_RANGE = 1.99  # of wave speeds. Below 2, no entropy fix acts on an average of two cells
_HIGHEST_EXPONENT = 3.0  # up to this, no middle state within that range is faster than the fastest cell


@kernel
def fastest_if_all_forward(law: Law, now: Cells, start: int, stop: int) -> float:
    """The speed of the fastest wave at these faces if that holds there and no cell is empty, and else 0."""
    fastest, highest_p = now.w[start] - now.p[start], now.p[start]
    minus_w, minus_density = -now.w[start], -now.density[start]  # their highest are the lowest w and density
    for i in each(start + 1, stop + 1):
        fastest, highest_p = highest(fastest, now.w[i] - now.p[i]), highest(highest_p, now.p[i])
        minus_w, minus_density = highest(minus_w, -now.w[i]), highest(minus_density, -now.density[i])
    slowest = first_wave_speed(law, -minus_w - highest_p, highest_p)
    holds = 0 < fastest < _WIDEST_RANGE * slowest and law.exponent <= _HIGHEST_EXPONENT
    return fastest if holds and not is_empty(law, -minus_density) else 0.0


@elementwise
def roe_flux(law: Law, left: Cell, right: Cell, p_bar: Values) -> tuple[Values, Values]:
    """What is left of `roe.flux` there: |λ̄| is λ̄, and so D = λ̄₁·Δρ + γp̄s₂."""
    root = np.sqrt(left.density * right.density)
    contact = root * (right.w - left.w)
    w_bar = left.w + contact / maximum(left.density + root, TRACE * TRACE)
    v_bar = w_bar - p_bar
    damping = first_wave_speed(law, v_bar, p_bar) * (right.density - left.density) + contact
    q_left, q_right = left.density * (left.w - left.p), right.density * (right.w - right.p)
    return (
        0.5 * (q_left + q_right - damping),
        0.5 * (q_left * left.w + q_right * right.w - (damping * w_bar + v_bar * contact)),
    )
