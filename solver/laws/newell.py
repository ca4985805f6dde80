"""The law of Newell (1961) and Franklin (1961): a smooth curve from the free speed to waves that run back at C."""

from solver.kernels.power import exponential
from solver.kernels.primitives import TRACE, Values, clamp, elementwise, maximum
from solver.laws.law import ClassConstants, Law

_SETTLED = 200.0  # beyond this, exp(−u) is as good as 0 or as infinite


@elementwise
def _speed_and_slope(own: ClassConstants, z: Values) -> tuple[Values, Values]:
    per_z = 1 / maximum(z, TRACE)
    u = own.wave_speed / own.max_speed * (own.max_occupancy - z) * per_z
    hindrance = exponential(-clamp(u, -_SETTLED, _SETTLED))
    return own.max_speed * (1 - hindrance), own.wave_speed * own.max_occupancy * per_z * per_z * hindrance


NEWELL = Law(
    "Newell–Franklin",
    "V·(1 − exp(−(C/V)·(A/z − 1)))",
    _speed_and_slope,
    lambda own: own.wave_speed,
    has_wave_speed=True,
)
