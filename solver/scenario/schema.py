"""Every key of a scenario, with its default, unit, range and help."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from solver import limits
from solver.scenario import profiles
from solver.scenario.fields import DensityProfile, FlowProfile, Number, Section, SpeedProfile, Text
from solver.scenario.profiles import Profile

FORMAT = 1
CLASSES = ("motorcycle", "car")
SCHEME_NAMES = {"paper": ("roe", "godunov"), "coupled": ("muscl", "upwind")}  # the default comes first
PAPER_DENSITY_LIMIT = 1.0  # veh/m, both classes together
_LONGEST_ROAD = 1e6
LONGEST_TIME = 1e7
_CONGESTED = ((0.0, 0.3), (130.0, 0.3), (130.0, 0.6), (180.0, 0.6), (180.0, 0.1))

Position = Annotated[float, Number("Position", "m", 0, _LONGEST_ROAD, "It snaps to the nearest cell face.")]


class Road(Section):
    length: Annotated[float, Number("Length", "m", 0.1, _LONGEST_ROAD, "Length of the road.", "L")] = 200.0
    width: Annotated[float, Number("Width", "m", 0.01, 1000, "Width that the classes share.", "W")] = 12.0
    ends: Literal["ring", "open"] = Field(
        default="ring",
        title="Ends",
        description="On a ring, what leaves the end comes back at the start. Open ends continue the state beside them.",
    )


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

    @property
    def area(self) -> float:
        return self.length * self.width


_VEHICLES = {
    "motorcycle": Vehicle(
        max_speed=11.0, max_occupancy=0.85, relaxation_time=2.0, pressure_exponent=2.23, length=1.8, width=1.6 / 3
    ),
    "car": Vehicle(
        max_speed=13.8, max_occupancy=0.74, relaxation_time=2.5, pressure_exponent=2.12, length=4.0, width=1.6
    ),
}


class Initial(Section):
    total_density: DensityProfile | None = None
    motorcycle_density: DensityProfile | None = None
    car_density: DensityProfile | None = None
    motorcycle_speed: SpeedProfile = "equilibrium"
    car_speed: SpeedProfile = "equilibrium"

    @model_validator(mode="before")
    @classmethod
    def _one_way_to_give_density(cls, data: Any) -> Any:
        if isinstance(data, dict):
            by_class = any(data.get(f"{name}_density") is not None for name in CLASSES)
            if by_class and data.get("total_density") is not None:
                raise ValueError("give total_density, or motorcycle_density and car_density, but not both")
            if not by_class and data.get("total_density") is None:
                return {**data, "total_density": _CONGESTED}
        return data


class Run(Section):
    duration: Annotated[float, Number("Duration", "s", 1e-6, LONGEST_TIME, "Time to simulate.", "T")] = 60.0
    cells: Annotated[int, Number("Cells", "", 2, limits.CELLS, "Equal cells along the road.", "J", whole=True)] = 40
    time_step: Annotated[
        float | Literal["auto"],
        Number("Time step", "s", 1e-9, LONGEST_TIME, "A step too long to be stable is split.", "Δt", "auto"),
    ] = "auto"
    record_every: Annotated[float, Number("Record every", "s", 1e-6, LONGEST_TIME, "Time between exported frames.")] = (
        1.0
    )
    scheme: Text | None = Field(default=None, title="Scheme", description="Numerical method. The paper uses roe.")


class Detector(Section):
    position: Position


class Signal(Section):
    position: Position
    red: Annotated[float, Number("Red", "s", 0, 1e9, "Length of the red phase.")] = 30.0
    green: Annotated[float, Number("Green", "s", 0, 1e9, "Length of the green phase; 0 stays red.")] = 30.0
    offset: Annotated[float, Number("Offset", "s", -1e9, 1e9, "A time at which red begins.")] = 0.0


class Narrowing(Section):
    start: Annotated[float, Number("Start", "m", 0, _LONGEST_ROAD, "Where the road narrows.")]
    end: Annotated[float, Number("End", "m", 0, _LONGEST_ROAD, "Where it widens again.")]
    width: Annotated[float, Number("Width", "m", 0.001, 1000, "Width that is left.")]


class Inflow(Section):
    total: FlowProfile | None = None
    motorcycle: FlowProfile | None = None
    car: FlowProfile | None = None

    @model_validator(mode="after")
    def _one_way_to_give_demand(self) -> Self:
        if self.total is not None and (self.motorcycle, self.car) != (None, None):
            raise ValueError("give total, or motorcycle and car, but not both")
        return self


class Scenario(Section):
    """A complete, valid description of one run. Build one with `solver.load`; derive others with `updated`."""

    format: Literal[1] = 1
    title: Text = ""
    description: Text = ""
    model: Literal["paper", "coupled"] = "paper"
    motorcycle_share: Annotated[
        float,
        Number("Motorcycle share", "", 0, 1, "Motorcycles' part of the total density, and of the total inflow.", "δ"),
    ] = 0.2
    road: Road = Road()
    motorcycle: Vehicle = _VEHICLES["motorcycle"]
    car: Vehicle = _VEHICLES["car"]
    initial: Initial = Initial()
    run: Run = Run()
    detector: tuple[Detector, ...] = Field(default=(), max_length=limits.FEATURES)
    signal: tuple[Signal, ...] = Field(default=(), max_length=limits.FEATURES)
    narrowing: tuple[Narrowing, ...] = Field(default=(), max_length=limits.FEATURES)
    inflow: Inflow | None = None

    @field_validator(*CLASSES, mode="before")
    @classmethod
    def _fill_vehicle(cls, value: Any, info: Any) -> Any:
        return {**dict(_VEHICLES[info.field_name]), **value} if isinstance(value, dict) else value

    @property
    def scheme(self) -> str:
        return self.run.scheme or SCHEME_NAMES[self.model][0]

    @property
    def cell_size(self) -> float:
        return self.road.length / self.run.cells

    @property
    def full_occupancy(self) -> float:
        """The area occupancy at which both classes stand still."""
        return max(self.motorcycle.max_occupancy, self.car.max_occupancy)

    def vehicle(self, name: str) -> Vehicle:
        return self.motorcycle if name == "motorcycle" else self.car

    def share(self, name: str) -> float:
        return self.motorcycle_share if name == "motorcycle" else 1 - self.motorcycle_share

    def mean_area(self, motorcycle_share: float | None = None) -> float:
        """Area of the average vehicle (m²) at this share of motorcycles."""
        share = self.motorcycle_share if motorcycle_share is None else motorcycle_share
        return share * self.motorcycle.area + (1 - share) * self.car.area

    def density_profile(self, name: str) -> Profile:
        if self.initial.total_density is not None:
            return profiles.scaled(self.initial.total_density, self.share(name))
        return getattr(self.initial, f"{name}_density") or 0.0

    def demand_profile(self, name: str) -> Profile:
        if self.inflow is not None and self.inflow.total is not None:
            return profiles.scaled(self.inflow.total, self.share(name))
        return getattr(self.inflow, name, None) or 0.0

    def to_dict(self) -> dict[str, Any]:
        """The scenario as the tables of its file. What is absent or left to its default choice is left out."""
        return _plain(self)

    def updated(self, changes: dict[str, Any]) -> "Scenario":
        """A validated copy with dotted keys changed, such as {"road.width": 7}. None removes a key."""
        from solver.scenario.keys import apply_changes
        from solver.scenario.validation import build

        return build(apply_changes(self.to_dict(), changes))


def _plain(value: Any) -> Any:
    if isinstance(value, Section):
        return {key: _plain(item) for key, item in value if item not in (None, (), "")}
    if isinstance(value, tuple) and isinstance(value[0], Section):
        return [_plain(item) for item in value]
    return value
