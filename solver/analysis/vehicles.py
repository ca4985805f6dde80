"""Single vehicles, read from the densities.

Within a class nobody overtakes, so the number of vehicles behind one, less those that entered since the start,
never changes. That number is its label, and following it is following dx/dt = v with no integration error.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.results import Frames
from solver.scenario import grid
from solver.scenario.profiles import Array


class Vehicles(NamedTuple):
    number: NDArray[np.int64]  # stays with a vehicle for the whole run
    position: Array


def stride_for(vehicles: float, most: int) -> int:
    """How many vehicles one shape must stand for, so that at most `most` are drawn."""
    return max(1, math.ceil(vehicles / most))


def on_road(frames: Frames, frame: int, name: str, stride: float = 1.0) -> Vehicles:
    """Every `stride`-th vehicle of a class."""
    scenario = frames.scenario
    behind = np.r_[0.0, np.cumsum(frames.field(name, "density")[frame]) * scenario.cell_size]
    total, entered = behind[-1], frames.passed_origin(name)[frame]
    if scenario.road.ends == "ring":
        number = np.arange(int(total / stride + 0.5 + 1e-6))
        place = ((number + 0.5) * (total / max(len(number), 1)) + entered) % max(total, 1e-300)
    else:
        number = np.arange(math.ceil(-entered / stride - 0.5), math.ceil((total - entered) / stride - 0.5))
        place = (number + 0.5) * stride + entered
    return Vehicles(number, np.interp(place, behind, grid.faces(scenario)))


def paths(frames: Frames, name: str, most: int) -> tuple[Array, Array]:
    """Positions and times along the paths of about `most` vehicles, with NaN between separate lines."""
    scenario = frames.scenario
    vehicles = frames.field(name, "density")[0].sum() * scenario.cell_size
    if scenario.road.ends == "open":
        vehicles += frames.passed_origin(name)[-1]
    seen = [on_road(frames, frame, name, stride_for(vehicles, most)) for frame in range(len(frames))]
    number, x = (np.concatenate(column) for column in zip(*seen, strict=True))
    time = np.repeat(frames.time, [len(each.number) for each in seen])
    order = np.argsort(number, kind="stable")
    number, x, time = number[order], x[order], time[order]
    breaks = 1 + np.flatnonzero((np.diff(number) != 0) | (np.diff(x) < -0.1 * scenario.road.length))
    return np.insert(x, breaks, np.nan), np.insert(time, breaks, np.nan)
