"""Shocks and fans of the coupled model at equilibrium, while both classes move.

A state is the pair of occupancies (o_m, o_c). With b = V·o/A and c = v − b, the speed λ of a wave and the
change r across it satisfy (c_m − λ)·r_m = b_m·r_c and (c_c − λ)·r_c = b_c·r_m. With b from one side and v from
the other, the same pair is the Rankine–Hugoniot condition. In both families a fan thins the traffic along x.
"""

import math

import numpy as np

from solver.inputs.profiles import Array
from solver.laws.law import ClassConstants

Pair = tuple[ClassConstants, ClassConstants]
State = tuple[float, float]

SLOW, FAST = -1, 1  # the two families
_STEPS = 250


def speeds(pair: Pair, occupancy: float) -> tuple[float, float]:
    """Both classes' equilibrium speeds, continued below 0."""
    m, c = pair
    return m.max_speed - m.stiffness * occupancy, c.max_speed - c.stiffness * occupancy


def stop(own: ClassConstants) -> float:
    """The occupancy at which a class stands still."""
    return own.max_speed / own.stiffness


def _wave(pair: Pair, state: State, occupancy: float, family: int) -> tuple[float, float, float]:
    """λ, r_m and r_c of the wave from `state` to `occupancy`, with |r_m| + |r_c| = 1, towards denser traffic."""
    b_m, b_c = pair[0].stiffness * max(state[0], 0.0), pair[1].stiffness * max(state[1], 0.0)
    v_m, v_c = speeds(pair, occupancy)
    c_m, c_c = v_m - b_m, v_c - b_c
    speed = 0.5 * (c_m + c_c + family * math.sqrt((c_m - c_c) ** 2 + 4 * b_m * b_c))
    # The sum of both equations, as either alone says 0 = 0 where a class is absent.
    r_m, r_c = b_m + abs(c_c - speed), -family * (b_c + abs(c_m - speed))
    size = math.copysign(abs(r_m) + abs(r_c), r_m + r_c)
    return (speed, r_m / size, r_c / size) if r_m + r_c else (speed, 0.5, 0.5)


def shock(pair: Pair, state: State, occupancy: float, family: int) -> tuple[float, State]:
    """The speed of the shock that joins `state` to `occupancy`, and the state on its other side."""
    speed, r_m, r_c = _wave(pair, state, occupancy, family)
    jump = (occupancy - sum(state)) / (r_m + r_c)
    return speed, (state[0] + jump * r_m, state[1] + jump * r_c)


def fan(pair: Pair, state: State, family: int) -> Array:
    """Rows of λ, o_m and o_c from `state` until a class runs out or stops.

    A slow fan is followed downstream, into thinner traffic, and a fast one upstream, into denser.
    """
    limit, start, rows = min(map(stop, pair)), sum(state), []
    while True:
        speed, r_m, r_c = _wave(pair, state, sum(state), family)
        rows.append((speed, *state))
        step = (-start if family == SLOW else max(sum(state), 0.05 * limit)) / _STEPS
        half = state[0] + 0.5 * step * r_m, state[1] + 0.5 * step * r_c
        _, r_m, r_c = _wave(pair, half, sum(half), family)
        rooms = [(state[0], -step * r_m), (state[1], -step * r_c), (limit - sum(state), step * (r_m + r_c))]
        part = min([1.0, *(max(room, 0.0) / use for room, use in rooms if use > 1e-12 * abs(step))])
        state = state[0] + part * step * r_m, state[1] + part * step * r_c
        if part < 1 or not step or len(rows) > 20 * _STEPS:
            return np.array([*rows, (_wave(pair, state, sum(state), family)[0], *state)])
