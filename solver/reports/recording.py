"""What a report keeps of one direction of a run, in memory that does not grow with its duration or its grid."""

from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from solver.analysis.street_series import by_stretch, queue_series, travel_times
from solver.inputs.profiles import Array
from solver.io.figures.time_means import TimeMeans, watch_interval
from solver.results import Frames, joined
from solver.scenario import Scenario
from solver.simulation import Simulation
from solver.stepping.state import Notice
from solver.studies.job import OfFrames

_MAP_ROWS, _MAP_COLUMNS = 600, 400
_MOST_TIMES = 4000  # kept for queues and travel times
_MOST_READINGS = 20_000_000  # over all those times; only a road with hundreds of elements comes near it
_NOBODY = 1e-3  # veh/m


class Record(NamedTuple):
    """Positions count from where this direction enters."""

    summary: dict[str, Any]
    notices: list[Notice]
    speed: Array  # [time, position] after the warm-up: the mean of all vehicles, and NaN on an empty road
    time: Array
    queues: Array  # [place, time]: the longest since the time before, at each signal and incident in road order
    trips: dict[str, Array]  # the travel time of each class, by the time of arrival


class _Watched(NamedTuple):
    means: Frames  # the rows of the map
    kept: Frames  # at up to _MOST_TIMES times, summed by stretch
    queues: Array


def _watch_every(scenario: Scenario) -> float:
    run = scenario.run
    interval = watch_interval((run.duration - run.warm_up) / _MAP_ROWS)
    # Whole seconds are where steps end anyway, so a frame there costs nothing.
    return 1.0 if interval > 0.5 else max(interval, run.duration / 10**5)


def _watch(batches: Iterator[Frames]) -> _Watched:
    first = before = next(batches := filter(len, batches))
    run, most = first.scenario.run, max(min(_MOST_TIMES, _MOST_READINGS // first.gauges[0].size), 2)
    longest, means, kept, count, span = np.zeros((most + 2, len(queue_series(first)))), None, [], 0, -1.0
    for batch in chain([first], batches):
        if len(early := np.flatnonzero(batch.time <= run.warm_up)):
            before = batch.take(early[-1:])
        if batch.time[-1] > run.warm_up:
            means = means or TimeMeans(before, _MAP_ROWS, _MAP_COLUMNS, (run.warm_up, run.duration))
            means.add(batch)
        spans = np.floor(batch.time / run.duration * most + 1e-9)
        keep, span = np.diff(spans, prepend=span) > 0, spans[-1]
        queues = np.array([each.length for each in queue_series(batch)]).reshape(-1, len(batch))
        np.maximum.at(longest, count + np.cumsum(keep) - keep, queues.T)
        count += int(keep.sum())
        kept += [by_stretch(batch.take(keep))] if keep.any() else []
    assert means is not None  # the warm-up is shorter than the run
    return _Watched(means.frames, joined(kept), longest[:count].T)


def _record(watched: _Watched, simulation: Simulation) -> Record:
    (means, kept, queues), names = watched, simulation.scenario.classes_in_use
    density = sum((means.of(name).density for name in names), np.zeros_like(means.occupancy))
    flow = sum((means.of(name).flow for name in names), np.zeros_like(density))
    speed = np.divide(flow, density, out=np.full_like(flow, np.nan), where=density > _NOBODY)
    trips = {name: travel_times(kept, name, summed=True) for name in names}
    return Record(simulation.summary(), simulation.notices, speed, kept.time, queues, trips)


RECORDING = OfFrames(_watch, _watch_every, _record)
