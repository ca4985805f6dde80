"""The paper model's equations, for people to read."""

from solver.explanation import CLASS_KEYS, CONSERVATION, PAPER, Equation, Equations


def explained(scaled: bool) -> Equations:
    """As published, or with the scaled pressure."""
    pressure = Equation("p = (ψρ)^γ", "The pressure: how much drivers hold back in dense traffic.")
    if scaled:
        pressure = Equation(
            "p = V·(ψρ/A)^γ", f"{pressure.meaning} The paper's own has no V or A, and is too weak to hold a jam."
        )
    return Equations(
        "The paper's model" + ", with scaled pressure" * scaled,
        "Each class obeys these equations by itself, so cars and motorcycles never slow down for each other.",
        (
            CONSERVATION,
            Equation("∂_t(ρw) + ∂_x(ρwv) = ρ(v_e − v)/τ", "Drivers carry w with them, and adapt their speed to v_e."),
            Equation("w = v + p", "The speed that a driver would have without the pressure."),
            pressure,
            Equation("v_e = V·max(0, 1 − ψρ/A)", "The equilibrium speed, which falls as the road fills."),
            Equation(
                "ψ_m = ā/(Wδ),  ψ_c = ā/(W(1 − δ))",
                "ψρ is the covered part of the road, as motorcycles (m) or cars (c) infer it from their own density.",
            ),
            Equation("ā = δa_m + (1 − δ)a_c", "The area of the average vehicle. a is a vehicle's length × width."),
        ),
        (*CLASS_KEYS, "pressure_exponent"),
        (PAPER,),
    )
