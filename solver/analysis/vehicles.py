"""Single vehicles, read from the densities.

Within a class nobody overtakes, so the number of vehicles behind one, less those that entered since the start,
never changes. That number is its label, and following it is following dx/dt = v with no integration error.
An edit gives new labels: the vehicles in the cells that it changes are replaced, and all others keep their places.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.analysis.edits import edit_times, frames_around
from solver.analysis.lines import drawable
from solver.inputs.profiles import Array
from solver.results import Frames

# Not quite a half: a platoon of 13.5 would put a label in the empty road behind it, and rounding would say where.
_MIDDLE = 0.5 - 1e-9
Numbers = NDArray[np.int64]


class Vehicles(NamedTuple):
    number: Numbers  # stays with a vehicle for the whole run
    position: Array


class _Labels(NamedTuple):
    """Those that hold from one edit to the next."""

    number: Numbers
    label: Array
    regular_below: float  # on an open road, lower numbers are not listed: they follow one another at even steps
    unused: int  # the next number to give out


def stride_for(vehicles: float, most: int) -> int:
    """How many vehicles one shape must stand for, so that at most `most` are drawn."""
    return max(1, math.ceil(vehicles / most - 1e-9))


def count_behind(frames: Frames, frame: int, name: str) -> Array:
    """The vehicles between the start of the road and each face."""
    return np.r_[0.0, np.cumsum(frames.field(name, "density")[frame], dtype=float) * frames.scenario.cell_size]


class Roster:
    """Every `stride`-th vehicle of a class, in one run.

    `shift` moves each label by less than half a stride, so that traffic need not look evenly spaced.
    """

    def __init__(
        self, name: str, stride: float = 1.0, shift: Callable[[Numbers], Array | float] = lambda number: 0.0
    ) -> None:
        self._name, self._stride, self._shift = name, stride, shift
        self._known: list[_Labels] = []  # at the start, and after each time of an edit

    @property
    def at_start(self) -> int:
        """How many a ring had at the start. Those that edits add have higher numbers."""
        return len(self._known[0].number) if self._known else 0

    def _whole(self, total: float) -> int:
        return int(total / self._stride + 0.5 + 1e-6)

    def _afresh(self, frames: Frames, frame: int) -> _Labels:
        total = count_behind(frames, frame, self._name)[-1]
        if not frames.scenario.grid.ring:
            return _Labels(np.zeros(0, dtype=np.int64), np.zeros(0), math.inf, self._whole(total) + 1)
        number = np.arange(self._whole(total))  # evenly spaced all the way round, so that the seam leaves no gap
        label = (number + _MIDDLE + self._shift(number)) * (total / max(len(number), 1))
        return _Labels(number, label, -math.inf, len(number))

    def between(self, labels: _Labels, low: float, high: float) -> tuple[Numbers, Array]:
        """The numbers and labels of an open road, from the label `low` up to `high`."""
        number = np.arange(math.floor(low / self._stride) - 1, math.ceil(high / self._stride))
        number = number[number < labels.regular_below]
        label = np.r_[(number + _MIDDLE + self._shift(number)) * self._stride, labels.label]
        there = (label >= low) & (label < high)
        return np.r_[number, labels.number][there], label[there]

    def _after_edit(self, labels: _Labels, pair: Frames) -> _Labels:
        grid, entered = pair.scenario.grid, float(pair.passed_origin(self._name)[1])
        old, new = (count_behind(pair, frame, self._name) for frame in (0, 1))
        before, after = pair.field(self._name, "density")
        if not (changed := np.abs(after - before) > 1e-9).any():
            return labels
        if grid.ring:
            number, place, below = labels.number, (labels.label + entered) % max(old[-1], 1e-300), -math.inf
        else:
            number, label = self.between(labels, -entered, 2 * old[-1] + self._stride - entered)
            place, below = label + entered, self.between(labels, -entered - 2 * self._stride, -entered)[0].max() + 1
        kept = ~np.r_[changed, False][np.searchsorted(old, place, side="right") - 1]
        moved = place + np.interp(place, old, new - old)
        placed = np.r_[0.0, np.cumsum(after * changed) * grid.cell_size]
        count = max(int((~kept).sum()) + self._whole(new[-1]) - self._whole(old[-1]), 0) if placed[-1] else 0
        added = labels.unused + np.arange(count)
        among = (np.arange(count) + _MIDDLE + self._shift(added)) * placed[-1] / max(count, 1)
        place = np.r_[moved[kept], np.interp(among, placed, new)]
        return _Labels(np.r_[number[kept], added], place - entered, below, labels.unused + count)

    def labels(self, frames: Frames, frame: int, past: Frames) -> _Labels:
        """Those in force in a frame. They start afresh if `past` lacks the frames on both sides of an edit."""
        times = [time for time in edit_times(frames.scenario) if 0 < time <= frames.time[frame]]
        self._known = self._known or [self._afresh(past, 0)]
        for time in times[len(self._known) - 1 :]:
            if (pair := frames_around(past, time)) is None:
                return self._afresh(frames, frame)
            self._known.append(self._after_edit(self._known[-1], pair))
        return self._known[len(times)]

    def on_road(
        self, frames: Frames, frame: int, beyond: tuple[float, float] = (0.0, 0.0), past: Frames | None = None
    ) -> Vehicles:
        """`past` holds the run's earlier frames, if `frames` does not.

        An open road continues for `beyond` metres before its start and after its end, at the density of its end cells.
        """
        behind, faces = count_behind(frames, frame, self._name), frames.scenario.grid.faces
        total, entered = behind[-1], frames.passed_origin(self._name)[frame]
        labels = self.labels(frames, frame, frames if past is None else past)
        if frames.scenario.grid.ring:
            return Vehicles(labels.number, np.interp((labels.label + entered) % max(total, 1e-300), behind, faces))
        before, after = frames.field(self._name, "density")[frame, [0, -1]] * beyond
        behind, faces = np.r_[-before, behind, total + after], np.r_[-beyond[0], faces, faces[-1] + beyond[1]]
        number, label = self.between(labels, behind[0] - entered, behind[-1] - entered)
        return Vehicles(number, np.interp(label + entered, behind, faces))


def paths(frames: Frames, name: str, most: int) -> tuple[Array, Array]:
    """Positions and times along the paths of about `most` vehicles, with NaN between separate lines."""
    scenario, entered = frames.scenario, frames.passed_origin(name)
    firsts = np.unique(np.r_[0, np.searchsorted(frames.time, edit_times(scenario)), len(frames)])
    fullest = max(count_behind(frames, first, name)[-1] for first in firsts[:-1])
    roster = Roster(name, stride_for(fullest + (0 if scenario.grid.ring else entered[-1] - entered[0]), most))
    parts = [
        _unbroken_paths(frames.take(slice(first, end)), name, roster, roster.labels(frames, first, frames))
        for first, end in pairwise(firsts)
    ]
    x, time = np.hstack([np.c_[part, [np.nan] * 2] for part in parts])[:, :-1]
    return x, time


def _unbroken_paths(frames: Frames, name: str, roster: Roster, known: _Labels) -> tuple[Array, Array]:
    scenario, faces, entered = frames.scenario, frames.scenario.grid.faces, frames.passed_origin(name)
    behind = [count_behind(frames, frame, name) for frame in range(len(frames))]
    totals = np.array([each[-1] for each in behind])
    if scenario.road.ends == "ring":
        labels = known.label
        laps, place = np.divmod(labels + entered[:, None], max(totals[0], 1e-300))
        seen = np.ones(place.shape, dtype=bool)
    else:
        labels = roster.between(known, -entered[-1], totals[0] - entered[0])[1]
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
