"""The Riemann problem of the coupled model with both classes, at equilibrium.

A slow wave leads to a middle state and a fast wave leads on from it; each is a shock or a fan. A solution is a table
with rows of x/t, o_m and o_c, to be joined by straight lines. Where one class stands and the other moves, the flux has
a kink and waves can be composite. Of those, only the queue at a red light is solved.
"""

from collections.abc import Callable

import numpy as np

from solver.inputs.profiles import Array
from solver.models.coupled.wave_curves import FAST, SLOW, Pair, State, fan, shock, speeds, stop

_ROUNDING = 1e-12
_TOLERANCE = 1e-4  # of the fans' integration


def _flows(pair: Pair, state: State) -> Array:
    return np.multiply(state, np.maximum(speeds(pair, sum(state)), 0.0))


def _jump(speed: float, left: State, right: State) -> Array:
    return np.array([(speed, *left), (speed, *right)])


def _alone(pair: Pair, kind: int, left: float, right: float) -> Array:
    """One class by itself, between two occupancies."""
    own, table = pair[kind], np.zeros((2, 3))
    table[:, 1 + kind] = left, right
    table[:, 0] = own.max_speed - own.stiffness * (left + right if left < right else 2 * table[:, 1 + kind])
    return table


def _release(pair: Pair, state: State) -> Array:
    """The fan into an empty road. Once the slower class has been left behind, the other goes on alone."""
    table = fan(pair, state, SLOW) if min(state) > 0 else np.array([(-np.inf, *state)])
    kind = int(table[-1, 1:].argmax())
    return np.r_[table[np.isfinite(table[:, 0])], _alone(pair, kind, table[-1, 1 + kind], 0.0)]


def _up_to(table: Array, along: Array, end: float) -> Array:
    """The rows of a fan until `along`, which grows down the table, reaches `end`."""
    return np.r_[table[along < end], [[np.interp(end, along, column) for column in table.T]]]


def _last_true(holds: Callable[[float], bool], low: float, high: float) -> float:
    for _ in range(50):
        middle = 0.5 * (low + high)
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def _two_waves(pair: Pair, left: State, right: State) -> Array:
    release = _release(pair, left)
    if not sum(right):
        return release

    def slow_wave(occupancy: float) -> Array:
        if occupancy < sum(left):
            return _up_to(release, -release[:, 1:].sum(axis=1), -occupancy)
        speed, middle = shock(pair, left, occupancy, SLOW)
        return _jump(speed, left, middle)

    v_m, v_c = speeds(pair, sum(right))
    if abs(v_m - v_c) < 1e-6:  # at one speed the fast wave is a contact: a change of mix alone
        return np.r_[(first := slow_wave(sum(right))), _jump(v_m, tuple(first[-1, 1:]), right)]
    slower, spreading = int(v_c < v_m), fan(pair, right, FAST)

    def fast_wave(place: float) -> Array:
        """Shocks from an occupancy of 0 at a `place` of −1, no wave at 0, and the longest fan at 1."""
        if place > 0:
            return _up_to(spreading, np.linspace(0, 1, len(spreading)), place)[::-1]
        speed, middle = shock(pair, right, (1 + place) * sum(right), FAST)
        return _jump(speed, middle, right)

    def too_many_of_the_slower(place: float) -> bool:
        """They grow fewer along the fast waves, and more along the slow ones. The middle state is on both."""
        middle = fast_wave(place)[0, 1:]
        pace = speeds(pair, middle.sum())
        if pace[slower] >= pace[1 - slower] or middle[1 - slower] < -_ROUNDING:  # no shock reaches this far
            return True
        return bool(middle[slower] >= slow_wave(middle.sum())[-1, 1 + slower] - _ROUNDING)

    second = fast_wave(_last_true(too_many_of_the_slower, -1.0, 1.0))
    first = slow_wave(second[0, 1:].sum())
    # A wave of no strength may have any speed, and would upset the order.
    return np.concatenate([wave for wave in (first, second) if np.ptp(wave[:, 1:], axis=0).max() > 1e-9] or [second])


def _checked(pair: Pair, table: Array, left: State, right: State) -> Array | None:
    """The table, if its waves are in order, meet in one state and conserve both classes."""
    table = np.r_[[(table[0, 0], *left)], table, [(table[-1, 0], *right)]]
    ray, states, size = np.maximum.accumulate(table[:, 0]), table[:, 1:], max(sum(left), sum(right))
    balance = np.trapezoid(states, ray, axis=0) + ray[0] * states[0] - ray[-1] * states[-1]
    balance += _flows(pair, right) - _flows(pair, left)
    disorder = np.abs(np.diff(states, axis=0)).sum(axis=1) @ (ray - table[:, 0])[1:]
    slack = _TOLERANCE * size * max(own.max_speed for own in pair)
    sound = max(np.abs(balance).max(), disorder) <= slack and states.min() >= -_TOLERANCE * size
    return np.column_stack([ray, np.maximum(states, 0.0)]) if sound else None


def solve(pair: Pair, left: State, right: State) -> Array | None:
    """None if the waves would pass through traffic in which a class stands beyond its own jam."""
    present = [kind for kind in (0, 1) if left[kind] or right[kind]]
    if max(sum(left), sum(right)) > min((stop(pair[kind]) for kind in present), default=1.0) * (1 + 1e-9):
        return None
    if len(present) < 2:
        return _alone(pair, sum(present), sum(left), sum(right))
    return _checked(pair, _two_waves(pair, left, right), left, right)


def queue(pair: Pair, left: State) -> Array:
    """Traffic that meets a red light. One class may stop first, while the other creeps on to a second shock."""
    stops = sorted(stop(own) for own, occupancy in zip(pair, left, strict=True) if occupancy)

    def halt(state: State) -> Array:
        flows = _flows(pair, state)
        speed = -flows.sum() / (stops[-1] - sum(state))
        return _jump(speed, state, tuple(state - flows / speed))

    if not stops or sum(left) >= stops[-1] * (1 - 1e-9):
        return _jump(0.0, left, left)
    if sum(left) < stops[0] < stops[-1]:
        speed, middle = shock(pair, left, stops[0], SLOW)
        if speed < (second := halt(middle))[0, 0]:
            return np.r_[_jump(speed, left, middle), second]
    return halt(left)
