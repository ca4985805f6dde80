"""Traffic as it was measured on a road: in intervals of one length, at known positions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from solver.errors import ScenarioError
from solver.inputs.profiles import Array

Quantity = Literal["density", "flow", "speed"]
QUANTITIES: tuple[Quantity, ...] = ("density", "flow", "speed")


@dataclass(frozen=True, eq=False)
class Day:
    """Density, flow and speed by class, each as [interval, position] over the road's whole width.

    NaN means that nothing was measured. Where the road is known to be empty, density and flow are 0 and speed is NaN.
    Traffic that the file does not tell apart is the class "car". Traffic moves towards higher positions.
    """

    source: str  # the file's name
    edges: Array  # of the intervals, in s from the first; one more than there are intervals
    positions: Array  # in m from the first, rising: detectors, or the centres of cells
    density: dict[str, Array]  # veh/m
    flow: dict[str, Array]  # veh/s
    speed: dict[str, Array]  # m/s
    clock_start: float | None = None  # s after midnight
    road_width: float | None = None  # m
    notes: tuple[str, ...] = ()  # whatever was assumed or left out, in sentences for the user
    cell_length: float | None = None  # m, where the values are means over cells; None for detectors
    origin: float = 0.0  # m: where the first position lies in the file's own measure
    names: tuple[str, ...] = ()  # of the detectors, where the file names them

    def __post_init__(self) -> None:
        steps = np.diff(self.edges)
        if len(steps) < 1 or self.edges[0] != 0 or steps[0] <= 0 or not np.allclose(steps, steps[0], rtol=1e-6):
            raise ScenarioError("must rise from 0 in equal steps", "edges")
        if len(self.positions) < 1 or self.positions[0] != 0 or not (np.diff(self.positions) > 0).all():
            raise ScenarioError("must rise from 0", "positions")
        shape = (len(steps), len(self.positions))
        for quantity in QUANTITIES:
            values = getattr(self, quantity)
            if not values or set(values) != set(self.speed) or any(np.shape(each) != shape for each in values.values()):
                raise ScenarioError(f"must hold {shape[0]} intervals by {shape[1]} positions for each class", quantity)

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(self.speed)

    @property
    def interval(self) -> float:
        return float(self.edges[1])

    @property
    def duration(self) -> float:
        return float(self.edges[-1])

    @property
    def length(self) -> float:
        """From the first position to the last, in m."""
        return float(self.positions[-1])

    @property
    def times(self) -> Array:
        """The middle of each interval."""
        return (self.edges[:-1] + self.edges[1:]) / 2

    def values(self, quantity: Quantity, name: str) -> Array:
        return getattr(self, quantity)[name]

    def at(self, columns: Sequence[int]) -> "Day":
        """Only these positions, by their rising numbers. The first of them becomes position 0."""
        columns = list(columns)
        first = float(self.positions[columns[0]])
        return replace(
            self,
            positions=self.positions[columns] - first,
            density={name: each[:, columns] for name, each in self.density.items()},
            flow={name: each[:, columns] for name, each in self.flow.items()},
            speed={name: each[:, columns] for name, each in self.speed.items()},
            origin=self.origin + first,
            names=tuple(self.names[column] for column in columns) if self.names else (),
        )

    def during(self, first: int, stop: int) -> "Day":
        """Only the intervals from `first` up to, but without, `stop`. The start of `first` becomes time 0."""
        start = float(self.edges[first])
        return replace(
            self,
            edges=self.edges[first : stop + 1] - start,
            density={name: each[first:stop] for name, each in self.density.items()},
            flow={name: each[first:stop] for name, each in self.flow.items()},
            speed={name: each[first:stop] for name, each in self.speed.items()},
            clock_start=None if self.clock_start is None else self.clock_start + start,
        )
