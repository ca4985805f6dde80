"""Single vehicles on a road with side roads.

Vehicles keep their order only from one side road to the next. On each such section, a vehicle's label is the count
at the section's start when it came in. At a side road some turn off, and the others get the next section's count.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.analysis.lines import drawable
from solver.analysis.vehicles import Numbers, Vehicles, count_behind, stride_for
from solver.elements.side_road import SideRoad
from solver.inputs.profiles import Array
from solver.results import Frames
from solver.scenario import Scenario

_PER_SOURCE = 1_000_000_007  # numbers, for those that start on one section or join at one side road


class _Stream(NamedTuple):
    """All who drive on one section, in their order."""

    number: Numbers
    label: Array


def _bounds(scenario: Scenario) -> list[int]:
    return [0, *sorted(scenario.side_faces()), scenario.run.cells]


def _counts(frames: Frames, name: str) -> Array:
    """[frame, section, end]: the vehicles that have passed each section's start and its end."""
    scenario, density = frames.scenario, frames.of(name).density
    present = np.add.reduceat(density, _bounds(scenario)[:-1], axis=1, dtype=float) * scenario.cell_size
    sources = np.c_[frames.passed_origin(name), frames.net_joined(name)[:, np.argsort(scenario.side_faces())]]
    gone = np.cumsum(sources - present, axis=1)
    return np.stack([gone + present, gone], axis=2)


def _evenly(low: float, high: float, stride: float, source: int) -> _Stream:
    number = np.arange(np.ceil(low / stride - 0.5), np.ceil(high / stride - 0.5)).astype(np.int64)
    return _Stream(number + source * _PER_SOURCE, (number + 0.5) * stride)


def _streams(scenario: Scenario, name: str, counts: Array, stride: float) -> list[_Stream]:
    came, went = np.maximum.accumulate(counts, axis=0).transpose(2, 1, 0)
    roads = [road for _, road in sorted(zip(scenario.side_faces(), scenario.elements(SideRoad), strict=True))]
    streams = [_evenly(went[0, 0], came[0, -1] + 2 * stride, stride, 0)]  # two more, which slide into view
    for k, road in enumerate(roads, start=1):
        part, (number, label) = road.part_leaving(name), streams[-1]
        stays = np.diff(np.floor(part * np.arange(len(label) + 1) + 0.5)) == 0
        stays &= label <= went[k - 1, -1]
        joined = np.maximum.accumulate(came[k] - (1 - part) * went[k - 1])
        there, joining = (
            _evenly(went[k, 0], came[k, 0], stride, 2 * k),
            _evenly(joined[0], joined[-1], stride, 2 * k + 1),
        )
        labels = np.r_[
            there.label, np.interp(label[stays], went[k - 1], came[k]), np.interp(joining.label, joined, came[k])
        ]
        order = np.argsort(labels, kind="stable")
        streams.append(_Stream(np.r_[there.number, number[stays], joining.number][order], labels[order]))
    return streams


def _spell_starts(frames: Frames, name: str) -> Numbers:
    """The first frame, and the first after each edit that replaces vehicles of the class."""
    scenario = frames.scenario
    times = [edit.time for edit in scenario.edit if scenario.density_in(edit, name) is not None]
    return np.unique(np.r_[0, np.searchsorted(frames.time, times)].astype(np.int64))


