"""Slope limiters. Each gives the rise from a cell's mean to its downstream face."""

from solver.kernels.primitives import Index, Values, clamp, elementwise, maximum, minimum, shift


@elementwise
def minmod(x: Values, a: Values, b: Values) -> Values:
    """The one of the three that is nearest to 0, or 0 where their signs differ."""
    return clamp(x, minimum(maximum(a, b), 0.0), maximum(minimum(a, b), 0.0))


@elementwise
def monotonised_central(values: Values, i: Index) -> Values:
    """Van Leer's MC limiter (1977): the face value stays between the neighbouring cells."""
    behind, ahead = values[i] - values[shift(i, -1)], values[shift(i, 1)] - values[i]
    return minmod(0.25 * (behind + ahead), behind, ahead)


@elementwise
def extremum_preserving(values: Values, curvature: Values, i: Index) -> Values:
    """As MC, but a smooth maximum or minimum keeps its slope. Smooth means that three cells curve the same way."""
    behind, ahead = values[i] - values[shift(i, -1)], values[shift(i, 1)] - values[i]
    bend = 0.5 * minmod(curvature[i], curvature[shift(i, -1)], curvature[shift(i, 1)])
    return minmod(0.25 * (behind + ahead), behind + bend, ahead - bend)
