"""The frames of one run that are kept for display. The worker appends while the window reads."""

from typing import Any

import numpy as np

from solver.results import Frames
from solver.scenario import CLASSES, timetable

MEMORY = 100_000_000  # bytes, however long the run
_WATCHES_PER_CROSSING = 200  # nothing moves more than this part of the road between two frames
_FEWEST_WATCHES = 120
FIELDS = [*((name, quantity) for name in CLASSES for quantity in ("density", "speed", "flow")), ("car", "occupancy")]


class History:
    def __init__(self, start: Frames, most_frames: int | None = None) -> None:
        scenario, duration = start.scenario, start.scenario.run.duration
        crossing = scenario.road.length / max(scenario.motorcycle.max_speed, scenario.car.max_speed)
        smooth = min(crossing / _WATCHES_PER_CROSSING, duration / _FEWEST_WATCHES)
        wanted = int(duration / smooth * 1.001) + timetable.frame_count(scenario) + 2
        room = max(4, min(MEMORY // (start.cells.nbytes + start.gauges.nbytes), most_frames or wanted))
        self.thinned = wanted > room
        self.watch_every = duration / (room - 3) if self.thinned else smooth
        arrays = (start.time, start.recorded, start.cells, start.gauges)
        store: list[Any] = [np.empty((min(room, wanted), *array.shape[1:]), array.dtype) for array in arrays]
        self._store = Frames(scenario, *store)
        self._count = 0
        self.peaks = dict.fromkeys(FIELDS, 0.0)
        self._keep(start)

    def __len__(self) -> int:
        return self._count

    @property
    def frames(self) -> Frames:
        return self._store.take(slice(self._count))

    @property
    def end(self) -> float:
        return float(self._store.time[self._count - 1])

    def append(self, batch: Frames) -> None:
        wanted, latest = [], self.end
        gap = 0.99999 * self.watch_every if self.thinned else 0.0
        for index, time in enumerate(batch.time.tolist()):
            if time > latest + gap or latest < time == batch.scenario.run.duration:
                wanted.append(index)
                latest = time
        if wanted:
            self._keep(batch if len(wanted) == len(batch) else batch.take(wanted))

    def _keep(self, batch: Frames) -> None:
        place = slice(self._count, self._count + len(batch))
        for name in ("time", "recorded", "cells", "gauges"):
            getattr(self._store, name)[place] = getattr(batch, name)
        self.peaks = {key: max(peak, float(batch.field(*key).max())) for key, peak in self.peaks.items()}
        self._count = place.stop  # last, so that a reader never sees a frame half written

    def peak(self, quantity: str, name: str | None = None) -> float:
        """The highest value so far, of one class or of either."""
        either = name is None or quantity == "occupancy"
        return max(peak for (each, kind), peak in self.peaks.items() if kind == quantity and (either or each == name))

    def nearest(self, time: float, recorded_only: bool = False) -> float:
        frames = self.frames
        times = frames.time[frames.recorded] if recorded_only else frames.time
        return float(times[np.abs(times - time).argmin()])

    def at(self, time: float) -> Frames:
        return frame_at(self.frames, time)


def frame_at(frames: Frames, time: float) -> Frames:
    """One frame: a computed one, or a blend of the two around `time`."""
    after = min(int(np.searchsorted(frames.time, time)), len(frames) - 1)
    if frames.time[after] <= time or after == 0:
        return frames.take([after])
    part = (time - frames.time[after - 1]) / (frames.time[after] - frames.time[after - 1])
    cells, gauges = (
        (1 - part) * a[after - 1 : after] + part * a[after : after + 1] for a in (frames.cells, frames.gauges)
    )
    return Frames(frames.scenario, np.array([time]), np.array([False]), cells, gauges)
