"""A frame as vehicles seen from above, for the window and the animation.

A vehicle's position along the road is computed. Its place across the road is only drawn, as the models have none.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solver.analysis import turning, vehicles
from solver.analysis.packing import Boxes, Indices, pack
from solver.elements.element import Gate, WidthChange
from solver.elements.side_road import SideRoad
from solver.inputs.profiles import Array
from solver.inputs.vehicles import Vehicle
from solver.results import Frames
from solver.scenario import Scenario

_LEAST_SCALE, _GOOD_SCALE = 2.4, 4.0  # pixels to a metre at which a motorcycle can just be seen, and well
_MOST_SHAPES = 2500
_WIDEST_ROAD = 24.0  # m; on a wider one, a shape stands for vehicles side by side
_FEW_FILES, _MOST_FILES = 8, 48  # with more than a few, a regular order would show as stripes
_BOX = 0.9  # the part of its length and width that a vehicle keeps to itself
_BODY = 0.93  # the part of that width that is drawn
_QUEUED = 1 / 3  # of the maximum speed: a slower vehicle shows its brake lights


class Traffic(NamedTuple):
    """Arrays by shape. Lengths are in metres, and across the road 0 is the middle."""

    kind: Indices  # the index of its class
    number: Indices  # stays with it for the whole run
    front: Array  # the computed position, so that nobody seems to cross a red light
    across: Array
    length: Array
    width: Array
    speed: Array
    queued: Array


def _scatter(number: Indices, salt: float) -> Array:
    """A fixed, irregular value from −1 to 1 for each number."""
    return 2 * (43758.5453 * np.sin(12.9898 * number + salt) % 1) - 1


def _files(vehicle: Vehicle, abreast: Array) -> Array:
    """How many files a class forms where `abreast` of its vehicles would fit: enough to hold its jam, if they can."""
    wanted = np.maximum(np.ceil(1.03 * vehicle.max_occupancy * abreast), np.floor(abreast / 1.4))
    return np.clip(np.minimum(wanted, np.floor(abreast)), 1, _MOST_FILES)


def _file_of(slot: Indices, files: int) -> Indices:
    """Every file in turn, in an order that puts neighbours in the queue far apart."""
    if files > _FEW_FILES:
        return np.random.default_rng(files).permutation(files)[slot % files]
    step, turn = max(round(0.382 * files), 1), slot % files
    return (turn * step + turn * math.gcd(step, files) // files) % files


def taper(change: Any, run: Any, stretch: float) -> Any:
    """The metres over which a `change` of width is drawn, on a part of the road that is `run` long."""
    return np.minimum(1.5 * stretch * change, run / 3)


def widest_of(scenario: Scenario) -> float:
    """The greatest width that the road has anywhere, at any time."""
    return max([scenario.road.width, *(each.width for each in scenario.elements(WidthChange))])


def outline_of(widths: Array, cell_size: float, stretch: float) -> tuple[Array, Array]:
    """Corners of the width along the road. A change tapers on its narrow side, as a queue fills the wide one."""
    ends = np.r_[0, np.flatnonzero(np.diff(widths)) + 1, len(widths)]
    width, run = widths[ends[:-1]], np.diff(ends) * cell_size
    before, after = np.maximum(np.r_[width[0], width[:-1]], width), np.maximum(np.r_[width[1:], width[-1]], width)
    start, end = ends[:-1] * cell_size, ends[1:] * cell_size
    into, out = (taper(other - width, run, stretch) for other in (before, after))
    return np.c_[start, start + into, end - out, end].ravel(), np.c_[before, width, width, after].ravel()


def vehicles_per_length(pixels_per_metre: float, count: float) -> int:
    """How many vehicles in a file one shape must stand for, at this scale and with `count` of them on the road."""
    to_see = 1 if pixels_per_metre >= _LEAST_SCALE else math.ceil(_GOOD_SCALE / pixels_per_metre)
    return max(to_see, vehicles.stride_for(count, _MOST_SHAPES))


def most_vehicles(frames: Frames) -> float:
    """The greatest number of vehicles on the road in any of the frames."""
    density = sum(frames.field(name, "density").mean(axis=1) for name in frames.scenario.classes)
    return float(np.max(density)) * frames.scenario.road.length


class Placer:
    """Places the vehicles of one scenario. A shape that stands for several vehicles covers as much road as they do."""

    def __init__(self, scenario: Scenario, per_length: int = 1) -> None:
        self.classes = scenario.vehicles
        self.per_length, self.per_width = per_length, math.ceil(scenario.road.width / _WIDEST_ROAD)
        self.outline = self._room = outline_of(scenario.widths(), scenario.cell_size, per_length)
        self._scenario, self._lanes = scenario, scenario.lane_widths()
        self._road = scenario.road
        self._ring = scenario.road.length if scenario.road.ends == "ring" else None
        # Vehicles slide in and out at open ends, unless a signal holds them there.
        beyond = per_length * (max(each.length for each in self.classes.values()) + 8)
        faces = [scenario.grid.nearest_face(gate.position) for gate in scenario.elements(Gate)]
        self._followed: Scenario | None = None
        self._rosters: dict[str, vehicles.Roster | turning.TurningRoster] = {}
        self._beyond = (beyond * (0 not in faces), beyond * (scenario.run.cells not in faces))

    @property
    def stride(self) -> int:
        """How many vehicles one shape stands for."""
        return self.per_length * self.per_width

    def width_at(self, position: Array) -> Array:
        """The road's width as it is drawn."""
        return np.interp(position % self._ring if self._ring else position, *self.outline)

    def _follow_incidents(self, time: float) -> None:
        scenario = self._scenario
        if any(each.takes_hold for each in scenario.elements(WidthChange)):
            now = scenario.widths(time)  # those who are inside a closure still drive out of it
            self._room = outline_of(np.where(now > 0, now, scenario.widths()), scenario.cell_size, self.per_length)

    def _room_at(self, position: Array) -> Array:
        return np.interp(position % self._ring if self._ring else position, *self._room)

    def _lane_at(self, position: Array) -> Array:
        """The width of the motorcycle lane, which lies at the right edge. It is eased in over a cell."""
        return np.interp(position, self._scenario.grid.centres, self._lanes, period=self._ring)

    def _class_boxes(self, frames: Frames, frame: int, name: str, past: Frames | None) -> tuple[Indices, Array, Boxes]:
        """A class's numbers, the middles of their files from 0 to 1, and their boxes without ranks."""
        vehicle = self.classes[name]
        length, width = vehicle.length * self.per_length, vehicle.width * self.per_width
        files = int(_files(vehicle, np.array(self._road.width / width)))
        spread, salt = min(0.04 * files, 0.4), list(self.classes).index(name)
        if name not in self._rosters:
            self._rosters[name] = (
                turning.TurningRoster(name, self.stride)
                if frames.scenario.elements(SideRoad)
                else vehicles.Roster(name, self.stride, lambda number: spread * _scatter(number, salt))
            )
        roster = self._rosters[name]
        number, front = roster.on_road(frames, frame, self._beyond, past)
        # On a ring the turns must come out even, so a few are skipped.
        count = roster.at_start
        slots = math.ceil(count / files) * files if count > files else count
        file = _file_of(np.where((number >= 0) & (number < count), number * slots // max(count, 1), number), files)

        # The models can pack more vehicles than fit in whole files. They are then drawn shorter.
        abreast = np.maximum(self.outline[1] / width, 1e-9)
        in_a_jam = np.minimum(0.96 * _files(vehicle, abreast) / (vehicle.max_occupancy * abreast), 1)
        lengths = _BOX * length * np.interp(front, self.outline[0], in_a_jam)
        lengths = np.minimum(lengths, 0.94 * self._gap_behind(front, file))

        room = np.maximum(np.minimum(self._room_at(front), self._room_at(front - lengths)), 1e-6)
        middle, play = (file + 0.5) / files, 0.3 * np.maximum(room / files - width, 0)
        wish = (middle - 0.5) * room + play * _scatter(number, salt + 0.5)
        if name != "motorcycle" and self._lanes.any():
            lane = np.minimum(self._lane_at(front), room)
            wish = wish * (1 - lane / room) - 0.5 * lane
        behind = front - 0.5 * frames.scenario.cell_size  # the cell ahead may lie beyond a stop line
        speed = np.interp(behind, frames.x, frames.field(name, "speed")[frame], period=self._ring)
        return number, middle, Boxes(front, lengths, np.full(len(front), _BOX * width), speed, room, wish, file)

    def _gap_behind(self, front: Array, file: Indices) -> Array:
        """From each front to the next one behind it in its file."""
        order = np.lexsort((front, file))
        x, file = front[order], file[order]
        last_of_file = x[np.searchsorted(file, file, side="right") - 1] - (self._ring or np.inf)
        gap = np.empty_like(x)
        gap[order] = x - np.where(np.diff(file, prepend=-1) == 0, np.roll(x, 1), last_of_file)
        return gap

    def at(self, frames: Frames, frame: int = 0, past: Frames | None = None) -> Traffic:
        """The shapes that are on the road, in whole or in part. None overlaps another or the road's edge.

        `past` holds the run's earlier frames, if `frames` does not. Vehicles are followed through its edits.
        """
        if frames.scenario is not self._followed:
            self._followed, self._rosters = frames.scenario, {}
        self._follow_incidents(float(frames.time[frame]))
        by_class = (self._class_boxes(frames, frame, name, past) for name in self.classes)
        numbers, middles, parts = zip(*by_class, strict=True)
        kind = np.repeat(np.arange(len(parts)), [len(each) for each in numbers])
        rank = np.unique(np.concatenate(middles) + 1e-6 * kind, return_inverse=True)[1]
        boxes = Boxes._make(map(np.concatenate, zip(*parts, strict=True)))._replace(rank=rank)
        along = self.per_length
        across, fit = pack(
            boxes._replace(front=boxes.front / along, length=boxes.length / along),
            self._ring and self._ring / along,
        )
        # A shape that has lost much of one dimension loses some of the other, and still looks like its class.
        full = _BOX * along * np.array([each.length for each in self.classes.values()])[kind]
        length = np.minimum(boxes.length, full * fit / 0.75)
        width = _BODY * boxes.width * np.minimum(fit, boxes.length / full / 0.75)
        queued = boxes.speed < _QUEUED * np.array([each.max_speed for each in self.classes.values()])[kind]
        seen = (boxes.front >= 0) & (boxes.front - length < self._road.length)
        whole = (kind, np.concatenate(numbers), boxes.front, across, length, width, boxes.speed, queued)
        return Traffic._make(each[seen] for each in whole)
