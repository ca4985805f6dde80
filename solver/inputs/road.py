"""The tables [road] and [run], and the grid of cells that they define."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from solver import limits
from solver.inputs.fields import Number, Section, Text
from solver.inputs.profiles import Array

LONGEST_ROAD = 1e6
LONGEST_TIME = 1e7


class Road(Section):
    length: Annotated[float, Number("Length", "m", 0.1, LONGEST_ROAD, "Length of the road.", "L")] = 200.0
    width: Annotated[
        float, Number("Width", "m", 0.01, 1000, "Width that the classes share.", "W", slider=(2, 20, 0.1))
    ] = 12.0
    ends: Literal["ring", "open"] = Field(
        default="ring",
        title="Shape",
        description="On a ring, what leaves the end comes back at the start. Open ends continue the state beside them.",
    )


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
    warm_up: Annotated[
        float, Number("Warm-up", "s", 0, LONGEST_TIME, "The first part of the run, which results leave out.")
    ] = 0.0
    clock_start: Annotated[
        float | None, Number("Clock at the start", "s", 0, 86_400, "Seconds after midnight, to show clock times.")
    ] = None
    scheme: Text | None = Field(default=None, title="Scheme", description="Numerical method. The paper uses Roe's.")


class Grid(NamedTuple):
    """Equal cells along the road. Face j lies between cells j − 1 and j."""

    length: float
    width: float
    cells: int
    ring: bool

    @property
    def cell_size(self) -> float:
        return self.length / self.cells

    @property
    def faces(self) -> Array:
        return self.length * np.arange(self.cells + 1) / self.cells

    @property
    def centres(self) -> Array:
        return self.length * (np.arange(self.cells) + 0.5) / self.cells

    def nearest_face(self, position: float) -> int:
        """The number of the face nearest to `position`."""
        return int(position / self.cell_size + 0.5)

    def snapped(self, position: float) -> float:
        """The position of the nearest face."""
        return self.length * self.nearest_face(position) / self.cells

    def cells_between(self, start: float, end: float) -> slice:
        """The cells of a stretch: one at least, so that a coarse grid cannot lose it."""
        first = min(self.nearest_face(start), self.cells - 1)
        return slice(first, max(self.nearest_face(end), first + 1))
