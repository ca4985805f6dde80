"""Greenshields' law (1935): speed falls in a straight line."""

from solver.kernels.primitives import Values, elementwise
from solver.laws.law import ClassConstants, Law


@elementwise
def _speed_and_slope(own: ClassConstants, z: Values) -> tuple[Values, Values]:
    return own.max_speed - own.stiffness * z, own.stiffness


LINEAR = Law("Straight line", "V·(1 − z/A)", _speed_and_slope)
