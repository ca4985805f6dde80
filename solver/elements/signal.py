"""A traffic signal with a fixed cycle."""

import itertools
import math
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from solver import limits
from solver.elements.element import Gate
from solver.errors import ScenarioError
from solver.inputs.fields import Number, derived
from solver.inputs.profiles import Array
from solver.inputs.road import Grid

_PHASES = (0, 120, 1)


class Signal(Gate):
    icon, shortcut = "signal", "G"

    red: Annotated[float, Number("Red", "s", 0, 1e9, "Length of the red phase.", slider=_PHASES)] = 30.0
    green: Annotated[float, Number("Green", "s", 0, 1e9, "Length of the green phase; 0 stays red.", slider=_PHASES)] = (
        30.0
    )
    offset: Annotated[float, Number("Offset", "s", -1e9, 1e9, "A time at which red begins.", instant=True)] = 0.0
    lost_time: Annotated[float, Number("Lost time", "s", 0, 1e9, "The start of green, in which nobody passes yet.")] = (
        0.0
    )
    motorcycle_box: Annotated[
        float, Number("Motorcycle box", "m", 0, 1000, "The other classes stop this much further back.")
    ] = 0.0
    motorcycle_head_start: Annotated[
        float, Number("Motorcycle head start", "s", 0, 1e9, "The other classes get green this much later.")
    ] = 0.0
    cross_flow_ratio: Annotated[
        float,
        Number("Cross street's flow ratio", "", 0, 1, "Its demand over its saturation flow. It uses this road's red."),
    ] = 0.0

    def effective_green(self, name: str) -> float:
        """The part of the cycle in which the class `name` may pass."""
        if not (self.red and self.green):
            return float(self.green > 0)
        return (self.green - self.lost_time - self.motorcycle_head_start * (name != "motorcycle")) / (
            self.red + self.green
        )

    def applies_to(self, direction: str) -> bool:
        return True

    def stop_lines(self, grid: Grid) -> list[Gate]:
        waits = self.lost_time or self.motorcycle_box or self.motorcycle_head_start
        return self._lines_with_waits(grid) if waits else [self]

    @derived
    def _lines_with_waits(self, grid: Grid) -> list[Gate]:
        def line(position: float, wait: float, classes: str) -> Gate:
            wait *= bool(self.red and self.green)
            return _StopLine.model_construct(
                position=position, red=self.red + wait, green=self.green - wait, offset=self.offset, classes=classes
            )

        if not (self.motorcycle_box or self.motorcycle_head_start):
            return [line(self.position, self.lost_time, "all")]
        # A box is one cell long at least, so that a coarse grid cannot lose it.
        box = max(grid.snapped(self.motorcycle_box), grid.cell_size) if self.motorcycle_box else 0.0
        back = grid.snapped(self.position) - box
        back = back % grid.length if grid.ring else max(back, 0.0)
        return [
            line(self.position, self.lost_time, "motorcycle"),
            line(back, self.lost_time + self.motorcycle_head_start, "others"),
        ]

    def check(self, grid: Grid, duration: float) -> None:
        super().check(grid, duration)
        if self.red and self.green and duration / (self.red + self.green) > limits.FRAMES:
            raise ScenarioError(f"gives more than {limits.FRAMES:,} cycles", "green")
        if self.red and 0 < self.green <= (wait := self.lost_time + self.motorcycle_head_start):
            raise ScenarioError(
                f"must be longer than the lost time and the head start, {wait:g} s",
                "green",
            )
        if self.motorcycle_box > (room := grid.length if grid.ring else self.position):
            raise ScenarioError(
                f"{self.motorcycle_box:g} m does not fit on the {room:g} m before the signal", "motorcycle_box"
            )

    def closures(self, since: float) -> Iterator[tuple[float, float]]:
        """The red phases. The cycle also repeats backwards from `offset`."""
        if self.green == 0:
            yield self.offset, math.inf
        elif self.red > 0:
            cycle = self.red + self.green
            for count in itertools.count(int(since // cycle) - 2):
                start = self.offset % cycle + count * cycle
                yield start, start + self.red

    def is_closed(self, time: Array | float) -> NDArray[np.bool_]:
        since: Any = time - self.offset  # quicker than listing the phases of a long run
        return since >= 0 if self.green == 0 else since % (self.red + self.green) < self.red

    def sweep_range(self, key: str, grid: Grid) -> tuple[float, float] | None:
        return (0.0, self.red + self.green or 60.0) if key == "offset" else super().sweep_range(key, grid)


class _StopLine(Signal):
    classes: str  # "all", "motorcycle" or "others"

    def stops(self, name: str) -> bool:
        return self.classes in ("all", "motorcycle" if name == "motorcycle" else "others")
