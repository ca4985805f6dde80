"""The triangular law (Newell, 1993; Daganzo, 1994): free speed up to capacity, then waves that run back at C."""

from solver.kernels.primitives import TRACE, Values, elementwise, maximum, minimum, select
from solver.laws.law import ClassConstants, Law


@elementwise
def _speed_and_slope(own: ClassConstants, z: Values) -> tuple[Values, Values]:
    per_z = 1 / maximum(z, TRACE)
    congested = own.wave_speed * (own.max_occupancy - z) * per_z
    slope = own.wave_speed * own.max_occupancy * per_z * per_z
    return minimum(congested, own.max_speed), select(congested < own.max_speed, slope, 0.0)


TRIANGULAR = Law("Triangular", "min(V, C·(A/z − 1))", _speed_and_slope, lambda own: own.wave_speed, has_wave_speed=True)
