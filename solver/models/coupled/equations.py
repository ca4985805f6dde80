"""The multi-class Aw-Rascle-Zhang model (Aw and Rascle, 2000; Zhang, 2002). Every class feels the area occupancy z:

    z = Σ a·ρ/W(x)        p = β·(V − ṽ(z))                   v = max(0, w − p)
    ρ_t + (ρv)_x = 0      (ρw)_t + (ρwv)_x = ρ(w_e − w)/τ    w_e = min(V, max(0, ṽ) + p)

ṽ is the speed law. With β = 1 and a start at equilibrium, w stays V and this is the multi-class LWR model.
"""

from solver.kernels.primitives import Values, elementwise, maximum
from solver.laws.law import ClassConstants, SpeedLaw, limited


@elementwise
def pressure(law: SpeedLaw, own: ClassConstants, z: Values) -> Values:
    """p at the occupancy z."""
    return own.anticipation * (own.max_speed - law(own, z)[0])


@elementwise
def speed(law: SpeedLaw, own: ClassConstants, w: Values, z: Values) -> Values:
    """v at the occupancy z."""
    return maximum(w - pressure(law, own, z), 0.0)


@elementwise
def limited_speed(law: SpeedLaw, own: ClassConstants, limit: Values, w: Values, z: Values) -> Values:
    """v where the class's maximum speed is `limit`. Drivers lag as far behind that as they did behind V."""
    return speed(law, limited(own, limit), w - (own.max_speed - limit), z)


@elementwise
def settled_lag(law: SpeedLaw, own: ClassConstants, z: Values) -> Values:
    """V − w_e, in a form that is exactly 0 if β is 1."""
    free = law(own, z)[0]
    return maximum((1 - own.anticipation) * (own.max_speed - free) - maximum(-free, 0.0), 0.0)
