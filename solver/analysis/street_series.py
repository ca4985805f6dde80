"""Queue length and travel time against time, from the frames of one direction of a run."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.analysis.street_tables import name_of
from solver.elements.side_road import SideRoad
from solver.elements.signal import Signal
from solver.inputs.profiles import Array
from solver.results import Frames
from solver.scenario import Scenario
from solver.stepping.approaches import incidents

# Of a vehicle. The scheme smears the back of a platoon, and the last trace of it would never arrive.
_TRACE = 1e-3


class Queue(NamedTuple):
    """The distance from a stop line or an incident to the back of its queue, in m by frame."""

    name: str
    position: float
    length: Array  # of all traffic
    classes: dict[str, Array]


def queue_places(scenario: Scenario, opposite: bool = False) -> list[tuple[int, str, float]]:
    """The column in `Frames.queues`, the name and the position of each of `queue_series`."""
    places = [("Signal", each.name, each.position) for each in scenario.elements(Signal)]
    places += [("Incident", each.name, each.start) for each in incidents(scenario)]
    found = []
    for n, (kind, name, place) in sorted(enumerate(places), key=lambda item: item[1][2]):
        position = scenario.grid.snapped(place)
        position = scenario.road.length - position if opposite else position
        found.append((n, name_of(kind, name, position), position))
    return found


def queue_series(frames: Frames, opposite: bool = False) -> list[Queue]:
    """That of each signal and incident, in the order in which traffic meets them.

    With `opposite`, the frames are those of `Scenario.opposite_direction`, and positions are turned back.
    """
    found = []
    for n, name, position in queue_places(frames.scenario, opposite):
        classes = {each: frames.queues(each)[:, n] for each in frames.scenario.classes}
        found.append(Queue(name, position, np.max([*classes.values()], axis=0), classes))
    return found


def _through(time: Array, arrived: Array, present: Array, when: Array) -> Array:
    """When those who come to a stretch at `when` leave it. They leave in the order in which they came."""
    gone = np.maximum.accumulate(arrived - present)
    number = np.interp(when, time, arrived) - _TRACE
    after = np.searchsorted(gone, number).clip(1, len(time) - 1)
    step = gone[after] - gone[after - 1]
    part = np.divide(number + _TRACE - gone[after - 1], step, out=np.zeros(len(when)), where=step > 0).clip(0, 1)
    leaves = np.maximum(time[after - 1] + part * (time[after] - time[after - 1]), when)
    return np.where(number <= gone[-1], leaves, np.nan)


def by_stretch(frames: Frames) -> Frames:
    """The frames with their cells summed from one side road to the next, which is all that a trip needs."""
    starts = [0, *sorted(frames.scenario.side_faces())]
    return replace(frames, cells=np.add.reduceat(frames.cells, starts, axis=-1, dtype=float))


def _unbroken_trips(frames: Frames, name: str) -> Array:
    scenario, time, grid = frames.scenario, frames.time, frames.scenario.grid
    if len(time) < 2 or any(road.part_leaving(name) == 1 for road in scenario.elements(SideRoad)):
        return np.full(len(time), np.nan)
    density, waiting = frames.of(name).density, frames.waiting(name).astype(float)
    entered = frames.passed_origin(name).astype(float)
    arrives = np.diff(entered + waiting, prepend=np.inf) > _TRACE / 100 * np.diff(time, prepend=time[0])
    when = _through(time, entered + waiting, waiting, time)
    # Vehicles keep their order only from one side road to the next, so each stretch is counted by itself.
    net = dict(zip(scenario.side_faces(), frames.net_joined(name).T, strict=True))
    for start, present in zip([0, *sorted(net)], density.T * grid.cell_size, strict=True):
        entered = entered + net.get(start, 0.0)
        when = _through(time, entered, present, when)
        entered = entered - present
    return np.where(arrives, when - time, np.nan)


def longest_cycle(scenario: Scenario) -> float:
    """Of the signals that change, in s; 0 if there is none."""
    return max((each.red + each.green for each in scenario.elements(Signal) if each.red and each.green), default=0.0)


def cycle_means(frames: Frames, values: Array) -> Array:
    """By frame, the mean over time of `values` in the cycle around it. It is NaN if any of that cycle is unknown."""
    time, half, steps = frames.time, longest_cycle(frames.scenario) / 2, np.diff(frames.time)
    middles = 0.5 * (values[1:] + values[:-1])

    def within_cycle(rates: Array) -> Array:
        total = np.r_[0.0, np.cumsum(rates * steps)]
        return np.interp(time + half, time, total, right=np.nan) - np.interp(time - half, time, total, left=np.nan)

    known = within_cycle(np.isnan(middles).astype(float)) == 0
    return (
        np.where(known, within_cycle(np.where(np.isnan(middles), 0.0, middles)) / (2 * half), np.nan)
        if half
        else values
    )


def travel_times(frames: Frames, name: str, summed: bool = False) -> Array:
    """By frame, the time in s that a vehicle of the class takes from arriving at the entrance to the end of the road.

    The wait at the entrance is included. On a ring it is the time of one lap. It is NaN where nobody arrives or nobody
    drives the whole way, and where the trip is not over by the last frame or by the next edit. With `summed`, the
    frames come from `by_stretch`.
    """
    frames = frames if summed else by_stretch(frames)
    edits = np.searchsorted(frames.time, sorted(edit.time for edit in frames.scenario.edit))
    spells = pairwise([0, *edits, len(frames)])
    return np.concatenate([_unbroken_trips(frames.take(slice(*spell)), name) for spell in spells])
