"""The quantities that are shown, and their units. Everything is computed and stored in SI."""

from typing import NamedTuple


class Unit(NamedTuple):
    label: str
    per_si: float  # shown value = SI value × per_si


SYSTEMS = {
    "si": {"density": Unit("veh/m", 1.0), "speed": Unit("m/s", 1.0), "flow": Unit("veh/s", 1.0)},
    "traffic": {"density": Unit("veh/km", 1000.0), "speed": Unit("km/h", 3.6), "flow": Unit("veh/h", 3600.0)},
}
QUANTITY_NAMES = {"density": "Density", "speed": "Speed", "flow": "Flow", "occupancy": "Area occupancy"}


def unit_of(quantity: str, system: str = "si") -> Unit:
    """`quantity` is density, speed, flow or occupancy; anything else is a unit that never changes."""
    if quantity == "occupancy":
        return Unit("m²/m²", 1.0)
    return SYSTEMS[system].get(quantity, Unit(quantity, 1.0))


def axis_label(quantity: str, system: str = "si") -> str:
    """The quantity's name with its unit in this system."""
    return f"{QUANTITY_NAMES[quantity]} ({unit_of(quantity, system).label})"
