"""The arrays that a run changes in place, whatever its model. They are allocated once."""

from typing import Any, NamedTuple

import numpy as np

from solver.scenario import Scenario, grid
from solver.scenario.profiles import Array

NEVER = -1.0

_CLOCK = [
    "time",
    "steps",
    "courant",  # of the latest step
    "surveyed",  # when the road was last surveyed
    "next_watch",
    "split_time",  # when a fixed step was first split, or NEVER
    "split_step",
    "overfill_time",  # or NEVER
    "overfill_cell",
    "overfill_occupancy",
]
_TALLY = [
    "waiting",  # vehicles outside the entrance
    "waited",  # ∫ waiting dt
    "gained",  # ∫ (entered − exited) dt
    "speed_seconds",  # ∫ speed averaged over the road dt, while the class is absent
    "longest_queue",
]


def _record(names: list[str]) -> Any:
    return np.zeros(1, dtype=[(name, np.float64) for name in names])[0]


class Stream(NamedTuple):
    """One class, as an observer sees it."""

    max_speed: float
    density: Array
    speed: Array
    passed: Array  # vehicles through each face so far
    presence: Array  # ∫ density dt at each gauge
    travel: Array  # ∫ flow dt at each gauge
    at_signal: Array  # `passed` at each signal at the last survey
    discharged: Array  # vehicles through each signal while it was saturated
    tally: Any


class Road(NamedTuple):
    cell_size: float
    ring: bool
    fixed_step: float  # 0 when automatic
    watch_every: float
    motorcycle: Stream
    car: Stream
    occupancy: Array
    flags: Any  # scratch, one per cell
    gauges: Any  # [gauge, (face, cell before, cell after)]: the start of the road, then each detector
    signal_faces: Any
    saturated: Any  # whether each signal is discharging a queue freely
    saturated_seconds: Array
    clock: Any


class Plan(NamedTuple):
    """The next times to land on, and what holds on the way to each."""

    time: Array
    recorded: Any
    red: Any  # [stop, signal]
    demand: Array  # [stop, class, (veh/s on reaching the stop, its slope)]


class Film(NamedTuple):
    """Room for the frames of one call."""

    time: Array
    recorded: Any
    cells: Array  # [frame, (motorcycle density, speed, car density, speed, occupancy), cell]
    gauges: Array  # [frame, class, (passed, presence, travel), gauge]


def new_road(scenario: Scenario, watch_every: float) -> Road:
    cells, ring = scenario.run.cells, scenario.road.ends == "ring"
    faces = np.array([0, *(grid.nearest_face(scenario, detector.position) for detector in scenario.detector)])
    beside = np.column_stack([faces - 1, faces])
    signals = len(scenario.signal)

    def stream(max_speed: float) -> Stream:
        sizes = (cells, cells, cells + 1, len(faces), len(faces), signals, signals)
        density, speed, passed, presence, travel, at_signal, discharged = (np.zeros(size) for size in sizes)
        return Stream(max_speed, density, speed, passed, presence, travel, at_signal, discharged, _record(_TALLY))

    clock = _record(_CLOCK)
    clock["split_time"] = clock["overfill_time"] = NEVER
    clock["next_watch"] = watch_every
    return Road(
        cell_size=scenario.cell_size,
        ring=ring,
        fixed_step=0.0 if scenario.run.time_step == "auto" else scenario.run.time_step,
        watch_every=watch_every,
        motorcycle=stream(scenario.motorcycle.max_speed),
        car=stream(scenario.car.max_speed),
        occupancy=np.zeros(cells),
        flags=np.zeros(cells, dtype=bool),
        gauges=np.column_stack([faces, beside % cells if ring else beside.clip(0, cells - 1)]).astype(np.int64),
        signal_faces=np.array([grid.nearest_face(scenario, s.position) for s in scenario.signal], dtype=np.int64),
        saturated=np.zeros(signals, dtype=bool),
        saturated_seconds=np.zeros(signals),
        clock=clock,
    )


def new_film(road: Road, frames: int) -> Film:
    return Film(
        np.empty(frames),
        np.empty(frames, dtype=bool),
        np.empty((frames, 5, len(road.occupancy))),
        np.empty((frames, 2, 3, len(road.gauges))),
    )
