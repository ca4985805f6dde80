"""A stretch on which the road has another width: road works, a crash, a bus stop or a widening."""

from typing import Any

from solver.elements.element import WidthChange
from solver.inputs.road import Grid


class Narrowing(WidthChange):
    icon, shortcut = "narrowing", "N"

    @classmethod
    def placed(cls, grid: Grid, *places: float) -> dict[str, Any]:
        return super().placed(grid, *places) | {"width": grid.width / 2}
