"""Single vehicles, read from the densities.

Within a class nobody overtakes, so the number of vehicles behind one, less those that entered since the start,
never changes. That number is its label, and following it is following dx/dt = v with no integration error.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.analysis.lines import drawable
from solver.results import Frames
from solver.scenario import grid
from solver.scenario.profiles import Array

# Not quite a half: a platoon of 13.5 would put a label in the empty road behind it, and rounding would say where.
_MIDDLE = 0.5 - 1e-9


class Vehicles(NamedTuple):
    number: NDArray[np.int64]  # stays with a vehicle for the whole run
    position: Array


def stride_for(vehicles: float, most: int) -> int:
    """How many vehicles one shape must stand for, so that at most `most` are drawn."""
    return max(1, math.ceil(vehicles / most - 1e-9))


def _behind(frames: Frames, frame: int, name: str) -> Array:
    """The vehicles between the start of the road and each face."""
    return np.r_[0.0, np.cumsum(frames.field(name, "density")[frame]) * frames.scenario.cell_size]


def _ring_labels(total: float, stride: float) -> Array:
    """Evenly spaced all the way round, so that the seam leaves no gap."""
    count = int(total / stride + 0.5 + 1e-6)
    return (np.arange(count) + _MIDDLE) * (total / max(count, 1))


def on_road(frames: Frames, frame: int, name: str, stride: float = 1.0) -> Vehicles:
    """Every `stride`-th vehicle of a class."""
    behind = _behind(frames, frame, name)
    total, entered = behind[-1], frames.passed_origin(name)[frame]
    if frames.scenario.road.ends == "ring":
        place = (_ring_labels(total, stride) + entered) % max(total, 1e-300)
        number = np.arange(len(place))
    else:
        number = np.arange(math.ceil(-entered / stride - _MIDDLE), math.ceil((total - entered) / stride - _MIDDLE))
        place = (number + _MIDDLE) * stride + entered
    return Vehicles(number, np.interp(place, behind, grid.faces(frames.scenario)))


def paths(frames: Frames, name: str, most: int) -> tuple[Array, Array]:
    """Positions and times along the paths of about `most` vehicles, with NaN between separate lines."""
    scenario, faces, entered = frames.scenario, grid.faces(frames.scenario), frames.passed_origin(name)
    behind = [_behind(frames, frame, name) for frame in range(len(frames))]
    totals = np.array([each[-1] for each in behind])
    if scenario.road.ends == "ring":
        labels = _ring_labels(totals[0], stride_for(totals[0], most))
        laps, place = np.divmod(labels + entered[:, None], totals[0])
        seen = np.ones(place.shape, dtype=bool)
    else:
        stride = stride_for(totals[0] + entered[-1] - entered[0], most)
        first, end = (math.ceil(label / stride - _MIDDLE) for label in (-entered[-1], totals[0] - entered[0]))
        labels = (np.arange(first, end) + _MIDDLE) * stride
        place = labels + entered[:, None]
        laps, seen = np.zeros_like(place), (place >= 0) & (place < totals[:, None])
    x = np.array([np.interp(row, each, faces) for row, each in zip(place, behind, strict=True)])
    x += laps * scenario.road.length
    frame, line = np.nonzero(seen)
    points = [(line, x[seen], frames.time[frame])]
    if scenario.road.ends == "open":
        for edge, passed in ((0.0, entered), (scenario.road.length, entered - totals)):
            # A vehicle crosses an end when the count there reaches its label.
            line = np.flatnonzero((passed[0] < -labels) & (-labels <= passed[-1]))
            time = np.interp(-labels[line], np.maximum.accumulate(passed), frames.time)
            points.insert(len(points) if edge else 0, (line, np.full(len(line), edge), time))
    return drawable(scenario, *map(np.concatenate, zip(*points, strict=True)))
