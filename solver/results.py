"""What a run gives: frames over the road, detector series and a summary."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.elements.element import Gauge
from solver.inputs.profiles import Array
from solver.scenario import Scenario
from solver.stepping.state import PASSED, PRESENCE, READING, WAITING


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


class _BaseSeries(NamedTuple):
    position: float
    motorcycle: ClassCounts
    car: ClassCounts


class DetectorSeries(_BaseSeries):
    """What one detector has counted."""

    classes: dict[str, ClassCounts]  # every class, by name


@dataclass(frozen=True, eq=False)
class Frames:
    """The road at a sequence of times."""

    scenario: Scenario
    time: Array
    recorded: NDArray[np.bool_]  # false for the frames taken only to be watched
    cells: Array  # these two are laid out as in stepping.state.FrameBuffer
    gauges: Array

    def __len__(self) -> int:
        return len(self.time)

    @property
    def x(self) -> Array:
        return self.scenario.grid.centres

    @property
    def motorcycle(self) -> ClassFields:
        return self.of("motorcycle")

    @property
    def car(self) -> ClassFields:
        return self.of("car")

    @property
    def occupancy(self) -> Array:
        return self.cells[:, -1]

    def of(self, name: str) -> ClassFields:
        """The density, speed and flow of the class `name`."""
        k = self.scenario.class_index(name)
        return ClassFields(self.cells[:, 2 * k], self.cells[:, 2 * k + 1])

    def field(self, name: str, quantity: str) -> Array:
        """Density, speed or flow of the class `name`, or the occupancy of all."""
        return self.occupancy if quantity == "occupancy" else getattr(self.of(name), quantity)

    def passed_origin(self, name: str) -> Array:
        """Vehicles that have crossed x = 0, by frame."""
        return self.gauges[:, self.scenario.class_index(name), PASSED, 0]

    def waiting(self, name: str, entry: int = 0) -> Array:
        """Vehicles that wait outside the entrance, or with `entry` from 1 at that side road, by frame."""
        return self.gauges[
            :, self.scenario.class_index(name), WAITING, len(self.scenario.elements(Gauge)) + entry if entry else 0
        ]

    def net_joined(self, name: str) -> Array:
        """[frame, side road]: the vehicles that have joined there, less those that have left."""
        first = 1 + len(self.scenario.elements(Gauge))
        return self.gauges[:, self.scenario.class_index(name), READING, first : first + len(self.scenario.entries) - 1]

    def queues(self, name: str) -> Array:
        """[frame, approach]: the distance to the back of the queue, for each signal and then each incident."""
        first = len(self.scenario.elements(Gauge)) + len(self.scenario.entries)
        return self.gauges[:, self.scenario.class_index(name), READING, first:]

    def take(self, which: Any) -> "Frames":
        """The frames picked by a slice, a list of indices or a mask."""
        return Frames(self.scenario, self.time[which], self.recorded[which], self.cells[which], self.gauges[which])

    @property
    def detectors(self) -> list[DetectorSeries]:
        return [self._series(gauge, each.position) for gauge, each in enumerate(self.scenario.elements(Gauge), start=1)]

    def _series(self, gauge: int, position: float) -> DetectorSeries:
        grid, interval, classes = self.scenario.grid, np.diff(self.time, prepend=-np.inf), {}
        cell = min(grid.nearest_face(position), self.cells.shape[2] - 1)
        for k, name in enumerate(self.scenario.classes):
            totals = self.gauges[:, k, :WAITING, gauge]
            count, presence, travel = np.diff(totals, axis=0, prepend=totals[:1]).T
            lone = self.field(name, "speed")[:, cell].astype(float)
            # Less presence than this is lost in the rounding of the running totals.
            seen = presence > 1e-9 * np.maximum(totals[:, PRESENCE], 1.0)
            speed = np.divide(travel, presence, out=lone, where=seen)
            classes[name] = ClassCounts(totals[:, PASSED], count, count / interval, speed)
        series = DetectorSeries(grid.snapped(position), classes["motorcycle"], classes["car"])
        series.classes = classes
        return series


def joined(parts: Sequence[Frames]) -> Frames:
    """Consecutive batches of one run, as one."""
    names = ("time", "recorded", "cells", "gauges")
    return Frames(parts[0].scenario, *(np.concatenate([getattr(part, name) for part in parts]) for name in names))


@dataclass(frozen=True, eq=False)
class Result(Frames):
    """A finished run. `summary` is what `hetaro run --summary` writes."""

    summary: dict[str, Any]

    @property
    def warnings(self) -> list[str]:
        return list(self.summary["warnings"])
