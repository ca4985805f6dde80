"""What a run gives: frames over the road, detector series and a summary."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.scenario import CLASSES, Scenario, grid
from solver.scenario.profiles import Array


class ClassFields(NamedTuple):
    """One class, as [frame, cell] arrays in SI units."""

    density: Array
    speed: Array

    @property
    def flow(self) -> Array:
        return self.density * self.speed


@dataclass(frozen=True, eq=False)
class ClassCounts:
    """One class at a detector, by frame. Flow and speed are means over the time since the frame before."""

    cumulative: Array
    count: Array
    flow: Array
    speed: Array


class DetectorSeries(NamedTuple):
    position: float
    motorcycle: ClassCounts
    car: ClassCounts


@dataclass(frozen=True, eq=False)
class Frames:
    """The road at a sequence of times."""

    scenario: Scenario
    time: Array
    recorded: NDArray[np.bool_]  # false for the frames taken only to be watched
    cells: Array  # laid out as in engine.state.Film
    gauges: Array

    def __len__(self) -> int:
        return len(self.time)

    @property
    def x(self) -> Array:
        return grid.centres(self.scenario)

    @property
    def motorcycle(self) -> ClassFields:
        return ClassFields(self.cells[:, 0], self.cells[:, 1])

    @property
    def car(self) -> ClassFields:
        return ClassFields(self.cells[:, 2], self.cells[:, 3])

    @property
    def occupancy(self) -> Array:
        return self.cells[:, 4]

    def field(self, name: str, quantity: str) -> Array:
        """Density, speed or flow of the class `name`, or the occupancy of both."""
        return self.occupancy if quantity == "occupancy" else getattr(getattr(self, name), quantity)

    def passed_origin(self, name: str) -> Array:
        """Vehicles that have crossed x = 0, by frame."""
        return self.gauges[:, CLASSES.index(name), 0, 0]

    def take(self, which: Any) -> "Frames":
        """The frames picked by a slice, a list of indices or a mask."""
        return Frames(self.scenario, self.time[which], self.recorded[which], self.cells[which], self.gauges[which])

    @property
    def detectors(self) -> list[DetectorSeries]:
        return [
            DetectorSeries(grid.snapped(self.scenario, detector.position), *self._counts(gauge, detector.position))
            for gauge, detector in enumerate(self.scenario.detector, start=1)
        ]

    def _counts(self, gauge: int, position: float) -> list[ClassCounts]:
        cell = min(grid.nearest_face(self.scenario, position), self.cells.shape[2] - 1)
        interval = np.diff(self.time, prepend=-np.inf)
        series = []
        for kind, name in enumerate(CLASSES):
            totals = self.gauges[:, kind, :, gauge]
            count, presence, travel = np.diff(totals, axis=0, prepend=totals[:1]).T
            lone = self.field(name, "speed")[:, cell].astype(float)
            # Less presence than this is lost in the rounding of the running totals.
            seen = presence > 1e-9 * np.maximum(totals[:, 1], 1.0)
            speed = np.divide(travel, presence, out=lone, where=seen)
            series.append(ClassCounts(totals[:, 0], count, count / interval, speed))
        return series


def joined(parts: Sequence[Frames]) -> Frames:
    names = ("time", "recorded", "cells", "gauges")
    return Frames(parts[0].scenario, *(np.concatenate([getattr(part, name) for part in parts]) for name in names))


@dataclass(frozen=True, eq=False)
class Result(Frames):
    """A finished run. `summary` is what `hetaro run --summary` writes."""

    summary: dict[str, Any]

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])
