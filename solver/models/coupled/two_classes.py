"""Closed forms for two classes under the linear law, where p = V·z/A. They are written m and c."""

from typing import NamedTuple

import numpy as np

from solver.kernels.primitives import TRACE, Values, elementwise, maximum, minimum
from solver.laws.law import ClassConstants


class Mix(NamedTuple):
    """Traffic at a place: the occupancy o and the free speed w of motorcycles and of cars."""

    o_m: Values
    w_m: Values
    o_c: Values
    w_c: Values


@elementwise
def speed(own: ClassConstants, w: Values, occupancy: Values) -> Values:
    """v = max(0, w − p)."""
    return maximum(w - own.stiffness * occupancy, 0.0)


@elementwise
def area_flow(m: ClassConstants, c: ClassConstants, mix: Mix, occupancy: Values) -> Values:
    """Σ o·v·z: up to a constant factor, the area that this mix carries when packed to `occupancy`."""
    return occupancy * (mix.o_m * speed(m, mix.w_m, occupancy) + mix.o_c * speed(c, mix.w_c, occupancy))


@elementwise
def critical_occupancy(m: ClassConstants, c: ClassConstants, mix: Mix) -> Values:
    """Where `area_flow` peaks while both classes move."""
    drive = mix.o_m * mix.w_m + mix.o_c * mix.w_c
    return drive / maximum(2 * m.stiffness * mix.o_m + 2 * c.stiffness * mix.o_c, TRACE * TRACE)


@elementwise
def stopping_occupancies(m: ClassConstants, c: ClassConstants, mix: Mix) -> tuple[Values, Values]:
    """Where each class comes to a stop."""
    return mix.w_m * (1 / m.stiffness), mix.w_c * (1 / c.stiffness)


@elementwise
def has_two_humps(stop_m: Values, stop_c: Values) -> Values:
    """Whether one class, by itself, reaches its greatest flow only after the other has stopped."""
    return maximum(stop_m, stop_c) >= 2 * minimum(stop_m, stop_c)


@elementwise
def per_occupancy(mix: Mix) -> Values:
    """1/z."""
    return 1 / maximum(mix.o_m + mix.o_c, TRACE)


@elementwise
def sonic_occupancy(mix: Mix, stop_m: Values, stop_c: Values) -> Values:
    """Where the slow wave of this mix stands still: the lesser root of Σ φ·z/(stop − z) = 1, with φ = o/Σo.

    For one class this is the critical occupancy. For two it is not, since a wave changes the mix as well.
    """
    linear = (stop_m + stop_c) + (mix.o_m * stop_c + mix.o_c * stop_m) * per_occupancy(mix)
    return 0.25 * (linear - np.sqrt(maximum(linear * linear - 8 * stop_m * stop_c, 0.0)))
