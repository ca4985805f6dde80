"""The frames of one run that are kept for display. The worker appends while the window reads."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from solver import Scenario
from solver.analysis.edits import beside_edit
from solver.io.figures.scale import broad_peak
from solver.io.figures.time_means import SPANS, TimeMeans, watch_interval
from solver.results import Frames
from solver.stepping.timetable import frame_count

MEMORY = 100_000_000  # bytes, however long the run
_WATCHES_PER_CROSSING = 200  # nothing moves more than this part of the road between two frames
_FEWEST_WATCHES = 120
_DRAFT_FRAMES, _DRAFT_SPANS = 130, 200  # the spans are those of a map that must keep up with a drag
_WATCHES_PER_SPAN = 8  # of a draft
_WITHIN_A_PHASE = 2.5  # s; frames that are further apart could fall in step with a signal
_SPARE_FRAMES = 3  # the first, the last, and one for rounding
_ARRAYS = ("time", "recorded", "cells", "gauges")


def draft_watch_interval(scenario: Scenario) -> float:
    """Long cells and long rows of the map both need fewer frames. A cell changes little while a vehicle crosses it."""
    duration = scenario.run.duration
    for_rows = min(duration / (_DRAFT_SPANS * _WATCHES_PER_SPAN), _WITHIN_A_PHASE)
    steady = max(scenario.cell_size / scenario.top_speed, for_rows)
    return watch_interval(duration / (_DRAFT_FRAMES - _SPARE_FRAMES), steady)


class History:
    """Snapshots for playback, and `means` for the map. Watch the run every `watch_every`, unless it is a draft."""

    def __init__(self, start: Frames, is_draft: bool = False) -> None:
        scenario, duration = start.scenario, start.scenario.run.duration
        crossing = scenario.road.length / scenario.top_speed
        smooth = min(crossing / _WATCHES_PER_CROSSING, duration / _FEWEST_WATCHES)
        wanted = _DRAFT_FRAMES if is_draft else int(duration / smooth * 1.001) + frame_count(scenario) + 2
        room = max(4, min(MEMORY // (start.cells.nbytes + start.gauges.nbytes), wanted))
        self.thinned = is_draft or wanted > room
        self.keep_every = duration / (room - _SPARE_FRAMES) if self.thinned else smooth
        self.watch_every = watch_interval(self.keep_every)
        self.means = TimeMeans(start, _DRAFT_SPANS if is_draft else SPANS)
        self._room = room + 2 * len(scenario.edit)
        self._store, self._count = start.take([0]), 1
        quantities = [*product(scenario.classes, ("density", "speed", "flow")), ("car", "occupancy")]
        self.peaks, self._broad_peaks = dict.fromkeys(quantities, 0.0), dict.fromkeys(quantities, 0.0)
        self._is_draft = is_draft
        self._unmeasured = is_draft  # a draft is read only once it is whole, and mostly not for its peaks
        if not is_draft:
            self._measure(self._store)

    def __len__(self) -> int:
        return self._count

    @property
    def frames(self) -> Frames:
        count = self._count  # first, since the store may be replaced by a larger one
        return self._store.take(slice(count))

    @property
    def end(self) -> float:
        count = self._count
        return float(self._store.time[count - 1])

    def append(self, batch: Frames, pause: Callable[[], None] = lambda: None) -> None:
        """Take in the next frames. `pause` is called now and then."""
        self.means.add(batch, pause)
        wanted, latest, gap = [], self.end, 0.99999 * self.keep_every
        due = (batch.time == batch.scenario.run.duration) | (batch.recorded & (not self.thinned)) | beside_edit(batch)
        for index, (time, is_due) in enumerate(zip(batch.time.tolist(), due.tolist(), strict=True)):
            if time > latest + gap or (is_due and time > latest):
                wanted.append(index)
                latest = time
        if wanted:
            self._keep(batch, wanted)

    def state(self) -> Any:
        """How far it has come, for `take_over`."""
        return self._count, self.means.state(), dict(self.peaks), dict(self._broad_peaks)

    def take_over(self, other: "History", state: Any) -> None:
        """Begin with what `other`, the history of a run with the same past, held at that `state`."""
        count, means, peaks, broad_peaks = state
        self._make_room()
        for name in _ARRAYS:
            getattr(self._store, name)[:count] = getattr(other._store, name)[:count]
        self.means.take_over(other.means, means)
        self.peaks, self._broad_peaks, self._count = dict(peaks), dict(broad_peaks), count

    def _make_room(self) -> None:
        """Only once it is needed: a drag makes a history at every move, and fills few of them."""
        if len(self._store) < self._room:
            starts = [getattr(self._store, name) for name in _ARRAYS]
            store: list[Any] = [np.empty((self._room, *start.shape[1:]), start.dtype) for start in starts]
            for array, start in zip(store, starts, strict=True):
                array[:1] = start
            self._store = Frames(self._store.scenario, *store)

    def _keep(self, source: Frames, wanted: list[int]) -> None:
        self._make_room()
        batch = self._store.take(place := slice(self._count, self._count + len(wanted)))
        for name in _ARRAYS:  # in its default mode, take would go through a copy
            np.take(getattr(source, name), wanted, axis=0, out=getattr(batch, name), mode="clip")
        if not self._is_draft:
            self._measure(batch)
        self._count = place.stop  # last, so that a reader never sees a frame half written

    def _measure(self, batch: Frames) -> None:
        # The highest of each cell comes first: numpy finds it several times sooner than that of each frame.
        highest = batch.cells.max(axis=0).max(axis=1)
        flows = (batch.cells[:, 0:-1:2] * batch.cells[:, 1:-1:2]).max(axis=0).max(axis=1)
        peaks = [*np.column_stack([highest[0:-1:2], highest[1:-1:2], flows]).ravel().tolist(), float(highest[-1])]
        for key, peak in zip(self.peaks, peaks, strict=True):
            if peak > (broad := self._broad_peaks[key]):
                self._broad_peaks[key] = max(broad, broad_peak(batch.field(*key), batch.scenario.road.length))
                self.peaks[key] = max(self.peaks[key], peak)

    def peak(self, quantity: str, name: str | None = None, broad: bool = False) -> float:
        """The highest value so far, of one class or of any. With `broad`, thin spikes do not count."""
        if self._unmeasured:
            self._unmeasured = False
            self._measure(self.frames)
        peaks = self._broad_peaks if broad else self.peaks
        either = name is None or quantity == "occupancy"
        return max(peak for (each, kind), peak in peaks.items() if kind == quantity and (either or each == name))

    def frames_over(self, period: tuple[float, float]) -> Frames:
        """The finest frames that cover `period` and give true means: the snapshots, unless they are too far apart."""
        frames = self.frames if not self.thinned or self.keep_every < self.means.interval / 4 else self.means.frames
        first, last = np.searchsorted(frames.time, period[0], "right") - 1, np.searchsorted(frames.time, period[1])
        return frames.take(slice(max(first, 0), last + 1))

    def means_over(self, period: tuple[float, float], pause: Callable[[], None]) -> Frames:
        """The rows of a map of `period`. The run must be complete."""
        if period == (0, self.end):
            return self.means.frames
        means = TimeMeans(frames := self.frames_over(period), period=period)
        means.add(frames, pause)
        return means.frames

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
