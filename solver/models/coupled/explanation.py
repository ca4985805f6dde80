"""The coupled model's equations, for people to read."""

from solver.explanation import CLASS_KEYS, CONSERVATION, PAPER, Equation, Equations
from solver.laws.law import Law


def explained(law: Law, anticipating: bool) -> Equations:
    """With this speed law, and with β only if some class has one below 1."""
    target, meaning, pressure = "V", "which tends to V", "p = V − ṽ"
    if anticipating:
        target, meaning, pressure = "min(V, max(0, ṽ) + p)", "and adapt their speed to the speed law", "p = β·(V − ṽ)"
    return Equations(
        "The shared-road model",
        "Each class obeys these equations, and all classes feel the same occupancy z, in the Aw-Rascle-Zhang form.",
        (
            CONSERVATION,
            Equation(f"∂_t(ρw) + ∂_x(ρwv) = ρ({target} − w)/τ", f"Drivers carry their desired speed w, {meaning}."),
            Equation("v = max(0, w − p)", "The speed. Nobody drives backwards."),
            Equation(pressure, "The pressure: how much drivers hold back as the road fills."),
            Equation(f"ṽ = {law.formula}", f"The speed law: {law.title}. It gives the speed of uniform traffic."),
            Equation(
                "z = Σ_k a_kρ_k/W(x)",
                "The covered part of the road, summed over the classes k. a is a vehicle's length × width.",
            ),
        ),
        (*CLASS_KEYS, *["wave_speed"] * law.has_wave_speed, *["anticipation"] * anticipating),
        (PAPER,),
    )