class TurningRoster:
    """Every `stride`-th vehicle of a class, in one run with side roads."""

    at_start = 0

    def __init__(self, name: str, stride: float = 1.0) -> None:
        self._name, self._stride = name, stride
        self._time, self._counts = np.zeros(0), np.zeros(0)
        self._starts, self._known = np.zeros(1, dtype=np.int64), dict[int, list[_Stream]]()

    def _read(self, past: Frames) -> None:
        known = len(self._time) if np.array_equal(self._time, past.time[: len(self._time)]) else 0
        if known < len(past):
            more = _counts(past.take(slice(known, None)), self._name)
            self._counts = np.concatenate([self._counts, more]) if known else more
            self._time, self._starts, self._known = past.time.copy(), _spell_starts(past, self._name), {}

    def on_road(
        self, frames: Frames, frame: int, beyond: tuple[float, float] = (0.0, 0.0), past: Frames | None = None
    ) -> Vehicles:
        """As `Roster.on_road`. Vehicles are followed through `frames`, or through `past` if that is only one frame."""
        scenario, time = frames.scenario, frames.time[frame]
        if not len(self._time) or time > self._time[-1]:
            self._read(frames if past is None or len(frames) > 1 else past)
        spell = int(np.searchsorted(self._time[self._starts[self._starts < len(self._time)]], time, "right"))
        if spell not in self._known:
            first, end = np.r_[self._starts, len(self._time)][[max(spell - 1, 0), max(spell, 1)]]
            self._known[spell] = _streams(scenario, self._name, self._counts[first:end], self._stride)
        behind, faces, bounds = count_behind(frames, frame, self._name), scenario.grid.faces, _bounds(scenario)
        beyond = (0.0, 0.0) if scenario.grid.ring else beyond
        before, after = frames.field(self._name, "density")[frame, [0, -1]] * beyond
        numbers, positions, counts = [], [], _counts(frames.take([frame]), self._name)[0]
        for (start, end), (came, _), stream in zip(pairwise(bounds), counts, self._known[spell], strict=True):
            ahead, x = behind[start : end + 1] - behind[start], faces[start : end + 1]
            if start == 0:
                ahead, x = np.r_[-before, ahead], np.r_[-beyond[0], x]
            if end == bounds[-1]:
                ahead, x = np.r_[ahead, ahead[-1] + after], np.r_[x, x[-1] + beyond[1]]
            own = slice(*np.searchsorted(stream.label, [came - ahead[-1], came - ahead[0]], "right"))
            numbers.append(stream.number[own])
            positions.append(np.interp(came - stream.label[own], ahead, x))
        return Vehicles(np.concatenate(numbers), np.concatenate(positions))


def _unbroken_paths(frames: Frames, name: str, stride: float) -> tuple[Array, Array]:
    scenario, counts, points = frames.scenario, _counts(frames, name), []
    behind, faces = [count_behind(frames, frame, name) for frame in range(len(frames))], scenario.grid.faces
    for k, (number, label) in enumerate(_streams(scenario, name, counts, stride)):
        (start, end), (came, went) = _bounds(scenario)[k : k + 2], np.maximum.accumulate(counts[:, k]).T
        for edge, passed in ((start, came), (end, went)):
            own = (passed[0] < label) & (label <= passed[-1])
            points.append((number[own], np.full(own.sum(), faces[edge]), np.interp(label[own], passed, frames.time)))
        for frame, each in enumerate(behind):
            own = (went[frame] < label) & (label < came[frame])
            x = np.interp(came[frame] - label[own] + each[start], each[start : end + 1], faces[start : end + 1])
            points.append((number[own], x, np.full(len(x), frames.time[frame])))
    number, x, time = map(np.concatenate, zip(*points, strict=True))
    order = np.argsort(time, kind="stable")
    as_open = scenario.model_copy(update={"road": scenario.road.model_copy(update={"ends": "open"})})
    return drawable(as_open, number[order], x[order], time[order])


def paths(frames: Frames, name: str, most: int) -> tuple[Array, Array]:
    """As `vehicles.paths`. A path begins where its vehicle joins, and ends where it turns off."""
    counts = _counts(frames.take([0, -1]), name)
    stride = stride_for(float(np.max(counts[1, :, 0] - counts[0, :, 1])), most)
    spells = pairwise(np.union1d(_spell_starts(frames, name), [len(frames)]))
    parts = [_unbroken_paths(frames.take(slice(*spell)), name, stride) for spell in spells]
    x, time = np.hstack([np.c_[part, [np.nan] * 2] for part in parts])[:, :-1]
    return x, time
