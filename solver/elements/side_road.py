"""A side road: a part of each class's flow leaves there, and other traffic joins."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from solver.elements.element import OneWay, Point
from solver.errors import ScenarioError
from solver.inputs.fields import Number
from solver.inputs.road import Grid
from solver.inputs.traffic import ByClass, Inflow

_PART = Number("Share leaving", "", 0, 1, "The part of the flow that turns off here.", slider=(0, 1, 0.01))
_PRIORITY = "Past capacity, the part of the road ahead that joining traffic gets."


class Leaving(ByClass):
    """A part for each class. One that is not named does not leave."""

    endings: ClassVar = {"": _PART}


@dataclass(frozen=True)
class _PartOrTable(Number):
    def check(self, value: Any) -> Any:
        return Leaving.model_validate(dict(value)) if isinstance(value, dict | Leaving) else super().check(value)


class SideRoad(OneWay, Point):
    icon, shortcut, for_streets = "side_road", "R", True

    leaving: Annotated[float | Leaving, _PartOrTable(**vars(_PART))] = 0.0
    priority: Annotated[float, Number("Joining share", "", 0, 1, _PRIORITY)] = 0.3
    joining: Inflow | None = None

    @classmethod
    def placed(cls, grid: Grid, *places: float) -> dict[str, Any]:
        position = min(max(places[0], grid.cell_size), grid.length - grid.cell_size)
        return {"position": position, "leaving": 0.1, "joining": {"total": 0.1}}

    def part_leaving(self, name: str) -> float:
        """Of the flow of the class `name`."""
        return (self.leaving.value(name) or 0.0) if isinstance(self.leaving, Leaving) else self.leaving

    def worth_varying(self) -> list[str]:
        joining = [name for name, flow in self.joining or () if flow is not None and not name.endswith("_waiting")]
        return [*super().worth_varying(), *(f"joining.{name}" for name in joining)]

    def check(self, grid: Grid, duration: float) -> None:
        super().check(grid, duration)
        if self.position in (0, grid.length):
            raise ScenarioError("must lie between the ends of the road", "position")

    def room_for(self, key: str, grid: Grid) -> tuple[float, float]:
        return (1.01 * self.position, float("inf")) if key == "road.length" else super().room_for(key, grid)

    def shifted(self, time: float) -> dict[str, Any]:
        return {f"joining.{key}": value for key, value in self.joining.shifted(time).items()} if self.joining else {}
