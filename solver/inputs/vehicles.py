"""A class of vehicle: its keys, and the classes that come with their own values."""

import re
from functools import lru_cache
from typing import Annotated, Any

from pydantic import ConfigDict, Field, create_model, model_validator

from solver import limits
from solver.errors import ScenarioError
from solver.inputs.fields import Number, Section

BASE_CLASSES = ("motorcycle", "car")  # every scenario has these, first and in this order


class Vehicle(Section):
    max_speed: Annotated[float, Number("Max speed", "speed", 0.01, 200, "Speed on an empty road.", "V")]
    max_occupancy: Annotated[
        float, Number("Max occupancy", "", 0.001, 1, "Covered part of the road at which this class stops.", "A")
    ]
    relaxation_time: Annotated[
        float,
        Number("Relaxation time", "s", 1e-4, 1e12, "Time to adapt to the equilibrium speed; inf is never.", "τ", "inf"),
    ]
    pressure_exponent: Annotated[
        float, Number("Pressure exponent", "", 0.1, 10, "Exponent of the pressure, in the paper model only.", "γ")
    ]
    length: Annotated[float, Number("Length", "m", 0.01, 100, "Length of one vehicle.", "l")]
    width: Annotated[float, Number("Width", "m", 0.01, 100, "Width of one vehicle.", "w")]
    wave_speed: Annotated[
        float,
        Number("Jam wave speed", "speed", 0.01, 200, "How fast a green light's wave runs back through a queue.", "C"),
    ] = 5.0
    anticipation: Annotated[
        float, Number("Anticipation", "", 0.01, 1, "Below 1, drivers brake late, and jams come from nothing.", "β")
    ] = 1.0

    @property
    def area(self) -> float:
        return self.length * self.width


PAPER_VEHICLES = {
    "motorcycle": Vehicle(
        max_speed=11.0, max_occupancy=0.85, relaxation_time=2.0, pressure_exponent=2.23, length=1.8, width=1.6 / 3
    ),
    "car": Vehicle(
        max_speed=13.8, max_occupancy=0.74, relaxation_time=2.5, pressure_exponent=2.12, length=4.0, width=1.6
    ),
}

# For the triangular law. They lie among published values, and are not fitted to any one street.
STREET_VEHICLES = {
    "motorcycle": PAPER_VEHICLES["motorcycle"].model_copy(
        update={"max_occupancy": 0.55, "length": 2.0, "width": 0.8, "wave_speed": 2.6}
    ),
    "car": PAPER_VEHICLES["car"].model_copy(update={"max_occupancy": 0.274}),
}
# Typical sizes, and speeds beside cars that drive at 50 km/h.
READY_CLASSES = {
    "bus": {"length": 11.0, "width": 2.5, "max_speed": 12.0},
    "minibus": {"length": 5.5, "width": 2.0, "max_speed": 13.0},
    "truck": {"length": 7.5, "width": 2.4, "max_speed": 11.0},
    "light_goods": {"length": 5.0, "width": 1.9, "max_speed": 12.5},
    "three_wheeler": {"length": 2.8, "width": 1.4, "max_speed": 10.0},
    "bicycle": {"length": 1.9, "width": 0.6, "max_speed": 4.5},
}
# A class's name begins keys, columns and entries of the summary, so it must not be like any other.
_TAKEN = re.compile(
    "motorcycle|car|total|all|area|file|sheet|decimal|columns|stamp|detector|frame|version|scenario|warnings|signals"
    "|classes|mapping|interval|date_order|group|day|period|rows|codes|none|other|pedestrian"
    "|speed|opposite|incidents|side_roads|steps|time_s|queue_reaches_entrance|.*_(density|speed|waiting|unit)"
)
_OPTIONAL: dict[str, Any] = {key: (Annotated[float | None, number], None) for key, number in Vehicle.numbers().items()}
OwnKeys: Any = create_model("OwnKeys", __base__=Section, **_OPTIONAL)


def check_name(name: str) -> None:
    """Refuse a name that a further class cannot have."""
    if not re.fullmatch("[a-z][a-z0-9_]{0,29}", str(name)):
        raise ScenarioError("a class's name takes up to 30 small letters, digits and _", f"{name!s:.40}")
    if _TAKEN.fullmatch(name):
        raise ScenarioError(f"write [{name}]" if name in BASE_CLASSES else "that name has another use", name)


class FurtherClasses(Section):
    """The tables [vehicle.NAME]. Each holds only the keys that were given."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, OwnKeys] = Field(init=False)

    @model_validator(mode="before")
    @classmethod
    def _check_names(cls, tables: Any) -> Any:
        for count, name in enumerate(tables if isinstance(tables, dict) else (), start=len(BASE_CLASSES) + 1):
            check_name(name)
            if count > limits.CLASSES:
                raise ValueError(f"a scenario has at most {limits.CLASSES} classes, with motorcycles and cars")
        return tables


@lru_cache(maxsize=64)
def further_class(name: str, own: Section, car: Vehicle) -> Vehicle:
    """Its own keys; else a ready class's size and speed; else the cars' keys."""
    return car.model_copy(update=READY_CLASSES.get(name, {}) | {key: value for key, value in own if value is not None})
