"""The Riemann problem of the coupled model for one class alone on an even road, without relaxation.

Its pressure V·a·ρ/(A·W) is then the paper model's with an exponent of 1, and so is the solution.
"""

from solver.exact import aw_rascle
from solver.models import coupled, paper
from solver.scenario.profiles import Array


def linear_law(law: coupled.Law, width: float) -> paper.Law:
    return paper.Law(
        max_speed=law.max_speed,
        max_occupancy=law.max_speed,  # this law's ψρ is the pressure itself, which stops traffic at V
        relaxation_rate=0.0,
        exponent=1.0,
        psi=law.stiffness * law.area / width,
    )


def solve(
    law: coupled.Law, left: tuple[float, float], right: tuple[float, float], ray: Array, width: float
) -> tuple[Array, Array]:
    """Density and speed along x/t = `ray`, between two (density, speed) states. A vacuum has speed V.

    Neither state may be denser than the class's own jam, or faster than equilibrium.
    """
    return aw_rascle.solve(linear_law(law, width), left, right, ray)
