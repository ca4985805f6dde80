"""A stretch on which each class's maximum speed is the lesser of its own and the limit."""

from typing import Annotated, Any

from solver.elements.element import Timed
from solver.inputs.fields import Number
from solver.inputs.road import Grid


class SpeedLimit(Timed):
    icon, shortcut, for_streets = "speed_limit", "T", True

    speed: Annotated[float, Number("Speed", "speed", 0.01, 200, "The limit. Where limits overlap, the lowest holds.")]

    @classmethod
    def placed(cls, grid: Grid, *places: float) -> dict[str, Any]:
        return super().placed(grid, *places) | {"speed": 30 / 3.6}

    @property
    def caption(self) -> str:
        return f"{3.6 * self.speed:.3g} km/h"
