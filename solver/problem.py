"""What is to be solved, whatever the model: the road, the classes and their traffic. A Scenario adds the model."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field, field_validator

from solver.elements import RoadElements
from solver.elements.element import Gate, Timed, WidthChange
from solver.elements.motorcycle_lane import MotorcycleLane
from solver.elements.side_road import SideRoad
from solver.elements.speed_limit import SpeedLimit
from solver.errors import ScenarioError
from solver.inputs import formulas, profiles
from solver.inputs.fields import Number, derived
from solver.inputs.formulas import Formula
from solver.inputs.profiles import Array, Profile
from solver.inputs.road import Grid, Road, Run
from solver.inputs.traffic import ByClass, Inflow, Initial, MainInflow, Outflow, Traffic
from solver.inputs.vehicles import BASE_CLASSES, PAPER_VEHICLES, FurtherClasses, Vehicle, further_class
from solver.laws import LAWS
from solver.laws.law import constants_of, packing_limit

_SHARE_HELP = "Motorcycles' part of the total density, and of the total inflow."
_TOLERANCE = {"x": 1e-4, "t": 1e-5}  # of a formula's highest value, where it is turned into points
if TYPE_CHECKING:
    LawName = str
else:
    LawName = Literal[tuple(LAWS)]


@lru_cache(maxsize=8)  # one edit asks for the same ones several times, and on a fine grid they take long
def _averages(profile: Profile | Formula, grid: Grid) -> Array:
    if isinstance(profile, Formula):
        return profiles.averages_of_knots(*formulas.knots(profile, "x", grid.length, grid.length), grid.faces)
    return profiles.cell_averages(profile, grid.faces)


class Problem(RoadElements):
    pressure: Literal["published", "scaled"] = Field(
        default="published",
        title="Pressure",
        description="Scaled multiplies the paper's pressure by the class's own speed, which keeps jams bounded.",
    )
    law: LawName = Field(default="linear", title="Speed law", description="How speed falls as the road fills.")
    motorcycle_share: Annotated[float, Number("Motorcycle share", "", 0, 1, _SHARE_HELP, "δ", slider=(0, 1, 0.01))] = (
        0.2
    )
    demand_factor: Annotated[
        float, Number("Demand factor", "", 0, 100, "Multiplies all demand.", slider=(0, 2, 0.01))
    ] = 1.0
    road: Road = Road()
    motorcycle: Vehicle = PAPER_VEHICLES["motorcycle"]
    car: Vehicle = PAPER_VEHICLES["car"]
    further: FurtherClasses = Field(default=FurtherClasses(), alias="vehicle")
    initial: Initial = Initial()
    run: Run = Run()
    inflow: MainInflow | None = None
    outflow: Outflow | None = None
    opposite: Inflow | None = None  # the demand at the far end, for the opposite direction

    @field_validator(*BASE_CLASSES, mode="before")
    @classmethod
    def _fill_vehicle(cls, value: Any, info: Any) -> Any:
        return {**dict(PAPER_VEHICLES[info.field_name]), **value} if isinstance(value, dict) else value

    # The classes

    @property
    @derived
    def vehicles(self) -> dict[str, Vehicle]:
        """Every class, by name, in the order of the class axis of all arrays."""
        further = {name: further_class(name, own, self.car) for name, own in self.further}
        return {"motorcycle": self.motorcycle, "car": self.car, **further}

    @property
    def classes(self) -> tuple[str, ...]:
        return (*BASE_CLASSES, *(self.further.model_extra or ()))

    def vehicle(self, name: str) -> Vehicle:
        """The keys of the class `name`."""
        self.class_index(name)  # which refuses an unknown name
        return self.vehicles[name]

    def class_index(self, name: str) -> int:
        """The place of the class `name` on the class axis."""
        if name not in (classes := self.classes):
            raise ScenarioError(f"there is no class {name!r:.40}; the scenario has {', '.join(classes)}")
        return classes.index(name)

    @derived
    def is_in_use(self, name: str, until: float = math.inf) -> bool:
        """Whether the class is on the road at the start, arrives, or is put there by an edit up to the time `until`."""
        tables = [self.initial, *(edit for edit in self.edit if edit.time <= until)]
        arrives = any(
            self.waiting_at_start(name, entry) or not profiles.is_zero(self.demand_profile(name, entry))
            for entry, table in enumerate(self.entries)
            if table is not None
        )
        return bool(arrives or any(np.any(self.density_in(table, name)) for table in tables))

    @property
    def classes_in_use(self) -> list[str]:
        """Those that are on the road at some time."""
        return [name for name in self.classes if self.is_in_use(name)]

    @derived
    def classes_that_count(self, until: float = math.inf) -> list[str]:
        """Motorcycles, cars, and the further classes in use. An empty one must change nothing."""
        return [name for name in self.classes if name in BASE_CLASSES or self.is_in_use(name, until)]

    def packing_limit(self, name: str) -> float:
        """The area occupancy at which nobody of this class can move."""
        return packing_limit(LAWS[self.law].speed_and_slope, constants_of(self.vehicle(name)))

    @property
    def full_occupancy(self) -> float:
        """The area occupancy at which every class stands still."""
        return max(map(self.packing_limit, self.classes_that_count()))

    @property
    def top_speed(self) -> float:
        """The maximum speed of the fastest class."""
        return max(self.vehicle(name).max_speed for name in self.classes_that_count())

    def share(self, name: str, motorcycle_share: float | None = None) -> float:
        """The class's part of a total that is split by `motorcycle_share`, by default the scenario's."""
        share = self.motorcycle_share if motorcycle_share is None else motorcycle_share
        return {"motorcycle": share, "car": 1 - share}.get(name, 0.0)

    def mean_area(self, motorcycle_share: float | None = None) -> float:
        """Area of the average motorcycle or car (m²) at this share of motorcycles."""
        return sum(self.share(name, motorcycle_share) * self.vehicle(name).area for name in BASE_CLASSES)

    @derived
    def vehicles_in_run(self, name: str) -> float:
        """Those of the class that start on the road or arrive during the run."""
        sources = [(self.density_profile(name), self.road.length)]
        sources += [(self.demand_profile(name, entry), self.run.duration) for entry in range(len(self.entries))]
        return sum(end * float(profiles.cell_averages(profile, np.array([0.0, end]))[0]) for profile, end in sources)

    def mix(self, motorcycle_share: float | None = None) -> dict[str, float]:
        """Each class's part of uniform traffic. Further classes have the part that they have in the run."""
        counts = {name: self.vehicles_in_run(name) for name in self.classes} if self.further.model_extra else {}
        further = {
            name: count / (sum(counts.values()) or 1.0) for name, count in counts.items() if name not in BASE_CLASSES
        }
        return {
            name: (1 - sum(further.values())) * self.share(name, motorcycle_share) for name in BASE_CLASSES
        } | further

    # The road

    @property
    def grid(self) -> Grid:
        return Grid(self.road.length, self.road.width, self.run.cells, self.road.ends == "ring")

    @property
    def cell_size(self) -> float:
        return self.road.length / self.run.cells

    def widths(self, time: float | None = None) -> Array:
        """The road's width by cell: the one that is in force from `time` on, or else the permanent one."""
        grid, width = self.grid, np.full(self.run.cells, np.inf)
        for change in self.elements(WidthChange):
            if not change.takes_hold if time is None else change.holds_at(time):
                width[change.cells(grid)] = np.minimum(width[change.cells(grid)], change.width)
        return np.where(np.isinf(width), self.road.width, width)

    def max_speeds(self, time: float | None = None) -> Array:
        """[class, cell], with the speed limits that are in force from `time` on, or else the permanent ones."""
        grid, speeds = (
            self.grid,
            np.array([[each.max_speed] for each in self.vehicles.values()]).repeat(self.run.cells, 1),
        )
        for limit in self.elements(SpeedLimit):
            if limit.is_permanent if time is None else limit.holds_at(time):
                speeds[:, limit.cells(grid)] = np.minimum(speeds[:, limit.cells(grid)], limit.speed)
        return speeds

    def lane_widths(self) -> Array:
        """The motorcycle lane's width by cell. Where lanes overlap, the widest holds."""
        grid, width = self.grid, np.zeros(self.run.cells)
        for lane in self.elements(MotorcycleLane):
            width[lane.cells(grid)] = np.maximum(width[lane.cells(grid)], lane.width)
        return width

    def next_change(self, time: float) -> float:
        """When a timed element next begins or ends after this time; inf if never."""
        return min((each.next_change(time) for each in self.elements(Timed)), default=math.inf)

    @derived
    def stop_lines(self) -> list[Gate]:
        """One for each gate, in their order, and then the further ones that some gates have."""
        grid = self.grid
        lines = [gate.stop_lines(grid) for gate in self.elements(Gate)]
        return [own[0] for own in lines] + [line for own in lines for line in own[1:]]

    @derived
    def side_faces(self) -> list[int]:
        """The face of each side road. Each has one of its own within the road: the nearest that is still free."""
        grid, taken = self.grid, dict[int, None]()
        for road in self.elements(SideRoad):
            nearest = grid.nearest_face(road.position)
            near = (nearest + sign * step for step in range(grid.cells + 1) for sign in (1, -1))
            if (face := next((face for face in near if 0 < face < grid.cells and face not in taken), None)) is None:
                raise ScenarioError("must be more than the number of side roads", "run.cells")
            taken[face] = None
        return list(taken)

    # The traffic

    def as_points(self, given: Any, variable: str = "x") -> Profile:
        """A key's profile over "x" or "t" as a number or points, also if it is a formula. It is 0 if none is given."""
        if not isinstance(given, Formula):
            return given or 0.0
        end = self.road.length if variable == "x" else self.run.duration
        return formulas.profile(given, variable, end, self.road.length, _TOLERANCE[variable])

    def _part(self, table: ByClass | None, name: str, ending: str, variable: str) -> Profile:
        if table is not None and (total := table.value(f"total{ending}")) is not None and name in BASE_CLASSES:
            return profiles.scaled(self.as_points(total, variable), self.share(name))
        return self.as_points(table and table.value(name + ending), variable)

    def density_profile(self, name: str) -> Profile:
        """The class's density along the road at the start, in veh/m."""
        return self._part(self.initial, name, "_density", "x")

    def speed_profile(self, name: str) -> Profile | None:
        """The class's speed along the road at the start, or None where it is left at equilibrium."""
        return (
            None if (given := self.initial.value(f"{name}_speed")) in (None, "equilibrium") else self.as_points(given)
        )

    @property
    @derived
    def entries(self) -> list[Inflow | None]:
        """The demand at each place where traffic arrives: the entrance, and then each side road."""
        return [self.inflow, *(road.joining for road in self.side_road if road.applies_to("forward"))]

    def demand_profile(self, name: str, entry: int = 0) -> Profile:
        """The class's demand over time in veh/s, at the entrance or at another of `entries`."""
        demand = self._part(self.entries[entry], name, "", "t")
        return demand if self.demand_factor == 1 else profiles.scaled(demand, self.demand_factor)

    def end_speed(self, table: Literal["inflow", "outflow"]) -> Profile | None:
        """The speed that was measured at the entrance or the exit over time, if there is one."""
        given = (end := self.value(table)) and end.speed
        return None if given is None else self.as_points(given, "t")

    def waiting_at_start(self, name: str, entry: int = 0) -> float:
        """The vehicles of the class that are already waiting there."""
        return ((table := self.entries[entry]) and table.value(f"{name}_waiting")) or 0.0

    def density_in(self, table: Traffic, name: str) -> Array | None:
        """The density by cell that the start or an edit gives the class, or None if it gives none."""
        if isinstance(table.total_density, Formula) and name in BASE_CLASSES:
            return _averages(table.total_density, self.grid) * self.share(name)
        if table.total_density is not None and name in BASE_CLASSES:
            return _averages(self._part(table, name, "_density", "x"), self.grid).copy()
        return None if (given := table.value(f"{name}_density")) is None else _averages(given, self.grid).copy()

    def speed_in(self, table: Traffic, name: str) -> Array | None:
        """The same for its speed, which is None at equilibrium too."""
        given = table.value(f"{name}_speed")
        return None if given in (None, "equilibrium") else _averages(given, self.grid).copy()

    def initial_density(self, name: str) -> Array:
        """The class's density by cell at the start."""
        return np.zeros(self.run.cells) if (density := self.density_in(self.initial, name)) is None else density

    def initial_speed(self, name: str) -> Array | None:
        """The class's speed by cell at the start, or None where it is left at equilibrium."""
        return self.speed_in(self.initial, name)

    def occupancy_in(self, table: Traffic) -> Array:
        """The area occupancy by cell of the densities that the start or an edit gives."""
        given = ((each.area, self.density_in(table, name)) for name, each in self.vehicles.items())
        return sum(area * density for area, density in given if density is not None) / self.widths()

    def initial_occupancy(self) -> Array:
        """The area occupancy of all classes by cell at the start."""
        return self.occupancy_in(self.initial)
