"""A run's frames as a day's detectors, or Edie's cells, would have measured them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from solver.inputs.profiles import Array
from solver.results import Frames
from solver.stepping.state import PASSED, PRESENCE, TRAVEL, WAITING


class Readings:
    """Collects them batch by batch. `gauges` are those of `Fed`; `in_cells` is true for a day of Edie's cells."""

    def __init__(self, gauges: Any, in_cells: bool) -> None:
        self._gauges, self._in_cells = gauges, in_cells
        self._times: list[Array] = []
        self._totals: list[Array] = []  # [frame, class, (PASSED, PRESENCE, TRAVEL), position]
        self._lone: list[Array] = []  # [frame, class, position]: the speed of a vehicle there, were there one

    def add(self, frames: Frames) -> None:
        if not len(frames := frames.take(frames.recorded)):
            return
        grid, detectors = frames.scenario.grid, frames.scenario.detector
        middles = self._gauges[:, self._gauges.shape[1] // 2]
        cells = [min(grid.nearest_face(detectors[number].position), grid.cells - 1) for number in middles]
        self._times.append(frames.time)
        self._totals.append(frames.gauges[:, :, :WAITING][..., 1 + self._gauges].mean(axis=-1))
        self._lone.append(frames.cells[:, 1::2, cells])

    def values(self) -> Array:
        """[(density, flow, speed), class of the scenario, interval, position]."""
        totals = np.concatenate(self._totals)
        rates = np.diff(totals, axis=0) / np.diff(np.concatenate(self._times))[:, None, None, None]
        density, travel = rates[:, :, PRESENCE], rates[:, :, TRAVEL]
        seen = density > 1e-9 * np.maximum(totals[1:, :, PRESENCE], 1.0)  # less is lost in the rounding of the totals
        speed = np.divide(travel, density, out=np.concatenate(self._lone)[1:], where=seen)
        return np.stack([density, travel if self._in_cells else rates[:, :, PASSED], speed]).swapaxes(1, 2)


def read_run(gauges: Any, in_cells: bool, batches: Iterable[Frames]) -> Array:
    """`Readings.values` of a whole run."""
    readings = Readings(gauges, in_cells)
    for batch in batches:
        readings.add(batch)
    return readings.values()
