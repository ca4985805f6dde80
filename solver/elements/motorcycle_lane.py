"""A part of the road's width that only motorcycles may use. They may use the rest as well."""

import math
from typing import Annotated, Any

from solver.elements.element import OneWay, Stretch
from solver.errors import ScenarioError
from solver.inputs.fields import Number
from solver.inputs.road import Grid


class MotorcycleLane(OneWay, Stretch):
    icon, shortcut, for_streets = "motorcycle_lane", "C", True

    width: Annotated[float, Number("Width", "m", 0, 1000, "The part of the road that is the lane.", slider=(0, 5, 0.1))]

    @classmethod
    def placed(cls, grid: Grid, *places: float) -> dict[str, Any]:
        return super().placed(grid, *places) | {"width": min(2.0, grid.width / 2)}

    @property
    def caption(self) -> str:
        return f"{self.width:g} m lane"

    def check(self, grid: Grid, duration: float) -> None:
        super().check(grid, duration)
        if self.width >= grid.width:
            raise ScenarioError(f"{self.width:g} m leaves nothing of the {grid.width:g} m road to the others", "width")

    def room_for(self, key: str, grid: Grid) -> tuple[float, float]:
        rooms = {"width": (0.0, 0.9 * grid.width), "road.width": (1.1 * self.width, math.inf)}
        return rooms.get(key) or super().room_for(key, grid)
